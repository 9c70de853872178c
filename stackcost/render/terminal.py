"""A document as terminal text."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from dataclasses import replace

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from stackcost.render.document import Document, ResultTable, shown

_MOST_ROWS = 150
_TEXT_WIDTH = 26  # to which a column of text may be squeezed before headers are folded
_NARROWEST = 6  # to which it may be squeezed at all
_GAP = "  "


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
    return Text(_one_line(text), style)


def _one_line(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def _print_table(table: ResultTable, console: Console) -> None:
    """Optional columns for which there is no room follow in one more table, beside the first column again."""
    console.print(_plain(table.title, "bold"))
    rows = [
        [shown(value, column.style) for value, column in zip(row, table.columns, strict=True)]
        for row in table.rows[:_MOST_ROWS]
    ]
    widths = [_width(column.header, rows, index) + len(_GAP) for index, column in enumerate(table.columns)]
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
        columns += [index] * (sum(widths[each] for each in (*columns, index)) - len(_GAP) <= room)
    return columns


def _print_grid(table: ResultTable, rows: list[list[str]], console: Console) -> None:
    """Laid out here, since rich's own table takes longer than the costing that it shows."""
    headers, is_text = _headers(table, rows, console.width), [c.style == "text" for c in table.columns]
    rows = [[_one_line(cell) for cell in row] for row in rows]
    widths = _squeezed([_width(h, rows, index) for index, h in enumerate(headers)], is_text, console.width)

    def lines_of(cells: list[str], at_bottom: bool = False) -> list[str]:
        folded = [_folded(*each, console) for each in zip(cells, widths, is_text, strict=True)]
        for lines, width in zip(folded, widths, strict=True):
            at = 0 if at_bottom else len(lines)
            lines[at:at] = [" " * width] * (max(map(len, folded)) - len(lines))
        return [_GAP.join(line).rstrip() for line in zip(*folded, strict=True)]

    rule = ("-" if console.options.ascii_only else "─") * len(_GAP.join(" " * width for width in widths))
    text = Text("\n".join([*lines_of(headers, at_bottom=True), rule]))
    for index, row in enumerate(rows):
        text.append("\n").append("\n".join(lines_of(row)), "bold" if index in table.strong else None)
    console.print(text, soft_wrap=True)


def _squeezed(widths: list[int], is_text: list[bool], room: int) -> list[int]:
    """The widths, with the widest texts narrowed until the table fits. A number is never folded."""
    widths, texts = list(widths), [index for index, is_one in enumerate(is_text) if is_one]
    while texts and sum(widths) + len(_GAP) * (len(widths) - 1) > room:
        widest = max(texts, key=widths.__getitem__)
        if widths[widest] <= _NARROWEST:
            break
        widths[widest] -= 1
    return widths


def _folded(cell: str, width: int, is_text: bool, console: Console) -> list[str]:
    """A cell's lines, each filled to the width: text to the left, and numbers to the right."""
    lines = cell.split("\n")
    if max(map(cell_len, lines)) > width:
        lines = [line.plain.rstrip() for line in Text(cell).wrap(console, width, overflow="fold")]
    spaces = [" " * (width - cell_len(line)) for line in lines]
    return [line + fill if is_text else fill + line for line, fill in zip(lines, spaces, strict=True)]


def _headers(table: ResultTable, rows: list[list[str]], room: int) -> list[str]:
    """The headers on one line if they fit; else with the unit on a second; else word by word."""
    whole = [_one_line(column.header) for column in table.columns]
    for headers in (whole, [header.replace(" [", "\n[") for header in whole]):
        widths = [_width(header, rows, index) for index, header in enumerate(headers)]
        needed = (
            min(w, _TEXT_WIDTH) if c.style == "text" else w
            for w, c in zip(widths, table.columns, strict=True)
        )
        if sum(needed) + len(_GAP) * (len(headers) - 1) <= room:
            return headers
    return [
        textwrap.fill(header, max(_width("", rows, index), 9), break_long_words=False)
        for index, header in enumerate(whole)
    ]


def _width(header: str, rows: list[list[str]], column: int) -> int:
    return max(map(cell_len, [" ", *header.splitlines(), *(row[column] for row in rows)]))
