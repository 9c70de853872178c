"""The price of a material: its case, its fee and its volume breaks."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stackcost.problems import InputError, Log, quoted
from stackcost.stack.bill.materials import at_volume, price_in_case, reaches
from stackcost.stack.schema import PRICES
from stackcost.tables.schema import Field, key
from stackcost.tables.values import Row, Value
from stackcost.units.money import Exchange
from stackcost.units.numbers import Number
from stackcost.units.unit import parse_unit


class Break(NamedTuple):
    """A row of the prices table, which holds from ``start`` units a year."""

    start: Number
    fee: Number
    row: Row


@dataclass(frozen=True)
class Material:
    name: str
    unit: str  # that it is priced in: pcs, m, m², m³ or kg; empty if it has no price
    density: Number | None  # kg/m³
    breaks: tuple[Break, ...]

    def price(self, purchases: Number | None, case: str, exchange: Exchange) -> tuple[Number, Number]:
        """The price per its unit, and the fee, at these yearly purchases. The case "own" is the reference."""
        prices = [price_of_row(step.row, PRICES.fields["price"], case, exchange) for step in self.breaks]
        return self._at_volume(purchases, prices), self._at_volume(purchases, [s.fee for s in self.breaks])

    def states(self, column: str) -> bool:
        return any(column in step.row for step in self.breaks)

    def figure(self, column: str, purchases: Number | None, exchange: Exchange) -> Number:
        """One of `RECYCLING` at these yearly purchases, per the material's unit. It is 0 unless stated."""
        rows = (step.row if column in step.row else self.breaks[0].row for step in self.breaks)
        values = [
            row[column].in_model_unit(PRICES.fields[column], exchange) if column in row else 0.0
            for row in rows
        ]
        return self._at_volume(purchases, values)

    def reference_scrap_price(self, purchases: Number | None, exchange: Exchange) -> Number:
        """The scrap price that a change is counted from. A row that states none has its present one."""
        column = "reference_scrap_price"
        values = [
            step.row[column].in_model_unit(PRICES.fields[column], exchange)
            if column in step.row
            else self.figure("scrap_price", step.start, exchange)
            for step in self.breaks
        ]
        return self._at_volume(purchases, values)

    def _at_volume(self, purchases: Number | None, values: Sequence[Number]) -> Number:
        """Of a value for each break, that which holds. With no purchases it is the first."""
        starts = [step.start for step in self.breaks]
        return values[0] if purchases is None else at_volume(purchases, starts, values)

    def break_at(self, purchases: Number | None) -> Break:
        """The break that holds in the first case."""
        reached = (
            s for s in self.breaks[::-1] if purchases is not None and np.ravel(reaches(purchases, s.start))[0]
        )
        return next(reached, self.breaks[0])


def priced_in(price: Value, field: Field) -> str:
    """The model's unit of the amount that a price is for."""
    return field.accepted[price.unit.dimension].text.partition("/")[2]


def price_of_row(row: Row, field: Field, case: str, exchange: Exchange) -> Number:
    """A row's price in the model's unit and the results' money."""
    price = row["reference_price"] if case == "own" and "reference_price" in row else row["price"]
    number = price_in_case(case, price.number, price.low, price.high)
    return (price if number is price.content else price._replace(content=number)).in_model_unit(
        field, exchange
    )


def list_materials(rows: Sequence[Row], log: Log) -> dict[str, Material]:
    """The materials of a prices table, by `key` of their name."""
    grouped: dict[str, list[Row]] = {}
    for row in rows:
        if "material" in row:
            grouped.setdefault(key(row.text("material")), []).append(row)
    materials = {}
    for name, group in grouped.items():
        densities = (
            row["density"].in_model_unit(PRICES.fields["density"]) for row in group if "density" in row
        )
        priced = [row for row in group if "price" in row and not row.faulty]
        unit = priced_in(priced[0]["price"], PRICES.fields["price"]) if priced else ""
        try:
            breaks = _breaks(priced, unit)
        except InputError as error:
            log.take(error)
            breaks = _breaks([Row({"price": priced[0]["price"]})], unit)
        materials[name] = Material(group[0].text("material"), unit, next(densities, None), breaks)
    return materials


def _breaks(rows: list[Row], unit: str) -> tuple[Break, ...]:
    starts = sorted(
        ((_start(row, unit), row) for row in rows),
        key=lambda pair: pair[0] if isinstance(pair[0], float) else pair[0].mean(),
    )
    breaks: list[Break] = []
    for start, row in starts:
        if breaks and np.any(start == breaks[-1].start):
            raise InputError(
                f"{quoted(row.text('material'))} is priced twice, first in {breaks[-1].row.place.cell}; "
                "remove one row, or give each its own min_quantity",
                row.place_of("material"),
            )
        first_fee = breaks[0].fee if breaks else 0.0
        fee = row["fee"].in_model_unit(PRICES.fields["fee"]) if "fee" in row else first_fee
        breaks.append(Break(start, fee, row))
    return tuple(breaks)


def _start(row: Row, unit: str) -> Number:
    """A row's min_quantity, in the model's unit of the amount that the material is priced in."""
    price = row["price"]
    if priced_in(price, PRICES.fields["price"]) != unit:
        message = f"price {quoted(price)} is not per {unit}, as the material's first row is; use one unit"
        raise InputError(message, price.place)
    for column in ("scrap_price", "reference_scrap_price", "refining_cost"):
        if column in row and priced_in(row[column], PRICES.fields[column]) != unit:
            message = f"{column} {quoted(row[column])} is not per {unit}, as the price is; use one unit"
            raise InputError(message, row.place_of(column))
    if "min_quantity" not in row:
        return 0.0
    start = row["min_quantity"]
    stated = (
        start.unit if start.unit.text else parse_unit(re.sub(r"^\d+ ", "", price.unit.text.partition("/")[2]))
    )
    for wanted in (parse_unit(unit), parse_unit(f"{unit}/a")):
        if stated.dimension == wanted.dimension:
            return stated.convert(start.number, wanted)
    raise InputError(
        f"min_quantity {quoted(start)} does not fit a price per {unit}; give it in {unit}", start.place
    )
