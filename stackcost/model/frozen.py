"""Figures that cannot be changed, and still pass for the dicts, lists and tuples that programs expect."""

from __future__ import annotations

from dataclasses import FrozenInstanceError
from operator import is_
from typing import Any, NoReturn, Self

import numpy as np

_PLAIN = frozenset((float, int, bool, str, type(None), np.float64))


def _refuse(*_: object, **__: object) -> NoReturn:
    raise TypeError("a result cannot be changed; change a copy, such as that from .copy() or to_dict()")


class FrozenDict(dict[Any, Any]):
    __slots__ = ()
    __setitem__ = __delitem__ = clear = pop = popitem = setdefault = update = _refuse

    def __ior__(self, other: Any) -> Any:  # type: ignore[misc]
        return self | dict(other)

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


class FrozenList(list[Any]):
    __slots__ = ()
    __setitem__ = __delitem__ = __imul__ = append = clear = extend = insert = pop = _refuse
    remove = reverse = sort = _refuse

    def __iadd__(self, other: Any) -> Any:  # type: ignore[misc]
        return [*self, *other]

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenList, (list(self),)


class WithMoreFigures:
    """For a named tuple that has gained figures. They are attributes only, so that it unpacks as it did.

    They are those that the subclass annotates.
    """

    def having(self, **figures: Any) -> Self:
        """A copy with these of its further figures, and with all of its figures read-only."""
        copy: Self = type(self)(*map(frozen, self))  # type: ignore[call-overload]
        vars(copy).update(vars(self), **{name: frozen(figure) for name, figure in figures.items()})
        return copy

    def _asdict(self) -> dict[str, Any]:
        own: dict[str, Any] = super()._asdict()  # type: ignore[misc]
        return own | {name: getattr(self, name) for name in type(self).__annotations__}

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"cannot delete field {name!r}")


_FROZEN = (FrozenDict, FrozenList, WithMoreFigures)


def frozen(value: Any) -> Any:
    """The value with each dict, list and array in it read-only. What is frozen already stays itself."""
    if type(value) in _PLAIN or isinstance(value, _FROZEN):
        return value
    if isinstance(value, tuple):
        items = list(map(frozen, value))
        return value if all(map(is_, items, value)) else tuple.__new__(type(value), items)
    if isinstance(value, dict):
        return FrozenDict((name, frozen(item)) for name, item in value.items())
    if isinstance(value, list):
        return FrozenList(map(frozen, value))
    if isinstance(value, np.ndarray) and value.flags.writeable:
        value = value.view()
        value.flags.writeable = False
    return value
