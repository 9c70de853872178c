"""A survey of built-in designs: the answer, then why, how sure, what follows, and every assumption."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from stackcost.model.lines import label_of
from stackcost.model.result import money_of
from stackcost.problems import Kind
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
)
from stackcost.render.views import stack
from stackcost.render.views.assumptions import assumptions
from stackcost.render.views.learning import observed_sources, observed_table, system_chart
from stackcost.render.views.sensitivity import tornado_chart, tornado_table
from stackcost.reporting.result import Contents, Findings, Report, contents_of
from stackcost.stack.bill.masses import world_supply
from stackcost.tables.schema import key

_MOST_SERIES = 9


def _contents(report: Report) -> Contents:
    contents = contents_of(report)
    assert isinstance(contents, Contents)
    return contents


def paper_sections(report: Report, rated: Mapping[str, Findings]) -> list[Section]:
    """What concerns Krishnan et al. 2023, for those of the designs that are theirs."""
    return [section for build in (_critical, _system) if (section := build(report, rated)).tables]


def survey_document(report: Report) -> Document:
    found = dict(zip(stack.labelled(report.designs), _contents(report).findings, strict=True))
    rated = {name: each for name, each in found.items() if each.cost.per_kw}
    sections = [_summary(found, rated), *(build(report, rated) for build in _SECTIONS if rated)]
    needs: dict[tuple[str, str], list[str]] = {}
    for name, each in found.items():
        for lack in each.lacking.items():
            needs.setdefault(lack, []).append(name)
    left_out = [
        f"{what} is left out for {', '.join(n)}: it needs {need}." for (what, need), n in needs.items()
    ]
    sections = [section for section in sections if section.tables or section.charts]
    sections += [Section("Left out", left_out)] if left_out else []
    sections += assumptions(found)
    answer = list(_answer(report, found, rated))
    return Document("Electrolyser stack costs", answer, sections, report.warnings, sections_in_terminal=1)


def _answer(report: Report, found: Mapping[str, Findings], rated: Mapping[str, Findings]) -> Iterator[str]:
    money = money_of(report)
    if incomplete := [name for name, each in found.items() if each.cost.unpriced]:
        yield f"Incomplete: rows with no price are left out of every figure for {', '.join(incomplete)}."
    totals = {name: float(stack.per_kw(each.cost)["total"]) for name, each in rated.items()}
    if totals:
        least, most = min(totals, key=totals.__getitem__), max(totals, key=totals.__getitem__)
        if least == most:
            yield f"The stack {least} costs {shown(totals[least])} {money} per kW of electrical input."
        else:
            yield (
                f"The stacks cost from {shown(totals[least])} ({least}) to {shown(totals[most])} ({most}) "
                f"{money} per kW of electrical input."
            )
    for name, each in found.items():
        if name not in rated:
            yield f"The stack {name} costs {shown(each.cost.per_stack['total'])} {money}."
    if results := [each.lcoh for each in rated.values() if each.lcoh]:
        plants, costs = (
            " or ".join(dict.fromkeys(each.study for each in results)),
            [float(r.lcoh) for r in results],
        )
        yield f"In a present-day 100 MW plant ({plants}), hydrogen then costs {_span(costs)} {money}/kg."
    shares = [round(100 * float(each.cost.unpublished_share)) for each in found.values()]
    firm, estimated = _span([100 - share for share in shares], "whole"), _span(shares, "whole")
    yield f"{firm} % of the material cost is quoted or published; {estimated} % is estimated."


def _span(values: list[Any], style: Any = "number") -> str:
    return " to ".join(dict.fromkeys(shown(end, style) for end in (min(values), max(values))))


def _summary(found: Mapping[str, Findings], rated: Mapping[str, Findings]) -> Section:
    designs = [each.cost for each in rated.values()]
    tables = [stack.side_by_side(designs), *stack.outside_tables(designs)] if designs else []
    charts: list[Chart] = [stack.kinds_chart(designs)] if designs else []
    for name, each in found.items():
        if name not in rated:
            tables += [
                replace(table, title=f"{name}: {table.title}")
                for table in stack.cost_document(each.cost).sections[0].tables[:2]
            ]
    return Section("Summary", (), tables, charts)


def _breakdown(report: Report, rated: Mapping[str, Findings]) -> Section:
    table = stack.by_component([each.cost for each in rated.values()])
    rows = sorted(table.rows[:-1], key=lambda row: -sum(cost or 0 for cost in row[1:]))
    series = {row[0]: [float(cost or 0) for cost in row[1:]] for row in rows[:_MOST_SERIES]}
    if rest := rows[_MOST_SERIES:]:
        series["others"] = [float(sum(row[index] or 0 for row in rest)) for index in range(1, len(rated) + 1)]
    labels = list(rated)
    if len(rated) == 1:
        labels, series = list(series), {"materials": [costs[0] for costs in series.values()]}
    chart = Bars("Materials by component", f"{money_of(report)}/kW", labels, series)
    return Section("Breakdown", (), [table], [chart])


def _bridges(report: Report, rated: Mapping[str, Findings]) -> Section:
    return stack.bridge_section(_contents(report).bridges)


def _price_range(report: Report, rated: Mapping[str, Findings]) -> Section:
    ranged, unit = {name: each.cases for name, each in rated.items() if each.cases}, f"{money_of(report)}/kW"
    if not ranged:
        return Section("Price range")
    costs = [(kind, case) for kind in ("materials", "total") for case in next(iter(ranged.values()))]
    columns = ["design", *map(", ".join, costs), f"materials at {_contents(report).latest_prices} prices"]
    rows = [[n, *(ranged[n][case][kind] for kind, case in costs), rated[n].at_latest_prices] for n in ranged]
    text = [
        "Low and high put every price at its end at once. Under the methods financial and pv, labour, "
        "manufacturing and overhead follow the material price unless pass_through is set."
    ]
    return Section("Price range", text, [ResultTable(f"At low, mid and high prices [{unit}]", columns, rows)])


def _tornado(report: Report, rated: Mapping[str, Findings]) -> Section:
    results = [each.tornado for each in rated.values() if each.tornado]
    text = ["Each input is at its low and at its high value, one at a time."]
    return Section("Tornado", text, list(map(tornado_table, results)), list(map(tornado_chart, results)))


def _volume(report: Report, rated: Mapping[str, Findings]) -> Section:
    if not (sweeps := {name: each.volume.rows for name, each in rated.items() if each.volume}):
        return Section("Volume")
    outputs = [row["annual_output"] for row in next(iter(sweeps.values()))]
    lines = [ChartLine(name, outputs, [row["direct"] for row in rows]) for name, rows in sweeps.items()]
    rows = [[output, *(line.y[index] for line in lines)] for index, output in enumerate(outputs)]
    x_label, y_label = "yearly output [MW]", f"Direct cost [{money_of(report)}/kW]"
    table = ResultTable(y_label, [Column(x_label, "whole"), *sweeps], rows)
    chart = LineChart("Direct cost against volume", x_label, y_label, lines, log_x=True, log_y=True)
    text = [
        "By the bottom-up method, which finds far less labour and manufacturing than makers' accounts show. "
        "Process figures are partly assumed."
    ]
    return Section("Volume", text, [table], [chart])


def _critical(report: Report, rated: Mapping[str, Findings]) -> Section:
    rows = []
    for name, each in rated.items():
        for material, _, held, bought, _ in each.cost.masses if each.learning else ():
            if bought and (supply := world_supply().get(key(material))):
                rows.append([name, material, held, bought, 1000 * bought / supply, supply / bought / 1000])
    of_supply = [
        Column("world supply for 1 GW a year", "share"),
        Column("most that world supply allows [GW/a]"),
    ]
    columns = ["design", "material", "in the stack [kg/MW]", "bought [kg/MW]"]
    tables = [ResultTable("Iridium and platinum", [*columns, *of_supply], rows)] if rows else []
    text = (
        "World supply is the yearly output for the electrochemical industry in 2018 (Krishnan et al. 2023)."
    )
    return Section("Critical materials", [text], tables)


def _system(report: Report, rated: Mapping[str, Findings]) -> Section:
    money, results = money_of(report), {name: each.learning for name, each in rated.items() if each.learning}
    systems = {name: result.system for name, result in results.items() if result.system}
    if not systems:
        return Section("System cost")
    first = next(iter(results.values()))
    shares = [Column("stack share", "share"), Column("system at the paper's stack share")]
    rows = [[name, s.stack, s.itemised, s.stack_share, s.by_share] for name, s in systems.items()]
    costs = ResultTable(
        f"System cost, 100 MW [{money}/kW]", ["design", "stack", "itemised system", *shares], rows
    )
    columns = ["design", "from [GW]", "to [GW]", "doublings", f"spend [bn {money}]", f"buydown [bn {money}]"]
    rows = [
        [
            name,
            r.initial_capacity_gw,
            r.capacity_gw,
            r.doublings,
            (r.spend or 0) / 1e9,
            (r.buydown or 0) / 1e9,
        ]
        for name, r in results.items()
    ]
    title = f"Learning to {shown(first.target_cost)} {money}/kW, at {shown(first.learning_rate, 'share')}"
    text = [
        "The balance of plant is the Danish Energy Agency's for the design's year. Real projects cost far "
        "more than the figures for 2030.",
        observed_sources(first.observed),
    ]
    tables = [costs, ResultTable(title, columns, rows), observed_table(first.observed, money)]
    return Section("System cost", text, tables, [system_chart(systems, first.observed, money)])


def _hydrogen(report: Report, rated: Mapping[str, Findings]) -> Section:
    money, results = money_of(report), {name: each.lcoh for name, each in rated.items() if each.lcoh}
    if not results:
        return Section("Hydrogen")
    first = next(iter(results.values())).breakdown
    lines = sorted(first, key=lambda line: -float(first[line]))
    series = {label_of(line): [float(r.breakdown[line]) for r in results.values()] for line in lines}
    columns = ["design", "plant", f"system [{money}/kW]", "electricity [kWh/kg]", f"LCOH [{money}/kg]"]
    rows = [[name, r.study, r.system_cost_per_kw, r.energy_kwh_per_kg, r.lcoh] for name, r in results.items()]
    text = [
        "Each stack is put into the built-in plant for its technology, or else into the PEM one: 100 MW in "
        "Europe, at today's prices. The balance of plant stays; the stack's price and voltage are the "
        "design's.",
        *dict.fromkeys(w for r in results.values() for w in r.warnings if w.kind is Kind.OTHER_PLANT),
    ]
    series = {label: costs for label, costs in series.items() if any(costs)}
    chart = Bars("Levelised cost of hydrogen", f"{money}/kg", list(results), series)
    return Section("Hydrogen", text, [ResultTable("Effect on the cost of hydrogen", columns, rows)], [chart])


_SECTIONS = (_breakdown, _bridges, _price_range, _tornado, _volume, _critical, _system, _hydrogen)
