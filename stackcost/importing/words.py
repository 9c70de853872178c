"""The words of each language, from words.csv, by the role that they have in a bill."""

from __future__ import annotations

import csv
import re
from functools import cache, lru_cache
from pathlib import Path

from stackcost.tables.aliases import split_header, without_accents

_JOINS_WORDS = ("de", "nl", "sv")  # in these languages a long word may be part of a longer one
_HAS_NO_SPACES = ("zh", "ja", "ko")


@cache
def _table() -> dict[str, list[tuple[str, str]]]:
    """By role, each word with its language, the likeliest first."""
    table: dict[str, list[tuple[str, str]]] = {}
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            table.setdefault(row["role"], []).extend(
                (word, row["language"]) for word in row["words"].split("|")
            )
    return table


def words(*roles: str) -> tuple[str, ...]:
    return tuple(word for role in roles for word, _ in _table()[role])


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """A text in lower case and without accents, with one space between its words."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", without_accents(text[:200]))
    return " ".join(re.sub(r"[_.:*?!()\[\]]", " ", spaced.casefold()).split())


@cache
def _whole(role: str) -> frozenset[str]:
    return frozenset(map(plain, words(role)))


def is_word(text: str, *roles: str) -> bool:
    """Whether the whole text is a word of one of these roles."""
    return any(plain(text) in _whole(role) for role in roles)


def is_headed(header: str, *roles: str) -> bool:
    """The same for a header, less its unit."""
    return is_word(split_header(header)[0], *roles)


@cache
def pattern(*roles: str) -> re.Pattern[str]:
    """What finds the words of these roles in a `plain` text."""
    within, apart = list[str](), list[str]()
    for word, language in (entry for role in roles for entry in _table()[role]):
        is_joined = language in _HAS_NO_SPACES or (language in _JOINS_WORDS and len(word) > 4)
        (within if is_joined else apart).append(re.escape(plain(word)))
    within, apart = (sorted(each, key=len, reverse=True) for each in (within, apart))
    return re.compile("|".join([rf"(?<![^\W\d])(?:{'|'.join(apart)})s?(?![^\W\d])", *within]))


def has_word(text: str, *roles: str) -> bool:
    return pattern(*roles).search(plain(text)) is not None


def language_of(headers: list[str]) -> str:
    """The language that most of these headers are in."""
    if not headers:
        return ""
    found = {plain(split_header(header)[0]) for header in headers}
    languages = [
        language for entries in _table().values() for word, language in entries if plain(word) in found
    ]
    telling = [language for language in languages if language != "zh"] if "ja" in languages else languages
    return max(telling, key=telling.count, default="")
