"""A warning for each override that is accepted and yet changes nothing.

The models know the common reasons, and name them. A design tells the rest from the columns that its result
has read. Where a model cannot tell, the override is left out and the model is run again.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import TypeVar

import numpy as np

from stackcost.model.model import Model
from stackcost.model.result import Result
from stackcost.problems import InputError, Kind, Log
from stackcost.tables.books import Entry
from stackcost.tables.schema import BASIS, Field, key
from stackcost.tables.values import cell_text

M = TypeVar("M", bound=Model)
R = TypeVar("R", bound=Result)

_MOST_TRIED = 12
_MONEY = ("currency", "priceyear")  # these say what the figures are, even where that was guessed right


def checked_result(model: M, result_of: Callable[[M], R]) -> R:
    """The model's result, with a warning for each override that it does not depend on."""
    result = result_of(model)
    _warn_of_unused(
        model,
        lambda other: result_of(other).to_dict() | {"outside": None, "warnings": None},  # no figures of it
        lambda field: (
            not (model.is_slow and field and field.units)
            or _only_describes(field)
            or field.name in model.side_effects
        ),
        model.without_effect,
    )
    return replace(result, warnings=model.log.listed_warnings)


def warn_of_descriptions(model: Model) -> None:
    """For an analysis, whose other overrides may leave the base case alone and still move its cases."""
    _warn_of_unused(
        model,
        lambda other: repr((other.evaluate({}), other.ranges())),
        _only_describes,
        lambda entries: [None] * len(entries),
    )


def _only_describes(field: Field | None) -> bool:
    return field is not None and (
        field.descriptive or field is BASIS or not (field.units or field.choices or field.path)
    )


def _warn_of_unused(
    model: M,
    figures: Callable[[M], object],
    is_tried: Callable[[Field | None], bool],
    unused: Callable[[Sequence[Entry]], list[bool | None]],
) -> None:
    overrides = model.request.overrides
    is_upgraded = cell_text(model.request.reading.version) not in ("", "1")  # which acts on the reading
    taken = (*_MONEY, "formatversion") if is_upgraded else _MONEY
    candidates = (entry for entry in overrides if key(entry.name) not in taken)
    tried = list(islice((entry for entry in candidates if is_tried(_stated(model, entry)[0])), _MOST_TRIED))
    if not tried or any(np.ndim(getattr(entry.cells["value"], "value", 0)) for entry in overrides):
        return

    def outcome(left_out: Entry | None) -> tuple[M, object]:
        kept = tuple(entry for entry in overrides if entry is not left_out)
        other = model.with_request(replace(model.request, overrides=kept), Log())
        return other, (figures(other), _remarks(other))

    def is_unused_when_run(entry: Entry) -> bool:
        try:
            (other, without), stated = outcome(entry), _stated(model, entry)
            return without == whole() and (stated[0] is None or stated != _stated(other, entry))
        except InputError:  # the result needs the override
            return False

    whole = cache(lambda: outcome(None)[1])
    for entry, verdict in zip(tried, unused(tried), strict=True):
        if verdict or (verdict is None and is_unused_when_run(entry)):
            model.log.warn(f"{entry.name} changes no figure of {model.name}.", kind=Kind.NO_EFFECT)


def _remarks(model: Model) -> set[str]:
    """Its warnings, less those that only say how a name was taken."""
    return {each for each in model.log.warnings if each.kind is not Kind.SHARED_NAME}


def _stated(model: Model, entry: Entry) -> tuple[Field | None, str]:
    """The parameter that an override sets, and its value. A range or an index value is no parameter."""
    try:
        parameter = model.parameter(entry.name)
    except InputError:
        return None, ""
    return parameter.field, str(parameter.value)
