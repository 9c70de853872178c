"""From the rows of the process table to the factory's hours, scrap and cost."""

from __future__ import annotations

from collections.abc import Mapping
from operator import mul, truediv
from typing import NamedTuple

from stackcost.model.formulas import first_known, if_known, select
from stackcost.model.lines import Line
from stackcost.model.model import Figures, Numbers, RowNumbers
from stackcost.problems import InputError, Log, Place, quoted, some, suggestion
from stackcost.stack.bill.routes import StepRows, surviving_shares
from stackcost.stack.cell.rating import MULTIPLE, PER_CELL, Rating
from stackcost.stack.factory.lines import (
    Factory,
    FactoryNeeds,
    ProductionLine,
    StepCost,
    factory_needs,
    running_hours,
    step_cost,
)
from stackcost.stack.schema import PROCESS
from stackcost.tables.schema import key
from stackcost.tables.values import Row
from stackcost.units.numbers import Number

ASSEMBLY = "assembly"  # the component of steps that name none
_FIELDS = PROCESS.fields
_HOURS = (
    MULTIPLE,
    Line("pieces", "good pieces for a stack"),
    Line("piece_area", "area of a piece", "m²"),
    Line("piece_time", "time for a piece", "h"),
    Line("hours", "running hours a year"),
)


def rate_unit(step: Row) -> str:
    """What a step's rate counts per hour: pcs, m or m²; or h if it is the time for a piece."""
    above = _FIELDS["rate"].accepted[step["rate"].unit.dimension].text.partition("/")[0]
    return "pcs" if above == "1" else above


class Step(NamedTuple):
    """A row of the process table. One that does not run is costed as if it did, for make or buy."""

    cost: StepCost
    needs: FactoryNeeds
    runs: bool


def cost_steps(numbers: Numbers, rating: Rating, step_rows: StepRows, log: Log) -> list[Step]:
    steps, tree = numbers.inputs.tables[PROCESS], step_rows.tree
    if not steps:
        raise InputError(
            "the bottom-up method needs a process table, and this design has none; add one "
            "(`stackcost new FILE.xlsx --from pem-baseline` shows its form), or choose another --method",
            Place(numbers.inputs.name),
        )
    numbers.need("annual_output", *Factory._fields, by="the bottom-up method")
    spellings = (
        *(row.text("part") for row in tree.rows),
        ASSEMBLY,
        *map(tree.component, range(len(tree.rows))),
    )
    components = {key(name): name for name in spellings}
    costed = []
    for step, surviving in zip(steps, surviving_shares(steps), strict=True):
        try:
            component = step.text("component", ASSEMBLY)
            if key(component) not in components:
                remedy = suggestion(
                    component, components.values(), "name one, or leave it empty for assembly"
                )
                raise InputError(
                    f"no part has the component {quoted(component)}; {remedy}", step.place_of("component")
                )
            row = RowNumbers(step, PROCESS, numbers.exchange)
            hours = _checked_hours(step, step_hours(row, rate_unit(step), rating, surviving), rating)
            cost = cost_of_step(row, components[key(component)], hours, rating, numbers)
            runs = step_rows.runs(key(step.text("component")))
            costed.append(Step(cost, needs_of_step(row, cost.lines, numbers), runs))
        except InputError as error:
            log.take(error)
    if assumed := sum(step.text("basis", "assumed") == "assumed" for step in steps):
        log.warn(
            f"{assumed} of the {len(steps)} process steps of {numbers.inputs.name} rest on assumed figures."
        )
    for column in ("floor_area", "workers", "power"):
        if blank := [step.text("step") for step in steps if column not in step]:
            log.warn(f"No {column} is charged for {some(blank)}; enter it, or 0 if there is none.")
    return costed


def step_hours(step: Figures, rate_in: str, rating: Rating, surviving: Number) -> dict[Line, Number | None]:
    """The way from a step's rate, in its `rate_unit`, to its running hours a year, which come last."""
    multiple = rating.multiple(step.text("per"))
    pieces = if_known(mul, multiple, first_known(step.get("quantity"), 1.0))
    of_cell = select(step.text("per"), dict.fromkeys(PER_CELL, rating.active_area))
    area, rate = first_known(rating.stated_area(step), of_cell), step["rate"]
    length = if_known(truediv, area, step.get("width"))
    per_piece: dict[str, object] = {"h": rate, "pcs": lambda: 1 / rate}
    per_piece |= {unit: if_known(truediv, size, rate) for unit, size in (("m²", area), ("m", length))}
    time = select(rate_in, per_piece)
    hours = if_known(running_hours, pieces, time, rating.stacks_per_year, surviving)
    return dict(zip(_HOURS, (multiple, pieces, area, time, hours), strict=True))


def cost_of_step(step: Figures, component: str, hours: Number, rating: Rating, numbers: Figures) -> StepCost:
    assert rating.stacks_per_year is not None
    return step_cost(step.text("step"), component, hours, rating.stacks_per_year, *_plant(step, numbers))


def needs_of_step(step: Figures, lines: Number, numbers: Figures) -> FactoryNeeds:
    return factory_needs(lines, *_plant(step, numbers))


def _plant(step: Figures, numbers: Figures) -> tuple[ProductionLine, Factory]:
    line = ProductionLine(*(first_known(step.get(name), 0.0) for name in ProductionLine._fields))
    return line, Factory(*(numbers[name] for name in Factory._fields))


def _checked_hours(step: Row, found: Mapping[Line, Number | None], rating: Rating) -> Number:
    rating.check_per(step)
    if rate_unit(step) in ("m", "m²"):
        rating.check_area(step)
    *_, area, _, hours = found.values()
    if hours is None:
        lacking = (
            "area of a piece; give area or area_factor" if area is None else "width of the web; give width"
        )
        raise InputError(f"rate {quoted(step['rate'])} needs the {lacking}", step.place_of("rate"))
    return hours
