"""What a result shows, apart from the form that it is shown in: sections of text, tables and charts."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, Literal, NamedTuple, TypeAlias

from stackcost.problems import Kind, Notice
from stackcost.units.numbers import brief, significant

PALETTE = (
    "#1f5c8b",
    "#e08a1e",
    "#3f9b7d",
    "#9aa5ae",
    "#b5483f",
    "#7b62a3",
    "#69b3d9",
    "#a8843c",
    "#d98cb3",
    "#5b6f2f",
    "#3c4650",
    "#c9c45a",
)
INK, MUTED, RULE = "#1d2630", "#5b6770", "#d5dbe0"

# "number" shows four significant figures, "amount" the same with no trailing zeros, and "exact" a number as
# it would be typed.
Style: TypeAlias = Literal["text", "number", "amount", "exact", "whole", "year", "share"]
TableValue: TypeAlias = Any  # text, a number or None


class Column(NamedTuple):
    header: str
    style: Style = "number"


SHARE = Column("share", "share")


@dataclass(frozen=True)
class ResultTable:
    """A column that is given by its header alone holds text or numbers, whichever its rows have."""

    title: str
    headers: Sequence[Column | str]
    rows: Sequence[Sequence[TableValue]]
    strong: Collection[int] = ()  # rows that are sums or optima
    in_terminal: bool = True
    optional: int = 0  # the last columns, which a terminal may set apart or leave out
    bars: bool = False  # a page draws its column of shares as bars too
    widths: Sequence[int] = ()  # of its columns on a page, in per cent, where tables are to line up

    @cached_property
    def columns(self) -> list[Column]:
        def style(index: int) -> Style:
            return "text" if all(isinstance(row[index], str | None) for row in self.rows) else "number"

        return [
            h if isinstance(h, Column) else Column(h, style(index)) for index, h in enumerate(self.headers)
        ]


@dataclass(frozen=True)
class Bars:
    """Horizontal bars, stacked if there are several series."""

    title: str
    unit: str
    labels: Sequence[str]
    series: Mapping[str, Sequence[float]]


@dataclass(frozen=True)
class Bridge:
    """From a first total through changes to a last one."""

    title: str
    unit: str
    labels: Sequence[str]
    values: Sequence[float]

    def spans(self) -> list[tuple[float, float]]:
        """Where each bar starts and ends."""
        spans = [(0.0, self.values[0])]
        for change in self.values[1:-1]:
            spans.append((spans[-1][1], spans[-1][1] + change))
        return [*spans, (0.0, self.values[-1])]


@dataclass(frozen=True)
class Tornado:
    title: str
    unit: str
    base: float
    labels: Sequence[str]
    lows: Sequence[float]
    highs: Sequence[float]


@dataclass(frozen=True)
class Histogram:
    title: str
    unit: str
    edges: Sequence[float]
    shares: Sequence[float]
    marks: Mapping[str, float]


class ChartLine(NamedTuple):
    name: str
    x: Sequence[Any]
    y: Sequence[float]
    style: Literal["line", "dashed", "points", "mark"] = "line"


@dataclass(frozen=True)
class LineChart:
    title: str
    x_label: str
    y_label: str
    lines: Sequence[ChartLine]
    band: tuple[ChartLine, ChartLine] | None = None
    log_x: bool = False
    log_y: bool = False
    stacked: bool = False  # as areas, all on the first line's x
    last_is_rest: bool = False  # the last area is what is left over, and so is pale

    @property
    def area_colours(self) -> list[str]:
        colours = [PALETTE[index % len(PALETTE)] for index in range(len(self.lines))]
        return [*colours[:-1], "#e3e8ec"] if self.last_is_rest else colours


@dataclass(frozen=True)
class Contour:
    title: str
    x_label: str
    y_label: str
    z_label: str
    x: Sequence[float]
    y: Sequence[float]
    z: Sequence[Sequence[float]]  # a row for each y
    log_x: bool = False
    log_y: bool = False


Chart: TypeAlias = Bars | Bridge | Tornado | Histogram | LineChart | Contour


class LazyCharts(Sequence[Chart]):
    """Charts that take time to work out, which a terminal never asks for."""

    def __init__(self, make: Callable[[], Sequence[Chart]]) -> None:
        self._make = cache(make)

    def __getitem__(self, index: Any) -> Any:
        return self._make()[index]

    def __len__(self) -> int:
        return len(self._make())


@dataclass(frozen=True)
class Section:
    """In a workbook, a sheet. The title is its name, so it has at most 31 characters."""

    title: str
    text: Sequence[str] = ()
    tables: Sequence[ResultTable] = ()
    charts: Sequence[Chart] = ()
    is_appendix: bool = False  # on paper it is set small


@dataclass(frozen=True)
class Document:
    """The answer comes first. ``records`` is what a CSV file holds, if not the result's main table."""

    title: str
    answer: Sequence[str]
    sections: Sequence[Section]
    warnings: Sequence[str] = ()
    caption: str = ""  # what a picture must say, since it travels alone
    records: Sequence[Mapping[str, TableValue]] = field(default_factory=list)
    sections_in_terminal: int | None = None  # all unless stated
    subtitle: str = ""
    has_cover: bool = False  # the answer and the first section are a page of their own, to be signed

    @property
    def charts(self) -> list[Chart]:
        return [chart for section in self.sections for chart in section.charts]


def price_book_sentences(names: str | None) -> list[str]:
    """One sentence that names a result's price books, or none if it rests on none."""
    return [f"Material prices are from price book{'s' * (', ' in names)} {names}."] if names else []


def shown(value: TableValue, style: Style = "number") -> str:
    """A value rounded for display."""
    if value is None or isinstance(value, str):
        return value or ""
    if not math.isfinite(value):
        return "n/a" if math.isnan(value) else "never"
    if style == "share":
        return (
            f"{100 * value:.1f} %" if abs(value) >= 0.001 or not value else f"{significant(100 * value, 1)} %"
        )
    if style in ("whole", "year"):
        return f"{value:,.0f}" if style == "whole" else f"{value:g}"
    if style == "amount":
        text = significant(value)
        return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text
    for least, size, name in ((1e9, 1e9, "bn"), (1e7, 1e6, "M")):
        if style == "number" and least <= abs(value) < 1e15:
            return f"{significant(value / size)} {name}"
    return significant(value) if style == "number" else brief(value)


def per_cent(share: float) -> str:
    """In whole per cent, unless that would read as none or all."""
    return shown(share, "share") if 0 < share < 0.01 or 0.99 < share < 1 else f"{100 * share:.0f} %"


def with_unit(name: str, unit: object) -> str:
    return f"{name} [{unit}]" if str(unit) else name


def caption_of(warnings: Sequence[Notice]) -> str:
    """Of the warnings, those that change what a picture means."""
    notes = {
        Kind.SYNTHETIC_WEATHER: "The weather is synthetic.",
        Kind.MULTIPLIED_PRICE: "Labour, manufacturing and overhead follow the material price.",
    }
    said = (warning if warning.kind is Kind.CAVEAT else notes.get(warning.kind) for warning in warnings)
    return " ".join(dict.fromkeys(filter(None, said)))
