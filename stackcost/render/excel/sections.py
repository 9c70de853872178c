"""A document as sheets: one for each section, the first with the answer on top."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import takewhile

from stackcost.render.document import Chart, Document, ResultTable, Section, Style, TableValue, shown
from stackcost.render.excel.book import ExcelBook, Sheet, figures_format, height_of, put
from stackcost.render.excel.charts import Charts, height_of_chart

_FORMATS: dict[Style, str] = {
    "whole": "#,##0",
    "year": "0",
    "share": "0.0%",
    "text": "General",
    "exact": "General",
}
_PAGE_WIDTH = 104  # characters, which is a chart's width
_WIDEST_PORTRAIT = 135
_WIDEST = 70  # which holds a checksum
_ROW_PIXELS = 20
_LONG = 45  # rows of a table that needs a frozen header
_ROWS_A_PAGE = 55


def write_document(book: ExcelBook, document: Document) -> Charts:
    """Add the document's sheets. The charts' data is to be written last."""
    charts = Charts(book)
    for section in document.sections:
        if section is document.sections[0]:
            opening = [(document.subtitle, "note")] * bool(document.subtitle)
            opening += [(line, "text" if index else "answer") for index, line in enumerate(document.answer)]
            opening += [(line, "warning") for line in document.warnings]
            write_section(book, charts, "Summary", document.title, opening, section)
            if document.has_cover:
                sheet = book.workbook.get_worksheet_by_name("Summary")
                sheet.set_h_pagebreaks([])
                sheet.fit_to_pages(1, 1)
        else:
            write_section(book, charts, section.title, section.title, [], section)
    return charts


def write_section(
    book: ExcelBook, charts: Charts, name: str, title: str, opening: list[tuple[str, str]], section: Section
) -> list[int]:
    """A sheet of this ``name``. Returns the number of the first row of figures of each table."""
    widths = _widths(section.tables) or [_PAGE_WIDTH / 2]
    widths += [max(_PAGE_WIDTH - sum(widths), 1)] if sum(widths) < _PAGE_WIDTH or len(widths) < 2 else []
    landscape = sum(widths) > _WIDEST_PORTRAIT
    sheet = book.sheet(name, landscape)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)
    put(sheet, 0, 0, title, book.look("title"))
    sheet.set_row(0, 26)
    row = 1
    for text, look in (*opening, *((line, "note") for line in section.text)):
        book.paragraph(sheet, row, text, look, len(widths), sum(widths))
        row += 1
    if len(section.tables) == 1 and len(section.tables[0].rows) > _LONG and not section.charts:
        sheet.freeze_panes(row + 3, 0)
        sheet.repeat_rows(row + 2)
    # Where each table has its chart, the two stay together. A page ends before a block that it cannot hold.
    paired = len(section.tables) == len(section.charts)
    short = list(takewhile(lambda table: len(table.rows) <= _LONG, section.tables))
    blocks: list[ResultTable | Chart] = [*short, *section.charts, *section.tables[len(short) :]]
    if paired:
        blocks = [block for pair in zip(section.tables, section.charts, strict=True) for block in pair]
    room = _ROWS_A_PAGE * sum(widths) / _PAGE_WIDTH / (2.2 if landscape else 1)
    used, breaks, starts = 2.0 * row, [], []
    for block in blocks:
        rows = (
            len(block.rows) + 3
            if isinstance(block, ResultTable)
            else math.ceil(height_of_chart(block) / _ROW_PIXELS) + 1
        )
        if used + rows > room and block is not blocks[0]:
            used = 0
            breaks.append(row + 1)
        if isinstance(block, ResultTable):
            _write_table(book, sheet, row + 1, block, widths)
            starts.append(row + 4)
        else:
            charts.add(sheet, row + 1, 0, block)
        row, used = row + rows, used + rows + isinstance(block, ResultTable)
    sheet.set_h_pagebreaks(breaks)
    sheet.print_area(0, 0, row, len(widths) - 1)
    return starts


def _widths(tables: Sequence[ResultTable]) -> list[float]:
    widths: dict[int, float] = {}
    for table in tables:
        for index, column in enumerate(table.columns):
            longest = max((len(shown(row[index], column.style)) for row in table.rows[:500]), default=0)
            header = max(
                *map(len, column.header.split() or [""]), min(len(column.header), len(column.header) / 2 + 7)
            )
            widths[index] = max(widths.get(index, 10), min(max(longest, header) + 3, _WIDEST))
    return list(widths.values())


def _write_table(book: ExcelBook, sheet: Sheet, row: int, table: ResultTable, widths: list[float]) -> None:
    put(sheet, row, 0, table.title, book.look("heading"))
    sheet.set_row(
        row + 1,
        3
        + max(
            height_of(column.header, width - 4) for column, width in zip(table.columns, widths, strict=False)
        ),
    )
    aligns = [
        {"align": "left", "indent": int(index > 0)} if column.style == "text" else {"align": "right"}
        for index, column in enumerate(table.columns)
    ]
    for index, column in enumerate(table.columns):
        put(sheet, row + 1, index, column.header, book.look("header", **aligns[index]))
    for number, values in enumerate(table.rows):
        height = 0.0
        for index, (value, column) in enumerate(zip(values, table.columns, strict=True)):
            wraps = isinstance(value, str) and len(value) > widths[index] - 2
            height = max(height, height_of(value, widths[index] - 3) if wraps else 0)
            number_format = _number_format(value, column.style)
            look = book.look(
                "strong" if number in table.strong else "cell",
                number_format,
                text_wrap=wraps,
                **aligns[index],
            )
            put(sheet, row + 2 + number, index, value, look)
        if height:
            sheet.set_row(row + 2 + number, height)


def _number_format(value: TableValue, style: Style) -> str:
    if style not in ("number", "amount") or isinstance(value, str | None):
        return _FORMATS.get(style, "General")
    if style == "number" or not 1e-5 <= abs(value) < 1e15:
        return figures_format(value)
    decimals = len(shown(value, style).partition(".")[2])
    return f"#,##0.{'0' * decimals}".rstrip(".")
