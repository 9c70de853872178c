"""The cost of hydrogen, and the best time to replace a stack."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np

from stackcost.hydrogen.account import financed_by
from stackcost.hydrogen.cash_flow import CAPITAL, REPLACEMENTS, RESIDUAL_VALUE
from stackcost.hydrogen.finance import EQUITY, OWNERS
from stackcost.hydrogen.lcoh import LCOH, PLANT_FIGURES, HydrogenCost
from stackcost.hydrogen.periods import PPA, SURPLUS
from stackcost.hydrogen.replacement import ReplacementPlan, first_year_of
from stackcost.hydrogen.supply import dispatch
from stackcost.model.lines import in_money, label_of, role_of
from stackcost.model.result import money_of, records_of
from stackcost.problems import InputError, plural
from stackcost.render.document import (
    SHARE,
    Bars,
    Chart,
    ChartLine,
    Column,
    Document,
    LazyCharts,
    LineChart,
    ResultTable,
    Section,
    caption_of,
    shown,
    with_unit,
)
from stackcost.render.views import farm
from stackcost.stack.technology import technology_name
from stackcost.study.model import study_of
from stackcost.units.numbers import Array, Number
from stackcost.units.unit import HOURS_PER_YEAR, Measure, parse_unit

_CAPACITY_FACTORS = np.linspace(0.1, 1, 361)
_SYNTHETIC = "The weather is synthetic."


def lcoh_document(result: HydrogenCost) -> Document:
    money, answer, bars = money_of(result), list(_answer(result)), lcoh_bars(result)
    title = _title(result)
    replaced: list[Column | str] = [
        Column("after years", "amount"),
        f"{money}/kW",
        Column("life [h]", "whole"),
    ]
    tables = [_breakdown(result.breakdown, f"{money}/kg"), plant_table(result)]
    if not result.operation:  # whose duty has them by stack
        tables.append(ResultTable("Stack replacements", replaced, result.replacements))
    curves = farm.against_size if result.operation else _against_load
    charts = LazyCharts(lambda: [bars, *curves(result)])
    sections = [Section("LCOH", (), [table for table in tables if table.rows], charts)]
    sections += [farm.duty_section(result)] if result.operation else []
    return Document(
        title, answer, [*sections, *_owners(result)], result.warnings, caption_of(result.warnings)
    )


def _title(result: HydrogenCost) -> str:
    return f"Cost of hydrogen in {result.study}" + (
        f", with the stack {result.design}" if result.design else ""
    )


def lcoh_bars(result: HydrogenCost) -> Bars:
    parts = {label_of(name): float(cost) for name, cost in result.breakdown.items() if cost}
    title = _title(result)
    return Bars(title, f"{money_of(result)}/kg", list(parts), {"cost": list(parts.values())})


def plant_table(result: HydrogenCost) -> ResultTable:
    rows: list[tuple[str, Number, str]] = [
        (line.label, getattr(result, line) * line.shown_in[1], in_money(line.shown_in[0], money_of(result)))
        for line in PLANT_FIGURES
    ]
    for name, efficiency in (("system", result.system_efficiency), ("stack", result.stack_efficiency)):
        if efficiency:
            unit = f"% of the LHV, or {100 * efficiency['hhv']:.1f} % of the HHV"
            rows.append((f"{name} efficiency when new", round(100 * float(efficiency["lhv"]), 1), unit))
    return ResultTable(
        "The plant; a kW is its electrical input", ["", Column("value", "amount"), "unit"], rows
    )


def hydrogen_sentence(result: HydrogenCost, stack: str | None, other: HydrogenCost | None = None) -> str:
    """``other`` is the same result in other money."""
    model = study_of(result)
    also = f" ({shown(other.lcoh)} {money_of(other)}/kg)" if other else ""
    taxed = " after tax" if "tax_rate" in financed_by(model.base) else ""
    size = f"{shown(result.capacity_kw / 1000, 'amount')} MW" if result.capacity_kw else ""
    plant = " ".join(filter(None, (size, technology_name(model.inputs.text("technology")), "plant")))
    plant += f" on {farm.sources_of(result)}" if result.operation else ""
    return (
        f"Hydrogen costs {shown(result.lcoh)} "
        f"{money_of(result)}/kg{also}{taxed}{f' with {stack}' if stack else ''} "
        f"in the {plant} ({result.study})."
    )


def write_off_remark(result: HydrogenCost) -> list[str]:
    """The default flatters a price after tax, so it is said."""
    used = financed_by(study_of(result).base)
    is_at_once = "tax_rate" in used and used.keys().isdisjoint(
        ("depreciation", "depreciation_time", "depreciation_shares")
    )
    return [
        "The plant is written off in its first year, which lowers the tax. For more years, give a "
        "depreciation_time."
    ] * is_at_once


def _answer(result: HydrogenCost) -> Iterator[str]:
    money, model = money_of(result), study_of(result)
    yield hydrogen_sentence(result, result.design)
    accounting = "with capital as an annuity" if result.accounting == "annuity" else "by discounted cash flow"
    yield f"That is its levelised cost (LCOH), {accounting}."
    yield from write_off_remark(result)
    if result.operation:
        yield from farm.duty_answer(result.operation)
    if result.npv is not None:
        price = f"{shown(model.base.numbers['hydrogen_price'])} {money}/kg"
        yield f"At a selling price of {price}, the NPV is {shown(result.npv)} {money}."
    if result.irr is not None or result.npv is not None:
        years = result.payback_years
        payback = "never pays back" if years is None else f"pays back after {years:.1f} years"
        nominal = (
            f" real, or {shown(result.nominal_irr, 'share')} nominal"
            if result.nominal_irr != result.irr
            else ""
        )
        irr = "There is no IRR" if result.irr is None else f"The IRR is {shown(result.irr, 'share')}{nominal}"
        yield f"{irr}, and the investment {payback}."
    elif financed_by(model.base) and "hydrogen_price" not in model.inputs:
        rate = shown(model.base.numbers["discount_rate"], "share")
        yield f"At that price the owners earn their {rate}, real. For NPV and IRR, give a hydrogen_price."
    if result.lowest_dscr is not None:
        yield f"The lowest debt service cover (DSCR) is {float(result.lowest_dscr):.2f}."


def _owners(result: HydrogenCost) -> list[Section]:
    """The owners' cash flow, in thousands or millions if it is large, without the lines that are empty."""
    model, years = study_of(result), result.owners_cash_flow
    if not financed_by(model.base):
        return []
    largest = max(abs(amount) for year in years for amount in year[1:])
    size, prefix = next(
        each for each in ((1e6, "M "), (1e3, "k "), (1, "")) if largest >= 10 * each[0] or each[0] == 1
    )
    unit, price = (
        f"{prefix}{result.currency}",
        "selling price" if "hydrogen_price" in model.inputs else "LCOH",
    )
    lines = [line for line in OWNERS if line is EQUITY or any(getattr(year, line) for year in years)]
    rows = [
        [year.year, *(f"{round(getattr(year, line) / size, 1) + 0.0:,.1f}" for line in lines)]
        for year in years
    ]
    title = f"Owners' cash flow{'' if result.capacity_kw else ' for 1 kW'} at the {price}"
    columns = [Column("year", "year"), *(Column(line.label) for line in lines)]
    table = ResultTable(with_unit(title, f"{unit}, nominal"), columns, rows)
    equity = [year.equity / size for year in years]
    times = [year.year for year in years]
    chart = LineChart(
        title,
        "year",
        with_unit("nominal", unit),
        [
            ChartLine("in the year", times, equity, "points"),
            ChartLine("so far", times, np.cumsum(equity).tolist()),
        ],
    )
    return [Section("Owners", (), [table], [chart])]


