"""Figures that cannot be changed, and still pass for the dicts, lists and tuples that programs expect."""

from __future__ import annotations

from dataclasses import FrozenInstanceError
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
        """A copy with these of its further figures."""
        copy: Self = type(self)(*self)  # type: ignore[misc]
        vars(copy).update(vars(self), **figures)
        return copy

    def _asdict(self) -> dict[str, Any]:
        own: dict[str, Any] = super()._asdict()  # type: ignore[misc]
        return own | {name: getattr(self, name) for name in type(self).__annotations__}

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"cannot assign to field {name!r}")

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"cannot delete field {name!r}")


def frozen(value: Any) -> Any:
    """The value with each dict, list and array in it read-only. What is frozen already stays itself."""
    if type(value) in _PLAIN or isinstance(value, FrozenDict | FrozenList):
        return value
    if isinstance(value, tuple):
        return _frozen_tuple(value)
    if isinstance(value, dict):
        return FrozenDict((name, frozen(item)) for name, item in value.items())
    if isinstance(value, list):
        return FrozenList(map(frozen, value))
    if isinstance(value, np.ndarray) and value.flags.writeable:
        value = value.view()
        value.flags.writeable = False
    return value


def _frozen_tuple(value: Any) -> Any:
    more = getattr(value, "__dict__", {})
    more.update({name: frozen(item) for name, item in more.items() if type(item) not in _PLAIN})
    if _PLAIN.issuperset(map(type, value)):
        return value
    items = list(map(frozen, value))
    if all(new is old for new, old in zip(items, value, strict=True)):
        return value
    copy = tuple.__new__(type(value), items)
    if more:
        vars(copy).update(more)
    return copy
