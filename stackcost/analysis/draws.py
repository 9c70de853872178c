"""From uniform random numbers to a model's results: one number for each uncertain or varied input."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import product

import numpy as np

from stackcost.analysis.axes import Axis
from stackcost.analysis.cases import Workers, reason_of, run_arrays
from stackcost.analysis.ranges import Ranges
from stackcost.model.inputs import Parameter
from stackcost.model.model import Certain, Drawn, Model, Sampler, as_drawn
from stackcost.problems import InputError
from stackcost.units.numbers import Array

_MOST_VARIANTS = 1024


class _Variant:
    """The model with one value of each varied word or file. Its ranges are its own."""

    def __init__(
        self, model: Model | None, uncertain: list[Parameter], draws: Draws, failure: str = ""
    ) -> None:
        self.model, self.uncertain, self._draws, self.failure = model, uncertain, draws, failure

    @cached_property
    def ranges(self) -> Ranges:
        assert self.model is not None
        return Ranges(self.uncertain, self._draws.names, self.model.own_distributions())

    @cached_property
    def sampler(self) -> Sampler:
        assert self.model is not None
        return self.model.sampler(self.uncertain, self._draws.metric)


class Draws:
    """``names`` are the inputs in the order of their uniform numbers."""

    def __init__(self, model: Model, axes: Sequence[Axis], metric: str, workers: Workers) -> None:
        self.model, self.metric, self._workers = model, metric, workers
        self.failure = ""  # why the first sample that failed did so
        self._varied = {axis.parameter.name for axis in axes}
        self._varies_case = any(axis.parameter.field.name == "case" for axis in axes)
        self._words = [axis for axis in axes if axis.unit is None]
        self._numbers = [axis for axis in axes if axis.unit is not None]
        if (count := math.prod(len(axis.values) for axis in self._words)) > _MOST_VARIANTS:
            raise InputError(
                f"the choices in --vary make {count:,} combinations, and sampling takes "
                f"{_MOST_VARIANTS:,} at most; vary fewer"
            )
        self._variants = [self._variant(words) for words in product(*(axis.values for axis in self._words))]
        ranged = (parameter.name for variant in self._variants for parameter in variant.uncertain)
        self.names = list(dict.fromkeys((*ranged, *(axis.parameter.name for axis in axes))))
        self._row = {name: row for row, name in enumerate(self.names)}
        self.batch = min(each.batch for each in (model, *(v.model for v in self._variants if v.model)))

    def results(self, uniform: Array) -> Array:
        """The metric for each column of uniform numbers, which are used up. It is NaN where there is none."""
        if not self._words:
            return self._results_of(self._variants[0], uniform)
        picks = [_pick(uniform[self._row[axis.parameter.name]], len(axis.values)) for axis in self._words]
        chosen = np.ravel_multi_index(picks, [len(axis.values) for axis in self._words])
        values = np.empty(len(chosen))
        for index in np.unique(chosen):
            values[chosen == index] = self._results_of(self._variants[index], uniform[:, chosen == index])
        return values

    @property
    def held_at(self) -> str:
        """The end of their ranges at which a fixed case holds prices that would otherwise be drawn."""
        held = {} if self._varies_case else self.model.held_at_an_end()
        return next((end for name, end in held.items() if name not in self._varied), "")

    def certain(self) -> Certain | None:
        """What has no range in a design, as a mean over the variants. The dearest parts come first."""
        found = []
        for model, uncertain in ((each.model, each.uncertain) for each in self._variants):
            ranged = model.uncertain if model and self._varies_case else uncertain
            names = [*(parameter.name for parameter in ranged if not parameter.idle), *self._varied]
            found += [certain] if model and (certain := model.left_certain(names)) else []
        if not found:
            return None
        shares: dict[str, float] = {}
        for part, share in (pair for each in found for pair in each.parts):
            shares[part] = shares.get(part, 0.0) + share / len(found)
        direct = sum(each.direct_share for each in found) / len(found)
        return Certain(sorted(shares.items(), key=lambda pair: -pair[1]), direct)

    def _variant(self, words: Sequence[object]) -> _Variant:
        changes = {axis.name: str(word) for axis, word in zip(self._words, words, strict=True)}
        try:
            model = self.model.variant(changes) if changes else self.model
        except InputError as error:
            return _Variant(None, [], self, reason_of(error))
        model.batch = min(model.batch, self.model.batch)
        # The cases low, mid and high stand for the ranges of the prices.
        ranged = (p for p in model.uncertain if not (self._varies_case and p.field.is_price))
        fixed = self._varied | model.held_at_an_end().keys()
        return _Variant(model, [parameter for parameter in ranged if parameter.name not in fixed], self)

    def _results_of(self, variant: _Variant, uniform: Array) -> Array:
        model, size = variant.model, uniform.shape[1]
        if model is None:
            self.failure = self.failure or variant.failure
            return np.full(size, np.nan)
        values, changes = variant.ranges.values(uniform), {}
        for axis in self._numbers:
            assert axis.unit is not None
            changes[axis.name] = Drawn(_from_axis(axis, uniform[self._row[axis.parameter.name]]), axis.unit)
        try:
            if model.batch > 1:
                with suppress(InputError):  # the slower way below sets the failing samples apart
                    return np.broadcast_to(variant.sampler(values, changes), size)
            metrics, failures = run_arrays(
                model, {**as_drawn(variant.uncertain, values), **changes}, {}, self._workers
            )
        finally:
            self.model.log.warnings.update(model.log.warnings)
        if failures:
            self.failure = self.failure or failures[min(failures)]
        return np.broadcast_to(metrics.get(self.metric, np.nan), size)


def _pick(uniform: Array, count: int) -> np.typing.NDArray[np.intp]:
    """One of this many values, each equally likely."""
    return np.minimum((uniform * count).astype(np.intp), count - 1)


def _from_axis(axis: Axis, uniform: Array) -> Array:
    values = np.asarray(axis.values, float)
    if not axis.is_span:
        return values[_pick(uniform, len(values))]
    low, high = float(values.min()), float(values.max())
    if axis.parameter.field.whole:
        return np.asarray(low + _pick(uniform, round(high - low) + 1), float)
    return low + (high - low) * uniform
