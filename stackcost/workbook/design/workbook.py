"""A design as a live workbook, which recalculates in Excel and reads back as the same design."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from stackcost.files.grid import column_letters
from stackcost.importing.account import DOUBT
from stackcost.problems import InputError, Log, Place
from stackcost.render.excel.book import ExcelBook, Sheet
from stackcost.stack.costing.total import Costing, cost_design
from stackcost.stack.schema import PARTS, PRICES, PROCESS
from stackcost.tables.books import collector_paused
from stackcost.tables.schema import CORRELATIONS
from stackcost.workbook.design.costing import CostingSheet
from stackcost.workbook.design.lists import write_lists
from stackcost.workbook.design.lookups import WATCHED_ROWS
from stackcost.workbook.design.parameters import LETTERS, stack_sheet
from stackcost.workbook.design.part_rows import PartRows, rows_for_sheet
from stackcost.workbook.design.rows import InputCells, PriceRows, process_rows
from stackcost.workbook.design.sheet import FormulaSheet, LiveSheet
from stackcost.workbook.design.summary import write_summary
from stackcost.workbook.design.tables import trace_assemblies, trace_parts, trace_prices, trace_process
from stackcost.workbook.inputs import letters_of
from stackcost.workbook.tables import write_table

_SPARE_PARTS, _SPARE_ROWS = 40, 15
_MOST_ROWS = 50_000  # of parts, and of places of assemblies; each has dozens of formulas


def fits_a_workbook(costing: Costing) -> bool:
    return max(len(costing.bill.rows), len(costing.bill.tree.uses) - 1) <= _MOST_ROWS


def design_workbook(costing: Costing, warnings: Sequence[str]) -> bytes:
    if not fits_a_workbook(costing):
        message = (
            f"a live workbook takes at most {_MOST_ROWS:,} parts, and as many places of assemblies; "
            "write the costs to a .csv file instead"
        )
        raise InputError(message, Place(costing.design.inputs.name))
    book = ExcelBook(costing.design.inputs.text("name") or costing.design.inputs.name)
    write_design(book, costing, warnings, "Summary")
    return book.finish()


@collector_paused()
def write_design(book: ExcelBook, costing: Costing, warnings: Sequence[str], summary_name: str) -> None:
    costing = _as_in_the_sheet(costing)
    inputs, money, exchange = costing.design.inputs, costing.design.money, costing.bill.quiet_exchange
    cells, stack = InputCells(costing), stack_sheet(costing)
    price_rows, step_rows = PriceRows(costing, cells), process_rows(costing, cells)
    rows = PartRows(costing, cells, price_rows, step_rows)
    steps = CostingSheet(costing, stack)
    lists = {"material": "material_names", "unit": "unit_names", "price_unit": "price_unit_names"}
    parts = LiveSheet(PARTS, rows.parts, cells.notes[PARTS], money, lists, leading=("cost", "subtotal"))
    prices = LiveSheet(PRICES, price_rows.rows, cells.notes[PRICES], money, {"unit": "price_unit_names"})
    process = LiveSheet(PROCESS, step_rows, cells.notes[PROCESS], money, {"unit": "rate_names"})
    assemblies = FormulaSheet("assemblies", rows.assemblies, money)
    trace_parts(parts, stack, steps.rating)
    trace_prices(prices, stack, steps.rating)
    trace_process(process, stack, steps.rating, bool(costing.process))
    trace_assemblies(assemblies, steps.rating)

    summary = book.sheet(summary_name, landscape=False)
    stack.write(book)
    watched = [_ranges("Stack", LETTERS, ("value", "used"), len(stack.rows) + WATCHED_ROWS)]
    for table, spare in ((parts, _SPARE_PARTS), (prices, _SPARE_ROWS), (process, _SPARE_ROWS)):
        sheet, letters = table.write(book, spare), letters_of(table.columns)
        names, last = (table.table.label.name, "check"), len(table.rows) + spare
        watched.append(_ranges(sheet.name, letters, names, last + WATCHED_ROWS))
        if table is parts:
            _mark_tree(book, sheet, letters, last)
            _mark_doubts(book, sheet, [column.header for column in table.columns], last)
    material, last = letters_of(prices.columns)["material"], len(prices.rows) + _SPARE_ROWS + 1
    book.workbook.define_name("material_names", f"=Prices!${material}$2:${material}${last}")
    if inputs.tables[CORRELATIONS]:
        write_table(book, CORRELATIONS, inputs.tables[CORRELATIONS], exchange)
    sheet = assemblies.write(book, _SPARE_PARTS)
    for index, width in enumerate((40, 18, 20)):
        sheet.set_column(index, index, width)
    sheet.set_portrait()
    steps.write(book, watched[0][1], watched, len(assemblies.rows) + _SPARE_PARTS, rows.listed_levels)
    write_summary(book, summary, costing, steps.cells, rows, warnings)
    write_lists(book, [*parts.rows, *prices.rows], parts.rows, process.rows, exchange, stack.with_units)


def _as_in_the_sheet(costing: Costing) -> Costing:
    """The same design, costed with its parts in the sheet's order and form."""
    design, (order, rows) = costing.design, rows_for_sheet(costing.bill)
    if all(
        mine.values is theirs.values for mine, theirs in zip(rows, design.inputs.tables[PARTS], strict=True)
    ):
        return costing
    own = [design.own.tables[PARTS][index] for index in order]
    # A row at its own price is the row as the sheet has it, with that price in place of its present one.
    own = [
        row.holding(
            {n: v for n, v in row.values.items() if n != "price"}
            | {n: old[n] for n in ("price",) if n in old}
        )
        for row, old in zip(rows, own, strict=True)
    ]
    inputs, at_own_prices = (
        replace(each, tables={**each.tables, PARTS: parts})
        for each, parts in ((design.inputs, rows), (design.own, own))
    )
    return cost_design(replace(design, inputs=inputs, own=at_own_prices), Log())


def _mark_tree(book: ExcelBook, sheet: Sheet, letters: Mapping[str, str], last: int) -> None:
    """Assemblies are bold, and what is inside a bought one is grey."""
    sheet.set_zoom(90)
    sheet.freeze_panes(1, 3)
    looks = {
        f'${letters["counted"]}2="no"': {"font_color": "#9aa5ae"},
        f'${letters["branch"]}2<>""': {"bold": True},
    }
    for test, look in looks.items():
        rule = {"type": "formula", "criteria": f"={test}", "format": book.workbook.add_format(look)}
        sheet.conditional_format(1, 0, last, list(letters).index("check"), rule)


def _mark_doubts(book: ExcelBook, sheet: Any, headers: Sequence[str], last: int) -> None:
    """A row that was in doubt when its bill was read is orange, until its note is deleted."""
    if DOUBT in headers:
        look = book.workbook.add_format({"bg_color": "#fbc98e"})
        rule = {
            "type": "formula",
            "criteria": f'=${column_letters(headers.index(DOUBT))}2<>""',
            "format": look,
        }
        sheet.conditional_format(1, 0, last, headers.index(DOUBT), rule)


def _ranges(sheet: str, letters: Mapping[str, str], columns: tuple[str, str], last: int) -> tuple[str, str]:
    first, second = (f"{sheet}!{letters[name]}1:{letters[name]}{last}" for name in columns)
    return first, second
