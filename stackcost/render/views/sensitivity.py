"""The tornado, the band of the samples and the Sobol indices."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from stackcost.analysis.sampling import Samples
from stackcost.analysis.sensitivity import Bar, Sensitivity
from stackcost.model.lines import label_of
from stackcost.model.result import money_of
from stackcost.problems import Kind, some
from stackcost.render.document import (
    Bars,
    ChartLine,
    Column,
    Document,
    Histogram,
    LineChart,
    ResultTable,
    Section,
    Tornado,
    caption_of,
    shown,
    with_unit,
)
from stackcost.render.views.stack import outside_table
from stackcost.units.numbers import brief

_MOST_BARS = 15
_OF_THE_REST = (
    "The last bar holds the smaller ones, as the root of the sum of their squares. --json and a CSV file "
    "list each."
)
NO_BAND = "There is no P80 or contingency yet, since no input has a range."
NO_BAND_IN_CASE = (
    "There is no P80 or contingency, since only prices have a range and the case holds them at one end."
)
_COSTS = ("total", "direct")
_CURVE = np.concatenate(([0.1], np.arange(1, 100), [99.9]))  # percentiles


def sensitivity_document(result: Sensitivity) -> Document:
    name, unit = _name_of(result), result.unit
    answer = [f"The base {name} is {shown(result.base)} {unit}."]
    if result.tornado:
        widest = result.tornado[0]
        answer.append(f"{widest.parameter} moves it most, from {shown(widest.low)} to {shown(widest.high)}.")
    charts = [tornado_chart(result)] if result.tornado else []
    text = [_OF_THE_REST] * (len(result.tornado) > _MOST_BARS)
    sections, caption = (
        [Section("Tornado", text, [tornado_table(result)], charts)],
        caption_of(result.warnings),
    )
    is_held = any(warning.kind is Kind.HELD_BY_CASE for warning in result.warnings)
    if result.samples and not result.samples.is_band and (is_held or not result.tornado):
        answer.append(NO_BAND_IN_CASE if is_held else NO_BAND)
    elif samples := result.samples:
        answer += [band_sentence(samples, unit), *coverage_sentences(result, samples)]
        caption = " ".join((*coverage_sentences(result, samples), caption)).strip()
        sections.append(_samples_section(result, samples))
    if result.sobol:
        columns = [Column("parameter", "text"), Column("first", "share"), Column("total", "share")]
        rows, rest = list(result.sobol[:_MOST_BARS]), result.sobol[_MOST_BARS:]
        others = [[f"{len(rest):,} more", sum(i.first for i in rest), sum(i.total for i in rest)]] * bool(
            rest
        )
        table = ResultTable("Sobol indices: shares of the variance", columns, [*rows, *others])
        top = {each.parameter: 100 * each.total for each in rows}
        bars = Bars("Total Sobol indices", "% of the variance", list(top), {"total": list(top.values())})
        sections.append(Section("Sobol", (), [table], [bars]))
    if result.outside and unit.endswith("/kW") and result.metric in ("total", "price"):
        ours = {f"{result.name}, base": result.base}
        ours |= {f"{result.name}, P10": samples.p10, f"{result.name}, P90": samples.p90} if samples else {}
        kind = "cost" if result.metric == "total" else "price"
        table = outside_table(result.outside, [(what, kind, ours[what]) for what in ours], money_of(result))
        sections.append(Section("Outside figures", (), [table]))
    return Document(f"{result.name}: what moves the {name}", answer, sections, result.warnings, caption)


def _name_of(result: Sensitivity) -> str:
    return label_of(result.metric) + " cost" * (result.metric in _COSTS)


def band_sentence(samples: Samples, unit: str) -> str:
    failed = f" {samples.failed:,} more could not be computed." if samples.failed else ""
    contingency = (
        f"which takes a contingency of {shown(samples.contingency)} on the base"
        if samples.contingency >= 0
        else f"{shown(-samples.contingency)} below the base, so no contingency is needed"
    )
    return (
        f"80 % of {samples.n:,} samples lie from {shown(samples.p10)} (P10) to {shown(samples.p90)} {unit} "
        f"(P90). P80 is {shown(samples.p80)}, {contingency}.{failed}"
    )


def coverage_sentences(result: Sensitivity, samples: Samples) -> Iterator[str]:
    """What the band takes in, and what it takes as certain."""
    if samples.covered_share is None:
        ranged = some(bar.parameter for bar in result.tornado) or "none"
        yield f"The band covers only inputs that have a range ({ranged}). It takes all others as certain."
        return
    covers = (
        f"The band covers {shown(samples.covered_share, 'share')} of the stack's material cost, and "
        f"{shown(samples.covered_direct_share, 'share')} of its direct cost."
    )
    parts = ", ".join(f"{part} ({shown(share, 'share')})" for part, share in samples.left_out)
    yield f"{covers} The largest parts that it takes as certain are: {parts}." if parts else covers
    if result.method not in (None, "none"):
        yield f'It takes the {result.method} method as given; --vary "method=..." samples that choice too.'


def _samples_section(result: Sensitivity, samples: Samples) -> Section:
    label = with_unit(_name_of(result), result.unit)
    marks = {"P10": samples.p10, "P50": samples.p50, "P80": samples.p80, "P90": samples.p90}
    figures = {
        "mean": samples.mean,
        "standard deviation": samples.std,
        "P5": samples.p5,
        **marks,
        "P95": samples.p95,
    }
    title = with_unit(f"Monte Carlo, seed {samples.seed}", result.unit)
    rows = [*figures.items(), ("contingency, P80 less the base", samples.contingency)]
    table = ResultTable(title, ["figure", "value"], rows, {list(figures).index("P80")})
    edges, shares = samples.bin_edges.tolist(), samples.bin_shares.tolist()
    apart = {name: marks[name] for name in ("P10", "P50", "P90")}
    histogram = Histogram(f"{result.name}: {samples.n:,} samples", label, edges, shares, apart)
    return Section("Monte Carlo", (), [table], [histogram, cumulative_chart(result, samples)])


def cumulative_chart(result: Sensitivity, samples: Samples) -> LineChart:
    figures = {10: samples.p10, 50: samples.p50, 80: samples.p80, 90: samples.p90}
    lines = [
        ChartLine("samples", np.percentile(samples.draws, _CURVE).tolist(), _CURVE.tolist()),
        ChartLine(f"base: {shown(result.base)}", [result.base] * 2, [0, 100], "dashed"),
        *(ChartLine(f"P{chance}: {shown(x)}", [x], [chance], "points") for chance, x in figures.items()),
    ]
    label = with_unit(_name_of(result), result.unit)
    return LineChart(f"{result.name}: chance of staying under a figure", label, "chance [%]", lines)


def _leading_bars(result: Sensitivity) -> list[tuple[str, str, float, float, float]]:
    """Name, range, the two results and the companion's swing. The bars past the leading ones are one."""

    def beside(bar: Bar) -> float:
        return abs((bar.companion_high or 0.0) - (bar.companion_low or 0.0))

    count = _MOST_BARS - (len(result.tornado) > _MOST_BARS)
    rows = [
        (b.parameter, range_text(b, result.price_year), b.low, b.high, beside(b))
        for b in result.tornado[:count]
    ]
    if rest := result.tornado[count:]:
        moves = np.nan_to_num(np.array([(bar.low, bar.high) for bar in rest]) - result.base)
        down, up = (np.linalg.norm(each) for each in (moves.min(1, initial=0), moves.max(1, initial=0)))
        swings = np.nan_to_num([beside(bar) for bar in rest])
        ends = float(result.base - down), float(result.base + up)
        rows.append((f"{len(rest):,} others", "", *ends, float(np.linalg.norm(swings))))
    return rows


