"""What a report finds out about one design, and the studies that it is put into."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from stackcost.hydrogen.lcoh import HydrogenCost, LcohModel
from stackcost.learning.model import LearningModel
from stackcost.learning.result import Learning
from stackcost.model.overrides import Request
from stackcost.model.routes import name_in_study
from stackcost.problems import InputError, Kind, Log
from stackcost.stack.costing.model import DesignModel
from stackcost.study.model import StudyModel
from stackcost.tables.books import Entry
from stackcost.tables.builtin import built_in
from stackcost.tables.sources import OpenBook, Source

if TYPE_CHECKING:
    import pandas as pd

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


class Studies(ABC):
    """The plant and the learning study of a report, by their kind: "lcoh" or "learning"."""

    sources: Sequence[Source]  # as the user named them
    profiles: tuple[str | pd.DataFrame, ...]
    books: dict[str, OpenBook]
    beside_design: OpenBook | None  # the plant in the design's own workbook
    overrides: dict[str, list[Entry]]
    of_design: Request  # without those

    @property
    def name_a_plant(self) -> bool:
        return bool("lcoh" in self.books or self.profiles or self.overrides["lcoh"])

    @property
    def are_given(self) -> bool:
        return self.name_a_plant or "learning" in self.books

    @abstractmethod
    def with_design(
        self, kind: type[M], study: Source | OpenBook, design: DesignModel, request: Request | None = None
    ) -> M:
        """A study with the design in it. Its request is `request_with` the design, unless one is given."""

    def along_the_papers_curve(self, design: DesignModel) -> Learning:
        return self.with_design(LearningModel, built_in_study("krishnan-learning"), design).result()


def take_shared_names(lcoh: HydrogenCost | None, log: Log) -> None:
    """Of a built-in plant's warnings, a report repeats those that say how a typed name was taken."""
    log.warnings |= {each: None for each in (lcoh.warnings if lcoh else ()) if each.kind is Kind.SHARED_NAME}
