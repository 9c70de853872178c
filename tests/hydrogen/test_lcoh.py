"""The cost of hydrogen, against hand calculations."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import stackcost
from stackcost import InputError
from stackcost.hydrogen.cash_flow import internal_rate

# 1,000 kW for 5,000 h make 100,000 kg a year. The stack lasts 4 of the 10 years.
ROWS = {
    "currency": "EUR",
    "price_year": "2021",
    "capacity": "1 MW",
    "project_life": "10 a",
    "discount_rate": "0 %",
    "full_load_hours": "5000 h",
    "energy_demand": "50 kWh/kg",
    "electricity_price": "40 EUR/MWh",
    "system_cost": "1000 EUR/kW",
    "stack_share": "40 %",
    "stack_life": "20000 h",
}
FALLING = pd.DataFrame(
    {
        "year": [2030, 2040],
        "system_cost [EUR/kW]": [1000, 500],
        "stack_share": 0.4,
        "stack_life [h]": [20000, 45000],
    }
)


def study(*without, **tables):
    rows = [(name, value) for name, value in ROWS.items() if name not in without]
    return {"study": pd.DataFrame(rows, columns=["parameter", "value"]), **tables}


def lcoh(**overrides):
    return stackcost.lcoh(study(), overrides=overrides)


def falling():
    return study("system_cost", "stack_share", "stack_life", trajectory=FALLING)


@pytest.mark.parametrize("accounting", ["cashflow", "annuity"])
def test_every_part_by_hand_at_a_zero_rate(accounting):
    result = lcoh(
        accounting=accounting,
        end_of_life_loss="10 %",
        standby="5 %",
        heat_demand="8 kWh/kg",
        heat_price="25 EUR/MWh",
        water_price="2 EUR/m3",
        fixed_om="10 EUR/kW/a",
        om_share="2 %",
        extra_capex="100 kEUR",
        storage="500 kg",
        storage_cost="200 EUR/kg",
        installation="25 %",
        residual_value="yes",
    )
    energy = 50 * (1 + 0.1 * (4 * 0.5 + 4 * 0.5 + 2 * 0.25) / 10) + 0.05 * 1000 * 3760 / 100_000
    parts = {
        "investment": 1.5,
        "replacements": 0.8,
        "residual_value": -0.2,
        "electricity": 0.04 * energy,
        "heat": 0.2,
        "water": 0.002 * 8.9367,
        "om": 0.34,
        **dict.fromkeys(("tax", "financing", "support", "by_products", "recycling"), 0),
    }
    assert result.breakdown == pytest.approx(parts, rel=1e-5)
    assert (result.lcoh, result.energy_kwh_per_kg) == pytest.approx((sum(parts.values()), energy), rel=1e-6)


def test_a_fractional_life_and_a_replacement_paid_at_the_end_of_its_year():
    options = {"discount_rate": "10 %", "project_life": "2.5 a", "stack_life": "6000 h"}
    years = 1 / 1.1 + 1 / 1.21 + 0.5 / 1.331
    assert lcoh(**options).lcoh == pytest.approx(2 + (10 + 4 / 1.21 + 4 / 1.331) / years)
    assert lcoh(**options, accounting="annuity").lcoh == pytest.approx(2 + 18 * 0.1 / (1 - 1.1**-2.5))


def test_no_stack_is_bought_at_the_projects_end():
    assert [each.year for each in lcoh(stack_life="25000 h").replacements] == [5]


def test_each_stack_has_the_cost_and_life_of_its_date():
    result = stackcost.lcoh(falling(), overrides={"project_life": "30 a"})
    assert np.array(result.replacements) == pytest.approx(
        np.array([(4, 320, 30000), (10, 200, 45000), (19, 200, 45000), (28, 200, 45000)])
    )
    assert stackcost.lcoh(falling(), overrides={"system_cost": "2000 EUR/kW"}).replacements[
        0
    ].cost_per_kw == pytest.approx(640)


@given(st.floats(-0.05, 0.3), st.floats(0.5, 40), st.floats(5000, 90000), st.booleans())
@example(0, 10, 20000, True)
@example(1e-9, 10.5, 20000, False)
def test_npv_is_zero_at_a_price_equal_to_the_lcoh(rate, life, hours, residual):
    options = {
        "discount_rate": rate,
        "project_life": life,
        "stack_life": (hours, "h"),
        "residual_value": residual,
    }
    options |= {"end_of_life_loss": "15 %", "standby": "3 %", "om_share": "2 %"}
    price = lcoh(**options).lcoh
    result = lcoh(**options, hydrogen_price=(price, "EUR/kg"))
    year_by_year = sum(
        (price * year.hydrogen_kg - year.cost) / (1 + rate) ** year.year for year in result.cash_flow
    )
    assert (result.npv, year_by_year) == pytest.approx((0, 0), abs=1)


def test_npv_irr_and_payback_by_hand():
    result = lcoh(hydrogen_price="4.5 EUR/kg", stack_life="50000 h", discount_rate="10 %")
    assert (result.npv, result.irr, result.payback_years) == pytest.approx(
        (250_000 * 6.144567 - 1e6, 0.214065, 4), rel=1e-5
    )
    loss = lcoh(hydrogen_price="1 EUR/kg")
    assert (loss.irr, loss.payback_years) == (None, None)
    assert stackcost.lcoh(study("capacity"), overrides={"hydrogen_price": "5 EUR/kg"}).npv is None


@pytest.mark.parametrize("accounting", ["cashflow", "annuity"])
def test_arrays_equal_single_cases(accounting):
    cases = {
        "full_load_hours": ([800, 4000, 8760], "h"),
        "discount_rate": ([0, 5, 12], "%"),
        "project_life": ([30, 12.5, 20], "a"),
        "start_year": ([2020, 2031, 2055], ""),
        "2030.system_cost": ([1000, 1500, 2000], "EUR/kW"),
        "iridium.price": ([20, 40, 200], "EUR/g"),
    }
    fixed = {"accounting": accounting, "residual_value": "yes"}
    together = stackcost.lcoh("roeder-soec", stack="pem-advanced", overrides=cases | fixed).lcoh
    for at in range(3):
        one = {name: f"{values[at]} {unit}" for name, (values, unit) in cases.items()}
        assert stackcost.lcoh(
            "roeder-soec", stack="pem-advanced", overrides=one | fixed
        ).lcoh == pytest.approx(together[at], rel=1e-12)


def test_bad_studies():
    with pytest.raises(InputError, match="8,760 h"):
        lcoh(full_load_hours="9000 h")
    with pytest.raises(
        InputError, match=r"(?s)needs project_life.*needs stack_life.*extra_capex needs capacity"
    ):
        stackcost.lcoh(study("project_life", "stack_life", "capacity"), overrides={"extra_capex": "1 EUR"})
    with pytest.raises(InputError, match="run it with stackcost replace"):
        stackcost.lcoh("arnold")
    assert "heat is missing" in lcoh(energy_demand="38 kWh/kg").warnings[0]
    assert lcoh(energy_demand="38 kWh/kg", heat_demand="8 kWh/kg", heat_price="0 EUR/MWh").warnings == ()


def test_a_design_takes_the_stacks_place_in_the_studys_money():
    price = stackcost.cost("nrel-pem-1mw", currency="EUR", price_year=2021).per_kw["price"]
    result = stackcost.lcoh(study(), stack="nrel-pem-1mw")
    assert (result.system_cost_per_kw, result.stack_share) == pytest.approx(
        (600 + price, price / (600 + price))
    )
    assert result.energy_kwh_per_kg == 50
    assert any("keeps its own energy_demand" in warning for warning in result.warnings)


def test_with_auxiliary_demand_the_voltage_sets_the_energy_and_the_stacks_share_of_a_kw():
    price = stackcost.cost("pem-baseline").per_kw["price"]
    result = stackcost.lcoh(study(), stack="pem-baseline", overrides={"auxiliary_demand": "5 kWh/kg"})
    assert result.energy_kwh_per_kg == pytest.approx(2 * 26.5903 + 5, rel=1e-5)
    assert result.stack_cost_per_kw == pytest.approx(price * 53.1806 / 58.1806, rel=1e-5)


@pytest.mark.parametrize(("design_year", "fall"), [(2020, 320 / 400), (2032, 320 / 360), (2036, 1)])
def test_later_stacks_fall_from_the_start_or_the_design_year(design_year, fall):
    result = stackcost.lcoh(falling(), stack="pem-baseline", overrides={"design_year": design_year})
    assert result.replacements[0].cost_per_kw == pytest.approx(fall * result.stack_cost_per_kw)


def test_a_bare_factory_cost_gets_a_warning():
    result = stackcost.lcoh(stack="pem-baseline", method="none", overrides={"overhead": "0 %"})
    assert "factory cost is taken as the purchase price" in result.warnings[0]


def test_a_shared_name_is_the_studys_unless_it_has_the_prefix():
    base, ours, theirs = (
        stackcost.lcoh(stack="pem-baseline", method="bottom-up", overrides=overrides)
        for overrides in ({}, {"electricity_price": "1 EUR/kWh"}, {"stack.electricity_price": "1 EUR/kWh"})
    )
    assert (ours.electricity_price, ours.stack_cost_per_kw) == (1, base.stack_cost_per_kw)
    assert theirs.electricity_price == base.electricity_price
    assert theirs.stack_cost_per_kw > base.stack_cost_per_kw


def test_the_tornado_reaches_through_the_chain():
    bars = {bar.parameter: bar for bar in stackcost.sensitivity("default", stack="pem-baseline").tornado}
    assert "electricity_price" in bars
    dear = stackcost.lcoh(stack="pem-baseline", overrides={"iridium.price": "155 EUR 2021/g"})
    assert bars["iridium.price"].high == pytest.approx(dear.lcoh, rel=1e-12)


def test_current_density_has_a_best_value_only_where_the_energy_follows():
    sweep = stackcost.sweep("default", "current_density=0.5..4 A/cm2", stack="pem-polarisation", steps=15)
    first, last = sweep.rows[0], sweep.rows[-1]
    assert first["stack_cost_per_kw"] > last["stack_cost_per_kw"]
    assert first["electricity"] < last["electricity"]
    assert 0.5 < sweep.lowest["current_density"] < 4
    with pytest.raises(InputError, match="worse cell would look cheaper"):
        stackcost.sweep("roeder-pem", "cell_voltage=1.8,2 V", stack="pem-baseline")


@pytest.fixture
def market(write):
    def prices(values, start="2021-01-04"):
        times = pd.date_range(start, periods=len(values), freq="h")
        rows = "".join(f"{time:%Y-%m-%dT%H:%MZ},{value}\n" for time, value in zip(times, values, strict=True))
        return write("prices.csv", "time,price [EUR/MWh]\n" + rows)

    return prices


def test_the_cheapest_hours_of_a_series_with_a_tariff_and_standby(market):
    result = lcoh(
        price_series=market([80, -20, 40, 100]), full_load_hours="4380 h", tariff="5 EUR/MWh", standby="10 %"
    )
    assert result.breakdown["electricity"] == pytest.approx(50 * 0.015 + 50 * 0.1 * 0.095)


def test_a_price_limit_by_hour_and_by_week(market):
    series = market([0, 60] * 84 + [40, 80] * 84)
    by_hour, by_week = (
        lcoh(price_series=series, price_limit="40 EUR/MWh", price_period=period)
        for period in ("hour", "week")
    )
    assert (by_hour.full_load_hours, by_hour.electricity_price) == pytest.approx((4380, 0.02))
    assert (by_week.full_load_hours, by_week.electricity_price) == pytest.approx((4380, 0.03))
    with pytest.raises(InputError, match="as low as price_limit"):
        lcoh(price_series=series, price_limit="-1 EUR/MWh")


def test_the_cheapest_hours_are_chosen_in_each_year(market):
    result = lcoh(price_series=market([10] * 8760 + [90] * 8760, "2021-01-01"), full_load_hours="4380 h")
    assert result.electricity_price == pytest.approx(0.05)


def test_monte_carlo_draws_price_classes_by_their_frequency():
    # A quarter of the weeks at 10 and the rest at 50 EUR/MWh; other costs are 1.8 EUR/kg.
    classes = pd.DataFrame({"price [EUR/MWh]": [10, 50], "weeks": [13, 39]})
    samples = stackcost.sensitivity(
        study(price_classes=classes), samples=200_000, overrides={"price_noise": "5 %"}
    ).samples
    variance = 0.25 * 0.75 * 2**2 + 0.05**2 * (0.25 * 0.5**2 + 0.75 * 2.5**2)
    assert (samples.mean, samples.std**2) == pytest.approx((3.8, variance), rel=0.01)
    assert samples.p95 == pytest.approx(1.8 + 2.5 * (1 + 0.05 * 1.5011), rel=0.002)


def test_the_built_in_price_classes_are_those_of_the_danish_series(real_data):
    years = [
        pd.read_csv(real_data / "series" / f"dk2-{year}-prices.csv", index_col=0, parse_dates=True)
        for year in (2019, 2020)
    ]
    weeks = pd.concat(years)["price_eur_per_mwh"].resample("W").mean()
    samples = stackcost.sensitivity(
        "panah-ae", samples=100_000, metric="electricity", overrides={"price_noise": "0 %"}
    ).samples
    assert samples.std == pytest.approx(weeks.std(ddof=0) * 0.05228, rel=0.02)


def test_a_later_design_takes_the_place_of_the_one_in_a_written_study(folder):
    stackcost.lcoh(stack="pem-baseline", output="study.xlsx")
    assert stackcost.lcoh("study.xlsx", stack="ae-advanced").lcoh == pytest.approx(
        stackcost.lcoh("default", stack="ae-advanced").lcoh
    )


def test_no_other_way_makes_a_worse_cell_look_cheaper():
    with pytest.raises(InputError, match="worse cell"):
        stackcost.sweep(study(), "area_resistance=0.1,0.5 ohm cm2", stack="pem-polarisation")
    with pytest.raises(InputError, match="worse cell"):
        stackcost.lcoh(study(), stack="pem-baseline", overrides={"cell_voltage": [2, 2.5]})


def test_the_break_even_price_is_the_lcoh():
    assert stackcost.target(study(), "hydrogen_price", "0 EUR", metric="npv").value == pytest.approx(3.8)
    with pytest.raises(InputError, match="hydrogen_price"):
        stackcost.sensitivity(study(), metric="npv")


def test_standby_is_paid_at_the_price_of_the_idle_hours_in_every_year(write):
    """The plant runs in the 4,380 h at 20 EUR/MWh, and draws 50 kW in the 4,380 h at 90."""
    write("prices.csv", "price [EUR/MWh]\n20\n90\n")
    result = lcoh(price_series="prices.csv", full_load_hours="4380 h", standby="5 %", tariff="3 EUR/MWh")
    assert result.cash_flow[2].electricity == pytest.approx(4380 * 23 + 0.05 * 4380 * 93)


def test_of_several_internal_rates_the_one_nearest_zero_is_given():
    """−100 + 230 x − 132 x² is zero at 10 % and at 20 %; the second flow at −30 % and at 10 %."""
    assert internal_rate(np.array([-100.0, 230, -132])) == pytest.approx(0.1)
    assert internal_rate(np.array([-100.0, 180, -77])) == pytest.approx(0.1)


def test_payback_comes_after_the_last_replacement_that_undoes_it():
    """300 kEUR a year repay 1 MEUR in year 4, but a stack of 600 kEUR in year 5 leaves 100 kEUR to repay."""
    result = lcoh(hydrogen_price="5 EUR/kg", stack_share="60 %", stack_life="25000 h")
    assert result.payback_years == pytest.approx(5 + 100 / 300)