def tornado_table(result: Sensitivity) -> ResultTable:
    columns = ["parameter", "range", "at low", "at high", "swing"]
    columns += [f"swing in {result.companion}"] if result.companion else []
    rows: list[list[Any]] = [
        [name, span, low, high, abs(high - low), beside][: len(columns)]
        for name, span, low, high, beside in _leading_bars(result)
    ]
    return ResultTable(with_unit(f"{result.name}: {_name_of(result)}", result.unit), columns, rows)


def tornado_chart(result: Sensitivity) -> Tornado:
    names, spans, lows, highs, _ = zip(*_leading_bars(result), strict=True)
    ends = (np.where(np.isfinite(each), each, result.base).tolist() for each in (lows, highs))
    labels = [
        f"{_in_words(name)} ({span})" if span else name for name, span in zip(names, spans, strict=True)
    ]
    return Tornado(
        f"{result.name}: what moves the {_name_of(result)}", result.unit, result.base, labels, *ends
    )


def _in_words(parameter: str) -> str:
    """For a chart. A table keeps the name that --set takes."""
    owner, _, column = parameter.rpartition(".")
    if column == "assumed_uncertainty":
        return "all guessed rows together"
    column = "cost" if column == "uncertainty" else column.replace("_", " ")
    return f"{owner}: {column}" if owner else column


def range_text(bar: Bar, year: int | None) -> str:
    """The price year is named only where it is not the result's."""
    scale, unit = (100, "%") if bar.is_share and not bar.unit else (1, bar.unit.replace(f" {year}", ""))
    if bar.is_share and isinstance(bar.high_value, float) and bar.low_value == -bar.high_value:
        return f"±{brief(scale * bar.high_value, 4)} %"
    ends = (end if isinstance(end, str) else brief(scale * end, 4) for end in (bar.low_value, bar.high_value))
    return f"{' to '.join(ends)} {unit}".strip()
