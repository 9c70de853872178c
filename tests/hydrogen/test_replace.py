"""Replacement studies, from their rows to the best period; and sweeps of them."""

import openpyxl
import pandas as pd
import pytest

import stackcost
from stackcost.hydrogen import life

# A source that always blows needs no storage: each kg takes 50 kWh at 0.05 EUR when the stack is new.
STEADY = {
    "profiles": "steady.csv",
    "wind.price": "50 EUR/MWh",
    "capacity": "100 MW",
    "demand": "1000 kg/h",
    "energy_demand": "50 kWh/kg",
    "part_load_gain": "0 %",
    "shift_share": "100 %",
    "degradation_rate": "10 µV/h",
    "system_cost": "876 EUR/kW",
    "stack_share": "20 %",
    "discount_rate": "0 %",
    "fixed_om": "0 EUR/kW/a",
    "water_price": "0 EUR/m3",
}
YEARLY_RISE = 10e-6 * 8760 * 26.5903  # kWh/kg


@pytest.fixture
def sites(write):
    write("steady.csv", "wind\n" + "0.5\n" * 24)
    write("gusty.csv", "wind\n" + "0.8\n0.2\n" * 12)
    write("calm.csv", "wind\n" + "0\n" * 24)
    life.clear_cache()


def by_hand(years):
    return 0.05 * (50 + YEARLY_RISE * (years - 1) / 2) + 2 / years + 8 / 20


def test_every_period_and_threshold_by_hand(sites):
    plan = stackcost.replace(overrides=STEADY)
    assert [period.lcoh for period in plan.periods] == pytest.approx(
        [by_hand(years) for years in range(1, 13)], rel=1e-6
    )
    assert [each.years for each in plan.thresholds] == [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]
    assert (plan.best.years, plan.best_threshold.threshold) == (6, 0.25)
    assert (plan.years[0].ppa_mw["wind"], plan.years[0].storage_kg) == pytest.approx((100, 0), abs=1e-3)
    assert not plan.synthetic_weather


def test_thresholds_past_what_the_plant_can_supply_are_not_reachable(sites, run):
    # 55 MW make the demand until the stack takes 55 kWh/kg, which it does from the fourth year.
    plan = stackcost.replace(overrides=STEADY | {"capacity": "55 MW"})
    assert [each.years for each in plan.thresholds[:3]] == [2, 3, None]
    assert "not reachable" in plan.warnings[-1]
    assert "unbounded" in run("replace", "--set", "surplus_price=200 EUR/MWh", code=2).stderr


def test_profiles_by_name_and_an_hourly_demand(sites, write):
    write("demand.csv", "demand [t/h]\n" + "0.5\n1.5\n" * 12)
    overrides = STEADY | {
        "profiles": "calm.csv",
        "demand_series": "demand.csv",
        "storage_usage_fee": "0 EUR/kg",
    }
    plan = stackcost.replace(profiles={"onshore": "steady.csv"}, overrides=overrides)
    assert plan.years[0].storage_kg == pytest.approx(500, rel=1e-5)
    assert plan.years[0].supply_cost == pytest.approx(8.76e6 * 50 * 0.0729 + 500 * 12.75, rel=1e-6)


def test_a_design_takes_the_stacks_place(sites):
    price = stackcost.cost("pem-advanced", price_year=2024).per_kw["price"]
    plan = stackcost.replace(stack="pem-advanced", overrides=STEADY)
    assert plan.periods[0].breakdown["stack"] == pytest.approx(price / 87.6)
    assert plan.periods[0].breakdown["rest_of_system"] == pytest.approx(0.4)


def test_a_capex_sweep_solves_nothing_again(sites):
    rows = stackcost.sweep("arnold", "system_cost=400..2000 EUR/kW", overrides=STEADY).rows
    assert life.solve_count() == 12
    assert rows[0]["years"] < rows[-1]["years"]


def check_sites(**workers):
    vary = {"profiles": ["steady.csv", "calm.csv", "missing.csv", "gusty.csv"]}
    rows = stackcost.sweep("arnold", vary, overrides=STEADY, **workers).rows
    assert [row["status"] == "ok" for row in rows] == [True, False, False, True]
    assert rows[0]["lcoh"] == pytest.approx(by_hand(6), rel=1e-6)
    assert rows[3]["lcoh"] > rows[0]["lcoh"]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_site_that_fails_loses_none_of_the_others(sites, jobs):
    check_sites(jobs=jobs)


def test_a_sweep_on_a_local_cluster(sites):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
    ) as cluster:
        check_sites(cluster=cluster.scheduler_address)
        assert life.solve_count() == 0


def test_the_tornado_takes_a_list_of_profile_files(sites):
    tornado = stackcost.sensitivity(
        "arnold", vary="profiles=gusty.csv,steady.csv", overrides=STEADY | {"plant_life.low": 10}
    ).tornado
    bars = {bar.parameter: bar for bar in tornado}
    assert (bars["profiles"].low_value, bars["profiles"].high_value) == ("steady.csv", "gusty.csv")
    assert bars["plant_life"].low == pytest.approx(by_hand(6) + 0.4, rel=1e-6)


def test_results_on_the_built_in_weather_say_that_it_is_synthetic(run):
    short = ("--set", "highest_threshold=10 %")
    assert run("replace", *short, "--json", "-o", "plan.csv").data["synthetic_weather"]
    assert set(pd.read_csv("plan.csv")["weather"]) == {"synthetic"}
    assert "synthetic" in run("sweep", "arnold", *short, "--vary", "plant_life=10,20 a").stderr


def test_the_workbook_has_the_hourly_dispatch(sites):
    stackcost.replace(overrides=STEADY | {"profiles": "gusty.csv"}, output="plan.xlsx")
    rows = [
        row
        for row in openpyxl.load_workbook("plan.xlsx")["Dispatch"].values
        if isinstance(row[0], int | float)
    ]
    assert len(rows) == 24
    assert sum(row[4] for row in rows) == pytest.approx(24_000)


def test_surplus_sales_come_off_the_cost(sites):
    """With no storage, 250 MW are booked for the lulls. They yield 125 MW, of which 75 MW are sold."""
    overrides = STEADY | {"profiles": "gusty.csv", "storage_max_in": "0 kg/h", "surplus_price": "20 EUR/MWh"}
    first = stackcost.replace(overrides=overrides).periods[0]
    assert (first.breakdown["surplus"], first.lcoh) == pytest.approx((-75 * 0.02, 125 * 0.05 - 1.5 + 2.4))


def test_short_profiles_say_their_span(write):
    write("steady.csv", "onshore\n" + "0.4\n0.7\n" * 24)
    warnings = stackcost.replace(profiles="steady.csv", overrides={"highest_threshold": "5 %"}).warnings
    assert "The profiles cover only 48 h (2 days), which stand for the whole year." in warnings
