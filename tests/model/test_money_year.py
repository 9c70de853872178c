"""Which year money is in, when it states none."""

import pytest

import stackcost

IRIDIUM = {"iridium.price": "130 EUR/g"}


def lcoh(study="default", **options):
    return stackcost.lcoh(study, **{"stack": "pem-baseline"} | options)


def test_a_price_for_the_design_is_in_the_money_of_the_study(write):
    write("study.csv", "parameter,value\nbased_on,default\nstack,pem-baseline\niridium.price,130 EUR/g\n")
    found = [
        stackcost.lcoh("study.csv").lcoh,
        lcoh(overrides=IRIDIUM).lcoh,
        lcoh(overrides={"iridium.price": "130 EUR 2025/g"}).lcoh,
        stackcost.sweep("default", IRIDIUM, stack="pem-baseline").rows[0]["lcoh"],
    ]
    assert found == pytest.approx([8.221] * 4, abs=5e-4)


def test_the_year_of_a_price_book_that_states_one_wins():
    typed, stated = ({"iridium.price": text} for text in ("130 EUR/g", "130 EUR 2021/g"))
    assert lcoh(prices=2021, overrides=typed).lcoh == lcoh(prices=2021, overrides=stated).lcoh


def test_a_row_of_a_base_study_keeps_the_money_of_its_own_book(write):
    write("base.csv", "parameter,value\nbased_on,default\nstack,pem-baseline\niridium.price,130 EUR/g\n")
    write("variant.csv", "parameter,value\nbased_on,base.csv\nprice_year,2020\n")
    assert stackcost.lcoh("variant.csv", price_year=2025).lcoh == pytest.approx(8.221, abs=5e-4)


def test_a_price_list_with_no_year_takes_that_of_the_book_that_is_run(write):
    write("mine.csv", "material,price,unit\niridium,130,EUR/g\n")
    result = lcoh(prices="mine.csv")
    assert (result.lcoh, result.currency, result.price_year) == (pytest.approx(8.115, abs=5e-4), "EUR", 2025)
    assert "read as those of 2025" in " ".join(result.notes)
    # 150 cells of 0.1 m² hold 300 g, at a yield of 90 %. CEPCI is 596.2 in 2020 and 708.8 in 2021.
    for options in ({"prices": "mine.csv"}, {"overrides": IRIDIUM | {"iridium.fee": "0 %"}}):
        parts = stackcost.cost("pem-baseline", price_year=2020, **options).parts
        assert parts[1].cost == pytest.approx(300 / 0.9 * 130 * 596.2 / 708.8)


def test_a_design_with_no_year_takes_that_of_the_study(write):
    write("mine/stack.csv", "parameter,value\npower,2 kW\n")
    write("mine/parts.csv", "part,price\nstack,700 EUR\n")
    write("study.csv", "parameter,value\nbased_on,default\nprice_year,2021\n")
    assert lcoh("study.csv", stack="mine", price_year=2020).stack_cost_per_kw == pytest.approx(
        350 * 596.2 / 708.8
    )


def test_a_report_reads_a_price_in_the_money_of_the_design(folder):
    stackcost.report("pem-baseline", overrides=IRIDIUM, output="report.html")
    expected = lcoh(price_year=2021, overrides={"iridium.price": "130 EUR 2021/g"}).lcoh
    assert f"Hydrogen costs {expected:.3f} EUR 2021/kg" in (folder / "report.html").read_text("utf-8")


@pytest.mark.parametrize("options", [{"price_year": 2022}, {"prices": 2021}, {"prices": 2025}])
@pytest.mark.parametrize(
    ("command", "study", "figure"),
    [("lcoh", "default", "lcoh"), ("learn", "split-learning", "buydown"), ("replace", "arnold", "best")],
)
def test_a_written_study_keeps_its_design_and_its_money(write, options, command, study, figure):
    write("steady.csv", "onshore\n" + "0.5\n" * 24)
    overrides = (
        IRIDIUM | {"stack": "pem-advanced"} | ({"profiles": "steady.csv"} if study == "arnold" else {})
    )
    run = getattr(stackcost, command)
    stackcost.new("out/new.xlsx", study, overrides=overrides, **options)
    results = [run(study, overrides=overrides, output="out/result.xlsx", **options)]
    results += [run(f"out/{name}.xlsx") for name in ("new", "result")]
    first, *others = (getattr(getattr(result, figure), "lcoh", getattr(result, figure)) for result in results)
    assert others == pytest.approx([first] * 2, rel=1e-9)


def test_a_price_book_gives_a_fee_by_a_parameter_row(write):
    write("book/prices.csv", "material,price,unit,price_year\niridium,130,EUR/g,2021\n")
    write("book/stack.csv", "parameter,value\niridium.fee,20 %\n")
    assert stackcost.cost("pem-baseline", prices="book").parts[1].cost == pytest.approx(300 / 0.9 * 130 * 1.2)
