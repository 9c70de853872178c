"""Labour and manufacturing from the bottom up: lines, their use and their cost.

The method of Mayyas et al. 2019, NREL/TP-6A20-72740, as Krishnan et al. 2023 describe it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from stackcost.model.annuities import capital_recovery_factor
from stackcost.model.lines import Line
from stackcost.units.numbers import Number

# The costs of a step for one stack. Its role says which line of the cost breakdown each is part of.
STEP_COSTS = (
    *(
        Line(name, unit="money", role="manufacturing")
        for name in ("capital", "building", "maintenance", "energy")
    ),
    Line("labour", unit="money", role="labour"),
)


class Factory(NamedTuple):
    factory_hours: Number  # h a year
    discount_rate: Number
    tool_life: Number  # years
    building_life: Number  # years
    building_cost: Number  # money/m²
    wage: Number  # money/h
    maintenance: Number  # share of installed capital, a year
    electricity_price: Number  # money/kWh


class ProductionLine(NamedTuple):
    capital: Number
    installation: Number  # share of capital
    floor_area: Number  # m²
    workers: Number
    power: Number  # kW


class StepCost(NamedTuple):
    """One step. The costs are per stack."""

    step: str
    component: str
    hours: Number  # of running, a year
    lines: Number
    use: Number  # share of the lines' hours
    capital: Number
    building: Number
    maintenance: Number
    energy: Number
    labour: Number

    @property
    def manufacturing(self) -> Number:
        costs: list[Number] = [getattr(self, line) for line in STEP_COSTS if line.role == "manufacturing"]
        return sum(costs)


class FactoryNeeds(NamedTuple):
    """What one step, or all of them, must have for the year's output."""

    investment: Number  # equipment and building
    floor_area: Number  # m²
    workers: Number  # at the lines, while they all run
    equipment: Number  # installed
    building: Number


NEEDS = (
    Line("investment", unit="money"),
    Line("floor_area", unit="m²"),
    Line("workers", "workers on a shift"),
    Line("equipment", "installed equipment", "money"),
    Line("building", unit="money"),
)


def running_hours(pieces: Number, piece_time: Number, stacks: Number, surviving: Number) -> Number:
    """Hours a year for ``stacks`` stacks of ``pieces`` each, where the share ``surviving`` ends up good."""
    return pieces * piece_time * stacks / surviving


def lines_needed(hours: Number, factory_hours: Number) -> Number:
    """Whole lines for this many running hours a year."""
    return np.ceil(hours / factory_hours * (1 - 1e-12))


def factory_needs(lines: Number, line: ProductionLine, factory: Factory) -> FactoryNeeds:
    """The money, floor and people that this many lines of one step take."""
    equipment, floor = lines * line.capital * (1 + line.installation), lines * line.floor_area
    building = floor * factory.building_cost
    return FactoryNeeds(equipment + building, floor, lines * line.workers, equipment, building)


def output_at_full_use(stacks: Number, use: Number) -> Number:
    """The stacks a year at which a step that is used to this share needs another line."""
    return stacks / use


def step_cost(
    step: str, component: str, hours: Number, stacks: Number, line: ProductionLine, factory: Factory
) -> StepCost:
    """A step that runs ``hours`` a year for ``stacks`` stacks.

    Whole lines are paid for all year. Workers and electricity are paid while a line runs.
    """
    lines = lines_needed(hours, factory.factory_hours)
    *_, installed, floor = factory_needs(lines, line, factory)
    return StepCost(
        step,
        component,
        hours,
        lines,
        use=hours / (np.maximum(lines, 1) * factory.factory_hours),
        capital=installed * capital_recovery_factor(factory.discount_rate, factory.tool_life) / stacks,
        building=floor * capital_recovery_factor(factory.discount_rate, factory.building_life) / stacks,
        maintenance=installed * factory.maintenance / stacks,
        energy=hours * line.power * factory.electricity_price / stacks,
        labour=hours * line.workers * factory.wage / stacks,
    )
