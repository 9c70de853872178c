"""System cost, stack share and stack life by year."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from stackcost.model.lines import Line
from stackcost.units.numbers import Array, Number

COLUMNS = (Line("system_cost", unit="money/kW"), Line("stack_share"), Line("stack_life", unit="h"))


def held_within(figure: Number, least: Number, most: Number) -> Number:
    return np.minimum(np.maximum(figure, least), most)


def cubic_at(step: Number, a: Number, b: Number, c: Number, d: Number) -> Number:
    return ((a * step + b) * step + c) * step + d


def cubic_pieces(
    years: Sequence[Number],
    values: Sequence[Number],
    keep: Callable[[str, int, Any], Any] = lambda *named: named[-1],
) -> list[tuple[Number, Number, Number, Number]]:
    """For each anchor but the last, the coefficients of `cubic_at` up to the next, from the highest power.

    It is scipy's PchipInterpolator, written out so that a workbook can follow it. ``keep`` may name each
    figure, by what it is and by its anchor.
    """
    gaps = [later - earlier for earlier, later in pairwise(years)]
    rises = [keep("rise", at, (values[at + 1] - values[at]) / gap) for at, gap in enumerate(gaps)]
    slopes = [rises[0], rises[0]]
    if len(gaps) > 1:
        inner = (_inner_slope(*gaps[at : at + 2], *rises[at : at + 2]) for at in range(len(gaps) - 1))
        slopes = [_end_slope(*gaps[:2], *rises[:2]), *inner, _end_slope(*gaps[:-3:-1], *rises[:-3:-1])]
    slopes = [keep("slope", at, slope) for at, slope in enumerate(slopes)]
    return [
        (
            keep("cube", at, (slopes[at] + slopes[at + 1] - 2 * rise) / gap**2),
            keep("square", at, (3 * rise - 2 * slopes[at] - slopes[at + 1]) / gap),
            slopes[at],
            values[at],
        )
        for at, (gap, rise) in enumerate(zip(gaps, rises, strict=True))
    ]


def _inner_slope(*pieces: Number) -> Number:
    """A weighted harmonic mean of the rises on both sides, and level where the curve turns."""
    gap, next_gap, rise, next_rise = pieces
    weighted = (2 * next_gap + gap) * next_rise + (next_gap + 2 * gap) * rise
    both = np.maximum(rise * next_rise, 0)
    return 3 * (gap + next_gap) * both / np.where(both > 0, weighted, 1.0)[()]


def _end_slope(*pieces: Number) -> Number:
    """By the parabola through the three anchors at an end, as far as that does not overshoot."""
    gap, next_gap, rise, next_rise = pieces
    slope = ((2 * gap + next_gap) * rise - gap * next_rise) / (gap + next_gap)
    return held_within(slope, np.minimum(3 * rise, 0), np.maximum(3 * rise, 0))


@dataclass(frozen=True)
class Curve:
    """Values at anchor years, joined by a monotone cubic (PCHIP), which never overshoots them.

    Outside the anchors it holds its first or last value. A value may be an array of cases.
    """

    years: Array
    values: Sequence[Number]

    @cached_property
    def _coefficients(self) -> Array:
        """By power, piece and case."""
        return np.array(cubic_pieces(list(self.years), np.broadcast_arrays(*self.values))).swapaxes(0, 1)

    def __call__(self, year: Number) -> Number:
        if len(self.years) == 1:
            return self.values[0]
        held = held_within(year, self.years[0], self.years[-1])
        piece = np.searchsorted(self.years[1:-1], held, side="right")
        step, cubic = held - self.years[piece], self._coefficients
        if cubic.ndim == 2:
            a, b, c, d = (powers.take(piece) for powers in cubic)
        else:
            a, b, c, d = cubic[:, piece, np.arange(cubic.shape[2])]
        return np.asarray(cubic_at(step, a, b, c, d))[()]


@dataclass(frozen=True)
class Trajectory:
    """Curves by column, in money per kW, a fraction and hours.

    The two changes move the last year's cost by a share and its life by hours. They grow linearly from
    nothing in the first year.
    """

    curves: Mapping[str, Curve]
    final_cost_change: Number = 0.0
    final_life_change: Number = 0.0

    @property
    def first_year(self) -> float:
        return min(float(curve.years[0]) for curve in self.curves.values())

    @property
    def last_year(self) -> float:
        return max(float(curve.years[-1]) for curve in self.curves.values())

    def since_first(self, year: Number) -> Number:
        """As a share of the years from the first to the last."""
        span: Number = np.maximum(self.last_year - self.first_year, 1e-9)
        return (year - self.first_year) / span

    def value_at(self, column: str, year: Number) -> Number:
        value = self.curves[column](year)
        change = {"system_cost": self.final_cost_change, "stack_life": self.final_life_change}.get(
            column, 0.0
        )
        if not np.any(change):
            return value
        phase = np.where(year >= self.last_year, 1.0, held_within(self.since_first(year), 0.0, 1.0))[()]
        return value * (1 + change * phase) if column == "system_cost" else value + change * phase

    def yearly(self) -> list[dict[str, Number]]:
        years = range(int(np.floor(self.first_year)), int(np.ceil(self.last_year)) + 1)
        return [
            {"year": year} | {name: self.value_at(name, year) for name in COLUMNS if name in self.curves}
            for year in years
        ]
