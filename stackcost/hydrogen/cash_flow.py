"""The yearly cash flow of a plant, on arrays, and the levelised cost of hydrogen that follows from it.

Roeder et al. 2024, doi 10.1016/j.ijhydene.2024.08.015, equations 1 to 14, and Ghaebi Panah et al. 2022,
doi 10.1016/j.ijhydene.2022.01.254, equations 5 and 6.
"""

from __future__ import annotations

from collections import namedtuple
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from stackcost.hydrogen.timing import Fleet, Stacks, Timing, summed_timing, yearly_timing
from stackcost.model.annuities import capital_recovery_factor, discount_factor
from stackcost.model.lines import Line
from stackcost.units.numbers import Array, Number
from stackcost.units.unit import HOURS_PER_YEAR

Flows: TypeAlias = Mapping[Line, Number]

CAPITAL = "capital"  # the role of costs that the annuity accounting spreads over the project
HYDROGEN, ENERGY = Line("hydrogen_kg", "hydrogen", "kg"), Line("electricity_kwh", "electricity", "kWh")
INVESTMENT, REPLACEMENTS, RESIDUAL_VALUE, RECYCLING = (
    Line(name, unit="money", role=CAPITAL)
    for name in ("investment", "replacements", "residual_value", "recycling")
)
ELECTRICITY = Line("electricity", unit="money")


@dataclass(frozen=True)
class Plant:
    """One kW of electrical input. Prices are money per kWh."""

    project_life: Number
    discount_rate: Number
    full_load_hours: Number
    energy_demand: Number  # kWh/kg, when new
    end_of_life_loss: Number
    standby: Number
    running_price: Number
    idle_price: Number
    investment: Number
    residual_value: Number  # 1 if the last stack's unused life is credited, and else 0
    costs_per_kg: Flows
    yearly_costs: Flows
    metal_value: Number | None = None  # of a spent stack, if that is credited

    @property
    def yearly_output(self) -> Number:
        """kg a year. Roeder, equation 1."""
        return self.full_load_hours / self.energy_demand


def flows(plant: Plant, timing: Timing) -> dict[Line, Number]:
    """The output, the electricity and each cost. Roeder, equations 5 to 14."""
    running = plant.full_load_hours * (timing.years + plant.end_of_life_loss * timing.wear)
    standby = plant.standby * (HOURS_PER_YEAR - plant.full_load_hours) * timing.years
    lines = {
        HYDROGEN: timing.output,
        ENERGY: running + standby,
        INVESTMENT: plant.investment * timing.start,
        REPLACEMENTS: timing.new_stacks,
        RESIDUAL_VALUE: 0.0 - plant.residual_value * timing.unused_stack,
        ELECTRICITY: running * plant.running_price + standby * plant.idle_price,
        **{line: cost * timing.output for line, cost in plant.costs_per_kg.items()},
        **{line: cost * timing.years for line, cost in plant.yearly_costs.items()},
    }
    if plant.metal_value is not None:  # a stack that is credited for its life is not melted down as well
        sold = timing.spent_stacks + (1 - plant.residual_value) * timing.unspent_stack
        lines[RECYCLING] = 0.0 - plant.metal_value * sold
    return lines


def yearly_flows(plant: Plant, stacks: Stacks) -> tuple[Array, dict[Line, Number]]:
    """The years from 0, and the flows at the end of each. For arrays of cases, each year is a row."""
    years, timing = yearly_timing(stacks, plant.yearly_output, has_cases(plant, stacks))
    return years.t, flows(plant, timing)


def has_cases(plant: Plant, stacks: Stacks) -> bool:
    if isinstance(stacks, Fleet):  # whose arrays are its stacks
        return False
    numbers = (*vars(plant).values(), *plant.costs_per_kg.values(), *plant.yearly_costs.values())
    return any(isinstance(each, np.ndarray) and each.ndim for group in (numbers, *stacks) for each in group)


def present_value(yearly: Number, factors: Number) -> Number:
    """What a line is worth at the start, from its yearly amounts and their discount factors."""
    total: Number = np.sum(yearly * factors, axis=0)
    return total


