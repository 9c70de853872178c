"""The formula tracer: an equation that is called with cells gives its Excel formula, and the value to store.

Arithmetic is traced as it stands. Where an input may be missing, or a choice picks the way, an equation uses
`if_known`, `first_known` and `select` in place of Python's ``if``. On numbers they do just that, with None
for what is missing. On cells they print an IF, and a missing value is an empty cell. On the columns of a
table they choose row by row.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import Any, ParamSpec

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from stackcost.model.columns import NEUTRAL, Column, Equation, is_known, where
from stackcost.units.numbers import Number

P = ParamSpec("P")

_COMPARISON, _SUM, _PRODUCT, _POWER, _ATOM = range(5)  # from the loosest binding to the tightest
# By numpy's name: the formula, how tightly it binds, and how tightly each operand must.
_SPELLINGS = {
    "add": ("{0}+{1}", _SUM, (_SUM, _SUM)),
    "subtract": ("{0}-{1}", _SUM, (_SUM, _PRODUCT)),
    "multiply": ("{0}*{1}", _PRODUCT, (_PRODUCT, _PRODUCT)),
    "divide": ("{0}/{1}", _PRODUCT, (_PRODUCT, _POWER)),
    "power": ("{0}^{1}", _POWER, (_ATOM, _ATOM)),
    "negative": ("-{0}", _COMPARISON, (_ATOM,)),  # Excel's minus binds tighter than its power, so bracket it
    "greater": ("{0}>{1}", _COMPARISON, (_SUM, _SUM)),
    "greater_equal": ("{0}>={1}", _COMPARISON, (_SUM, _SUM)),
    "less": ("{0}<{1}", _COMPARISON, (_SUM, _SUM)),
    "less_equal": ("{0}<={1}", _COMPARISON, (_SUM, _SUM)),
    "equal": ("{0}={1}", _COMPARISON, (_SUM, _SUM)),
    "log": ("LN({0})", _ATOM, ()),
    "log1p": ("LN(1+{0})", _ATOM, (_SUM,)),
    "exp": ("EXP({0})", _ATOM, ()),
    "ceil": ("ROUNDUP({0},0)", _ATOM, ()),
    "minimum": ("MIN({0},{1})", _ATOM, ()),
    "maximum": ("MAX({0},{1})", _ATOM, ()),
    "where": ("IF({0},{1},{2})", _ATOM, ()),
}
_BLANK, _IS_FILLED = '""', '<>""'


@dataclass(eq=False)
class Cell(NDArrayOperatorsMixin):
    """A reference, or a formula of other cells. ``value`` may be a whole column, with NaN where empty."""

    text: str  # of a formula, with {0}, {1} and so on for its operands
    value: Any
    operands: Sequence[Any] = ()
    binding: int = _ATOM
    needed: Sequence[int] = ()  # how tightly each operand must bind to stand without brackets
    known_if: str = ""  # of a reference that may be empty
    tests: Sequence[
        str | None
    ] = ()  # of a choice: the condition of each operand, or None for "if it is known"
    name: str = ""  # of the cell or column that holds it, by which other formulas refer to it
    conditions: list[str] | None = None  # of a named one, once they have been worked out

    def __bool__(self) -> bool:
        raise TypeError("a formula cannot follow Python's if; use if_known, first_known or select")

    def __getitem__(self, nothing: tuple[()]) -> Cell:
        """Equations turn numpy's result for one case back into a number with ``[()]``."""
        return self

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        if method != "__call__" or options:
            return NotImplemented
        for position, neutral in enumerate(NEUTRAL.get(ufunc.__name__, ())):
            if not isinstance(operands[position], Cell) and operands[position] == neutral:
                return operands[1 - position]
        return _traced(ufunc, operands, *_SPELLINGS[ufunc.__name__])

    def __array_function__(self, function: Any, types: Any, operands: Sequence[Any], options: Any) -> Any:
        if function is np.any:  # a shortcut for zeros does not hold, since any number may be typed
            return True
        if function is np.sum:
            text = "SUMPRODUCT({0})" if self.operands else "SUM({0})"
            return _traced(lambda column: np.sum(column, **options), operands, text)
        return _traced(function, operands, *_SPELLINGS[function.__name__])


