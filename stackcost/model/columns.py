"""Columns of a table, and the three joins between tables: take by a key, sum by a key, and pick the best.

An equation that is called with columns gives a column, which holds its values and remembers its operands.
So a change in some cells can be followed to just the rows that depend on them, as `following` does.
A number that is missing is NaN.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

Figure: TypeAlias = Any  # a column, or a number or word that holds for all its rows
Values: TypeAlias = NDArray[Any]
# Rows of a table, in rising order. Those of a variant are counted on from the variant before.
Positions: TypeAlias = NDArray[np.intp]
Reader: TypeAlias = Callable[[dict["Column", Values]], Values]  # from the values of the moved columns

# The numbers that change nothing, as the first and as the second operand.
NEUTRAL = {"add": (0, 0), "subtract": (None, 0), "multiply": (1, 1), "divide": (None, 1)}
_ROUNDING = 1e-13  # of a sum


class Trace(Protocol):
    """One change on its way through the columns. Values have a row for each position, and a column a case."""

    changes_words: bool  # or only numbers that are there
    values: dict[Column, Values]  # of the columns that have moved

    def moved(self, figure: Figure, rows: Rows | None = None) -> Positions | None:
        """Where it has changed, if anywhere. One figure for all ``rows`` changes in all of them."""

    def before(self, figure: Figure, positions: Positions) -> Values:
        """Its values without the change."""

    def is_fixed(self, figure: Figure) -> bool:
        """Whether it has one value for each row, in every case and variant."""

    def reader(self, figure: Figure, positions: Positions, rows: Rows | None = None) -> Reader:
        """What gives its values with the change."""

    def allow(self, count: int) -> None:
        """Give up if following so many rows at once would take too much memory."""


class Step(NamedTuple):
    """The rows of a column that a change reaches, and what computes them."""

    positions: Positions
    compute: Reader


class Rows:
    """A table."""

    def __init__(self, size: int) -> None:
        self.size = size

    def column(self, values: Any) -> Figure:
        """An input, with a value for each row or one for all."""
        values = np.asarray(values)
        return Column(self, values, (), values.dtype.kind != "f")

    def total(self, column: Figure) -> Figure:
        return self._to_one.sum(column)

    @cached_property
    def _to_one(self) -> Key:
        return Key(self, ONE, np.zeros(self.size, np.intp))


ONE = Rows(1)  # the table of what holds for a whole design


class Column(NDArrayOperatorsMixin):
    """``value`` has a value for each row, or one for all. A steady column is the same in every case."""

    __hash__ = object.__hash__

    def __init__(self, rows: Rows, value: Values, operands: Sequence[Figure], is_steady: bool) -> None:
        self.rows, self.value, self.operands, self.is_steady = rows, value, operands, is_steady

    @property
    def values(self) -> Values:
        return self.value if self.value.ndim else np.full(self.rows.size, self.value)

    def follow(self, trace: Trace) -> Step | None:
        """An input follows nothing."""
        return None

    def __bool__(self) -> bool:
        raise TypeError("a column cannot follow Python's if; use if_known, first_known or select")

    def __getitem__(self, nothing: tuple[()]) -> Column:
        """Equations turn numpy's result for one case back into a number with ``[()]``."""
        return self

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        return NotImplemented if method != "__call__" or options else Equation(ufunc, operands)

    def __array_function__(self, function: Any, types: Any, operands: Sequence[Any], options: Any) -> Any:
        return _Choice(function, operands) if function is np.where else NotImplemented


