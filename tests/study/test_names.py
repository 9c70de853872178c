"""`stack.NAME` and `study.NAME` in every command, and a plain name that both books use."""

import pytest

import stackcost
from stackcost import InputError

POWER = "40 EUR/MWh"


def shared(result):
    return [each for each in result.warnings if "of both the design and the study" in each]


def lcoh(name, design="pem-2025"):
    return stackcost.lcoh("default", stack=design, overrides={name: POWER})


def report(name, design="pem-2025"):
    return stackcost.report(design, overrides={name: POWER}, output="r.html")


def test_a_plain_name_keeps_its_meaning_and_gets_both_spellings(folder):
    of_lcoh, of_report = lcoh("electricity_price"), report("electricity_price")
    assert (of_lcoh.lcoh, of_report.estimate["lcoh"]) == pytest.approx((5.160, 7.108), abs=5e-4)
    for result, taken in ((of_lcoh, "study default"), (of_report, "design pem-2025")):
        (warning,) = shared(result)
        assert f"Here it changes the {taken}" in warning
        assert all(f'"{book}.electricity_price"' in warning for book in ("stack", "study"))
    first_page = (folder / "r.html").read_text("utf-8").partition("<nav>")[0]
    assert "study.electricity_price" in first_page


@pytest.mark.parametrize(("book", "expected"), [("study", 5.160), ("stack", 7.108)])
def test_a_name_with_its_book_means_the_same_everywhere(folder, book, expected):
    name, beside = f"{book}.electricity_price", {"stack": "pem-2025"}
    results = [
        lcoh(name),
        report(name),
        stackcost.sweep("default", {name: POWER}, **beside),
        stackcost.sensitivity("default", overrides={name: POWER}, **beside),
    ]
    found = [results[0].lcoh, results[1].estimate["lcoh"], results[2].rows[0]["lcoh"], results[3].base]
    assert found == pytest.approx([expected] * 4, abs=5e-4)
    assert not any(map(shared, results))
    reached = stackcost.target("default", name, f"{found[0]} EUR/kg", **beside)
    again = stackcost.lcoh("default", overrides={name: f"{reached.value} {reached.unit}"}, **beside)
    assert again.lcoh == pytest.approx(found[0])


def test_a_varied_name_that_both_books_use_gets_the_warning():
    swept = stackcost.sweep("default", "discount_rate=5,9 %", stack="pem-2025")
    sought = stackcost.target("default", "discount_rate", "6.5 EUR/kg", stack="pem-2025")
    assert (len(shared(swept)), len(shared(sought))) == (1, 1)
    assert not shared(stackcost.sensitivity("default", stack="pem-2025"))


def test_a_name_that_the_other_book_has_no_use_for_gets_no_warning(folder):
    """Under the financial method the factory buys no power. In the report, the plant is the other book."""
    assert not shared(lcoh("electricity_price", "pem-baseline"))
    assert shared(report("electricity_price", "pem-baseline"))
    assert shared(stackcost.report(overrides={"discount_rate": "9 %"}, output="r.html"))


def test_a_design_takes_its_names_with_the_prefix(folder):
    plain = {"cells": 120, "iridium.price": "90 EUR/g", "prices": "2025"}
    marked = {f"stack.{name}": value for name, value in plain.items()}
    expected = stackcost.cost("pem-baseline", overrides=plain).per_kw["total"]
    stackcost.new("mine.xlsx", "pem-baseline", overrides=marked)
    found = [
        stackcost.cost("pem-baseline", overrides=marked).per_kw["total"],
        stackcost.cost("mine.xlsx").per_kw["total"],
        stackcost.compare("ae-baseline", "pem-baseline", overrides=marked).designs[1].per_kw["total"],
        stackcost.report("pem-baseline", overrides=marked).designs[0].per_kw["total"],
        stackcost.sweep("pem-baseline", {name: str(value) for name, value in marked.items()}).rows[0][
            "total"
        ],
    ]
    assert found == pytest.approx([expected] * 5)
    sampled = [
        stackcost.sensitivity("pem-baseline", vary=f"{prefix}method=pv,financial", samples=50).samples.p80
        for prefix in ("", "stack.")
    ]
    assert sampled[0] == sampled[1]


def test_a_study_takes_its_names_with_the_prefix():
    for run, name, value, figure in (
        (stackcost.learn, "learning_rate", "12 %", "capacity_gw"),
        (stackcost.lcoh, "stack", "pem-advanced", "lcoh"),
        (lambda **more: stackcost.lcoh("wind-farm", **more), "onshore.capacity", "80 MW", "lcoh"),
    ):
        plain, marked, unset = (run(overrides=each) for each in ({name: value}, {f"study.{name}": value}, {}))
        assert getattr(marked, figure) == getattr(plain, figure) != getattr(unset, figure)


def test_a_part_that_is_called_stack_keeps_its_names(write):
    write("bill.csv", "part,price\nstack,700 EUR\n")
    for run in (stackcost.cost, lambda *design, **more: stackcost.report(*design, **more).designs[0]):
        assert run("bill.csv", overrides={"stack.price": "900 EUR"}).per_stack["total"] == 900


def test_a_name_for_a_book_that_lacks_it_is_refused(folder):
    with pytest.raises(InputError, match="is a parameter of a study, and this is a design"):
        stackcost.cost("pem-2025", overrides={"study.tax_rate": "25 %"})
    for run in (
        lambda **more: stackcost.lcoh(stack="pem-2025", **more),
        lambda **more: stackcost.report("pem-2025", **more),
    ):
        with pytest.raises(InputError, match=r'has no parameter "cells"; .* write "stack.cells"'):
            run(overrides={"study.cells": 100})


@pytest.mark.parametrize(("name", "warnings"), [("study.discount_rate", 0), ("discount_rate", 1)])
def test_a_name_keeps_its_book_while_the_design_is_varied_too(name, warnings):
    swept = stackcost.sweep("default", {"study.stack": "pem-2025", name: "9 %"})
    single = stackcost.lcoh("default", stack="pem-2025", overrides={"study.discount_rate": "9 %"})
    assert (swept.rows[0]["lcoh"], len(shared(swept))) == (pytest.approx(single.lcoh), warnings)
