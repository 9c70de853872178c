"""Where, along a swept parameter, a metric turns positive or ceases to be."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from stackcost.analysis.axes import Axis
from stackcost.analysis.cases import Workers, as_reported, run_arrays
from stackcost.model.model import Model
from stackcost.units.numbers import Array
from stackcost.units.unit import Measure

_POINTS, _ROUNDS = 41, 4  # each round narrows the gap fortyfold
_MOST_TURNS = 5  # of one metric


def find_turns(
    model: Model, axes: Sequence[Axis], metric: str, found: Array
) -> Iterator[tuple[str, float, bool]]:
    """Between neighbouring cases of a sweep in which one number varies, and which has ``found`` these values.

    Each turn is the parameter, its value there, and whether the metric is positive from there up.
    """
    varied = [axis for axis in axes if len(axis.values) > 1]
    if len(varied) != 1 or (unit := varied[0].unit) is None:
        return
    axis, values = varied[0], np.asarray(varied[0].values, dtype=float)
    numbers = {a.name: (float(a.values[0]), a.unit) for a in axes if a.unit}
    texts = {a.name: str(a.values[0]) for a in axes if not a.unit}

    def metric_at(points: Array) -> Array:
        cases = {name: Measure(np.full(len(points), value), own) for name, (value, own) in numbers.items()}
        return run_arrays(model, cases | {axis.name: Measure(points, unit)}, texts, Workers()).metrics[metric]

    order = [case for case in np.argsort(values) if np.isfinite(found[case])]
    is_positive = found[order] > 0
    for gap in np.flatnonzero(is_positive[1:] != is_positive[:-1])[:_MOST_TURNS]:
        low, high = values[order[gap]], values[order[gap + 1]]
        for _ in range(_ROUNDS):
            points = np.linspace(low, high, _POINTS)
            points = np.unique(points.round()) if axis.parameter.field.whole else points
            first = max(int(np.argmax((metric_at(points) > 0) == is_positive[gap + 1])), 1)
            low, high = points[first - 1], points[first]
        yield axis.name, float(as_reported(Measure(float(high), unit)).value), bool(is_positive[gap + 1])
