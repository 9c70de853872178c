"""Errors and warnings about input, each with its place."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

_MOST_SHOWN = 200
# Control characters other than tab and line feed, and the code points that XML and UTF-8 cannot hold.
UNPRINTABLE = "\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff"
_UNPRINTABLE = re.compile(f"[{UNPRINTABLE}]")


class Place(NamedTuple):
    """Where an input stands: a file or an option, and a cell such as ``Parts!I7``."""

    file: str = ""
    cell: str = ""

    def __str__(self) -> str:
        return " ".join(filter(None, self))


NOWHERE = Place()


class Problem(NamedTuple):
    """One thing that is wrong with the input. The message holds the value and the remedy."""

    place: Place
    message: str


class InputError(ValueError):
    """The input cannot be used. ``problems`` lists everything that was found, each with its ``place``.

    Examples
    --------
    >>> import stackcost
    >>> try:
    ...     stackcost.cost("pem-baseline", overrides={"cells": "many"})
    ... except stackcost.InputError as error:
    ...     print(error.problems[0].message)
    cells "many" is not a number; type one value, such as 2.5
    """

    reading: Any = None  # how far a bill was read, where that was asked for

    def __init__(self, problems: str | Iterable[Problem], place: Place = NOWHERE) -> None:
        found = [Problem(place, problems)] if isinstance(problems, str) else problems
        self.problems = tuple(dict.fromkeys(found))
        super().__init__(self.problems)

    def __str__(self) -> str:
        by_file: dict[str, list[Problem]] = {}
        for problem in self.problems:
            by_file.setdefault(problem.place.file, []).append(problem)
        return "\n".join(_listing(file, problems) for file, problems in by_file.items())


def _listing(file: str, problems: list[Problem]) -> str:
    if not file:
        return "\n".join(problem.message for problem in problems)
    shown = problems[:_MOST_SHOWN]
    width = max(len(problem.place.cell) for problem in shown)
    lines = [f"{file} has {plural(len(problems), 'problem')}:"]
    lines += [f"  {p.place.cell:<{width}}  {p.message}" if width else f"  {p.message}" for p in shown]
    if len(problems) > len(shown):
        lines.append(f"  and {len(problems) - len(shown):,} more")
    return "\n".join(lines)


class Kind(Enum):
    """What a warning is about, so that no code has to match its words."""

    OTHER = auto()
    IMPLAUSIBLE = auto()
    NO_EFFECT = auto()
    INCOMPLETE = auto()  # rows or cases are left out
    MULTIPLIED_PRICE = auto()  # labour and overhead follow a changed material price
    OTHER_PLANT = auto()  # a stack is in a plant for another technology
    SYNTHETIC_WEATHER = auto()
    CAVEAT = auto()  # a design's own warning about itself
    OLD_PRICES = auto()  # a newer built-in price book would move the cost
    HELD_BY_CASE = auto()  # a band does not draw the prices, since the case is low or high
    SHARED_NAME = auto()  # a plain name that both the design and the study have


class Notice(str):
    """The text of a warning, with its kind."""

    kind = Kind.OTHER
    place = NOWHERE


@dataclass
class Log:
    """Gathers problems, so that all are reported at once, with warnings and notes on what was read.

    ``doubts`` are problems that were passed over. If the run fails all the same, they may be the cause.
    """

    problems: list[Problem] = field(default_factory=list)
    warnings: dict[Notice, None] = field(default_factory=dict)
    notes: dict[str, None] = field(default_factory=dict)
    doubts: list[Problem] = field(default_factory=list)
    accounts: list[Any] = field(default_factory=list)  # of how each bill of materials was read
    price_books: dict[str, None] = field(default_factory=dict)  # the names of those that a cost rests on

    def error(self, message: str, place: Place = NOWHERE) -> None:
        self.problems.append(Problem(place, message))

    def take(self, error: InputError, place: Place = NOWHERE, prefix: str = "") -> None:
        """Record a caught error, giving ``place`` to those of its problems that have none."""
        for problem in error.problems:
            self.problems.append(problem if problem.place.file else Problem(place, prefix + problem.message))

    def warn(self, message: str, place: Place = NOWHERE, kind: Kind = Kind.OTHER) -> None:
        notice = Notice(f"{place}: {message}" if place.file else message)
        notice.kind, notice.place = kind, place
        self.warnings[notice] = None

    def note(self, message: str) -> None:
        self.notes[message] = None

    @property
    def listed_warnings(self) -> tuple[Notice, ...]:
        """In the order of their finding, but that those about the input come before one about its age."""
        return tuple(sorted(self.warnings, key=lambda each: each.kind is Kind.OLD_PRICES))

    def check(self) -> None:
        """Raise every problem found so far."""
        if self.problems:
            raise InputError([*self.doubts, *self.problems])


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def printable(text: str) -> str:
    """Users' text as every form of file can hold it: with a space for each character that cannot be shown."""
    if text.isprintable():
        return text
    cleaned = _UNPRINTABLE.sub(" ", text)
    return cleaned if cleaned.strip() else _UNPRINTABLE.sub("?", text)


def quoted(value: object) -> str:
    """A user's value in quotes, on one line, cut if it is long."""
    text = "".join(c if c.isprintable() else " " for c in str(value)[:61])
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def some(names: Iterable[str], most: int = 8) -> str:
    """The first few of a list of names."""
    listed = list(names)
    more = f" and {len(listed) - most:,} more" if len(listed) > most else ""
    return ", ".join(listed[:most]) + more


def suggestion(name: str, known: Iterable[str], otherwise: str) -> str:
    """The remedy for an unknown name: the nearest known one, if any is near."""
    by_lower = {candidate.lower(): candidate for candidate in known}
    near = difflib.get_close_matches(name.lower()[:100], by_lower, n=1, cutoff=0.7)
    return f'did you mean "{by_lower[near[0]]}"?' if near else otherwise
