"""The papers' figures, whose published values and tolerances are a data table."""

from pathlib import Path

import pytest

import stackcost
from stackcost.stack.schema import DESIGN
from stackcost.tables.builtin import DATA, built_in

TABLE = DATA / "studies" / "reference" / "published.csv"


def test_every_figure_is_within_its_tolerance_and_none_is_checked_on_synthetic_weather(run):
    checks = run("validate", "--json").data["checks"]
    assert len(checks) == len(TABLE.read_text(encoding="utf-8").splitlines()) - 1
    assert {check["status"] for check in checks} == {"reproduced", "calibrated", "differs", "not checked"}
    assert all(
        (check["status"] == "not checked") == check["paper"].startswith(("Arnold", "H2Integrate"))
        for check in checks
    )
    assert all(check["note"] for check in checks if check["status"] != "reproduced")


def test_arnolds_figures_on_the_german_series(real_data):
    result = stackcost.validate(profiles=real_data / "series" / "germany-2023-capacity-factors.csv")
    assert {check.status for check in result.checks if check.paper.startswith("Arnold")} == {
        "reproduced",
        "differs",
    }


@pytest.mark.parametrize(
    ("figure", "old", "new"),
    [("Materials, pem-baseline", ",190,", ",210,"), ("Power, pem-baseline", ",600,", ",610,")],
)
def test_a_figure_that_leaves_its_tolerance_fails(run, figure, old, new):
    header, *lines = TABLE.read_text(encoding="utf-8").splitlines()
    line = next(line for line in lines if figure in line)
    Path("published.csv").write_text(f"{header}\n{line.replace(old, new)}\n", encoding="utf-8")
    assert "failed" in run("validate", "--published", "published.csv", code=1).stdout


@pytest.mark.parametrize("design", built_in(DESIGN))
def test_every_built_in_number_has_a_basis_and_a_source(design):
    settings = stackcost.catalogue(design).parameters
    assert [
        s.name for s in settings if isinstance(s.value, float) and s.value and not (s.basis and s.source)
    ] == []


def test_the_2025_book_has_current_metals_and_mayyas_titanium():
    prices = {s.name: (s.value, s.unit) for s in stackcost.catalogue("2025").parameters}
    assert prices["iridium.price"] == (125, "EUR 2025/g")
    assert prices["titanium powder.price"] == (35, "USD 2015/kg")
    assert stackcost.cost("pem-baseline", prices="2025").price_year == 2025


def test_the_summary_tells_evidence_from_agreement_and_the_outside_stacks_come_first(run):
    header, *lines = TABLE.read_text(encoding="utf-8").splitlines()
    wanted = ("Materials, pem-b", "Power, pem-b", "Steel, ae-b", "Case 12:", "1mw at 100 u", "1mw at 1,000")
    chosen = [line for line in lines if any(figure in line for figure in wanted)]
    Path("published.csv").write_text("\n".join([header, *chosen]), encoding="utf-8")
    data = run("validate", "--published", "published.csv", "--json").data
    assert data["summary"] == {"independent": 2, "tuned": 1, "recomputed": 2, "reported": 1}
    at_100, at_1000 = data["checks"][-2:]
    assert (at_100["in_band"], at_1000["in_band"]) == (at_100["p10"] < 125 < at_100["p90"], False)
    assert at_1000["error"] == pytest.approx(at_1000["computed"] / 101 - 1)
    # 38.15 m² of ink at 132 g of 1.53 USD and 23.8 g of solvent, less the yield, with its allowance
    ink = 38.148 * (132 * 1.53 + 23.8 / 0.79 / 378.54) / 0.9 / 0.87 / 1002.25
    assert f"are {ink:.1f} USD/kW" in at_1000["note"]
    text = run("validate", "--published", "published.csv").stdout
    assert text.index("Outside stacks") < text.index("Krishnan")
