"""What a report on several built-in designs holds, side by side."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from stackcost.analysis.axes import read_axis
from stackcost.analysis.cases import Workers
from stackcost.analysis.sensitivity import analyse
from stackcost.hydrogen.built_in_plants import plant_for
from stackcost.hydrogen.lcoh import LcohModel
from stackcost.model.model import Progress
from stackcost.model.overrides import entries_from
from stackcost.problems import InputError, Log
from stackcost.reporting.findings import (
    A_FITTING_DESIGN,
    A_POWER,
    Gaps,
    Studies,
    built_in_study,
    take_shared_names,
)
from stackcost.reporting.make_or_buy import sweep_with_turns
from stackcost.reporting.result import Contents, Findings
from stackcost.stack.bill.masses import world_supply
from stackcost.stack.costing.comparison import bridge
from stackcost.stack.costing.model import DesignModel
from stackcost.stack.costing.result import StackCost, costing_of
from stackcost.stack.design import newest_price_book
from stackcost.stack.schema import CASES, PROCESS
from stackcost.tables.schema import key
from stackcost.units.numbers import Number

_FACTORY = {"method": "bottom-up", "annual_output": "10,20,50,100,200,500,1000,2000,5000,10000 MW"}


def survey_of(
    models: Sequence[DesignModel],
    costs: Sequence[StackCost],
    of_the_paper: Sequence[bool],
    studies: Studies,
    log: Log,
    progress: Progress,
) -> Contents:
    latest, findings = newest_price_book().name, []
    for each in zip(models, costs, of_the_paper, strict=True):
        findings.append(_findings(*each, latest, studies))
        take_shared_names(findings[-1].lcoh, log)
        progress(len(findings), len(models) + 1)
    return Contents(findings, [(first, last, bridge(first, last)) for first, last in _pairs(costs)], latest)


def _pairs(costs: Sequence[StackCost]) -> list[tuple[StackCost, StackCost]]:
    """The first and last design of each technology or, if none has two, of them all."""
    rated = [cost for cost in costs if cost.per_kw]
    groups: dict[str, list[StackCost]] = {}
    for cost in rated:
        groups.setdefault(key(costing_of(cost).design.inputs.text("technology")), []).append(cost)
    pairs = [(group[0], group[-1]) for group in groups.values() if len(group) > 1]
    return pairs or ([(rated[0], rated[-1])] if len(rated) > 1 else [])


def _findings(
    model: DesignModel, cost: StackCost, is_of_the_paper: bool, latest: str, studies: Studies
) -> Findings:
    parameters, gaps = model.parameters(), Gaps()
    if not cost.per_kw:
        return Findings(cost, parameters, {"Every section per kW": A_POWER})
    inputs, uncertain, section = model.design.inputs, model.uncertain, gaps.section
    priced, needs = any(each.field.is_price for each in uncertain), "prices with a low and a high value"
    cases = section("The price range", needs, priced, lambda: {c: model.evaluate({"case": c}) for c in CASES})
    if is_of_the_paper and not any(key(mass.material) in world_supply() for mass in cost.masses):
        gaps["The table of critical materials"] = "iridium or platinum among its parts"
    needs = "inputs with a low and a high value, or an uncertainty"
    tornado = section("The tornado", needs, bool(uncertain), lambda: analyse(model, "total", Workers()))
    axes = [read_axis(model, name, values, None) for name, values in _FACTORY.items()]
    has_process, sweep = (
        bool(inputs.tables[PROCESS]),
        partial(sweep_with_turns, model, axes, "direct", Workers()),
    )
    volume = section("The volume curve", "a process table", has_process, sweep)
    learning, plant = None, built_in_study(plant_for(inputs.text("technology")))
    if is_of_the_paper:
        learning = section(
            "System cost", "the technology AE or PEM", True, partial(studies.along_the_papers_curve, model)
        )
    lcoh = section(
        "The cost of hydrogen",
        A_FITTING_DESIGN,
        True,
        lambda: studies.with_design(LcohModel, plant, model).result(),
    )
    return Findings(cost, parameters, gaps, cases, _at_prices(model, latest), tornado, volume, learning, lcoh)


def _at_prices(model: DesignModel, book: str) -> Number | None:
    """The materials per kW at another price book. Quotations with no year stay in that of the report."""
    lacks_year = model.money.year and "price_year" not in model.design.inputs
    overrides = (
        *model.request.overrides,
        *entries_from({"price_year": model.money.year} if lacks_year else {}),
    )
    request = replace(model.request, overrides=overrides, prices=book, money=model.money)
    try:
        return model.with_request(request, Log()).evaluate({})["materials"]
    except InputError:  # that book prices a material in a unit which does not fit the design's row
        return None
