"""Sheets in which each column is an input or one formula. They are written a column at a time, as XML."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any
from xml.sax.saxutils import escape

from stackcost.problems import printable
from stackcost.render.excel.book import (
    ERROR,
    ExcelBook,
    Sheet,
    figures_format,
    height_of,
    sheet_prefix,
    style_index,
)
from stackcost.workbook.inputs import SheetColumn, cell_style, header_look, letters_of, start_sheet

_PLACEHOLDER = re.compile(r"\{(\w+)(:\w+)?\}")
# By the placeholder's suffix, with {0} for the row, {1} for the next, {2} for the one before, and {3}
# for the row that is as far from the last as this is from the first.
_REFERENCES = {
    None: "{letter}{{0}}",
    ":before": "{letter}{{2}}",
    ":above": "{letter}$1:{letter}{{2}}",
    ":so_far": "{letter}$2:{letter}{{0}}",
    ":mirror": "{letter}{{3}}:{letter}${last}",
    ":below": "{letter}{{1}}:{letter}${end}",
}
_SHARED_FROM = 1000  # rows, from which a column's formula is stored once, as Excel stores a filled column
_DEEPEST_OUTLINE, _DEEPEST_INDENT = 7, 8


def write_formula_sheet(
    book: ExcelBook,
    name: str,
    columns: Sequence[SheetColumn],
    rows: Sequence[Mapping[str, Any]],
    spare: int,
    as_table: bool,
    prefix: str = "",
) -> Sheet:
    """Each column gets a defined name, such as ``parts_cost``. A row's ``depth`` indents and folds it.

    In a formula ``{name}`` is that column's cell in the same row, and ``{name:before}`` in the row before.
    ``{name:above}`` and ``{name:below}`` are the column down to that row, and from the next.
    ``{name:so_far}`` is its rows down to this one, and ``{name:mirror}`` as many of its last rows.
    With a ``prefix``, a defined name starts with that, and is for the column without its header.
    """
    last, letters = len(rows) + spare, letters_of(columns)
    sheet = start_sheet(book, name, columns, len(rows), spare)

    def template(formula: str) -> str:
        return _PLACEHOLDER.sub(
            lambda match: _REFERENCES[match[2]].format(letter=letters[match[1]], end=last + 2, last=last + 1),
            formula,
        )

    numbers, depths = list(map(str, range(2, last + 2))), [row.get("depth", 0) for row in rows] + [0] * spare
    cells = []
    for index, column in enumerate(columns):
        letter = letters[column.name]
        named = f"${letter}$2:${letter}${last + 1}" if prefix else f"${letter}:${letter}"
        book.workbook.define_name(f"{prefix or name.lower()}_{column.name}", f"={sheet_prefix(name)}{named}")
        values = [*(column.values or [row.get(column.name) for row in rows]), *[None] * spare]
        if column.formula:
            texts = _formulas(template(column.formula), template(column.first), letter, index, last)
            style = style_index(book.look(**cell_style(column, index)))
            cells.append(_formula_cells(letter, style, numbers, texts, values))
        else:
            cells.append(_input_cells(book, sheet, column, index, letter, values, () if index else depths))
    starts = map(_row_start, numbers, _heights(columns, rows, spare), depths)
    ends = ["</row>"] * last
    sheet.store_body(map("".join, zip(starts, *cells, ends, strict=True)), last, len(columns) - 1)
    sheet.outline_settings(symbols_below=False)
    sheet.outline_row_level = min(max(depths), _DEEPEST_OUTLINE)
    if as_table:
        described = [
            (printable(each.header), header_look(book, each, index), template(each.formula).format(2))
            for index, each in enumerate(columns)
        ]
        sheet.store_table(f"{name}Table", last, described)
    return sheet


def _formulas(template: str, first: str, letter: str, index: int, count: int) -> list[str]:
    """The formula of each row, as XML."""
    text = escape(template).format
    opening = [f"<f>{escape(first).format(2, 3, 1)}</f>"] if first else []
    start = len(opening) + 2
    if count < _SHARED_FROM:
        return [
            *opening,
            *(f"<f>{text(row, row + 1, row - 1, count + 3 - row)}</f>" for row in range(start, count + 2)),
        ]
    shared = f'<f t="shared" si="{index}"'
    master = f'{shared} ref="{letter}{start}:{letter}{count + 1}">{text(start, start + 1, start - 1)}</f>'
    return [*opening, master, *[f"{shared}/>"] * (count + 1 - start)]


def _formula_cells(
    letter: str, style: int, numbers: Sequence[str], formulas: Sequence[str], values: Sequence[Any]
) -> list[str]:
    def stored(value: Any) -> tuple[str, str]:
        if value is None or isinstance(value, str):
            kind = "e" if value == ERROR else "str"
            return f'" s="{style}" t="{kind}">', f"<v>{escape(printable(value or ''))}</v></c>"
        return f'" s="{style}">', f"<v>{value:.16g}</v></c>"

    known = {value: stored(value) for value in set(values)}
    return [
        f'<c r="{letter}{number}{kind}{formula}{value}'
        for number, formula, (kind, value) in zip(
            numbers, formulas, map(known.__getitem__, values), strict=True
        )
    ]


def _input_cells(
    book: ExcelBook,
    sheet: Sheet,
    column: SheetColumn,
    index: int,
    letter: str,
    values: Sequence[Any],
    depths: Sequence[int],
) -> list[str]:
    options = cell_style(column, index)
    usual = style_index(book.look(**options))

    def stored(value: Any, depth: int) -> str:
        style = usual
        if depth:
            style = style_index(book.look(**options | dict[str, Any](indent=min(depth, _DEEPEST_INDENT))))
        if value is None or value == "":
            return f'" s="{style}"/>'
        if isinstance(value, str):
            return f'" s="{style}" t="s"><v>{sheet.text_index(value)}</v></c>'
        if column.number_format == "General" and len(f"{value:.15g}") > 10:  # as a conversion leaves it
            style = style_index(book.look(**options | {"number_format": figures_format(value)}))
        return f'" s="{style}"><v>{value:.16g}</v></c>'

    cases = list(zip(values, depths or [0] * len(values), strict=True))
    known = {case: stored(*case) for case in dict.fromkeys(cases)}
    return [f'<c r="{letter}{row}{known[case]}' for row, case in enumerate(cases, 2)]


def _heights(columns: Sequence[SheetColumn], rows: Sequence[Mapping[str, Any]], spare: int) -> Any:
    wide = [column for column in columns if column.width >= 40 and not column.formula]
    heights = (
        max((height_of(row[c.name], c.width - 2) for c in wide if row.get(c.name)), default=0) for row in rows
    )
    return chain(heights, [0] * spare)


def _row_start(number: str, height: float, depth: int) -> str:
    tall = f' ht="{height:g}" customHeight="1"' if height else ""
    folded = f' outlineLevel="{min(depth, _DEEPEST_OUTLINE)}"' if depth else ""
    return f'<row r="{number}"{tall}{folded}>'
