"""Input sheets: a table's columns from its schema, with drop-down lists, spare rows and formulas beside."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from stackcost.files.grid import CALCULATED, column_letters
from stackcost.importing.books import ANY_BILL
from stackcost.problems import printable
from stackcost.render.excel.book import ExcelBook, Formula, Sheet, figures_format, height_of, put
from stackcost.stack.schema import PARTS
from stackcost.tables.aliases import header_key, is_misspelling, meanings
from stackcost.tables.schema import BASES, DISTRIBUTIONS, Field, Table, key
from stackcost.tables.values import Row, Value
from stackcost.units.money import Money
from stackcost.units.unit import NO_UNIT, parse_unit

PERCENT = "0.0#%"
SOURCE_WIDTH = 64
_PAGE_WIDTH, _WIDEST_PAGE = 118, 280  # characters
_PLACEHOLDER = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class SheetColumn:
    """An input, or a formula as `write_formula_sheet` takes it."""

    name: str
    header: str
    width: float = 10
    number_format: str = "General"
    choices: Sequence[str] | str = ()  # a list, or the name of a range
    formula: str = ""
    about: str = ""
    working: bool = False  # a step on the way, which is folded away and not printed
    values: Sequence[Any] = ()  # to store with its formulas, with None for an empty cell
    first: str = ""  # the formula of the first row, if that has its own


def column_for(
    field: Field, width: float = 10, unit: str = "", choices: Sequence[str] | str = ()
) -> SheetColumn:
    header = f"{field.name} [{unit}]" if unit else field.name
    number_format = PERCENT if field.share else "General" if field.units else "@"
    width = max(width, 0.85 * len(field.name) + 1)
    return SheetColumn(field.name, header, width, number_format, choices or field.choices, about=field.about)


def note_columns(headers: Sequence[str], table: Table, written: Collection[str]) -> list[SheetColumn]:
    """The columns that a user added, which are kept as text.

    One that would be read back as a field, beside those that are ``written``, gets "own" before its header.
    """
    columns: dict[str, SheetColumn] = {}
    table = ANY_BILL if table is PARTS else table  # which knows the other headers of our columns
    left_out = [key(name) for name in table.fields if name not in written]
    for index, header in enumerate(headers):
        name = header_key(header)
        is_field = name in map(key, table.fields) or any(is_misspelling(name, other) for other in left_out)
        if is_field or any(m.name == "price" or m.name not in written for m in meanings(header, table)):
            header = f"own {header}"
        header = " ".join(printable(header).split())[:240] or "own column"
        header += f" {index + 1}" * (header.lower() in columns)  # an Excel table has no header twice
        columns[header.lower()] = SheetColumn(f"note_{index}", header, 18, "@")
    return list(columns.values())


def note_cells(row: Row, headers: Sequence[str]) -> dict[str, Any]:
    return {f"note_{index}": row.notes.get(header) for index, header in enumerate(headers)}


def letters_of(columns: Sequence[SheetColumn]) -> dict[str, str]:
    return {column.name: column_letters(index) for index, column in enumerate(columns)}


def start_sheet(book: ExcelBook, name: str, columns: Sequence[SheetColumn], rows: int, spare: int) -> Sheet:
    """A sheet with its header, its columns' widths and lists, and its print range."""
    sheet = book.sheet(name)
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)
    sheet.set_row(0, 62 if any(column.formula for column in columns) else 32)
    _set_print_range(sheet, [column for column in columns if not column.working], rows + min(spare, 3))
    if columns[-1].working:
        sheet.set_column(len(columns), len(columns), None, None, {"collapsed": True})
    for index, column in enumerate(columns):
        sheet.set_column(
            index, index, column.width, None, {"level": 1, "hidden": True} if column.working else {}
        )
        put(sheet, 0, index, column.header, header_look(book, column, index))
        if column.choices:
            offer(sheet, 1, rows + spare, index, column.choices)
        if column.about:
            tip = {"validate": "any", "input_title": column.name[:32], "input_message": column.about[:255]}
            sheet.data_validation(0, index, 0, index, tip)
    return sheet


def header_look(book: ExcelBook, column: SheetColumn, index: int) -> Any:
    """At the top of its cell, which leaves the corner to a filter button."""
    name = "formula header" if column.header.startswith(CALCULATED) else "header"
    return book.look(name, align="center" if index else "left", valign="top", font_size=9)


def cell_style(column: SheetColumn, index: int) -> dict[str, Any]:
    """The arguments of `ExcelBook.look` for a column's cells."""
    is_text = column.number_format == "@"
    return {
        "name": "formula" if column.header.startswith(CALCULATED) else "input",
        "number_format": "General" if column.formula and is_text else column.number_format,
        "text_wrap": column.width >= 40,
        "indent": int(is_text and index > 0 and column.width >= 9),
    }


