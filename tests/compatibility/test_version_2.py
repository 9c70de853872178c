"""What version 2 promises. Later releases must pass this file, and read these books, unedited.

The books are synthetic. The design has 1,000 kW, and the figures are worked out by hand:

    foil    100 cells × 2 × 0.5 m² ÷ 80 % = 125 m², at 40 EUR less 25 m² of scrap at 4 EUR    4,900 EUR
    plate   101 × 3 kg × 10 EUR, made                                                         3,030 EUR
    clamp   4 × 500 EUR, bought                                                               2,000 EUR
"""

import json
import math
import shutil
from pathlib import Path

import openpyxl
import pytest
from matplotlib.figure import Figure

import stackcost

MATERIALS = 9930
DESIGNS, FARMS = ("design", "design.xlsx", "chain.xlsx"), ("farm", "farm.xlsx", "farm-result.xlsx")
FLAGS = {
    "cost": "--explain --row --batch --encoding",
    "lcoh": "--profiles",
    "report": "--study --profiles",
}


@pytest.fixture(autouse=True)
def books(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parent / "books-2", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def both(run, result, *arguments):
    """A function's result, which must be what its command prints."""
    assert run(*arguments, "--json").data == result.to_dict()
    return result.to_dict()


def has(data, keys):
    return set(keys.split()) <= data.keys()


def named(file, name):
    book = openpyxl.load_workbook(file, data_only=True)
    ((sheet, cell),) = book.defined_names[name].destinations
    return book[sheet][cell.replace("$", "")].value


@pytest.mark.parametrize("command", FLAGS)
def test_the_flags(run, command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    text = run(command, "--help").stdout
    assert [flag for flag in FLAGS[command].split() if flag not in text] == []


def test_the_built_in_names():
    names = stackcost.catalogue()
    assert {"pem-2025", "ae-gerloff", "soec-template", "nrel-pem-200kw"} <= set(names.designs)
    assert {"default-ae", "default-soec", "wind-farm", "wind-farm-ae", "roadmap"} <= set(names.studies)


@pytest.mark.parametrize("design", DESIGNS)
def test_cost(run, design):
    data = both(run, stackcost.cost(design), "cost", design)
    figures = [data["per_stack"]["total"], data["scrap_credit"], data["end_of_life_value"]]
    assert figures == pytest.approx([MATERIALS, 100, 303 * 0.9 * (10 - 2)])
    assert [(each["part"], each["cost"]) for each in data["assemblies"]] == [("cell", pytest.approx(4900))]
    assert [(each["part"], each["make"], each["buy"]) for each in data["make_or_buy"]] == [
        ("plate", pytest.approx(3030), pytest.approx(4545))
    ]
    assert (data["parts"][0]["part_number"], data["parts"][0]["parent"]) == ("P-1", "cell")
    assert data["unpublished_share"] == pytest.approx(7930 / MATERIALS)
    assert has(data["outside"][0], "what kind stated currency year per_kw source")


def test_the_factory():
    factory = stackcost.cost("design", method="bottom-up").to_dict()["factory"]
    assert (factory["floor_area"], factory["workers"], factory["investment"]) == pytest.approx(
        (50, 2, 350_000)
    )


def test_the_reading_of_an_export(run):
    result = stackcost.cost("export.csv", explain=True, rows={4: "none"}, batch=2, encoding="cp1252")
    flags = ("--explain", "--row", "4=none", "--batch", 2, "--encoding", "cp1252")
    data = both(run, result, "cost", "export.csv", *flags)
    assert data["per_stack"]["total"] == pytest.approx((4 * 900 + 20 * 3.5) / 2)
    assert has(data["reading"], "header_rows columns rows checks")


def test_compare(run):
    data = both(run, stackcost.compare("design", "revision.csv"), "compare", "design", "revision.csv")
    (change,) = data["changes"]
    assert (change["part"], change["status"]) == ("clamp", "changed")
    assert (change["amount"], change["price"], change["change"]) == pytest.approx((1000, -600, 400))


def test_samples():
    result = stackcost.sensitivity("design.xlsx", samples=20_000, overrides={"assumed_uncertainty": None})
    samples, above = result.to_dict()["samples"], 0.2 * (1 - math.sqrt(0.4))  # a triangle of ± 0.2 EUR/kW
    assert (samples["p80"], samples["contingency"]) == pytest.approx((9.93 + above, above), abs=0.005)
    assert (samples["covered_share"], samples["failed"], len(result.draws)) == (
        pytest.approx(2000 / MATERIALS),
        0,
        20_000,
    )
    assert has(samples, "p10 p90")
    assert stackcost.sensitivity("design", samples=10).samples.covered_share == pytest.approx(1)


def test_finance(run):
    """One year, in which 1 kW makes 100 kg. 500 EUR are invested, half of them on loan at 10 %."""
    data = both(run, stackcost.lcoh("financed.csv"), "lcoh", "financed.csv")
    # The owners want 250 × 1.08. Power is 250, the loan 275, and tax is 20 % of sales less 250 + 500 + 25.
    price = (270 + 250 + 275 - 0.2 * 775) / (100 * 0.8)
    assert data["lcoh"] == pytest.approx(price)
    assert has(data["breakdown"], "tax financing support by_products recycling")
    assert has(data, "nominal_irr lowest_dscr study")
    assert has(data["owners_cash_flow"][0], "year equity")


def test_the_workbook_from_a_part_to_the_lcoh():
    result = stackcost.lcoh("chain.xlsx", output="again.xlsx")
    assert result.lcoh == pytest.approx(stackcost.lcoh("financed.csv", stack="design").lcoh)
    assert (named("again.xlsx", "lcoh"), named("again.xlsx", "total_cost")) == pytest.approx(
        (result.lcoh, MATERIALS)
    )
    assert result.replacements[0].year == pytest.approx(0.8)  # by the design's own stack_life


@pytest.mark.parametrize("study", FARMS)
def test_a_farm(run, study):
    """In equal quarters of the year the farm gives 12, 5, 0 and 12 MW to two stacks of 5 MW."""
    data = both(run, stackcost.lcoh(study, profiles="wind.csv"), "lcoh", study, "--profiles", "wind.csv")
    operation, kg = data["operation"], 25_000 * 2190 / 50
    assert operation["stops"] == [1, 1]
    assert operation["life_years"] == pytest.approx([40_000 / 6570, 40_000 / 4380])
    assert (operation["first_year_kg"], operation["curtailed_share"]) == pytest.approx((kg, 4 / 29))
    assert data["lcoh"] == pytest.approx((1e7 / 5 + 2190 * (29 * 40 - 4 * 10)) / kg)
    assert has(
        operation, "running_hours stop_wear_share supplied_kwh used_kwh curtailed_kwh synthetic_weather"
    )


def test_the_size_of_a_farms_plant():
    data = stackcost.sweep("farm", "capacity=5,10,12 MW", profiles="wind.csv").to_dict()
    assert (data["lowest"]["capacity"], data["within_one_percent"]) == (12, {"capacity": [12, 12]})


@pytest.mark.parametrize("study", ["plan", "plan.xlsx"])
def test_a_roadmap(run, study):
    data = both(run, stackcost.learn(study, stack="design"), "learn", study, "--stack", "design")
    assert [list(year.values()) for year in data["roadmap"]] == [
        [2030, pytest.approx(0.02), pytest.approx(9.93 * 0.8), None],
        [2031, pytest.approx(0.04), pytest.approx(9.93 * 0.64), None],
    ]
    assert has(data["roadmap"][0], "year capacity_gw stack_cost system_cost")


def test_an_estimate(run):
    result = stackcost.report("design", "revision.csv", study=["financed.csv", "plan"], output="r.xlsx")
    data = both(
        run,
        result,
        "report",
        "design",
        "revision.csv",
        "--study",
        "financed.csv",
        "--study",
        "plan",
        "-o",
        "r.xlsx",
    )
    assert (data["estimate"]["design"], data["estimate"]["study"]) == ("revision", "financed")
    assert has(data["estimate"], "samples lcoh firm_up roadmap version command inputs")
    assert has(data["estimate"]["firm_up"][0], "row what basis swing")
    assert has(data["estimate"]["inputs"][0], "file sha256")


def test_a_result_in_a_notebook():
    result = stackcost.cost("design")
    assert {"parts", "assemblies", "make_or_buy", "per_kw"} <= set(result.tables)
    assert result.to_frame("assemblies")["cost"].tolist() == pytest.approx([4900])
    assert isinstance(result.plot(), Figure)
    assert "<table" in result._repr_html_()
    assert len(repr(result).splitlines()) <= 6


def test_validate_new_and_export(few_figures):
    data = stackcost.validate(published=few_figures("Krishnan")).to_dict()
    assert has(data["summary"], "independent tuned recomputed reported")
    assert has(data["checks"][0], "error evidence")
    assert has(stackcost.new("mine.xlsx", "design").to_dict(), "source templates to_add")
    taxed = json.loads(stackcost.export("design", "profast", study="financed.csv").text)
    assert taxed["variables"]["total income tax rate"] == pytest.approx(0.2)
