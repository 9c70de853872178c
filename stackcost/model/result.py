"""What a command returns."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from stackcost.model.frames import Records, frame_of, tables_in
from stackcost.model.frozen import frozen
from stackcost.problems import InputError, Log, Notice, quoted, suggestion
from stackcost.units.money import Money
from stackcost.units.numbers import Array

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_REMARKS = ("warnings", "notes")


@dataclass(frozen=True, kw_only=True)
class Result(ABC):
    """What a command returns. ``notes`` say how files were read.

    ``price_book`` names the one that gives a design's material prices, or several with commas between them.
    """

    currency: str | None = None
    price_year: int | None = None
    price_book: str | None = None
    warnings: tuple[Notice, ...] = ()
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        vars(self).update({name: frozen(value) for name, value in vars(self).items() if name[0] != "_"})

    def _data(self) -> dict[str, Any]:
        """The keys of `to_dict`: the public fields, unless a command has others."""
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    @abstractmethod
    def _records(self) -> Sequence[Mapping[str, Any]]:
        """The rows of `to_frame`."""

    def to_dict(self) -> dict[str, Any]:
        """Plain numbers, text and lists: what ``--json`` prints."""
        common = {"currency": self.currency, "price_year": self.price_year, "price_book": self.price_book}
        data = {**self._data(), **common, "warnings": self.warnings, "notes": self.notes}
        return {str(name): _plain(value) for name, value in data.items()}

    @property
    def tables(self) -> tuple[str, ...]:
        """The names that `to_frame` takes."""
        return tuple(self._tables())

    def to_frame(self, table: str | None = None) -> pd.DataFrame:
        """The main table, or one of `tables`. With array overrides each ``case`` has a block of rows."""
        if table is None:
            return frame_of(self._records())
        if table not in (tables := self._tables()):
            remedy = suggestion(table, tables, f"use one of {', '.join(tables)}")
            raise InputError(f"the result has no table {quoted(table)}; {remedy}")
        return frame_of(tables[table])

    def plot(self) -> Figure:
        """The result's charts, as one matplotlib figure."""
        figure: Figure = _notebook().figure(self)
        return figure

    def _tables(self) -> dict[str, Records]:
        return tables_in({name: value for name, value in self._data().items() if name not in _REMARKS})

    def _repr_html_(self) -> str:
        return str(_notebook().html(self))

    def __init_subclass__(cls) -> None:
        cls.__repr__ = Result.__repr__  # type: ignore[method-assign]  # so that `dataclass` writes none

    def __repr__(self) -> str:
        return str(_notebook().text(self))


def _notebook() -> Any:
    """How a result is shown stands above this layer, and is loaded only when it is asked for."""
    return import_module("stackcost.render.notebook")


def context(money: Money, log: Log) -> dict[str, Any]:
    """The fields that every result has."""
    return {
        "currency": money.currency,
        "price_year": money.year,
        "price_book": ", ".join(log.price_books) or None,
        "warnings": log.listed_warnings,
        "notes": tuple(log.notes),
    }


def money_of(result: Result) -> Money:
    return Money(result.currency, result.price_year)


def records_of(result: Result) -> Sequence[Mapping[str, Any]]:
    """The rows of the result's main table."""
    return result._records()


def figures_by_case(result: Result) -> dict[str, Array]:
    """The figures that array overrides have made arrays, by dotted names. A result of one case has none."""
    found = {name: value for name, value in vars(result).items() if isinstance(value, np.ndarray)}
    for table, rows in result._tables().items():
        for number, row in enumerate(rows):
            prefix = table if len(rows) == 1 else f"{table}[{number}]"
            found |= {
                f"{prefix}.{name}": value for name, value in row.items() if isinstance(value, np.ndarray)
            }
    return {name: value for name, value in found.items() if value.ndim}


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if np.isfinite(value) else None
    if isinstance(value, str):
        return str(value)
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {str(name): _plain(item) for name, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