def _breakdown(parts: Mapping[str, Number], unit: str) -> ResultTable:
    total = sum(parts.values())
    lines = [(name, cost) for name, cost in (*parts.items(), (LCOH, total)) if cost]
    rows = [[label_of(name), cost, cost / total if total else None] for name, cost in lines]
    return ResultTable("Breakdown of the LCOH", ["part", unit, SHARE], rows, {len(rows) - 1})


def _against_load(result: HydrogenCost) -> list[Chart]:
    model = study_of(result)
    if "price_limit" in model.inputs:
        return []
    try:
        hours = Measure(_CAPACITY_FACTORS * HOURS_PER_YEAR, parse_unit("h"))
        metrics = model.evaluate({"full_load_hours": hours})
    except InputError:  # too many stacks at full load
        return []
    parts: dict[str, Array] = {name: metrics[name] + 0 * _CAPACITY_FACTORS for name in result.breakdown}
    parts[REPLACEMENTS] = parts[REPLACEMENTS] + parts.pop(RESIDUAL_VALUE)
    if any(np.any(each < 0) for each in parts.values()):  # areas cannot be stacked with a credit among them
        line = ChartLine("LCOH", (100 * _CAPACITY_FACTORS).tolist(), np.ravel(metrics[LCOH]).tolist())
        return [
            LineChart(
                "LCOH against capacity factor", "capacity factor [%]", f"LCOH [{money_of(result)}/kg]", [line]
            )
        ]
    order = sorted(parts, key=lambda name: role_of(name) == CAPITAL)
    loads = (100 * _CAPACITY_FACTORS).tolist()
    lines = [ChartLine(label_of(name), loads, list(parts[name])) for name in order if np.any(parts[name])]
    x_label, unit, charts = "capacity factor [%]", f"{money_of(result)}/kg", list[Chart]()
    if lines:
        charts += [LineChart("LCOH against capacity factor", x_label, f"LCOH [{unit}]", lines, stacked=True)]
    if steps := [line for line in lines if line.name == REPLACEMENTS.label]:
        charts += [
            LineChart(
                "Replacement cost, which steps up with each further stack",
                x_label,
                f"replacements [{unit}]",
                steps,
            )
        ]
    return charts


