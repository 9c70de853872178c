"""`lcoh` on a farm's power, from the study to the result."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from plain_loop import plain_loop

import stackcost
from stackcost import InputError
from stackcost.hydrogen.farm import duty
from stackcost.study.model import study_of

CASE = Path(__file__).parents[2] / "studies" / "reference" / "farm-case"
WIND = {"onshore.capacity": "100 MW", "onshore.price": "60 EUR/MWh"}
SOLAR = {"solar.capacity": "100 MW", "solar.price": "50 EUR/MWh"}
STUDY = """
parameter,value,unit
currency,EUR,
profiles,weather.csv,
capacity,9,MW
stacks,3,
minimum_load,15,%
stack_life,30000,h
end_of_life_loss,12,%
stop_wear,400,µV
start_time,12,min
cell_voltage,1.85,V
energy_demand,53,kWh/kg
part_load_gain,8,%
system_cost,1800,EUR/kW
stack_share,30,%
fixed_om,35,EUR/kW/a
discount_rate,6,%
project_life,14,a
wind.capacity,14,MW
wind.price,55,EUR/MWh
sun.capacity,6,MW
sun.price,42,EUR/MWh
"""
_HOURS = np.arange(8760)
# Synthetic weather.
WEATHER = pd.DataFrame(
    {
        "wind": np.clip(0.3 + 0.4 * np.sin(_HOURS / 17.3) + 0.2 * np.sin(_HOURS / 2.9), 0, 1).round(4),
        "sun": np.clip(-0.7 * np.cos(_HOURS * np.pi / 12), 0, 1).round(4),
    }
)


@pytest.fixture
def study(write):
    write("weather.csv", WEATHER.to_csv(index=False))
    return write("farm.csv", STUDY)


@pytest.fixture(scope="module")
def looped():
    power = (14_000 * WEATHER["wind"] + 6000 * WEATHER["sun"]).tolist()
    curve = ([0, 1], [53 * 0.92, 53], [1.85 * 0.92, 1.85])
    terms = {"life": 30_000, "loss": 0.12, "stop": 400e-6, "start": 0.2, "years": 14}
    return plain_loop(
        power, 1, capacity=9000, stacks=3, least=0.15, rule="hold", rotation=False, curve=curve, **terms
    )


@pytest.fixture(scope="module")
def germany(real_data):
    return real_data / "series" / "germany-2023-capacity-factors.csv"


@pytest.mark.parametrize(
    ("farm", "rule", "rotation", "kg", "stops", "lives", "replaced", "lcoh"),
    [
        (WIND, "even", "no", 3613902.1, (15, 56, 85, 99), (8.7143, 6.9328, 6.1229, 5.8605), 13, 6.560429),
        (
            WIND,
            "sequential",
            "no",
            3549037.9,
            (15, 140, 142, 91),
            (8.4776, 5.3861, 6.2003, 9.5807),
            12,
            6.631066,
        ),
        (WIND, "hold", "no", 3600646.2, (15, 34, 36, 29), (8.6262, 8.3174, 9.1704, 11.6121), 9, 6.357855),
        (WIND, "hold", "yes", 3600898.7, (114 / 4,) * 4, (9.2739,) * 4, 8, 6.332285),
        (
            SOLAR,
            "even",
            "no",
            1503314.6,
            (365, 363, 357, 350),
            (3.0127, 3.0511, 3.1213, 3.1948),
            31,
            12.399798,
        ),
        (
            SOLAR,
            "hold",
            "no",
            1475273.0,
            (365, 302, 239, 170),
            (3.0030, 3.6745, 4.6763, 6.6025),
            22,
            11.523285,
        ),
    ],
)
def test_the_reference_cases_to_their_printed_digits(
    germany, farm, rule, rotation, kg, stops, lives, replaced, lcoh
):
    result = stackcost.lcoh(CASE, profiles=germany, overrides=farm | {"dispatch": rule, "rotation": rotation})
    assert round(result.operation.first_year_kg, 1) == kg
    assert result.operation.stops == stops
    assert tuple(round(life, 4) for life in result.operation.life_years) == lives
    assert (len(result.replacements), round(result.lcoh, 6)) == (replaced, lcoh)


@pytest.mark.parametrize(
    ("farm", "size", "lcoh", "span"), [(WIND, 37, 6.324742, (32, 44)), (SOLAR, 21, 10.552880, (19, 26))]
)
def test_the_reference_sizes(germany, farm, size, lcoh, span):
    result = stackcost.sweep(
        CASE, "capacity=5..100 MW", steps=96, profiles=germany, overrides=farm | {"dispatch": "hold"}
    )
    assert (result.lowest["capacity"], round(result.lowest["lcoh"], 6)) == (size, lcoh)
    assert result.within_one_percent == {"capacity": span}


def test_validate_holds_ten_figures_to_h2integrate(germany, write):
    rows = (CASE.parent / "published.csv").read_text().splitlines()
    table = write("ours.csv", "\n".join([rows[0], *(row for row in rows if row.startswith("H2Integrate"))]))
    checks = stackcost.validate(profiles=germany, published=table).checks
    assert [check.status for check in checks] == ["reproduced"] * 10
    assert max(abs(check.error) for check in checks) < 0.005
    other = stackcost.validate(profiles=WEATHER, published=table).checks
    assert {check.status for check in other} == {"not checked"}


def test_the_cash_flow_by_hand(study, looped):
    more = {
        "surplus_price": "17 EUR/MWh",
        "tariff": "9 EUR/MWh",
        "water_price": "4 EUR/m3",
        "water_use": "15 kg/kg",
    }
    result = stackcost.lcoh(study, overrides=more)
    wind, sun = 14 * WEATHER["wind"].sum(), 6 * WEATHER["sun"].sum()  # MWh
    unused = wind + sun - looped.used / 1000
    yearly = wind * 55 + sun * 42 + looped.used / 1000 * 9 - unused * 17 + 35 * 9000
    costs = yearly + np.array(looped.replacements) * 540 * 3000 + np.array(looped.hydrogen) * 0.06
    factors = 1.06 ** -np.arange(1, 15)
    assert result.lcoh == pytest.approx(
        (1800 * 9000 + costs @ factors) / (looped.hydrogen @ factors), rel=1e-10
    )
    assert [year.hydrogen_kg for year in result.cash_flow[1:]] == pytest.approx(looped.hydrogen)
    assert result.operation.curtailed_share == pytest.approx(unused / (wind + sun))
    assert result.full_load_hours == pytest.approx(looped.used / 9000)
    assert result.energy_kwh_per_kg == pytest.approx(14 * looped.used / sum(looped.hydrogen))
    first = result.replacements[0]
    assert (first.year, first.cost_per_kw) == pytest.approx((min(looped.lives), 180))


def test_a_last_part_year_a_construction_time_and_a_residual_value(study, looped):
    more = {"project_life": "13.5 a", "construction_time": "2 a", "residual_value": "yes"}
    years = stackcost.lcoh(study, overrides=more).cash_flow
    assert [year.hydrogen_kg for year in years] == pytest.approx(
        [0, 0, 0, *looped.hydrogen[:13], looped.hydrogen[13] / 2]
    )
    assert [year.replacements / (540 * 3000) for year in years[3:-1]] == pytest.approx(
        looped.replacements[:13]
    )
    assert years[-1].residual_value == pytest.approx(
        -540 * 3000 * sum(1 - 13.5 / life % 1 for life in looped.lives)
    )


def test_one_stack_at_constant_full_power_has_the_plain_studys_life(write):
    steady = write("steady.csv", "onshore\n" + "1\n" * 8760)
    farm = stackcost.lcoh("default", profiles=steady, overrides=WIND | {"stop_wear": "0 µV"})
    plain = stackcost.lcoh("default", overrides={"full_load_hours": "8760 h"})
    assert farm.operation.life_years == pytest.approx([65_000 / 8760])
    assert np.array(farm.replacements) == pytest.approx(np.array(plain.replacements))
    assert any("Not used" in each and "full_load_hours, electricity_price" in each for each in farm.warnings)


def test_at_the_lcoh_the_owners_earn_their_rate_after_tax(study):
    finance = {"tax_rate": "28 %", "debt_share": "55 %", "interest_rate": "5 %", "inflation": "2.5 %"}
    price = stackcost.lcoh(study, overrides=finance).lcoh
    assert price != pytest.approx(stackcost.lcoh(study).lcoh, rel=1e-3)
    result = stackcost.lcoh(study, overrides=finance | {"hydrogen_price": (price, "EUR/kg")})
    assert result.npv == pytest.approx(0, abs=1e-3)
    # The loan is repaid in one sum at the end, which gives a second rate.
    assert any("more than one real IRR: 6.0 % and" in each for each in result.warnings)


def test_each_spent_stack_is_credited_its_share_of_the_metal():
    options = {"stack": "pem-baseline", "prices": 2025}
    result = stackcost.lcoh("wind-farm", overrides={"recycling": "yes"}, **options)
    plain = stackcost.lcoh("default", overrides={"recycling": "yes", "capacity": "40 MW"}, **options)
    whole_plant = min(year.recycling for year in plain.cash_flow)
    assert whole_plant < 0
    assert sum(year.recycling for year in result.cash_flow) == pytest.approx(
        whole_plant / 4 * (len(result.replacements) + 4)
    )


def test_a_polarisation_curve_gives_the_load_curve():
    model = study_of(stackcost.lcoh("wind-farm", stack="pem-baseline", overrides=POLARISATION))
    curve = model.run(model.base).duty.setup.curve
    thermal = 8.314462618 * 353.15 / (2 * 96485.33212)

    def volts(current):
        losses = thermal / 0.5 * math.log(current / 1e-4) - thermal / 0.4 * math.log(1 - current / 6)
        return 1.18 + thermal * 1.5 * math.log(30) + 0.15 * current + losses

    full, part = (26.59 * volts(current) + 4 for current in (2, 0.7))
    demand, voltage = curve.at(0.7 * part / (2 * full))
    assert (demand, voltage * curve.full_load_voltage) == pytest.approx((part, volts(0.7)), rel=1e-4)


POLARISATION = {
    "cell_voltage": None,
    "power": None,
    "current_density": "2 A/cm2",
    "temperature": "80 °C",
    "pressure": "30 bar",
    "standard_voltage": "1.18 V",
    "area_resistance": "0.15 ohm cm2",
    "exchange_current_density": "0.0001 A/cm2",
    "limiting_current_density": "6 A/cm2",
    "anode_transfer": 0.5,
    "cathode_transfer": 0.4,
}


def test_a_table_with_no_voltages_that_is_the_line_gives_the_same(study, write):
    write("book/study.csv", "parameter,value\nbased_on,../farm.csv")
    write("book/load_curve.csv", f"load [%],energy_demand [kWh/kg]\n100,53\n10,{53 * (1 - 0.08 * 0.9)}")
    result = stackcost.lcoh("book")
    assert result.lcoh == pytest.approx(stackcost.lcoh(study).lcoh, rel=1e-12)
    assert "Not used, since the table load_curve gives it: energy_demand, part_load_gain." in result.warnings


def test_quarter_hours_give_the_hours_stops_and_lives(study):
    times = pd.date_range("2023-01-01", periods=4 * 8760, freq="15min")
    fine = stackcost.lcoh(study, profiles=WEATHER.loc[WEATHER.index.repeat(4)].set_index(times)).operation
    hourly = stackcost.lcoh(study).operation
    assert fine.stops == hourly.stops
    assert fine.life_years == pytest.approx(hourly.life_years)
    assert fine.first_year_kg == pytest.approx(hourly.first_year_kg, rel=1e-4)


def test_the_built_in_farm_says_that_it_is_synthetic_and_how_much_stops_wear(run):
    text = " ".join(run("lcoh", "wind-farm").output.split())
    assert "The weather is synthetic." in text
    assert "% of the wear" in text
    operation = run("lcoh", "wind-farm", "--json").data["operation"]
    assert operation["synthetic_weather"] is True
    assert len(operation["stops"]) == len(operation["life_years"]) == 4


@pytest.mark.parametrize(
    ("stack", "expected"),
    [
        (
            None,
            {
                "minimum_load": (10, "published"),
                "start_time": (10, "published"),
                "stop_wear": (148, "assumed"),
            },
        ),
        (
            "ae-baseline",
            {
                "minimum_load": (25, "published"),
                "start_time": (50, "published"),
                "stop_wear": (307, "assumed"),
            },
        ),
    ],
)
def test_a_technology_brings_its_own_values_with_their_marks(stack, expected):
    listed = {each.name: each for each in stackcost.catalogue("wind-farm", stack=stack).parameters}
    assert {name: (listed[name].value, listed[name].basis) for name in expected} == expected
    assert listed["stop_wear"].high > 10 * listed["stop_wear"].low


def test_a_stated_value_wins_over_the_technologys_and_an_unknown_technology_is_named():
    assert stackcost.lcoh("wind-farm", overrides={"stop_wear": "0 µV"}).operation.stop_wear_share == 0
    assert stackcost.lcoh("wind-farm", overrides={"end_of_life_loss": "0 %"}).operation.stop_wear_share == 0
    warnings = stackcost.lcoh("wind-farm", overrides={"technology": "AEM"}).warnings
    assert any("no sourced values for AEM" in each for each in warnings)


def test_a_stack_that_never_runs_is_never_replaced(run):
    options = ("--set", "capacity=300 MW", "--set", "dispatch=sequential")
    assert run("lcoh", "wind-farm", *options, "--json").data["operation"]["life_years"][2:] == [None, None]
    assert "2 never run" in run("lcoh", "wind-farm", *options).output


def test_without_profiles_a_study_runs_plainly_and_says_what_it_leaves():
    result = stackcost.lcoh("default", overrides={"stacks": 4})
    assert (result.lcoh, result.operation) == (stackcost.lcoh("default").lcoh, None)
    assert "Not used, since there are no profiles: stacks." in result.warnings


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"minimum_load": "120 %"}, "minimum_load.*0 to 100 %"),
        ({"stacks": 2.5}, "stacks.*whole"),
        ({"dispatch": "evn"}, "even"),
        (
            {"hydro.capacity": "5 MW", "hydro.price": "40 EUR/MWh"},
            "hydro has no profile.*wind, sun.*--profiles hydro=FILE",
        ),
        ({"sun.price": None}, "sun has no price"),
        ({"wind.capacity": "0 MW", "sun.capacity": "0 MW"}, "none of the profiles"),
        ({"capacity": "900 MW"}, "never reaches the 45.0 MW"),
        ({"capacity": None}, "needs capacity"),
        ({"end_of_life_loss": "0 %"}, "stop_wear needs end_of_life_loss"),
        ({"cell_voltage": None}, "needs that voltage"),
        ({"profiles": None}, "needs its weather"),
        ({"stacks": [2, 3]}, "no arrays"),
        ({"wind.price": ([50, 60], "EUR/MWh")}, "no arrays"),
    ],
)
def test_bad_input(study, overrides, message):
    with pytest.raises(InputError, match=message):
        stackcost.lcoh(study, overrides=overrides)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("20,48,1.7\n100,53,1.9", "row 2|2.*does not cover.*add a row for 15 %"),
        ("10,48,1.7\n90,53,1.9", "does not cover.*add a row for 100 %"),
        ("10,48,1.7\n10,49,1.8\n100,53,1.9", "10 % is given twice"),
        ("10,48,\n100,53,1.9", "cell_voltage is empty"),
    ],
)
def test_a_bad_load_curve(study, write, rows, message):
    write("book/study.csv", "parameter,value\nbased_on,../farm.csv")
    write("book/load_curve.csv", f"load [%],energy_demand [kWh/kg],cell_voltage [V]\n{rows}")
    with pytest.raises(InputError, match=message) as error:
        stackcost.lcoh("book")
    assert "load_curve.csv" in str(error.value)


def test_what_makes_a_duty_doubtful_is_said(study):
    assert any("only 48 h" in each for each in stackcost.lcoh(study, profiles=WEATHER[:48]).warnings)
    assert any(
        "longer than a step" in each
        for each in stackcost.lcoh(study, overrides={"start_time": "2 h"}).warnings
    )


def test_a_farm_is_not_exported_as_if_it_had_full_load_hours():
    with pytest.raises(InputError, match="study of a farm"):
        stackcost.export("pem-baseline", "pypsa", study="wind-farm")


def test_cases_that_differ_only_in_prices_or_finance_share_one_dispatch(study, monkeypatch):
    runs, dispatch = [], duty.dispatch
    monkeypatch.setattr(duty, "dispatch", lambda *terms: runs.append(terms) or dispatch(*terms))
    vary = {"wind.price": "40,70 EUR/MWh", "tax_rate": "10,30 %", "project_life": "9,21 a", "stacks": "1..11"}
    result = stackcost.sweep(study, vary)
    assert (len(result.rows), len(runs)) == (88, 11)
    last = {"wind.price": "70 EUR/MWh", "tax_rate": "30 %", "project_life": "21 a", "stacks": 11}
    assert result.rows[-1]["lcoh"] == stackcost.lcoh(study, overrides=last).lcoh


def test_a_sweep_over_sizes_names_the_cheapest_plant_on_any_number_of_processes(study, run):
    vary = ("--vary", "capacity=4,8,9,16,900 MW", "--vary", "sun.capacity=0,6 MW", "--vary", "stacks=1,3")
    one, two = (run("sweep", study, *vary, "--json", "--jobs", jobs).data for jobs in (1, 2))
    assert one["rows"] == two["rows"]
    assert "never reaches" in one["rows"][-1]["status"]
    near = [row for row in one["rows"] if row["lcoh"] and row["lcoh"] <= 1.01 * one["lowest"]["lcoh"]]
    assert one["within_one_percent"]["capacity"] == [near[0]["capacity"], near[-1]["capacity"]]
    text = run("sweep", study, *vary).output
    assert "The cheapest plant" in text
    assert "Within 1 % of it: capacity" in text


def test_target_and_sensitivity(study):
    wanted = stackcost.lcoh(study, overrides={"stop_wear": "700 µV"}).lcoh
    found = stackcost.target(study, "wind.price", (wanted, "EUR/kg"))
    assert stackcost.lcoh(study, overrides={"wind.price": (found.value, found.unit)}).lcoh == pytest.approx(
        wanted
    )
    result = stackcost.sensitivity(
        study, overrides={"stop_wear.low": "40 µV", "stop_wear.high": "700 µV"}, samples=20
    )
    assert (result.tornado[0].parameter, result.tornado[0].high) == ("stop_wear", wanted)
    assert result.tornado[0].low < result.samples.p80 < wanted


def test_the_tornado_leaves_out_the_ranges_of_rows_that_are_not_used():
    result = stackcost.sensitivity("default", profiles="synthetic", overrides=WIND)
    assert {"full_load_hours", "electricity_price"}.isdisjoint(bar.parameter for bar in result.tornado)


def test_a_study_written_as_a_workbook_keeps_its_farm(folder):
    stackcost.new(
        "mine.xlsx",
        CASE,
        overrides=WIND | {"onshore.price.low": "50 EUR/MWh", "onshore.price.high": "80 EUR/MWh"},
    )
    assert stackcost.lcoh("mine.xlsx").lcoh == pytest.approx(
        stackcost.lcoh(CASE, overrides=WIND).lcoh, rel=1e-12
    )
    assert [bar.parameter for bar in stackcost.sensitivity("mine.xlsx").tornado] == ["onshore.price"]


def test_a_sweep_on_a_local_cluster(study):
    distributed = pytest.importorskip("distributed")
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with distributed.LocalCluster(n_workers=1, scheduler_port=0, **local) as cluster:
        there = stackcost.sweep(study, "stacks=2,5", cluster=cluster.scheduler_address)
    assert there.to_dict()["rows"] == stackcost.sweep(study, "stacks=2,5").to_dict()["rows"]
