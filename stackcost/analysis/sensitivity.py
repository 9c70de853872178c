"""What moves a result, and how sure it is: the tornado, with Monte Carlo and Sobol indices on request."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from stackcost.analysis.axes import Axis
from stackcost.analysis.cases import Workers, as_reported, run_each
from stackcost.analysis.draws import Draws
from stackcost.analysis.sampling import Samples, SobolIndex, monte_carlo, sobol_indices
from stackcost.model.frames import Records
from stackcost.model.inputs import Parameter
from stackcost.model.model import Drawn, Model
from stackcost.model.result import Result, context
from stackcost.problems import InputError, Kind
from stackcost.tables.values import Row
from stackcost.units.numbers import Array
from stackcost.units.unit import Measure


class Bar(NamedTuple):
    """``low`` and ``high`` are the metric with the parameter at ``low_value`` and ``high_value``."""

    parameter: str
    low: float
    high: float
    low_value: float | str
    high_value: float | str
    unit: str
    is_share: bool
    companion_low: float | None
    companion_high: float | None

    @property
    def swing(self) -> float:
        return math.inf if math.isnan(swing := abs(self.high - self.low)) else swing


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Result):
    """The tornado's bars come widest first. ``companion`` names a second metric that is shown beside them."""

    name: str
    metric: str
    unit: str
    base: float
    companion: str | None
    tornado: tuple[Bar, ...]
    samples: Samples | None
    sobol: tuple[SobolIndex, ...]
    outside: tuple[Any, ...] = ()  # for a design, as in its cost
    method: str | None = None  # by which a design is costed, unless that is varied

    @property
    def draws(self) -> Array | None:
        """The samples of the metric, if any were asked for."""
        return self.samples.draws if self.samples else None

    def _tables(self) -> dict[str, Records]:
        return super()._tables() | (self.samples.tables("samples") if self.samples else {})

    def _records(self) -> Sequence[Mapping[str, Any]]:
        return [bar._asdict() for bar in self.tornado]


def analyse(
    model: Model,
    metric: str,
    workers: Workers,
    axes: Sequence[Axis] = (),
    samples: int | None = None,
    seed: int = 0,
    sobol: bool = False,
    correlations: Sequence[Row] = (),
) -> Sensitivity:
    """``axes`` add bars for listed values, in place of any range that their parameters have."""
    base = model.base_value(metric)
    if np.isnan(base):
        raise InputError(f"{model.name} gives no {metric}; {model.needs(metric)}")
    if seed < 0:
        raise InputError(f"--seed is {seed}; it must be 0 or more")
    ranged_twice = (p for p in model.parameters() if p.value and p.value.is_uncertain)
    for parameter in (*(axis.parameter for axis in axes), *ranged_twice):
        if parameter.field.spread:
            remedy = "give it one value, with --set if you like, and run once for each"
            raise InputError(f"{parameter.name} is itself a range; {remedy}")
    uncertain, listed = model.uncertain, {axis.parameter.name for axis in axes}
    model.review([*listed, *(p.name for p in uncertain if not p.field.spread)])
    if not uncertain and not axes:
        model.log.warn(
            f"Nothing in {model.name} has a low and a high value or an uncertainty. Add them, or use --vary "
            '"NAME=low,high unit".'
            + ' One range for all guessed parts and steps is --set "assumed_uncertainty=30 %".'
            * (model.left_certain(()) is not None)
        )
    draws = Draws(model, axes, metric, workers) if samples is not None or sobol else None
    if draws and draws.held_at:
        model.log.warn(
            f"The case is {draws.held_at}, so every price stays at that end of its range, and the samples "
            "draw only the other inputs. For a band that holds the prices too, use --case mid.",
            kind=Kind.HELD_BY_CASE,
        )
    spread = (
        monte_carlo(draws, metric, base, samples, seed, correlations, workers.progress)
        if draws and samples is not None
        else None
    )
    if sobol and (correlations or model.correlations()):
        model.log.warn("Sobol indices treat the parameters as independent, and leave the correlations out.")
    companion = model.companion if model.companion != metric else None
    ranged = [p for p in uncertain if p.value and p.value.is_uncertain and p.name not in listed]
    tornado = _tornado(model, ranged, axes, metric, companion, workers)
    ranked = [*listed, *(bar.parameter for bar in tornado)]
    return Sensitivity(
        name=model.name,
        metric=metric,
        unit=model.metrics[metric],
        base=base,
        companion=companion,
        tornado=tornado,
        samples=spread,
        sobol=sobol_indices(draws, metric, ranked, samples, seed, workers.progress)
        if draws and sobol
        else (),
        **context(model.money, model.log),
    )


def _tornado(
    model: Model,
    ranged: Sequence[Parameter],
    varied: Sequence[Axis],
    metric: str,
    companion: str | None,
    workers: Workers,
) -> tuple[Bar, ...]:
    axes = [*(Axis(p.name, p, p.ends, p.value.unit) for p in ranged if p.value), *varied]
    found = {name: metrics for name, metrics in model.at_ends(ranged).items() if metric in metrics}
    rest = [axis for axis in axes if axis.name not in found]
    cases = [{axis.name: setting} for axis in rest for setting in _settings(axis)]
    metrics, failures = run_each(model, cases, workers)
    for index, reason in failures.items():
        model.log.warn(f"One end of {next(iter(cases[index]))} could not be computed: {reason}")
    bars, start = [], 0
    for axis in axes:
        if (results := found.get(axis.name)) is None:
            results = {name: values[start : start + len(axis.values)] for name, values in metrics.items()}
            start += len(axis.values)
        bars.append(_bar(axis, results[metric], results[companion] if companion else None))
        moves = (values.max() > values.min() for values in results.values())
        if len(axis.values) > 1 and not (failures or axis.parameter.idle or any(moves)):
            model.log.warn(f"{axis.name} moves no result over these values.", kind=Kind.NO_EFFECT)
    return tuple(sorted(bars, key=lambda bar: -bar.swing))


def _settings(axis: Axis) -> list[Measure | str]:
    is_spread = axis.parameter.field.spread
    return [Drawn(*each) if is_spread and isinstance(each, Measure) else each for each in axis.settings]


def _bar(axis: Axis, results: Array, beside: Array | None) -> Bar:
    # Numbers run from the least to the greatest. Texts have no order, so their results give one.
    order, settings = (np.asarray(axis.values) if axis.unit else results).tolist(), axis.settings
    known = [index for index, value in enumerate(order) if not math.isnan(value)] or range(len(order))
    ends = [min(known, key=order.__getitem__), max(known, key=order.__getitem__)]
    shown = [as_reported(end) if isinstance(end := settings[index], Measure) else end for index in ends]
    low_value, high_value = (end if isinstance(end, str) else float(end.value) for end in shown)
    low, high = (float(results[index]) for index in ends)
    low_beside, high_beside = (None if beside is None else float(beside[index]) for index in ends)
    unit = "" if isinstance(shown[0], str) else shown[0].unit.label
    is_share = axis.parameter.field.share
    return Bar(axis.name, low, high, low_value, high_value, unit, is_share, low_beside, high_beside)
