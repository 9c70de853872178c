"""Experience curves, fits, system cost and trajectories."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from stackcost.learning.experience import KW_PER_GW, Experience
from stackcost.learning.fit import CONFIDENCE
from stackcost.learning.result import CURVE_FIGURES, Learning, curves_of, fit_of
from stackcost.learning.system import Observed, SystemCost
from stackcost.learning.trajectory import COLUMNS
from stackcost.model.lines import Line, in_money
from stackcost.model.result import money_of
from stackcost.render.document import (
    Bars,
    Chart,
    ChartLine,
    Column,
    Document,
    LineChart,
    ResultTable,
    Section,
    shown,
    with_unit,
)
from stackcost.render.views.stack import KW_BASIS
from stackcost.units.money import Money

_BILLION = 1e9
_ITEM_LABELS = {"balance of plant": "other plant equipment"}  # since here that name stands for all the items
_SPEND = "Spend is all that is paid for the added capacity. Buydown is the part above the target cost."


def learning_document(result: Learning) -> Document:
    money, answer, sections = money_of(result), [], []
    if result.capacity_gw is not None:
        answer.append(target_sentence(result))
    if result.cost is not None:
        capacity = shown(result.cumulative_capacity_gw, "exact")
        answer.append(f"At {capacity} GW the cost is {shown(result.cost)} {money}/kW.")
    if result.capacity_gw is not None or result.cost is not None:
        text = [_SPEND] if result.capacity_gw else []
        sections.append(Section("Learning", text, [_rates(result)], _curves(result)))
    fits = (("capacity", result.fit, "learning_rate"), ("year", result.yearly_fit, "yearly_decline"))
    for name, fit, words in fits:
        if fit:
            answer.append(_fit_sentences(fit, words))
            sections.append(_fit_section(result, name, fit["points"]))
    if system := result.system:
        cost = shown(result.initial_cost or system.itemised or system.by_share)
        answer.append(f"System cost from the design: {cost} {money}/kW.")
        chart = system_chart({"this design": system}, result.observed, money)
        sections.append(Section("System cost", (), [_system(system, money)], [chart]))
    if result.observed:
        observed = observed_table(result.observed, money)
        sections.append(Section("Observed prices", [observed_sources(result.observed)], [observed]))
    if result.roadmap:
        answer.append(roadmap_sentence(result))
        sections.append(roadmap_section(result))
    records = []
    if result.trajectory:
        first, last = result.trajectory[0], result.trajectory[-1]
        if "system_cost" in first and not result.roadmap:
            answer.append(
                f"System cost goes from {shown(first['system_cost'])} in {first['year']} to "
                f"{shown(last['system_cost'])} {money}/kW in {last['year']}."
            )
        headers = {line: with_unit(line, in_money(line.unit, money)) for line in COLUMNS if line in first}
        headers = {Line("year"): "year", **headers}
        records = [{header: row[name] for name, header in headers.items()} for row in result.trajectory]
        sections.append(_trajectory(result, headers))
    return Document(result.study, answer, sections, result.warnings, KW_BASIS, records)


def roadmap_sentence(result: Learning) -> str:
    first, last, unit = result.roadmap[0], result.roadmap[-1], f"{money_of(result)}/kW"
    system = (
        ""
        if last.system_cost is None
        else f", and the system from {shown(first.system_cost)} to {shown(last.system_cost)}"
    )
    return (
        f"From {first.year} to {last.year} the stack goes from {shown(first.stack_cost)} to "
        f"{shown(last.stack_cost)} {unit}{system}."
    )


def roadmap_section(result: Learning) -> Section:
    roadmap, unit = result.roadmap, f"{money_of(result)}/kW"
    size, scale = ("MW", 1000) if roadmap[-1].capacity_gw < 10 else ("GW", 1)
    years, costs = [each.year for each in roadmap], {"stack": [float(each.stack_cost) for each in roadmap]}
    if roadmap[0].system_cost is not None:
        costs["system"] = [float(each.system_cost or 0) for each in roadmap]
    columns: list[Column | str] = [
        Column("year", "year"),
        Column(f"built so far [{size}]", "amount"),
        *(f"{n} [{unit}]" for n in costs),
    ]
    rows = list(zip(years, (scale * each.capacity_gw for each in roadmap), *costs.values(), strict=True))
    rate = result.learning_rate if result.stack_learning_rate is None else result.stack_learning_rate
    start = shown(scale * (result.initial_capacity_gw or 0), "amount")
    doubling = (
        f"From {start} {size} on, each doubling of all that has been built takes {shown(rate, 'share')}"
    )
    text = (
        f"{doubling} off the stack's cost above the floor."
        if result.floor_cost
        else f"{doubling} off the stack's whole cost, its metals included. A floor_cost would limit that."
    )
    lines = [ChartLine(name, years, each) for name, each in costs.items()]
    chart = LineChart("Cost-down roadmap", "year", f"cost [{unit}]", lines)
    return Section("Roadmap", [text], [ResultTable("Cost by year", columns, rows)], [chart])


def target_sentence(result: Learning) -> str:
    money = money_of(result)
    rates = f"a learning rate of {shown(result.learning_rate, 'share')}"
    if result.stack_learning_rate is not None:
        stack, rest = (
            shown(rate, "share") for rate in (result.stack_learning_rate, result.rest_learning_rate)
        )
        rates = f"learning rates of {stack} for the stack and {rest} for the balance of plant"
    opening = f"At {rates}, {shown(result.target_cost)} {money}/kW is"
    if not np.isfinite(result.capacity_gw or np.inf):
        return f"{opening} never reached."
    spend, buydown = (shown((paid or 0.0) / _BILLION) for paid in (result.spend, result.buydown))
    paid = f"a spend of {spend} bn and a buydown of {buydown} bn {money}"
    return f"{opening} reached at {shown(result.capacity_gw)} GW, with {paid}."


def observed_table(observed: Sequence[Observed], money: Money) -> ResultTable:
    rows = [[each.what, each.low, each.high if each.high != each.low else None] for each in observed]
    return ResultTable(f"What real systems cost [{money}/kW]", ["project", "cost", Column("up to")], rows)


def observed_sources(observed: Sequence[Observed]) -> str:
    return f"Observed prices: {'. '.join(dict.fromkeys(each.source for each in observed))}."


def system_chart(systems: dict[str, SystemCost], observed: Sequence[Observed], money: Money) -> Bars:
    """Itemised system costs, above the prices of real projects."""
    known = {name: system for name, system in systems.items() if system.itemised is not None}
    blank, unobserved = [0.0] * len(observed), [0.0] * len(known)
    series = {
        "stack": [float(system.stack) for system in known.values()] + blank,
        "balance of plant": [float(sum(system.items.values())) for system in known.values()] + blank,
        "observed, lowest": unobserved + [each.low for each in observed],
        "up to the highest": unobserved + [each.high - each.low for each in observed],
    }
    return Bars(
        "System cost beside real projects", f"{money}/kW", [*known, *(each.what for each in observed)], series
    )


def _rates(result: Learning) -> ResultTable:
    money = money_of(result)
    rows = []
    for line in (line for line in CURVE_FIGURES if line in result.rates[0]):
        label = (
            f"cost at {shown(result.cumulative_capacity_gw, 'exact')} GW" if line == "cost" else line.label
        )
        unit, scale = line.shown_in
        rows.append([with_unit(label, in_money(unit, money)), *(rate[line] * scale for rate in result.rates)])
    columns = ["learning rate", *(_rate_label(curve) for curve in curves_of(result).values())]
    start = (
        f"From {shown(result.initial_cost)} {money}/kW at {shown(result.initial_capacity_gw, 'amount')} GW"
    )
    return ResultTable(start, columns, rows)


def _rate_label(curve: Experience) -> str:
    return " and ".join(shown(part.rate, "share") for part in curve.parts)


def _curves(result: Learning) -> list[Chart]:
    money, cost, floor = money_of(result), float(result.initial_cost or 0), float(result.floor_cost or 0)
    start, curves = float(result.initial_capacity_gw or 0), list(curves_of(result).values())
    reached = result.capacity_gw is not None and start < result.capacity_gw < 1e9
    capacities = np.geomspace(
        start, max(4 * float(result.capacity_gw or 0) if reached else 0, 32 * start), 60
    )

    def line(name: str, curve: Experience) -> ChartLine:
        return ChartLine(name, capacities.tolist(), np.asarray(curve.cost(capacities * KW_PER_GW)).tolist())

    lines = [line(_rate_label(curves_of(result)["mid"]), curves_of(result)["mid"])]
    low, high = _rate_label(curves[0]), _rate_label(curves[-1])
    band = (line(f"{low} to {high}", curves[0]), line("", curves[-1])) if low != high else None
    if reached:
        lines.append(ChartLine("target", [result.capacity_gw], [float(result.target_cost or 0)], "mark"))
    labels = "cumulative capacity [GW]", f"{'system' if result.observed else 'stack'} cost [{money}/kW]"
    charts: list[Chart] = [LineChart("Experience curve", *labels, lines, band, log_x=True, log_y=True)]
    if reached and (learning := [curve for curve in curves if curve.learning_rate > 0.01]):
        lowest = max(0.65 * float(result.target_cost or 0), floor + 0.05 * (cost - floor))
        targets = np.linspace(lowest, 0.95 * cost, 50)
        buydowns = {_rate_label(curve): np.asarray(curve.to_target(targets)[-1]) for curve in learning}
        lines = [ChartLine(name, targets.tolist(), list(paid / _BILLION)) for name, paid in buydowns.items()]
        labels = f"target cost [{money}/kW]", f"buydown [bn {money}]"
        charts.append(LineChart("Buydown against target", *labels, lines, log_y=True))
    return charts


def _fit_sentences(fit: Mapping[str, Any], rate: str) -> str:
    def ends(each: Mapping[str, Any]) -> str:
        return f"{shown(each['low'], 'share')} to {shown(each['high'], 'share')}"

    text = (
        f"Fitted {rate.replace('_', ' ')}: {shown(fit[rate], 'share')} "
        f"({100 * CONFIDENCE:g} % interval {ends(fit)}; {len(fit['points'])} points)."
    )
    if later := fit["without_first"]:
        text += f" Without the first point it is {shown(later[rate], 'share')} ({ends(later)})"
        text += ", which cannot be told from zero." if later["low"] < 0 < later["high"] else "."
    return text


def _fit_section(result: Learning, against: str, points: list[dict[str, float]]) -> Section:
    money, fit, by_year = money_of(result), fit_of(result, against), against == "year"
    x = np.linspace(fit.x.min(), fit.x.max() + np.ptp(fit.x) / 4, 40)
    along, observed = ((values if by_year else 2**values / KW_PER_GW).tolist() for values in (x, fit.x))
    middle, low, high = (values.tolist() for values in fit.predict(x))
    label = "year" if by_year else "cumulative capacity [GW]"
    lines = [ChartLine("fit", along, middle), ChartLine("observed", observed, fit.cost.tolist(), "points")]
    band = ChartLine(f"{100 * CONFIDENCE:g} % prediction band", along, low), ChartLine("", along, high)
    chart = LineChart(f"Cost against {against}", label, f"cost [{money}/kW]", lines, band, not by_year, True)
    first, rows = Column(label, "year" if by_year else "number"), [list(point.values()) for point in points]
    title = f"Fit against {against}"
    table = ResultTable(f"{title} [{money}/kW]", [first, "observed", "fitted", "band from", "to"], rows)
    return Section(title, (), [table], [chart])


def _system(system: SystemCost, money: Money) -> ResultTable:
    totals = {
        f"itemised system, of which the stack is {shown(system.stack_share, 'share')}": system.itemised,
        f"system cost if the stack's share is {shown(system.assumed_stack_share, 'share')}": system.by_share,
    }
    rows = [
        ("stack", system.stack),
        *((_ITEM_LABELS.get(name, name), cost) for name, cost in system.items.items()),
        *(row for row in totals.items() if row[1] is not None),
    ]
    return ResultTable("System cost", ["item", f"{money}/kW"], rows, range(1 + len(system.items), len(rows)))


def _trajectory(result: Learning, headers: dict[Line, str]) -> Section:
    """Its sheet reads back as a trajectory table."""
    styles = {"year": Column("year", "year"), "stack_share": Column("stack_share", "share")}
    columns = [styles.get(name, header) for name, header in headers.items()]
    years = [row["year"] for row in result.trajectory]
    series: dict[str, list[float]] = {
        name: [float(row[name]) for row in result.trajectory] for name in headers if name != "year"
    }
    charts: list[Chart] = []
    if (costs := series.get("system_cost")) and not result.roadmap:
        lines = [ChartLine("system", years, costs)]
        if shares := series.get("stack_share"):
            lines.append(ChartLine("stack", years, list(np.multiply(costs, shares))))
        charts.append(LineChart("Cost by year", "year", f"cost [{money_of(result)}/kW]", lines))
    if len(set(lives := series.get("stack_life", []))) > 1:
        lines = [ChartLine("stack life", years, lives)]
        charts.append(LineChart("Stack life by year", "year", "stack life [h]", lines))
    rows = [[row[name] for name in headers] for row in result.trajectory]
    table = ResultTable(f"{years[0]} to {years[-1]}", columns, rows, in_terminal=not result.roadmap)
    return Section("Trajectory", (), [table], charts)
