"""Money of one currency and price year, converted to that of another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from stackcost.problems import InputError, Log

PIVOT = "EUR"  # the currency that the exchange rates are quoted against
UNDATED_YEAR = 2025  # whose rates convert money with no year, so that newer rates leave its worth alone
PROVISIONAL_YEAR = 2026  # whose built-in rates are the means of a part of the year
INDEX_BASES = {"cepci": "1957-59 = 100", "hicp": "2015 = 100"}

# By name ("cepci", "hicp", "USD_per_EUR"), then by year.
Indices: TypeAlias = Mapping[str, Mapping[int, float]]


class Money(NamedTuple):
    """A currency and a price year. Either may be unknown."""

    currency: str | None = None
    year: int | None = None

    def __str__(self) -> str:
        return " ".join(str(part) for part in self if part)

    def otherwise(self, other: Money) -> Money:
        """This money, with what it leaves open taken from another."""
        return Money(self.currency or other.currency, self.year or other.year)


def prevailing(moneys: Iterable[Money]) -> Money:
    """The commonest currency and the latest year, whatever the order."""
    counts = Counter(moneys)
    currencies: Counter[str] = Counter()
    for money, count in counts.items():
        if money.currency:
            currencies[money.currency] += count
    currency = min(currencies, key=lambda code: (-currencies[code], code != PIVOT, code), default=None)
    return Money(currency, max((money.year for money in counts if money.year), default=None))


@dataclass
class Exchange:
    """Converts sums into the money ``to``.

    A sum goes into ``book_currency`` at the rate of its own year, along an index to the results' year, and
    then into the results' currency at the rate of that year. The last step is one factor for every sum, so
    the currency of the results moves no share and no rate of return.
    """

    to: Money
    book_currency: str | None
    indices: Indices
    log: Log
    equipment_index: str = "cepci"
    supplied: Indices = field(default_factory=dict)  # those of the indices' values that the user gave
    _factors: dict[tuple[Money, str], float] = field(default_factory=dict, init=False)

    def factor(self, money: Money, index: str = "equipment") -> float:
        """What one unit of ``money`` is worth. ``index`` is "equipment" or "hicp"."""
        if (money, index) not in self._factors:
            factor = self._change_of_currency(money)
            if money.year and self.to.year and money.year != self.to.year:
                name = self.equipment_index if index == "equipment" else index
                factor *= self._level(name, self.to.year) / self._level(name, money.year)
            self._factors[money, index] = factor
        return self._factors[money, index]

    def reads_back(self, money: Money) -> bool:
        """Whether a sum keeps its worth if it is written, as it stands, into a book in the results' money."""
        return self.book_currency in (None, self.to.currency) or money.year == self.to.year

    def _change_of_currency(self, money: Money) -> float:
        if not (money.currency and self.to.currency):
            return 1.0
        if self.reads_back(money):
            return self._cross_rate(money.currency, self.to.currency, money.year)
        assert self.book_currency is not None
        into_book = self._cross_rate(money.currency, self.book_currency, money.year)
        return into_book * self._cross_rate(self.book_currency, self.to.currency, self.to.year, or_first=True)

    def _cross_rate(self, old: str, new: str, year: int | None, or_first: bool = False) -> float:
        return 1.0 if old == new else self._rate(new, year, or_first) / self._rate(old, year, or_first)

    def _rate(self, currency: str, year: int | None, or_first: bool) -> float:
        """Units of the currency for one euro. With ``or_first``, the first rate stands for earlier years."""
        if currency == PIVOT:
            return 1.0
        name = f"{currency}_per_{PIVOT}"
        if name not in self.indices:
            raise InputError(f"no exchange rate is known for {currency}; {_supply(name, year or 'YEAR')}")
        table, own = self.indices[name], self.supplied.get(name, {})
        if year is None:
            year = max(known for known in table if known <= UNDATED_YEAR or known in own)
            which = "that you supplied" if year in own else "of a full year"
            self.log.warn(
                f"Money with no price year was converted at the latest {currency} rate {which}, "
                f"that of {year}. State price_year to use the rate of its own year."
            )
        if or_first and year < min(table):
            return self._in_place_of(name, year, min(table))
        if year >= PROVISIONAL_YEAR and PROVISIONAL_YEAR in table.keys() - own.keys():
            self.log.note(
                f"The {currency} rate of {PROVISIONAL_YEAR}, {table[PROVISIONAL_YEAR]:.5g} per {PIVOT}, is "
                "provisional, since it is the mean of a part of that year."
            )
        return self._look_up(name, year)

    def _level(self, name: str, year: int) -> float:
        """The index in a year. HICP continues CEPCI past its end."""
        last = max((known for known in self.indices[name] if known <= year), default=year)
        if name == "cepci" and last < year:
            return self.indices[name][last] * self._look_up("hicp", year) / self._look_up("hicp", last)
        return self._look_up(name, year)

    def _look_up(self, name: str, year: int) -> float:
        table = self.indices[name]
        if year < (first := min(table)):
            raise InputError(f"{name} starts in {first}, after {year}; {self._ask_for(name, year, first)}")
        last = max(known for known in table if known <= year)
        return table[year] if last == year else self._in_place_of(name, year, last)

    def _in_place_of(self, name: str, year: int, used: int) -> float:
        self.log.warn(
            f"{name} has no value for {year}, so that of {used} is used; {self._ask_for(name, year, used)}."
        )
        return self.indices[name][used]

    def _ask_for(self, name: str, year: int, known: int) -> str:
        """The remedy for a missing value, with a known one to show its scale."""
        value = f"{self.indices[name][known]:g}"
        if name in INDEX_BASES:
            base = INDEX_BASES[name]
            return f"{_supply(name, year)}. It must be on the base {base}, on which {known} is {value}"
        whose = "Your own rate" if known in self.supplied.get(name, {}) else "The rate"
        return f"{_supply(name, year)}. {whose} of {known} is {value}"


def _supply(name: str, year: int | str) -> str:
    return f"supply one with --set {name}.{year}=VALUE, or as a row of that name"
