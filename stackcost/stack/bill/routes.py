"""Which rows of the bill a process step works on, and so whose yield it sets and whether it runs."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from operator import mul

from stackcost.model.formulas import first_known, if_known
from stackcost.model.model import RowNumbers
from stackcost.stack.bill.tree import BUY, Tree
from stackcost.stack.schema import PROCESS
from stackcost.tables.schema import key
from stackcost.tables.values import Row
from stackcost.units.numbers import Number


def onward_yields(yields: Sequence[Number | None]) -> list[Number]:
    """For each of a component's steps, the share of the pieces entering it that survive to the end."""
    onward: list[Number] = [1.0]
    for step_yield in reversed(yields):
        onward.insert(0, onward[0] * first_known(step_yield, 1.0))
    return onward[:-1]


def surviving_shares(steps: Sequence[Row]) -> list[Number]:
    """For each step, the share of the pieces entering it that leave its component's last step."""
    components: dict[str, list[int]] = {}
    for index, step in enumerate(steps):
        components.setdefault(key(step.text("component")), []).append(index)
    shares: dict[int, Number] = {}
    for rows in components.values():
        yields = [RowNumbers(steps[index], PROCESS).get("yield") for index in rows]
        shares.update(zip(rows, onward_yields(yields), strict=True))
    return [shares[index] for index in range(len(steps))]


def joint_yield(by_name: Number | None, by_component: Number | None) -> Number | None:
    """The yield over the steps that name a row and those that name its component, if any has one."""
    share: Number | None = first_known(if_known(mul, by_name, by_component), by_name, by_component)
    return share


class StepRows:
    """A step names a part, an assembly or a component. Names here are keys."""

    def __init__(self, tree: Tree, steps: Sequence[Row]) -> None:
        self.tree = tree
        pairs = zip(steps[::-1], surviving_shares(steps)[::-1], strict=True)
        stated = {key(step.text("component")) for step in steps if "yield" in step and "component" in step}
        # The yield over all the steps of one name, if any of them states one.
        self.yields = {
            name: share for step, share in pairs if (name := key(step.text("component"))) in stated
        }

    @cached_property
    def components(self) -> list[str]:
        return [key(self.tree.component(index)) for index in range(len(self.tree.rows))]

    @cached_property
    def names(self) -> list[str]:
        """The name by which steps know each row. It is none where that is a component of other rows."""
        taken, tree = set(self.components), self.tree
        names = ((index, key(row.text("part"))) for index, row in enumerate(tree.rows))
        return [
            name if tree.is_assembly(index) or name == self.components[index] or name not in taken else ""
            for index, name in names
        ]

    @cached_property
    def rows_of(self) -> dict[str, list[int]]:
        """The rows that steps of a name make: those of that name, or else those of that component."""
        named: dict[str, list[int]] = {}
        for index, name in enumerate(self.names):
            named.setdefault(name, []).append(index)
        named.pop("", None)
        return self.of_component | named

    @cached_property
    def of_component(self) -> dict[str, list[int]]:
        grouped: dict[str, list[int]] = {}
        for index, component in enumerate(self.components):
            grouped.setdefault(component, []).append(index)
        return grouped

    @cached_property
    def above(self) -> dict[str, frozenset[str]]:
        """By the id of an assembly, the names whose yields come down to its rows through the tree."""
        tree, paths = self.tree, [frozenset[str]()]
        found = {tree.id_of(tree.uses[0]): paths[0]}
        for use in tree.uses[1:]:
            paths.append(
                paths[use.above] | (self.yields.keys() & {self.names[use.row], self.components[use.row]})
            )
            found[tree.ids[use.row]] = paths[-1] | found.get(tree.ids[use.row], paths[0])
        return found

    def is_in_house(self, index: int) -> bool:
        return self.tree.is_counted(index) and self.tree.ways[index] != BUY

    def runs(self, name: str) -> bool:
        """Steps are left out if all that they make is bought."""
        return name not in self.rows_of or any(map(self.is_in_house, self.rows_of[name]))

    def yields_of(self, index: int) -> tuple[Number | None, Number | None]:
        """The yields of the steps that name a row, and its component. One that counts already is 1."""
        if not self.yields:
            return None, None
        name, component = self.names[index], self.components[index]
        above = self.above[self.tree.parents[index]]
        by_name = 1.0 if name in above else self.yields.get(name)
        if component not in self.yields or component == name:
            return by_name, None
        if component in above:
            return by_name, 1.0
        return by_name, None if self.is_bought_by_name(component) else self.yields[component]

    def step_yield(self, index: int) -> Number | None:
        return joint_yield(*self.yields_of(index)) if self.yields else None

    def is_bought_by_name(self, name: str) -> bool:
        """Whether the rows that have a component's own name are bought, and its steps gone with them."""
        return name in self._bought_names

    @cached_property
    def _bought_names(self) -> set[str]:
        pairs = list(zip(self.names, self.tree.ways, strict=True))
        return {name for name, way in pairs if way == BUY} - {name for name, way in pairs if way != BUY}
