"""What `learn` returns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from stackcost.learning.deployment import RoadmapYear
from stackcost.learning.experience import KW_PER_GW, Experience
from stackcost.learning.fit import Fit
from stackcost.learning.system import Observed, SystemCost
from stackcost.model.lines import Line
from stackcost.study.model import StudyResult
from stackcost.units.numbers import Number

_IN_BILLIONS = ("bn money", 1e-9)
# What an experience curve gives, in the order that tables show it.
CURVE_FIGURES = (
    Line("capacity_gw", "capacity", "GW"),
    Line("doublings"),
    Line("hydrogen_mt", "hydrogen", "Mt/a"),
    Line("spend", unit="money", shown_in=_IN_BILLIONS),
    Line("buydown", unit="money", shown_in=_IN_BILLIONS),
    Line("cost", "cost", "money/kW"),
)
METRICS = (*CURVE_FIGURES, Line("system_cost", unit="money/kW"), Line("final_cost", unit="money/kW"))


@dataclass(frozen=True, kw_only=True)
class Learning(StudyResult):
    """Figures that the study has no inputs for are None, and those of a target never reached are infinite.

    ``spend`` and ``buydown`` are in the currency, ``hydrogen_mt`` in Mt a year, and costs per kW.
    """

    study: str
    initial_cost: Number | None
    initial_capacity_gw: Number | None
    learning_rate: Number | None  # over the first doubling, where the stack and the rest differ
    stack_learning_rate: Number | None
    rest_learning_rate: Number | None
    floor_cost: Number | None
    target_cost: Number | None
    capacity_gw: Number | None
    doublings: Number | None
    spend: Number | None
    buydown: Number | None
    hydrogen_mt: Number | None
    cumulative_capacity_gw: Number | None
    cost: Number | None  # at that capacity
    rates: tuple[Mapping[str, Any], ...]  # the same figures at the rate's low, mid and high
    fit: Mapping[str, Any] | None
    yearly_fit: Mapping[str, Any] | None
    system: SystemCost | None
    observed: tuple[Observed, ...]
    trajectory: tuple[Mapping[str, Number], ...]
    roadmap: tuple[RoadmapYear, ...] = ()  # along the deployment table
    _curves: Mapping[str, Experience] = field(repr=False, compare=False)  # by the rows of ``rates``
    _fits: Mapping[str, Fit] = field(repr=False, compare=False)

    def _records(self) -> Sequence[Mapping[str, Any]]:
        if self.roadmap and self.roadmap[0].system_cost is None:
            return [year._asdict() for year in self.roadmap]
        return self.rates or self.trajectory or (self.yearly_fit or {}).get("points", ())


def curves_of(result: Learning) -> Mapping[str, Experience]:
    """The experience curve at the low, mid and high rate, as far as there are such."""
    return result._curves


def fit_of(result: Learning, against: str) -> Fit:
    """The fit against "capacity" or "year"."""
    return result._fits[against]


def fit_summary(fit: Fit | None, rate: str, against: str) -> dict[str, Any] | None:
    if fit is None:
        return None
    positions = fit.x if against == "year" else 2**fit.x / KW_PER_GW
    columns = (against, "cost", "fitted", "band_low", "band_high")
    points = [
        dict(zip(columns, map(float, point), strict=True))
        for point in zip(positions, fit.cost, *fit.predict(fit.x), strict=True)
    ]

    def figures(each: Fit) -> dict[str, float]:
        return {rate: each.rate, "low": each.interval[0], "high": each.interval[1]}

    later = fit.without_first
    return figures(fit) | {
        "r_squared": fit.r_squared,
        "points": points,
        "without_first": later and figures(later),
    }