def per_kg(sums: Flows) -> dict[Line, Number]:
    """Each line's present value over that of the output. Ghaebi Panah, equation 6."""
    return {line: total / sums[HYDROGEN] for line, total in sums.items() if line != HYDROGEN}


def levelised(plant: Plant, stacks: Stacks, rate: Number) -> tuple[dict[Line, Number], Number]:
    """The lines `per_kg` at a discount rate, and the present output in kg."""
    if not isinstance(stacks, Fleet) and has_cases(plant, stacks):
        timing, output = summed_timing(stacks, plant.yearly_output, rate, plant.metal_value is not None)
        return {line: each for line, each in flows(plant, timing).items() if line != HYDROGEN}, output
    years, yearly = yearly_flows(plant, stacks)
    factors = discount_factor(rate, years)
    present = {line: present_value(amounts, factors) for line, amounts in yearly.items()}
    return per_kg(present), present[HYDROGEN]


def by_annuity(undiscounted: Flows, rate: Number, project_life: Number) -> dict[Line, Number]:
    """The lines per kg with capital as an annuity, from their plain means. Roeder, equations 2 to 4."""
    interest = capital_recovery_factor(rate, project_life) * project_life
    return {line: mean * interest if line.role == CAPITAL else mean for line, mean in undiscounted.items()}


def costs_in(lines: Flows) -> dict[Line, Number]:
    return {line: amount for line, amount in lines.items() if line.unit == "money"}


def total_cost(lines: Flows) -> Number:
    return sum(costs_in(lines).values(), 0.0)


def profit(price: Number, output: Number, cost: Number) -> Number:
    """Revenue less cost: the net cash of a year or, from present values, the net present value."""
    return price * output - cost


def cash_years(years: Array, yearly: Flows, capacity: float, kind: str = "CashYear") -> tuple[Any, ...]:
    """One case's cash flow for a plant of ``capacity`` kW, as named tuples of the year and each line."""
    rows = (capacity * np.array(list(yearly.values())).T + 0.0).tolist()
    return tuple(
        _cash_year(tuple(yearly), (int(year), *row), kind) for year, row in zip(years, rows, strict=True)
    )


def _cash_year(lines: tuple[Line, ...], values: Sequence[float], kind: str = "CashYear") -> Any:
    return _cash_year_type(lines, kind)(*values)


@cache
def _cash_year_type(lines: tuple[Line, ...], kind: str) -> Any:
    members = {
        "lines": lines,
        "__reduce__": lambda year: (_cash_year, (lines, tuple(year), kind)),
        "__slots__": (),
    }
    if HYDROGEN in lines:
        members["cost"] = property(lambda year: total_cost(dict(zip(lines, year[1:], strict=True))))
    return type(kind, (namedtuple(kind, ("year", *lines)),), members)


def internal_rates(net: Array) -> Array:
    """The rates at which yearly net flows are worth nothing today."""
    roots = np.roots(net[::-1] / np.abs(net).max()) if np.any(net) else np.array([])
    return np.asarray(1 / roots[(abs(roots.imag) < 1e-9) & (roots.real > 0)].real - 1)


def internal_rate(net: Array, as_return: bool = False) -> float | None:
    """Of several such rates, the one nearest zero.

    A loan's last lump sum adds a rate below which the flows are worth less than nothing. ``as_return``
    prefers those above which they are, as with any investment.
    """
    rates, years = list(internal_rates(net)), np.arange(len(net), dtype=float)
    with np.errstate(over="ignore", invalid="ignore"):
        falling = [
            rate for rate in rates if as_return and np.sum(years * net * discount_factor(rate, years)) > 0
        ]
    return float(min(falling or rates, key=abs)) if rates else None


def payback(net: Array) -> float | None:
    """Years until the undiscounted running sum turns positive for good."""
    running = np.cumsum(net)
    if running[-1] < 0:
        return None
    short = np.flatnonzero(running < 0)
    return float(short[-1] - running[short[-1]] / net[short[-1] + 1]) if short.size else 0.0
