"""Monte Carlo and Sobol indices over a model's uncertain and varied inputs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from stackcost.analysis import distributions
from stackcost.analysis.draws import Draws
from stackcost.model.frames import Records
from stackcost.model.frozen import WithMoreFigures
from stackcost.model.model import Model, Progress
from stackcost.problems import InputError, Kind, Log, plural, quoted
from stackcost.tables.schema import CORRELATIONS
from stackcost.tables.values import Row
from stackcost.units.numbers import Array

MOST_SAMPLES = 20_000_000
MOST_SLOW_RUNS = 10_000  # of a model that takes no arrays
_SOBOL_BASE, _SOBOL_BASE_SLOW, _SOBOL_RUNS = 2**14, 2**6, 4_000_000
_MOST_SINGLY, _LEADING = 500, 30  # of more inputs than the first, only the second get a Sobol index each
_UNIFORM_AT_ONCE = 8_000_000
_BINS, _MOST_LEFT_OUT = 50, 5


class LeftOut(NamedTuple):
    """A part that has no range, with its share of the material cost."""

    part: str
    share: float


class _Statistics(NamedTuple):
    n: int
    seed: int
    mean: float
    std: float
    p5: float
    p50: float
    p95: float
    bin_edges: Array
    bin_shares: Array


class Samples(WithMoreFigures, _Statistics):
    """The ``n`` samples that could be computed. It unpacks to nine figures; those below are attributes."""

    p10: float
    p80: float
    p90: float
    contingency: float  # P80 less the base
    failed: int
    covered_share: float | None  # of a design's material cost, which has any range
    left_out: tuple[LeftOut, ...]  # the dearest of the rest
    covered_direct_share: float | None  # of its direct cost, which adds labour and manufacturing
    draws: Array  # the samples themselves, which the JSON leaves out

    def _asdict(self) -> dict[str, Any]:
        return {name: figure for name, figure in super()._asdict().items() if name != "draws"}

    @property
    def is_band(self) -> bool:
        """Whether anything was drawn that moves the result."""
        return bool(np.ptp(self.draws))

    def tables(self, name: str) -> dict[str, Records]:
        """Its figures and its histogram, whose arrays are bins and not cases."""
        bins = zip(self.bin_edges, self.bin_edges[1:], self.bin_shares, strict=False)
        return {
            name: [
                {
                    key: value
                    for key, value in self._asdict().items()
                    if not isinstance(value, tuple | np.ndarray)
                }
            ],
            f"{name}.histogram": [{"low": low, "high": high, "share": share} for low, high, share in bins],
        }


class SobolIndex(NamedTuple):
    """The share of the variance due to a parameter alone, and with all its interactions."""

    parameter: str
    first: float
    total: float


def monte_carlo(
    draws: Draws, metric: str, base: float, n: int, seed: int, extra: Sequence[Row], progress: Progress
) -> Samples:
    model, size = draws.model, len(draws.names)
    most = MOST_SAMPLES if model.batch > 1 else MOST_SLOW_RUNS
    if not 1 <= n <= most:
        raise InputError(f"--samples is {n:,}; it must be from 1 to the limit of {most:,}")
    linked, mixing = _copula(model, draws.names, [*model.correlations(), *extra])
    generator, values, batch = np.random.default_rng(seed), np.empty(n), _batch(draws, n)
    room = np.empty(size * min(batch, n))  # which each batch fills, since fresh memory is slow
    for start in range(0, n, batch):
        count = min(batch, n - start)
        uniform = generator.random(out=room[: size * count].reshape(size, count))
        if linked:
            uniform[linked] = distributions.correlated(uniform[linked], mixing)
        values[start : start + batch] = draws.results(uniform)
        progress(min(start + batch, n), n)
    if not np.isfinite(values.sum()):
        values, reason = values[np.isfinite(values)], draws.failure.rstrip(".")
        if not values.size:
            raise InputError(f"no sample gives a {metric}; {reason or 'narrow the ranges'}")
        model.log.warn(
            f"{plural(n - values.size, 'sample')} of {n:,} gave no {metric}, and the statistics leave them "
            f"out.{f' Some samples could not be computed: {reason}.' if reason else ''}",
            kind=Kind.INCOMPLETE,
        )
    first, p5, p10, p50, p80, p90, p95, last = np.percentile(
        np.sort(values), (0.1, 5, 10, 50, 80, 90, 95, 99.9), overwrite_input=True
    ).tolist()
    pad = max(abs(first), 1.0) * 1e-6 if last - first <= 1e-12 * abs(last) else 0.0
    counts, edges = np.histogram(values, _BINS, (first - pad, last + pad))
    mean, deviation = float(values.mean()), float(values.std())
    certain = draws.certain()
    return Samples(values.size, seed, mean, deviation, p5, p50, p95, edges, counts / values.size).having(
        p10=p10,
        p80=p80,
        p90=p90,
        contingency=p80 - base,
        failed=n - values.size,
        covered_share=certain and _rest_of(sum(share for _, share in certain.parts)),
        left_out=tuple(LeftOut(*each) for each in certain.parts[:_MOST_LEFT_OUT]) if certain else (),
        covered_direct_share=certain and _rest_of(certain.direct_share),
        draws=values,
    )


def _rest_of(share: float) -> float:
    return max(0.0, round(1 - share, 12))


def sobol_indices(
    draws: Draws, metric: str, ranked: Sequence[str], n: int | None, seed: int, progress: Progress
) -> tuple[SobolIndex, ...]:
    """Saltelli's estimator, on the power of two at or above ``n``, within the limit of runs.

    Of very many inputs, those that lead in ``ranked`` get an index each, and the others one together.
    """
    from scipy import stats

    size, groups = len(draws.names), _groups(draws.names, ranked)
    if not size:
        return ()
    is_fast = draws.batch > 1
    least, room = (_SOBOL_BASE, _SOBOL_RUNS) if is_fast else (_SOBOL_BASE_SLOW, MOST_SLOW_RUNS)
    room = max(room // (size + 2), 2**10 if is_fast else least)
    base = 2 ** min(int(np.ceil(np.log2(max(n or 0, least)))), int(np.log2(room)))
    generator = np.random.default_rng(seed)
    sequence = stats.qmc.Sobol(2 * size, rng=generator, bits=64) if size <= _MOST_SINGLY else None
    batch = min(base, 2 ** int(np.log2(_batch(draws, base))))
    found = np.empty((len(groups) + 2, base))  # at the first numbers, the second, and each mixture of them
    for start in range(0, base, batch):
        numbers = sequence.random(batch).T if sequence else generator.random((2 * size, batch))
        first, second = numbers.reshape(2, size, batch)
        for position, rows in enumerate(([], list(range(size)), *groups.values())):
            mixed = first.copy()
            mixed[rows] = second[rows]
            found[position, start : start + batch] = draws.results(mixed)
            progress(start * len(found) + (position + 1) * batch, found.size)
    if not np.all(np.isfinite(found)):
        raise InputError(f"some samples give no {metric}, so Sobol indices are undefined; narrow the ranges")
    twice = np.stack([found, found], axis=1)  # scipy cannot shape one result of one parameter
    result = stats.sobol_indices(func={"f_A": twice[0], "f_B": twice[1], "f_AB": twice[2:]}, n=base)
    firsts, totals = (
        np.reshape(each, (2, len(groups)))[0] for each in (result.first_order, result.total_order)
    )
    indices = (
        SobolIndex(name, float(f), float(t)) for name, f, t in zip(groups, firsts, totals, strict=True)
    )
    return tuple(sorted(indices, key=lambda index: -index.total))


def _batch(draws: Draws, n: int) -> int:
    return min(draws.batch, max(2, _UNIFORM_AT_ONCE // max(len(draws.names), 1))) if draws.batch > 1 else n


def _groups(names: Sequence[str], ranked: Sequence[str]) -> dict[str, list[int]]:
    """By its label, the inputs of each Sobol index."""
    alone = set(names if len(names) <= _MOST_SINGLY else ranked[:_LEADING])
    others = [row for row, name in enumerate(names) if name not in alone]
    groups = {name: [row] for row, name in enumerate(names) if name in alone}
    return groups | ({f"{len(others):,} others": others} if others else {})


def _copula(model: Model, names: Sequence[str], rows: Sequence[Row]) -> tuple[list[int], Array]:
    """The parameters that are correlated, and the matrix that mixes them."""
    log, ranks = Log(), {}
    for row in rows:
        try:
            pair = sorted(model.parameter(row.text(column)).name for column in ("first", "second"))
        except InputError as error:
            log.take(error, row.place)
            continue
        if pair[0] == pair[1]:
            log.error(
                f"{quoted(pair[0])} cannot be correlated with itself; name another parameter", row.place
            )
        elif fixed := [name for name in pair if name not in names]:
            model.log.warn(
                f"The correlation of {' and '.join(pair)} is not used: {fixed[0]} has no range here."
            )
        else:
            rank = row["correlation"].in_model_unit(CORRELATIONS.fields["correlation"])
            ranks[names.index(pair[0]), names.index(pair[1])] = float(rank)
    log.check()
    linked = sorted({index for pair in ranks for index in pair})
    pairs = [(linked.index(first), linked.index(second), rank) for (first, second), rank in ranks.items()]
    return linked, distributions.copula(len(linked), pairs) if linked else np.empty(0)
