"""Whether the bill follows a change in the cells or their area. If it does not, more power looks free."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from stackcost.model.following import Variants
from stackcost.model.input_columns import NewValue, moved_by
from stackcost.problems import Log, quoted, some
from stackcost.stack.bill.tree import TOP
from stackcost.stack.cell.rating import PER_CELL
from stackcost.stack.costing.total import Costing, cost_design
from stackcost.stack.schema import PARTS
from stackcost.tables.schema import FORMAT_VERSION
from stackcost.tables.values import Row, Value

_REMEDIES = {
    "cells": "Count them per cell, or change their quantities too.",
    "active_area": "Give them an area_factor and a price by area or mass, or change them too.",
}
RATED_BY = tuple(_REMEDIES)
_NOTABLE = 0.02  # of the materials
_FEWEST_CELLS = 10  # with fewer, a quantity may be that of the cells by chance
_END_PLATE = re.compile(r"end[ _-]*(plate|platte)", re.IGNORECASE)


def warn_of_fixed_parts(costing: Costing, name: str, cells: float, log: Log) -> None:
    """``name`` is cells or active_area, and ``cells`` are those that the bill was written for.

    Both the figure and the power are doubled, to see which amounts move.
    """
    bill = costing.bill
    sizes = (bill.parameters[each] for each in (name, "power"))
    doubled = Variants(moved_by(NewValue(size, 0, 2 * size.value) for size in sizes))
    costs, is_fixed = bill.cost.values, np.ones(len(bill.rows), bool)
    for moved in filter(None, doubled.moved(bill.amounts.bought)):
        is_fixed[moved.positions] = False
    if (whole := costs.sum()) <= 0:
        return
    share, fixed = costs[~is_fixed].sum() / whole, np.flatnonzero(is_fixed & (costs > 0)).tolist()
    if name == "cells":
        # In a bill that is counted per cell, a part with fewer pieces than cells is meant to stay.
        stays = (bill.stated_in.values == "pcs") & (bill.pieces.values < cells - 1) & (share >= 0.5)
        fixed = [row for row in fixed if not (stays[row] or _END_PLATE.search(bill.rows[row].text("part")))]
    if costs[fixed].sum() > _NOTABLE * whole:
        dearest = dict.fromkeys(
            bill.rows[row].text("part") for row in sorted(fixed, key=lambda row: -costs[row])
        )
        log.warn(
            f"{name} changes, but only {100 * share:.0f} % of the materials follow it. The dearest parts "
            f"that do not are {some(map(quoted, dearest), 4)}. {_REMEDIES[name]}"
        )


def counted_per_cell(costing: Costing, log: Log) -> Costing:
    """A foreign bill at the same cost, with the top rows that stand once for each cell counted per cell."""
    bill, tree, cells = costing.bill, costing.bill.tree, float(costing.bill.parameters["cells"].value)
    top, counts = tree.children[TOP], np.where((bill.stated_in == "pcs").values, bill.count.values, np.nan)
    if len(top) == 1 and tree.is_assembly(top[0]) and counts[top[0]] == 1:  # the row of the product itself
        top = tree.children[tree.ids[top[0]]]
    words = {float(bill.size.multiple(per).value): per for per in PER_CELL}  # type: ignore[union-attr]
    found = {
        row: words[counts[row]]
        for row in top
        if counts[row] in words and "per" not in bill.rows[row] and not _has_ranged_quantity(bill.rows[row])
    }
    if not found or cells < _FEWEST_CELLS or costing.cases.inputs:
        return costing

    def recounted(pers: Mapping[int, str]) -> Costing | None:
        rows, inputs = [replace(row, version=FORMAT_VERSION) for row in bill.rows], costing.design.inputs
        for index, per in pers.items():
            rows[index] = (
                rows[index]
                .changed("per", Value(per))
                .changed("quantity", rows[index]["quantity"]._replace(content=1.0))
            )
        other = cost_design(
            replace(costing.design, inputs=replace(inputs, tables={**inputs.tables, PARTS: rows})), Log()
        )
        return other if np.allclose(other.bill.cost.values, bill.cost.values, rtol=1e-12, atol=0) else None

    if (other := recounted(found)) is None:  # a row beneath one of them has a per of its own
        found = {index: per for index, per in found.items() if recounted({index: per})}
        other = recounted(found)
    if found and other:
        names = some(bill.rows[index].text("part") for index in found)
        log.note(
            f"The stack has {cells:.0f} cells, so these rows are now counted per cell, and follow a "
            f"change in cells: {names}. The cost is the same."
        )
    return other or costing


def _has_ranged_quantity(row: Row) -> bool:
    return "quantity" in row and row["quantity"].is_uncertain
