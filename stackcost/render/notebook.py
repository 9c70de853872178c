"""A result in a notebook: a few lines of text, a short display, and a figure."""

from __future__ import annotations

import textwrap
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from stackcost.model.lines import label_of
from stackcost.model.result import Result, figures_by_case, money_of
from stackcost.problems import plural, printable
from stackcost.render.document import ChartLine, Document, LineChart, ResultTable, Section, shown
from stackcost.render.views import document_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LINES, _LONGEST_LINE = 3, 180
_MOST_ROWS, _MOST_TABLES, _MOST_FIGURES = 30, 6, 8
_HEADLINES = ("lcoh", "per_kw.total", "per_stack.total", "buydown", "cost")


def text(result: Result) -> str:
    document = _document(result)
    lines = [f"{type(result).__name__}: {document.title}", *document.answer[:_MOST_LINES]]
    if result.warnings:
        lines.append(f"It has {plural(len(result.warnings), 'warning')}; see .warnings.")
    one_line = (" ".join(printable(line).split()) for line in lines)
    return "\n  ".join(
        line if len(line) <= _LONGEST_LINE else line[: _LONGEST_LINE - 3] + "..." for line in one_line
    )


def html(result: Result) -> str:
    from stackcost.render.page import rendered

    document = _document(result)
    sections = document.sections[: document.sections_in_terminal]
    tables = [table for section in sections for table in section.tables if table.in_terminal and table.rows]
    return rendered(
        "notebook.html",
        document=document,
        tables=list(map(_shortened, tables[:_MOST_TABLES])),
        warnings=result.warnings,
        names=result.tables,
    )


def figure(result: Result) -> Figure:
    from stackcost.render.pictures import figure_of, text_figure

    document = _document(result)
    if charts := document.charts:
        return figure_of(charts, document.caption)
    tables = (table for section in document.sections for table in section.tables)
    rows = [": ".join(filter(None, map(shown, row[:2]))) for table in tables for row in table.rows]
    return text_figure(
        document.title, [*document.answer, "", *(textwrap.shorten(row, 100) for row in rows[:60])]
    )


def _shortened(table: ResultTable) -> ResultTable:
    if len(table.rows) <= _MOST_ROWS:
        return table
    title = f"{table.title}: the first {_MOST_ROWS} of {len(table.rows):,} rows"
    return replace(table, title=title, headers=table.columns, rows=table.rows[:_MOST_ROWS])


def _document(result: Result) -> Document:
    """The result's own or, if its figures are arrays, one of those that differ from case to case."""
    if not (figures := figures_by_case(result)):
        return document_of(result)
    first = next((name for name in _HEADLINES if name in figures), next(iter(figures)))
    values, names = figures[first], list(dict.fromkeys((first, *figures)))[:_MOST_FIGURES]
    cases, label = list(range(len(values))), label_of(first)
    answer = [
        f"{label} runs from {shown(np.min(values))} to {shown(np.max(values))}. Money is {money_of(result)}.",
        "to_frame() has a block of rows for each case.",
    ]
    rows = list(
        zip(map(str, cases[: _MOST_ROWS + 1]), *(figures[name].tolist() for name in names), strict=False)
    )
    table = ResultTable(
        "The first cases" if len(cases) > _MOST_ROWS else "Cases", ["case", *names], rows[:_MOST_ROWS]
    )
    chart = LineChart(
        f"{label} in each case", "case", label, [ChartLine(label, cases, values.tolist(), "points")]
    )
    return Document(plural(len(cases), "case"), answer, [Section("Cases", (), [table], [chart])])
