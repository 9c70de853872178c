"""Warnings on a costed bill: where a figure of a row does not count as its author may expect."""

from __future__ import annotations

import numpy as np

from stackcost.model.model import RowNumbers
from stackcost.problems import Log, plural, quoted, some
from stackcost.stack.bill.pieces import review_piece
from stackcost.stack.bill.resolved import Bill
from stackcost.stack.bill.shapes import DIMENSIONS
from stackcost.stack.bill.tree import BUY, PARTS_ONLY, QUOTED, has_quotation, review_tree
from stackcost.stack.cell.rating import PER_CELL
from stackcost.stack.older_books import has_cell_area_kept
from stackcost.stack.schema import PARTS, PRICES, PROCESS, RECYCLING
from stackcost.tables.schema import key
from stackcost.units.numbers import brief

_MOST_ROWS = 10  # that are warned of one by one


def review_bill(bill: Bill, log: Log) -> None:
    review_tree(bill.tree, log)
    of_rows = Log()
    for item in bill.items:
        row = item.row
        if not row.values.keys().isdisjoint((*DIMENSIONS, "mass")) and not has_cell_area_kept(row):
            review_piece(RowNumbers(row, PARTS), item.piece, of_rows)
        if item.way == QUOTED and item.unit == "pcs" and "utilisation" in row:
            message = "utilisation raises the number of pieces bought. If the price is for a finished piece, "
            of_rows.warn(f"{message}set sourcing to buy.", row.place_of("utilisation"))
    if not bill.tree.is_flat:
        _review_assemblies(bill, of_rows)
    log.warnings |= dict.fromkeys(list(of_rows.warnings)[:_MOST_ROWS])
    if len(of_rows.warnings) > _MOST_ROWS:
        log.warn(
            f"The same kind of warning holds for {plural(len(of_rows.warnings) - _MOST_ROWS, 'more row')}."
        )
    _review_recycling(bill, log)
    if bill.design.inputs.text("method") == "bottom-up":
        _review_yields(bill, log)
        _review_steps(bill, log)


def _review_assemblies(bill: Bill, log: Log) -> None:
    cells = bill.rating.cells
    for index, row in enumerate(bill.rows):
        if "utilisation" in row and bill.tree.ways[index] == PARTS_ONLY:
            message = "an assembly has no stock of its own to cut; give the utilisation to its parts."
            log.warn(message, row.place_of("utilisation"))
        if not (per := row.text("per")) or bill.tree.parent_rows[index] is None:
            continue
        above, part = bill.flows.above(index), quoted(row.text("part"))
        if other := above.pers - {"", per, *(PER_CELL if per in PER_CELL else ())}:
            message = f"{part} is counted per {per}, though its assembly is per {min(other)}."
            log.warn(f"{message} Clear per to count it for each piece of the assembly.", row.place_of("per"))
        elif per in PER_CELL and cells is not None and np.all((above.repeats == cells) & (cells > 1)):
            message = f"{part} is counted per cell, in an assembly that is there once for each cell already."
            log.warn(f"{message} Clear per, or put it on the assembly.", row.place_of("per"))


def _review_recycling(bill: Bill, log: Log) -> None:
    for row in bill.design.inputs.tables[PRICES]:
        for column in (column for column in RECYCLING if column in row):
            material = bill.materials.get(key(row.text("material")))
            if material is None or "price" not in row:
                log.warn(f"{column} counts only in a row that has a price.", row.place_of(column))
            elif material.breaks and column not in material.breaks[0].row:
                message = f"{column} holds only for this volume break; put it in the first to hold for all."
                log.warn(message, row.place_of(column))
            elif column == "refining_cost" and not material.states("recovery"):
                log.warn("refining_cost counts only beside a recovery.", row.place_of(column))


def _review_yields(bill: Bill, log: Log) -> None:
    dropped = []
    for index, row in enumerate(bill.rows):
        if "yield" in row and bill.step_rows.is_in_house(index):
            own, by_steps = RowNumbers(row, PARTS)["yield"], bill.step_rows.step_yield(index)
            if by_steps is not None and np.any(own < by_steps - 1e-9):
                dropped.append(f"{row.text('part')} ({brief(100 * float(np.min(own)), 4)} %)")
    if dropped:
        log.warn(
            f"The yields of the process steps take the place of a lower yield, so its loss is dropped, for "
            f"{some(dropped)}. State a loss that the steps do not cover as utilisation."
        )


def _review_steps(bill: Bill, log: Log) -> None:
    tree, step_rows = bill.tree, bill.step_rows
    for step in bill.design.inputs.tables[PROCESS]:
        name, place = key(step.text("component")), step.place_of("component")
        rows = step_rows.rows_of.get(name, [])
        if not step_rows.runs(name):
            continue
        if bought := [quoted(bill.rows[index].text("part")) for index in rows if tree.ways[index] == BUY]:
            log.warn(
                f"The steps of {quoted(step.text('component'))} are charged in full, though {some(bought)} "
                "is bought, since they make other rows too. Let a step name the part that it makes."
            )
        for index in (index for index in rows if step_rows.names[index] == name):
            row = bill.rows[index]
            if tree.ways[index] == QUOTED and has_quotation(row) and bill.if_made(index):
                message = "this row's quotation and its steps are both charged; set sourcing to make or buy."
                log.warn(message, row.place)
            is_repeated = tree.is_assembly(index) and np.any(
                bill.flows.of_assembly[tree.ids[index]].pieces > 1
            )
            if is_repeated and "per" not in step and "quantity" not in step:
                log.warn(
                    f"this step makes one piece for a stack, which holds more of {quoted(row.text('part'))}; "
                    "give the step its per or quantity.",
                    place,
                )
