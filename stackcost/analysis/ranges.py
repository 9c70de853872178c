"""From uniform numbers to the values of many inputs. Those that have one distribution are drawn together."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from stackcost.analysis import distributions
from stackcost.model.inputs import Parameter
from stackcost.problems import InputError
from stackcost.units.numbers import Array

_VALUES_AT_ONCE = 32_768  # which stay near the processor


class Ranges:
    """``names`` are those of the rows of uniform numbers. ``own`` has distributions that are no range."""

    def __init__(
        self,
        parameters: Sequence[Parameter],
        names: Sequence[str],
        own: Mapping[str, Callable[[Array], Array]],
    ) -> None:
        rows, groups = {name: row for row, name in enumerate(names)}, dict[tuple[str, bool], list[int]]()
        self._rows = np.array([rows[parameter.name] for parameter in parameters], np.intp)
        self._is_in_order = np.array_equal(self._rows, np.arange(len(parameters)))
        self._own = {turn: own[p.name] for turn, p in enumerate(parameters) if p.name in own}
        for turn, (_, field, value, _) in enumerate(parameters):
            if value and turn not in self._own:
                groups.setdefault((value.distribution, field.whole), []).append(turn)
        self._groups = [
            (*kind, np.array(turns), np.array([_figures(parameters[turn]) for turn in turns]).T[..., None])
            for kind, turns in groups.items()
        ]

    def values(self, uniform: Array) -> Array:
        """A row for each parameter, in the unit of its value. It may overwrite the uniform numbers."""
        values = uniform[: len(self._rows)] if self._is_in_order else uniform[self._rows]
        size = max(1, _VALUES_AT_ONCE // uniform.shape[1])
        for turn, distribution in self._own.items():
            values[turn] = distribution(values[turn])
        for name, is_whole, turns, figures in self._groups:
            for block in (slice(start, start + size) for start in range(0, len(turns), size)):
                low, mode, high, least, most, least_whole = figures[:, block]
                rows = turns[block] if size > 1 else slice(turns[block.start], turns[block.start] + 1)
                drawn = _drawn(name, values[rows], low, mode, high, least, most)
                values[rows] = np.maximum(np.round(drawn), least_whole) if is_whole else drawn
        return values


def _figures(parameter: Parameter) -> list[float]:
    """Its low, usual and high value, the least and most that can be, and the least whole number."""
    name, field, value, _ = parameter
    assert value is not None
    assert value.low is not None
    assert value.high is not None
    if value.distribution == "lognormal" and value.low <= 0:
        raise InputError(f"{name} is lognormal, so its low value must be more than 0", value.place)
    least, most = field.limits_in(value.unit)
    return [value.low, float(value.number), value.high, least, most, np.floor(least) + field.limits.open_low]


def _drawn(
    name: str, uniform: Array, low: Array, mode: Array, high: Array, least: Array, most: Array
) -> Array:
    if name == "uniform":
        return low + (high - low) * uniform
    if name == "pert":
        return distributions.pert(uniform, low, mode, high)
    if name == "normal":
        return distributions.normal(uniform, low, high, least, most)
    if name == "lognormal":
        return distributions.lognormal(uniform, low, high, most)
    return distributions.triangular(uniform, low, mode, high)
