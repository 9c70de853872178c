"""The rows of Parts and Assemblies: a bill's inputs as shown, and what the look-ups find."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from stackcost.model.columns import Figure, rows_where, where
from stackcost.stack.bill.items import Item
from stackcost.stack.bill.materials import share_of
from stackcost.stack.bill.prices import priced_in
from stackcost.stack.bill.resolved import Bill
from stackcost.stack.bill.sourcing import BUY, MAKE
from stackcost.stack.bill.tree import TOP, number_key
from stackcost.stack.costing.total import Costing
from stackcost.stack.schema import PARTS
from stackcost.tables.schema import FIRM_BASES, key
from stackcost.tables.values import Row, Value, cell_text
from stackcost.workbook.design.lookups import INDENT, excel_key, excel_number_key
from stackcost.workbook.design.rows import FIRST_ROW, Cells, InputCells, PriceRows, as_cells
from stackcost.workbook.price_list import credit_at

MOST_LISTED = 24  # assemblies on Summary
ROLLED_UP_COST = "rolled-up cost in the export"
_PRICE = PARTS.fields["price"]
_PIECE_CHECKS = dict.fromkeys(("quantity", "area_factor"), "two ways to the area") | {
    "inner_diameter": "check inner_diameter"
}


def rows_for_sheet(bill: Bill) -> tuple[list[int], list[Row]]:
    """The bill as the sheet holds it, with the position that each row had.

    An assembly's parts follow it, so that they fold, unless that would change which row NAME#2 is. An
    assembly that only its level told apart gets a part number. A price that is the sum of an assembly's parts
    becomes a note, since it would pass for an offer as soon as one of those changed.
    """
    tree, rows = bill.tree, list(bill.rows)
    if tree.is_flat:
        return list(range(len(rows))), rows
    for index in rows_where(bill.sourcing.is_rolled_up & bill.sourcing.is_opened):
        values = dict(rows[index].values)
        price = values.pop("price")
        note = f"{cell_text(float(price.number))} {price.unit.text.removeprefix('money')}".strip()
        rows[index] = replace(rows[index], values=values, notes=rows[index].notes | {ROLLED_UP_COST: note})
    numbers = _numbers_for_identities(rows)
    for index, (row, first) in enumerate(zip(rows, tree.parent_rows, strict=True)):
        if first is not None and bill.rows[first].identity:
            row = row.changed("parent", row["parent"]._replace(content=numbers[bill.rows[first].identity]))
        if row.identity:
            row = replace(row.changed("part_number", Value(numbers[row.identity])), identity="")
        rows[index] = row
    order, latest = [index for index, _ in tree.in_order()], dict[str, int]()
    for index in order:
        if latest.setdefault(name := key(rows[index].text("part")), index) > index:
            return list(range(len(rows))), rows
        latest[name] = index
    return order, [rows[index] for index in order]


def _numbers_for_identities(rows: Sequence[Row]) -> dict[str, str]:
    owners: dict[str, set[str]] = {}
    for row in rows:
        for column in ("part_number", "part"):
            owners.setdefault(number_key(row.text(column)), set()).add(row.identity)
    numbers, made_up = dict[str, str](), Counter[str]()
    for row in (row for row in rows if row.identity):
        if row.identity not in numbers:
            number = stem = row.text("part_number") or row.text("part")
            while ("part_number" not in row and number == stem) or owners.get(number_key(number), set()) - {
                row.identity
            }:
                made_up[number_key(stem)] += 1
                number = f"{stem} ({made_up[number_key(stem)]})"
            numbers[row.identity] = number
    return numbers


class PartRows:
    """``listed_levels`` is how deep Summary lists the assemblies."""

    def __init__(
        self, costing: Costing, cells: InputCells, prices: PriceRows, steps: Sequence[Cells]
    ) -> None:
        self._costing, self._cells, self._prices = costing, cells, prices
        self._bill, self._subtotals = costing.bill, costing.workings.subtotals
        self._tree = tree = costing.bill.tree
        self._keys = [excel_key(row.text("part")) for row in tree.rows]
        self._ids = [
            excel_number_key(row.text("part_number")) if "part_number" in row else name
            for row, name in zip(tree.rows, self._keys, strict=True)
        ]
        self._yielding_steps = {step["yield_key"]: step["turn"] for step in reversed(steps)}
        self._turns: Counter[str] = Counter()
        self.parts = [
            self._part(index, *each)
            for index, each in enumerate(zip(tree.rows, as_cells(self._part_columns()), strict=True))
        ]
        order = [] if tree.is_flat else tree.in_order()
        for index, depth in order if order == sorted(order) else ():
            self.parts[index]["depth"] = depth
        self._rank_components()
        depths = sorted(tree.uses[place].depth for place in rows_where(self._bill.sourcing.place_counts))
        self.listed_levels = max(depths[MOST_LISTED + 1] - 1, 1) if len(depths) > MOST_LISTED + 1 else 10
        self.assemblies = self._assemblies()

    def _part_columns(self) -> dict[str, Figure]:
        """By the look-ups whose values they are. Those that start with an underscore only lead to some."""
        bill, subtotals, steps = self._bill, self._subtotals, self._costing.workings.steps
        sourcing, flows, sizes, over_places = bill.sourcing, bill.flows, bill.sizes, subtotals.over_places
        leads_to = bill.parts.rows.column(np.full(len(bill.rows), "", object))
        for unit, fits in sizes.leads_to.items():
            leads_to = where(fits & sizes.is_sound, leads_to + f" {unit}", leads_to)
        fault = bill.parts.rows.column("")
        for each in reversed(sizes.faults):
            fault = where(each.rows, _PIECE_CHECKS.get(each.column, "two ways to the mass"), fault)
        has_subtotal = (
            sourcing.is_assembly & sourcing.counts & ~(sourcing.is_opened & (over_places(subtotals.gaps) > 0))
        )
        columns = {
            "stated_in": bill.stated_in,
            "shape": sizes.shapes.shape,
            "own_shape": sizes.shapes.of_dimensions,
            "piece_check": fault,
            "leads_to": where(leads_to == "", "", leads_to + " "),
            "priced": sourcing.is_priced,
            "has_material": sourcing.has_material,
            "way": sourcing.way,
            "counted": sourcing.counts,
            "pieces_above": flows.pieces_above,
            "repeats_above": flows.repeats_above,
            "started_above": bill.places.parent.take(flows.all_started),
            "all_above": flows.pieces_above * flows.everywhere,
            "density": bill.density,
            "steps_per_piece": subtotals.steps_per_piece,
            "avoidable_per_piece": subtotals.avoidable_per_piece,
            "beneath": over_places(subtotals.beneath),
            "steps_beneath": over_places(subtotals.steps_beneath),
            "can_be_made": subtotals.can_be_made,
            "is_choice": subtotals.is_choice,
            "subtotal": where(has_subtotal, over_places(subtotals.of_place), np.nan),
            "_needed": bill.cost_if_needed,
            "_own_cost": bill.reference.cost,
            "_reference": bill.quotations.reference,
        }
        if steps and bill.routes:
            columns |= {
                "_is_named": bill.parts.rows.column(np.array(bill.routes.keys.known_as) != ""),
                "_is_worked": steps.is_worked & (bill.routes.keys.by_name.positions >= 0),
                "yield_by_name": bill.routes.yield_by_name,
                "yield_by_group": bill.routes.yield_by_component,
            }
        return columns

    def _part(self, index: int, row: Row, found: Cells) -> Cells:
        cells, item = self._cells.inputs(row, PARTS) | found, self._costing.by_position.get(index)
        cells.setdefault("quantity_size", 1.0)
        cells["as_typed"], units = cells.get("quantity"), cells["leads_to"].split()
        self._place_in_tree(cells, index, row)
        if "material" in row:
            self._add_material(cells, row, units)
        if "price" in row:
            self._add_quotation(cells, item, row, units)
        cells["choice"] = index + FIRST_ROW if cells["is_choice"] == "yes" else None
        cells["firm"] = item.cost if item and item.basis in FIRM_BASES else 0.0
        if cells["_needed"] is None:
            has_price = "price_row" in cells if cells["way"] == MAKE else "price" in cells
            lacking = "no amount in the unit of the price" if has_price else "no price"
            cells["cost_check"] = cells["piece_check"] or lacking
            cells["check"] = cells["cost_check"] if cells["counted"] == "yes" else None
        return cells

    def _place_in_tree(self, cells: Cells, index: int, row: Row) -> None:
        tree, name = self._tree, self._keys[index]
        first, parent = tree.parent_rows[index], row.text("parent")
        if first is not None:
            by_number = number_key(parent) == number_key(tree.rows[first].text("part_number"))
            target = tree.rows[first].text("part_number" if by_number else "part")
            as_key = excel_number_key if by_number else excel_key
            parent = cells["parent"] = parent if as_key(parent) == as_key(target) else target
            cells["parent_row"], cells["by_number"] = (
                first + FIRST_ROW,
                first + FIRST_ROW if by_number else None,
            )
        group = tree.component(index)
        cells.update(
            key=name,
            id=self._ids[index],
            parent_key=parent and excel_key(parent),
            parent_id=TOP if first is None else self._ids[first],
            group_name=group,
            group=name if group == cells["part"] else excel_key(group),
            step_name=name if cells.get("_is_named") == "yes" else "-",
            worked_by=name if cells.get("_is_worked") == "yes" else "-",
        )
        if tree.is_assembly(index):
            self._turns[cells["parent_id"]] += 1
            cells.update(
                branch=cells["parent_id"], branch_row=index + FIRST_ROW, nth=self._turns[cells["parent_id"]]
            )

    def _add_material(self, cells: Cells, row: Row, units: Sequence[str]) -> None:
        name, prices = key(row.text("material")), self._prices
        if (material := self._costing.materials.get(name)) is None:
            return
        if excel_key(cells["material"]) != excel_key(material.name):  # such as by a no-break space
            cells["material"] = material.name
        cells["material_row"] = prices.first[name]
        if name not in prices.holding:
            return
        in_use = cells["way"] == MAKE and cells["counted"] == "yes"
        cells["price_row"] = prices.holding[name][not in_use]
        listed = prices.rows[cells["price_row"] - FIRST_ROW]
        listed.update({"in_use": "yes"} if in_use else {})
        cells.update(
            material_in=material.unit if material.unit in units and cells["has_material"] == "yes" else None,
            listed_price=listed["_price"],
            listed_reference=listed["reference_price"] * listed["scale"],
            listed_own_scrap=listed["own_scrap"],
            **{f"listed_{each}": listed[f"{each}_used"] for each in ("fee", "scrap", "recovery", "refining")},
        )

    def _add_quotation(self, cells: Cells, item: Item | None, row: Row, units: Sequence[str]) -> None:
        price, reference = row["price"], cells["_reference"]
        mid = price.in_model_unit(_PRICE, self._bill.quiet_exchange)
        if item and item.way != MAKE and item.bought:
            reference = (
                cells["_own_cost"] + credit_at(cells.get("listed_own_scrap"), item, self._bill)
            ) / item.bought
        is_kept = self._costing.passes_through or not math.isclose(reference, mid, rel_tol=1e-12)
        per, unit = price.unit.text.partition("/")[2], priced_in(price, _PRICE)
        cells.update(self._cells.price(row, _PRICE, per, reference if is_kept else None))
        cells["quoted_per"], cells["quoted_in"] = per, unit if unit in units else None

    def _rank_components(self) -> None:
        heads: dict[str, Cells] = {}
        for index, cells in enumerate(self.parts):
            item, head = self._costing.by_position.get(index), heads.setdefault(cells["group"], cells)
            head.setdefault("row", index + FIRST_ROW)
            cost = item.cost if item else math.nan if cells.get("check") else 0.0
            head["group_cost"] = head.get("group_cost", 0.0) + cost
        for head in heads.values():
            whole = head["group_cost"] = None if math.isnan(head["group_cost"]) else head["group_cost"]
            head["rank"] = whole * (1 - head["row"] / 1e12) if whole else None

    def _place_columns(self) -> dict[str, Figure]:
        bill, subtotals = self._bill, self._subtotals
        places, sourcing, flows = bill.places, bill.sourcing, bill.flows

        def within(of_parts: Figure) -> Figure:
            return places.assembly.take(places.parent.sum(of_parts))

        def nested(of_places: Figure) -> Figure:
            return places.above.sum(where(sourcing.place_opens, of_places, 0.0))

        flow = {name: getattr(flows, name) for name in ("pieces", "repeats", "started", "good_share")}
        return {
            "per": flows.per,
            "priced": sourcing.priced_in_place,
            "opens": sourcing.place_opens,
            "counted": sourcing.place_counts,
            "opened": sourcing.place_is_open,
            "count": places.row.take(bill.count, 1.0),
            "own_yield": places.row.take(bill.own_yield, 1.0),
            **{f"{name}_above": places.above.take(column, 1.0) for name, column in flow.items()},
            "all_started": places.assembly.take(flows.all_started),
            "all_pieces": places.assembly.take(flows.all_pieces),
            "direct": within(subtotals.needed),
            "direct_unsold": within(subtotals.unsold),
            "direct_steps": within(subtotals.own_steps),
            "nested": nested(subtotals.beneath),
            "nested_steps": nested(subtotals.steps_beneath),
            "gaps": subtotals.gaps,
            "own_cost": places.row.take(bill.cost_if_needed, 0.0),
            "own_unsold": places.row.take(subtotals.unsold, 0.0),
            "parent_of_started": places.above.take(
                share_of(flows.started, places.assembly.take(flows.all_started)), 1.0
            ),
            "parent_of_pieces": places.above.take(
                share_of(flows.pieces, places.assembly.take(flows.all_pieces)), 1.0
            ),
        }

    def _assemblies(self) -> list[Cells]:
        tree, rows = self._tree, as_cells(self._place_columns())
        branches = {
            parent: [row for row in each if tree.is_assembly(row)] for parent, each in tree.children.items()
        }
        for position, (use, cells) in enumerate(zip(tree.uses, rows, strict=True)):
            within = branches[tree.id_of(use)]
            cells |= {"level": use.depth, "child": within[0] + FIRST_ROW if within else None}
            cells |= self._use(position, cells, rows[use.above], branches) if position else _THE_STACK
            is_whole = not cells["gaps"] or cells["opens"] == "no"
            cells["state"] = (
                {"make": "made", "buy": "bought", "": "made"}.get(cells["sourcing"]) if is_whole else None
            )
        return rows

    def _use(self, position: int, cells: Cells, parent: Cells, branches: dict[str, list[int]]) -> Cells:
        use = self._tree.uses[position]
        part, counted = self.parts[use.row], cells["counted"] == "yes"
        later = branches[self._tree.parents[use.row]][part["nth"] : part["nth"] + 1]
        step_rows = (self._yielding_steps.get(part[column], "") for column in ("step_name", "group"))
        return {
            "row": use.row + FIRST_ROW,
            "key": part["id"],
            "above": use.above + FIRST_ROW,
            "sibling": later[0] + FIRST_ROW if later else 0,
            "next": later[0] + FIRST_ROW if later else parent.get("next"),
            "next_above": use.above + FIRST_ROW if later else parent.get("next_above"),
            "title": INDENT * min(use.depth - 1, 10) + part["part"],
            "number": part.get("part_number"),
            "own_per": part.get("per"),
            "sourcing": (MAKE if cells["opens"] == "yes" else BUY) if counted else "inside a bought part",
            "steps_above": parent["steps_above"] + "".join(f"{row}|" for row in step_rows),
            "listed": position + FIRST_ROW if counted and use.depth <= self.listed_levels else None,
        }


_THE_STACK: Cells = {
    "key": TOP,
    "title": "all listed parts",
    "sibling": 0,
    "steps_above": "|",
    "sourcing": "",
}
