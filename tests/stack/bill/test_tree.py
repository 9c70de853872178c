"""Assemblies. Every bill is synthetic, and its figures are worked out by hand."""

import numpy as np
import pytest

import stackcost

BY_LEVEL = "level,part,quantity,price|1,cell,10,|1.1,gasket,2,3 EUR|1.2,plate,1,4 EUR"
BY_DEPTH = "level,part,quantity,price|1,cell,10,|2,gasket,2,3 EUR|2,plate,1,4 EUR"
BY_PARENT = "parent,part,quantity,price|cell,gasket,2,3 EUR|stack,cell,10,|cell,plate,1,4 EUR"
BY_NUMBER = (
    "parent,part_number,part,quantity,price|,1-11,cell,10,|1-11,11-1,gasket,2,3 EUR|1-11,,plate,1,4 EUR"
)
SHARED = "part,parent,quantity,price|left,,2,|right,,3,|clamp,left,5,|clamp,right,7,|bolt,clamp,4,0.5 EUR"


def subtotals(result):
    return [(each.part, each.cost) for each in result.assemblies]


@pytest.mark.parametrize("bill", [BY_LEVEL, BY_DEPTH, BY_PARENT, BY_NUMBER])
@pytest.mark.parametrize(
    ("overrides", "total"),
    [({}, 100), ({"gasket.quantity": "3"}, 130), ({"cell.quantity": "7"}, 70), ({"cell.yield": "80 %"}, 125)],
)
def test_the_tree_is_rolled_up_after_overrides(cost_of, bill, overrides, total):
    result = cost_of(bill, overrides=overrides)
    assert (result.per_stack["total"], result.warnings) == (pytest.approx(total), ())
    assert subtotals(result) == [("cell", pytest.approx(total))]
    assert [(part.part, part.parent, part.component) for part in result.parts] == [
        ("gasket", "cell", "cell"),
        ("plate", "cell", "cell"),
    ]


def test_an_assembly_takes_arrays(cost_of):
    result = cost_of(SHARED, overrides={"left.quantity": [2, 4], "clamp#2.yield": [0.5, 0.7]})
    assert dict(subtotals(result))["clamp"] == pytest.approx(np.array([20 + 84, 40 + 60]))


@pytest.mark.parametrize(
    "bill",
    [SHARED, "level,part,quantity,price|1,left,2,|1.1,clamp,5,|1.1.1,bolt,4,0.5 EUR|2,right,3,|2.1,clamp,7,"],
)
def test_an_assembly_in_two_places_has_its_parts_listed_once(cost_of, bill):
    result = cost_of(bill)
    assert subtotals(result) == [("left", 20), ("clamp", 62), ("right", 42)]
    assert (result.assemblies[1].pieces, result.assemblies[1].parents) == (31, ("left", "right"))
    assert [(part.part, part.amount) for part in result.parts] == [("bolt", 124)]


def test_levels_that_list_an_assembly_in_full_each_time_count_its_parts_once(cost_of):
    result = cost_of("level,part,quantity,price|1,clamp,5,|2,bolt,4,2 EUR|1,clamp,7,|2,bolt,4,2 EUR")
    assert subtotals(result) == [("clamp", 40), ("clamp", 56)]


def test_the_terminal_shows_each_place_of_an_assembly(write, run):
    lines = run("cost", write("bill.csv", SHARED.replace("|", "\n"))).stdout.splitlines()
    assert [line.split()[:3] for line in lines if line.startswith("  clamp")] == [
        ["clamp", "10", "20.00"],
        ["clamp", "21", "42.00"],
    ]


def test_the_nearest_per_counts_once_and_gives_the_active_area(cost_of):
    bill = (
        "part,parent,per,quantity,price|cell,,cell,2,|foil,cell,,3,5 EUR/m2|plate,cell,cell+1,,7 EUR"
        "|spacer,cell,cell-1,,11 EUR|label,cell,stack,,13 EUR"
    )
    result = cost_of(bill, overrides={"cells": "6", "active_area": "0.5 m2"})
    assert [part.cost for part in result.parts] == [12 * 3 * 0.5 * 5, 2 * 7 * 7, 2 * 5 * 11, 2 * 13]
    assert [each.split(": ")[1][:40] for each in result.warnings] == [
        '"label" is counted per stack, though its'
    ]


