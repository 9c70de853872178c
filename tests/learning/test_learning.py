"""Experience curves, fits, system cost and trajectories."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import integrate, stats
from scipy.interpolate import PchipInterpolator

import stackcost
from stackcost import InputError
from stackcost.learning.fit import fit_decline
from stackcost.learning.trajectory import Curve

TO_2021 = 708.8 / 596.2  # CEPCI from 2020


def learn(**overrides):
    return stackcost.learn(overrides=overrides)


def test_krishnan_figure_10():
    near, far = learn(), learn(target_cost="372 EUR/kW")
    assert (near.capacity_gw, far.capacity_gw) == pytest.approx((254.2, 1499.5), abs=0.05)
    assert (near.rates[2]["spend"], near.rates[2]["buydown"]) == pytest.approx((76.0e9, 15.1e9), abs=0.05e9)
    assert (far.rates[0]["spend"], far.rates[0]["buydown"]) == pytest.approx((6639e9, 995.8e9), rel=1e-4)


@given(st.floats(0.08, 0.8), st.floats(0.3, 0.99), st.floats(0, 0.25))
@example(0.5, 0.4, 0)
@example(0.5 + 1e-13, 0.4, 0.1)
def test_the_closed_forms_agree_with_numerical_integration(rate, target, floor):
    result = learn(
        learning_rate=rate, target_cost=(1012 * target, "EUR/kW"), floor_cost=(1012 * floor, "EUR/kW")
    )

    def cost(doublings):
        return 1012 * (floor + (1 - floor) * (1 - rate) ** doublings)

    spend = integrate.quad(lambda x: cost(x) * 21e6 * 2**x * math.log(2), 0, result.doublings)[0]
    assert cost(result.doublings) == pytest.approx(1012 * target)
    assert result.spend == pytest.approx(spend, rel=1e-8)
    assert result.buydown == pytest.approx(spend - 1012 * target * (result.capacity_gw - 21) * 1e6, rel=1e-6)


@pytest.mark.parametrize(
    "overrides", [{"learning_rate": "0 %"}, {"learning_rate": "-5 %"}, {"floor_cost": "600 EUR/kW"}]
)
def test_a_target_that_is_never_reached(overrides, run):
    data = learn(**overrides).to_dict()
    assert (data["capacity_gw"], data["spend"], data["buydown"]) == (None, None, None)
    assert "never reached" in data["warnings"][0]
    assert "never reached" in run("learn", "--set", "=".join(*overrides.items()), "-o", "curve.xlsx").stdout


def test_a_target_already_met():
    result = learn(target_cost="2000 EUR/kW")
    assert (result.capacity_gw, result.doublings, result.spend, result.buydown) == (21, 0, 0, 0)


def test_a_fit_recovers_a_known_rate_from_mixed_money():
    costs = ["1000 EUR 2021/kW", f"{800 * 1.18274} USD 2021/kW", f"{640 / TO_2021} EUR 2020/kW"]
    result = stackcost.learn(
        pd.DataFrame({"capacity [GW]": [1, 2, 4], "year": [2000, 2010, 2020], "cost": costs})
    )
    assert result.fit["learning_rate"] == pytest.approx(0.2)
    assert result.yearly_fit["yearly_decline"] == pytest.approx(1 - 0.8**0.1)
    assert (result.initial_cost, result.initial_capacity_gw) == pytest.approx((640, 4))


def test_the_interval_and_the_band_cover_as_often_as_they_claim():
    random, doublings, covered, inside = np.random.default_rng(1), np.arange(7.0), 0, 0
    for _ in range(2000):
        costs = 1000 * 0.85**doublings * random.lognormal(0, 0.1, 7)
        fit = fit_decline(doublings[:-1], costs[:-1])
        _, low, high = fit.predict(doublings[-1:])
        covered, inside = (
            covered + (fit.interval[0] < 0.15 < fit.interval[1]),
            inside + (low[0] < costs[-1] < high[0]),
        )
    assert (covered / 2000, inside / 2000) == pytest.approx((0.95, 0.95), abs=0.015)
    line = stats.linregress(doublings[:-1], np.log(costs[:-1]))
    assert fit.interval[0] == pytest.approx(1 - math.exp(line.slope + 2.776445 * line.stderr))


@pytest.mark.parametrize(
    ("capacities", "costs", "message"),
    [
        ([1, 2], [9, 8], "3 points or more"),
        ([1, 1, 1], [9, 8, 7], "not all at one"),
        ([1, 2, 3], [9, 0, 7], "more than 0"),
    ],
)
def test_a_history_that_cannot_be_fitted(capacities, costs, message):
    with pytest.raises(InputError, match=message):
        stackcost.learn(pd.DataFrame({"capacity [GW]": capacities, "cost [EUR/kW]": costs}))


def test_the_itemised_rest_of_system_does_not_follow_the_stack():
    base, dearer = (
        stackcost.learn(stack="pem-baseline", overrides=o).system
        for o in ({}, {"iridium.price": "150 EUR/g"})
    )
    assert base.itemised - base.stack == pytest.approx((1300 - 444.3) * TO_2021, rel=1e-3)
    assert dearer.items == base.items
    assert (dearer.by_share, dearer.stack_share) == pytest.approx(
        (dearer.stack / 0.19, dearer.stack / dearer.itemised)
    )


def test_the_rest_of_system_scales_between_sizes():
    sizes = ([10, math.sqrt(1000), 1000, 5000], "MW")
    result = stackcost.learn(stack="ae-advanced", price_year=2020, overrides={"plant_size": sizes})
    assert result.system.items["civil works"] == pytest.approx([41.7, math.sqrt(41.7 * 17.9), 14.6, 14.6])
    assert "10 to 1000 MW" in result.warnings[0]


def test_stack_and_rest_learn_at_their_own_rates():
    result = stackcost.learn("split-learning")
    doublings, last = math.log2(112 / 21), result.trajectory[-1]
    stack, rest = 1012 * 0.14 * 0.82**doublings, 1012 * 0.86 * 0.9**doublings
    assert (last["year"], last["system_cost"], last["stack_share"]) == pytest.approx(
        (2030, stack + rest, stack / (stack + rest))
    )


@given(st.lists(st.floats(1, 1000), min_size=2, max_size=6))
def test_anchor_years_are_met_and_never_overshot(values):
    years = 2020.0 + np.arange(len(values)) ** 2
    curve = Curve(years, values)
    assert curve(np.array([1990, *years, 2100])) == pytest.approx([values[0], *values, values[-1]])
    for at in range(len(values) - 1):
        between = curve(np.linspace(years[at], years[at + 1], 20))
        assert (
            min(values[at : at + 2]) - 1e-9
            <= between.min()
            <= between.max()
            <= max(values[at : at + 2]) + 1e-9
        )


@pytest.mark.parametrize(
    ("study", "cost", "life"),
    [
        ("roeder-soec-optimistic", 698.4 * 0.95, 90000),
        ("roeder-soec-pessimistic", 698.4 * 1.5, 75000),
        ("roeder-ae", 537.2, 105000),
    ],
)
def test_roeder_table_2(study, cost, life):
    last = stackcost.learn(study).trajectory[-1]
    assert (last["year"], last["system_cost"], last["stack_life"]) == pytest.approx((2050, cost, life))


def test_the_no_development_case_has_a_flat_trajectory():
    trajectory = stackcost.learn("roeder-pem-no-development").trajectory
    assert {(row["system_cost"], row["stack_life"]) for row in trajectory} == {(1208.7, 55000)}


@pytest.mark.parametrize("file", ["path.csv", "path.xlsx"])
def test_an_lcoh_study_reads_a_written_trajectory_as_it_is(folder, file):
    stackcost.learn("roeder-soec", currency="USD", output=file)
    result = stackcost.lcoh("roeder-soec", overrides={"trajectory": file})
    assert result.lcoh == pytest.approx(stackcost.lcoh("roeder-soec").lcoh, rel=1e-4)
    assert result.system_cost_per_kw == pytest.approx(2693.9)


def test_the_analyses_take_a_lone_history(write):
    write("history.csv", "capacity [GW],cost [EUR/kW]\n1,1000\n2,800\n4,640\n")
    rows = stackcost.sweep(
        "history.csv", "target_cost=512 EUR/kW", overrides={"target_cost": "600 EUR/kW"}
    ).rows
    assert rows[0]["capacity_gw"] == pytest.approx(8)


def test_a_design_of_2030_starts_at_the_capacity_of_2030():
    result = stackcost.learn(stack="pem-advanced")
    assert (result.cost, result.trajectory[-1]["system_cost"]) == pytest.approx((596.2, 596.2), abs=0.05)
    slope, cost = math.log2(0.85), result.initial_cost
    reached = 112 * (564 / cost) ** (1 / slope)
    spend = (reached * 564 - 112 * cost) * 1e6 / (1 + slope)
    assert (result.initial_capacity_gw, result.capacity_gw, result.spend, result.buydown) == pytest.approx(
        (112, reached, spend, spend - 564 * (reached - 112) * 1e6)
    )
    earlier = stackcost.learn(stack="pem-advanced", overrides={"cumulative_capacity": "50 GW"})
    assert earlier.cost == pytest.approx(cost)


def test_two_rates_give_the_cost_and_the_target_as_they_give_the_trajectory():
    result = stackcost.learn("split-learning")
    assert (result.cost, result.capacity_gw) == pytest.approx((762.5, 689.9), abs=0.05)
    assert result.cost == pytest.approx(result.trajectory[-1]["system_cost"])
    assert result.learning_rate == pytest.approx(0.14 * 0.18 + 0.86 * 0.1)


@given(
    st.floats(0.05, 0.6), st.floats(0.05, 0.6), st.floats(0.1, 0.9), st.floats(0.3, 0.99), st.floats(0, 0.25)
)
@example(0.3, 0, 0.8, 0.4, 0.1)
@example(0.5, -0.05, 0.9, 0.4, 0)
def test_two_rates_agree_with_numerical_integration(stack_rate, rest_rate, share, target, floor):
    result = learn(
        stack_learning_rate=stack_rate,
        rest_learning_rate=rest_rate,
        stack_share=share,
        target_cost=(1012 * target, "EUR/kW"),
        floor_cost=(1012 * floor, "EUR/kW"),
    )

    def cost(doublings):
        left = share * (1 - stack_rate) ** doublings + (1 - share) * (1 - rest_rate) ** doublings
        return 1012 * (floor + (1 - floor) * left)

    spend = integrate.quad(lambda x: cost(x) * 21e6 * 2**x * math.log(2), 0, result.doublings)[0]
    assert cost(result.doublings) == pytest.approx(1012 * target, rel=1e-10)
    assert cost(0.99 * result.doublings) > 1012 * target
    assert result.spend == pytest.approx(spend, rel=1e-7)


@pytest.mark.parametrize("rest_rate", ["0 %", "-5 %"])
def test_a_rest_that_does_not_learn_keeps_the_target_out_of_reach(rest_rate):
    assert stackcost.learn("split-learning", overrides={"rest_learning_rate": rest_rate}).spend == math.inf


def test_one_own_rate_leaves_the_other_its_range():
    rates = learn(stack_learning_rate="30 %").rates
    doublings = math.log2(112 / 21)
    costs = [1012 * (0.14 * 0.7**doublings + 0.86 * left**doublings) for left in (0.9, 0.85, 0.8)]
    assert [rate["cost"] for rate in rates] == pytest.approx(costs)


def test_a_floor_holds_along_a_deployment_path():
    last = learn(floor_cost="300 EUR/kW").trajectory[-1]
    assert last["system_cost"] == pytest.approx(300 + 712 * 0.85 ** math.log2(112 / 21))


def test_a_change_of_the_last_year_grows_from_nothing_in_the_first(write):
    write("path.csv", "year,system_cost [EUR/kW],stack_life [h]\n2030,900,50000\n2034,500,70000\n")
    changes = {"final_cost_change": "20 %", "final_life_change": "-4000 h"}
    year = stackcost.learn("path.csv", overrides=changes).trajectory[1]
    assert (year["system_cost"], year["stack_life"]) == pytest.approx((800 * 1.05, 55000 - 1000))


@given(
    st.lists(
        st.tuples(st.floats(0.5, 9), st.sampled_from([3.0, 3.0, 7.5, 20.0, 21.0, 90.0])),
        min_size=2,
        max_size=7,
    )
)
def test_a_curve_is_scipys_monotone_cubic(anchors):
    years, values = 2020 + np.cumsum([gap for gap, _ in anchors]), [value for _, value in anchors]
    between = np.linspace(years[0], years[-1], 40)
    assert Curve(years, values)(between) == pytest.approx(
        PchipInterpolator(years, values)(between), rel=1e-11
    )


def test_schmidts_series_rests_on_its_first_point(run):
    """The rates without 1956 are those of scipy.stats.linregress."""
    fit = stackcost.learn("schmidt-ae").fit
    assert fit["learning_rate"] == pytest.approx(0.177, abs=5e-4)
    assert list(fit["without_first"].values()) == pytest.approx([0.05438672, -0.21211723, 0.26229538])
    assert "which cannot be told from zero" in " ".join(run("learn", "schmidt-ae").stdout.split())


def test_the_first_point_is_the_earliest_and_three_points_cannot_spare_it(write):
    rows = ["8,640 EUR/kW", "1,5000 EUR/kW", "2,1000 EUR/kW", "4,800 EUR/kW"]  # synthetic
    four, three = (
        stackcost.learn(write("history.csv", "\n".join(["capacity [GW],cost", *rows[:count]]))).fit
        for count in (4, 3)
    )
    assert (four["without_first"]["learning_rate"], three["without_first"]) == (pytest.approx(0.2), None)
