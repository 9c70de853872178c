"""CAPEX as the input of other tools."""

import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

import stackcost

# One replacement, in year 10 of 20.
OVERRIDES = {"project_life": "20 a", "stack_life": "40000 h", "discount_rate": "10 %", "installation": "10 %"}


def in_study(currency):
    return stackcost.lcoh(stack="pem-baseline", currency=currency, overrides=OVERRIDES)


def test_pypsa_gets_the_replacement_folded_into_fom():
    table = pd.read_csv(io.StringIO(stackcost.export("pem-baseline", "pypsa", overrides=OVERRIDES).text))
    assert (
        ",".join(table.columns)
        == "planning_horizon,technology,parameter,value,unit,source,further description"
    )
    assert list(table["unit"]) == ["EUR/kW_e", "%/year", "per unit", "years", "per unit"]
    result = in_study("EUR")
    investment = 1.1 * result.system_cost_per_kw
    yearly = 23.45 * 128.69 / 126.03 + result.stack_cost_per_kw / 1.1**10 * 0.1174596
    expected = [investment, 100 * yearly / investment, 33.32 / result.energy_kwh_per_kg, 20, 0.1]
    assert list(table["value"]) == pytest.approx(expected, rel=1e-4)
    assert "EUR 2025" in table["further description"][0]


def test_pypsa_gets_each_year_of_a_trajectory():
    years = {each.year: each for each in stackcost.export("pem-advanced", "pypsa", study="roeder-pem").years}
    stack = stackcost.cost("pem-advanced", price_year=2023).per_kw["price"]
    at_2030 = stackcost.learn("roeder-pem").trajectory[10]
    fall = 678.9 * 0.361 / (887.1 * at_2030["stack_share"])
    assert list(years) == list(range(2023, 2051))
    assert years[2048].investment == pytest.approx(678.9 * (1 - 0.361) + stack * fall)


def test_profast_gets_the_total_cost_and_the_year_of_each_replacement():
    item = json.loads(stackcost.export("pem-baseline", "profast", overrides=OVERRIDES).text)["capital item"][
        0
    ]
    result = in_study("USD")
    assert item["cost"] == pytest.approx(1.1 * result.system_cost_per_kw * 100_000)
    assert item["refurb"] == pytest.approx([0] * 9 + [result.stack_share / 1.1] + [0] * 10)


def price_of_scenario(scenario):
    """The price at which a scenario with no tax, debt or inflation is worth nothing, year by year."""
    variables, (item,) = scenario["variables"], scenario["capital item"]
    output = variables["capacity"] * 365 * variables["long term utilization"]
    yearly = sum(output * each["usage"] * each["cost"] for each in scenario["feedstock"])
    yearly += sum(each["usage"] * each["cost"] for each in scenario["fixed cost"])
    rate = variables["leverage after tax nominal discount rate"]
    factors = [(1 + rate) ** -year for year in range(1, variables["operating life"] + 1)]
    costs = [yearly + item["cost"] * share for share in item["refurb"]]
    paid = item["cost"] + sum(cost * factor for cost, factor in zip(costs, factors, strict=True))
    return paid / (output * sum(factors))


@pytest.mark.parametrize("study", ["default", "roeder-soec", "panah-ae"])
def test_the_cash_flow_of_a_profast_scenario_gives_our_lcoh(study):
    overrides = {"accounting": "cashflow", "residual_value": "yes"}
    scenario = json.loads(stackcost.export("pem-baseline", "profast", study=study, overrides=overrides).text)
    ours = stackcost.lcoh(study, stack="pem-baseline", currency="USD", overrides=overrides).lcoh
    assert price_of_scenario(scenario) == pytest.approx(ours, rel=1e-9)
    assert scenario["variables"]["commodity"]["initial price"] == pytest.approx(ours, rel=1e-9)


def test_a_profast_scenario_has_its_format_and_no_tax_debt_or_inflation():
    scenario = json.loads(stackcost.export("pem-baseline", "profast").text)
    keys = {
        "feedstock": {"name", "usage", "unit", "cost", "escalation"},
        "fixed cost": {"name", "usage", "unit", "cost", "escalation"},
        "capital item": {"name", "cost", "depr type", "depr period", "refurb"},
    }
    assert scenario.keys() == {"description", "variables", *keys}
    assert all(entry.keys() == wanted for name, wanted in keys.items() for entry in scenario[name])
    none = ("total income tax rate", "debt equity ratio of initial financing", "general inflation rate")
    assert [scenario["variables"][name] for name in none] == [0, 0, 0]


