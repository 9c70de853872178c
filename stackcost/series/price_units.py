"""The unit of a price column, from its header, its cells, a currency column or the lines above it."""

from __future__ import annotations

import re
from typing import NamedTuple

from stackcost.problems import InputError, Log, quoted, some
from stackcost.series import headers
from stackcost.series.choice import labels_of
from stackcost.series.layout import SeriesColumn, SeriesTable
from stackcost.units.unit import Unit, parse_unit
from stackcost.units.words import currency_code

_ENERGIES = {"wh": "Wh", "kwh": "kWh", "mwh": "MWh", "gwh": "GWh", "gj": "GJ"}
_CENTS = ("ct", "cts", "cent", "cents", "eurocent")
_FRACTIONS = ("ore", "øre", "pence", "¢", "rappen", "rp")
_DOLLARS = ("CAD", "AUD", "NZD", "SGD", "HKD", "TWD", "MXN", "CLP", "BRL", "ARS", "COP")
_SIGN = re.compile(r"\b[A-Z]{1,3}\$|\b(?:zł|Kč|руб)|[₹₩₽元円]")
_ENERGY = re.compile(r"(?i)([kmg]?)w[ ·*-]?h(?:rs?|ours?)?(?:_?el?)?\b")
_NO_MONEY = ("currency", "money", "cost", "value", "ahead", "in")
# Power exchanges and grid operators quote per MWh, and their headers often leave that out.
_PER_MWH = re.compile(r"(?i)spot ?price|day.?ahead ?price|elspot|delivery start|\bMTU\b")


class Stated(NamedTuple):
    """What a text says of a price's unit. ``unknown`` is a word that stands where the money belongs."""

    money: str = ""
    energy: str = ""
    unknown: str = ""


def stated(text: str) -> Stated:
    """The money and the energy in a text such as ``price_eur_per_mwh`` or ``Preis [ct/kWh]``."""
    text = _SIGN.sub(
        lambda match: f" {currency_code(match[0]) or match[0].replace('$', 'dollar').lower()} ", text
    )
    words = list(headers.words(_ENERGY.sub(lambda match: f" {match[1].lower()}wh", text)))
    position = next((index for index, word in enumerate(words) if word in _ENERGIES), None)
    moneys = [money for word in words[:position] if (money := _money(word))]
    if position is None:
        return _with_no_energy(words, moneys)
    before = words[:position]
    divided = bool(before) and before[-1] in ("/", "per", "pro", "je")
    last = before[-1 - divided] if len(before) > divided else ""
    energy = _ENERGIES[words[position]]
    if any(money.startswith("ct") for money in moneys):
        foreign = "us" in before or any(not money.startswith(("ct", "EUR")) for money in moneys)
        return Stated("", energy, "cents") if foreign else Stated("ct", energy)
    if moneys and (_money(last) or re.fullmatch(r"(19|20)\d\d", last) or not divided):
        money = _money(last) or moneys[0]
        money = moneys[0] if last == "$" and moneys[0] in _DOLLARS else money
        return Stated(f"{money} {last}" if last.isdigit() else money, energy)
    if not divided:
        return Stated()
    later = [money for word in words[position:] if (money := _money(word))]
    if not last or last in _NO_MONEY or headers.names_price(last):
        return Stated((moneys + later + [""])[0], energy)
    return Stated("", energy, last)


def _with_no_energy(words: list[str], moneys: list[str]) -> Stated:
    """Money may stand alone, but not over anything other than an energy."""
    over = next(
        (index for index, word in enumerate(words[:-1]) if word == "/" and _money(words[index - 1])), None
    )
    fraction = next((word for word in words if word in _FRACTIONS or word.endswith("dollar")), "")
    if over is not None and not _money(words[over + 1]):
        return Stated(unknown=f"{moneys[0]}/{words[over + 1]}")
    return Stated(unknown=fraction) if fraction else Stated(moneys[0] if moneys else "")


def _money(word: str) -> str:
    if word in _CENTS:
        return "ct"
    if match := re.fullmatch(r"(\D+)((?:19|20)\d\d)", word):
        return f"{code} {match[2]}" if (code := currency_code(match[1])) else ""
    return currency_code(word) or ""


def price_unit(table: SeriesTable, column: SeriesColumn, in_cells: list[str], log: Log) -> Unit | None:
    """None if the file does not say what energy the price is for."""
    texts = [column.header, *in_cells]
    for other in table.of_kind("text"):
        if headers.only_says(other.header, headers.CURRENCY_WORDS | {"price", "code"}):
            texts += labels_of(table, other)
    found = [stated(text) for text in texts]
    for text, unit in zip(texts[1:], found[1:], strict=True):
        if not any(unit) and text in in_cells:
            raise InputError(
                f"{quoted(text)} is not a unit of a price; use one such as EUR/MWh",
                table.header_place(column),
            )
        if not any(unit) and text.lower() not in _ENERGIES:
            found.append(Stated(unknown=text))
    if not any(unit.energy for unit in found):
        above = {unit for line in table.preamble.splitlines() if (unit := stated(line)).money and unit.energy}
        if len(above) == 1:
            (title,) = above
            found.append(title._replace(money="") if any(unit.money for unit in found) else title)
    moneys, energies, unknown = (sorted(set(filter(None, part))) for part in zip(*found, strict=True))
    moneys = [money for money in moneys if not any(other.startswith(f"{money} ") for other in moneys)]
    if len(moneys) > 1 or len(energies) > 1:
        raise InputError(
            f"the prices are given in {some(moneys if len(moneys) > 1 else energies)}; use one unit for all",
            table.header_place(column),
        )
    if unknown:
        raise InputError(
            f"the unit of {quoted(column.name)} is not known, because of {quoted(unknown[0])}; give the "
            'prices in a whole currency and name its code, as in "price [GBP/kWh]" or "price [SEK/MWh]"',
            table.header_place(column),
        )
    if moneys and not energies and _PER_MWH.search(" ".join(other.header for other in table.columns)):
        energies = ["" if moneys == ["ct"] else "MWh"]
    if moneys and not any(energies):
        if moneys == ["ct"]:
            raise InputError(
                'cents need their energy; write the header as "price [ct/kWh]"', table.header_place(column)
            )
        log.warn(
            f"the header names no energy, so the prices are read as {moneys[0]}/MWh.",
            table.header_place(column),
        )
        energies = ["MWh"]
    return parse_unit(f"{moneys[0] if moneys else 'money'}/{energies[0]}") if any(energies) else None
