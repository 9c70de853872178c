"""A farm's generators: each row of power_sources with its profile."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stackcost.hydrogen.farm.schema import FARM_SOURCES
from stackcost.hydrogen.weather import warn_if_short, warn_if_synthetic
from stackcost.problems import InputError, Log, Place, quoted, some
from stackcost.series.reading import Series
from stackcost.study.case import Case
from stackcost.tables.schema import key
from stackcost.units.numbers import Array, Number
from stackcost.units.unit import HOURS_PER_YEAR


class Generator(NamedTuple):
    name: str
    capacity: float  # kW
    price: float  # money per kWh
    profile: Series

    @property
    def yearly_output(self) -> float:
        """kWh."""
        return self.capacity * float(self.profile.values.mean()) * HOURS_PER_YEAR


def power_of(farm: Sequence[Generator]) -> Array:
    """kW in each step."""
    return np.asarray(sum(each.capacity * each.profile.values for each in farm))


def price_of_used_power(prices: Sequence[Number], supplied: Sequence[Number], used: Number) -> Number:
    """Money per kWh that the plant uses, when all that each source supplies is paid for."""
    return sum((price * energy for price, energy in zip(prices, supplied, strict=True)), 0.0) / used


def generators_of(case: Case, series: Sequence[Series]) -> list[Generator]:
    profiles, problems, farm = {key(each.name): each for each in series}, Log(), []
    names = some(each.name for each in series)
    rows = {key(row.text("profile")): row for row in case.inputs.tables[FARM_SOURCES]}
    for wanted, row in rows.items():
        name = row.text("profile")
        if "capacity" in row and not row["capacity"].number:
            continue
        if wanted not in profiles:
            remedy = (
                f"correct its name, give it a file with --profiles {name}=FILE, or take it out with "
                f"--set {quoted(f'{name}.capacity=0 MW')}"
            )
            problems.error(
                f"the source {name} has no profile, as those given are {names}; {remedy}", row.place
            )
            continue
        for column in (column for column in ("capacity", "price") if column not in row):
            example = quoted(f"{name}.{column}={FARM_SOURCES.fields[column].example}")
            problems.error(
                f"the source {name} has no {column}; fill it in, or use --set {example}", row.place
            )
        if not problems.problems:
            capacity, price = (float(case.column(FARM_SOURCES, each, row)) for each in ("capacity", "price"))
            farm.append(Generator(name, capacity, price, profiles[wanted]))
    problems.check()
    if not farm:
        first = series[0].name
        raise InputError(
            f"none of the profiles ({names}) has a capacity; give one, with its price, as in "
            f"--set {quoted(f'{first}.capacity=100 MW')} --set {quoted(f'{first}.price=60 EUR/MWh')}",
            Place(case.inputs.name),
        )
    if others := [
        each.name for wanted, each in profiles.items() if wanted not in rows and not each.synthetic
    ]:
        case.log.note(f"Profiles with no capacity are not used: {some(others)}.")
    warn_if_synthetic([each.profile for each in farm], case.log)
    warn_if_short(farm[0].profile, "The profiles", case.log)
    return farm
