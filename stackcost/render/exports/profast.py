"""The input of ProFAST."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from typing import Any

from stackcost.hydrogen import cash_flow
from stackcost.hydrogen.lcoh import LcohModel
from stackcost.render.exports.figures import Figures, basis_of, origin_of
from stackcost.render.exports.terms import IN_TERMS, Terms, left_out, terms_of
from stackcost.stack.cell.electrochemistry import LOWER_HEATING_VALUE
from stackcost.units.numbers import brief

_ANY_CAPACITY = 1000.0  # kW, for a study that states none
_DAYS = 365
_ZERO = (
    *(
        "demand rampup",
        "credit card fees",
        "sales tax",
        "non depr assets",
        "end of proj sale non depr assets",
    ),
    *("property tax and insurance", "admin expense", "capital gains tax rate"),
)
_MONTHLY = 12  # instalments of its loans


def text(model: LcohModel, years: Sequence[Figures]) -> str:
    """A whole scenario. With no finance its price is the study's cash-flow LCOH.

    Depreciation then takes one year, since book value left at the end would move the price even with no tax.
    ProFAST escalates from its first year, which ends at our t = 1, so yearly prices are given as of then.
    """
    project, about = model.base_project, f"{origin_of(model)}. {basis_of(model)}"
    plant, capacity = project.plant, float(model.base.numbers.get("capacity") or _ANY_CAPACITY)
    life, parts = (
        math.ceil(plant.project_life),
        cash_flow.levelised(plant, project.stacks, plant.discount_rate)[0],
    )
    if life != plant.project_life:
        model.log.warn("ProFAST needs a whole project life to give the study's LCOH.")
    cash = cash_flow.cash_years(*cash_flow.yearly_flows(plant, project.stacks), capacity)
    investment, energy = cash[0].investment, LOWER_HEATING_VALUE / years[0].efficiency_lhv
    terms, numbers = terms_of(model), model.base.numbers
    nothing, rising, first_year = {"value": 0, "escalation": 0}, terms.inflation, 1 + terms.inflation
    at_once = {"depr type": "Straight line", "depr period": 1}
    depreciation = {"depr type": terms.depreciation_type, "depr period": terms.depreciation_period}
    no_sum, paid = {"value": 0, **at_once, "depreciable": False}, investment * (1 - float(numbers["grant"]))
    lacking = _review(model, terms)
    variables = {
        "capacity": capacity * float(plant.yearly_output) / _DAYS,
        "long term utilization": 1,
        "analysis start year": int(project.start_year or model.money.year or 2025),
        "operating life": life,
        "leverage after tax nominal discount rate": terms.nominal_rate,
        "general inflation rate": terms.inflation,
        "installation months": terms.installation_months,
        "total income tax rate": terms.tax_rate,
        "tax losses monetized": terms.losses_monetised,
        "tax loss carry forward years": terms.carry_forward_years,
        "debt equity ratio of initial financing": terms.debt_equity_ratio,
        "debt interest rate": terms.interest_rate,
        "debt type": terms.debt_type,
        "loan period if used": terms.loan_period,
        "cash onhand": terms.months_of_cash,
        "commodity": {
            "name": "Hydrogen",
            "unit": "kg",
            "initial price": float(cash_flow.total_cost(parts)) * first_year,
            "escalation": rising,
        },
        "TOPC": {"unit price": 0, "decay": 0, "support utilization": 0, "sunset years": 0},
        "annual operating incentive": {"value": 0, "decay": 0, "sunset years": 0, "taxable": False},
        "labor": nothing | {"rate": 0},
        **dict.fromkeys(("installation cost", "one time cap inct"), no_sum),
        **dict.fromkeys(
            ("incidental revenue", "road tax", "maintenance", "rent", "license and permit"), nothing
        ),
        "sell undepreciated cap": True,
        **dict.fromkeys(_ZERO, 0),
    }
    per_kg = plant.costs_per_kg
    feedstocks = (
        ("Electricity", energy, "kWh", parts[cash_flow.ELECTRICITY] / energy),
        (" and ".join(line.label for line in per_kg).capitalize(), 1, "kg", cash_flow.total_cost(per_kg)),
    )
    refurb = [
        (year.replacements + year.residual_value + getattr(year, "recycling", 0.0)) / paid if paid else 0.0
        for year in cash[1:]
    ]
    scenario: dict[str, Any] = {
        "description": (
            f"{about}. {brief(capacity)} kW at {brief(100 * LOWER_HEATING_VALUE / energy, 3)} % of the "
            "lower heating value (LHV). "
            "Stack replacement is refurb; the electricity price is levelised over degradation."
            + " The grant is taken off the capital cost." * (paid != investment)
            + f" {lacking}".rstrip()
        ),
        "variables": variables,
        "feedstock": [
            {
                "name": name,
                "usage": usage,
                "unit": unit,
                "cost": float(cost) * first_year,
                "escalation": rising,
            }
            for name, usage, unit, cost in feedstocks
        ],
        "fixed cost": [
            {
                "name": line.label,
                "usage": 1,
                "unit": "$",
                "cost": capacity * float(cost) * first_year,
                "escalation": rising,
            }
            for line, cost in plant.yearly_costs.items()
        ],
        "capital item": [{"name": "Electrolyser system", "cost": paid, **depreciation, "refurb": refurb}],
    }
    by_products = {"name": "By-products", "usage": 1, "unit": "kg", "escalation": rising}
    if revenue := float(numbers["by_product_revenue"]):
        scenario["feedstock"] = [*scenario["feedstock"], by_products | {"cost": -revenue * first_year}]
    return json.dumps(scenario, indent=2) + "\n"


def _review(model: LcohModel, terms: Terms) -> str:
    """Warn of what the scenario leaves out, and of where ProFAST's own rules differ from the study's."""
    numbers = model.base.numbers
    lacking = left_out(model, "ProFAST", (*IN_TERMS, "grant", "by_product_revenue", "instalments"))
    differences = {
        "pays a loan monthly": terms.loan_period and numbers["instalments"] != _MONTHLY,
        "borrows again when a new stack exceeds the year's cash": terms.debt_equity_ratio,
        "takes MACRS by the quarter": terms.depreciation_type == "MACRS",
        "counts the book value that is left at the end": terms.depreciation_period > 1,
    }
    if found := [words for words, holds in differences.items() if holds]:
        model.log.warn(f"ProFAST's price may differ a little from the study's, since it {'; '.join(found)}.")
    return lacking
