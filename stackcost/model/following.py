"""A change in some inputs, followed through the columns to just the rows that depend on it.

`Cases` change the same cells together, as a sweep or a sample does. `Variants` each change cells of their
own, as the bars of a tornado do. Either way the time grows with the rows that are reached, and no more.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from stackcost.model.columns import ONE, Column, Figure, Positions, Reader, Rows, Values, merged
from stackcost.units.numbers import Array, Number

_VALUES_AT_ONCE = 100_000  # in one column, so that a block of cases stays near the processor
_LEAST_BLOCK = 128  # cases; fewer make each operation on a row too short to be fast
_MOST_REACHED = 1_000_000  # values in one column, of several variants together


class Moved(NamedTuple):
    """The rows of a column that have changed, with their values in each case or in all."""

    positions: Positions
    values: Values


Changed: TypeAlias = Mapping[Column, Moved]  # by each input that has changed


def joined(first: Changed, second: Changed) -> Changed:
    """The changes of both, which are to different cells."""
    both = {**first, **second}
    for column in (column for column in first if column in second):
        order = np.argsort(positions := np.append(first[column].positions, second[column].positions))
        is_first = order < len(first[column].positions)
        both[column] = Moved(positions[order], merged(is_first, first[column].values, second[column].values))
    return both


class _TooManyRows(Exception):
    pass


class _Trace:
    """The `Trace` of `columns`. One of variants may lie on one of cases, and drops what has not changed."""

    def __init__(
        self, inputs: Changed, variants: int = 0, under: _Trace | None = None, width: int = 1
    ) -> None:
        self._inputs, self._variants, self._under, self._width = inputs, variants, under, width
        self.changes_words = variants > 0
        self.values: dict[Column, Values] = {}
        self.steps: list[tuple[Column, Reader]] = []
        self._positions: dict[Column, Positions | None] = {}

    def moved(self, figure: Figure, rows: Rows | None = None) -> Positions | None:
        if not isinstance(figure, Column):
            return None
        if figure not in self._positions:
            self._positions[figure] = (
                None if figure.is_steady and not self._variants else self._follow(figure)
            )
        positions = self._positions[figure]
        if positions is None or rows is None or rows is figure.rows:
            return positions
        self.allow(len(positions) * rows.size)
        return (positions[:, None] * rows.size + np.arange(rows.size)).ravel()

    def _follow(self, column: Column) -> Positions | None:
        if column in self._inputs:
            positions, values = self._inputs[column]
        elif (step := column.follow(self)) is None or not len(step.positions):
            return None
        else:
            positions, values = step.positions, _for_each_row(step.compute(self.values), len(step.positions))
            self.steps.append((column, step.compute))
        if self._variants:
            before = self.before(column, positions)
            differs = ((values != before) & ((values == values) | (before == before))).any(axis=1)
            positions, values = (
                (positions, values) if differs.all() else (positions[differs], values[differs])
            )
        self.values[column] = values
        return positions if len(positions) else None

    def before(self, figure: Figure, positions: Positions) -> Values:
        if not isinstance(figure, Column):
            return np.reshape(figure, (1, 1))
        if self._under and self._under.moved(figure) is not None:
            return self._under.reader(figure, positions % figure.rows.size)(self._under.values)
        value = figure.value
        return value[positions % len(value), None] if value.ndim else value.reshape(1, 1)

    def is_fixed(self, figure: Figure) -> bool:
        return self.moved(figure) is None and not (self._under and self._under.moved(figure) is not None)

    def reader(self, figure: Figure, positions: Positions, rows: Rows | None = None) -> Reader:
        if not len(positions) or (moved := self.moved(figure)) is None:
            unchanged = self.before(figure, positions)
            return lambda values: unchanged
        if rows is not None and rows is not figure.rows:
            positions = positions // rows.size if self._variants else moved
        if positions is moved or np.array_equal(positions, moved):
            return lambda values: values[figure]
        places = np.minimum(np.searchsorted(moved, positions), len(moved) - 1)
        is_moved = moved[places] == positions
        if is_moved.all():
            return lambda values: values[figure].take(places, axis=0)
        read, others = self.reader(figure, positions[is_moved]), self.before(figure, positions[~is_moved])
        return lambda values: merged(is_moved, read(values), others)

    def allow(self, count: int) -> None:
        if self._variants > 1 and count * self._width > _MOST_REACHED:
            raise _TooManyRows

    def results(self, columns: Sequence[Column]) -> list[Moved | None]:
        with np.errstate(all="ignore"):
            reached = list(map(self.moved, columns))
        pairs = zip(columns, reached, strict=True)
        return [None if positions is None else Moved(positions, self.values[c]) for c, positions in pairs]


def _for_each_row(values: Values, rows: int) -> Values:
    return values if len(values) == rows else np.broadcast_to(values, (rows, values.shape[1]))


def _in_cases(inputs: Changed, cases: slice) -> dict[Column, Moved]:
    return {
        column: moved if moved.values.shape[1] == 1 else Moved(moved.positions, moved.values[:, cases])
        for column, moved in inputs.items()
    }


class _Plan:
    """The steps from some inputs to some columns. They are found once, and run for each block of cases."""

    def __init__(self, inputs: Changed, columns: Sequence[Column]) -> None:
        trace = _Trace(_in_cases(inputs, slice(1)))
        self.first_case, self._columns = trace.results(columns), columns
        last_use = {
            each: column for column, _ in trace.steps for each in column.operands if each in trace.values
        }
        done_with: dict[Column, list[Column]] = {}
        for each in last_use.keys() - set(columns):
            done_with.setdefault(last_use[each], []).append(each)
        self._steps = [(c, compute, len(trace.values[c]), done_with.get(c, ())) for c, compute in trace.steps]
        self._block = max(_LEAST_BLOCK, _VALUES_AT_ONCE // max(map(len, trace.values.values()), default=1))

    def run(self, inputs: Changed, count: int) -> list[Moved | None]:
        found = [
            each and Moved(each.positions, np.empty((len(each.positions), count), each.values.dtype))
            for each in self.first_case
        ]
        for start in range(0, count, self._block):
            block = slice(start, start + self._block)
            values = {column: moved.values for column, moved in _in_cases(inputs, block).items()}
            with np.errstate(all="ignore"):
                for column, compute, rows, done_with in self._steps:
                    values[column] = _for_each_row(compute(values), rows)
                    for each in done_with:
                        del values[each]
            for column, moved in zip(self._columns, found, strict=True):
                if moved:
                    moved.values[:, block] = values[column]
        return found


Plans: TypeAlias = dict[tuple[Column, ...], _Plan]


class Cases:
    """The columns with some inputs changed, in ``count`` cases. With a count of None they are plain numbers.

    Callers that change the same cells again and again may share their ``plans``.
    """

    def __init__(self, inputs: Changed, count: int | None = None, plans: Plans | None = None) -> None:
        self.inputs, self.count, self._plans = inputs, count, {} if plans is None else plans
        self._known: dict[Column, Moved | None] = {}
        self.read: dict[Column, None] = {}  # all that have been asked for

    def moved(self, *columns: Figure) -> list[Moved | None]:
        """Columns that are asked for together share the work."""
        self.read |= dict.fromkeys(columns)
        if self.inputs and (wanted := tuple(column for column in columns if column not in self._known)):
            self._known.update(zip(wanted, self._follow(wanted), strict=True))
        return [self._known.get(column) for column in columns]

    def _follow(self, columns: tuple[Column, ...]) -> list[Moved | None]:
        if columns not in self._plans:
            self._plans[columns] = _Plan(self.inputs, columns)
            if self.count is None:
                return self._plans[columns].first_case
        return self._plans[columns].run(self.inputs, self.count or 1)

    def figures(self, *columns: Figure) -> list[Number]:
        """Those of columns that hold for the whole design."""
        return [values[0] for values in self.by_rows(*columns)]

    def by_row(self, column: Figure) -> list[Any]:
        """A row that the change reaches has an array of cases, and the others a number."""
        values = column.values.tolist()
        for moved in filter(None, self.moved(column)):
            changed = moved.values[:, 0].tolist() if self.count is None else moved.values
            for position, value in zip(moved.positions.tolist(), changed, strict=True):
                values[position] = value
        return list(values)

    def by_rows(self, *columns: Figure) -> list[list[Any]]:
        self.moved(*columns)
        return list(map(self.by_row, columns))

    def at_fault(self, condition: Figure, row: int) -> Any:
        """For each case, whether the condition holds for this row."""
        return self.by_row(condition)[row]

    def rows_where(self, condition: Figure) -> list[int]:
        """The rows for which it holds in any case."""
        holds = condition.values.copy()
        for moved in filter(None, self.moved(condition)):
            holds[moved.positions[moved.values.any(axis=1)] % len(holds)] = True
        return np.flatnonzero(holds).tolist()

    def in_variants(self, inputs: Changed, variants: int, columns: Sequence[Figure]) -> list[Array]:
        """Figures of the whole design, with a row for each variant and a column for each of these cases."""
        count, rows = self.count or 1, max((column.rows.size for column in inputs), default=1)
        found, size = [np.empty((variants, count)) for _ in columns], max(1, _VALUES_AT_ONCE // rows)
        for block in (slice(start, start + size) for start in range(0, count, size)):
            under = _Trace(_in_cases(self.inputs, block)) if self.inputs else None
            reached = _in_halves(inputs, variants, columns, under, min(size, count))
            for figures, column, moved in zip(found, columns, reached, strict=True):
                figures[:, block] = _Trace({}, variants, under).before(column, np.zeros(1, np.intp))
                if moved:
                    figures[moved.positions, block] = moved.values
        return found


class Variants(Cases):
    """The columns in several variants, each with its own inputs changed in ``width`` cases.

    Words may change too, and a number may come or go. The figures of one variant follow those of another.
    """

    def __init__(self, inputs: Changed, variants: int = 1, width: int = 1) -> None:
        super().__init__(inputs, None if variants * width == 1 else variants * width)
        self._shape = variants, width

    def _follow(self, columns: tuple[Column, ...]) -> list[Moved | None]:
        return _in_halves(self.inputs, self._shape[0], columns, None, self._shape[1])

    def at_fault(self, condition: Figure, row: int) -> Any:
        return True

    def figures(self, *columns: Figure) -> list[Number]:
        if self.count is None:
            return super().figures(*columns)
        found: list[Number] = []
        for column, moved in zip(columns, self.moved(*columns), strict=True):
            assert column.rows is ONE
            values = np.full(self._shape, column.value)
            if moved:
                values[moved.positions] = moved.values
            found.append(values.ravel())
        return found


def _in_halves(
    inputs: Changed, variants: int, columns: Sequence[Column], under: _Trace | None, width: int
) -> list[Moved | None]:
    """All the variants at once or, if they reach too many rows for that, each half by itself."""
    try:
        return _Trace(inputs, variants, under, width).results(columns)
    except _TooManyRows:
        half = variants // 2
    halves: tuple[dict[Column, Moved], ...] = ({}, {})
    for column, (positions, values) in inputs.items():
        middle = np.searchsorted(positions, start := half * column.rows.size)
        halves[0][column] = Moved(positions[:middle], values[:middle])
        halves[1][column] = Moved(positions[middle:] - start, values[middle:])
    firsts = _in_halves(halves[0], half, columns, under, width)
    seconds = _in_halves(halves[1], variants - half, columns, under, width)
    found: list[Moved | None] = []
    for column, first, second in zip(columns, firsts, seconds, strict=True):
        second = second and Moved(second.positions + half * column.rows.size, second.values)
        if first and second:
            is_first = np.arange(len(first.positions) + len(second.positions)) < len(first.positions)
            first = Moved(np.append(first.positions, second.positions), merged(is_first, first[1], second[1]))
        found.append(first or second)
    return found