def reference(text: str, value: Any, optional: bool = False, known_if: str = "") -> Any:
    """A cell to call an equation with. One that is ``optional`` may be empty."""
    return Cell(
        text, np.nan if value is None else value, known_if=text + _IS_FILLED if optional else known_if
    )


def spelled(text: str) -> Callable[[Callable[P, Number]], Callable[P, Number]]:
    """Give a function the formula that Excel has for it, with {0}, {1} and so on for its arguments."""

    def decorate(function: Callable[P, Number]) -> Callable[P, Number]:
        @wraps(function)
        def either(*operands: P.args, **options: P.kwargs) -> Any:
            if any(isinstance(operand, Column) for operand in operands):
                return Equation(function, operands)
            if Cell not in map(type, operands):
                return function(*operands, **options)
            return _traced(
                function, operands, text, _POWER if "^" in text else _ATOM, [_ATOM] * len(operands)
            )

        return either

    return decorate


def if_known(equation: Callable[..., Number], *values: Number | None) -> Number | None:
    """The equation's result, or None if one of its values is missing."""
    for value in values:
        if value is None:
            return None
    return equation(*values)


def given_with(value: Any, other: Any) -> Any:
    """The value, or None if the other is missing."""
    if type(value) is Cell or type(other) is Cell:
        return (
            None
            if value is None or other is None
            else _traced(lambda x, _: x, (value, other), "{0}", _ATOM, (_ATOM, _ATOM))
        )
    return None if other is None else value


def first_known(*values: Any) -> Any:
    """The first value that is not missing."""
    for position, value in enumerate(values):
        if type(value) is Cell:
            if not is_optional(value):
                return value
            rest = [each for each in values[position:] if each is not None]
            found = _value(rest[-1])
            for each in reversed(rest[:-1]):
                found = np.where(np.isnan(_value(each)), found, _value(each))
            return Cell("", found, rest, tests=[None] * len(rest))
        if isinstance(value, Column):
            other = first_known(*values[position + 1 :])
            return value if other is None else where(is_known(value), value, other)
        if value is not None:
            return value
    return None


def select(choice: Any, ways: Mapping[str, Any], otherwise: Any = None) -> Any:
    """The value for a choice. A way may be a function of nothing, which is called only if it is needed."""
    if isinstance(choice, Column):
        *listed, chosen = (
            _or_missing(way() if callable(way) else way) for way in (*ways.values(), otherwise)
        )
        for word, value in zip(ways, listed, strict=True):
            chosen = where(choice == word, value, chosen)
        return chosen
    if type(choice) is not Cell:
        way = ways.get(choice, otherwise)
        return way() if callable(way) else way
    values = [way() if callable(way) else way for way in (*ways.values(), otherwise)]
    chosen = [np.asarray(choice.value) == word for word in ways]
    found = np.select(chosen, [_value(value) for value in values[:-1]], _value(values[-1]))
    return Cell("", found, values, tests=[*(f'{choice.text}="{word}"' for word in ways), ""])


def formula(cell: Cell, may_be_empty: bool = True) -> str:
    """A cell's own formula. It gives "" where a value is missing, unless the caller has ruled that out."""
    name, cell.name = cell.name, ""
    text = _or_empty(cell) if may_be_empty else _text(cell)
    cell.name = name
    return text


def is_optional(cell: Cell) -> bool:
    return bool(_conditions(cell))


def _or_missing(value: Any) -> Any:
    return np.nan if value is None else value


def _value(operand: Any) -> Any:
    return operand.value if isinstance(operand, Cell) else _or_missing(operand)