class Equation(Column):
    """A function of other columns, row by row."""

    def __init__(self, function: Callable[..., Any], operands: Sequence[Figure]) -> None:
        rows, is_steady, values = ONE, True, list(operands)
        for turn, operand in enumerate(operands):
            if isinstance(operand, Column):
                rows, is_steady = (
                    rows if operand.rows is ONE else operand.rows,
                    is_steady and operand.is_steady,
                )
                values[turn] = operand.value
        with np.errstate(all="ignore"):
            super().__init__(rows, np.asarray(function(*values)), operands, is_steady)
        self.function = function

    def follow(self, trace: Trace) -> Step | None:
        by_zero = self.function is np.multiply and not trace.changes_words
        if by_zero and any(not np.any(_value(each)) and trace.is_fixed(each) for each in self.operands):
            return None
        if (positions := _union([trace.moved(each, self.rows) for each in self.operands])) is None:
            return None
        fixed = [turn for turn, each in enumerate(self.operands) if trace.is_fixed(each)]
        for turn in fixed:  # what is missing stays so, and a product with zero stays zero
            if (values := trace.before(self.operands[turn], positions)).dtype.kind == "f":
                moves = ~np.isnan(values) & ((values != 0) | (not by_zero))
                positions = positions if moves.all() else positions[np.resize(moves, len(positions))]
        readers = [trace.reader(each, positions, self.rows) for each in self.operands]
        for turn, neutral in enumerate(NEUTRAL.get(self.function.__name__, ())):
            if turn in fixed and np.all(trace.before(self.operands[turn], positions) == neutral):
                return Step(positions, readers[1 - turn])
        return Step(positions, lambda values: self.function(*(read(values) for read in readers)))


class _Choice(Equation):
    """numpy's ``where``. A change in the way that a row does not take stops here."""

    def follow(self, trace: Trace) -> Step | None:
        condition, *ways = self.operands
        if not (trace.is_fixed(condition) or condition.is_steady):
            moved = _union([trace.moved(each, self.rows) for each in self.operands])
            if moved is None:
                return None
            readers = [trace.reader(each, moved, self.rows) for each in self.operands]
            return Step(moved, lambda values: np.where(*(read(values) for read in readers)))
        holds, reached = (
            np.broadcast_to(_value(condition), self.rows.size),
            [trace.moved(condition, self.rows)],
        )
        for way, taken in zip(ways, (holds, ~holds), strict=True):
            if taken.any() and (moved := trace.moved(way, self.rows)) is not None:
                reached.append(moved[taken[moved % self.rows.size]])
        if (positions := _union(reached)) is None:
            return None
        first = np.resize(trace.reader(condition, positions, self.rows)(trace.values), len(positions))
        if first.all() or not first.any():
            return Step(positions, trace.reader(ways[not first[0]], positions, self.rows))
        if_so = trace.reader(ways[0], positions[first], self.rows)
        if_not = trace.reader(ways[1], positions[~first], self.rows)
        return Step(positions, lambda values: merged(first, if_so(values), if_not(values)))


class _IsKnown(Column):
    def __init__(self, column: Column) -> None:
        super().__init__(column.rows, ~np.isnan(column.value), (column,), True)

    def follow(self, trace: Trace) -> Step | None:
        if (positions := trace.moved(self.operands[0])) is None:
            return None
        read = trace.reader(self.operands[0], positions)
        return Step(positions, lambda values: ~np.isnan(read(values)[:, :1]))


def is_known(column: Figure) -> Figure:
    """Whether each row has a number. That is the same in every case."""
    return _IsKnown(column)


def where(condition: Figure, if_so: Figure, if_not: Figure) -> Figure:
    return _Choice(np.where, (condition, if_so, if_not))


def rows_where(condition: Figure) -> list[int]:
    return np.flatnonzero(condition.values).tolist()


