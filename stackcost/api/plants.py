"""The built-in plant for a design, where no study is named."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from stackcost.api.models import open_study
from stackcost.hydrogen.built_in_plants import plant_for
from stackcost.hydrogen.lcoh import LcohModel
from stackcost.importing.books import ANY_DESIGN
from stackcost.model.overrides import Request
from stackcost.model.routes import for_study
from stackcost.problems import InputError, Log
from stackcost.stack.schema import DESIGN
from stackcost.tables.books import read_books
from stackcost.tables.schema import key
from stackcost.tables.sources import OpenBook, Source
from stackcost.tables.values import cell_text

_PARAMETERS_ONLY = replace(DESIGN, tables=(), lone=(DESIGN.parameters,))


def open_plant(study: Source | OpenBook | None, request: Request, stack: Source | None) -> LcohModel:
    """The study that is named, or else the built-in one for the design's technology."""
    if study is not None:
        return open_study(LcohModel, study, request, stack)
    stated = {key(entry.name): cell_text(entry.cells["value"]) for entry in for_study(request).overrides}
    design = None if stack is None else OpenBook(stack, ANY_DESIGN, request.reading.encoding)
    technology = stated.get("technology") or stated.get("stack.technology")
    with suppress(InputError):  # a lone table of parts has no technology, and other faults are reported later
        if technology is None and (source := design or stated.get("stack")):
            books = read_books(source, _PARAMETERS_ONLY, Log(), request.reading.of_other_files)
            entries = [entry for book in books if (entry := book.entry("technology"))]
            technology = cell_text(entries[-1].cells["value"]) if entries else None
    model = open_study(LcohModel, plant_for(technology or "", bool(request.profiles)), request, design)
    if model.design or request.profiles:
        title = "" if request.profiles else f": {model.inputs.text('name')}"
        model.log.note(f"No study is named, so the plant is {model.name}{title}.")
        if model.design and not technology:
            model.log.warn(
                f"{model.design.name} states no technology, so it is put into a PEM plant. Give it one "
                "of AE, PEM or SOEC, or name a study."
            )
    return model
