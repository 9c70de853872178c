"""Parts, Assemblies, Prices and Process: the engine's equations, called with each sheet's columns."""

from __future__ import annotations

from operator import mul
from typing import Any

import numpy as np

from stackcost.model.formulas import first_known, if_known, select
from stackcost.model.lines import Line
from stackcost.model.model import Figures
from stackcost.stack.bill import materials
from stackcost.stack.bill.materials import share_of
from stackcost.stack.bill.pieces import Amounts, Piece, process_yield
from stackcost.stack.bill.places import (
    assembly_count,
    cost_in_place,
    flow_down,
    multiple_of,
    pieces_in_stack,
    ratio_or_one,
)
from stackcost.stack.bill.routes import joint_yield
from stackcost.stack.bill.sourcing import BUY, MAKE, QUOTED
from stackcost.stack.cell.rating import MULTIPLE, Rating
from stackcost.stack.costing.breakdown import per_kw
from stackcost.stack.costing.subtotals import cost_to_make, step_cost_per_piece
from stackcost.stack.factory.lines import NEEDS, STEP_COSTS
from stackcost.stack.factory.steps import Work, cost_of_step, good_pieces, needs_of_step, step_hours
from stackcost.units.unit import rescaled
from stackcost.workbook.design.sheet import MONEY, MONEY_OR_NONE, FormulaSheet, LiveSheet
from stackcost.workbook.inputs import PERCENT

_PER_KW = Line("per_kw", "cost per kW", "money")
_OF_THE_TREE = "id parent_key by_number parent_row parent_id group_name group branch branch_row nth priced"


def trace_parts(sheet: LiveSheet, numbers: Figures, rating: Rating) -> None:
    sheet.add_look_ups(*_OF_THE_TREE.split(), "has_material")
    way, counted = (sheet.look_up(name, is_text=True) for name in ("way", "counted"))
    amounts = _trace_amounts(sheet, rating)
    made = amounts[MAKE]
    sheet.add_look_ups("price_row", "quoted_per")
    listed, fee, scrap_price = (sheet.look_up(f"listed_{name}") for name in ("price", "fee", "scrap"))
    quotation, quoted_reference = _prices(sheet, numbers)
    quotation = sheet.trace(Line("quotation", "quotation", "money"), quotation)
    credit = if_known(materials.scrap_credit, made.bought, made.in_stack, scrap_price)
    credit = sheet.trace(Line("credit_if_made", "scrap credit if it is made", "money"), credit, MONEY)
    sheet.trace(
        Line("unsold", "scrap value of what stays", "money"), if_known(mul, made.in_stack, scrap_price)
    )

    def by_way(if_made: Any, if_quoted: Any, if_bought: Any) -> Any:
        return select(way, {MAKE: if_made, QUOTED: if_quoted, BUY: if_bought}, 0.0)

    bought = by_way(*(amounts[each].bought for each in (MAKE, QUOTED, BUY)))
    bought = sheet.trace(Line("bought", "bought for a stack"), bought)
    price = sheet.trace(Line("unit_price", "price", "money"), by_way(listed, quotation, quotation))
    own_fee = sheet.trace(Line("fee_used", "fee"), select(way, {MAKE: fee}, 0.0))

    def earned(if_made: Any) -> Any:
        return select(way, dict.fromkeys((MAKE, QUOTED), first_known(if_made, 0.0)), 0.0)

    def cost_at(unit_price: Any, scrap: Any) -> Any:
        return materials.net_cost(materials.purchase_cost(bought, unit_price, own_fee), scrap)

    own_credit = sheet.trace(Line("credit", "scrap credit", "money"), earned(credit), MONEY)
    needed = sheet.trace(Line("needed", "cost, wherever it is", "money"), cost_at(price, own_credit), MONEY)
    cost = select(counted, {"yes": needed}, 0.0)
    cost = sheet.trace_cost(Line("cost", "cost per stack", "money"), cost, number_format=MONEY_OR_NONE)
    sheet.add_look_ups("subtotal", number_format=MONEY, shown=True)
    sheet.trace(_PER_KW, if_known(per_kw, cost, rating.power), '#,##0.000;-#,##0.000;"–"', shown=True)
    reference = by_way(sheet.look_up("listed_reference"), quoted_reference, quoted_reference)
    reference = sheet.trace(Line("own_price", "reference price", "money"), reference)
    scrap = if_known(materials.scrap_credit, made.bought, made.in_stack, sheet.look_up("listed_own_scrap"))
    scrap = sheet.trace(Line("reference_credit", "scrap credit at reference prices", "money"), scrap, MONEY)
    at_reference = select(counted, {"yes": cost_at(reference, earned(scrap))}, 0.0)
    sheet.trace(Line("own_cost", "cost at reference prices", "money"), at_reference, MONEY)
    _trace_choice(sheet, amounts, materials.net_cost(made.cost(listed, fee), credit), quotation)
    everywhere = ratio_or_one(sheet.look_up("all_above"), sheet.look_up("pieces_above", optional=False))
    everywhere = sheet.trace(Line("everywhere", "pieces in all places, over these"), everywhere)
    recovery, refining = (sheet.look_up(f"listed_{name}") for name in ("recovery", "refining"))
    value = materials.end_of_life_value(made.in_stack * everywhere, recovery, listed, refining)
    sheet.trace(Line("end_of_life", "value at the end of life", "money"), value, MONEY)
    sheet.add_look_ups("firm", "group_cost", "rank", "tree_check", "cost_check")