@pytest.mark.parametrize(("typed", "pieces"), [("Cells + 1", 7), ("per cell−1", 5), ("cell - 1", 5)])
def test_other_spellings_of_one_more_or_less(cost_of, typed, pieces):
    assert cost_of(f"part,per,price|plate,{typed},2 EUR", overrides={"cells": "6"}).parts[0].amount == pieces


@pytest.mark.parametrize(
    ("bill", "message"),
    [
        (
            "stack,cell,2,|cell,seal,3,1 EUR|frame,bolt,4,1 EUR",
            'A4 +parent "frame" has no row, and nor has "stack"',
        ),
        ("stack,cell,2,|cel,seal,3,1 EUR", 'A3 +parent "cel" has no row.*did you mean "cell"'),
        ("b,a,2,1 EUR|a,b,3,1 EUR", r'A3 +the parents form a loop \("a" in "b" in "a"\)'),
        (",a,2,|a,b,3,|b,a,4,|b,c,5,1 EUR", "A4 +the parents form a loop"),
        ("|".join(f"p{n},p{n + 1},1," for n in range(3000)), "A102 +the bill has over 100 levels"),
        (
            "|".join(f"p{n // 2},p{n // 2 + 1},1," for n in range(80)),
            "shared assemblies stand in over 100,000",
        ),
    ],
    ids=["second product", "misspelt", "loop", "loop below", "deep", "wide"],
)
def test_rows_that_form_no_tree_are_refused_with_their_cell(cost_of, bill, message):
    with pytest.raises(stackcost.InputError, match=message):
        cost_of(f"parent,part,quantity,price|{bill}")


def test_a_name_that_fits_two_part_numbers_is_no_parent(cost_of):
    with pytest.raises(
        stackcost.InputError, match=r"C4 +parent \"frame\" fits rows that differ.*row 2, row 3"
    ):
        cost_of("part,part_number,parent,price|frame,F-1,,|frame,F-2,,5 EUR|seal,,frame,2 EUR")


@pytest.mark.parametrize(
    ("bill", "warning"),
    [
        (",cell,2,|cell,seal,3,1 EUR|cel,clip,4,1 EUR", 'taken as the product itself; did you mean "cell"'),
        (",a,2,|,a,3,|a,seal,3,1 EUR|a,seal,3,1 EUR", "lists a part twice"),
    ],
)
def test_a_likely_slip_in_the_parents_gets_a_warning(cost_of, bill, warning):
    assert warning in cost_of(f"parent,part,quantity,price|{bill}").warnings[0]


def test_a_variant_replaces_the_row_in_the_assembly_that_it_names(write):
    write("a.csv", "part,parent,quantity,price\nleft,,2,\nright,,3,\nseal,left,5,1 EUR\nseal,right,7,1 EUR\n")
    write("b/stack.csv", "parameter,value\nbased_on,../a.csv\n")
    write("b/parts.csv", "part,parent,quantity,price\nseal,right,11,1 EUR\n")
    assert subtotals(stackcost.cost("b")) == [("left", 10), ("right", 33)]


@pytest.mark.parametrize("per", ["kW", "cell", ""])
def test_a_price_per_kw_is_for_the_power_once_in_any_assembly(cost_of, per):
    bill = f"part,parent,per,quantity,price|cabinet,,{per},2,|rectifier,cabinet,,3,5 EUR/kW"
    assert cost_of(bill, overrides={"cells": "6", "power": "70 kW"}).per_stack["total"] == pytest.approx(2100)


def test_a_row_with_its_own_per_is_still_multiplied_by_every_quantity_above(cost_of):
    bill = "part,parent,per,quantity,price|a,,,2,|b,a,cell,3,|plate,b,cell+1,5,7 EUR"
    assert cost_of(bill, overrides={"cells": "10"}).per_stack["total"] == 2 * 3 * 11 * 5 * 7
