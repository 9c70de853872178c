"""The input of H2Integrate."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from stackcost.hydrogen.lcoh import LcohModel
from stackcost.hydrogen.schema import DEPRECIATION_SHARES
from stackcost.hydrogen.timing import year_of
from stackcost.model.annuities import discount_factor
from stackcost.problems import InputError
from stackcost.render.exports.figures import Figures, basis_of, origin_of
from stackcost.render.exports.terms import IN_TERMS, left_out, terms_of
from stackcost.stack.cell import LOWER_HEATING_VALUE

_ITS_DEMAND = 51.0  # kWh/kg, in the PEM model of H2Integrate 0.10.0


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
    finance = {
        "discount_rate": terms.nominal_rate,
        "inflation_rate": terms.inflation,
        "installation_time": terms.installation_months,
        "total_income_tax_rate": terms.tax_rate,
        "tax_losses_monetized": str(terms.losses_monetised).lower(),
        "tax_loss_carry_forward_years": terms.carry_forward_years,
        "debt_equity_ratio": terms.debt_equity_ratio,
        "debt_interest_rate": terms.interest_rate,
        "debt_type": f'"{terms.debt_type}"',
        "loan_period_if_used": terms.loan_period,
        "cash_onhand_months": terms.months_of_cash,
    }
    of_plant = "".join(f"#   {name}: {value}\n" for name, value in finance.items())
    not_held = f"# {lacking}\n" if lacking else ""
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
