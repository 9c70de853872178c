"""Capacity factors of generators, and the demand for hydrogen."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from stackcost.problems import InputError, Log, Place, plural, quoted
from stackcost.series.choice import choose, several
from stackcost.series.headers import key, name_and_unit, unit_or_none
from stackcost.series.layout import SeriesColumn, SeriesTable
from stackcost.series.reading import Series, SeriesReader
from stackcost.series.source import open_table, split_selectors
from stackcost.series.spacing import spell_step, spell_time
from stackcost.series.spellings import HOUR
from stackcost.units.numbers import Array, brief
from stackcost.units.unit import Unit, parse_unit

if TYPE_CHECKING:
    import pandas as pd

_DEMAND = "demand"
_ROUNDING = 1e-9
# The rating in kW above a simulator's table, the column of power, and the kW in one unit of that column.
_SIMULATORS = (
    (re.compile(r'"capacity"+: *"*(\d[\d.eE+]*)'), ("electricity", "output"), 1.0),  # renewables.ninja
    (re.compile(r"Nominal power.*\(kWp\):\s*(\d[\d.,]*)"), ("p", "epv"), 1e-3),  # PVGIS
    (
        re.compile(r"DC System Size \(kW\):?\s*(\d[\d.,]*)"),
        ("acsystemoutputw", "acsystemoutput"),
        1e-3,
    ),  # PVWatts
)


class _Rating(NamedTuple):
    column: SeriesColumn
    kilowatts: float
    full_load: float  # in the unit of the column


def read_profiles(
    sources: Sequence[str | pd.DataFrame], log: Log, decimal: str | None = None
) -> list[Series]:
    """Read each ``FILE``, ``FILE#COLUMN`` or ``NAME=FILE[#COLUMN]`` into series of equal length and step.

    Values are capacity factors, except those of a series named ``demand``, which keeps its own unit.
    """
    found: list[Series] = []
    failures = Log()
    for source in sources:
        try:
            found += _read_source(source, log, decimal)
        except InputError as error:
            failures.take(error)
    failures.check()
    _check_together(found, log)
    return found


def _read_source(source: str | pd.DataFrame, log: Log, decimal: str | None) -> list[Series]:
    name = ""
    named = re.fullmatch(r"([^=/\\#]+)=(.+)", source) if isinstance(source, str) else None
    if named and not os.path.isfile(split_selectors(named[0])[0]):
        name, source = named[1].strip(), named[2].strip()
    table, selectors = open_table(source)
    choice = choose(table, selectors)
    rating = _rating(table)
    columns = choice.columns
    if rating and not choice.named:
        columns = [rating.column]
    if not columns:
        raise InputError('no column of capacity factors was found; add one, such as "wind"', table.place)
    if len(columns) > 1 and (name or choice.named):
        columns = [column for column in columns if key(_header(column, table)[0]) == key(name)] or columns
        if len(columns) > 1:
            raise several("columns", [column.name for column in columns], table, selectors)
    reading = SeriesReader(choice, columns, decimal, log)
    found, remarks = [], []
    for column in columns:
        own, unit = _header(column, table)
        full_load = rating.full_load if rating and column == rating.column else None
        if rating and full_load:
            own, unit = "", None
            remarks.append(f"divided by the rating of {brief(rating.kilowatts)} kW")
        own = name or own or (Path(table.grid.file).stem if len(columns) == 1 else column.name)
        if key(own) == _DEMAND:
            found.append(reading.series(column, _DEMAND, *_demand(reading, column, unit)))
        else:
            found.append(reading.series(column, own, _factors(reading, column, unit, full_load or 1.0), None))
    reading.describe(remarks, plain=not remarks)
    return found


def _header(column: SeriesColumn, table: SeriesTable) -> tuple[str, Unit | None]:
    name, unit = name_and_unit(column.header)
    match = re.fullmatch(rf"(?i){_DEMAND}(?:[ _]in)?[ _]*[\[(]?(.+?)[\])]?", name)
    if match and (unit := unit_or_none(re.sub(r"_(per_)?", "/", match[1]))):
        return _DEMAND, unit
    if match and name.endswith(("]", ")")):
        raise InputError(
            f"the unit of {quoted(column.header)} is not known; use one such as kg/h",
            table.header_place(column),
        )
    return name_and_unit(column.header)


def _rating(table: SeriesTable) -> _Rating | None:
    for pattern, names, kilowatts in _SIMULATORS:
        match = pattern.search(table.preamble)
        column = next((column for column in table.columns if key(column.header) in names), None)
        if match and column:
            try:
                rating = float(match[1].rstrip(".,").replace(",", "."))
            except ValueError:
                rating = 0.0
            if not 0 < rating < 1e12:
                raise InputError(
                    f"the rating {quoted(match[1])} is not a power above 0; correct it", table.place
                )
            return _Rating(column, rating, rating / kilowatts)
    return None


def _factors(reading: SeriesReader, column: SeriesColumn, unit: Unit | None, full_load: float) -> Array:
    numbers, cell_units = reading.values[column]
    scales = np.full(len(numbers), 1.0 / full_load)
    units: list[tuple[Unit | None, slice | list[int]]] = [(unit, slice(None))]
    units += [(parse_unit(text), rows) for text, rows in cell_units.items()]
    for stated, rows in units:
        if stated and stated.dimension:
            raise InputError(
                f"{quoted(column.name)} is in {stated.text}, not a capacity factor; divide it by the rated "
                "power, or choose the columns to read with FILE#COLUMN",
                reading.table.header_place(column),
            )
        if stated:
            scales[rows] = stated.factor
    factors: Array = numbers * scales
    outside = np.flatnonzero((factors < -_ROUNDING) | (factors > 1 + _ROUNDING))
    if len(outside):
        remedy = "check the rating above the table"
        if full_load == 1:
            remedy = 'divide by the rated power, add "[%]" to the header, or choose columns with FILE#COLUMN'
        raise InputError(
            f"{column.name} has {plural(len(outside), 'capacity factor')} outside 0 to 1, the first being "
            f"{brief(factors[outside[0]])}; {remedy}",
            reading.table.cell_place(outside[0], column),
        )
    return np.clip(factors, 0.0, 1.0)


def _demand(reading: SeriesReader, column: SeriesColumn, unit: Unit | None) -> tuple[Array, Unit | None]:
    numbers, cell_units = reading.values[column]
    units = {parse_unit(text) for text in cell_units} | ({unit} if unit and unit.text else set())
    if len(units) > 1 or any(found.dimension != parse_unit("kg/h").dimension for found in units):
        raise InputError(
            f"the demand is in {' and '.join(sorted(found.text for found in units))}; "
            'give it as one mass flow, as in "demand [kg/h]"',
            reading.table.header_place(column),
        )
    if len(negative := np.flatnonzero(numbers < 0)):
        raise InputError(
            f"the demand {brief(numbers[negative[0]])} is negative; use 0 or more",
            reading.table.cell_place(negative[0], column),
        )
    return numbers, units.pop() if units else None


def _check_together(found: list[Series], log: Log) -> None:
    names = [key(series.name) or series.name for series in found]
    for position, series in enumerate(found):
        first, place = found[0], Place(series.file)
        if names[position] in names[:position]:
            raise InputError(
                f"two profiles are named {quoted(series.name)}; name one with NAME=FILE#COLUMN", place
            )
        if (len(series.values), series.step) != (len(first.values), first.step):
            raise InputError(
                f"{series.name} has {_extent(series)}, but {first.name} in {first.file} has "
                f"{_extent(first)}; use profiles of equal length and step",
                place,
            )
    starts = [(series, float(series.start.astype(int))) for series in found if series.start is not None]
    for series, start in starts[1:]:
        first, first_start = starts[0]
        if abs(start - first_start) >= series.step * HOUR:
            log.warn(
                f"The profiles start at {spell_time(start)}, those of {first.file} at "
                f"{spell_time(first_start)}; they are paired row by row, though the hours differ.",
                Place(series.file),
            )


def _extent(series: Series) -> str:
    return f"{plural(len(series.values), 'value')} of {spell_step(series.step * HOUR)}"
