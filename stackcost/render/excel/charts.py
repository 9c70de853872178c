"""Charts as Excel's own, with their figures on a sheet of chart data."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from stackcost.problems import printable
from stackcost.render.document import (
    INK,
    MUTED,
    PALETTE,
    Bars,
    Bridge,
    Chart,
    ChartLine,
    Contour,
    Histogram,
    LineChart,
    Tornado,
)
from stackcost.render.excel.book import ExcelBook, Sheet, figures_format, put
from stackcost.units.numbers import brief

WIDTH = 720  # pixels
_DATA = "Chart data"
_GRID = {"visible": True, "line": {"color": "#e8ecef"}}
_NO_GRID = {"major_gridlines": {"visible": False}}
_NO_FILL = {"fill": {"none": True}, "border": {"none": True}}


def height_of_chart(chart: Chart) -> int:
    return 150 + 28 * len(chart.labels) if isinstance(chart, Bars | Bridge | Tornado) else 360


def styled(book: ExcelBook, options: dict[str, str], title: str, width: int, height: int) -> Any:
    native = book.workbook.add_chart(options)
    native.set_title({"name": _as_name(title), "name_font": {"size": 11, "bold": True, "color": INK}})
    native.set_size({"width": width, "height": height})
    native.set_chartarea({"border": {"none": True}})
    native.set_legend({"position": "bottom"})
    return native


def _as_name(text: str) -> str:
    """A name that looks like a reference would be taken for one."""
    return printable(text).replace("!", " ").lstrip("=")


def axis(name: str, **more: object) -> dict[str, Any]:
    font = {"size": 9, "bold": False, "color": MUTED}
    return {
        "name": _as_name(name),
        "name_font": font,
        "line": {"color": "#9aa5ae"},
        "major_gridlines": _GRID,
        **more,
    }


def bar_axes(native: Any, unit: str) -> None:
    labels = {"label_position": "low", "major_tick_mark": "none", "interval_unit": 1}
    native.set_y_axis({"reverse": True, "crossing": "max", "line": {"color": "#9aa5ae"}, **labels})
    native.set_x_axis(axis(unit, num_format="General"))


class Charts:
    """Makes native charts. `write_data` adds their sheet once all others are there."""

    def __init__(self, book: ExcelBook) -> None:
        self._book = book
        self._columns: list[tuple[str, Sequence[Any]]] = []

    def add(self, sheet: Sheet, row: int, column: int, chart: Chart) -> None:
        if isinstance(chart, Contour):
            chart = _as_lines(chart)
        if isinstance(chart, LineChart):
            native = self._areas(chart) if chart.stacked else self._lines(chart)
        elif isinstance(chart, Histogram):
            native = self._histogram(chart)
        else:
            native = self._bars(chart)
        sheet.insert_chart(row, column, native, {"object_position": 2, "description": printable(chart.title)})

    def write_data(self) -> None:
        if not self._columns:
            return
        sheet = self._book.sheet(_DATA)
        sheet.set_column(0, len(self._columns), 18)
        sheet.freeze_panes(1, 0)
        sheet.print_area(0, 0, 25, 9)
        for column, (name, values) in enumerate(self._columns):
            put(sheet, 0, column, name, self._book.look("formula header"))
            for row, value in enumerate(values, 1):
                if isinstance(value, str) or math.isfinite(value):
                    put(sheet, row, column, value, None)

    def _store(self, name: str, values: Sequence[Any]) -> list[Any]:
        self._columns.append((name, values))
        return [_DATA, 1, len(self._columns) - 1, len(values), len(self._columns) - 1]

    def _series(self, name: str, categories: list[Any], values: Sequence[float]) -> dict[str, Any]:
        stored = self._store(name, values)
        return {"name": [_DATA, 0, stored[2]], "categories": categories, "values": stored}

    def _new(self, chart: Chart, kind: str, subtype: str) -> Any:
        return styled(
            self._book, {"type": kind, "subtype": subtype}, chart.title, WIDTH, height_of_chart(chart)
        )

    def _bars(self, chart: Bars | Bridge | Tornado) -> Any:
        native = self._new(chart, "bar", "clustered" if isinstance(chart, Tornado) else "stacked")
        labels, unit, series = chart.labels, chart.unit, _bar_series(chart)
        if isinstance(chart, Bridge):
            labels = [
                f"{label} ({value:+.3g})" if 0 < index < len(labels) - 1 else f"{label} ({brief(value, 4)})"
                for index, (label, value) in enumerate(zip(labels, chart.values, strict=True))
            ]
        if isinstance(chart, Tornado):
            unit = f"change from {brief(chart.base, 4)}, {unit}"
        categories = self._store(chart.title, labels)
        for name, values, colour in series:
            look = {"fill": {"color": colour}} if colour else _NO_FILL
            native.add_series(
                self._series(name, categories, values)
                | look
                | {"gap": 50, "overlap": 100, "invert_if_negative": False}
            )
        if isinstance(chart, Bridge) or len(series) == 1:
            native.set_legend({"none": True})
        bar_axes(native, unit)
        return native

    def _histogram(self, chart: Histogram) -> Any:
        native = self._new(chart, "column", "clustered")
        middles = [(low + high) / 2 for low, high in zip(chart.edges, chart.edges[1:], strict=False)]
        native.add_series(
            self._series("share of samples", self._store(chart.unit, middles), chart.shares)
            | {"gap": 5, "fill": {"color": PALETTE[0]}}
        )
        number_format = figures_format(10 * middles[-1])
        native.set_x_axis(axis(chart.unit, num_format=number_format, interval_unit=5, **_NO_GRID))
        native.set_y_axis(axis("share of samples", num_format="0%"))
        native.set_legend({"none": True})
        return native

    def _areas(self, chart: LineChart) -> Any:
        native, x = self._new(chart, "area", "stacked"), chart.lines[0].x
        every = max(len(x) // 9, 1)
        categories = self._store(chart.x_label, x)
        for line, colour in zip(chart.lines, chart.area_colours, strict=True):
            native.add_series(self._series(line.name, categories, line.y) | {"fill": {"color": colour}})
        padded = '"   "0"   "'  # LibreOffice shows as many labels as fit, with no gap
        ticks = {"interval_unit": every, "interval_tick": every}
        native.set_x_axis(axis(chart.x_label, num_format=padded, **ticks, **_NO_GRID))
        native.set_y_axis(axis(chart.y_label))
        return native

    def _lines(self, chart: LineChart) -> Any:
        native = self._new(chart, "scatter", "straight")
        lines = [*chart.lines, *(line._replace(style="dashed") for line in chart.band or ())]
        for index, line in enumerate(lines):
            colour = (
                PALETTE[4]
                if line.style == "mark"
                else PALETTE[3]
                if index >= len(chart.lines)
                else PALETTE[index % len(PALETTE)]
            )
            look: dict[str, Any] = {
                "line": {
                    "color": colour,
                    "width": 1.75,
                    "dash_type": "dash" if line.style == "dashed" else "solid",
                }
            }
            if line.style in ("points", "mark"):
                marker = {
                    "type": "circle",
                    "size": 9 if line.style == "mark" else 5,
                    "fill": {"color": colour},
                    "border": {"color": colour},
                }
                look = {"line": {"none": True}, "marker": marker}
            native.add_series(self._series(line.name, self._store(chart.x_label, line.x), line.y) | look)
        years = "0" if chart.x_label == "year" else "General"
        native.set_x_axis(
            axis(
                chart.x_label,
                num_format=years,
                **_extent([line.x for line in lines], chart.log_x, tight=True),
            )
        )
        native.set_y_axis(
            axis(chart.y_label, **_extent([line.y for line in lines], chart.log_y, tight=False))
        )
        if len(lines) == 1 or chart.band:
            native.set_legend(
                {"none": True}
                if len(lines) == 1
                else {"position": "bottom", "delete_series": [len(lines) - 1]}
            )
        return native


def _extent(series: list[Sequence[float]], log: bool, tight: bool) -> dict[str, Any]:
    values = np.concatenate([np.asarray(each, dtype=float) for each in series])
    values = values[np.isfinite(values) & ((values > 0) | (not log))]
    extent: dict[str, Any] = {"label_position": "low", "crossing": "min"}
    if log and values.size:
        return extent | {"log_base": 10, "min": 10 ** math.floor(math.log10(values.min()))}
    if not (tight and values.size and np.ptp(values)):
        return extent
    step = 10 ** math.floor(math.log10(np.ptp(values) / 3))  # Excel counts its ticks from the lowest end
    return extent | {
        "min": step * math.floor(values.min() / step),
        "max": step * math.ceil(values.max() / step),
    }


def _bar_series(chart: Bars | Bridge | Tornado) -> list[tuple[str, Sequence[float], str]]:
    """Names, values and colours. A bridge's bars float on an unseen one."""
    if isinstance(chart, Bars):
        return [
            (name, values, PALETTE[index % len(PALETTE)])
            for index, (name, values) in enumerate(chart.series.items())
        ]
    if isinstance(chart, Tornado):
        ends = (("input low", chart.lows, PALETTE[0]), ("input high", chart.highs, PALETTE[1]))
        return [(name, [value - chart.base for value in values], colour) for name, values, colour in ends]
    starts, ends_at = np.array(chart.spans()).T
    change, total = ends_at - starts, np.isin(np.arange(len(starts)), (0, len(starts) - 1))
    return [
        ("below", np.minimum(starts, ends_at).tolist(), ""),
        ("total", (change * total).tolist(), PALETTE[0]),
        ("fall", (np.maximum(-change, 0) * ~total).tolist(), PALETTE[2]),
        ("rise", (np.maximum(change, 0) * ~total).tolist(), PALETTE[4]),
    ]


def _as_lines(chart: Contour) -> LineChart:
    """Excel has no contour lines, so each of a few values of the second parameter is a line."""
    rows = np.unique(np.linspace(0, len(chart.y) - 1, min(len(chart.y), 6)).round().astype(int))
    lines = [
        ChartLine(f"{chart.y_label} {brief(chart.y[index], 4)}", chart.x, chart.z[index]) for index in rows
    ]
    return LineChart(chart.title, chart.x_label, chart.z_label, lines, log_x=chart.log_x)
