"""The cost of a stack: materials, labour, manufacturing, overhead and margin."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from stackcost.model.cases import refuse_cases
from stackcost.model.formulas import if_known, select
from stackcost.model.indices import exchange_for
from stackcost.model.lines import Line
from stackcost.model.model import Figures, Numbers
from stackcost.problems import InputError, Kind, Log, Place
from stackcost.stack.bill.resolved import Bill, Item
from stackcost.stack.cell.rating import Rating, checked_rating
from stackcost.stack.costing import breakdown
from stackcost.stack.costing.subtotals import RowCost, Subtotals, as_estimated
from stackcost.stack.design import Design
from stackcost.stack.factory.lines import StepCost
from stackcost.stack.factory.steps import Step, cost_steps
from stackcost.stack.schema import PARTS, PROCESS, RATIO_METHODS
from stackcost.tables.values import Row
from stackcost.units.numbers import Number, brief

_BASE = Line(
    "base_materials",
    "materials that labour and overhead follow: at reference prices if pass_through",
    "money",
)
_AT_COST = Line("passed_through", "change in materials that is added at cost", "money")
ALLOWANCE_COST = Line("unlisted_hardware", unit="money")


class Sums(NamedTuple):
    """What the cost breakdown takes from the parts and the steps, per stack."""

    listed: Number  # the parts, at their present prices
    at_own: Number  # the same, at the design's reference prices
    step_labour: Number
    step_making: Number


@dataclass(frozen=True)
class Costing:
    """A costed design. All costs are per stack, and are arrays where an input is one."""

    design: Design
    numbers: Numbers
    rating: Rating
    bill: Bill
    own_items: list[Item]  # the bill's items, at the design's reference prices
    process: list[Step]  # under the bottom-up method
    sums: Sums
    allowance: Number = 0.0
    per_stack: dict[str, Number] = field(default_factory=dict)
    # In an analysis, which changes the sums without the rows:
    with_factors: RowCost = as_estimated
    more_recovered: Number = 0.0  # end-of-life value, beyond that of the rows

    def with_sums(self, sums: Sums, log: Log) -> Costing:
        """With the cost breakdown that follows from these sums."""
        lines = cost_lines(self.numbers, self.rating, *sums)
        is_multiplied = self.method in RATIO_METHODS and self.design.inputs.text("pass_through") == "no"
        if is_multiplied and np.any(np.abs(sums.listed - sums.at_own) > 1e-9 * sums.at_own):
            log.warn(_ratio_warning(self.numbers, self.method), kind=Kind.MULTIPLIED_PRICE)
        per_stack: dict[str, Number] = {kind: lines[kind] for kind in breakdown.KINDS}
        return replace(self, sums=sums, allowance=lines[ALLOWANCE_COST], per_stack=per_stack)

    @property
    def items(self) -> list[Item]:
        return self.bill.items

    @property
    def unpriced(self) -> list[Row]:
        return self.bill.unpriced

    @property
    def steps(self) -> list[StepCost]:
        return [step.cost for step in self.process if step.runs]

    @cached_property
    def subtotals(self) -> Subtotals:
        return Subtotals(self.bill, self.process, self.with_factors)

    @property
    def method(self) -> str:
        return self.design.inputs.text("method")

    @property
    def per_kw(self) -> dict[str, Number] | None:
        power = self.rating.power
        return (
            None
            if power is None
            else {kind: breakdown.per_kw(cost, power) for kind, cost in self.per_stack.items()}
        )


def cost_design(design: Design, log: Log) -> Costing:
    """Cost a design, or raise every problem in it, with those that the log already holds."""
    try:
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            costing = _cost(design, log)
    except InputError:
        log.check()  # the error may only follow from a row that could not be read
        raise
    message = "the cost is too large to compute; check the exponents"
    refuse_cases(~np.isfinite(costing.per_stack["price"]), message, Place(design.inputs.name))
    return costing


def _cost(design: Design, log: Log) -> Costing:
    inputs, method = design.inputs, design.inputs.text("method")
    if not inputs.tables[PARTS]:
        raise InputError("there are no parts; add a parts table, or a based_on row", Place(inputs.name))
    numbers = Numbers(inputs, exchange_for(inputs, design.money, design.currency, log))
    rating = checked_rating(numbers, log)
    bill = Bill(design, rating, numbers.exchange, log)
    readable = not any(step.faulty for step in inputs.tables[PROCESS])
    process = cost_steps(numbers, rating, bill.step_rows, log) if method == "bottom-up" and readable else []
    log.check()

    if method == "empirical" and rating.power is None:
        numbers.need("power", by="the empirical method")
    own_items = bill.at_own_prices()
    listed, at_own = _sum([item.cost for item in bill.items]), _sum([item.cost for item in own_items])
    sums = Sums(listed, at_own, *step_sums(process))
    return Costing(design, numbers, rating, bill, own_items, process, sums).with_sums(sums, log)


def step_sums(process: Sequence[Step]) -> tuple[Number, Number]:
    """The labour and the manufacturing of the steps that run."""
    costs = [step.cost for step in process if step.runs]
    return _sum([cost.labour for cost in costs]), _sum([cost.manufacturing for cost in costs])


def cost_lines(
    numbers: Figures, rating: Rating, listed: Number, at_own: Number, step_labour: Number, step_making: Number
) -> dict[Line, Number]:
    """From the sums of the parts, at their present and their own prices, and of the steps, to the price."""
    pass_through, method = numbers.text("pass_through"), numbers.text("method")
    base = select(pass_through, {"yes": at_own}, listed)
    at_cost = select(pass_through, {"yes": lambda: listed - base}, 0.0)

    def by_method(kind: str, by_steps: Number, per_kw: Callable[..., Number], names: str) -> Any:
        def by_ratio(name: str) -> Number:
            return breakdown.by_ratio(base, numbers[f"{name}_{kind}"])

        def empirical() -> Number | None:
            return if_known(
                mul, rating.power, per_kw(*(numbers[f"empirical_{name}"] for name in names.split()))
            )

        ratios = {name: partial(by_ratio, name) for name in RATIO_METHODS}
        return select(method, {**ratios, "empirical": empirical, "bottom-up": by_steps}, 0.0)

    labour = by_method("labour", step_labour, breakdown.empirical_labour, "staff hours wage output")
    making = by_method(
        "manufacturing", step_making, breakdown.empirical_manufacturing, "equipment machine_rate hours output"
    )
    share = numbers["allowance"]
    allowance = breakdown.allowance_cost(base + labour + making, share) if np.any(share) else 0.0
    overhead, margin = numbers["overhead"], numbers["margin"]
    to_price = breakdown.cost_breakdown(listed + allowance, labour, making, overhead, margin, at_cost)
    before = {_BASE: base, _AT_COST: at_cost, breakdown.LABOUR: labour, breakdown.MANUFACTURING: making}
    return {**before, ALLOWANCE_COST: allowance, **to_price}  # each after those that it follows from


def _sum(costs: list[Number]) -> Number:
    """Numbers first and arrays after, which saves a pass over the arrays for each number."""
    return sum(
        (c for c in costs if isinstance(c, np.ndarray)), sum((c for c in costs if isinstance(c, float)), 0.0)
    )


def _ratio_warning(numbers: Numbers, method: str) -> str:
    ratios = numbers[f"{method}_labour"] + numbers[f"{method}_manufacturing"]
    fold = (1 + ratios) * (1 + numbers["overhead"]) / (1 - numbers["allowance"])
    moves = "by a multiple of that" if np.ndim(fold) else f"{brief(float(fold), 3)}-fold"
    return (
        f"These are not the design's reference prices. Under the {method} method labour, manufacturing and "
        f"overhead follow the material price, so a change in materials moves the total {moves}. "
        "Use --set pass_through=yes to add the difference at cost."
    )
