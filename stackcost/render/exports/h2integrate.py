"""The input of H2Integrate."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence

import numpy as np

from stackcost.hydrogen.lcoh import LcohModel
from stackcost.hydrogen.schema import DEPRECIATION_SHARES
from stackcost.hydrogen.timing import year_of
from stackcost.model.annuities import discount_factor
from stackcost.problems import InputError
from stackcost.render.exports.figures import Figures, basis_of, origin_of
from stackcost.render.exports.terms import IN_TERMS, Terms, left_out, terms_of
from stackcost.stack.cell.electrochemistry import LOWER_HEATING_VALUE
from stackcost.units.numbers import brief
from stackcost.units.unit import Measure, parse_unit

_ITS_DEMAND = 51.0  # kWh/kg, in the PEM model of H2Integrate 0.10.0
_LEAST_DEBT = 1e-9  # as a ratio to equity
_NO_DEBT = "The plant has no debt. H2Integrate refuses a debt_equity_ratio of 0, so a tiny one stands for it."
_NOT_IN_A_STUDY = ("property_tax_and_insurance", "sales_tax_rate", "capital_gains_tax_rate", "admin_expense")
_ZEROS = "H2Integrate needs the last four keys. They are 0, since the study has any such cost in its O&M."


def text(model: LcohModel, years: Sequence[Figures]) -> str:
    """The cost part of a tech_config entry. Its own performance model times the replacements."""
    if model.money.currency != "USD" or model.money.year is None:
        raise InputError(
            "H2Integrate takes USD of a stated year; leave out --currency, and give --price-year"
        )
    project, about = model.base_project, f"{origin_of(model)}. {basis_of(model)}"
    plant, stacks, figures = project.plant, project.in_turn, years[0]
    bought = stacks[1:] or stacks
    weights = [float(discount_factor(plant.discount_rate, year_of(stack.start))) for stack in bought]
    fraction = float(np.average([float(stack.cost) for stack in bought], weights=weights)) / (
        figures.investment or math.inf
    )
    hours, demand = float(stacks[0].life * plant.full_load_hours), float(plant.energy_demand)
    terms, credited = (
        terms_of(model),
        {"residual_value": plant.residual_value, "recycling": plant.metal_value},
    )
    lacking = left_out(model, "H2Integrate", IN_TERMS, [name for name, value in credited.items() if value])
    months, rounded = _months_of_cash(model, terms)
    finance = {
        "analysis_start_year": int(project.start_year or model.money.year),
        "discount_rate": terms.nominal_rate,
        "inflation_rate": terms.inflation,
        "installation_time": terms.installation_months,
        "total_income_tax_rate": terms.tax_rate,
        "tax_losses_monetized": terms.losses_monetised,
        "tax_loss_carry_forward_years": terms.carry_forward_years,
        "debt_equity_ratio": max(terms.debt_equity_ratio, _LEAST_DEBT),
        "debt_interest_rate": terms.interest_rate,
        "debt_type": terms.debt_type,
        "loan_period_if_used": terms.loan_period,
        "cash_onhand_months": months,
        **dict.fromkeys(_NOT_IN_A_STUDY, 0.0),
    }
    of_plant = "".join(f"#   {name}: {_in_yaml(value)}\n" for name, value in finance.items())
    remarks = (
        _NO_DEBT * (not terms.debt_equity_ratio),
        _ZEROS,
        rounded,
        _refused_rates(model, terms),
        lacking,
    )
    not_held = "".join(f"# {remark}\n" for remark in remarks if remark)
    is_taxed = terms.tax_rate > 0 and not model.base.inputs.tables[DEPRECIATION_SHARES]
    written_off = (
        f'        depr_type: "{terms.depreciation_type}"\n        depr_period: {terms.depreciation_period}\n'
    )
    return f"""\
# {about}.
# Merge this into technologies in tech_config.yaml. In its performance model, use a stack life
# (uptime_hours_until_eol) of {hours:.0f} h. H2Integrate moves the costs from cost_year to its target year.
# Its PEM model has no input for energy demand, and takes {_ITS_DEMAND} kWh/kg.
# This plant takes {demand:.2f} kWh/kg when new,
# which is {100 * LOWER_HEATING_VALUE / demand:.1f} % of the lower heating value (LHV).
# The plant lasts {math.ceil(plant.project_life)} years, which is plant_life in plant_config.yaml.
# The plant's finance belongs in plant_config.yaml, under finance_parameters, model_inputs, params:
{of_plant}{not_held}\
electrolyzer:
  cost_model:
    model: CustomElectrolyzerCostModel
  model_inputs:
    cost_parameters:
      capex_USD_per_kW: {figures.investment:.6f}
      fixed_om_USD_per_kW_per_year: {figures.yearly_om:.6f}
      cost_year: {model.money.year}
    financial_parameters:
      capital_items:
        replacement_cost_percent: {fraction:.9f}  # a fraction of CAPEX for each new stack
{written_off if is_taxed else ""}"""


def _in_yaml(value: object) -> str:
    """A number has no exponent, since YAML 1.1 reads one such as 1e-09 as text."""
    return np.format_float_positional(value, trim="0") if isinstance(value, float) else json.dumps(value)


def _months_of_cash(model: LcohModel, terms: Terms) -> tuple[int, str]:
    """H2Integrate cuts the months to a whole number. Gives the nearest, and words on what that costs."""
    stated = terms.months_of_cash
    months = max(math.floor(stated + 0.5), int(stated > 0))
    if months == stated:
        return months, ""
    ours, theirs = (
        float(model.evaluate(changes)["lcoh"])
        for changes in ({}, {"working_capital": Measure(float(months), parse_unit("month"))})
    )
    words = (
        f"H2Integrate takes whole months of cash, so the working capital of {brief(stated, 3)} months is "
        f"written as {months}. That moves the LCOH by {theirs - ours:+.4f} {model.money}/kg."
    )
    model.log.warn(words)
    return months, words


def _refused_rates(model: LcohModel, terms: Terms) -> str:
    """Warn of the rates that lie outside the 0 to 1 that H2Integrate takes. Gives the warning's words."""
    rates = {
        "discount_rate": terms.nominal_rate,
        "inflation_rate": terms.inflation,
        "debt_interest_rate": terms.interest_rate,
    }
    if not (names := [name for name, rate in rates.items() if not 0 <= rate <= 1]):
        return ""
    words = f"H2Integrate takes rates from 0 to 1 only, and will refuse {' and '.join(names)}."
    model.log.warn(words)
    return words