def write_sheet(
    book: ExcelBook,
    name: str,
    columns: Sequence[SheetColumn],
    rows: Sequence[Mapping[str, Any]],
    spare: int = 0,
) -> Sheet:
    """A row may hold a `Formula`, in which ``{name}`` is that column's cell in the same row."""
    sheet, letters = start_sheet(book, name, columns, len(rows), spare), letters_of(columns)
    for index, column in enumerate(columns):
        options = cell_style(column, index)
        for row, value in enumerate([*(row.get(column.name) for row in rows), *[None] * spare], 1):
            look = book.look(**options)
            if isinstance(value, Formula):
                own_row = {name: f"{letter}{row + 1}" for name, letter in letters.items()}
                value = value._replace(text=_PLACEHOLDER.sub(lambda match: own_row[match[1]], value.text))  # noqa: B023
            elif isinstance(value, float) and column.number_format == "General" and len(f"{value:.15g}") > 10:
                look = book.look(
                    options["name"], figures_format(value)
                )  # a conversion has left it many digits
            put(sheet, row, index, value, look)
    wide = [column for column in columns if column.width >= 40]
    for row, cells in enumerate(rows, 1):
        if heights := [height_of(cells[c.name], c.width - 2) for c in wide if cells.get(c.name)]:
            sheet.set_row(row, max(heights))
    return sheet


def _set_print_range(sheet: Sheet, columns: Sequence[SheetColumn], last_row: int) -> None:
    """A sheet too wide to read on one page goes on over a second, beside the names again."""
    sheet.print_area(0, 0, last_row, len(columns) - 1)
    ends = list(accumulate(column.width + 1 for column in columns))
    if ends[-1] > _WIDEST_PAGE:
        half = next(index for index, end in enumerate(ends) if 2 * end > ends[-1] + ends[0])
        sheet.set_print_scale(
            int(100 * _PAGE_WIDTH / max(ends[half - 1], ends[-1] - ends[half - 1] + ends[0]))
        )
        sheet.set_v_pagebreaks([half])
        sheet.repeat_columns(0)


def offer(sheet: Sheet, first: int, last: int, column: int, choices: Sequence[str] | str) -> None:
    """A drop-down list. A named range only suggests, since a user may add to it."""
    source = f"={choices}" if isinstance(choices, str) else list(choices)
    rule = {"validate": "list", "source": source, "show_error": not isinstance(choices, str)}
    sheet.data_validation(first, column, last, column, rule)


def mark_errors(
    book: ExcelBook, sheet: Sheet, last_row: int, last_column: int, check_column: int | None = None
) -> None:
    red = book.workbook.add_format({"font_color": "#9c0006", "bg_color": "#ffc7ce"})
    sheet.conditional_format(0, 0, last_row, last_column, {"type": "errors", "format": red})
    if check_column is not None:
        sheet.conditional_format(
            1, check_column, last_row, check_column, {"type": "no_blanks", "format": red}
        )


PARAMETER_COLUMNS = (
    SheetColumn("parameter", "parameter", 27, "@"),
    SheetColumn("value", "value", 16),
    SheetColumn("unit", "unit", 14, "@"),
    SheetColumn("low", "low", 9),
    SheetColumn("high", "high", 9),
    SheetColumn("distribution", "distribution", 12, "@", DISTRIBUTIONS),
    SheetColumn("basis", "basis", 11, "@", BASES),
    SheetColumn("source", "source", 48, "@"),
    SheetColumn("meaning", f"{CALCULATED} meaning", 52),
)


def parameter_row(name: str, field: Field, value: Value | None, money: Money) -> dict[str, Any]:
    """A share is a fraction, to be shown in per cent; other values keep their unit."""
    row: dict[str, Any] = {"parameter": name, "meaning": field.about, "field": field}
    if value is None:
        example = parse_unit(field.example.partition(" ")[2].replace("EUR", money.currency or "EUR")).text
        return row | {"unit": "" if field.share else example}
    row |= {"value": value.content, "basis": value.basis, "source": value.source}
    if isinstance(value.content, str):
        return row
    numbers = {"value": value.number, "low": value.low, "high": value.high}
    if field.share:
        numbers = {
            end: None if x is None else float(f"{value._replace(content=x).in_model_unit(field):.15g}")
            for end, x in numbers.items()
        }
    unit = NO_UNIT if field.share else value.unit
    text = (unit.text if unit.year == money.year else unit.label).replace("money", money.currency or "")
    return row | numbers | {"unit": text, "distribution": value.distribution}


def write_parameters(
    book: ExcelBook, name: str, rows: Sequence[Mapping[str, Any]], more: Sequence[SheetColumn] = ()
) -> Sheet:
    sheet = write_sheet(book, name, (*PARAMETER_COLUMNS, *more), rows)
    for row, values in enumerate(rows, 1):
        field: Field = values["field"]
        put(sheet, row, 0, values["parameter"], book.look("cell", "@"))
        put(sheet, row, len(PARAMETER_COLUMNS) - 1, values["meaning"], book.look("note", indent=1))
        if field.choices:
            offer(sheet, row, row, 1, field.choices)
        if isinstance(values.get("value"), str):
            put(sheet, row, 1, values["value"], book.look("input", "@", text_wrap=True, align="right"))
            sheet.set_row(
                row,
                max(
                    height_of(values["value"], 13),
                    height_of(values["meaning"], 50),
                    height_of(values.get("source", ""), 46),
                ),
            )
        for index, end in ((1, "value"), (3, "low"), (4, "high")) if field.share else ():
            put(sheet, row, index, values.get(end), book.look("input", PERCENT))
    return sheet
