"""The cost of hydrogen when the stack is replaced after a whole number of years.

Arnold et al. 2025, data at doi 10.5281/zenodo.16877893, equation 6 and appendix B.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from stackcost.hydrogen.life import MOST_YEARS, Life
from stackcost.hydrogen.plant import UPKEEP, WATER
from stackcost.model.annuities import capital_recovery_factor
from stackcost.model.lines import Line

PPA, SURPLUS = Line("ppa", "PPAs"), Line("surplus", unit="money")


class Costs(NamedTuple):
    """What does not depend on the hourly supply. Money for the whole plant."""

    stack: float
    rest: float
    discount_rate: float
    plant_life: float
    yearly_om: float
    water_per_kg: float
    yearly_demand: float  # kg


class Period(NamedTuple):
    years: int
    lcoh: float
    breakdown: Mapping[str, float]


class Threshold(NamedTuple):
    """A rise in energy demand at which the stack is replaced. If it is not reachable, it has no period."""

    threshold: float
    years: int | None
    lcoh: float | None
    breakdown: Mapping[str, float] | None


def periods(life: Life, costs: Costs) -> list[Period]:
    """For each number of years: the mean supply cost of those years, the annuities, O&M and water."""
    found = []
    for years in range(1, len(life.years) + 1):
        supplies = [year.supply for year in life.years[:years]]
        yearly = {
            PPA: np.mean([supply.ppa_cost for supply in supplies]),
            Line("storage"): np.mean([supply.storage_cost for supply in supplies]),
            SURPLUS: 0.0 - np.mean([supply.surplus_revenue for supply in supplies]),
            Line("stack"): costs.stack * capital_recovery_factor(costs.discount_rate, years),
            Line("rest_of_system", "balance of plant"): costs.rest
            * capital_recovery_factor(costs.discount_rate, costs.plant_life),
            UPKEEP: costs.yearly_om,
            WATER: costs.water_per_kg * costs.yearly_demand,
        }
        parts: dict[str, float] = {name: float(cost) / costs.yearly_demand for name, cost in yearly.items()}
        found.append(Period(years, sum(parts.values()), parts))
    return found


def thresholds(life: Life, by_years: Sequence[Period], step: float, highest: float) -> list[Threshold]:
    """A threshold's period is the number of years that start below it, and at most `MOST_YEARS`."""
    found = []
    for level in (round(step * count, 10) for count in range(1, int(highest / step + 1e-9) + 1)):
        if life.next_increase < level and len(life.years) < MOST_YEARS:
            found.append(Threshold(level, None, None, None))
        else:
            found.append(Threshold(level, *by_years[sum(year.increase < level for year in life.years) - 1]))
    return found
