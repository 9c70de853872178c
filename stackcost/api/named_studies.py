"""The studies that `report` is given, each with the overrides that are its own."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from stackcost.api.models import STUDIES, M, open_book, open_study, own_study, study_kind
from stackcost.hydrogen.farm.model import FarmModel
from stackcost.learning.model import LearningModel
from stackcost.model.inputs import is_index_value, without_range
from stackcost.model.overrides import Request
from stackcost.model.routes import STACK, STUDY, route_of, study_name
from stackcost.problems import InputError, Place
from stackcost.reporting.findings import Studies, request_with
from stackcost.stack.costing.model import DesignModel
from stackcost.stack.schema import DESIGN_PARAMETERS
from stackcost.tables.books import Entry
from stackcost.tables.schema import key
from stackcost.tables.sources import OpenBook, Source


class NamedStudies(Studies):
    """The user's plant and learning study. An override that only a study knows is that study's."""

    def __init__(self, sources: Sequence[Source], request: Request, design: Source) -> None:
        """With no plant among the ``sources``, it is any that the ``design`` has in its own workbook."""
        self.sources, self.profiles, self.books = sources, request.profiles, {}
        for book in (open_book(source, request.reading.encoding) for source in sources):
            kind = study_kind(book) or ""
            if kind not in ("lcoh", "learning") or kind in self.books:
                message = (
                    "--study takes one LCOH study, such as default, and one learning study, such as roadmap"
                )
                raise InputError(message, Place(book.name or "--study"))
            self.books[kind] = book
        self.beside_design = own_study(design, request.reading.encoding)
        if self.beside_design:
            self.books.setdefault("lcoh", self.beside_design)
        self.overrides = {"lcoh": [], "learning": []}
        self._owners: dict[str, set[str]] = {kind: set() for kind in self.overrides}
        self._owners["lcoh"] |= {
            _owner(name) for e in request.overrides if key(name := study_name(e.name)).endswith(".capacity")
        }
        for kind, book in self.books.items() if any("." in entry.name for entry in request.overrides) else ():
            bare = Request(reading=request.reading.of_other_files, allow_unpriced=True)
            inputs = open_study(STUDIES[kind], book, bare).inputs
            self._owners[kind] |= {
                key(row.text(t.label.name)) for t, rows in inputs.tables.items() for row in rows
            }
        kept = [entry for entry in request.overrides if not self._takes(entry)]
        self.of_design = replace(request, overrides=tuple(kept), profiles=())

    def with_design(
        self, kind: type[M], study: Source | OpenBook, design: DesignModel, request: Request | None = None
    ) -> M:
        return open_study(kind, study, request or request_with(design), design.books)

    def _takes(self, entry: Entry) -> bool:
        """Give an override to its study, unless it is the design's."""
        book, name = route_of(entry.name, STACK, self._has)
        if book == STUDY:
            self.overrides[self._kind_with(without_range(name)) or "lcoh"].append(replace(entry, name=name))
        return book == STUDY

    def _has(self, book: str, name: str) -> bool:
        if book == STACK:
            return key(name) in map(key, DESIGN_PARAMETERS) or is_index_value(name)
        return self._kind_with(name) is not None

    def _kind_with(self, name: str) -> str | None:
        """The first of the studies that has this parameter or this row."""
        models = {"lcoh": FarmModel, **({"learning": LearningModel} if "learning" in self.books else {})}
        kinds = (
            kind
            for kind, model in models.items()
            if key(name) in map(key, model.fields) or _owner(name) in self._owners[kind]
        )
        return next(kinds, None)


def _owner(name: str) -> str:
    return key(without_range(name).rpartition(".")[0])
