"""More cells or a larger area must not look free."""

import pickle
from pathlib import Path

import pytest

import stackcost

EXAMPLE = Path(__file__).parents[3] / "examples" / "made-up-stack" / "revision-a"
BILL = """
    Level;Part number;Description;Qty;Unit price (EUR)
    1;A-100;Cell;180;
    2;P-110;Diaphragm;1;420,00
    2;P-120;Anode;1;310,00
    2;P-130;Cathode;1;480,00
    2;P-140;Bipolar plate;1;520,00
    1;A-200;Clamping;1;
    2;P-210;End plate;2;7400,00
    2;P-220;Tie rod;16;650,00
"""
RATING = {"cells": 180, "active_area": "1.8 m2", "current_density": "0.4 A/cm2", "cell_voltage": "1.85 V"}


def of_fixed_parts(result):
    return [warning for warning in result.warnings if "of the materials follow it" in warning]


def test_new_counts_the_cells_of_a_foreign_bill_per_cell(write):
    written = stackcost.new("a.xlsx", write("bill.csv", BILL), overrides=RATING)
    assert any("now counted per cell" in note and "Cell." in note for note in written.notes)
    before, after = stackcost.cost("a.xlsx"), stackcost.cost("a.xlsx", overrides={"cells": 360})
    assert (before.per_stack["total"], after.per_stack["total"]) == pytest.approx((336_600, 648_000))
    assert after.per_kw["total"] / before.per_kw["total"] - 1 == pytest.approx(-0.037, abs=5e-4)
    assert not of_fixed_parts(after)


@pytest.mark.parametrize(
    ("cells", "at_twice"), [(40, 80 * 7 + 81 * 5 + 79 * 3 + 12 * 2), (9, 9 * 7 + 10 * 5 + 8 * 3 + 12 * 2)]
)
def test_one_more_or_less_counts_too_but_not_in_a_short_stack(write, cells, at_twice):
    rows = f"membrane,{cells},7 EUR\nplate,{cells + 1},5 EUR\nspacer,{cells - 1},3 EUR\nbolt,12,2 EUR"
    stackcost.new("a.xlsx", write("bill.csv", f"part,quantity,price\n{rows}"), overrides={"cells": cells})
    assert stackcost.cost("a.xlsx", overrides={"cells": 2 * cells}).per_stack["total"] == pytest.approx(
        at_twice
    )


def test_a_book_in_our_own_format_is_left_as_it_is(write):
    write("b/stack.csv", "parameter,value\nformat_version,3\ncells,40")
    write("b/parts.csv", "part,quantity,price\nmembrane,40,7 EUR\nend plate,2,50 EUR")
    stackcost.new("a.xlsx", "b")
    result = stackcost.cost("a.xlsx", overrides={"cells": 80})
    assert result.per_stack["total"] == pytest.approx(380)
    assert of_fixed_parts(result) == [
        "cells changes, but only 0 % of the materials follow it. The dearest parts that do not are "
        '"membrane". Count them per cell, or change their quantities too.'
    ]


@pytest.mark.parametrize(
    "run",
    [
        lambda: stackcost.cost(EXAMPLE, overrides={"active_area": "3.6 m2"}),
        lambda: stackcost.sweep(EXAMPLE, {"active_area": "1,2 m2"}),
        lambda: stackcost.sensitivity(
            EXAMPLE, overrides={"active_area.low": "1 m2", "active_area.high": "2 m2"}
        ),
        lambda: stackcost.lcoh(stack=EXAMPLE, overrides={"active_area": "3.6 m2"}),
    ],
)
def test_a_new_area_names_the_parts_that_do_not_follow(run):
    (warning,) = of_fixed_parts(run())
    assert "only 0 %" in warning
    assert '"cathode coating"' in warning


@pytest.mark.parametrize("overrides", [{"cells": 400}, {"cells": 50}, {"active_area": "18000 cm2"}])
def test_a_bill_that_follows_or_an_unchanged_figure_gets_no_warning(overrides):
    assert not of_fixed_parts(stackcost.cost(EXAMPLE, overrides=overrides))


def test_the_share_that_follows_is_of_the_materials(write):
    write("b/stack.csv", "parameter,value\nformat_version,3\ncells,10\nactive_area,0.2 m2")
    write("b/parts.csv", "part,per,price\nmembrane,cell,100 EUR/m2\nframe,cell,10 EUR")
    (warning,) = of_fixed_parts(stackcost.cost("b", overrides={"active_area": "0.3 m2"}))
    assert 'only 75 % of the materials follow it. The dearest parts that do not are "frame".' in warning


def test_a_result_with_its_design_can_be_sent_to_another_process():
    result = stackcost.lcoh(stack=EXAMPLE, overrides={"cells": 100, "gasket.quantity": 3})
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


def test_a_sweep_warns_even_if_the_bill_states_no_cells(write):
    rating = {name: value for name, value in RATING.items() if name != "cells"}
    result = stackcost.sweep(write("bill.csv", BILL), {"cells": "180,360"}, overrides=rating)
    assert "only 0 %" in of_fixed_parts(result)[0]


def test_a_quantity_with_a_range_is_not_recounted(write):
    ranged = RATING | {"Cell.quantity.low": 170, "Cell.quantity.high": 190}
    stackcost.new("a.xlsx", write("bill.csv", BILL), overrides=ranged)
    (bar,) = stackcost.sensitivity("a.xlsx").tornado
    assert bar.high / bar.low == pytest.approx((190 * 1730 + 25_200) / (170 * 1730 + 25_200))
