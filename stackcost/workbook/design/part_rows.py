"""The rows of Parts and Assemblies: a bill's inputs as shown, and what the look-ups find."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from stackcost.model.model import RowNumbers
from stackcost.problems import InputError
from stackcost.stack.bill import shapes
from stackcost.stack.bill.pieces import checked_piece, quantity_unit, units_of_price
from stackcost.stack.bill.prices import price_of_row, priced_in
from stackcost.stack.bill.resolved import Bill, Item
from stackcost.stack.bill.tree import BUY, MAKE, PARTS_ONLY, TOP, is_priced, number_key
from stackcost.stack.costing.total import Costing
from stackcost.stack.costing.uncertainty import basis_of
from stackcost.stack.schema import PARTS, PROCESS
from stackcost.tables.schema import FIRM_BASES, FORMAT_VERSION, key
from stackcost.tables.values import Row, Value
from stackcost.workbook.design.lookups import INDENT, excel_key, excel_number_key
from stackcost.workbook.design.rows import FIRST_ROW, Cells, InputCells, PriceRows, yes_or_no
from stackcost.workbook.price_list import credit_at

MOST_LISTED = 24  # assemblies on Summary
_PRICE = PARTS.fields["price"]


def rows_for_sheet(bill: Bill) -> tuple[list[int], list[Row]]:
    """The bill as the sheet holds it, with the position that each row had.

    An assembly's parts follow it, so that they fold, unless that would change which row NAME#2 is. An
    assembly that only its level told apart gets a part number.
    """
    tree, rows = (
        bill.tree,
        [replace(row, version=FORMAT_VERSION) if row.version < 2 else row for row in bill.rows],
    )
    if tree.is_flat:
        return list(range(len(rows))), rows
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

    def __init__(self, costing: Costing, cells: InputCells, prices: PriceRows) -> None:
        self._costing, self._cells, self._prices = costing, cells, prices
        self._bill, self._subtotals = costing.bill, costing.subtotals
        self._tree = tree = costing.bill.tree
        self._own = {item.position: own for item, own in zip(costing.items, costing.own_items, strict=True)}
        self._keys = [excel_key(row.text("part")) for row in tree.rows]
        self._ids = [
            excel_number_key(row.text("part_number")) if "part_number" in row else name
            for row, name in zip(tree.rows, self._keys, strict=True)
        ]
        self._is_at_cost = costing.design.inputs.text("pass_through") == "yes"
        self._turns: Counter[str] = Counter()
        self.parts = [self._part(index, row) for index, row in enumerate(costing.bill.rows)]
        order = [] if tree.is_flat else tree.in_order()
        for index, depth in order if order == sorted(order) else ():
            self.parts[index]["depth"] = depth
        self._rank_components()
        depths = sorted(
            use.depth for use, counted in zip(tree.uses, tree.counted_uses, strict=True) if counted
        )
        self.listed_levels = max(depths[MOST_LISTED + 1] - 1, 1) if len(depths) > MOST_LISTED + 1 else 10
        self.assemblies = self._assemblies()

    def _part(self, index: int, row: Row) -> Cells:
        bill, stated_in = self._bill, quantity_unit(row)
        cells = self._cells.inputs(row, PARTS)
        cells.setdefault("quantity_size", 1.0)
        cells["as_typed"], cells["stated_in"] = cells.get("quantity"), stated_in
        self._place_in_tree(cells, index, row)
        cells["shape"] = shapes.shape_of(row, stated_in, bill.is_of_cell(index))
        has_shape = not row.values.keys().isdisjoint(shapes.DIMENSIONS)
        cells["own_shape"] = shapes.own_shape(row, stated_in) if has_shape else shapes.LENGTH
        item, units = bill.by_position.get(index), units_of_price(row, stated_in)
        if item is None and (fault := self._piece_fault(index, row)):
            cells["piece_check"], units = fault, ()
            cells["cost_check"] = None if cells["way"] == PARTS_ONLY else fault
        cells["leads_to"] = f" {' '.join(units)} " if units else None
        if "material" in row:
            self._add_material(cells, index, row, units)
        if "price" in row:
            self._add_quotation(cells, index, row, units)
        self._add_costs(cells, index, item)
        return cells

    def _place_in_tree(self, cells: Cells, index: int, row: Row) -> None:
        tree, above = self._tree, self._bill.flows.above(index)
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
            key=self._keys[index],
            id=self._ids[index],
            parent_key=parent and excel_key(parent),
            parent_id=TOP if first is None else self._ids[first],
            group_name=group,
            group=self._keys[index] if group == cells["part"] else excel_key(group),
            priced=yes_or_no(is_priced(row)),
            has_material=yes_or_no(tree.has_material(index)),
            way=tree.ways[index],
            counted=yes_or_no(tree.is_counted(index)),
            pieces_above=above.pieces,
            repeats_above=above.repeats,
            started_above=above.started,
            all_above=above.pieces * self._bill.everywhere(index),
        )
        if tree.is_assembly(index):
            self._turns[cells["parent_id"]] += 1
            cells.update(
                branch=cells["parent_id"], branch_row=index + FIRST_ROW, nth=self._turns[cells["parent_id"]]
            )
        step_rows = self._bill.step_rows
        cells["step_name"] = cells["key"] if self._costing.process and step_rows.names[index] else "-"
        cells["yield_by_name"], cells["yield_by_group"] = step_rows.yields_of(index)

    def _piece_fault(self, index: int, row: Row) -> str:
        """For a row that is not costed, what the sheet would say of it if it were."""
        try:
            checked_piece(RowNumbers(row, PARTS), self._bill.is_of_cell(index), None, self._bill.rating)
        except InputError as error:
            place = error.problems[0].place
            if place == row.place_of("inner_diameter") != row.place:
                return "check inner_diameter"
            is_area = quantity_unit(row) == "m²" and place == row.place_of("quantity")
            return f"two ways to the {'area' if is_area or place == row.place_of('area_factor') else 'mass'}"
        return ""

    def _add_material(self, cells: Cells, index: int, row: Row, units: Sequence[str]) -> None:
        name, prices = key(row.text("material")), self._prices
        if (material := self._bill.materials.get(name)) is None:
            return
        if excel_key(cells["material"]) != excel_key(material.name):  # such as by a no-break space
            cells["material"] = material.name
        cells["material_row"], cells["density"] = prices.first[name], material.density
        if name not in prices.holding:
            return
        in_use = cells["way"] == MAKE and cells["counted"] == "yes"
        cells["price_row"] = prices.holding[name][not in_use]
        listed = prices.rows[cells["price_row"] - FIRST_ROW]
        listed.update({"in_use": "yes"} if in_use else {})
        step = material.break_at(listed["start"])
        cells.update(
            material_in=material.unit if material.unit in units and cells["has_material"] == "yes" else None,
            listed_price=price_of_row(step.row, _PRICE, self._costing.design.case, self._bill.quiet_exchange),
            listed_reference=listed["reference_price"] * listed["scale"],
            listed_own_scrap=listed["own_scrap"],
            **{f"listed_{each}": listed[f"{each}_used"] for each in ("fee", "scrap", "recovery", "refining")},
        )

    def _add_quotation(self, cells: Cells, index: int, row: Row, units: Sequence[str]) -> None:
        price, item, exchange = row["price"], self._bill.by_position.get(index), self._bill.quiet_exchange
        reference = None
        if item and item.way != MAKE and (at_one := item.amounts.cost(1.0, 0.0)):
            credit = credit_at(cells.get("listed_own_scrap"), item, self._bill)
            reference = (self._own[index].cost + credit) / at_one
        reference = price_of_row(row, _PRICE, "own", exchange) if reference is None else reference
        is_kept = self._is_at_cost or not math.isclose(
            reference, price.in_model_unit(_PRICE, exchange), rel_tol=1e-12
        )
        per, unit = price.unit.text.partition("/")[2], priced_in(price, _PRICE)
        cells.update(self._cells.price(row, _PRICE, per, reference if is_kept else None))
        cells["quoted_per"], cells["quoted_in"] = per, unit if unit in units else None

    def _add_costs(self, cells: Cells, index: int, item: Item | None) -> None:
        subtotals, tree, way = self._subtotals, self._tree, cells["way"]
        uses = subtotals.uses_of.get(index, ())
        cells.update(
            steps_per_piece=subtotals.steps_per_piece(index),
            avoidable_per_piece=subtotals.steps_per_piece(index, avoidable=True),
            beneath=sum((subtotals.beneath[use] for use in uses), 0.0),
            steps_beneath=sum((subtotals.steps_beneath[use] for use in uses), 0.0),
            can_be_made=yes_or_no(subtotals.can_be_made(index)),
            choice=index + FIRST_ROW if index in subtotals.choices else None,
            is_choice=yes_or_no(index in subtotals.choices),
            firm=item.cost if item and basis_of(item) in FIRM_BASES else 0.0,
        )
        if (
            item is None
            and way != PARTS_ONLY
            and not cells.get("cost_check")
            and not self._bill.if_needed(index)
        ):
            has_price = "price_row" in cells if way == MAKE else "price" in cells
            cells["cost_check"] = "no amount in the unit of the price" if has_price else "no price"
        if item is None and way != PARTS_ONLY and tree.is_counted(index):
            cells["check"] = cells["cost_check"]
        if uses and not (tree.is_opened(index) and any(subtotals.gaps[use] for use in uses)):
            cells["subtotal"] = sum(map(subtotals.of_use, uses))

    def _rank_components(self) -> None:
        heads: dict[str, Cells] = {}
        for index, cells in enumerate(self.parts):
            item, head = self._bill.by_position.get(index), heads.setdefault(cells["group"], cells)
            head.setdefault("row", index + FIRST_ROW)
            cost = item.cost if item else math.nan if cells.get("check") else 0.0
            head["group_cost"] = head.get("group_cost", 0.0) + cost
        for head in heads.values():
            whole = head["group_cost"] = None if math.isnan(head["group_cost"]) else head["group_cost"]
            head["rank"] = whole * (1 - head["row"] / 1e12) if whole else None

    def _assemblies(self) -> list[Cells]:
        tree, flows, subtotals = self._tree, self._bill.flows, self._subtotals
        branches = {
            parent: [row for row in rows if tree.is_assembly(row)] for parent, rows in tree.children.items()
        }
        sums = {assembly: self._sums(rows) for assembly, rows in tree.children.items()}
        rows: list[Cells] = []
        for position, use in enumerate(tree.uses):
            assembly, whole = tree.id_of(use), flows.of_assembly[tree.id_of(use)]
            cells: Cells = sums[assembly] | {
                "nested": 0.0,
                "nested_steps": 0.0,
                "gaps": subtotals.gaps[position],
            }
            cells |= {"all_started": whole.started, "all_pieces": whole.pieces, "level": use.depth}
            cells["child"] = branches[assembly][0] + FIRST_ROW if branches[assembly] else None
            cells["opened"] = yes_or_no(tree.opened_uses[position])
            cells |= self._use(position, rows[use.above], branches) if position else _THE_STACK
            is_whole = not cells["gaps"] or cells["opens"] == "no"
            cells["state"] = (
                {"make": "made", "buy": "bought", "": "made"}.get(cells["sourcing"]) if is_whole else None
            )
            rows.append(cells)
        for position, use in reversed(list(enumerate(tree.uses))[1:]):
            parent = rows[use.above]
            parent["priced"] += rows[position]["priced"]
            if tree.is_opened(use.row):
                parent["nested"] += subtotals.beneath[position]
                parent["nested_steps"] += subtotals.steps_beneath[position]
        return rows

    def _sums(self, rows: Sequence[int]) -> Cells:
        subtotals = self._subtotals
        items = [item for item in map(subtotals.item_of, rows) if item]
        in_house = (index for index in rows if self._tree.ways[index] != BUY) if self._costing.process else ()
        return {
            "priced": sum(self.parts[index]["priced"] == "yes" for index in rows),
            "direct": sum(item.cost for item in items),
            "direct_unsold": sum(item.unsold for item in items),
            "direct_steps": sum(map(subtotals.steps_of, in_house)),
        }

    def _use(self, position: int, parent: Cells, branches: dict[str, list[int]]) -> Cells:
        tree, flows = self._tree, self._bill.flows
        use = tree.uses[position]
        part, above, item = self.parts[use.row], flows.of_use[use.above], self._subtotals.item_of(use.row)
        later = branches[tree.parents[use.row]][part["nth"] : part["nth"] + 1]
        counted, opens = tree.counted_uses[position], tree.is_opened(use.row)
        step_rows = (self._step_row(part[column]) for column in ("step_name", "group"))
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
            "per": part.get("per") or parent.get("per"),
            "opens": yes_or_no(opens),
            "counted": yes_or_no(counted),
            "sourcing": (MAKE if opens else BUY) if counted else "inside a bought part",
            "steps_above": parent["steps_above"] + "".join(f"{row}|" for row in step_rows),
            "listed": position + FIRST_ROW if counted and use.depth <= self.listed_levels else None,
            **dict(zip(("count", "own_yield"), flows.counts[use.row], strict=True)),
            **{
                f"{name}_above": getattr(above, name)
                for name in ("pieces", "repeats", "started", "good_share")
            },
            "own_cost": item.cost if item else 0.0 if part["way"] == PARTS_ONLY else None,
            "own_unsold": item.unsold if item else 0.0,
            "parent_of_started": above.started / (parent["all_started"] or 1.0),
            "parent_of_pieces": above.pieces / (parent["all_pieces"] or 1.0),
        }

    def _step_row(self, name: str) -> int | str:
        steps, yields = self._costing.design.inputs.tables[PROCESS], self._bill.step_rows.yields
        fitting = (
            turn + FIRST_ROW
            for turn, step in enumerate(steps if yields else ())
            if excel_key(step.text("component")) == name and key(step.text("component")) in yields
        )
        return next(fitting, "")


_THE_STACK: Cells = {
    "key": TOP,
    "title": "all listed parts",
    "sibling": 0,
    "steps_above": "|",
    "sourcing": "",
    **dict.fromkeys(("opens", "counted"), "yes"),
    **dict.fromkeys(("own_cost", "own_unsold"), 0.0),
    **dict.fromkeys(("count", "own_yield", "parent_of_started", "parent_of_pieces"), 1.0),
    **{f"{name}_above": 1.0 for name in ("pieces", "repeats", "started", "good_share")},
}
