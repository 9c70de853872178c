"""The tables of cost indices and exchange rates, with any values that a user supplies."""

from __future__ import annotations

import csv
from collections.abc import Mapping
from functools import cache

from stackcost.model.inputs import Inputs, SuppliedIndices
from stackcost.problems import InputError, Kind, Log
from stackcost.tables.builtin import DATA
from stackcost.tables.values import Value
from stackcost.units.money import INDEX_BASES, PIVOT, UNDATED_YEAR, Exchange, Indices, Money

_FILES = ("cepci", "hicp", "exchange-rates")
# A book's own rates for a currency hold until its next one. In these four, the built-in rates up to 2025 fill
# the years between, and saved books rely on both rules.
_FILLED_BETWEEN = frozenset(f"{currency}_per_{PIVOT}" for currency in ("USD", "GBP", "CNY", "DKK"))
_MOST_FALL = 0.15  # of an index in a year; the largest since 2000 is CEPCI's 9 % in 2009
_MOST_RISE = 0.4  # of an index in a year; the largest since 2000 is CEPCI's 19 % in 2021
_MOST_OFF = 0.2  # of a supplied exchange rate, from the built-in one


@cache
def _built_in() -> Indices:
    """These are plain numbers, and `read_table` would add some 30 ms to every command for their 600 cells."""
    indices: dict[str, dict[int, float]] = {}
    for file in _FILES:
        text = (DATA / "prices" / "reference" / f"{file}.csv").read_text("utf-8")
        for row in csv.DictReader(text.splitlines()):
            for name, cell in row.items():
                if cell and name not in ("year", "basis", "source"):
                    indices.setdefault(name, {})[int(row["year"])] = float(cell)
    return indices


def joined(under: SuppliedIndices, over: SuppliedIndices) -> SuppliedIndices:
    """The supplied values of two books. Where both give one for a year, that of ``over`` counts."""
    return {name: {**under.get(name, {}), **over.get(name, {})} for name in (*under, *over)}


def exchange_for(inputs: Inputs, to: Money, book_currency: str | None, log: Log) -> Exchange:
    """What converts a book's figures into the results' money."""
    supplied = {
        name: {year: float(value.number) for year, value in years.items()}
        for name, years in inputs.indices.items()
    }
    indices = {**_built_in(), **{name: _table(name, own) for name, own in supplied.items()}}
    for name, years in inputs.indices.items():
        for year, value in years.items():
            if name in INDEX_BASES:
                _review_index(name, year, value, indices[name], log)
            else:
                _review_rate(name, year, value, log)
    return Exchange(to, book_currency, indices, log, inputs.text("index"), supplied)


def _table(name: str, own: Mapping[int, float]) -> dict[int, float]:
    """The supplied values of an index or a rate, with the built-in ones that still count."""
    known = _built_in().get(name, {})
    if name not in INDEX_BASES:
        last = max(min(own) - 1, UNDATED_YEAR if name in _FILLED_BETWEEN else 0)
        known = {year: rate for year, rate in known.items() if year <= last}
    return {**known, **own}


def _review_index(name: str, year: int, value: Value, table: Mapping[int, float], log: Log) -> None:
    """Refuse an index from --set that seems to be on another base, and warn of one in a book."""
    before = max((known for known in table if known < year), default=None)
    if before is None:
        return
    change = table[year] / table[before] - 1
    if -_MOST_FALL <= change <= (1 + _MOST_RISE) ** (year - before) - 1:
        return
    message = (
        f"{name}.{year} is {table[year]:g}, which is {abs(100 * change):.0f} % "
        f"{'below' if change < 0 else 'above'} the {table[before]:g} of {before}. The table is on the base "
        f"{INDEX_BASES[name]}; to put a value on that base, multiply it by {table[before]:g} and divide it "
        f"by the value of {before} in your own source"
    )
    if change < 0 and value.place.file.startswith("--"):
        raise InputError(message, value.place)
    log.warn(f"{message}.", value.place, Kind.IMPLAUSIBLE)


def _review_rate(name: str, year: int, value: Value, log: Log) -> None:
    """Warn of an exchange rate that is far from the built-in one, or that seems to be upside down."""
    table, rate = _built_in().get(name, {}), float(value.number)
    if not table:
        return
    nearest = min(table, key=lambda known: abs(known - year))
    off, off_if_inverted = (abs(each / table[nearest] - 1) for each in (rate, 1 / rate))
    if off > _MOST_OFF or off > 0.1 > 5 * off_if_inverted:
        log.warn(
            f"{name}.{year} is {rate:g}, and the ECB's mean for {nearest} is {table[nearest]:.5g}. Check "
            f"that it is the number of {name[:3]} for one {PIVOT}.",
            value.place,
            Kind.IMPLAUSIBLE,
        )
