"""What a technology's stacks do on a farm, where a study does not say."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from stackcost.hydrogen.farm.schema import FARM_PARAMETERS, FARM_STUDY
from stackcost.model.inputs import Inputs
from stackcost.problems import Log
from stackcost.stack.technology import technology_key
from stackcost.tables.books import Entry, read_books
from stackcost.tables.builtin import DATA
from stackcost.tables.reading import Reading
from stackcost.tables.values import Value
from stackcost.units.money import Money

_FOLDER = DATA / "studies" / "reference" / "operation"
_BY_TECHNOLOGY = ("minimum_load", "start_time", "stop_wear")


@cache
def defaults_for(technology: str) -> Sequence[Entry]:
    """The rows for a technology, or none if it has no sourced values."""
    books = {path.stem: path for path in _FOLDER.iterdir()}
    path = books.get(technology_key(technology))
    return read_books(path, FARM_STUDY, Log(), Reading())[-1].entries if path else ()


@cache
def usual_loss() -> Value:
    """The end-of-life loss of the built-in plant on a farm."""
    book = read_books(DATA / "studies" / "wind-farm.csv", FARM_STUDY, Log(), Reading())[-1]
    inputs = Inputs.empty(book.name, FARM_STUDY, FARM_PARAMETERS).with_book(book, Money(), Log())
    return inputs.settings["end_of_life_loss"]


def tell_defaults(technology: str, stated: Inputs, inputs: Inputs, log: Log) -> None:
    """Say what ``inputs`` have beyond the rows that were ``stated``."""
    if rows := defaults_for(technology):
        taken = [
            f"{row.name} {inputs.get(row.name)}"
            for row in rows
            if row.name in inputs and row.name not in stated
        ]
        if taken:
            log.note(f"Not stated, and so taken as usual for {technology}: {', '.join(taken)}.")
    elif taken := [f"{name} {inputs.get(name)}" for name in _BY_TECHNOLOGY if name not in stated]:
        log.warn(
            f"There are no sourced values for {technology} on a farm, so these are taken: "
            f"{', '.join(taken)}. Give your own."
        )