def replacement_document(result: ReplacementPlan) -> Document:
    best, chosen, unit = result.best, result.best_threshold, f"{money_of(result)}/kg"
    answer = [f"Replace the stack after {plural(best.years, 'year')}: LCOH {shown(best.lcoh)} {unit}."]
    charts: list[Chart] = []
    if chosen:
        after, threshold = plural(chosen.years or 0, "year"), shown(chosen.threshold, "share")
        answer.append(f"The best threshold is {threshold}, after {after}: {shown(chosen.lcoh)} {unit}.")
        reached = {100 * each.threshold: each.lcoh for each in result.thresholds if each.lcoh is not None}
        lowest = ChartLine(f"lowest: {after}", [100 * chosen.threshold], [chosen.lcoh or 0], "mark")
        lines = [ChartLine("LCOH", list(reached), list(reached.values())), lowest]
        x_label = "rise in energy demand at replacement [%]"
        charts.append(LineChart("LCOH against threshold", x_label, f"LCOH [{unit}]", lines))
    years = [period.years for period in result.periods]
    shares = [
        ChartLine(label_of(name), years, [100 * _net(p.breakdown)[name] / p.lcoh for p in result.periods])
        for name, cost in _net(best.breakdown).items()
        if cost
    ]
    charts += [LineChart("Shares of the LCOH", "years until replacement", "share [%]", shares, stacked=True)]
    columns = [Column("rise in energy demand", "share"), Column("years", "whole"), Column(f"LCOH [{unit}]")]
    rows = [[t.threshold, t.years, "not reachable" if t.lcoh is None else t.lcoh] for t in result.thresholds]
    strong = {index for index, each in enumerate(result.thresholds) if each is chosen}
    tables = [ResultTable("By threshold", columns, rows, strong), _breakdown(best.breakdown, unit)]
    sections = [Section("Thresholds", (), tables, charts), _years(result), *_dispatch(result)]
    weather, caption = ("synthetic", _SYNTHETIC) if result.synthetic_weather else ("given", "")
    records = [{**record, "weather": weather} for record in records_of(result)]
    answer += [caption] if caption else []
    return Document(result.study, answer, sections, result.warnings, caption, records)


def _years(result: ReplacementPlan) -> Section:
    money, rows = money_of(result), []
    costs = [f"LCOH if replaced after it [{money}/kg]", f"supply [M {money}]"]
    booked = [*(f"{name} [MW]" for name in result.years[0].ppa_mw), "storage [t]"]
    for year, period in zip(result.years, result.periods, strict=True):
        sizes = (round(size, 4) for size in (*year.ppa_mw.values(), year.storage_kg / 1000))
        rows.append([year.year, period.lcoh, year.supply_cost / 1e6, *sizes])
    table = ResultTable("By year", [Column("year", "whole"), *costs, *booked], rows, {result.best.years - 1})
    gap = max(year.gap for year in result.years)
    return Section(
        "Years", [f"No supply is cheaper than each year's by more than a share of {gap:.0e}."], [table]
    )


def _net(parts: Mapping[str, float]) -> dict[str, float]:
    """With surplus sales taken off the PPAs, so that every part is a cost."""
    return {**parts, PPA: parts[PPA] + parts[SURPLUS], SURPLUS: 0.0}


def _dispatch(result: ReplacementPlan) -> list[Section]:
    year = first_year_of(result)
    found, step = dispatch(year.problem, year.supply), year.problem.step
    hours = np.arange(len(found.power)) * step
    days = (hours // 24).astype(int)

    def daily(name: str, values: Array) -> ChartLine:
        counts = np.bincount(days)
        means = np.bincount(days, values)[counts > 0] / counts[counts > 0] / 1000
        return ChartLine(name, (np.flatnonzero(counts) + 1).tolist(), means.tolist())

    power = [daily("electrolyser", found.power), daily("surplus", found.surplus)]
    charts = [
        LineChart("First year: power, as daily means", "day", "power [MW]", power, stacked=True),
        LineChart("First year: storage level", "day", "hydrogen [t]", [daily("level", found.level)]),
    ]
    series = {
        "available [kW]": found.available,
        "electrolyser [kW]": found.power,
        "surplus [kW]": found.surplus,
        "output [kg/h]": found.output,
        "demand [kg/h]": year.problem.demand,
        "injection [kg/h]": found.injection,
        "withdrawal [kg/h]": found.withdrawal,
        "storage level [kg]": found.level,
    }
    columns = [Column("hour", "exact"), *(Column(header, "whole") for header in series)]
    rows = np.column_stack((hours, *series.values())).tolist()
    table = ResultTable("First year, hour by hour", columns, rows, in_terminal=False)
    return [Section("Operation", (), (), charts), Section("Dispatch", (), [table])]
