"""A plant's duty on its farm: what each stack does, a week of power, the wear, and the cheapest size."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

import numpy as np

from stackcost.hydrogen.farm.duty import Duty, Operation, life_used
from stackcost.hydrogen.farm.model import FarmModel
from stackcost.hydrogen.lcoh import LCOH, HydrogenCost
from stackcost.model.result import money_of
from stackcost.problems import InputError, plural
from stackcost.render.document import (
    Chart,
    ChartLine,
    Column,
    LazyCharts,
    LineChart,
    ResultTable,
    Section,
    shown,
)
from stackcost.study.model import study_of
from stackcost.units.numbers import brief
from stackcost.units.unit import Measure, parse_unit

_WEEK = 168.0  # h
_MOST_BANDS, _MOST_LINES = 8, 6  # of a chart, beyond which stacks are grouped or picked
_POINTS_A_YEAR = 24
_KINDS = {"onshore": "onshore wind", "offshore": "offshore wind"}
_SIZES = np.linspace(0.05, 1, 39)  # as shares of the farm's capacity


def farm_of(result: HydrogenCost) -> FarmModel:
    model = study_of(result)
    assert isinstance(model, FarmModel)
    return model


def sources_of(result: HydrogenCost) -> str:
    model = farm_of(result)
    farm = model.run(model.base).farm
    return " and ".join(
        f"{shown(each.capacity / 1000, 'amount')} MW of {_KINDS.get(each.name, each.name)}" for each in farm
    )


def duty_answer(operation: Operation) -> Iterator[str]:
    lives = [life for life in operation.life_years if np.isfinite(life)]
    span = " to ".join(dict.fromkeys(f"{life:.1f}" for life in (min(lives), max(lives))))
    idle, count = len(operation.life_years) - len(lives), len(lives)
    lasts = (
        "The stack lasts"
        if len(operation.life_years) == 1
        else f"{plural(count, 'stack')} last{'s' * (count == 1)}"
    )
    never = f", and {idle:,} never run{'s' * (idle == 1)}" if idle else ""
    yield f"{lasts} {span} years{never}. Stops cause {100 * operation.stop_wear_share:.0f} % of the wear."
    yield (
        f"The plant makes {shown(operation.first_year_kg / 1000)} t in its first year, and leaves "
        f"{shown(operation.curtailed_share, 'share')} of the farm's output unused."
    )
    if operation.synthetic_weather:
        yield "The weather is synthetic."


def duty_section(result: HydrogenCost) -> Section:
    model, operation = farm_of(result), result.operation
    assert operation is not None
    _, duty, project = model.run(model.base)
    replaced = sum(
        (np.asarray(turn.start < turn.end, dtype=int) for turn in project.in_turn[1:]), 0 * duty.stops
    )
    columns = [
        *(Column(header, "whole") for header in ("stack", "running [h/a]", "stops a year")),
        Column("life [a]"),
        Column("replacements", "whole"),
    ]
    figures = zip(
        operation.running_hours, operation.stops, operation.life_years, replaced.tolist(), strict=True
    )
    title = f"Each stack of {brief(duty.rating / 1000, 4)} MW, under the dispatch rule {duty.setup.dispatch}"
    stacks = ResultTable(title, columns, [[number, *row] for number, row in enumerate(figures, 1)])
    energy = {
        **{f"supplied by {name}": kwh for name, kwh in operation.supplied_kwh.items()},
        "used": operation.used_kwh,
        "unused": operation.curtailed_kwh,
    }
    rows = [[name, kwh / 1000] for name, kwh in energy.items()]
    tables = [stacks, ResultTable("The farm's electricity", ["", Column("MWh a year", "whole")], rows)]
    years = float(project.plant.project_life)
    return Section("Duty", (), tables, LazyCharts(lambda: [_week(duty), _voltages(duty, years)]))


def _week(duty: Duty) -> Chart:
    """The week in which the stacks switch most."""
    size, stacks = min(max(round(_WEEK / duty.step), 2), len(duty.power)), duty.setup.stacks
    switches = np.abs(np.diff(duty.running, prepend=duty.running[0]))
    start = size * int(switches[: len(switches) // size * size].reshape(-1, size).sum(axis=1).argmax())
    week = slice(start, start + size)
    hours, running, each = (
        (np.arange(size) * duty.step).tolist(),
        duty.running[week],
        duty.rating * duty.load[week],
    )
    edges = np.linspace(0, stacks, min(stacks, _MOST_BANDS) + 1).round().astype(int).tolist()
    bands = {
        f"stack {last}" if last == first + 1 else f"stacks {first + 1} to {last}": each
        * np.clip(running - first, 0, last - first)
        for first, last in pairwise(edges)
    }
    bands["unused"] = np.maximum(duty.power[week] - each * running, 0)
    lines = [ChartLine(name, hours, (kw / 1000).tolist()) for name, kw in bands.items()]
    number = round(start * duty.step / _WEEK) + 1
    title = f"Week {number} of the farm's power, in which the stacks switch most"
    return LineChart(title, "hour of the week", "power [MW]", lines, stacked=True, last_is_rest=True)


def _voltages(duty: Duty, project_life: float) -> Chart:
    setup, size = duty.setup, len(duty.power)
    steps = np.unique(np.linspace(0, size - 1, _POINTS_A_YEAR + 1)[1:].round().astype(int))
    years = np.arange(np.ceil(project_life), dtype=float)[:, np.newaxis]
    times, wear = np.append(0.0, years + (steps + 1) / size), duty.wear_in_year(steps.tolist())
    new, loss = setup.curve.full_load_voltage, setup.end_of_life_loss
    shown_stacks = np.linspace(0, setup.stacks - 1, 1 if setup.rotation else min(setup.stacks, _MOST_LINES))
    lines = []
    for index in shown_stacks.round().astype(int):
        used = np.append(0.0, life_used(years, duty.yearly_wear[index], wear[index]))[times <= project_life]
        values = new * (1 + loss * used) if new and loss else 100 * used
        name = "every stack" if setup.rotation else f"stack {index + 1}"
        lines.append(ChartLine(name, times[times <= project_life].tolist(), values.tolist()))
    what, unit = ("cell voltage at full load", "V") if new and loss else ("life used", "%")
    title = f"Each stack's {what.removesuffix(' at full load')}, which falls back at a replacement"
    return LineChart(title, "years of operation", f"{what} [{unit}]", lines)


def against_size(result: HydrogenCost) -> list[Chart]:
    """The LCOH of smaller and larger plants on the same farm."""
    model, own = farm_of(result), float(result.capacity_kw or 0)
    model = model.variant({})  # whose warnings and duties are its own
    farm = sum(each.capacity for each in model.run(model.base).farm)
    costs = {own / 1000: float(result.lcoh)}
    for size in _SIZES * max(farm, own) / 1000:
        with suppress(InputError):  # a plant that the farm cannot start
            costs[size] = float(model.evaluate({"capacity": Measure(size, parse_unit("MW"))})[LCOH])
    best = min(costs, key=costs.__getitem__)
    sizes = sorted(size for size, cost in costs.items() if cost <= max(1.6 * costs[best], float(result.lcoh)))
    lines = [
        ChartLine("LCOH", sizes, [costs[size] for size in sizes]),
        ChartLine(f"this plant: {brief(own / 1000, 3)} MW", [own / 1000], [float(result.lcoh)], "points"),
        ChartLine(f"lowest: about {brief(best, 2)} MW", [best], [costs[best]], "mark"),
    ]
    return [LineChart("LCOH against plant size", "capacity [MW]", f"LCOH [{money_of(result)}/kg]", lines)]
