"""No accepted name is without effect in silence, and a figure far from the usual gets a warning."""

import numpy as np
import pytest

import stackcost
from stackcost import InputError

NAMES = stackcost.catalogue()


def warnings(book, overrides, **options):
    command = (
        stackcost.cost if book in NAMES.designs else stackcost.learn if "learning" in book else stackcost.lcoh
    )
    return " ".join(command(book, overrides=overrides, **options).warnings)


@pytest.mark.parametrize(
    "command",
    [
        "cost pem-baseline --set based_on=ae-baseline",
        "lcoh --set based_on=roeder-ae",
        "lcoh --stack pem-baseline --set stack.based_on=ae-baseline",
        "lcoh --set model=learning",
        "sweep pem-baseline --vary based_on=ae-baseline,ae-advanced",
        "sweep pem-baseline --vary price_year=2020,2021",
        "sensitivity default --vary currency=USD,EUR",
    ],
)
def test_a_name_that_describes_the_book_itself_is_refused(run, command):
    assert "cannot be" in run(*command.split(), code=2).stderr


@pytest.mark.parametrize(
    ("book", "name", "value", "options"),
    [
        ("pem-baseline", "technology", "AE", {}),
        ("pem-baseline", "design_year", "2030", {}),
        ("pem-baseline", "format_version", "1", {}),
        ("pem-baseline", "cepci.2031", "900", {}),
        ("pem-baseline", "overhead.low", "50 %", {}),
        ("pem-baseline", "frame.source", "a drawing", {}),
        ("pem-baseline", "pass_through", "yes", {}),
        ("default", "stack_year", "2030", {}),
        ("default", "stack", "ae-baseline", {"stack": "pem-baseline"}),
        ("default", "annual_output", "2 GW", {"stack": "pem-baseline"}),
        ("krishnan-learning", "technology", "PEM", {"stack": "ae-baseline"}),
        ("split-learning", "learning_rate", "12 %", {}),
    ],
)
def test_an_override_with_no_effect_gets_a_warning(book, name, value, options):
    said = warnings(book, {name: value}, **options)
    assert f"{name} changes no figure" in said or f"{name} moves no result" in said


def test_an_override_that_counts_or_that_repeats_the_books_value_gets_none():
    assert warnings("pem-baseline", {"cells": 150, "margin": "10 %", "case": "mid", "name": "Mine"}) == ""


def test_an_analysis_warns_of_what_moves_nothing():
    swept = stackcost.sweep(
        "pem-baseline", ["technology=AE,PEM", "margin=5,10 %"], overrides={"name": "Mine"}
    )
    assert swept.warnings == (
        "name changes no figure of pem-baseline.",
        "technology moves no result over these values.",
    )
    assert "technology moves no" in " ".join(
        stackcost.sensitivity("ae-baseline", vary="technology=AE,PEM").warnings
    )


def test_a_varied_index_reaches_the_design():
    rows = stackcost.sweep("default", "index=cepci,hicp", stack="pem-baseline").rows
    assert rows[1]["lcoh"] == pytest.approx(
        stackcost.lcoh(stack="pem-baseline", overrides={"index": "hicp"}).lcoh
    )
    assert rows[1]["lcoh"] != pytest.approx(rows[0]["lcoh"])


def test_a_varied_design_keeps_the_callers_weather(write):
    write("steady.csv", "onshore\n" + "0.5\n" * 24)
    row = stackcost.sweep("arnold", "stack=pem-advanced", profiles="steady.csv").rows[0]
    assert row["lcoh"] == pytest.approx(
        stackcost.replace(stack="pem-advanced", profiles="steady.csv").best.lcoh
    )


@pytest.mark.parametrize(
    ("book", "name", "value", "meant"),
    [
        ("default", "electricity_price", "60 EUR/kWh", "60 EUR/MWh"),
        ("default", "electricity_price", "0.06 EUR/MWh", "0.06 EUR/kWh"),
        ("default", "tariff", "15 EUR/kWh", "15 EUR/MWh"),
        ("default", "water_price", "3 EUR/L", "3 EUR/m³"),
        ("default", "system_cost", "2000 EUR/MW", "2000 EUR/kW"),
        ("default", "fixed_om", "20 EUR/MW/a", "20 EUR/kW/a"),
        ("default", "discount_rate", "0.07 %", "7 %"),
        ("default", "stack_share", "0.3 %", "30 %"),
        ("default", "energy_demand", "4.8 kWh/kg", "4.8 kWh/Nm³"),
        ("default", "hydrogen_price", "6000 EUR/kg", "6000 EUR/t"),
        ("krishnan-learning", "initial_capacity", "21 kW", "21 MW"),
        ("roeder-pem", "2030.system_cost", "900 EUR/MW", "900 EUR/kW"),
        ("pem-baseline", "anode catalyst.loading", "2 g/cm2", "2 mg/cm²"),
        ("pem-baseline", "bipolar plate.thickness", "5 m", "5 mm"),
        ("pem-baseline", "membrane.area_factor", "110", "110 %"),
        ("pem-baseline", "frame.yield", "0.9 %", "90 %"),
        ("pem-baseline", "gold.density", "19.3 kg/m3", "19.3 g/cm³"),
        ("pem-baseline", "iridium.price", "130 EUR/kg", "130 EUR/g"),
        ("pem-baseline", "current_density", "2000 A/cm2", "2000 mA/cm²"),
        ("pem-baseline", "temperature", "80 K", "80 °C"),
    ],
)
def test_a_slip_of_the_unit_is_computed_with_a_warning_that_names_it(book, name, value, meant):
    assert f'Did you mean "{meant}"?' in warnings(book, {name: value})


def test_a_slip_is_found_in_a_cell_a_sweep_an_array_and_a_series(write):
    write("bill.csv", "part,material,area,thickness\n" + "plate,nickel,1 m2,5 m\n" * 5)
    write("prices.csv", "price [EUR/kWh]\n40\n80\n")
    in_cells = stackcost.cost("bill.csv").warnings
    assert (len(in_cells), in_cells[0].split(":")[0]) == (5, "bill.csv D2")  # the last is of the price book
    assert "also unusual in 2 more rows" in in_cells[3]
    for said in (
        " ".join(stackcost.sweep("default", "electricity_price=20..60 EUR/kWh").warnings),
        warnings("default", {"electricity_price": (np.array([20, 60]), "EUR/kWh")}),
        warnings("default", {"price_series": "prices.csv"}),
    ):
        assert 'Did you mean "60 EUR/MWh"?' in said


def test_usual_figures_in_a_small_currency_get_no_warning():
    assert "usual" not in warnings("default", {"JPY_per_EUR.2025": 160, "electricity_price": "12 JPY/kWh"})


@pytest.mark.parametrize("book", [*NAMES.designs, *NAMES.studies])
def test_no_built_in_book_has_an_implausible_figure(book):
    options = {"prices": 2025} if book in NAMES.designs else {}
    said = [stackcost.catalogue(book, **each).warnings for each in ({}, options)]
    assert [warning for warning in (*said[0], *said[1]) if "usual" in warning] == []


def test_a_value_that_cannot_be_is_still_refused():
    with pytest.raises(InputError, match="out of range"):
        stackcost.cost("pem-baseline", overrides={"frame.yield": "110 %"})
