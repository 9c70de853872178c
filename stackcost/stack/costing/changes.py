"""The effect of each of many inputs alone, in a time that grows with the rows and not with their square.

All that follows the bill rests on a few sums. So inputs that reach different rows are changed in one costing,
and each is given the change in its own rows.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from stackcost.model.inputs import Parameter
from stackcost.model.model import Changes
from stackcost.problems import InputError, Log
from stackcost.stack.bill.masses import recovered_values
from stackcost.stack.bill.prices import list_materials
from stackcost.stack.costing.total import Costing, Sums, step_sums
from stackcost.stack.costing.uncertainty import Reach, Spread, varied_cost, with_all_beneath
from stackcost.stack.schema import PARTS, PRICES
from stackcost.tables.schema import key
from stackcost.units.numbers import Array
from stackcost.units.unit import Measure

_RECOVERED = len(Sums._fields)  # the place of the end-of-life value, after the sums
_SIZE = _RECOVERED + 1


def shifted(base: Costing, shifts: Array, log: Log) -> Costing:
    """The costing for an array of cases, each a row of changes in its sums and its end-of-life value."""
    sums = Sums(*(each + shift for each, shift in zip(base.sums, shifts.T, strict=False)))
    return replace(base, more_recovered=shifts[:, _RECOVERED]).with_sums(sums, log)


class Shifts:
    """The changes that inputs make in a costing at their low and at their high value, for `shifted`."""

    def __init__(
        self, base: Costing, spreads: Mapping[str, Spread], costing_with: Callable[[Changes], Costing]
    ) -> None:
        self._base, self._tree = base, base.bill.tree
        self._spreads, self._costing_with = spreads, costing_with
        self._by_row = _by_row(base, 1)

    def of(self, parameters: Sequence[Parameter]) -> Iterator[tuple[str, Array]]:
        """Those that reach beyond the bill are left out, as are those that cannot be costed together."""
        layers: list[list[tuple[Parameter, list[int]]]] = []
        taken = np.zeros(len(self._tree.rows), int)  # for each row, the layers that reach it so far
        for parameter in parameters:
            if spread := self._spreads.get(parameter.name):
                estimate = self._sums_of(spread.reach)
                yield parameter.name, varied_cost(estimate, parameter.ends[:, None]) - estimate
            elif rows := list(self._rows_reached(parameter.name)):
                layer = taken[rows].max()
                taken[rows] = layer + 1
                layers += [[]] * int(layer == len(layers))
                layers[layer].append((parameter, rows))
        for together in layers:
            with suppress(InputError):
                changes = {p.name: Measure(p.ends, p.value.unit) for p, _ in together if p.value}
                moved = _by_row(self._costing_with(changes), 2) - self._by_row
                yield from ((parameter.name, moved[rows].sum(axis=0)) for parameter, rows in together)

    def _rows_reached(self, name: str) -> Collection[int]:
        field, table, rows, owner = self._base.design.inputs.names.address(name)
        if table is PRICES:
            return self._of_material.get(key(owner), ())
        if table is not PARTS or field.name == "price":
            return rows if table is PARTS else ()
        reached = with_all_beneath(self._tree, rows)
        # An amount may move a material past a volume break, and so the cost of all its rows.
        materials = {key(self._tree.rows[index].text("material")) for index in reached} & self._with_breaks
        return reached.union(*(self._of_material[material] for material in materials))

    def _sums_of(self, reach: Reach) -> Array:
        sums = np.zeros(_SIZE)
        sums[:2] = self._by_row[list(reach.rows), 0, :2].sum(axis=0)
        for row in reach.assemblies:
            uses = [use for use in self._base.subtotals.uses_of.get(row, ()) if self._tree.opened_uses[use]]
            sums[:2] += self._beneath[uses].sum(axis=0)
        sums[2:_RECOVERED] = step_sums([self._base.process[index] for index in reach.steps])
        return sums

    @cached_property
    def _beneath(self) -> Array:
        """For each use of an assembly, the cost beneath it at the present and at the design's own prices."""
        bill, pairs = self._base.bill, zip(self._base.items, self._base.own_items, strict=True)
        unsold = {item.position: np.array([item.unsold, own.unsold]) for item, own in pairs}
        sums = bill.flows.roll_up(lambda index: (self._by_row[index, 0, :2], unsold.get(index, 0.0)))
        return np.array([np.broadcast_to(each, 2) for each in sums])

    @cached_property
    def _of_material(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for index, row in enumerate(self._tree.rows):
            found.setdefault(key(row.text("material")), []).append(index)
        return found

    @cached_property
    def _with_breaks(self) -> set[str]:
        lists = (self._base.bill.materials, list_materials(self._base.design.own.tables[PRICES], Log()))
        return {name for each in lists for name, material in each.items() if len(material.breaks) > 1}


def _by_row(costing: Costing, cases: int) -> Array:
    """What each row of the bill adds to the sums and to the end-of-life value, in each case."""
    figures = np.zeros((len(costing.bill.rows), cases, _SIZE))
    for item, own in zip(costing.items, costing.own_items, strict=True):
        figures[item.position, :, 0], figures[item.position, :, 1] = item.cost, own.cost
    for index, value in recovered_values(costing.bill, Log()).items():
        figures[index, :, _RECOVERED] = value
    return figures