def _trace_amounts(sheet: LiveSheet, rating: Rating) -> dict[str, Amounts]:
    """By each way of costing a row, what it then buys."""
    above = {
        name: sheet.look_up(f"{name}_above", optional=False) for name in ("pieces", "repeats", "started")
    }
    yield_above = ratio_or_one(above["pieces"], above["started"])
    yield_above = sheet.trace(Line("yield_above", "yield of the assemblies above"), yield_above, PERCENT)
    sheet.add_look_ups("step_name")
    by_name, by_group = sheet.look_up("yield_by_name"), sheet.look_up("yield_by_group")
    by_steps = joint_yield(by_name, by_group)
    by_steps = sheet.trace(Line("step_yield", "yield of both"), by_steps, PERCENT)
    own_yield = sheet.trace(Line("own_yield", "yield used"), process_yield(sheet, by_steps), PERCENT)
    stated_in = sheet.look_up("stated_in", is_text=True)
    sheet.trace(
        Line("count", "count, as an assembly"), assembly_count(sheet, stated_in, sheet.look_up("as_typed"))
    )
    sheet.add_look_ups("own_shape", "material_row")
    piece = Piece(sheet, stated_in, sheet.look_up("shape", is_text=True), sheet.look_up("density"), rating)
    for line, cell in piece.lines.items():
        sheet.trace(line, cell)
    per = sheet.text("per")
    multiple = sheet.trace(MULTIPLE, rating.multiple(per))
    pieces = pieces_in_stack(per, multiple, piece.count, above["pieces"], above["repeats"])
    pieces = sheet.trace(Line("pieces", "pieces in a stack"), pieces)
    sheet.add_look_ups("worked_by")
    good = sheet.trace(Line("good", "good pieces from its steps"), good_pieces(pieces, yield_above, by_group))
    sheet.trace(Line("good_area", "their area", "m²"), if_known(mul, good, piece.area))
    sheet.add_look_ups("piece_check", "leads_to")
    units = {name: sheet.look_up(f"{name}_in", is_text=True) for name in ("material", "quoted")}
    per_above = multiple_of(above["pieces"], above["repeats"])
    per_above = sheet.trace(Line("per_above", "times, by the parent's per"), per_above)
    sizes = {
        name: sheet.trace(
            Line(f"{name}_size", f"a piece, in the {words}'s unit"), piece.size(units[name], per_above)
        )
        for name, words in (("material", "material"), ("quoted", "quotation"))
    }
    amounts = {}
    for way, name, done in (
        (MAKE, "material", "made"),
        (QUOTED, "quoted", "quoted"),
        (BUY, "quoted", "bought"),
    ):
        amounts[way] = each = Amounts(sheet, way, units[name], pieces, sizes[name], own_yield, yield_above)
        if way == MAKE:
            sheet.trace(Line("in_stack", "material in the stack"), each.in_stack)
        sheet.trace(Line(f"bought_if_{done}", f"bought, if it is {done}"), each.bought)
    return amounts


