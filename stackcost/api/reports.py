"""`report`."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Unpack

import numpy as np

from stackcost.analysis.axes import read_axis
from stackcost.analysis.cases import Workers
from stackcost.analysis.sensitivity import analyse
from stackcost.analysis.sweep import run_sweep
from stackcost.api.options import Options, Output, Profiles, delivered, request_of
from stackcost.api.plants import plant_for
from stackcost.api.stacks import listed, read_designs
from stackcost.files.opened import recording_inputs
from stackcost.hydrogen.lcoh import LcohModel
from stackcost.model.model import Progress, no_progress
from stackcost.model.overrides import entries_from
from stackcost.model.result import context
from stackcost.problems import InputError, Kind, Log
from stackcost.report.estimate import Call, Studies, estimate_of
from stackcost.report.findings import (
    A_FITTING_DESIGN,
    A_POWER,
    Gaps,
    along_the_papers_curve,
    built_in_study,
    with_design,
)
from stackcost.report.result import Contents, Estimate, Findings, Report, report_on
from stackcost.stack.bill.masses import world_supply
from stackcost.stack.costing.comparison import bridge
from stackcost.stack.costing.model import DesignModel
from stackcost.stack.costing.result import StackCost, costing_of, stack_cost
from stackcost.stack.design import newest_price_book
from stackcost.stack.schema import CASES, DESIGN, PROCESS
from stackcost.tables.builtin import find_book, is_built_in
from stackcost.tables.schema import key
from stackcost.tables.sources import Source
from stackcost.units.numbers import Number

PAPER_DESIGNS = ("ae-baseline", "ae-advanced", "pem-baseline", "pem-advanced", "pem-advanced-conservative")
DEFAULT_FILE = "reports/stack-costs.xlsx"
_FACTORY = {"method": "bottom-up", "annual_output": "10,20,50,100,200,500,1000,2000,5000,10000 MW"}


@recording_inputs()
def report(
    *designs: Source | Sequence[Source],
    study: Source | Sequence[Source] | None = None,
    profiles: Profiles = None,
    output: Output = None,
    progress: Progress = no_progress,
    **options: Unpack[Options],
) -> Report:
    """Write the estimate of a stack, as a workbook or a web page.

    Parameters
    ----------
    *designs
        Your design, as `cost` takes it. Of two revisions the last is reported on, with what changed from the
        first. Several built-in designs are compared instead; with none, they are Krishnan et al.'s four.
    study : study or list of studies, optional
        An LCOH study in place of the plant in the design's own workbook, or of the built-in one for its
        technology; and a learning study for a roadmap.
    profiles : path, DataFrame, list of those, or {name: path}, optional
        Capacity factors of wind or sun, from 0 to 1, in place of the study's.
    output : path, optional
        An .xlsx or .html file; reports/stack-costs.xlsx unless stated.
    progress : function, optional
        It is called with the steps done and the steps in all.
    **options
        ``overrides``, ``currency``, ``price_year`` and the other keywords that ``help(stackcost)`` lists.
        An override that only a study knows is the study's, and ``study.NAME`` always is.

    Returns
    -------
    Report
        The ``file``, and ``designs`` as `cost` returns them. ``estimate`` holds ``samples`` in money per kW,
        ``lcoh`` in money per kg, ``firm_up`` in money per stack, the ``roadmap``, and the input checksums.

    Examples
    --------
    >>> import stackcost
    >>> result = stackcost.report("pem-2025", study="roadmap", output="estimate.xlsx")
    >>> print(result.file, result.estimate["study"], result.estimate["roadmap"][-1].year)
    estimate.xlsx default 2035
    """
    output, sources = output or DEFAULT_FILE, listed(designs) or list(PAPER_DESIGNS[:4])
    request = request_of(options, output, (".xlsx", ".html"), profiles)
    if any(np.ndim(getattr(entry.cells["value"], "value", 0)) for entry in request.overrides):
        raise InputError("a report is of one case; give each override a single value")
    names = [_built_in_name(source) for source in sources]
    own = [index for index, name in enumerate(names) if not name] or list(range(len(names)))
    subject = own[-1]
    studies = Studies([] if study is None else listed([study]), request, sources[subject])
    models, log = read_designs(sources, studies.of_design)
    costs = [stack_cost(model.base, model.log) for model in models]
    contents: Contents | Estimate
    if len(sources) > 1 and all(names) and not studies.are_given:
        contents = _survey(models, costs, [name in PAPER_DESIGNS for name in names], progress)
        said = (each for found in contents.findings if found.lcoh for each in found.lcoh.warnings)
        log.warnings |= {each: None for each in said if each.kind is Kind.SHARED_NAME}
    else:
        earlier = (
            own[0] if len(own) > 1 else next((index for index in range(len(names)) if index != subject), None)
        )
        call = Call(sources, subject, output, options)
        contents = estimate_of(
            models[subject],
            costs[subject],
            None if earlier is None else costs[earlier],
            studies,
            call,
            log,
            is_of_the_paper=names[subject] in PAPER_DESIGNS,
            progress=progress,
        )
    return delivered(report_on(costs, contents, str(output), **context(models[0].money, log)), output)


def _built_in_name(source: Source) -> str:
    """The name of a built-in design, or "" for one of the user's."""
    if isinstance(source, str | os.PathLike) and is_built_in(path := find_book(os.fspath(source), DESIGN)):
        return path.stem
    return ""


def _survey(
    models: Sequence[DesignModel],
    costs: Sequence[StackCost],
    of_the_paper: Sequence[bool],
    progress: Progress,
) -> Contents:
    latest, findings = newest_price_book().name, []
    for each in zip(models, costs, of_the_paper, strict=True):
        findings.append(_findings(*each, latest))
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


def _findings(model: DesignModel, cost: StackCost, is_of_the_paper: bool, latest: str) -> Findings:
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
    has_process, sweep = bool(inputs.tables[PROCESS]), partial(run_sweep, model, axes, "direct", Workers())
    volume = section("The volume curve", "a process table", has_process, sweep)
    learning, plant = None, built_in_study(plant_for(inputs.text("technology")))
    if is_of_the_paper:
        learning = section(
            "System cost", "the technology AE or PEM", True, partial(along_the_papers_curve, model)
        )
    lcoh = section(
        "The cost of hydrogen", A_FITTING_DESIGN, True, lambda: with_design(LcohModel, plant, model).result()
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
