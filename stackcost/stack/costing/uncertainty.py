"""How far the cost of a row or a step may lie from its estimate."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from stackcost.model.inputs import Parameter, weakest
from stackcost.model.model import RowNumbers
from stackcost.problems import Log
from stackcost.stack.bill.places import cost_in_place
from stackcost.stack.bill.prices import price_of_row
from stackcost.stack.bill.resolved import Bill, Item
from stackcost.stack.bill.tree import Tree
from stackcost.stack.costing.total import Costing, Sums, step_sums
from stackcost.stack.design import Design
from stackcost.stack.factory.lines import STEP_COSTS
from stackcost.stack.factory.steps import Step
from stackcost.stack.schema import ASSUMED_UNCERTAINTY, PARTS, PRICES, PROCESS
from stackcost.tables.schema import Table, key
from stackcost.tables.values import Row, Value
from stackcost.units.numbers import Number
from stackcost.units.unit import NO_UNIT

_GUESSED = ("assumed", "calibrated")


class Reach(NamedTuple):
    """What one factor multiplies, by positions in the parts and process tables."""

    rows: Sequence[int] = ()  # their own cost
    assemblies: Sequence[int] = ()  # the cost of all that is beneath them
    steps: Sequence[int] = ()


class Spread(NamedTuple):
    """An uncertain factor. Its parameter is the share by which the cost differs from the estimate."""

    parameter: Parameter
    reach: Reach


def varied_cost(cost: Number, deviation: Number) -> Number:
    """A cost that lies the share ``deviation`` above its estimate, or below it if that is negative."""
    return cost * (1 + deviation)


def basis_of(item: Item) -> str:
    """The weaker of the marks of a row and of its price."""
    return weakest(item.row.text("basis"), (item.price_row or item.row).text("basis"))


def spreads_of(costing: Costing) -> dict[str, Spread]:
    """By name, the factors of the rows and steps that count, and the one of all that is assumed."""
    inputs, bill = costing.design.inputs, costing.bill
    found = []

    def add(table: Table, index: int, reach: Reach) -> None:
        if ends := _ends(inputs.tables[table][index], table):
            name = inputs.names.name(table, index, "uncertainty")
            found.append(Spread(Parameter(name, table.fields["uncertainty"], ends), reach))

    stated = [index for index, row in enumerate(bill.rows) if _states_uncertainty(row)]
    for index in filter(bill.tree.is_counted, stated):
        add(PARTS, index, reach_of_row(bill.tree, index))
    for index, step in enumerate(costing.process):
        if step.runs:
            add(PROCESS, index, Reach(steps=(index,)))
    if share := costing.numbers.get(ASSUMED_UNCERTAINTY.name):
        ranged = with_all_beneath(bill.tree, stated)
        rows = [item.position for item in bill.items if item.position not in ranged and _is_guessed(item)]
        running = zip(inputs.tables[PROCESS], costing.process, strict=False)
        steps = [index for index, (row, step) in enumerate(running) if step.runs and _is_guessed_step(row)]
        if rows or steps:
            ends = Value(0.0, NO_UNIT, low=-float(share), high=float(share))
            parameter = Parameter(ASSUMED_UNCERTAINTY.name, ASSUMED_UNCERTAINTY, ends)
            found.append(Spread(parameter, Reach(rows, steps=steps)))
    return {spread.parameter.name: spread for spread in found}


def _states_uncertainty(row: Row) -> bool:
    return "uncertainty" in row or "uncertainty_below" in row


def _ends(row: Row, table: Table) -> Value | None:
    numbers = RowNumbers(row, table)
    above, below = float(numbers.get("uncertainty") or 0.0), numbers.get("uncertainty_below")
    ends = Value(0.0, NO_UNIT, low=0.0 - (above if below is None else float(below)), high=above)
    return ends if ends.is_uncertain else None


def _is_guessed(item: Item) -> bool:
    return basis_of(item) in _GUESSED and not (item.price_row or item.row)["price"].is_uncertain


def _is_guessed_step(row: Row) -> bool:
    return weakest(row.text("basis")) in _GUESSED and not _states_uncertainty(row)


def reach_of_row(tree: Tree, index: int) -> Reach:
    """A row's own cost and, for an assembly, that of all beneath it."""
    return Reach((index,), (index,) if tree.is_assembly(index) else ())


