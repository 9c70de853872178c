"""The values that a parameter is varied over: ``"1,2,3 A/cm2"``, ``"1..4 A/cm2"`` or a list."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stackcost.files.paths import split_paths
from stackcost.model.inputs import Parameter
from stackcost.model.model import Model
from stackcost.model.overrides import entries_from
from stackcost.model.plausible import warn_if_implausible
from stackcost.problems import InputError, Place, quoted
from stackcost.tables.values import read_value
from stackcost.units.numbers import Array, split_number
from stackcost.units.unit import Measure, Unit, parse_unit

MOST_CASES = 250_000
DEFAULT_STEPS = 11
_OPTION = Place("--vary")
_OF_THE_BOOK = ("name", "based_on", "model", "currency", "price_year", "format_version")


class Axis(NamedTuple):
    """A varied parameter, under the name that was typed. It has numbers with a unit, or texts."""

    name: str
    parameter: Parameter
    values: Array | list[str]
    unit: Unit | None
    is_span: bool = False  # it was typed as 1..4, and so stands for all the values between

    @property
    def settings(self) -> list[Measure | str]:
        """Each value as a model takes it."""
        return [Measure(float(value), self.unit) if self.unit else str(value) for value in self.values]


def read_axis(model: Model, name: str, given: object, steps: int | None, decimal: str | None = None) -> Axis:
    try:
        parameter = model.parameter(name)
    except InputError as error:
        raise InputError(str(error), _OPTION) from None
    field = parameter.field
    model.warn_if_shared(name)
    if field.name in _OF_THE_BOOK:
        remedy = "run the command once for each value"
        raise InputError(f"{name} describes the book itself, and cannot be varied; {remedy}", _OPTION)
    if isinstance(given, list | tuple) and not any(
        isinstance(item, int | float | np.ndarray | list) for item in given
    ):
        given = ";".join(map(str, given)) + ";"
    try:
        if not field.units:
            texts = [str(read_value(field, text, _OPTION)) for text in _pieces(str(given), field.path)]
            return Axis(name, parameter, texts, None)
        if isinstance(given, str):
            measure = _numbers(given, steps, field.whole, decimal)
            if field.share and not measure.unit.text:
                read_value(field, float(np.max(np.abs(measure.value))), _OPTION)
        else:
            cell = entries_from({name: given}, _OPTION.file)[0].cells["value"]
            assert isinstance(cell, Measure)
            measure = Measure(np.atleast_1d(cell.value), cell.unit)
        per = parameter.value.unit.text.partition("/")[2] if parameter.value else ""
        value = read_value(field, measure, _OPTION, per=per or "pcs")
    except InputError as error:
        raise InputError(f"{name} {error}", _OPTION) from None
    for end in (np.min(value.number), np.max(value.number)):
        warn_if_implausible(name, field, value._replace(content=float(end)), model.log)
    return Axis(
        name, parameter, np.asarray(value.number), value.unit, isinstance(given, str) and ".." in given
    )


def _pieces(text: str, are_paths: bool = False) -> list[str]:
    """Values are separated by commas, or by semicolons if they hold commas themselves."""
    split = split_paths(text, ";,") if are_paths else text.split(";" if ";" in text else ",")
    pieces = [piece.strip() for piece in split if piece.strip()]
    if not pieces:
        raise InputError('has no values; write them as "NAME=1,2,3 unit" or "NAME=1..3 unit"')
    return pieces


def _numbers(text: str, steps: int | None, whole: bool, decimal: str | None) -> Measure:
    is_range = ".." in text
    pieces = text.split("..") if is_range else _pieces(text)
    if is_range and len(pieces) != 2:
        raise InputError(f'{quoted(text)} is not a range; write one as "1..4 A/cm2"')
    if any(re.match(r"\s*0\d\d(?!\d)", piece) for piece in pieces):
        raise InputError(f"{quoted(text)} has commas between thousands as well as values; write 1000,2000")
    typed = [split_number(piece, decimal if "," in piece else ".") for piece in pieces]
    numbers, unit = _in_one_unit(typed)
    if not is_range:
        return Measure(np.array(numbers), unit)
    if steps is not None and not 2 <= steps <= MOST_CASES:
        raise InputError(
            f"cannot take {steps:,} steps; --steps must be from 2 to the limit of {MOST_CASES:,}"
        )
    values = np.linspace(numbers[0], numbers[1], steps or DEFAULT_STEPS)
    return Measure(
        np.unique(np.round(values)) if whole else np.array([float(f"{v:.14g}") for v in values]), unit
    )


def _in_one_unit(typed: Sequence[tuple[float, str]]) -> tuple[list[float], Unit]:
    """A value with no unit has that of the next one that has, or of the last."""
    current = next((text for _, text in reversed(typed) if text), "")
    unit, numbers = parse_unit(current), []
    for number, text in reversed(typed):
        current = text or current
        own = parse_unit(current)
        if (own.dimension, own.money) != (unit.dimension, unit.money):
            raise InputError(f"mixes {own.label} and {unit.label}; give all values in one unit")
        numbers.append(float(own.convert(number, unit)))
    return numbers[::-1], unit
