"""Charts as pictures."""

from __future__ import annotations

import io
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import matplotlib as mpl
import numpy as np
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

from stackcost.problems import printable
from stackcost.render.document import (
    INK,
    MUTED,
    PALETTE,
    RULE,
    Bars,
    Bridge,
    Chart,
    ChartLine,
    Contour,
    Histogram,
    LineChart,
    Tornado,
)
from stackcost.units.numbers import significant

_WIDTH = 7.6  # inches
_RING: Any = {"markersize": 10, "markerfacecolor": "none", "markeredgewidth": 1.8}
_STYLE: Any = {
    "font.size": 9.5,
    "text.parse_math": False,  # a $ in a user's text is a dollar sign
    "text.color": INK,
    "axes.edgecolor": RULE,
    "axes.labelcolor": MUTED,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.titlesize": 11,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.prop_cycle": cycler(color=PALETTE),
    "grid.color": "#e8ecef",
    "xtick.color": RULE,
    "ytick.color": RULE,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "stackcost",
}


@contextmanager
def _styled() -> Iterator[None]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a script that the font lacks
        yield


class StyledFigure(Figure):
    """Its labels are made as it is drawn, so it keeps the style until then. It shows itself in a notebook."""

    def draw(self, renderer: Any) -> None:
        with _styled():
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with _styled():
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        return _saved(self, "png", dpi=100)


def figure_of(charts: Sequence[Chart], caption: str = "") -> Figure:
    """The charts one above the other."""
    with _styled():
        heights = list(map(_height, charts))
        figure = StyledFigure(figsize=(_WIDTH, sum(heights) + 0.3 * bool(caption)), layout="constrained")
        parts = figure.subfigures(len(charts), 1, height_ratios=heights, squeeze=False)[:, 0]
        for chart, part in zip(map(_printable, charts), parts, strict=True):
            axes = part.add_subplot()
            part.suptitle(textwrap.fill(chart.title, 72), x=0.01, ha="left", size=11, weight="bold")
            _draw(chart, axes)
        if caption:
            figure.supxlabel(
                textwrap.fill(printable(caption), 110), fontsize=8.5, color=MUTED, x=0.01, ha="left"
            )
    return figure


def text_figure(title: str, lines: Sequence[str]) -> Figure:
    """For a result that has nothing to chart."""
    with _styled():
        text = "\n".join(textwrap.fill(printable(line), 100) for line in lines)
        figure = StyledFigure(figsize=(_WIDTH, 0.9 + 0.18 * text.count("\n")), layout="constrained")
        axes = figure.add_subplot()
        axes.set_axis_off()
        axes.set_title(textwrap.fill(printable(title), 72))
        axes.text(0, 1, text, va="top", transform=axes.transAxes)
    return figure


def picture(charts: Sequence[Chart], form: str, caption: str = "") -> bytes:
    """As "png" or "svg"."""
    figure = figure_of(charts, caption)
    with _styled():  # laid out once here, it is not drawn twice when it is saved
        ConstrainedLayoutEngine().execute(figure)
    figure.set_layout_engine(None)
    return _saved(figure, form, dpi=150)


def _saved(figure: Figure, form: str, dpi: int) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=form, dpi=dpi, metadata={"Date": None} if form == "svg" else None)
    return buffer.getvalue()


def _printable(content: Any) -> Any:
    """A chart, or a part of one, with every text fit for an SVG file."""
    if isinstance(content, Chart):
        return replace(content, **{name: _printable(value) for name, value in vars(content).items()})
    if isinstance(content, ChartLine):
        return content._replace(name=printable(content.name))
    if isinstance(content, Mapping):
        return {printable(name): value for name, value in content.items()}
    if isinstance(content, list | tuple):
        return [_printable(item) for item in content]
    return printable(content) if isinstance(content, str) else content


def _draw(chart: Chart, axes: Axes) -> None:
    match chart:
        case Bars():
            _bars(chart, axes)
        case Bridge():
            _bridge(chart, axes)
        case Tornado():
            _tornado(chart, axes)
        case Histogram():
            _histogram(chart, axes)
        case LineChart():
            _lines(chart, axes)
        case Contour():
            _contour(chart, axes)


def _wrapped(label: str) -> str:
    return textwrap.fill(label, 44, max_lines=4, placeholder=" ...")


def _height(chart: Chart) -> float:
    """In inches."""
    if not isinstance(chart, Bars | Bridge | Tornado):
        return 3.7
    lines = max((_wrapped(label).count("\n") + 1 for label in chart.labels), default=1)
    return 1.3 + max(0.27, 0.04 + 0.15 * lines) * len(chart.labels)


