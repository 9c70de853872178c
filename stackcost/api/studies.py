"""`learn`, `lcoh`, `replace` and `export`."""

from __future__ import annotations

from dataclasses import replace as changed
from functools import partial
from pathlib import Path
from typing import Unpack

from stackcost.api.models import open_study
from stackcost.api.options import Options, Output, Profiles, delivered, request_of, saved
from stackcost.api.plants import open_plant
from stackcost.api.unused import checked_result
from stackcost.files.opened import recording_inputs
from stackcost.hydrogen.farm.model import FarmModel
from stackcost.hydrogen.lcoh import HydrogenCost
from stackcost.hydrogen.replacement import ReplacementModel, ReplacementPlan
from stackcost.learning.model import LearningModel
from stackcost.learning.result import Learning
from stackcost.model.model import Progress, no_progress
from stackcost.problems import InputError, quoted, suggestion
from stackcost.render.exports import TOOLS, Export, export_to
from stackcost.tables.sources import Source


@recording_inputs()
def learn(
    study: Source = "krishnan-learning",
    *,
    stack: Source | None = None,
    output: Output = None,
    **options: Unpack[Options],
) -> Learning:
    """Follow an experience curve, fit one, or project a system's cost. ``stack`` starts it from a design.

    An ``output`` ending in .csv or .xlsx holds the trajectory, which an LCOH study reads as it is.
    """
    model = open_study(LearningModel, study, request_of(options, output), stack)
    return delivered(checked_result(model, LearningModel.result), output)


@recording_inputs()
def lcoh(
    study: Source | None = None,
    *,
    stack: Source | None = None,
    profiles: Profiles = None,
    output: Output = None,
    **options: Unpack[Options],
) -> HydrogenCost:
    """The levelised cost of hydrogen. ``stack`` puts a design in place of the study's stack.

    With no ``study`` the plant is the built-in one for the design's technology, or else ``default``. An
    ``output`` ending in .xlsx is a live workbook, from the design's parts to the LCOH.
    """
    model = open_plant(study, request_of(options, output, profiles=profiles), stack)
    return delivered(checked_result(model, type(model).result), output)


@recording_inputs()
def replace(
    study: Source = "arnold",
    *,
    profiles: Profiles = None,
    stack: Source | None = None,
    output: Output = None,
    progress: Progress = no_progress,
    **options: Unpack[Options],
) -> ReplacementPlan:
    """The cheapest time to replace a degrading stack, with each year's hourly supply optimised."""
    model = open_study(ReplacementModel, study, request_of(options, output, profiles=profiles), stack)
    return delivered(checked_result(model, partial(ReplacementModel.result, progress=progress)), output)


@recording_inputs()
def export(
    design: Source, to: str, *, study: Source | None = None, output: Output = None, **options: Unpack[Options]
) -> Export:
    """A design's CAPEX as the input of "pypsa", "profast" or "h2integrate", in that tool's currency."""
    if to.lower() not in TOOLS:
        raise InputError(
            f"cannot export to {quoted(to)}; {suggestion(to, TOOLS, 'use ' + ' or '.join(TOOLS))}"
        )
    tool = TOOLS[to.lower()]
    request = request_of(options, output, tool.endings)
    model = open_plant(
        study,
        changed(request, money=request.money._replace(currency=request.money.currency or tool.currency)),
        design,
    )
    if isinstance(model, FarmModel) and model.has_profiles(model.base):
        raise InputError(
            f"{to} runs the plant on its own weather, and {model.name} is a study of a farm; name a "
            "study with no profiles, such as default"
        )
    result = checked_result(model, partial(export_to, to.lower()))
    return result if output is None else saved(result, Path(output), result.text.encode())
