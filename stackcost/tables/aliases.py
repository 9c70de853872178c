"""What one header says: the fields that it may name, and its unit."""

from __future__ import annotations

import re
import unicodedata
from functools import cache, lru_cache
from typing import NamedTuple

from stackcost.tables.schema import Field, Table, key
from stackcost.units.unit import is_unit
from stackcost.units.words import CURRENCIES, currency_code

_BRACKETED = re.compile(r"([^\[(（【]*)([\[(（【])(.*)[\])）】][\s:*]*", re.DOTALL)
# Words that headers add without changing their meaning, as in "Total Part Cost" and "Net price".
_FILLER = re.compile(r"\b(?:part|item|component|net|netto|per|pro|je)\b", re.IGNORECASE)
_IN_CURRENCY = re.compile(r"([^\[(]+) in (\S{1,4})")
_REMARK = re.compile(
    r"(?i)^in (?=\S)|[,;]? *\b"
    r"(?:net(?:to)?|approx|ca|est|(?:excl?|ex|zzgl|ohne)\.? (?:vat|tax|mwst|ust))\b\.?,?"
)
_SCALES_FIGURES = re.compile(
    rf"[€$£¥/%]|\b(?:{'|'.join(sorted(CURRENCIES))})\b|00\b|000|"
    r"(?i:\b(?:tons?|oz|mw|per|pro|je|thousands?|tausend|tsd|millions?|mio|dozen)\b)"
)


class Meaning(NamedTuple):
    """A field that a header may name. Rank 0 is the likeliest header for that field."""

    name: str
    rank: int
    unit: str


@lru_cache(maxsize=16384)
def meanings(header: str, table: Table) -> list[Meaning]:
    if (match := _IN_CURRENCY.fullmatch(header)) and currency_code(match[2]):
        header = f"{match[1]} ({match[2]})"
    names, text = _names(table), split_header(header)[0].replace("_", " ")
    for candidate in (text, _FILLER.sub("", text)):
        if found := names.get(_plain(candidate)):
            return [Meaning(name, rank, header_unit(header, table.fields[name])) for name, rank in found]
    # A unit with no brackets, as in "Scrap %", "Preis in €" and "price_eur_per_kg".
    for gap in reversed(list(re.finditer(r"\s+in (?=\S)|\s|(?=[/%€$£])", text))):
        known = names.get(_plain(text[: gap.start()]), []) or names.get(
            _plain(_FILLER.sub("", text[: gap.start()])), []
        )
        found = [(name, rank) for name, rank in known if holds_figures(table.fields[name])]
        within, rest = split_header(header)[2], text[gap.end() :]
        if re.search(r"(?i)\b(?:per|pro|je)$", text[: gap.start()]) and any(
            table.fields[name].is_price for name, _ in found
        ):
            rest = f"/{rest}"
        if within and not re.match(r"(?i)/|(?:per|pro|je) ", rest):
            within, rest = rest, within
        is_label = (
            len(rest) == 1 and rest.isupper() and all(table.fields[n].is_money for n, _ in found)
        )  # Price A
        if found and not is_label and is_unit(unit := f"{within} {rest}".strip()):
            return [Meaning(name, rank, unit) for name, rank in found]
    return []


def holds_figures(field: Field) -> bool:
    return bool(field.units) or field.name in ("value", "low", "high")


def split_header(header: str) -> tuple[str, str, str]:
    """A header's name, its opening bracket and what stands within."""
    match = _BRACKETED.fullmatch(header)
    return (match[1], match[2], match[3].strip()) if match else (header, "", "")


def header_key(header: str) -> str:
    return key(split_header(header)[0])


def header_unit(header: str, field: Field) -> str:
    """What stands in square brackets is a unit. In round ones it may also be a remark."""
    _, bracket, within = split_header(header)
    if not holds_figures(field):
        return ""
    within = _REMARK.sub("", within).strip()
    if field.is_price and re.match(r"10+\b", within):
        within = f"/{within}"
    # A remark that would change the figures is reported as an unknown unit rather than passed over.
    return within if bracket == "[" or is_unit(within) or _SCALES_FIGURES.search(within) else ""


def is_misspelling(typed: str, known: str) -> bool:
    """Whether one letter is missing, added, wrong or swapped with its neighbour."""
    if len(known) < 4 or typed == known or abs(len(typed) - len(known)) > 1:
        return False
    start = next((i for i, (a, b) in enumerate(zip(typed, known, strict=False)) if a != b), None)
    if start is None:
        return True
    a, b = typed[start:], known[start:]
    return a[1:] == b or a == b[1:] or a[1:] == b[1:] or (a[1::-1] == b[:2] and a[2:] == b[2:])


@cache
def _names(table: Table) -> dict[str, list[tuple[str, int]]]:
    names: dict[str, list[tuple[str, int]]] = {}
    for name, column in table.fields.items():
        headers = column.aliases if name in column.aliases else (name, *column.aliases)
        for rank, header in enumerate(() if column.on_request else headers):
            names.setdefault(_plain(header), []).append((name, rank))
    return names


def without_accents(text: str) -> str:
    letters = () if text.isascii() else unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter)) or text


@lru_cache(maxsize=16384)
def _plain(header: str) -> str:
    return key(without_accents(header)).replace(".", "").replace(":", "").replace("*", "")
