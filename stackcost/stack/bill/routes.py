"""Which rows of the bill the process steps work on, and so whose yield they set and whether they run.

The steps that name one part, assembly or component are its route.
"""

from __future__ import annotations

from functools import cached_property
from operator import mul

import numpy as np

from stackcost.model.columns import Figure, Key, Rows, is_known, where
from stackcost.model.formulas import first_known, if_known
from stackcost.model.input_columns import InputColumns
from stackcost.stack.bill.sourcing import Sourcing
from stackcost.stack.bill.tree import Tree
from stackcost.tables.schema import key
from stackcost.units.numbers import Number


def joint_yield(by_name: Number | None, by_component: Number | None) -> Number | None:
    """The yield over the steps that name a row and those that name its component, if any has one."""
    share: Number | None = first_known(if_known(mul, by_name, by_component), by_name, by_component)
    return share


class RouteKeys:
    """The route of each step and row. A name means the rows of that name, or else of that component."""

    def __init__(self, tree: Tree, parts: Rows, steps: InputColumns) -> None:
        names = [key(step.text("component")) for step in steps.stated]
        routes = {name: number for number, name in enumerate(dict.fromkeys(names))}
        self.rows, self._tree, self._parts = Rows(len(routes)), tree, parts
        self.of_step = Key(steps.rows, self.rows, [routes[name] for name in names])
        later, following = dict[str, int](), []
        for index, name in reversed(list(enumerate(names))):
            following.append(later.get(name, -1))
            later[name] = index
        self.next_step = Key(steps.rows, steps.rows, following[::-1])
        self.first_step = Key(self.rows, steps.rows, [later[name] for name in routes])
        routes.pop("", None)  # final assembly and testing
        components = [key(tree.component(index)) for index in range(parts.size)]
        own, taken = (key(row.text("part")) for row in tree.rows), set(components)
        # A part is not known by a name that is the component of other rows.
        self.known_as = [
            name if tree.is_assembly(index) or name == components[index] or name not in taken else ""
            for index, name in enumerate(own)
        ]
        self.by_name = Key(parts, self.rows, [routes.get(name, -1) for name in self.known_as])
        self.of_component = Key(parts, self.rows, [routes.get(name, -1) for name in components])
        self.names_parts = self.by_name.counts > 0
        grouped = self.of_component.positions
        self.by_component = Key(parts, self.rows, np.where(self.names_parts[grouped], -1, grouped))

    def sum(self, of_parts: Figure) -> Figure:
        """For each route, the sum over the rows that it makes."""
        return self.by_name.sum(of_parts) + self.by_component.sum(of_parts)

    def take(self, of_routes: Figure) -> Figure:
        """For each row, the sum over the routes that make it."""
        return self.by_name.take(of_routes, 0.0) + self.by_component.take(of_routes, 0.0)

    def is_above(self, route: Key) -> Figure:
        """Whether this route of each row is also that of an assembly above it, in any of its places."""
        return self._parts.column(
            [
                own in self._above[parent]
                for own, parent in zip(route.positions.tolist(), self._tree.parents, strict=True)
            ]
        )

    @cached_property
    def _above(self) -> dict[str, frozenset[int]]:
        tree, paths = self._tree, [frozenset[int]()]
        found = {tree.id_of(tree.uses[0]): paths[0]}
        for use in tree.uses[1:]:
            own = {int(each.positions[use.row]) for each in (self.by_name, self.of_component)} - {-1}
            paths.append(paths[use.above] | own)
            found[tree.ids[use.row]] = paths[-1] | found.get(tree.ids[use.row], paths[0])
        return found


class Routes:
    """The yields of the steps, as the rows have them."""

    def __init__(self, tree: Tree, parts: Rows, steps: InputColumns, sourcing: Sourcing) -> None:
        self.keys = keys = RouteKeys(tree, parts, steps)
        # Of the steps: the share of the pieces entering one that leave the last of its route.
        self.surviving = keys.next_step.down(mul, first_known(steps.get("yield"), 1.0), 1.0)
        # Of the routes. Steps are left out if all that they make is bought.
        self.row_count = keys.sum(parts.column(True))
        self.runs = (self.row_count == 0) | (keys.sum(sourcing.is_in_house) > 0)
        self.is_bought = keys.rows.column(keys.names_parts) & ~keys.by_name.any(~sourcing.is_bought)
        self.route_yield = where(
            keys.of_step.any(steps.has("yield")), keys.first_step.take(self.surviving), np.nan
        )
        # Of the parts. A yield that has come down the tree already is 1.
        named, grouped = keys.by_name.take(self.route_yield), keys.of_component.take(self.route_yield)
        self.yield_by_name = where(is_known(named) & keys.is_above(keys.by_name), 1.0, named)
        unless_bought = where(keys.of_component.take(self.is_bought, False), np.nan, grouped)
        is_other = parts.column(keys.of_component.positions != keys.by_name.positions) & is_known(grouped)
        self.yield_by_component = where(
            is_other, where(keys.is_above(keys.of_component), 1.0, unless_bought), np.nan
        )
        self.step_yield: Figure = joint_yield(self.yield_by_name, self.yield_by_component)
