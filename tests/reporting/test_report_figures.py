"""Every figure of a report is that of its command, whatever form the design has."""

import json
import os
import shlex
import shutil
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import stackcost
from stackcost.cli.commands import app
from stackcost.render.views import document_of

MADE_UP = Path(__file__).parents[2] / "examples" / "made-up-stack" / "revision-a"
OWN_PLANT = {"electricity_price": "45 EUR/MWh", "grant": "20 %"}
FORMS = (
    "pem-2025",
    "nrel-pem-1mw",
    "folder",
    "both",
    "design.xlsx",
    "chain.xlsx",
    "dollars.xlsx",
    "farm.xlsx",
)
SETTINGS = {
    "overhead": "40 %",
    "stack.annual_output": "10 MW",
    "discount_rate": "9 %",
    "study.discount_rate": "5 %",
    "tax_rate": "25 %",
    "stack_life": "50000 h",
    "wage": "60 EUR/h",
    "hicp.2026": "133",
    "USD_per_EUR.2025": "1.2",
}
OPTIONS = [{}, {"currency": "GBP"}, {"price_year": 2022}, {"case": "high"}, {"study": "roadmap"}]


@pytest.fixture(scope="module")
def forms(tmp_path_factory):
    here, folder = Path.cwd(), tmp_path_factory.mktemp("forms")
    os.chdir(folder)
    for name in ("folder", "both"):
        shutil.copytree(MADE_UP, name)
    Path("both/study.csv").write_text("parameter,value\nbased_on,default-ae\nelectricity_price,45 EUR/MWh\n")
    stackcost.new("design.xlsx", "folder")
    stackcost.lcoh(stack="pem-2025", overrides=OWN_PLANT, output="chain.xlsx")
    stackcost.lcoh(stack="nrel-pem-1mw", overrides=OWN_PLANT, currency="USD", output="dollars.xlsx")
    stackcost.lcoh("wind-farm-ae", stack="folder", output="farm.xlsx")
    yield folder
    os.chdir(here)


def data_of(line):
    result = CliRunner().invoke(app, [*shlex.split(line)[1:], "--json"], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


@settings(max_examples=14)
@given(st.sampled_from(FORMS), st.sets(st.sampled_from(list(SETTINGS)), max_size=3), st.sampled_from(OPTIONS))
@example("chain.xlsx", set(), {})
@example("both", {"study.discount_rate", "wage"}, {"study": "roadmap"})
@example("farm.xlsx", {"stack_life", "hicp.2026"}, {"price_year": 2026})
@example("dollars.xlsx", {"USD_per_EUR.2025", "discount_rate"}, {"currency": "EUR"})
def test_every_figure_is_that_of_its_command(forms, form, names, options):
    overrides = {name: SETTINGS[name] for name in sorted(names)}
    report = stackcost.report(form, overrides=overrides, output="r.html", **options)
    tables = {table.title: table for table in document_of(report).sections[-1].tables}
    commands = {what: line for line, what in tables["The commands that give these figures"].rows}
    ours = report.to_dict()
    cost = data_of(commands["The cost and the parts"])
    for name in ("per_stack", "per_kw", "parts", "steps", "currency", "price_year", "price_book"):
        assert ours["designs"][0][name] == cost[name]
    assert ours["estimate"]["samples"] == data_of(commands["The band from P10 to P90"])["samples"]
    assert ours["estimate"]["lcoh"] == pytest.approx(data_of(commands["The cost of hydrogen"])["lcoh"], 1e-12)
    if "study" in options:
        assert ours["estimate"]["roadmap"] == data_of(commands["The roadmap"])["roadmap"]


@pytest.mark.parametrize("form", ["chain.xlsx", "dollars.xlsx", "farm.xlsx"])
@pytest.mark.parametrize("overrides", [{}, {"tax_rate": "25 %", "overhead": "40 %"}])
def test_a_workbook_of_the_whole_chain_is_reported_with_its_own_study(forms, form, overrides):
    report = stackcost.report(form, overrides=overrides, output="r.html")
    assert report.estimate["lcoh"] == pytest.approx(stackcost.lcoh(form, overrides=overrides).lcoh, rel=1e-12)


def test_a_named_study_wins_over_the_workbooks_own(forms):
    own, named = (stackcost.report("chain.xlsx", study=each, output="r.html") for each in (None, "default"))
    assert (own.estimate["lcoh"], named.estimate["lcoh"]) == pytest.approx((4.965, 7.109), abs=5e-4)


def test_an_export_takes_the_workbooks_own_study_unless_that_is_a_farm(forms):
    assert "does not carry grant" in stackcost.export("chain.xlsx", "pypsa").text
    assert "in study default-ae" in stackcost.export("farm.xlsx", "pypsa").text
