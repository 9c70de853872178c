"""A project's LCOH with its parts, by the study's accounting, and what its owners get."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from stackcost.hydrogen import cash_flow
from stackcost.hydrogen.cash_flow import Flows
from stackcost.hydrogen.depreciation import schedule_of
from stackcost.hydrogen.finance import EQUITY, PARTS, Ledger
from stackcost.hydrogen.lcoh_inputs import Project
from stackcost.hydrogen.schema import DEPRECIATION_SHARES, FINANCE
from stackcost.hydrogen.timing import last_year, yearly_timing
from stackcost.model.annuities import nominal_rate
from stackcost.model.cases import refuse_cases
from stackcost.model.inputs import default_of
from stackcost.model.years import Years
from stackcost.problems import Place, Problem
from stackcost.study.case import Case
from stackcost.units.numbers import Number

_NOISE = 1e-9


class Account(NamedTuple):
    lcoh: Number
    breakdown: dict[str, Number]
    energy: Number  # kWh/kg, as a mean over the project
    npv: Number | None


class Returns(NamedTuple):
    """What the owners get at the selling price, or at the LCOH if there is none. Arrays have only a DSCR."""

    cash_flow: tuple[Any, ...] = ()
    owners_cash_flow: tuple[Any, ...] = ()
    irr: float | None = None
    nominal_irr: float | None = None
    payback_years: float | None = None
    lowest_dscr: Number | None = None


def financed_by(case: Case) -> dict[str, Any]:
    """The finance parameters that are not at their default, each with the cases in which it is not."""
    found: dict[str, Any] = (
        {DEPRECIATION_SHARES.name: True} if case.inputs.tables[DEPRECIATION_SHARES] else {}
    )
    for name in (name for name in FINANCE if name in case.inputs):
        field, default = FINANCE[name], default_of(FINANCE[name])
        if field.units and default:
            found[name] = case.numbers[name] != default.in_model_unit(field)
        else:
            found[name] = case.inputs.text(name) != field.default
    return {name: cases for name, cases in found.items() if np.any(cases)}


def account_of(case: Case, project: Project) -> Account:
    """The LCOH is that of the study's accounting, and the NPV always that of the cash flow."""
    plant, stacks, is_annuity = project.plant, project.stacks, case.inputs.text("accounting") == "annuity"
    capacity, price = case.numbers.get("capacity"), case.numbers.get("hydrogen_price")
    lines = means = cash_flow.levelised(plant, stacks, 0.0)[0]
    npv = None
    if financed := financed_by(case):
        _review(case, financed, is_annuity)
        ledger = _ledger(case, project)[0]
        lcoh, output = ledger.break_even()
        breakdown = ledger.breakdown(ledger.statement(lcoh), output)
        if capacity is not None and price is not None:
            npv = capacity * ledger.present(ledger.statement(price).lines[EQUITY])
        is_off = ~(np.abs(cash_flow.total_cost(breakdown) - lcoh) <= 1e-6 * (1 + np.abs(lcoh)))
        refuse_cases(
            is_off, "no price gives the owners their return; check the rates", Place(case.inputs.name)
        )
        return Account(lcoh, dict(breakdown.items()), means[cash_flow.ENERGY], npv)
    if not is_annuity or (capacity is not None and price is not None):
        lines, output = cash_flow.levelised(plant, stacks, plant.discount_rate)
        if capacity is not None and price is not None:
            npv = capacity * output * cash_flow.profit(price, 1.0, cash_flow.total_cost(lines))
    if is_annuity:
        lines = cash_flow.by_annuity(means, plant.discount_rate, plant.project_life)
    return Account(
        cash_flow.total_cost(lines), dict(with_all_parts(lines).items()), means[cash_flow.ENERGY], npv
    )


def with_all_parts(lines: Flows) -> Flows:
    """The costs among a plant's lines, and then the parts that finance and recycling may add."""
    own = {line: cost for line, cost in cash_flow.costs_in(lines).items() if line not in PARTS}
    return own | {line: lines.get(line, 0.0) for line in PARTS}


