"""What a band moves and covers: guessed steps, the direct cost, and a case that holds the prices."""

from pathlib import Path

import pytest

import stackcost

MADE_UP = Path(__file__).parents[2] / "examples" / "made-up-stack" / "revision-a"
FACTORY = """
parameter,value
format_version,2
currency,EUR
price_year,2025
method,bottom-up
annual_output,40 stacks
overhead,50 %
assumed_uncertainty,30 %
"""


@pytest.fixture
def factory(write):
    write("f/stack.csv", FACTORY)
    write("f/parts.csv", "part,price,basis\nplate,7000 EUR,quoted\nseal,3000 EUR,assumed\n")
    rows = (
        "pressing,3 h,900000 EUR,2,,",
        "coating,5 h,700000 EUR,3,quoted,",
        "testing,7 h,400000 EUR,2,,0 %",
    )
    write("f/process.csv", "\n".join(("step,rate,capital,workers,basis,uncertainty", *rows)))
    return "f"


def step_costs(design):
    return {step.step: step.labour + step.manufacturing for step in stackcost.cost(design).steps}


def test_the_factor_on_guesses_moves_guessed_steps_with_guessed_parts(factory):
    steps, result = step_costs(factory), stackcost.sensitivity(factory, samples=2000)
    guessed, (bar,) = 3000 + steps["pressing"], result.tornado
    assert (bar.low, bar.high) == pytest.approx(
        [result.base + side * 0.3 * 1.5 * guessed for side in (-1, 1)]
    )
    # A triangle from -1 to 1 has its 90th percentile at 1 - √0.2.
    assert result.samples.p90 - result.base == pytest.approx((1 - 0.2**0.5) * 0.45 * guessed, rel=0.05)
    assert result.samples.covered_share == pytest.approx(0.3)
    assert result.samples.covered_direct_share == pytest.approx(guessed / (10_000 + sum(steps.values())))


def test_guessed_steps_alone_give_a_band_and_stay_among_what_to_firm_up(factory):
    report = stackcost.report(factory, overrides={"seal.basis": "quoted"}, output="r.html")
    samples, swings = report.estimate["samples"], {row.row: row.swing for row in report.estimate["firm_up"]}
    assert (samples.covered_share, samples.p10 < samples.p90) == (0, True)
    assert swings["pressing"] == pytest.approx(2 * 0.3 * 1.5 * step_costs(factory)["pressing"])


@pytest.mark.parametrize(
    ("overrides", "expected"),
    [
        ({"method": "financial"}, 0.4),  # labour and manufacturing follow the materials
        ({"method": "financial", "pass_through": "yes"}, 4000 / (10_000 * 1.625)),  # but no change in price
        ({"method": "empirical"}, 4000 / (10_000 + 200 * (19.2 + 16))),  # they follow the power
        ({"method": "empirical", "empirical_wage.high": "130 EUR/h"}, (4000 + 200 * 19.2) / 17_040),
        ({"allowance": "20 %"}, 0.4),
    ],
)
def test_the_share_of_the_direct_cost_under_other_methods(write, overrides, expected):
    write("bill.csv", "part,price,low,high\nplate,6000 EUR 2021,,\nseal,4000 EUR 2021,3000,5500\n")
    samples = stackcost.sensitivity("bill.csv", samples=10, overrides=overrides | {"power": "200 kW"}).samples
    assert (samples.covered_share, samples.covered_direct_share) == pytest.approx((0.4, expected))


def test_a_small_factory_has_a_wide_band(folder):
    report = stackcost.report(MADE_UP, overrides={"annual_output": "10 MW"}, output="r.html")
    samples, cost = report.estimate["samples"], report.designs[0].per_kw
    of_steps = 1.25 * (cost["labour"] + cost["manufacturing"])
    assert samples.p90 - samples.p10 > 2 * (1 - 0.2**0.5) * 0.3 * of_steps
    assert "The band covers 100 % of the direct cost." in (folder / "r.html").read_text("utf-8")


@pytest.mark.parametrize("case", ["low", "high"])
def test_a_band_belongs_to_the_base_of_its_case(folder, case):
    report = stackcost.report(MADE_UP, case=case, output="r.html")
    samples, base = report.estimate["samples"], report.designs[0].per_kw["total"]
    assert samples.p50 == pytest.approx(base, rel=0.003)  # all else is symmetrical
    page = (folder / "r.html").read_text("utf-8")
    assert f"with the prices held at their {case} end" in page
    assert "none is needed" not in page
    held, plain = (
        stackcost.sensitivity("default", stack=MADE_UP, case=c, samples=500) for c in (case, "mid")
    )
    assert held.samples.p50 - held.base == pytest.approx(plain.samples.p50 - plain.base, abs=0.06)
    assert any(f"The case is {case}" in each for each in held.warnings)


def test_with_only_prices_to_draw_a_case_gives_no_band_and_says_why(write, run):
    write("bill.csv", "part,price,low,high\nseal,4000 EUR,3000,5500\n")
    report = stackcost.report("bill.csv", case="high", output="r.html")
    assert (report.designs[0].per_stack["total"], report.estimate["samples"]) == (5500, None)
    printed = run("sensitivity", "bill.csv", "--case", "high", "--samples", "50").stdout
    for text in (Path("r.html").read_text("utf-8"), " ".join(printed.split())):
        assert "only prices have a range and the case holds them at one end" in text
