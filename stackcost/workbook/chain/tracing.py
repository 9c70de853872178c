"""The way from a study's cells to its LCOH: the engine's equations, called with the workbook's cells."""

from __future__ import annotations

from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from stackcost.hydrogen import cash_flow, timing
from stackcost.hydrogen.account import with_all_parts
from stackcost.hydrogen.depreciation import macrs_shares, share_written_off
from stackcost.hydrogen.finance import EQUITY, Ledger
from stackcost.hydrogen.lcoh import HydrogenCost, LcohModel
from stackcost.hydrogen.lcoh_inputs import Development, Outline, design_of, outline_of
from stackcost.hydrogen.market import Purchase
from stackcost.hydrogen.plant import StackFigures
from stackcost.hydrogen.schema import DEPRECIATION_SHARES
from stackcost.model.annuities import real_rate
from stackcost.model.formulas import first_known, given_with, reference, select
from stackcost.model.lines import Line
from stackcost.model.model import Figures
from stackcost.stack.costing.breakdown import per_kw
from stackcost.units.money import Money
from stackcost.workbook.chain.curves import Curves
from stackcost.workbook.chain.sheets import Columns, SheetYears, Steps
from stackcost.workbook.design import lookups
from stackcost.workbook.design.parameters import ParameterSheet

FEWEST_YEARS, FEWEST_STACKS = 60, 100  # that the sheets have rows for; a project near these gets more
_SPARE = 20
UNUSED_VALUE = Line("unused_value", "value of the life left at the end", "money/kW")


def most_years_of(result: HydrogenCost) -> int:
    return max(FEWEST_YEARS, len(result.cash_flow) + _SPARE)