def returns_of(case: Case, project: Project, lcoh: Number) -> Returns:
    capacity, price = case.numbers.get("capacity"), case.numbers.get("hydrogen_price")
    many = _has_cases(case, project) or isinstance(capacity, np.ndarray)
    if many and not np.any(case.numbers["debt_share"]):
        return Returns()
    ledger, years, real = _ledger(case, project)
    statement = ledger.statement(lcoh if price is None else price)
    with np.errstate(all="ignore"):
        cover = np.fmin.reduce(np.where(ledger.debt_service > 0, ledger.cover(statement), np.nan), axis=0)
    dscr = None if np.all(np.isnan(cover)) else cover if np.size(cover) > 1 else float(np.ravel(cover)[0])
    if many:
        return Returns(lowest_dscr=dscr)
    size, equity = float(capacity or 1.0), statement.lines[EQUITY]
    if (
        unused := size * (statement.paid[-1] - statement.owed[-1])
    ) > _NOISE * size * project.plant.investment:
        case.log.warn(
            f"Losses or credits worth {unused:,.0f} {case.numbers.exchange.to.currency} of tax are "
            "still carried forward at the end, as there was too little tax to set them against."
        )
    owners = {line: yearly + 0.0 * years.t for line, yearly in statement.lines.items()}
    tables = (
        cash_flow.cash_years(years.t, real, size),
        cash_flow.cash_years(years.t, owners, size, "OwnersYear"),
    )
    if price is None:
        return Returns(*tables, lowest_dscr=dscr)
    net, inflation, is_financed = (
        equity / ledger.level,
        float(case.numbers["inflation"]),
        bool(financed_by(case)),
    )
    irr = cash_flow.internal_rate(net, as_return=is_financed)
    if len(rates := sorted(rate for rate in cash_flow.internal_rates(net) if 0 <= rate < 1)) > 1:
        case.log.warn(
            "The owners' cash flow turns negative again, and so has more than one real IRR: "
            f"{' and '.join(f'{100 * rate:.1f} %' for rate in rates)}. Judge the project by its NPV."
        )
    nominal = float(nominal_rate(irr, inflation)) if irr is not None and inflation else irr
    return Returns(*tables, irr, nominal, cash_flow.payback(net), dscr)


def _has_cases(case: Case, project: Project) -> bool:
    shares = (row["share"] for row in case.inputs.tables[DEPRECIATION_SHARES])
    stated = (case.inputs.settings[name] for name in (*FINANCE, "hydrogen_price") if name in case.inputs)
    return cash_flow.has_cases(project.plant, project.stacks) or any(
        np.ndim(v.content) for v in (*stated, *shares)
    )


def _ledger(case: Case, project: Project) -> tuple[Ledger, Years, Flows]:
    """For 1 kW, with its years and the plant's own cash flow."""
    plant, construction, many = project.plant, case.numbers["construction_time"], _has_cases(case, project)
    years, timing = yearly_timing(project.stacks, plant.yearly_output, many, construction)
    real, last = cash_flow.flows(plant, timing), last_year(plant.project_life, construction)
    return Ledger(case.numbers, years, real, last, schedule_of(case)), years, real


def _review(case: Case, financed: dict[str, Any], is_annuity: bool) -> None:
    numbers, settings = case.numbers, case.inputs.settings
    if is_annuity:
        remedy = "clear it, or set accounting to cashflow"
        problems = [
            Problem(settings.place_of(name), f"{name} has no meaning under annuity accounting; {remedy}")
            for name in financed
        ]
        refuse_cases(np.any(np.broadcast_arrays(*financed.values()), axis=0), problems)
    last = last_year(numbers["project_life"], numbers["construction_time"])
    if "loan_term" in financed and np.any((numbers["loan_term"] > last) & (numbers["debt_share"] > 0)):
        message = "the loan outlasts the project, so what is still owed is repaid in one sum at its end."
        case.log.warn(message, settings.place_of("loan_term"))
    has_credit = case.inputs.text("credit_kind") == "tax-credit" and numbers["production_credit"] > 0
    if np.any(has_credit & (numbers["tax_rate"] == 0)):
        is_carried = case.inputs.text("tax_losses") == "carried"
        outcome = "is never used" if is_carried else "counts as paid out in cash"
        case.log.warn(f"With no tax_rate there is no tax to set the tax credit against, so it {outcome}.")
