"""The series of a study: the profiles of wind and sun and, for a replacement study, the demand."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from stackcost.files.paths import split_paths
from stackcost.model.model import Changes
from stackcost.model.overrides import Request
from stackcost.model.routes import study_name
from stackcost.problems import InputError, Kind, Log, Place, some
from stackcost.series import read_profiles
from stackcost.series.reading import Series
from stackcost.study.case import Case
from stackcost.study.model import Stack, StudyModel
from stackcost.tables.builtin import DATA
from stackcost.tables.schema import key
from stackcost.tables.values import Value
from stackcost.units.numbers import Array, brief
from stackcost.units.unit import HOURS_PER_YEAR, parse_unit

SYNTHETIC = "synthetic"
NOT_IN_A_FILE = "given as a DataFrame"  # in place of a file's name, in a workbook's row of profiles
_SHORTEST = 0.95 * HOURS_PER_YEAR  # h, of a series that passes for a year


class WeatherStudy(StudyModel):
    """A study with ``profiles``. Those of the request take the place of its own."""

    @cached_property
    def known_series(self) -> dict[tuple[str, str], list[Series]]:
        """The series that have been read. Studies with the same request's profiles may share them."""
        return {}

    def has_profiles(self, case: Case) -> bool:
        return bool(self.request.profiles or case.inputs.text("profiles"))

    def series(self, case: Case) -> list[Series]:
        own = case.inputs.text("profiles")
        demand = case.inputs.text("demand_series") if "demand_series" in self.fields else ""
        if (own, demand) not in self.known_series:
            given = (self.request.profiles if own == self.inputs.text("profiles") else ()) or split_paths(own)
            if any(isinstance(each, str) and each.endswith(NOT_IN_A_FILE) for each in given):
                message = f"the profiles were {NOT_IN_A_FILE}; give them again, or name their file here"
                raise InputError(message, case.inputs.settings.place_of("profiles"))
            built_in = str(DATA / "studies" / "profiles" / f"{SYNTHETIC}.csv")
            files = [
                built_in if isinstance(each, str) and each.strip() == SYNTHETIC else each for each in given
            ]
            files += [f"demand={demand}"] if demand else []
            self.known_series[own, demand] = read_profiles(files, self.log, self.request.reading.decimal)
        return self.known_series[own, demand]

    def given_rows(self) -> Mapping[str, Value | None]:
        files = [each if isinstance(each, str) else NOT_IN_A_FILE for each in self.request.profiles]
        return {"profiles": Value(";".join(files))} if files else {}

    def preload(self, changes: Changes) -> None:
        with suppress(InputError):  # the case then fails on its own
            if self.has_profiles(case := self.case(changes)):
                self.series(case)

    def _with_changes(self, request: Request, changes: Changes) -> Self:
        is_other = any(key(study_name(name)) == "profiles" for name in changes)
        return super()._with_changes(replace(request, profiles=()) if is_other else request, changes)

    def _with_stack(self, request: Request, log: Log, stack: Stack | None) -> Self:
        model = super()._with_stack(request, log, stack)
        if request.profiles is self.request.profiles and model.inputs.text("profiles") == self.inputs.text(
            "profiles"
        ):
            model.known_series = self.known_series
        return model


def warn_if_short(series: Series, subject: str, log: Log) -> None:
    """Warn if a series that is scaled to a year is much shorter than one."""
    if (hours := len(series.values) * series.step) < _SHORTEST:
        span = f"{brief(hours)} h" + (f" ({brief(hours / 24, 3)} days)" if hours > 24 else "")
        log.warn(f"{subject} cover only {span}, which stand for the whole year.")


def warn_if_synthetic(series: Sequence[Series], log: Log) -> bool:
    if synthetic := any(each.synthetic for each in series):
        log.warn(
            "The weather is synthetic. Use --profiles with real series for a real site.",
            kind=Kind.SYNTHETIC_WEATHER,
        )
    return synthetic


class Weather(NamedTuple):
    sources: tuple[str, ...]
    profiles: Array  # rows by sources
    step: float
    demand: Array | None  # kg/h
    synthetic: bool


def weather_of(series: Sequence[Series], priced: Sequence[str], log: Log) -> Weather:
    """The series of a replacement study: the profiles that have a price, and the demand."""
    names = {key(name): name for name in priced}
    used = [each for each in series if key(each.name) in names]
    others = [each.name for each in series if key(each.name) not in (*names, "demand")]
    remedy = f'give one with --set "{others[0] if others else "NAME"}.price=70 EUR/MWh"'
    if not used:
        naming = f", or name the file as in --profiles {priced[0]}=FILE" if priced else ""
        raise InputError(
            f"none of the profiles ({some(others)}) has a price; {remedy}{naming}", Place(series[0].file)
        )
    if others:
        log.warn(f"Profiles with no price are not used: {some(others)}; {remedy}.")
    if absent := [name for wanted, name in names.items() if all(key(each.name) != wanted for each in used)]:
        log.warn(f"Sources with no profile are not used: {some(absent)}.")
    synthetic = warn_if_synthetic(used, log)
    warn_if_short(used[0], "The profiles", log)
    demand, per_hour = next((each for each in series if key(each.name) == "demand"), None), parse_unit("kg/h")
    return Weather(
        tuple(names[key(each.name)] for each in used),
        np.column_stack([each.values for each in used]),
        used[0].step,
        None if demand is None else np.asarray((demand.unit or per_hour).convert(demand.values, per_hour)),
        synthetic,
    )