class Key:
    """For each of some ``rows``, the position of the row that it names in the table ``to``, or -1."""

    def __init__(self, rows: Rows, to: Rows, positions: Sequence[int] | Positions) -> None:
        self.rows, self.to, self.positions = rows, to, np.asarray(positions, np.intp)

    def take(self, column: Figure, otherwise: Any = np.nan) -> Figure:
        """For each row, the value of the row that it names."""
        return _Taken(self, column, otherwise)

    def sum(self, column: Figure) -> Figure:
        """For each row of the other table, the sum over the rows that name it."""
        return _Sum(self, column if column.value.dtype.kind == "f" else where(column, 1.0, 0.0))

    def any(self, condition: Figure) -> Figure:
        """For each row of the other table, whether the condition holds for a row that names it."""
        return self.sum(condition) > 0

    def pick(self, score: Figure) -> Pick:
        """For each row of the other table, the row with the highest score. The first wins a tie."""
        return Pick(self, score)

    def down(self, equation: Callable[[Any, Any], Any], column: Figure, neutral: Any) -> Figure:
        """In a tree, a column combined from the top down to each row, such as a product of yields."""
        for hop in self._hops:
            column = equation(hop.take(column, neutral), column)
        return column

    def up(self, column: Figure, passes: Figure) -> Figure:
        """In a tree, a column summed over each row and all beneath it, as far as each ``passes`` it up."""
        for hop in self._hops:
            column, passes = column + hop.sum(where(passes, column, 0.0)), passes & hop.take(passes, False)
        return column

    @cached_property
    def _hops(self) -> list[Key]:
        """The keys to the rows 1, 2, 4 and so on levels up, so that 100 levels take seven rounds."""
        hops, positions = [], self.positions
        while (positions >= 0).any():
            hops.append(Key(self.rows, self.to, positions))
            positions = np.append(positions, -1)[positions]
        return hops

    @cached_property
    def counts(self) -> Positions:
        """For each row of the other table, how many rows name it."""
        return np.bincount(self.positions + 1, minlength=self.to.size + 1)[1:]

    @cached_property
    def _grouped(self) -> tuple[Positions, Positions]:
        order = np.argsort(self.positions, kind="stable")
        return order[len(order) - self.counts.sum() :], np.cumsum(self.counts) - self.counts

    def named_by(self, positions: Positions) -> Positions:
        """What each of these rows names, in the same variant."""
        variants, rows = np.divmod(positions, self.rows.size)
        return np.where(self.positions[rows] < 0, -1, variants * self.to.size + self.positions[rows])

    def naming(self, named: Positions, trace: Trace | None = None) -> tuple[Positions, Positions]:
        """The rows that name each of these rows of the other table in turn, and how many each has."""
        variants, rows = np.divmod(named, self.to.size or 1)
        (order, starts), counts = self._grouped, self.counts[rows]
        if trace:
            trace.allow(int(counts.sum()))
        within = np.repeat(starts[rows] - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
        return np.repeat(variants, counts) * self.rows.size + order[within], counts


class _Taken(Column):
    def __init__(self, key: Key, column: Column, otherwise: Any) -> None:
        value = np.concatenate((column.values, (otherwise,)))[key.positions]
        super().__init__(key.rows, value, (column,), column.is_steady)
        self.key = key

    def follow(self, trace: Trace) -> Step | None:
        if (moved := trace.moved(self.operands[0])) is None:
            return None
        positions = np.sort(self.key.naming(moved, trace)[0])
        return Step(positions, trace.reader(self.operands[0], self.key.named_by(positions)))


class _Sum(Column):
    def __init__(self, key: Key, column: Column) -> None:
        value = np.bincount(key.positions + 1, column.values, key.to.size + 1)[1:].astype(float)
        super().__init__(key.to, value.reshape(()) if key.to is ONE else value, (column,), column.is_steady)
        self.key = key

    def follow(self, trace: Trace) -> Step | None:
        if (moved := trace.moved(self.operands[0])) is None:
            return None
        named = self.key.named_by(moved)
        order = np.argsort(named, kind="stable")[np.count_nonzero(named < 0) :]
        positions, starts = np.unique(named[order], return_index=True)
        if not len(positions):
            return None
        add, read = _adder(starts, len(order)), trace.reader(self.operands[0], moved[order])
        whole, old = trace.before(self, positions), trace.before(self.operands[0], moved[order])
        rest = whole - add(np.broadcast_to(old, (len(order), old.shape[1])))
        rest = np.where(np.abs(rest) <= _ROUNDING * np.abs(whole), 0.0, rest)
        if rest.any():
            return Step(positions, lambda values: add(read(values)) + rest)
        return Step(positions, lambda values: add(read(values)))


def _adder(starts: Positions, size: int) -> Callable[[Values], Values]:
    """What sums each run of rows, from one of these starts to the next."""
    if len(starts) == size:
        return lambda values: values
    if len(starts) == 1:
        return lambda values: values.sum(axis=0, keepdims=True)
    lengths = np.diff(starts, append=size)
    runs = [np.flatnonzero(lengths == length) for length in np.unique(lengths)]
    members = [starts[each] + np.arange(lengths[each[0]])[:, None] for each in runs]

    def add(values: Values) -> Values:
        """The runs of one length together, which is several times as fast as ``add.reduceat``."""
        sums = np.empty((len(starts), values.shape[1]))
        for each, rows in zip(runs, members, strict=True):
            sums[each] = values.take(rows, axis=0).sum(axis=0)
        return sums

    return add


class Pick(Column):
    """Whether each row is the best of those that name the same. One with no score is never picked."""

    def __init__(self, key: Key, score: Column) -> None:
        rows, counts = key.naming(np.flatnonzero(key.counts))
        is_best = np.zeros(key.rows.size, bool)
        is_best[rows] = _is_best(score.values[rows, None], counts)[:, 0] if len(rows) else False
        super().__init__(key.rows, is_best, (score,), score.is_steady)
        self.key, self._is_found = key, key.any(is_known(score))

    def of(self, column: Figure) -> Figure:
        """For each row of the other table, the value of its best row. It is missing if there is none."""
        return where(self._is_found, self.key.sum(where(self, column, 0.0)), np.nan)

    @cached_property
    def best_rows(self) -> dict[int, int]:
        """By each row of the other table that has one."""
        rows = np.flatnonzero(self.value)
        return dict(zip(self.key.positions[rows].tolist(), rows.tolist(), strict=True))

    def follow(self, trace: Trace) -> Step | None:
        if (moved := trace.moved(self.operands[0])) is None:
            return None
        named = np.unique(self.key.named_by(moved))
        has_rivals = trace.changes_words | (self.key.counts[named % self.key.to.size] > 1)
        rows, counts = self.key.naming(named[(named >= 0) & has_rivals], trace)
        read, order = trace.reader(self.operands[0], rows), np.argsort(rows)
        return Step(rows[order], lambda values: _is_best(read(values), counts)[order])


def _is_best(scores: Values, counts: Positions) -> Values:
    """Whether each score is the first of the highest, in runs of these lengths."""
    starts, turns = np.cumsum(counts) - counts, np.arange(counts.sum())[:, None]
    is_highest = scores == np.repeat(np.fmax.reduceat(scores, starts), counts, axis=0)
    first = np.minimum.reduceat(np.where(is_highest, turns, len(turns)), starts)
    is_first: Values = turns == np.repeat(first, counts, axis=0)
    return is_first


def merged(is_first: Values, first: Values, second: Values) -> Values:
    """The rows of two arrays in one, in the order that the flags give."""
    both = np.empty((len(is_first), max(first.shape[1], second.shape[1])), np.result_type(first, second))
    both[is_first], both[~is_first] = first, second
    return both


def _value(figure: Figure) -> Any:
    return figure.value if isinstance(figure, Column) else figure


def _union(each: Sequence[Positions | None]) -> Positions | None:
    found = [positions for positions in each if positions is not None and len(positions)]
    if all(positions is found[0] or np.array_equal(positions, found[0]) for positions in found[1:]):
        return found[0] if found else None
    joined = np.sort(np.concatenate(found), kind="stable")
    return np.compress(np.append(True, joined[1:] != joined[:-1]), joined)
