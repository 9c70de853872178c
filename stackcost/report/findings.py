"""What a report finds out about one design, and the studies that it is put into."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from stackcost.api.models import open_study
from stackcost.hydrogen.lcoh import LcohModel
from stackcost.learning.model import LearningModel
from stackcost.learning.result import Learning
from stackcost.model.overrides import Request
from stackcost.model.routes import name_in_study
from stackcost.problems import InputError
from stackcost.stack.costing.model import DesignModel
from stackcost.study.model import StudyModel
from stackcost.tables.books import Entry
from stackcost.tables.builtin import built_in
from stackcost.tables.sources import OpenBook, Source

T = TypeVar("T")
M = TypeVar("M", bound=StudyModel)

# What a section needs, as `Gaps` holds it.
A_POWER = 'a power, such as --set "power=1 MW"'
A_FITTING_DESIGN = "a design that the built-in plant takes"


class Gaps(dict[str, str]):
    """By each section that a design has no data for, what it needs."""

    def section(self, title: str, needs: str, has_data: bool, compute: Callable[[], T]) -> T | None:
        try:
            if has_data:
                return compute()
        except InputError as error:
            needs = f"{needs} ({error.problems[0].message})"
        self[title] = needs
        return None


def built_in_study(name: str) -> Source:
    """Whatever files of that name the working folder has."""
    return built_in(LcohModel.kind)[name]


def request_with(design: DesignModel, own: Sequence[Entry] = ()) -> Request:
    """For a study with the design in it, in the design's money. ``own`` are the overrides of the study."""
    overrides = [replace(entry, name=name_in_study(entry.name)) for entry in design.request.overrides]
    return replace(
        design.request,
        overrides=(*overrides, *own),
        money=design.money,
        run_money=design.design.typed_money.otherwise(design.money),
    )


def with_design(
    kind: type[M], study: Source | OpenBook, design: DesignModel, request: Request | None = None
) -> M:
    return open_study(kind, study, request or request_with(design), design.books)


def along_the_papers_curve(design: DesignModel) -> Learning:
    return with_design(LearningModel, built_in_study("krishnan-learning"), design).result()