def _trace_choice(sheet: LiveSheet, amounts: dict[str, Amounts], made_cost: Any, quotation: Any) -> None:
    made_cost = sheet.trace(Line("made_cost", "cost of its material", "money"), made_cost, MONEY)
    pieces = amounts[MAKE].pieces
    sheet.trace(Line("steps", "cost of its steps", "money"), pieces * sheet.look_up("steps_per_piece"), MONEY)
    steps = pieces * sheet.look_up("avoidable_per_piece")
    steps = sheet.trace(Line("avoidable", "of those that buying saves", "money"), steps, MONEY)
    sheet.add_look_ups("can_be_made", "choice")
    to_make = cost_to_make(
        first_known(made_cost, 0.0), steps, *map(sheet.look_up, ("beneath", "steps_beneath"))
    )
    is_choice = sheet.look_up("is_choice", is_text=True)
    for name, cost in (("made", to_make), ("bought", amounts[BUY].cost(quotation, 0.0))):
        sheet.trace(
            Line(f"if_{name}", f"if {name}", "money"), select(is_choice, {"yes": cost}), MONEY, shown=True
        )


def trace_assemblies(sheet: FormulaSheet, rating: Rating) -> None:
    sheet.add_look_ups("title", "number", "sourcing", number_format="@", shown=True)
    sheet.add_look_ups("row", "key", "above", "child", "sibling", "next", "next_above", "level")
    sheet.add_look_ups("per", "priced", "opens", "counted", "opened", "steps_above", "listed")
    above = [sheet.look_up(f"{name}_above") for name in ("pieces", "repeats", "started", "good_share")]
    per, count, own_yield = (
        sheet.look_up("own_per", is_text=True),
        *map(sheet.look_up, ("count", "own_yield")),
    )
    multiple = sheet.trace(MULTIPLE, rating.multiple(per))
    pieces, repeats, started, good = flow_down(per, multiple, count, own_yield, above)
    sheet.trace(Line("pieces", "pieces in a stack"), pieces, shown=True, first="1")
    sheet.trace(Line("repeats", "the same, but for per"), repeats, first="1")
    sheet.trace(Line("good_share", "yield, with those above"), good, PERCENT, first="1")
    sheet.trace(Line("started", "pieces started"), started, first="1")
    of_started, of_pieces = (
        sheet.trace(
            Line(f"of_{name}", f"this place's share of the {name}"),
            share_of(own, sheet.look_up(f"all_{name}", optional=False)),
            PERCENT,
        )
        for name, own in (("started", started), ("pieces", pieces))
    )
    direct, unsold = (sheet.look_up(name, optional=False) for name in ("direct", "direct_unsold"))
    beneath = cost_in_place(direct, unsold, of_started, of_pieces) + sheet.look_up("nested")
    beneath = sheet.trace(Line("beneath", "materials beneath it", "money"), beneath, MONEY)
    steps = sheet.look_up("direct_steps") * of_pieces + sheet.look_up("nested_steps")
    sheet.trace(Line("steps_beneath", "steps beneath it", "money"), steps, MONEY)
    sheet.add_look_ups("gaps")
    own = cost_in_place(
        *map(sheet.look_up, ("own_cost", "own_unsold", "parent_of_started", "parent_of_pieces"))
    )
    own = sheet.trace(Line("own_here", "its own row, in this place", "money"), own, MONEY)
    cost = select(sheet.look_up("state", is_text=True), {"made": own + beneath, "bought": own})
    cost = sheet.trace(Line("cost", "materials per stack", "money"), cost, MONEY, shown=True)
    sheet.trace(
        Line("per_kw", "per kW", "money"), if_known(per_kw, cost, rating.power), "#,##0.000", shown=True
    )