def test_h2integrates_fraction_is_the_mean_of_the_replacements_by_their_discount_factors(write):
    """Stacks of 600, 450 and 300 USD/kW are bought in years 0, 5 and 10, in a system of 1,500."""
    write("stack/stack.csv", "parameter,value\npower,1 kW\n")
    write("stack/parts.csv", "part,price\nstack,600 USD\n")
    write("study/trajectory.csv", "year,system_cost [USD/kW]\n2030,1500\n2035,1125\n2040,750\n")
    rows = (
        "currency,USD;price_year,2022;stack_share,40 %;stack_life,20000 h;full_load_hours,4000 h;"
        "project_life,14 a;discount_rate,8 %;energy_demand,52 kWh/kg;electricity_price,45 USD/MWh"
    )
    write("study/study.csv", "parameter,value\n" + rows.replace(";", "\n"))
    entry = yaml.safe_load(stackcost.export("stack", "h2integrate", study="study").text)["electrolyzer"]
    mean = (450 / 1.08**5 + 300 / 1.08**10) / (1 / 1.08**5 + 1 / 1.08**10)
    items = entry["model_inputs"]["financial_parameters"]["capital_items"]
    assert items["replacement_cost_percent"] == pytest.approx(mean / 1500, rel=1e-8)


def test_h2integrate_gets_dollars_of_a_stated_year(run):
    entry = yaml.safe_load(stackcost.export("pem-baseline", "h2integrate", overrides=OVERRIDES).text)[
        "electrolyzer"
    ]
    costs, result = entry["model_inputs"]["cost_parameters"], in_study("USD")
    assert entry["cost_model"] == {"model": "CustomElectrolyzerCostModel"}
    assert (costs["capex_USD_per_kW"], costs["cost_year"]) == (
        pytest.approx(1.1 * result.system_cost_per_kw),
        2025,
    )
    items = entry["model_inputs"]["financial_parameters"]["capital_items"]
    assert items["replacement_cost_percent"] == pytest.approx(result.stack_share / 1.1)
    assert "USD" in run("export", "pem-baseline", "--to", "h2integrate", "--currency", "EUR", code=2).stderr


def test_the_yearly_replacements_are_net_of_the_residual_value():
    """The second stack comes in year 12 of 20, and has a third of its life left at the end."""
    overrides = OVERRIDES | {"stack_life": "48000 h", "residual_value": "yes", "stack_cost": "450 EUR/kW"}
    figures = stackcost.export("pem-baseline", "pypsa", overrides=overrides).years[0]
    assert figures.yearly_replacements == pytest.approx((450 / 1.1**12 - 150 / 1.1**20) * 0.1174596)


FINANCE = {
    "inflation": "2 %",
    "construction_time": "2 a",
    "tax_rate": "25 %",
    "depreciation": "macrs",
    "depreciation_time": "7 a",
    "debt_share": "60 %",
    "interest_rate": "5 %",
    "loan_term": "15 a",
    "working_capital": "3 month",
    "grant": "20 %",
    "production_credit": "1 EUR/kg",
}


def test_pypsa_annuitises_at_the_studys_rate():
    """PyPSA-Eur's capital cost is (annuity + FOM) × investment, at 7 % unless a row says otherwise."""
    table = pd.read_csv(io.StringIO(stackcost.export("pem-baseline", "pypsa", overrides=OVERRIDES).text))
    row = dict(zip(table["parameter"], table["value"], strict=True))
    rate, parts = row.get("discount rate", 0.07), in_study("EUR").breakdown
    yearly = (rate / (1 - (1 + rate) ** -row["lifetime"]) + row["FOM"] / 100) * row["investment"]
    output = 4000 / (2 * 26.59 + 4)
    assert yearly == pytest.approx(
        (parts["investment"] + parts["replacements"] + parts["om"]) * output, rel=1e-4
    )


def test_pypsa_warns_of_another_currency_and_says_how_to_append():
    result = stackcost.export("pem-baseline", "pypsa", currency="USD")
    assert "reads every cost as EUR" in result.warnings[-1]
    assert "without the header" in result.notes[-1]


@pytest.mark.parametrize(
    ("tool", "names"),
    [
        ("pypsa", ", ".join(list(FINANCE)[1:])),
        ("profast", "production_credit"),
        ("h2integrate", "grant, production_credit"),
    ],
)
def test_an_export_names_the_finance_that_it_cannot_hold(tool, names):
    result = stackcost.export("pem-baseline", tool, overrides=FINANCE)
    assert f"does not carry {names}, so" in result.text
    assert any(f"does not carry {names}, so" in warning for warning in result.warnings)


def test_profast_gets_the_finance_that_it_can_hold():
    plain, scenario = (
        json.loads(stackcost.export("pem-baseline", "profast", overrides=each).text) for each in ({}, FINANCE)
    )
    wanted = {
        "leverage after tax nominal discount rate": 0.0914,
        "general inflation rate": 0.02,
        "installation months": 24,
        "total income tax rate": 0.25,
        "debt equity ratio of initial financing": 1.5,
        "debt interest rate": 0.05,
        "debt type": "One time loan",
        "loan period if used": 15,
        "cash onhand": 3,
    }
    assert {name: scenario["variables"][name] for name in wanted} == wanted
    (item,), (before,) = scenario["capital item"], plain["capital item"]
    assert (item["depr type"], item["depr period"]) == ("MACRS", 7)
    assert (item["cost"], item["cost"] * sum(item["refurb"])) == pytest.approx(
        (0.8 * before["cost"], before["cost"] * sum(before["refurb"]))
    )
    assert scenario["fixed cost"][0]["cost"] == pytest.approx(1.02 * plain["fixed cost"][0]["cost"])


