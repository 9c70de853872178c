"""From a stack's price to a system's cost: by the stack's share, or with an itemised balance of plant."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from typing import NamedTuple

import numpy as np

from stackcost.learning.schema import REST_OF_SYSTEM
from stackcost.model.study_schema import STACK_SHARE
from stackcost.stack.technology import technology_key
from stackcost.study.case import Case
from stackcost.tables.books import read_table
from stackcost.tables.builtin import DATA
from stackcost.tables.schema import BASIS, SOURCE, Field, Table, by_name, key, year
from stackcost.tables.values import Row
from stackcost.units.money import Exchange
from stackcost.units.numbers import Number, brief

_ITEMS = ("electrolyser system", "balance of plant", "control system", "civil works", "indirect costs")
_TECHNOLOGY = Field("technology", "")


def _cost(name: str) -> Field:
    return Field(name, "", ("money/kW",), unit_from=("unit",))


_COSTS_END = (Field("unit", ""), BASIS, SOURCE)
_PLANT = (_TECHNOLOGY, Field("size", "", ("kW",)), year("year", ""))
_CATALOGUE = Table("rest-of-system", "", by_name(*_PLANT, *map(_cost, _ITEMS), *_COSTS_END), ())
_SHARES = Table("stack-shares", "", by_name(_TECHNOLOGY, STACK_SHARE, BASIS, SOURCE), ())
_OBSERVED = Table(
    "observed-prices", "", by_name(Field("what", ""), _cost("least"), _cost("most"), *_COSTS_END), ()
)


class Observed(NamedTuple):
    """A range of prices of real projects, per kW."""

    what: str
    low: float
    high: float
    source: str


class SystemCost(NamedTuple):
    """A design's system cost per kW, both ways. A way that has no data for the technology is None."""

    technology: str
    stack: Number
    assumed_stack_share: Number | None
    by_share: Number | None
    items: Mapping[str, Number]
    itemised: Number | None
    stack_share: Number | None  # of the itemised cost


def by_share(stack: Number, stack_share: Number) -> Number:
    """Krishnan et al. 2023, table 5. A dearer stack makes every other item dearer in proportion."""
    return stack / stack_share


def between_sizes(size: Number, sizes: list[float], costs: list[Number]) -> Number:
    """Cost per kW as a power of plant size between neighbouring sizes, and held outside them."""
    weights = (np.interp(np.log(size), np.log(sizes), only) for only in np.eye(len(sizes)))
    return np.asarray(
        np.exp(sum(weight * np.log(cost) for weight, cost in zip(weights, costs, strict=True)))
    )[()]


def technology_of(case: Case) -> str:
    return (case.costing.design.inputs.text("technology") if case.costing else "") or case.inputs.text(
        "technology"
    )


def stack_share_of(case: Case) -> Number | None:
    """The study's stack share, or else that of the technology."""
    rows = _for_technology(_SHARES, technology_of(case))
    if "stack_share" in case.inputs or not rows:
        return case.numbers.get("stack_share")
    return case.column(_SHARES, "stack_share", rows[0])


def system_cost(case: Case) -> SystemCost:
    stack, share, items = case.design_price(), stack_share_of(case), _rest_of_system(case)
    itemised = sum(items.values(), stack) if items else None
    divided = None if share is None else by_share(stack, share)
    own_share = None if itemised is None else stack / itemised
    return SystemCost(technology_of(case), stack, share, divided, items, itemised, own_share)


def observed_prices(exchange: Exchange) -> tuple[Observed, ...]:
    found = []
    for row in _reference(_OBSERVED):
        low, high = (
            float(row[end].in_model_unit(_OBSERVED.fields[end], exchange)) for end in ("least", "most")
        )
        found.append(Observed(row.text("what"), low, high, row.text("source")))
    return tuple(found)


@cache
def _reference(table: Table) -> list[Row]:
    return read_table(DATA / "studies" / "reference" / f"{table.name}.csv", table)


def _for_technology(table: Table, technology: str) -> list[Row]:
    wanted = technology_key(technology)
    return [row for row in _reference(table) if key(row.text("technology")) == wanted]


def _rest_of_system(case: Case) -> dict[str, Number]:
    """The study's own items, or the catalogue's at the plant's size and the design's year."""
    if own := case.inputs.tables[REST_OF_SYSTEM]:
        return {row.text("item"): case.column(REST_OF_SYSTEM, "cost", row) for row in own}
    plants: dict[float, list[Row]] = {}
    for row in _for_technology(_CATALOGUE, technology_of(case)):
        plants.setdefault(float(case.column(_CATALOGUE, "size", row)), []).append(row)
    if not plants:
        return {}
    assert case.costing is not None
    size, sizes = case.numbers["plant_size"], sorted(plants)
    if np.any(size < sizes[0]) or np.any(size > sizes[-1]):
        span = f"{brief(sizes[0] / 1000)} to {brief(sizes[-1] / 1000)} MW"
        case.log.warn(f"The balance of plant is known for plants of {span}; the nearest of these is used.")
    years = [float(row["year"].number) for row in plants[sizes[0]]]
    when = case.costing.numbers.get("design_year")
    if when is None:
        when = case.numbers.exchange.to.year or years[0]
        case.log.warn(f"The design has no design_year, so the balance of plant is that of {when:g}.")

    def in_year(item: str, rows: list[Row]) -> Number:
        return np.interp(when, years, [float(case.column(_CATALOGUE, item, row)) for row in rows])

    return {
        item: between_sizes(size, sizes, [in_year(item, plants[each]) for each in sizes]) for item in _ITEMS
    }
