"""Cumulative capacity by year, and the costs that an experience curve gives along it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from stackcost.learning.experience import KW_PER_GW, Experience
from stackcost.learning.schema import DEPLOYMENT, TRAJECTORY
from stackcost.learning.trajectory import Curve
from stackcost.learning.trajectory_study import curve_of
from stackcost.model.cases import refuse_cases
from stackcost.problems import InputError, Problem
from stackcost.study.case import Case
from stackcost.units.numbers import Array, Number


class RoadmapYear(NamedTuple):
    """The cumulative capacity that a year reaches, and the costs per kW there."""

    year: int
    capacity_gw: Number
    stack_cost: Number
    system_cost: Number | None  # None if only the stack is followed


class Deployment(NamedTuple):
    """``logarithm`` is that of the cumulative kW, so that growth between its years is steady."""

    start: Number  # kW
    logarithm: Curve

    @property
    def years(self) -> Array:
        return _whole_years(self.logarithm)

    def capacity_in(self, year: Number) -> Number:
        """kW. Rounding would otherwise put the capacity of an anchor year a little beside its own value."""
        reached = np.asarray(np.exp(self.logarithm(year)), dtype=float).round(4)
        return np.where(year < self.logarithm.years[0], self.start, reached)[()]

    def part_costs(self, curve: Experience) -> list[list[Number]]:
        """For each year, those of the curve. They hold until the path reaches its initial capacity."""
        capacities = (np.exp(self.logarithm(year)) for year in self.years)
        return [curve.part_costs(np.maximum(each, curve.initial_capacity)) for each in capacities]


def _whole_years(curve: Curve) -> Array:
    return np.arange(np.floor(curve.years[0]), np.ceil(curve.years[-1]) + 1)


def cumulative_capacity(
    start: Number, years: Array, anchors: Array, outputs: Sequence[Number]
) -> list[Number]:
    """The capacity at the end of each year, from the start and the yearly ``outputs`` of the ``anchors``."""
    weights = (np.cumsum(np.interp(years, anchors, only)) for only in np.eye(len(anchors)))
    return [
        start + sum(weight * output for weight, output in zip(of_year, outputs, strict=True))
        for of_year in zip(*weights, strict=True)
    ]


def deployment_of(case: Case) -> Deployment | None:
    rows = case.inputs.tables[DEPLOYMENT]
    if empty := next(
        (row for row in rows if row.values.keys().isdisjoint(("capacity", "annual_output"))), None
    ):
        # In a book with no format_version, an annual_output that cannot be read has been kept as a note.
        unread = [each for each in case.log.doubts if each.place.file == empty.place.file]
        lacking = Problem(empty.place, "this year has no capacity and no annual_output; give one")
        raise InputError([*unread, lacking])
    stated, outputs = (curve_of(case, DEPLOYMENT, name) for name in ("capacity", "annual_output"))
    if outputs and stated and len(stated.years) == len(rows) > 1:
        case.log.warn(
            "annual_output is not used, since every year has a capacity. To use it, keep only the first.",
            rows[0].place,
        )
    elif outputs:
        return _from_outputs(case, stated, outputs)
    if stated is None:
        return None
    for earlier, later in pairwise(() if case.inputs.tables[TRAJECTORY] else stated.values):
        message = "cumulative capacity falls from one year to a later one; correct it"
        refuse_cases(later < earlier, message, rows[0].place)
    return Deployment(stated.values[0], Curve(stated.years, [np.log(each) for each in stated.values]))


def _from_outputs(case: Case, stated: Curve | None, outputs: Curve) -> Deployment:
    rows = sorted(case.inputs.tables[DEPLOYMENT], key=lambda row: float(row["year"].number))
    if later := next((row for row in rows[1:] if "capacity" in row), None):
        message = "with annual_output, capacity is the start; keep it only in the first year"
        raise InputError(message, later.place_of("capacity"))
    if stated is None and "initial_capacity" not in case.inputs:
        message = (
            "annual_output needs a start; give the first year the capacity that has been built before it"
        )
        raise InputError(message, rows[0].place)
    start = stated.values[0] if stated else case.numbers["initial_capacity"]
    if "annual_output" not in rows[0]:
        outputs = Curve(np.append(float(rows[0]["year"].number), outputs.years), [0.0, *outputs.values])
    years = _whole_years(outputs)
    capacities = cumulative_capacity(start, years, outputs.years, outputs.values)
    return Deployment(start, Curve(years, [np.log(each) for each in capacities]))


def system_curves(path: Deployment, curve: Experience) -> dict[str, Curve]:
    """System cost and stack share by year, from a curve whose two parts are the stack and the rest."""
    costs = path.part_costs(curve)
    return {
        "system_cost": Curve(path.years, [stack + rest for stack, rest in costs]),
        "stack_share": Curve(path.years, [stack / (stack + rest) for stack, rest in costs]),
    }


def roadmap_of(path: Deployment, curve: Experience) -> list[RoadmapYear]:
    """With the curve's cost as the stack's, and none for the system."""
    return [
        RoadmapYear(
            int(year), path.capacity_in(max(year, path.logarithm.years[0])) / KW_PER_GW, sum(costs), None
        )
        for year, costs in zip(path.years, path.part_costs(curve), strict=True)
    ]
