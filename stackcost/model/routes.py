"""Whose parameter a typed name means: the design's or the study's. Every command asks here.

``stack.NAME`` is the design's and ``study.NAME`` the study's. A plain name belongs to the book that has it.
Where both have it, it belongs to the book that the command is about.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from stackcost.model.inputs import is_index_value, without_range
from stackcost.model.overrides import Request
from stackcost.problems import quoted
from stackcost.tables.schema import key

STACK, STUDY = "stack", "study"
_OTHER = {STACK: STUDY, STUDY: STACK}
_NOUNS = {STACK: "design", STUDY: "study"}


class Route(NamedTuple):
    """The book that a name is for, and the name within that book."""

    book: str
    name: str


def named_book(name: str) -> Route | None:
    """The route of a name that says its book, as ``stack.cells`` does."""
    prefix, _, rest = name.partition(".")
    return Route(key(prefix), rest.strip()) if rest and key(prefix) in _OTHER else None


def route_of(name: str, own: str, has: Callable[[str, str], bool]) -> Route:
    """``own`` is the book that the command is about, and ``has(book, name)`` says if a book has a name.

    A row that is itself called stack or study keeps its cells' names. A name that no book has goes to
    ``own``, whose error then suggests the nearest one.
    """
    plain = without_range(name)
    if has(own, plain):
        return Route(own, name)
    return named_book(name) or Route(_OTHER[own] if has(_OTHER[own], plain) else own, name)


def study_name(name: str) -> str:
    """A typed name without the ``study.`` that says whose it is."""
    route = named_book(name)
    return route.name if route and route.book == STUDY else name


def name_in_study(name: str) -> str:
    """A design's name as a study with that design takes it. An index value or a rate is for both."""
    return name if is_index_value(name) else f"{STACK}.{name}"


def for_study(request: Request) -> Request:
    """The request with each ``study.NAME`` as the study has it."""
    return replace(request, overrides=tuple(replace(e, name=study_name(e.name)) for e in request.overrides))


def shared_name_warning(route: Route, design: str, study: str) -> str:
    """For a plain name that both books use."""
    names, other = {STACK: design, STUDY: study}, _OTHER[route.book]
    taken, left = (f"the {_NOUNS[book]} {names[book]}" for book in (route.book, other))
    return (
        f"{route.name} is a parameter of both the design and the study. Here it changes {taken}, as "
        f"{quoted(f'{route.book}.{route.name}')} does. To change {left}, write "
        f"{quoted(f'{other}.{route.name}')}."
    )
