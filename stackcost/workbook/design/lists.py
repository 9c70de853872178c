"""The Lists sheet: the units and moneys that a live workbook's formulas look up."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, TypeAlias

from stackcost.files.grid import column_letters
from stackcost.problems import InputError, Log
from stackcost.render.excel.book import ExcelBook, put, sheet_prefix
from stackcost.stack.factory.steps import rate_unit
from stackcost.stack.schema import PARTS, PROCESS
from stackcost.tables.schema import Field
from stackcost.tables.values import Row, Value
from stackcost.units.money import PIVOT, Exchange, Money
from stackcost.units.unit import parse_unit

Lists: TypeAlias = Mapping[str, tuple[Sequence[str], Sequence[Sequence[Any]]]]  # by name, headers and rows
_AMOUNTS = (
    "pcs, 100 pcs, 1000 pcs, mg, g, kg, t, lb, ozt, mm, cm, m, in, ft, mm2, cm2, m2, ft2, mL, L, m3, gal, kW"
)
_RATES = "pcs/h, pcs/min, m/min, m/h, m2/h, m2/min, s, min, h"
_OF_PARAMETERS = (
    "pcs, pcs/a, m2, cm2, mm2, A/cm2, mA/cm2, A/m2, kA/m2, V, mV, kW, MW, GW, kW/a, MW/a, GW/a, °C, K, bar, "
    "barg, MPa, "
    "h, h/a, a, %/h, ohm cm2, money, Mmoney, money/h, money/m2, money/kWh, money/MWh, month, "
    "money/kW, money/kW/a, money/kg, money/m3, money/t, kWh/kg, kg, t, kg/kg, L/kg, µV/h, mV/h"
)


def parameter_units(field: Field, stated: str, currency: str) -> list[str]:
    """The units that the workbook offers for a parameter."""
    texts = [parse_unit(text.replace("money", currency)).text for text in _OF_PARAMETERS.split(", ")]
    plain = not parse_unit(field.units[0]).text  # then kg/kg would fit, and mean nothing
    fitting = [
        text
        for text in texts
        if parse_unit(text).dimension in field.accepted
        and (text in field.units or not (text == "h/a" or (plain and text == "kg/kg")))
    ]
    return list(dict.fromkeys([stated, *fitting]))


def write_lists(
    book: ExcelBook,
    priced: Sequence[Mapping[str, Any]],
    parts: Sequence[Mapping[str, Any]],
    steps: Sequence[Mapping[str, Any]],
    exchange: Exchange,
    parameters: Sequence[tuple[Field, str]],
) -> None:
    """``priced`` are the rows of both Parts and Prices."""
    currency = exchange.to.currency or PIVOT
    typed = [cells.get("unit") for cells in parts]
    typed += [cells.get("price_unit", "").partition("/")[2] for cells in priced]
    amounts = [_amount(text) for text in _distinct(_AMOUNTS, typed)]
    rates = [_rate(text) for text in _distinct(_RATES, (cells["unit"] for cells in steps))]
    lists: Lists = {
        "units": (("unit", "counts as", "size"), amounts),
        "price_units": (("price unit",), [(f"{currency}/{text}",) for text, _, _ in amounts]),
        "rates": (("rate", "counts", "size"), rates),
        "parameter_units": parameter_list(parameters, exchange.to),
        "money_factors": (("currency and year", f"worth in {exchange.to}"), _money_factors(priced, exchange)),
    }
    write_side_by_side(book, "Lists", lists)


def parameter_list(
    parameters: Sequence[tuple[Field, str]], money: Money, exchange: Exchange | None = None
) -> tuple[Sequence[str], Sequence[Sequence[Any]]]:
    """The units of these parameters. With an ``exchange``, their sizes convert the book's ``money`` too."""
    rows = [
        _parameter(field, text, money, exchange)
        for field, stated in parameters
        for text in parameter_units(field, stated, money.currency or PIVOT)
    ]
    return ("parameter and unit", "size", "zero", "counts as"), rows


def write_side_by_side(book: ExcelBook, title: str, lists: Lists) -> None:
    """Each list has its own name, and one that ends in _names for its first column."""
    sheet, left, own = book.sheet(title), 0, sheet_prefix(title)
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    for name, (headers, values) in lists.items():
        for index, header in enumerate(headers):
            sheet.set_column(left + index, left + index, 34 if header.startswith("parameter") else 14)
            put(sheet, 0, left + index, header, book.look("formula header"))
            for row, line in enumerate(values, 1):
                put(sheet, row, left + index, line[index], book.look("cell"))
        first, last, end = column_letters(left), column_letters(left + len(headers) - 1), len(values) + 1
        book.workbook.define_name(name, f"={own}${first}$2:${last}${end}")
        book.workbook.define_name(f"{name.removesuffix('s')}_names", f"={own}${first}$2:${first}${end}")
        left += len(headers) + 1
        sheet.set_column(left - 1, left - 1, 2)


def _distinct(usual: str, typed: Iterable[str | None]) -> list[str]:
    return list(dict.fromkeys([*(_shown(text) for text in usual.split(", ")), *filter(None, typed)]))


def _shown(text: str) -> str:
    return text if text[0].isdigit() else parse_unit(text).text


def _amount(text: str) -> tuple[str, str, float]:
    field, unit = PARTS.fields["price"], parse_unit(f"money/{text}")
    size = 1 / float(Value(1.0, unit).in_model_unit(field))
    return text, field.accepted[unit.dimension].text.partition("/")[2], float(f"{size:.15g}")


def _rate(text: str) -> tuple[str, str, float]:
    one = Value(1.0, parse_unit(text))
    return text, rate_unit(Row({"rate": one})), float(one.in_model_unit(PROCESS.fields["rate"]))


def _parameter(
    field: Field, text: str, money: Money, exchange: Exchange | None
) -> tuple[str, float, float, str]:
    unit = parse_unit(text)
    size = float(Value(1.0, replace(unit, offset=0.0)).in_money(money).in_model_unit(field, exchange))
    return f"{field.name}|{text}", size, unit.offset, field.accepted[unit.dimension].text.partition("/")[0]


def _money_factors(priced: Sequence[Mapping[str, Any]], exchange: Exchange) -> list[tuple[str, float]]:
    """Every currency and year that the tables cover. An empty year is the book's own.

    The written book is in the results' currency, and so moves its prices between years in that one.
    """
    quiet, own = replace(exchange, book_currency=exchange.to.currency, log=Log()), exchange.to
    currencies = [PIVOT, *(name.partition("_")[0] for name in exchange.indices if "_per_" in name)]
    years = set(exchange.indices[f"USD_per_{PIVOT}"]) | {cells.get("price_year") for cells in priced}
    factors = []
    for currency in dict.fromkeys([own.currency, *currencies]):
        for year in [None, *(sorted(filter(None, years | {own.year}), reverse=True) if own.year else ())]:
            with suppress(InputError):
                factors.append((f"{currency}|{year or ''}", quiet.factor(Money(currency, year or own.year))))
    return factors