def _traced(
    function: Callable[..., Any],
    operands: Sequence[Any],
    text: str,
    binding: int = _ATOM,
    needed: Sequence[int] = (),
) -> Cell:
    values = [np.asarray(_value(operand)) for operand in operands]
    with np.errstate(all="ignore"):
        found = np.asarray(function(*values), dtype=float)
    if found.shape == np.broadcast_shapes(*(value.shape for value in values)):
        found = np.where(np.isnan(sum(values)), np.nan, found)  # a comparison does not pass NaN on by itself
    return Cell(text, found, operands, binding, needed)


def _text(operand: Any, needed: int = _COMPARISON) -> str:
    """The formula of an operand that is known to be there."""
    if not isinstance(operand, Cell):
        number = f"{operand:.16g}".upper()
        return f"({number})" if operand < 0 and needed else number
    if operand.name or not operand.operands:
        return operand.name or operand.text
    if operand.tests:
        return _choice(operand, _text)
    bindings = operand.needed or [_COMPARISON] * len(operand.operands)
    text = operand.text.format(*map(_text, operand.operands, bindings))
    return f"({text})" if operand.binding < needed else text


def _or_empty(operand: Any) -> str:
    if operand is None:
        return _BLANK
    if isinstance(operand, Cell) and operand.tests and not operand.name:
        return _choice(operand, _or_empty)
    condition = _all(_conditions(operand))
    is_reference = condition == _text(operand) + _IS_FILLED and operand.name
    return f"IF({condition},{_text(operand)},{_BLANK})" if condition and not is_reference else _text(operand)


def _choice(cell: Cell, printed: Callable[[Any], str]) -> str:
    """Nested IFs. If the result is known to be there, the last way that has a value needs no test."""
    ways = [
        way
        for way in zip(cell.tests, cell.operands, strict=True)
        if way[1] is not None or printed is _or_empty
    ]
    if cell.tests == [None, None] and not isinstance(ways[1][1], Cell) and ways[1][1] == 0:
        first = _text(ways[0][1])
        if _conditions(ways[0][1]) == [first + _IS_FILLED]:
            return f"N({first})"
    text = printed(ways[-1][1])
    for test, operand in reversed(ways[:-1]):
        condition = test or _all(_conditions(operand))
        text = (
            f"IF({condition},{printed(operand) if test else _text(operand)},{text})"
            if condition
            else _text(operand)
        )
    return text


def _conditions(operand: Any) -> list[str]:
    """All that must hold for an operand to have a value."""
    if not isinstance(operand, Cell):
        return []
    if operand.name and operand.conditions is not None:
        return operand.conditions
    each = [_conditions(inner) for inner in operand.operands]
    found = [condition for conditions in each for condition in conditions]
    if operand.tests:
        ways = [way for way in zip(operand.tests, each, operand.operands, strict=True) if way[2] is not None]
        ways_open = [_all([test, *conditions] if test else conditions) for test, conditions, _ in ways]
        if operand.tests[0] is None:
            found = [] if not all(ways_open) else [any_of(ways_open)]
        elif operand.operands[-1] is None:
            found = [any_of(ways_open)]
        elif found:  # some way is always taken, so only that way's own values can be missing
            found = [_choice(operand, _or_empty) + _IS_FILLED]
    found = list(dict.fromkeys([*found, operand.known_if] if operand.known_if else found))
    if operand.name:
        found = operand.conditions = [operand.name + _IS_FILLED] if found else []
    return found


def _all(conditions: Sequence[str]) -> str:
    cells = [each.removesuffix(_IS_FILLED) for each in conditions if each.endswith(_IS_FILLED)]
    if len(cells) > 1:
        others = (each for each in conditions if not each.endswith(_IS_FILLED))
        conditions = [*others, f"COUNT({','.join(cells)})={len(cells)}"]
    return f"AND({','.join(conditions)})" if len(conditions) > 1 else "".join(conditions)


def any_of(conditions: Sequence[str]) -> str:
    return f"OR({','.join(conditions)})" if len(conditions) > 1 else conditions[0]