def test_h2integrate_gets_the_depreciation_and_true_words_on_its_energy_demand():
    text = stackcost.export("pem-baseline", "h2integrate", overrides=FINANCE).text
    items = yaml.safe_load(text)["electrolyzer"]["model_inputs"]["financial_parameters"]["capital_items"]
    assert (items["depr_type"], items["depr_period"]) == ("MACRS", 7)
    assert "#   debt_equity_ratio: 1.5\n" in text
    assert "has no input for energy demand" in text


def plant_finance(text):
    """The comment's keys, as they would be read once they are pasted."""
    return yaml.safe_load("\n".join(line[4:] for line in text.splitlines() if line.startswith("#   ")))


@pytest.mark.parametrize("overrides", [{}, FINANCE, {"inflation": "0.001 %", "working_capital": "0.5 month"}])
def test_h2integrate_gets_every_key_that_it_needs_within_its_limits(overrides):
    """The keys and limits are those of BasicProFASTParameterConfig in H2Integrate 0.6."""
    finance = plant_finance(stackcost.export("pem-2025", "h2integrate", overrides=overrides).text)
    zeros = ("property_tax_and_insurance", "sales_tax_rate", "capital_gains_tax_rate", "admin_expense")
    rates = ("discount_rate", "inflation_rate", "debt_interest_rate", "total_income_tax_rate")
    assert [finance[name] for name in zeros] == [0] * 4
    assert all(0 <= finance[name] <= 1 for name in rates)
    assert finance["debt_equity_ratio"] == (1.5 if overrides is FINANCE else 1e-9)
    whole = ("analysis_start_year", "installation_time", "cash_onhand_months")
    assert all(isinstance(finance[name], int) for name in whole)


@pytest.mark.parametrize(("stated", "written"), [(0.25, 1), (0.5, 1), (2.4, 2), (2.5, 3), (3, 3)])
def test_h2integrate_gets_whole_months_of_cash_and_words_on_what_that_costs(stated, written):
    result = stackcost.export("pem-2025", "h2integrate", overrides={"working_capital": f"{stated} month"})
    ours, theirs = (
        stackcost.lcoh(stack="pem-2025", currency="USD", overrides={"working_capital": f"{each} month"}).lcoh
        for each in (stated, written)
    )
    assert plant_finance(result.text)["cash_onhand_months"] == written
    said = [each for each in result.warnings if "whole months" in each]
    assert [f"by {theirs - ours:+.4f} USD 2025/kg" in each for each in said] == [True] * (stated != written)


def test_h2integrate_would_refuse_deflation():
    result = stackcost.export("pem-2025", "h2integrate", overrides={"inflation": "-1 %"})
    assert any("will refuse inflation_rate" in each for each in result.warnings)


def test_pypsa_is_told_how_its_cost_per_kg_differs():
    result, study = stackcost.export("pem-2025", "pypsa"), stackcost.lcoh(stack="pem-2025")
    table = pd.read_csv(io.StringIO(result.text))
    row = dict(zip(table["parameter"], table["value"], strict=True))
    yearly = (0.07 / (1 - 1.07**-25) + row["FOM"] / 100) * row["investment"]
    theirs = yearly / (study.full_load_hours * row["efficiency"] / 33.32)
    assert theirs == pytest.approx(2.962, abs=1e-3)
    for said in (result.text, " ".join(result.warnings)):
        assert "2.962 EUR 2025/kg in PyPSA, where the study has 2.843 (+4.2 %)" in said
        assert f"water ({14 * 3.725e-3 * 128.69 / 126.03:.3f} EUR 2025/kg)" in said
    plain = stackcost.export("pem-2025", "pypsa", overrides={"end_of_life_loss": 0, "water_use": "0 kg/kg"})
    assert not any("PyPSA" in each for each in plain.warnings)
    assert "heat (" in stackcost.export("soec-template", "pypsa").text


@pytest.mark.parametrize("console", ["cp1252", "ascii"])
def test_a_redirected_export_is_the_file_that_would_be_written(write, console):
    write("Zelle-ü-电.csv", "parameter,value\nbased_on,pem-2025\n")
    stackcost.export("Zelle-ü-电.csv", "pypsa", output="written.csv")
    command = [sys.executable, "-m", "stackcost", "export", "Zelle-ü-电.csv", "--to", "pypsa"]
    printed = subprocess.run(
        command, capture_output=True, check=True, env=os.environ | {"PYTHONIOENCODING": console}
    )
    assert printed.stdout == Path("written.csv").read_bytes()
    assert "Zelle-ü-电" in printed.stdout.decode()
