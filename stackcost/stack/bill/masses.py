"""The materials in a stack: their masses, their share of the world's supply, and their value when spent."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from stackcost.problems import InputError, Log, some
from stackcost.stack.bill.materials import amount_bought, end_of_life_value
from stackcost.stack.bill.resolved import Bill, Item
from stackcost.stack.bill.tree import MAKE
from stackcost.tables.books import read_table
from stackcost.tables.builtin import DATA
from stackcost.tables.schema import BASIS, SOURCE, Field, Table, by_name, key
from stackcost.units.numbers import Number

_SUPPLY = Table(
    "supply",
    "",
    by_name(Field("material", ""), Field("supply", "", ("kg/a",)), BASIS, SOURCE),
    ("material", "supply"),
)


class Mass(NamedTuple):
    """A material. Its share of world supply is that of the mass bought for a year's output."""

    material: str
    kg_per_stack: Number
    kg_per_mw: Number | None
    bought_kg_per_mw: Number | None
    share_of_world_supply: Number | None


@cache
def world_supply() -> dict[str, Number]:
    """Yearly supply in kg."""
    rows = read_table(DATA / "prices" / "reference" / "world-supply.csv", _SUPPLY)
    return {key(row.text("material")): row["supply"].in_model_unit(_SUPPLY.fields["supply"]) for row in rows}


def masses(bill: Bill) -> list[Mass]:
    """Every material whose mass follows from its rows, inside bought assemblies too."""
    found: dict[str, tuple[str, Number, Number]] = {}
    for index, item in _rows_with_material(bill):
        if item.piece.mass is not None and item.amounts.pieces is not None:
            mass, losses = item.piece.mass * item.amounts.pieces * bill.everywhere(index), item.amounts
            material = item.material.name if item.material else item.row.text("material")
            name, held, bought = found.get(key(material), (material, 0.0, 0.0))
            bought = bought + amount_bought(mass, losses.utilisation, losses.part_yield)
            found[key(material)] = name, held + mass, bought
    power, stacks, supply = bill.rating.power, bill.rating.stacks_per_year, world_supply()
    return [
        Mass(
            name,
            held,
            None if power is None else 1000 * held / power,
            None if power is None else 1000 * bought / power,
            None if stacks is None or material not in supply else bought * stacks / supply[material],
        )
        for material, (name, held, bought) in found.items()
    ]


def recovered_values(bill: Bill, log: Log) -> dict[int, Number]:
    """By position, the end-of-life value of each row whose material has a recovery, made or bought."""
    recovered = {name for name, material in bill.materials.items() if material.states("recovery")}
    values, unknown = {}, []
    for index, row in enumerate(bill.rows) if recovered else ():
        if key(row.text("material")) not in recovered or not bill.tree.has_material(index):
            continue
        try:
            values[index] = _recovered_value(bill, index)
        except InputError:
            unknown.append(row.text("part"))
    if unknown:
        log.warn(
            f"The end-of-life value leaves out {some(unknown)}, for which the amount of the material or its "
            "price in this money is not known. A mass gives the amount."
        )
    return values


def _recovered_value(bill: Bill, index: int) -> Number:
    if (item := bill.if_made(index)) is None or item.material is None:
        raise InputError("the amount is not known")
    recovery, refining = (
        item.material.figure(column, item.purchases, bill.quiet_exchange)
        for column in ("recovery", "refining_cost")
    )
    return end_of_life_value(item.in_stack * bill.everywhere(index), recovery, item.price, refining)


def _rows_with_material(bill: Bill) -> Iterator[tuple[int, Item]]:
    for index, row in enumerate(bill.rows):
        if "material" not in row:
            continue
        if item := bill.by_position.get(index):
            yield index, item
        elif not bill.tree.is_counted(index) and bill.tree.has_material(index) and not row.faulty:
            with suppress(InputError):
                yield index, bill.measure(index, row, MAKE, bill.material_of(row), "kg")
