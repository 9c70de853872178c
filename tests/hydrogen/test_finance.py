"""Project finance. The reference cases are rows of `validate`; here are its laws, parts and errors."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import stackcost
from stackcost.hydrogen.depreciation import macrs_shares
from stackcost.tables.builtin import DATA

BASE, TAXED = (DATA / "studies" / "reference" / name for name in ("finance-case.csv", "finance-case-taxed"))
LOAN = {"debt_share": "60 %", "interest_rate": "5 %"}


def lcoh(study=BASE, **overrides):
    return stackcost.lcoh(study, overrides=overrides)


def per_cent(least, most):
    return st.floats(least, most).map(lambda x: f"{x!r} %")


def years(least, most):
    return st.integers(least, most).map(lambda x: f"{x} a")


TERMS = st.fixed_dictionaries(
    {
        "project_life": st.floats(3, 40).map(lambda x: f"{x!r} a"),
        "stack_life": st.floats(9000, 90000).map(lambda x: f"{x!r} h"),
        "discount_rate": per_cent(1, 15),
        "inflation": per_cent(0, 6),
        "construction_time": years(0, 4),
        "tax_rate": per_cent(5, 55),
        "depreciation_time": years(1, 30),
        "replacement_costs": st.sampled_from(["depreciated", "expensed"]),
        "debt_share": per_cent(0, 90),
        "interest_rate": st.just("0 %") | per_cent(1, 12),
        "loan_term": st.just("") | years(1, 35),
        "instalments": st.sampled_from(["1", "4", "12"]),
        "working_capital": st.floats(0, 5).map(lambda x: f"{x!r} month"),
        "grant": per_cent(0, 60),
        "production_credit": st.floats(0, 4).map(lambda x: f"{x!r} EUR/kg"),
        "credit_kind": st.sampled_from(["premium", "tax-credit"]),
        "by_product_revenue": st.floats(0, 0.5).map(lambda x: f"{x!r} EUR/kg"),
        "residual_value": st.sampled_from(["yes", "no"]),
    }
)


@given(TERMS)
def test_the_parts_sum_to_a_price_at_which_the_npv_is_zero_and_carried_losses_cost_more(terms):
    def lcoh(**rows):
        table = pd.DataFrame({"based_on": str(BASE), **rows}.items(), columns=["parameter", "value"])
        return stackcost.lcoh({"study": table})

    monetised, carried = (lcoh(**terms, tax_losses=losses) for losses in ("monetised", "carried"))
    assert carried.lcoh >= monetised.lcoh - 1e-12
    rate = (1 + float(terms["discount_rate"][:-1]) / 100) * (1 + float(terms["inflation"][:-1]) / 100)
    for result in (monetised, carried):
        assert sum(result.breakdown.values()) == pytest.approx(result.lcoh, abs=1e-10)
        assert sum(year.equity / rate**year.year for year in result.owners_cash_flow) == pytest.approx(
            0, abs=1e-5
        )
        assert [sum(year[1:-1]) for year in result.owners_cash_flow] == pytest.approx(
            [year.equity for year in result.owners_cash_flow], abs=1e-6
        )
    if carried.lcoh > 0:
        sold = lcoh(**terms, tax_losses="carried", hydrogen_price=f"{float(carried.lcoh)!r} EUR/kg")
        assert sold.npv == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("losses", ["monetised", "carried"])
def test_arrays_of_cases_equal_single_runs(losses):
    cases = {
        "tax_rate": ([0, 0.2, 0.4], ""),
        "construction_time": ([3, 0, 1], "a"),
        "project_life": ([12.5, 30, 7], "a"),
        "depreciation_time": ([15, 3, 7], "a"),
        "loan_term": ([20, 5, 9], "a"),
        "interest_rate": ([0.04, 0, 0.09], ""),
        "hydrogen_price": ([7, 8, 9], "EUR/kg"),
    }
    fixed = {"debt_share": "50 %", "depreciation": "macrs", "inflation": "3 %", "tax_losses": losses}
    together = lcoh(**fixed, **cases)
    for case in range(3):
        alone = lcoh(**fixed, **{name: (values[case], unit) for name, (values, unit) in cases.items()})
        found = [getattr(together, name)[case] for name in ("lcoh", "npv", "lowest_dscr")]
        assert found == pytest.approx([alone.lcoh, alone.npv, alone.lowest_dscr], rel=1e-11)


def test_inflation_and_depreciation_alone_change_nothing():
    assert lcoh(inflation="4 %", depreciation_time="9 a").lcoh == pytest.approx(6.250111369789575, rel=1e-12)


def test_the_parts_of_support_and_financing_by_hand():
    """At no interest, a loan of 800,000 EUR that is repaid over 4 years is a gift of its time value."""
    output = 1000 * 5000 / 55 * (1 - 1.07**-24) / 0.07
    loan = {"debt_share": "50 %", "interest_rate": "0 %", "loan_term": "4 a"}
    parts = lcoh(
        grant="20 %",
        production_credit="2 EUR/kg",
        credit_years="3 a",
        by_product_revenue="0.3 EUR/kg",
        **loan,
    ).breakdown
    premium = 2 * 1000 * 5000 / 55 * (1 - 1.07**-3) / 0.07
    by_hand = [2e6 / output, -(4e5 + premium) / output, (2e5 * (1 - 1.07**-4) / 0.07 - 8e5) / output, -0.3]
    assert [parts[name] for name in ("investment", "support", "financing", "by_products")] == pytest.approx(
        by_hand
    )


def test_the_real_irr_at_the_lcoh_is_the_discount_rate():
    result = lcoh(TAXED, **LOAN, replacement_costs="expensed", hydrogen_price="5.606449765359629 EUR/kg")
    assert (result.irr, result.nominal_irr) == pytest.approx((0.07, 1.07 * 1.02 - 1))


def test_the_analyses_serve_it_unchanged():
    rows = stackcost.sweep(BASE, {"tax_rate": "0,25 %", "depreciation_time": "8,20 a"})
    assert [row["lcoh"] for row in rows.rows] == pytest.approx(
        [6.2501113698] * 2 + [6.4418844088, 6.6084657271]
    )
    assert rows.warnings == ()
    found = stackcost.target(
        BASE, "tax_rate", "6.441884408800265 EUR/kg", overrides={"depreciation_time": "8 a"}
    )
    assert found.value == pytest.approx(0.25, abs=1e-6)
    ranges = {"loan_term": "15 a", "loan_term.low": "10 a", "loan_term.high": "20 a", **LOAN}
    samples = stackcost.sensitivity(TAXED, overrides=ranges, samples=500).samples
    assert samples.p5 < 5.96569757501965 < samples.p95


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"debt_share": "60 %"}, "debt_share needs interest_rate"),
        ({"accounting": "annuity", "grant": "10 %"}, "grant has no meaning under annuity"),
        ({"depreciation": "macrs", "depreciation_time": "8 a"}, "3, 5, 7, 10, 15, 20 years"),
        ({"construction_time": "1.5 a"}, "not a whole number"),
        ({"tax_rate": "100 %"}, "out of range"),
        ({"recycling": "yes"}, "name one with --stack"),
    ],
)
def test_errors(overrides, message):
    with pytest.raises(stackcost.InputError, match=message):
        lcoh(**overrides)


def test_shares_must_sum_to_one():
    with pytest.raises(stackcost.InputError, match=r"B9 +the depreciation shares sum to 95 %"):
        lcoh(TAXED, **{"1.share": "20 %"})


CREDIT = {"production_credit": "3 EUR/kg", "credit_kind": "tax-credit"}


@pytest.mark.parametrize(
    ("overrides", "warning"),
    [
        (LOAN | {"loan_term": "30 a"}, "the loan outlasts the project"),
        (CREDIT, "counts as paid out in cash"),
        (CREDIT | {"tax_losses": "carried"}, "is never used"),
        (CREDIT | {"tax_losses": "carried", "tax_rate": "10 %"}, "still carried forward at the end"),
    ],
)
def test_warnings(overrides, warning):
    assert warning in lcoh(**overrides).warnings[0]


def test_a_loan_that_outlasts_the_project_is_repaid_at_its_end():
    """The 1.2 M EUR are an annuity over 30 years, of which 6 payments are left after year 24."""
    payment = 1.2e6 * 0.05 / (1 - 1.05**-30)
    last = lcoh(**LOAN, loan_term="30 a").owners_cash_flow[-1]
    assert last.loan + last.interest == pytest.approx(-payment * (1 + (1 - 1.05**-6) / 0.05))


@pytest.mark.parametrize("period", [3, 5, 7, 10, 15, 20])
def test_the_macrs_tables_are_declining_balances_that_switch_to_a_straight_line(period):
    rate = (2 if period < 15 else 1.5) / period
    shares, left = [rate / 2], 1 - rate / 2
    for remaining in np.arange(period - 0.5, 0, -1):
        shares.append(min(left * max(rate, 1 / remaining), left))
        left -= shares[-1]
    assert [macrs_shares()[period, year + 1] for year in range(period + 1)] == pytest.approx(shares, abs=1e-4)


def test_the_terminal_and_a_csv_file_show_the_owners_cash_flow(run, folder):
    sets = [
        part
        for name, value in (LOAN | {"hydrogen_price": "7 EUR/kg"}).items()
        for part in ("--set", f"{name}={value}")
    ]
    output = run("lcoh", TAXED, *sets, "-o", "years.csv").stdout
    assert all(
        words in output for words in ("after tax", "% nominal", "(DSCR)", "Owners' cash flow at the selling")
    )
    assert "nominal_equity" in (folder / "years.csv").read_text(encoding="utf-8")


def test_a_price_after_tax_says_if_the_plant_is_written_off_at_once(run):
    taxed = ("lcoh", "--set", "tax_rate=25 %")
    assert "written off in its first year" in run(*taxed).stdout
    assert "written off" not in run(*taxed, "--set", "depreciation_time=10 a").stdout