def with_all_beneath(tree: Tree, rows: Iterable[int]) -> set[int]:
    """These rows, and every row at any depth beneath them."""
    found, waiting = set[int](), list(rows)
    while waiting:
        if (index := waiting.pop()) not in found:
            found.add(index)
            waiting += tree.children[tree.ids[index]] if tree.is_assembly(index) else ()
    return found


class Factors:
    """What the cost of each row and step is multiplied by, where some lie off their estimates."""

    def __init__(self, bill: Bill, deviations: Iterable[tuple[Reach, Number]]) -> None:
        self._tree = tree = bill.tree
        self._rows: dict[int, Number] = {}
        self._steps: dict[int, Number] = {}
        beneath: dict[int, Number] = {}
        for reach, deviation in deviations:
            shared = varied_cost(1.0, deviation)
            for factors, positions in zip((self._rows, beneath, self._steps), reach, strict=True):
                factors.update({i: factors[i] * shared if i in factors else shared for i in positions})
        # An assembly may have another factor in each of its places. Its parts have the weighted mean.
        self._above: dict[str, tuple[Number, Number]] = {}
        along: list[Number] = [1.0]
        opened = {
            tree.id_of(use) for use, is_open in zip(tree.uses, tree.opened_uses, strict=True) if is_open
        }
        for position, use in enumerate(tree.uses[1:] if beneath else (), 1):
            along.append(along[use.above] * beneath.get(use.row, 1.0))
            if tree.opened_uses[position] or tree.id_of(use) not in opened:
                started, pieces = self._above.get(tree.id_of(use), (0.0, 0.0))
                of_started, of_pieces = bill.flows.shares(position)
                self._above[tree.id_of(use)] = (
                    started + along[-1] * of_started,
                    pieces + along[-1] * of_pieces,
                )

    def cost(self, index: int, cost: Number, unsold: Number = 0.0) -> Number:
        """A row's cost with its factors. ``unsold`` is as in `cost_in_place`."""
        if above := self._above.get(self._tree.parents[index]):
            cost = cost_in_place(cost, unsold, *above)
        return cost * self._rows[index] if index in self._rows else cost

    def step(self, index: int, step: Step) -> Step:
        if index not in self._steps:
            return step
        costs = {str(line): getattr(step.cost, line) * self._steps[index] for line in STEP_COSTS}
        return step._replace(cost=step.cost._replace(**costs))


def with_factors(costing: Costing, factors: Factors, log: Log) -> Costing:
    """The costing with these factors. Labour and overhead follow, as they do a change in a row's amount."""
    process = [factors.step(index, step) for index, step in enumerate(costing.process)]
    listed: Number = 0.0
    at_own: Number = 0.0
    for item, own in zip(costing.items, costing.own_items, strict=True):
        listed = listed + factors.cost(item.position, item.cost, item.unsold)
        at_own = at_own + factors.cost(item.position, own.cost, own.unsold)
    sums = Sums(listed, at_own, *step_sums(process))
    return replace(costing, process=process, with_factors=factors.cost).with_sums(sums, log)


def in_proportion(design: Design, base: Costing, drawn: Iterable[str]) -> Design:
    """The design with each drawn price at the volume break that holds, and the others in their old ratios."""
    names, rows = base.design.inputs.names, list(design.inputs.tables[PRICES])
    before, field = base.design.inputs.tables[PRICES], PRICES.fields["price"]
    holding = {key(item.material.name): item.price_row for item in base.items if item.material}
    for address in map(names.address, drawn):
        if address.field is field and len(address.rows) > 1 and (row := holding.get(key(address.owner))):
            then = partial(price_of_row, field=field, case="mid", exchange=base.bill.quiet_exchange)
            for index in address.rows if then(row) > 0 else ():
                if "price" in before[index]:
                    price = rows[index]["price"]
                    moved = price.number * (then(before[index]) / then(row))
                    rows[index] = rows[index].changed("price", price._replace(content=moved))
    return replace(design, inputs=replace(design.inputs, tables={**design.inputs.tables, PRICES: rows}))