class Chain:
    """``design`` gives the cells of the sheet Stack, if the workbook has one."""

    # The columns of Replacements that are shown, each with its number format.
    shown_of_stacks: Mapping[str, str] = MappingProxyType(
        {"turn": "0", "start": "0.00", "end": "0.00", "hours": "#,##0", "cost": "#,##0.00", "year": "0"}
    )

    def __init__(
        self,
        model: LcohModel,
        result: HydrogenCost,
        numbers: Figures,
        design: ParameterSheet | None,
        money: Money,
    ) -> None:
        self._model, self._numbers, self.steps = model, numbers, Steps()
        self.most_years = most_years_of(result)
        self.stacks = Columns("stacks", self._rows_of_stacks(), self.steps, model.money)
        self.cash = Columns("cash", self.most_years + 1, self.steps, model.money)
        keep = self.stacks.keep
        self.curves = Curves(model, numbers, money, keep)
        development = Development(numbers, self.curves.trajectory, keep)
        self.size = keep(
            Line("size", "capacity, or else 1 kW", "kW"), first_known(numbers.get("capacity"), 1.0)
        )
        outline = self._outline(development, self._design(design))
        last = timing.last_year(numbers["project_life"], numbers["construction_time"])
        self.last = keep(Line("last_year", "last year, counted from the investment"), last)
        self.years = SheetYears(self.cash)
        flows = cash_flow.flows(outline.plant, self._timing(outline))
        self.real = {line: self.cash.keep(line, yearly) for line, yearly in flows.items()}
        self.ledger = Ledger(numbers, self.years, self.real, self.last, self._share_at)
        self._account(outline)
        self._returns(result)

    def checks(self) -> dict[str, tuple[str, str]]:
        """By name, the formulas that are above 0 if the stacks cannot be trusted, each with its message."""
        too_many = lookups.STACKS_LEFT + "+(MIN(stacks_life)<=0)"
        return {"too_many_stacks": (too_many, f"Replacements has only {self.stacks.size} stacks.")}

    def _rows_of_stacks(self) -> int:
        return max(FEWEST_STACKS, len(self._model.base_project.in_turn) + _SPARE)

    def _outline(self, development: Development, design: StackFigures | None) -> Outline:
        return outline_of(self._numbers, development, design, self._purchase(), keep=self.stacks.keep)

    def _design(self, sheet: ParameterSheet | None) -> StackFigures | None:
        costing, figures = self._model.base.costing, design_of(self._model.base)
        if sheet is None or costing is None or figures is None:
            return None
        power = reference("power_kw", costing.rating.power)
        price = per_kw(reference("price_cost", costing.per_stack["price"]), power)
        metal = per_kw(reference("end_of_life_value", costing.end_of_life_value), power)
        voltage = reference("voltage", figures.voltage, optional=True)
        return StackFigures(price, voltage, sheet.get("design_year"), sheet.get("degradation_rate"), metal)

    def _purchase(self) -> Purchase:
        if "price_series" not in self._model.inputs:
            price = self._numbers["electricity_price"]
            return Purchase(self._numbers["full_load_hours"], price, price)
        lines = (
            Line("series_hours", "hours of running, from the price series; not live", "h/a"),
            Line("series_running_price", "mean price in those hours; not live", "money/kWh"),
            Line("series_idle_price", "mean price in the other hours; not live", "money/kWh"),
        )
        figures = map(float, self._model.purchase())
        return Purchase(
            *(self.steps.look_up(line, repr(each), each) for line, each in zip(lines, figures, strict=True))
        )

    def _timing(self, outline: Outline) -> timing.Timing:
        stacks, plant = self.stacks, outline.plant
        keep, known = stacks.keep, self._model.base_project.in_turn
        starts = [float(each.start) for each in known] + [float(known[-1].end)] * (stacks.size - len(known))
        turn = stacks.look_up(Line("turn", "stack"), lookups.TURN, np.arange(1, stacks.size + 1))
        start = stacks.look_up(Line("start", "starts after", "a"), lookups.BEFORE.format("end"), starts)
        hours = keep(Line("hours", "life", "h"), outline.hours_at(start) + 0 * start)
        life = keep(Line("life", unit="a"), hours / plant.full_load_hours)
        stack, is_new, bought, year = self._purchases(outline, turn, start, life)
        wear = keep(Line("wear", "its wear", "a"), timing.wear_of(stack.end - start, life))
        worn = stacks.look_up(
            Line("worn", "wear so far", "a"), lookups.SUM_SO_FAR.format("wear"), np.cumsum(wear.value)
        )
        earlier = keep(Line("worn_before", "wear of the stacks before it", "a"), worn - wear)
        left, unused = self._life_left(stack)
        unused = self._sum_of(UNUSED_VALUE, unused)
        left = self._sum_of(Line("life_left", "share of the last stack's life that is left", "share"), left)
        unspent = keep(Line("is_unspent", "the last stack has life left"), timing.is_unspent(left))
        years, run = self.years, self._years_run()
        found = np.searchsorted(starts, run.value, side="right")
        self.cash.look_up(Line("stack_in_use", "stack in use"), lookups.STACK_IN_USE, found)

        def in_use(column: Any) -> Any:
            return reference(lookups.of_stack_in_use(stacks.column_of(column)), column.value[found - 1])

        so_far = years.keep(
            Line("worn", "wear so far", "a"),
            in_use(earlier) + timing.wear_of(run - in_use(start), in_use(life)),
        )
        by_year = timing.StacksByYear(
            so_far, self._paid_for(bought, year), self._paid_for(is_new, year), unused, unspent
        )
        output = self.steps.keep(
            Line("yearly_output", "hydrogen a year, from 1 kW", "kg"), plant.yearly_output
        )
        return timing.timing_of(years, run, self.last, by_year, output, self.size)

    def _purchases(
        self, outline: Outline, turn: Any, start: Any, life: Any
    ) -> tuple[timing.Stack, Any, Any, Any]:
        """Each row's stack, whether it is a replacement, its cost if so, and the year of that payment."""
        keep = self.stacks.keep
        stack = timing.stack_from(start, life, outline.cost_at(start), outline.plant.project_life)
        stack = stack._replace(
            end=keep(Line("end", "ends after", "a"), stack.end),
            cost=keep(Line("cost", unit="money/kW"), stack.cost),
        )
        is_new = keep(Line("is_new", "is a replacement"), np.where(turn > 1, timing.is_used(stack), 0.0))
        bought = keep(Line("bought", "its cost, if so", "money/kW"), is_new * stack.cost)
        year = keep(Line("year", "paid in year"), self._numbers["construction_time"] + timing.year_of(start))
        return stack, is_new, bought, year

    def _life_left(self, stack: timing.Stack) -> tuple[Any, Any]:
        left = self.stacks.keep(Line("left", "share of its life that is left"), timing.life_left(stack))
        return left, self.stacks.keep(
            Line("unused", "value of that", "money/kW"), timing.unused_value(stack, left)
        )

    def _years_run(self) -> Any:
        terms = (self._numbers[name] for name in ("project_life", "construction_time"))
        return self.years.keep(
            Line("run", "years of operation so far"), timing.years_run(self.years.t, *terms)
        )

    def _sum_of(self, line: Line, column: Any) -> Any:
        return self.steps.look_up(line, f"SUM({self.stacks.whole(column)})", column.value.sum())

    def _paid_for(self, column: Any, year: Any) -> Any:
        """The sum of a column over the stacks that are paid for in each year."""
        sums = [column.value[year.value == each].sum() for each in self.years.t.value]
        return reference(lookups.of_stacks_bought(self.stacks.column_of(column)), np.array(sums))

    def _share_at(self, age: Any) -> Any:
        case, ages = self._model.base, age.value
        rows = case.inputs.tables[DEPRECIATION_SHARES]
        stated = sum(
            case.column(DEPRECIATION_SHARES, "share", row) * (ages == row["year"].number) for row in rows
        )
        text, known_if = lookups.share_by_table(age.name)
        by_table = reference(text, stated if rows else np.full(len(ages), np.nan), known_if=known_if)
        period = float(case.numbers["depreciation_time"])
        macrs = np.array([macrs_shares().get((period, each), 0.0) for each in ages])
        return share_written_off(
            self._numbers, age, by_table, lambda: reference(lookups.share_by_macrs(age.name), macrs)
        )

    def _account(self, outline: Outline) -> None:
        numbers, keep, years = self._numbers, self.steps.keep, self.years
        price, output = self.ledger.break_even()
        self.break_even = keep(
            Line("break_even", "price that gives the owners their return", "money/kg"), price
        )
        at_lcoh = self.ledger.statement(self.break_even, "lcoh")
        self.remaining = keep(
            Line("remaining_npv", "NPV at that price, which is zero", "money"),
            self.ledger.present(at_lcoh.lines[EQUITY]),
        )
        by_cash_flow = self.ledger.breakdown(at_lcoh, output)
        means = cash_flow.per_kg({line: years.total(yearly) for line, yearly in self.real.items()})
        self.energy = keep(Line("mean_energy", "mean electricity use", "kWh/kg"), means[cash_flow.ENERGY])
        by_annuity = with_all_parts(
            cash_flow.by_annuity(means, numbers["discount_rate"], numbers["project_life"])
        )
        self.parts = {
            line: keep(
                Line(f"part_{line}", f"part of the LCOH: {line.label}", "money/kg"),
                select(numbers.text("accounting"), {"annuity": by_annuity[line]}, part),
            )
            for line, part in by_cash_flow.items()
        }

    def _returns(self, result: HydrogenCost) -> None:
        numbers, steps, stated = self._numbers, self.steps, self._numbers.get("hydrogen_price")
        price = steps.keep(
            Line("price", "price of the owners' cash flow", "money/kg"), first_known(stated, self.break_even)
        )
        statement = self.ledger.statement(price)
        self.owners = statement.lines
        self.npv = steps.keep(
            Line("npv", "NPV at hydrogen_price", "money"),
            given_with(self.ledger.present(self.owners[EQUITY]), stated),
        )
        has_service = reference(
            lookups.HAS_DEBT_SERVICE, np.where(self.ledger.debt_service.value > 0, "yes", "no")
        )
        self.cash.keep(Line("dscr", "DSCR"), select(has_service, {"yes": self.ledger.cover(statement)}))
        self.cover = steps.look_up(
            Line("lowest_dscr", "lowest DSCR", "ratio"), lookups.LOWEST_COVER, result.lowest_dscr
        )
        rate = result.nominal_irr
        self.nominal_irr = steps.look_up(
            Line("nominal_irr", "nominal IRR", "share"),
            lookups.internal_rate(rate or 0.1),
            rate,
            optional=True,
        )
        self.irr = steps.keep(
            Line("irr", "real IRR", "share"), real_rate(self.nominal_irr, numbers["inflation"])
        )