def _rows(axes: Axes, labels: Sequence[str], unit: str) -> None:
    axes.set_yticks(range(len(labels)), list(map(_wrapped, labels)), linespacing=1)
    axes.set_ylim(len(labels) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.set_xlabel(unit)
    axes.grid(axis="x")
    axes.xaxis.set_major_formatter(FuncFormatter(_tick))


def _tick(value: float, _: object = None) -> str:
    for size, name in ((1e9, " bn"), (1e6, " M")):
        if abs(value) >= size:
            return f"{value / size:,.6g}{name}"
    return f"{value:,.6g}"


def _label(axes: Axes, text: str, x: float, row: int, side: int = 1) -> None:
    align = "left" if side > 0 else "right"
    axes.annotate(text, (x, row), (4 * side, 0), textcoords="offset points", ha=align, va="center", size=8.5)


def _legend(axes: Axes) -> None:
    if len(axes.get_legend_handles_labels()[1]) > 1:
        axes.legend(loc="upper left", bbox_to_anchor=(1.0, 1.0), fontsize=8.5)


def _bars(chart: Bars, axes: Axes) -> None:
    ends = np.zeros(len(chart.labels))
    for name, values in chart.series.items():
        axes.barh(range(len(ends)), values, 0.66, left=ends, label=name)
        ends = ends + values
    for row, end in enumerate(ends):
        _label(axes, significant(end, 3), max(end, 0), row)
    axes.set_xlim(right=max(ends.max(), 1e-12) * 1.12)
    _rows(axes, chart.labels, chart.unit)
    _legend(axes)


def _bridge(chart: Bridge, axes: Axes) -> None:
    spans = chart.spans()
    for row, (start, end) in enumerate(spans):
        total = row in (0, len(spans) - 1)
        axes.barh(row, end - start, 0.66, left=start, color=PALETTE[0 if total else 2 if end < start else 4])
        _label(
            axes, ("" if total or end < start else "+") + significant(end - start, 3), max(start, end), row
        )
        if row < len(spans) - 1:
            axes.plot([end, end], [row - 0.33, row + 1.33], color=MUTED, linewidth=0.5)
    axes.set_xlim(right=max(map(max, spans)) * 1.13 or 1)
    _rows(axes, chart.labels, chart.unit)


def _tornado(chart: Tornado, axes: Axes) -> None:
    for ends, name, colour in (
        (chart.lows, "input low", PALETTE[0]),
        (chart.highs, "input high", PALETTE[1]),
    ):
        axes.barh(
            range(len(ends)), np.array(ends) - chart.base, 0.66, left=chart.base, label=name, color=colour
        )
    for row, ends in enumerate(zip(chart.lows, chart.highs, strict=True)):
        for end, side in ((min(ends), -1), (max(ends), 1)):
            if (end - chart.base) * side > 0:
                text = _tick(float(f"{end:.3g}")) if abs(end) > 1e6 else significant(end, 3)
                _label(axes, text, end, row, side)
    axes.axvline(chart.base, color=INK, linewidth=0.8)
    axes.use_sticky_edges = False
    axes.margins(x=0.16)
    _rows(axes, chart.labels, chart.unit)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1.0), ncols=2, fontsize=8.5, borderaxespad=0)


def _histogram(chart: Histogram, axes: Axes) -> None:
    axes.stairs(chart.shares, chart.edges, fill=True)
    for name, value in chart.marks.items():
        axes.axvline(value, color=PALETTE[1], linewidth=1, ymax=0.88)
        label, along_axis = f"{name}\n{significant(value, 3)}", axes.get_xaxis_transform()
        axes.text(value, 0.89, label, transform=along_axis, ha="center", fontsize=8.5)
    axes.set(xlabel=chart.unit, ylabel="share of samples", ylim=(0, max(chart.shares) * 1.2 or 1))
    axes.xaxis.set_major_formatter(FuncFormatter(_tick))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))


def _lines(chart: LineChart, axes: Axes) -> None:
    if chart.band:
        low, high = chart.band
        axes.fill_between(low.x, low.y, high.y, color=PALETTE[0], alpha=0.15, linewidth=0, label=low.name)
    if chart.stacked:
        names = [line.name for line in chart.lines]
        axes.stackplot(
            chart.lines[0].x,
            *(line.y for line in chart.lines),
            labels=names,
            colors=chart.area_colours,
            linewidth=0,
        )
        axes.margins(x=0)
    for index, line in enumerate(() if chart.stacked else chart.lines):
        if line.style == "mark":
            axes.plot(line.x, line.y, "o", **_RING, color=PALETTE[4], label=line.name)
        else:
            form = {"dashed": "--", "points": "o"}.get(line.style, "-o" if len(line.x) <= 16 else "-")
            width, colour = 1.7 if len(line.x) < 300 else 1, PALETTE[index % len(PALETTE)]
            axes.plot(line.x, line.y, form, markersize=4, linewidth=width, color=colour, label=line.name)
    _scales(axes, chart)
    axes.grid(True)
    _legend(axes)


def _contour(chart: Contour, axes: Axes) -> None:
    values = np.ma.masked_invalid(chart.z)
    filled = axes.contourf(chart.x, chart.y, values, levels=12, cmap="YlGnBu", alpha=0.7)
    lines = axes.contour(chart.x, chart.y, values, levels=filled.levels, colors=INK, linewidths=0.4)
    _scales(axes, chart)
    axes.clabel(lines, fmt=_tick, fontsize=8)
    axes.figure.colorbar(filled, ax=axes, label=chart.z_label, format=FuncFormatter(_tick))


def _scales(axes: Axes, chart: LineChart | Contour) -> None:
    axes.set(
        xlabel=chart.x_label,
        ylabel=chart.y_label,
        xscale="log" if chart.log_x else "linear",
        yscale="log" if chart.log_y else "linear",
    )
    for axis, log, label in (
        (axes.xaxis, chart.log_x, chart.x_label),
        (axes.yaxis, chart.log_y, chart.y_label),
    ):
        axis.set_major_formatter(FuncFormatter((lambda value, _: f"{value:g}") if label == "year" else _tick))
        if log:
            low, high = axis.get_view_interval()
            subs = (1,) if high > 300 * low else (1, 2, 5) if high > 8 * low else (1, 1.5, 2, 3, 4, 5, 7)
            axis.set_major_locator(LogLocator(subs=subs))
            axis.set_minor_formatter(NullFormatter())