def trace_prices(sheet: LiveSheet, numbers: Figures, rating: Rating) -> None:
    sheet.add_look_ups("first", "priced_in")
    price, reference = _prices(sheet, numbers)
    sheet.trace(Line("in_case", "price in that case", "money"), price)
    sheet.trace(Line("own", "reference price", "money"), reference)
    sheet.trace(Line("solid_density", "density", "kg/m³"), sheet.get("density"))
    for name, column in (("scrap", "scrap_price"), ("refining", "refining_cost")):
        in_money = rescaled(sheet.get(column), sheet.look_up("scale"))
        sheet.trace(Line(name, f"{column.replace('_', ' ')}, converted", "money"), in_money)
    start = sheet.look_up("start")
    sheet.add_look_ups("lowest")
    for ending, words in (("", ""), ("_if_made", ", if all were made")):
        bought: Any = if_known(
            materials.yearly_purchases, sheet.look_up(f"bought{ending}"), rating.stacks_per_year
        )
        purchases = sheet.trace(Line(f"purchases{ending}", f"bought a year{words}"), bought, "#,##0.0")
        reached = np.where(materials.reaches(purchases, start), 1, 0)
        sheet.trace(Line(f"reached{ending}", f"break is reached{words}"), reached)
        sheet.add_look_ups(f"holds{ending}")
    sheet.add_look_ups("fee_used", "scrap_used", "recovery_used", "refining_used")
    stated = rescaled(sheet.get("reference_scrap_price"), sheet.look_up("scale"))
    own_scrap = first_known(stated, sheet.look_up("scrap_used", optional=False))
    sheet.trace(Line("own_scrap", "reference scrap price", "money"), own_scrap)
    sheet.add_look_ups("in_use", number_format="@", shown=True)


def trace_process(sheet: LiveSheet, numbers: Figures, rating: Rating, is_in_use: bool) -> None:
    sheet.add_look_ups("turn", "yield_key", "by_name", "bought", "rows")
    per = sheet.look_up("per_used", is_text=True)
    sheet.add_look_ups("avoidable")
    sheet.trace(Line("log_yield", "logarithm of the yield"), np.log(first_known(sheet.get("yield"), 1.0)))
    onward = sheet.look_up("later") * first_known(sheet.get("yield"), 1.0)
    surviving = sheet.trace(Line("surviving", "share that survives to the end"), onward, PERCENT)
    pieces, rate_in = sheet.look_up("work_pieces"), sheet.look_up("rate_in", is_text=True)
    area = sheet.trace(
        Line("mean_area", "area of one of them", "m²"), share_of(sheet.look_up("work_area"), pieces)
    )
    *steps, (last, hours) = step_hours(sheet, per, rate_in, rating, surviving, Work(pieces, area)).items()
    for line, cell in steps:
        sheet.trace(line, cell)
    hours = sheet.trace(last, select(numbers.text("method"), {"bottom-up": hours}), "#,##0")
    sheet.add_look_ups("runs", number_format="@", shown=True)
    step = cost_of_step(sheet, hours, rating, numbers)
    sheet.trace(Line("lines"), step.lines, "0", shown=True)
    use = sheet.trace(Line("use"), step.use, "0.0%", shown=True)
    sheet.trace(Line("use_if_run", "use, if it runs"), select(sheet.text("runs"), {"yes": use}), "0.0%")
    costs: dict[str, Any] = {
        line: sheet.trace_cost(
            Line(f"{line}_cost", f"{line.label} per stack", "money"), getattr(step, line), is_in_use
        )
        for line in (*STEP_COSTS, Line("manufacturing", "manufacturing in all"))
    }
    per_piece = step_cost_per_piece(
        costs["labour"], costs["manufacturing"], sheet.look_up("row_pieces", False)
    )
    sheet.trace(Line("per_piece", "cost for a piece of its rows", "money"), per_piece)
    needs = needs_of_step(sheet, step.lines, numbers)
    for line in reversed(NEEDS):
        sheet.trace(Line(f"{line}_needed", f"{line.label} needed", line.unit), getattr(needs, line), "#,##0")


def _prices(sheet: LiveSheet, numbers: Figures) -> tuple[Any, Any]:
    """A row's price in the case chosen, and its reference price, in the book's money and the model's unit."""
    scale, mid = sheet.look_up("scale"), sheet["price"]
    in_case = materials.price_in_case(numbers.text("case"), mid, sheet.get("low"), sheet.get("high"))
    return rescaled(in_case, scale), rescaled(first_known(sheet.get("reference_price"), mid), scale)
