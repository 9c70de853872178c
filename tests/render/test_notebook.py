"""Results in a notebook, the docstrings' examples, and the example notebook."""

import ast
import doctest
import inspect
import io
import json
import os
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import stackcost

ROOT = Path(__file__).parents[2]
HOSTILE = "<img src=x onerror=alert(1)> $a^$"
BILL = pd.DataFrame(
    {"part": [HOSTILE, "seal"], "price [EUR]": [900, 35], "low": [800, None], "high": [990, None]}
)
RATED = {"overrides": {"power": "5 kW", "name": HOSTILE}}
MAKERS = {
    "cost": lambda: stackcost.cost(BILL, explain=True, **RATED),
    "compare": lambda: stackcost.compare(
        BILL, BILL.assign(low=None, high=None, **{"price [EUR]": [700, 35]})
    ),
    "report": lambda: stackcost.report(BILL, output="r.xlsx", **RATED),
    "sensitivity": lambda: stackcost.sensitivity(BILL, samples=50),
    "sweep": lambda: stackcost.sweep(BILL, {f"{HOSTILE}.quantity": [1, 2]}),
    "target": lambda: stackcost.target(BILL, f"{HOSTILE}.price", "500 EUR"),
    "catalogue": lambda: stackcost.catalogue(BILL),
    "names": stackcost.catalogue,
    "new": lambda: stackcost.new("n.xlsx", BILL),
    "learn": lambda: stackcost.learn(stack="pem-baseline"),
    "lcoh": lambda: stackcost.lcoh("wind-farm"),
    "replace": lambda: stackcost.replace(overrides={"highest_threshold": "5 %"}),
    "export": lambda: stackcost.export("pem-baseline", "pypsa"),
    "validate": lambda: stackcost.validate(published="few.csv"),
    "arrays": lambda: stackcost.cost(BILL, overrides={"seal.quantity": [1, 2, 4]}),
    "arrays of plants": lambda: stackcost.lcoh(overrides={"stack_life": ([2e4, 6e4], "h")}),
    "arrays compared": lambda: stackcost.compare(BILL, BILL, overrides={"seal.quantity": [1, 2]}),
}
WITH_USERS_TEXT = ("cost", "compare", "report", "sensitivity", "sweep", "target", "catalogue")


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("notebook"))
        rows = (ROOT / "studies" / "reference" / "published.csv").read_text("utf-8").splitlines()
        Path("few.csv").write_text(os.linesep.join([*rows[:3], rows[-1]]), "utf-8")
        return {name: make() for name, make in MAKERS.items()}


@pytest.mark.parametrize("name", MAKERS)
def test_a_result_is_a_few_lines_a_safe_display_a_figure_and_tables(results, name):
    result = results[name]
    assert 1 < len(repr(result).splitlines()) <= 5
    assert len(repr(result)) < 700
    display = result._repr_html_()
    assert "<img" not in display
    assert ("&lt;img src=x" in display) == (name in WITH_USERS_TEXT)
    figure, picture = result.plot(), io.BytesIO()
    assert isinstance(figure, Figure)
    figure.savefig(picture, format="png", dpi=20)
    assert picture.getvalue().startswith(b"\x89PNG")
    lists = {
        key
        for key, value in result.to_dict().items()
        if isinstance(value, list) and value and isinstance(value[0], dict)
    }
    assert lists <= set(result.tables)
    assert all(isinstance(result.to_frame(table), pd.DataFrame) for table in result.tables)


def test_the_tables_hold_the_results_figures(results):
    assert results["cost"].to_frame("per_kw").loc[0, "total"] == 187
    assert results["cost"].to_frame("components")["materials"].tolist() == [900, 35]
    assert results["arrays"].to_frame("per_stack")["total"].tolist() == [935, 970, 1040]
    stacks = results["lcoh"].to_frame("operation.stacks")
    assert tuple(stacks["life_years"]) == results["lcoh"].operation.life_years
    assert results["sensitivity"].to_frame("samples").loc[0, "p80"] == results["sensitivity"].samples.p80
    assert "breakdown.ppa" in results["replace"].to_frame("periods")
    assert "187.0 EUR/kW" in repr(results["cost"])
    assert "from 935.0 to 1,040" in repr(results["arrays"])
    with pytest.raises(stackcost.InputError, match='did you mean "assemblies"'):
        results["cost"].to_frame("assembly")


@pytest.mark.parametrize("name", stackcost.__all__)
def test_a_docstring_names_every_parameter_and_its_example_runs(folder, name):
    public = getattr(stackcost, name)
    text = inspect.getdoc(public)
    if name != "InputError":
        listed = text.partition("Parameters\n")[2].partition("\nReturns\n")[0].splitlines()
        assert [line.split()[0].lstrip("*") for line in listed[1:] if line[:1].strip()] == list(
            inspect.signature(public).parameters
        )
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, name, None, 0))
    assert (outcome.failed, outcome.attempted > 1) == (0, True)


def test_the_example_notebook_goes_from_parts_to_an_after_tax_price(folder, capsys):
    cells, names = (
        json.loads((ROOT / "examples" / "from-parts-to-price.ipynb").read_text("utf-8"))["cells"],
        {},
    )
    for cell in (cell for cell in cells if cell["cell_type"] == "code"):
        code = ast.parse("".join(cell["source"]))
        last = code.body.pop() if isinstance(code.body[-1], ast.Expr) else None
        exec(compile(code, cell["id"], "exec"), names)
        shown = last and eval(compile(ast.Expression(last.value), cell["id"], "eval"), names)
        assert shown is None or any(
            getattr(shown, way, lambda: None)() for way in ("_repr_png_", "_repr_html_")
        )
    assert names["cost"].per_stack["total"] == pytest.approx((180 * 1730 + 14_800 + 10_400) * 1.4)
    assert names["hydrogen"].breakdown["tax"] > 0
    assert f"After tax, hydrogen costs {names['hydrogen'].lcoh:.2f} EUR/kg." in capsys.readouterr().out
