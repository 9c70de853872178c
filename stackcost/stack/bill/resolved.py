"""The cost of each row of a bill of materials."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from stackcost.model.model import RowNumbers
from stackcost.problems import InputError, Kind, Log, Place, plural, quoted, some, suggestion
from stackcost.stack.bill.materials import net_cost, reaches, scrap_credit, yearly_purchases
from stackcost.stack.bill.pieces import Amounts, Piece, checked_piece, checked_size, process_yield
from stackcost.stack.bill.places import Flows, multiple_of, pieces_in_stack
from stackcost.stack.bill.prices import Material, list_materials, price_of_row, priced_in
from stackcost.stack.bill.routes import StepRows
from stackcost.stack.bill.tree import BUY, MAKE, PARTS_ONLY, QUOTED, Tree
from stackcost.stack.cell.rating import PER_CELL, Rating
from stackcost.stack.design import Design
from stackcost.stack.older_books import with_cell_area
from stackcost.stack.schema import PARTS, PRICES, PROCESS
from stackcost.tables.schema import key
from stackcost.tables.values import Row
from stackcost.units.money import Exchange
from stackcost.units.numbers import Number

_QUOTATION = PARTS.fields["price"]


@dataclass(slots=True)
class Item:
    """A row, costed in one of its ways. Amounts and costs are per stack, in the unit that it is priced in."""

    position: int  # its place in the parts table
    row: Row
    way: str
    material: Material | None  # None for a quotation
    unit: str
    piece: Piece
    amounts: Amounts
    price: Number = 0.0
    fee: Number = 0.0
    cost: Number = 0.0  # less the scrap credit
    scrap_credit: Number = 0.0
    unsold: Number = 0.0  # the scrap value of what stays in the stack
    price_row: Row | None = None
    purchases: Number | None = None  # of its material, a year

    @property
    def bought(self) -> Number:
        assert self.amounts.bought is not None
        return self.amounts.bought

    @property
    def in_stack(self) -> Number:
        assert self.amounts.in_stack is not None
        return self.amounts.in_stack

    def cost_at(self, price: Number, fee: Number, scrap: Number) -> Number:
        """Its cost at another price and fee, less this scrap credit."""
        return net_cost(self.amounts.cost(price, fee), scrap)


class Bill:
    """A costed bill. ``items`` are the rows that make up its cost, and ``unpriced`` those that are left out.

    Any row can also be costed in a way that is not in use. Where that fails it is None, and no error.
    """

    def __init__(self, design: Design, rating: Rating, exchange: Exchange, log: Log) -> None:
        self.design, self.rating, self.exchange = design, rating, exchange
        tables, read_cleanly = design.inputs.tables, not log.problems
        self.materials = list_materials(tables[PRICES], log)
        self.tree = tree = Tree(tables[PARTS])
        is_bottom_up = design.inputs.text("method") == "bottom-up"
        self.step_rows = StepRows(tree, tables[PROCESS] if is_bottom_up else ())
        self.flows = Flows(tree, rating, self.step_rows.step_yield, log)
        self.rows = [
            with_cell_area(row, self.flows.above(index).of_cell, self.material_of(row), rating, log)
            if row.version < 2
            else row
            for index, row in enumerate(tree.rows)
        ]
        self.items: list[Item] = []
        self.unpriced: list[Row] = []
        self._if_made: dict[str, dict[int, Item]] = {}
        for index, (row, way) in enumerate(zip(self.rows, tree.ways, strict=True)):
            if not row.faulty and way != PARTS_ONLY and tree.is_counted(index):
                self._add(index, row, way, read_cleanly, log)
        if (
            log.problems
            and read_cleanly
            and not log.doubts
            and not any("price" in row or "material" in row for row in self.rows)
        ):
            remedy = "add a column of prices, or list the parts with --allow-unpriced"
            log.error(f"no row has a price; {remedy}", Place(self.rows[0].place.file))
        _price(self.items, design.case, rating, exchange, log)
        for item in self.items:
            self._credit_quotation(item)
        if self.unpriced:
            count, names = plural(len(self.unpriced), "row"), some(row.text("part") for row in self.unpriced)
            log.warn(
                f"The total is incomplete: {count} with no price left out ({names}).", kind=Kind.INCOMPLETE
            )

    def material_of(self, row: Row) -> Material | None:
        return self.materials.get(key(row.text("material")))

    def is_of_cell(self, index: int) -> bool:
        """Whether a row is counted per cell, itself or through its assembly."""
        per = self.rows[index].text("per")
        return per in PER_CELL if per else self.flows.above(index).of_cell

    def pieces(self, index: int, count: Number) -> Number | None:
        above, per = self.flows.above(index), self.rows[index].text("per")
        return pieces_in_stack(per, self.rating.multiple(per), count, above.pieces, above.repeats)

    def everywhere(self, index: int) -> Number:
        """A row's pieces in the whole stack, over those that it is costed for."""
        return self.flows.everywhere[self.tree.parents[index]]

    def measure(self, index: int, row: Row, way: str, material: Material | None, unit: str = "") -> Item:
        """A row with its amounts, in the unit of its price unless another is given, but with no cost yet."""
        numbers, rating = RowNumbers(row, PARTS), self.rating
        piece = checked_piece(numbers, self.is_of_cell(index), material.density if material else None, rating)
        material = material if way == MAKE else None
        unit = unit or (material.unit if material else priced_in(row["price"], _QUOTATION))
        above = self.flows.above(index)
        size = checked_size(
            row, piece, unit, multiple_of(above.pieces, above.repeats) if unit == "kW" else 1.0
        )
        rating.check_per(row)
        own_yield = process_yield(numbers, self.step_rows.step_yield(index))
        amounts = Amounts(
            numbers, way, unit, self.pieces(index, piece.count), size, own_yield, above.good_share
        )
        return Item(index, row, way, material, unit, piece, amounts)

    @cached_property
    def by_position(self) -> dict[int, Item]:
        return {item.position: item for item in self.items}

    @cached_property
    def bought_of(self) -> dict[str, Number]:
        """By name, what is bought of each material for one stack."""
        bought: dict[str, Number] = {}
        for item in self.items:
            if item.material:
                bought[item.material.name] = bought.get(item.material.name, 0.0) + item.bought
        return bought

    def if_made(self, index: int) -> Item | None:
        """A row from its material. If it is not, that has the price it would have with all its rows made."""
        item, material = self.by_position.get(index), self.material_of(self.rows[index])
        if item and item.way == MAKE:
            return item
        return self.all_made(material).get(index) if material and material.unit else None

    def all_made(self, material: Material) -> dict[int, Item]:
        """By position, every row of a material that could be made of it."""
        if material.name not in self._if_made:
            items = []
            for index in self._rows_by_material.get(key(material.name), ()):
                with suppress(InputError):
                    items.append(self.measure(index, self.rows[index], MAKE, material))
            self._if_made[material.name] = {item.position: item for item in self._quietly_priced(items)}
        return self._if_made[material.name]

    def if_quoted(self, index: int, way: str = BUY) -> Item | None:
        """A row at its own price."""
        item, row = self.by_position.get(index), self.rows[index]
        if (item and item.way == way) or "price" not in row:
            return item if "price" in row else None
        with suppress(InputError):
            for item in self._quietly_priced([self.measure(index, row, way, self.material_of(row))]):
                return self._credit_quotation(item)
        return None

    def if_needed(self, index: int) -> Item | None:
        """A row in its own way, even inside an assembly that is bought."""
        way = self.tree.ways[index]
        return (
            None if way == PARTS_ONLY else self.if_made(index) if way == MAKE else self.if_quoted(index, way)
        )

    def at_own_prices(self) -> list[Item]:
        """Each item at the design's reference prices, or at its present one where it has none."""
        own, used = self.design.own, {key(item.row.text("material")) for item in self.items}
        materials = list_materials(
            [row for row in own.tables[PRICES] if key(row.text("material")) in used], Log()
        )
        again = [
            self._with_own_price(item, own.tables[PARTS][item.position], materials) for item in self.items
        ]
        _price(again, "own", self.rating, self.exchange, Log(), with_scrap=False)
        for item, own_item in zip(self.items, again, strict=True):
            own_item.scrap_credit, own_item.unsold = self._own_scrap(item, own_item, materials)
            own_item.cost = net_cost(own_item.cost, own_item.scrap_credit)
        return again

    def _own_scrap(
        self, item: Item, own_item: Item, materials: Mapping[str, Material]
    ) -> tuple[Number, Number]:
        """An item's scrap credit, and the scrap value of what stays, at the reference scrap price."""
        own = materials.get(key(item.row.text("material")))
        if item.way == BUY or own is None or not own.breaks:
            return item.scrap_credit, item.unsold
        if not (own.states("scrap_price") or own.states("reference_scrap_price")):
            return 0.0, 0.0
        made = own_item if own_item.material else self.if_made(item.position)
        if made is None or made.unit != own.unit:
            return item.scrap_credit, item.unsold
        price = own.reference_scrap_price(made.purchases, self.quiet_exchange)
        return scrap_credit(made.bought, made.in_stack, price), made.in_stack * price

    def _with_own_price(self, item: Item, own_row: Row, materials: Mapping[str, Material]) -> Item:
        is_quoted = "price" in own_row and item.row.text("sourcing") != MAKE
        material, row = materials.get(key(item.row.text("material"))), own_row if is_quoted else item.row
        unit = priced_in(row["price"], _QUOTATION) if is_quoted else material.unit if material else ""
        way = MAKE if not is_quoted else QUOTED if item.way == MAKE else item.way
        if unit == item.unit:
            return Item(
                item.position, row, way, None if is_quoted else material, unit, item.piece, item.amounts
            )
        with suppress(InputError):  # the row has been changed so that its own price no longer fits it
            if unit:
                return self.measure(item.position, row, way, material)
        return replace(item)

    @cached_property
    def _rows_by_material(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for index, row in enumerate(self.rows):
            if self.tree.has_material(index) and not row.faulty:
                found.setdefault(key(row.text("material")), []).append(index)
        return found

    @cached_property
    def quiet_exchange(self) -> Exchange:
        """For figures beside the cost, whose conversions need no warning."""
        return replace(self.exchange, log=Log())

    def _quietly_priced(self, items: list[Item]) -> list[Item]:
        _price(items, self.design.case, self.rating, self.quiet_exchange, log := Log())
        return [] if log.problems else items

    def _credit_quotation(self, item: Item) -> Item:
        """A row with a quotation and no sourcing sells the scrap of its material too."""
        if item.way == QUOTED and "material" in item.row:
            material = self.material_of(item.row)
            if material and material.states("scrap_price") and (made := self.if_made(item.position)):
                item.scrap_credit, item.unsold = made.scrap_credit, made.unsold
                item.cost = net_cost(item.cost, item.scrap_credit)
        return item

    def _add(self, index: int, row: Row, way: str, read_cleanly: bool, log: Log) -> None:
        material = self.material_of(row)
        if (material and material.unit) if way == MAKE else "price" in row:
            try:
                self.items.append(self.measure(index, row, way, material))
            except InputError as error:
                log.take(error)
        elif self.design.allow_unpriced:
            self.unpriced.append(row)
        elif material is None or read_cleanly:
            _report_unpriced(row, self.materials, self.design.looked_up_in, log)


def _price(
    items: Sequence[Item], case: str, rating: Rating, exchange: Exchange, log: Log, with_scrap: bool = True
) -> None:
    by_material: dict[str, list[Item]] = {}
    for item in items:
        if item.material:
            by_material.setdefault(item.material.name, []).append(item)
            continue
        try:
            item.price = price_of_row(item.row, _QUOTATION, case, exchange)
        except InputError as error:
            log.take(error)
        item.cost = item.amounts.cost(item.price, item.fee)
    for group in by_material.values():
        material, stacks, purchases = group[0].material, rating.stacks_per_year, None
        assert material is not None
        if stacks is not None and (len(material.breaks) > 1 or np.any(material.breaks[0].start)):
            purchases = yearly_purchases(sum(item.bought for item in group), stacks)
            if not np.all(reaches(purchases, material.breaks[0].start)):
                log.warn(
                    f"Purchases of {material.name} are below its first volume break, whose price is used."
                )
        try:
            price, fee = material.price(purchases, case, exchange)
            sells = with_scrap and material.states("scrap_price")
            scrap_price = material.figure("scrap_price", purchases, exchange) if sells else None
        except InputError as error:
            log.take(error)
            continue
        holding = material.break_at(purchases).row
        if scrap_price is not None and np.any(scrap_price > price):
            message = (
                f"the scrap price of {material.name} is above its price, so losses earn money; check it."
            )
            log.warn(message, holding.place_of("scrap_price"), Kind.IMPLAUSIBLE)
        for item in group:
            item.price, item.fee, item.purchases, item.price_row = price, fee, purchases, holding
            item.cost = item.amounts.cost(price, fee)
            if scrap_price is not None:
                item.scrap_credit = scrap_credit(item.bought, item.in_stack, scrap_price)
                item.cost, item.unsold = net_cost(item.cost, item.scrap_credit), item.in_stack * scrap_price


def _report_unpriced(row: Row, materials: Mapping[str, Material], price_book: str, log: Log) -> None:
    part, sourcing = quoted(row.text("part")), row.text("sourcing")
    if row.open_price:
        remedy = "type the price, or cost the rest with --allow-unpriced"
        log.error(f"price {quoted(row.open_price)} of {part} is not a number; {remedy}", row.open_price.place)
    elif sourcing == BUY:
        remedy = "give it a price, or clear sourcing to cost it from its material or its parts"
        log.error(f"{part} is bought but has no price of its own; {remedy}", row.place_of("sourcing"))
    elif sourcing == MAKE and "material" not in row:
        remedy = "give it a material or parts of its own, or set sourcing to buy"
        log.error(f"{part} is made but has nothing to be made of; {remedy}", row.place_of("sourcing"))
    elif "material" not in row:
        remedy = "give it a price or a material, or cost the rest with --allow-unpriced"
        log.error(f"{part} has no price; {remedy}", row.place_of("part"))
    else:
        name, remedy = row.text("material"), "add the material to a prices table"
        remedy = remedy if sourcing else f"give the row a price, or {remedy}"
        if len(log.problems) < 200:  # the search for a near name is slow, and no more are shown
            remedy = suggestion(name, (each.name for each in materials.values() if each.unit), remedy)
        where = f"price book {price_book}" if price_book else "the prices table"
        log.error(f"no price for {quoted(name)} in {where}; {remedy}", row.place_of("material"))
