"""One price list that holds both a design's present prices and its own, so that a workbook stands alone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from stackcost.problems import Log
from stackcost.stack.bill.materials import scrap_credit, yearly_purchases
from stackcost.stack.bill.prices import Break, Material, list_materials
from stackcost.stack.bill.resolved import Bill, Item
from stackcost.stack.bill.tree import BUY
from stackcost.stack.costing.total import Costing
from stackcost.stack.schema import PRICES
from stackcost.tables.schema import key


class PriceList(NamedTuple):
    """A material with a break wherever its present or its own price changes."""

    material: Material
    references: Sequence[float]  # for each break: the own price that its fee applies to, in the model's unit
    scrap_prices: Sequence[float]  # for each break: the own scrap price, in the same unit
    bought: float  # for one stack


def credit_at(scrap_price: float | None, item: Item, bill: Bill) -> float:
    """An item's scrap credit per stack at another scrap price, which is per the unit of its material."""
    made = bill.if_made(item.position) if scrap_price and item.way != BUY else None
    return float(scrap_credit(made.bought, made.in_stack, scrap_price)) if made and scrap_price else 0.0


def price_lists(costing: Costing) -> dict[str, PriceList]:
    """By the key of the material: those in use first, then the rest of the price book."""
    present, own = (
        list_materials(i.tables[PRICES], Log()) for i in (costing.design.inputs, costing.design.own)
    )
    users: dict[str, list[tuple[Item, Item]]] = {}
    own_bought: dict[str, float] = {}
    for item, own_item in zip(costing.items, costing.own_items, strict=True):
        if item.material:
            users.setdefault(key(item.material.name), []).append((item, own_item))
        if own_item.material:
            name = key(own_item.material.name)
            own_bought[name] = own_bought.get(name, 0.0) + float(own_item.bought)
    return {
        name: _price_list(
            present[name], own.get(name), users.get(name, ()), own_bought.get(name, 0.0), costing
        )
        for name in (*users, *present)
    }


def _price_list(
    material: Material,
    own: Material | None,
    users: Sequence[tuple[Item, Item]],
    own_bought: float,
    costing: Costing,
) -> PriceList:
    bought = float(sum(item.bought for item, _ in users))
    if not material.breaks:
        return PriceList(material, (), (), bought)
    if own is None or not own.breaks or (own.unit != material.unit and not (bought and own_bought)):
        own = material
    # The own price may be per another unit, or also be paid for a row that has a quotation now.
    ratio = own_bought / bought if bought and own_bought and own is not material else 1.0
    starts = {float(step.start) for step in material.breaks}
    starts |= {float(step.start) / ratio for step in own.breaks} if len(own.breaks) > 1 else set()
    breaks = tuple(material.break_at(start)._replace(start=start) for start in sorted(starts))

    def reference(step: Break) -> float:
        price, fee = own.price(step.start * ratio, "own", costing.bill.quiet_exchange)
        return float(price * (1 + fee) / (1 + step.fee))

    def own_scrap(step: Break) -> float:
        price = float(own.reference_scrap_price(step.start * ratio, costing.bill.quiet_exchange))
        return price if own.unit == material.unit else price * ratio

    merged, stacks = replace(material, breaks=breaks), costing.rating.stacks_per_year
    holding = merged.break_at(None if stacks is None else yearly_purchases(bought, stacks))
    at_reference = float(sum(item.amounts.cost(reference(holding), holding.fee) for item, _ in users))
    paid = sum(own_item.cost + credit_at(own_scrap(holding), item, costing.bill) for item, own_item in users)
    scale = float(f"{paid / at_reference:.14g}") if at_reference else 1.0
    return PriceList(
        merged, [reference(step) * scale for step in breaks], list(map(own_scrap, breaks)), bought
    )
