"""Every result names its price book, and says when the newest built-in one would move it."""

import openpyxl
import pytest

import stackcost

IN_2025 = "format_version,2|price_year,2025|power,100 kW|technology,PEM"
# 500 g at 41.9 EUR 2021/g with a fee of 30 %, moved to 2025; and at the 125 EUR/g of 2025.
OLD, NEW = 500 * 41.9 * 1.3 * 800 / 708.8 * 128.69 / 126.03, 500 * 125 * 1.3


@pytest.fixture
def iridium(design_of):
    return design_of("part,material,mass,uncertainty|catalyst,iridium,500 g,10 %", stack=IN_2025)


def of_prices(result):
    return [each for each in result.warnings if "price book" in each]


def test_the_figure_stays_and_a_warning_gives_the_newer_one(iridium, run):
    result = stackcost.cost(iridium)
    assert (result.per_stack["total"], result.price_book) == (pytest.approx(OLD), "2021")
    (warning,) = of_prices(result)
    assert "would cost 81,250 EUR 2025, which is 158.9 % more, mostly through iridium" in warning
    assert warning.endswith("use --set prices=2025.")
    switched = stackcost.cost(iridium, overrides={"prices": "2025"})
    assert (switched.per_stack["total"], switched.price_book, of_prices(switched)) == (NEW, "2025", [])
    assert "Material prices are from price book 2021." in run("cost", iridium).stdout


def test_every_command_names_the_book_and_warns(iridium):
    results = [
        stackcost.compare(iridium, iridium),
        stackcost.report(iridium, output="r.html"),
        stackcost.sensitivity(iridium),
        stackcost.sweep(iridium, "overhead=10,20 %"),
        stackcost.target(iridium, "overhead", "400 EUR/kW"),
        stackcost.lcoh(stack=iridium),
        stackcost.learn("roadmap", stack=iridium),
        stackcost.export(iridium, "pypsa"),
        stackcost.new("new.xlsx", iridium),
    ]
    assert [(each.to_dict()["price_book"], len(of_prices(each))) for each in results] == [("2021", 1)] * 9


@pytest.mark.parametrize(("others", "warns"), [(940_000, True), (990_000, False)])
def test_the_warning_starts_at_five_percent_of_the_total(design_of, others, warns):
    """The change of 49,862 EUR is 5.1 % of the first total, and 4.9 % of the second."""
    parts = f"part,material,mass,price|catalyst,iridium,500 g,|rest,,,{others} EUR"
    assert bool(of_prices(stackcost.cost(design_of(parts, stack=IN_2025)))) == warns


@pytest.mark.parametrize("design", ["ae-baseline", "ae-gerloff", "pem-advanced-conservative"])
def test_the_warning_gives_the_total_that_its_remedy_does(design):
    switched = stackcost.cost(design, overrides={"prices": "2025"}).per_stack["total"]
    assert f"would cost {switched:,.0f} EUR 2021" in of_prices(stackcost.cost(design))[0]


def test_a_price_of_ones_own_is_from_no_book(iridium, write):
    own = stackcost.cost(iridium, overrides={"iridium.price": "60 EUR/g"})
    listed = stackcost.cost(iridium, prices=write("supplier.csv", "material,price\niridium,60 EUR/g\n"))
    assert [(each.price_book, each.warnings) for each in (own, stackcost.lcoh())] == [(None, ())] * 2
    assert listed.price_book == "supplier"
    assert not any("would cost" in each for each in listed.warnings)


@pytest.mark.parametrize("currency", [None, "USD"])
def test_a_workbook_keeps_the_cost_and_knows_its_book_until_the_price_is_edited(iridium, currency):
    written = stackcost.new("mine.xlsx", iridium, currency=currency)
    assert "write the workbook again with --set prices=2025" in " ".join(written.notes)
    again = stackcost.cost("mine.xlsx", currency="EUR")
    assert (again.per_stack["total"], again.price_book) == (pytest.approx(OLD), "2021")
    assert of_prices(again)[0].endswith("use --prices 2025.")
    assert stackcost.cost("mine.xlsx", prices="2025").per_stack["total"] == pytest.approx(NEW)
    book = openpyxl.load_workbook("mine.xlsx")
    book["Prices"].cell(2, [cell.value for cell in book["Prices"][1]].index("price") + 1, 100)
    book.save("mine.xlsx")
    edited = stackcost.cost("mine.xlsx")
    assert (edited.price_book, of_prices(edited)) == (None, [])


def test_a_bill_that_names_no_material_starts_on_the_newest_book(design_of):
    written = stackcost.new("mine.xlsx", design_of("part,mass,price|catalyst,500 g,9 EUR", stack=IN_2025))
    assert (written.price_book, stackcost.cost("mine.xlsx").per_stack["total"]) == ("2025", 9)
    changes = {"catalyst.material": "iridium", "catalyst.price": "", "method": "financial"}
    made = stackcost.cost("mine.xlsx", overrides=changes)
    assert (made.per_stack["materials"], made.price_book) == (pytest.approx(NEW), "2025")
