"""Warnings for figures that are allowed, but so far from the usual that a unit has probably slipped."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from stackcost.model.inputs import Inputs
from stackcost.problems import Kind, Log, plural, quoted
from stackcost.tables.schema import Field
from stackcost.tables.values import Value
from stackcost.units.money import PIVOT
from stackcost.units.numbers import brief
from stackcost.units.unit import Unit, parse_unit

_MOST_ROWS = 3  # that are named, of one column
# The units that one may be typed for another, and the amounts that money may be per.
_UNITS = (
    "%, nm, µm, mm, m, cm2, m2, mg/cm2, g/cm2, g/m2, g/cm3, kg/m3, mA/cm2, A/cm2, A/m2, mV, V, µV/h, mV/h, "
    "V/h, kW, MW, GW, kW/a, MW/a, GW/a, K, °C, Pa, bar, h, a, kg, t, kg/h, t/h, kWh/kg, kWh/Nm3, L/kg, "
    "m3/kg, ohm cm2, mohm cm2, %/h"
)
_PER = "kW, MW, kW/a, MW/a, kWh, MWh, g, kg, t, L, m3, cm2, m2, h, a"
# Units of a currency to the euro, to the nearest power of ten. The ranges are wide enough for that.
_PER_EURO = {
    **dict.fromkeys(("CNY", "DKK", "SEK", "NOK", "CZK", "BRL", "ZAR", "HKD", "MXN", "TRY", "TWD"), 10),
    **dict.fromkeys(("PLN", "RON", "SAR", "AED", "ILS"), 10),
    **dict.fromkeys(("JPY", "INR"), 100),
    **dict.fromkeys(("KRW", "CLP", "HUF"), 1000),
}


def warn_of_slips(inputs: Inputs, log: Log) -> None:
    """Check every parameter and every cell of a book against its field's plausible range."""
    for name, value in inputs.settings.values.items():
        warn_if_implausible(name, inputs.fields[name], value, log)
    for table, rows in inputs.tables.items():
        for name, field in ((name, field) for name, field in table.fields.items() if field.plausible):
            odd = [row for row in rows if name in row and _odd_size(field, row[name]) is not None]
            for row in odd[:_MOST_ROWS]:
                warn_if_implausible(f"{row.text(table.label.name)}.{name}", field, row[name], log)
            if more := odd[_MOST_ROWS:]:
                message = f"{name} is also unusual in {plural(len(more), 'more row')}, from here on."
                log.warn(message, more[0].place_of(name), Kind.IMPLAUSIBLE)


def warn_if_implausible(name: str, field: Field, value: Value, log: Log) -> None:
    if not field.plausible or (size := _odd_size(field, value)) is None:
        return
    typed = value._replace(content=size, low=None, high=None)
    meant = next((each for each in _other_readings(field, typed) if _odd_size(field, each) is None), None)
    remedy = f"Did you mean {quoted(meant)}?" if meant else "It is used as it stands."
    span = _span(field, value.unit)[2]
    log.warn(
        f"{name} {quoted(typed)} is outside the usual {span}; check its unit. {remedy}",
        value.place,
        Kind.IMPLAUSIBLE,
    )


def _odd_size(field: Field, value: Value) -> float | None:
    """The value, or its high end, if that is implausible. Zero is none of a thing, and so never a slip."""
    low, high, _ = _span(field, value.unit)
    number = value.number
    if isinstance(number, np.ndarray):  # a slip in the unit moves every case, the largest too
        number = float(number.flat[np.abs(number).argmax()])
    if number and not low <= (number if value.unit.offset else abs(number)) <= high:
        return number
    return value.high if value.high and value.high > high else None


@lru_cache(maxsize=1024)
def _span(field: Field, unit: Unit) -> tuple[float, float, str]:
    """The field's plausible range in this unit, and in words."""
    for span in field.plausible.split("; "):
        low, _, high, *words = span.split(" ")
        own, scale = parse_unit(" ".join(words)), _PER_EURO.get(unit.currency or PIVOT, 1)
        if (
            own.dimension == unit.dimension or not field.is_price
        ):  # else its units say the same: kW, or kW a year
            ends = [float(end) * scale for end in (low, high)]
            text = re.sub(f"{PIVOT}|money", unit.currency or PIVOT, own.text)
            in_model = (own.convert(end, field.accepted[own.dimension]) for end in ends)
            least, most = (
                float(f"{field.accepted[unit.dimension].convert(end, unit):.12g}") for end in in_model
            )
            return least, most, f"{brief(ends[0])} to {brief(ends[1])} {text}".strip()
    return -math.inf, math.inf, ""


def _other_readings(field: Field, typed: Value) -> Iterator[Value]:
    """What may have been meant, the smallest slip first."""
    unit = typed.unit
    if unit.text == "%":  # a fraction with a per cent sign
        yield typed._replace(content=100 * typed.number)
    if not unit.dimension and not field.share and unit.text != "%" and "factor" not in field.name:
        return
    currency = unit.currency or "money"
    texts = [f"{currency}/{per}" for per in _PER.split(", ")] if unit.is_money else _UNITS.split(", ")
    texts += [currency, f"k{currency}", f"M{currency}"] if unit.currency else []
    fitting = [other for other in map(parse_unit, texts) if other.dimension == unit.dimension]
    # Neighbouring prefixes are a thousandfold apart, and the likeliest slip.
    for other in sorted(fitting, key=lambda other: abs(abs(math.log10(other.factor / unit.factor)) - 3)):
        yield typed._replace(unit=other)
