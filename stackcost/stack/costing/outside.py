"""What others say that a stack of a technology costs, or sells for."""

from __future__ import annotations

from contextlib import suppress
from functools import cache
from typing import NamedTuple

from stackcost.problems import InputError
from stackcost.stack.costing.total import Costing
from stackcost.stack.technology import technology_key
from stackcost.tables.books import read_table
from stackcost.tables.builtin import DATA
from stackcost.tables.schema import BASIS, SOURCE, Field, Table, by_name, number
from stackcost.tables.values import Row

_FIGURES = Table(
    "outside",
    "",
    by_name(
        Field("technology", ""),
        Field("what", ""),
        Field("kind", "", choices=("cost", "price")),
        number("per_kw", "", "money/kW", "450 USD 2020/kW"),
        BASIS,
        SOURCE,
    ),
    ("technology", "what", "kind", "per_kw"),
)


class OutsideFigure(NamedTuple):
    """A stack's ``cost`` or ``price`` per kW, as ``stated`` in the money of ``year``.

    ``per_kw`` is the same in the result's money, or None if it cannot be converted.
    """

    technology: str
    what: str
    kind: str
    stated: float
    currency: str | None
    year: int | None
    per_kw: float | None
    source: str


def outside_figures(costing: Costing) -> tuple[OutsideFigure, ...]:
    """The figures for the design's technology."""
    wanted = technology_key(costing.design.inputs.text("technology"))
    rows = (row for row in _rows() if technology_key(row.text("technology")) == wanted) if wanted else ()
    return tuple(_figure(row, costing) for row in rows)


def _figure(row: Row, costing: Costing) -> OutsideFigure:
    value, converted = row["per_kw"], None
    with suppress(InputError):
        converted = float(value.in_model_unit(_FIGURES.fields["per_kw"], costing.bill.quiet_exchange))
    what = (row.text(name) for name in ("technology", "what", "kind"))
    return OutsideFigure._make((*what, float(value.number), *value.unit.money, converted, row.text("source")))


@cache
def _rows() -> list[Row]:
    return read_table(DATA / "prices" / "reference" / "outside-stacks.csv", _FIGURES)
