"""The input of PyPSA-Eur."""

from __future__ import annotations

from collections.abc import Sequence

from stackcost.hydrogen.cash_flow import ELECTRICITY, costs_in, levelised
from stackcost.hydrogen.lcoh import LcohModel
from stackcost.problems import InputError
from stackcost.render.exports.figures import Figures, basis_of, origin_of
from stackcost.render.exports.terms import left_out
from stackcost.render.saving import csv_bytes
from stackcost.stack.cell.electrochemistry import LOWER_HEATING_VALUE

_HEADERS = ("planning_horizon", "technology", "parameter", "value", "unit", "source", "further description")
_ON_LHV = "Lower heating value (LHV); project mean, with degradation"


def text(model: LcohModel, years: Sequence[Figures]) -> str:
    """Rows for custom_costs.csv. PyPSA has no stack replacement, so that is folded into FOM.

    Of the finance it takes only a discount rate, without which it would annuitise at its own.
    """
    origin, basis, rows = origin_of(model), basis_of(model), []
    capped, dropped = _capped_power(model, years[0]), _dropped_costs(model)
    for words in filter(None, (capped, dropped)):
        model.log.warn(words)
    if model.money.currency != "EUR":
        model.log.warn(
            f"PyPSA-Eur reads every cost as EUR, and these are in {model.money.currency}. Leave out "
            "--currency, unless all your costs are in it."
        )
    model.log.note("Append these rows, without the header, to PyPSA-Eur's own data/custom_costs.csv.")
    rate = float(model.base_project.plant.discount_rate)
    about_rate = f"Real. {left_out(model, 'PyPSA', ('inflation',))}".strip()
    for each in years:
        if each.investment <= 0:
            raise InputError(
                "PyPSA takes FOM as a share of the investment, which is zero; check the system cost"
            )
        om, replacements = (
            100 * cost / each.investment for cost in (each.yearly_om, each.yearly_replacements)
        )
        folded = f"O&M of {om:.2f} % plus stack replacement, folded in as {replacements:.2f} %"
        parameters = (
            ("investment", each.investment, f"{model.money.currency}/kW_e", f"{basis}; installed system"),
            ("FOM", om + replacements, "%/year", f"{folded}. {dropped}" if dropped else folded),
            ("efficiency", each.efficiency_lhv, "per unit", f"{_ON_LHV}. {capped}" if capped else _ON_LHV),
            ("lifetime", each.lifetime, "years", "Project life"),
            ("discount rate", rate, "per unit", about_rate),
        )
        horizon = each.year if len(years) > 1 else "all"
        for name, value, unit, about in parameters:
            rows.append(
                dict(zip(_HEADERS, (horizon, "electrolysis", name, value, unit, origin, about), strict=True))
            )
    return csv_bytes(rows).decode("utf-8-sig")


def _capped_power(model: LcohModel, figures: Figures) -> str:
    """Words on how much more capital and O&M a kg bears in PyPSA, if it does.

    At the same hours and power, the output is in inverse proportion to the energy demand. The study holds
    the output of a new stack, and PyPSA has that of the mean efficiency.
    """
    project = model.base_project
    plant, lines = project.plant, levelised(project.plant, project.stacks, project.plant.discount_rate)[0]
    varying = (ELECTRICITY, *plant.costs_per_kg)
    ours = float(sum(cost for line, cost in costs_in(lines).items() if line not in varying))
    ratio = LOWER_HEATING_VALUE / figures.efficiency_lhv / float(plant.energy_demand)
    if abs(ratio - 1) < 1e-6:
        return ""
    standby = " Its mean efficiency holds the power for standby too." * bool(plant.standby)
    return (
        "PyPSA caps the power of an aged stack, where the study holds its output. At the study's hours, "
        f"capital and O&M come to {ours * ratio:.3f} {model.money}/kg in PyPSA, where the study has "
        f"{ours:.3f} ({100 * (ratio - 1):+.1f} %).{standby}"
    )


def _dropped_costs(model: LcohModel) -> str:
    """Words on the costs per kg, such as water, for which the file has no row."""
    costs = model.base_project.plant.costs_per_kg.items()
    named = [f"{line.label} ({float(cost):.3f} {model.money}/kg)" for line, cost in costs if cost]
    return f"The rows for PyPSA leave out the study's cost of {' and '.join(named)}." if named else ""
