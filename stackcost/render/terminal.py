"""A document as terminal text."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from dataclasses import replace

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from stackcost.render.document import Document, ResultTable, shown

_MOST_ROWS = 150
_TEXT_WIDTH = 26  # to which a column of text may be squeezed


def print_document(document: Document, console: Console) -> None:
    console.print(_plain(document.title, "bold"))
    for line in filter(None, (document.subtitle, *document.answer)):
        console.print(_plain(line))
    for section in document.sections[: document.sections_in_terminal]:
        for table in section.tables:
            if table.in_terminal and table.rows:
                console.print()
                _print_table(table, console)
        if section.text:
            console.print()
        for line in section.text:
            console.print(_plain(line))


def _plain(text: str, style: str = "") -> Text:
    """Users' text is never markup, and never holds a control code."""
    return Text("".join(c if c.isprintable() else " " for c in text), style)


def _print_table(table: ResultTable, console: Console) -> None:
    """Optional columns for which there is no room follow in one more table, beside the first column again."""
    console.print(_plain(table.title, "bold"))
    rows = [
        [shown(value, column.style) for value, column in zip(row, table.columns, strict=True)]
        for row in table.rows[:_MOST_ROWS]
    ]
    widths = [_width(column.header, rows, index) + 2 for index, column in enumerate(table.columns)]
    needed = len(widths) - table.optional
    first = _fitting(range(needed), range(needed, len(widths)), widths, console.width)
    second = _fitting(
        [0], (index for index in range(len(widths)) if index not in first), widths, console.width
    )
    _print_grid(
        replace(table, headers=[table.columns[i] for i in first]),
        [[r[i] for i in first] for r in rows],
        console,
    )
    if len(table.rows) > _MOST_ROWS:
        more = f"and {len(table.rows) - _MOST_ROWS:,} more rows; -o FILE.csv and --json hold them all"
        console.print(_plain(more))
    if len(second) > 1:
        filled = [[row[index] for index in second] for row in rows if any(row[index] for index in second[1:])]
        console.print()
        _print_grid(ResultTable("", [table.columns[index] for index in second], ()), filled, console)


def _fitting(kept: Iterable[int], optional: Iterable[int], widths: list[int], room: int) -> list[int]:
    """The columns to keep, with those of the optional ones that make no line fold."""
    columns = list(kept)
    for index in optional:
        columns += [index] * (sum(widths[each] for each in (*columns, index)) - 2 <= room)
    return columns


def _print_grid(table: ResultTable, rows: list[list[str]], console: Console) -> None:
    grid = RichTable(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True, header_style=""
    )
    headers = _headers(table, rows, console.width)
    for index, (column, header) in enumerate(zip(table.columns, headers, strict=True)):
        if column.style == "text":
            grid.add_column(Text(header), overflow="fold")
        else:  # a number is never folded
            grid.add_column(Text(header), justify="right", width=_width(header, rows, index), overflow="fold")
    for index, row in enumerate(rows):
        grid.add_row(*map(_plain, row), style="bold" if index in table.strong else "")
    console.print(grid)


def _headers(table: ResultTable, rows: list[list[str]], room: int) -> list[str]:
    """The headers on one line if they fit; else with the unit on a second; else word by word."""
    whole = [_plain(column.header).plain for column in table.columns]
    for headers in (whole, [header.replace(" [", "\n[") for header in whole]):
        widths = [_width(header, rows, index) for index, header in enumerate(headers)]
        needed = (
            min(w, _TEXT_WIDTH) if c.style == "text" else w
            for w, c in zip(widths, table.columns, strict=True)
        )
        if sum(needed) + 2 * (len(headers) - 1) <= room:
            return headers
    return [
        textwrap.fill(header, max(_width("", rows, index), 9), break_long_words=False)
        for index, header in enumerate(whole)
    ]


def _width(header: str, rows: list[list[str]], column: int) -> int:
    return max(map(len, [" ", *header.splitlines(), *(row[column] for row in rows)]))
