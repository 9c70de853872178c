"""Shapes, cutting losses, scrap and recovery. Every bill is synthetic, with figures worked out by hand."""

from math import pi

import pytest

import stackcost

ALLOY = "material,price,density|alloy,3 EUR/kg,8 g/cm3"
CELLS = "format_version,2|cells,5|active_area,0.3 m2"


def one_row(cells):
    names, values = zip(*(cell.split("=") for cell in cells.split(", ")), strict=True)
    return f"part,material,{','.join(names)}|piece,alloy,{','.join(values)}"


@pytest.mark.parametrize(
    ("cells", "cost"),
    [
        ("diameter=400 mm, thickness=2 mm", pi * 0.2**2 * 16 * 3),
        ("diameter=400 mm, inner_diameter=30 cm, thickness=2 mm, porosity=25 %", pi * 0.0175 * 12 * 3),
        ("length=0.7 m, width=200 mm, loading=4 kg/m2", 0.14 * 4 * 3),
        ("diameter=20 mm, length=1.5 m, porosity=25 %", pi * 1e-4 * 1.5 * 6000 * 3),
        ("diameter=20 mm, inner_diameter=10 mm, quantity=1.5 m", pi * 0.75e-4 * 1.5 * 8000 * 3),
        ("length=700 mm, quantity=3, price=6 EUR/m", 12.6),
        ("diameter=400 mm, price=6 EUR/m2, utilisation=75 %, yield=80 %", pi * 0.04 * 6 / 0.6),
        ("mass=250 g, quantity=6", 4.5),
        ("mass=4 kg, price=2 EUR/L", 1),
        ("per=cell, diameter=400 mm, thickness=2 mm", 5 * pi * 0.04 * 16 * 3),
        ("per=cell+1, thickness=2 mm", 6 * 0.3 * 16 * 3),
        ("area=0.1257 m2, diameter=400 mm, thickness=2 mm", 0.1257 * 16 * 3),
    ],
)
def test_the_amount_of_a_shape(cost_of, cells, cost):
    result = cost_of(one_row(cells), prices=ALLOY, stack=CELLS)
    assert (result.per_stack["total"], result.warnings) == (pytest.approx(cost, rel=1e-12), ())


@pytest.mark.parametrize(
    ("cells", "cost", "figures"),
    [
        ("area=0.2 m2, diameter=400 mm, thickness=2 mm", 9.6, "0.2000 m² is used, and not 0.1257 m²"),
        ("area_factor=2, length=1 m, width=2 m, thickness=2 mm", 28.8, "0.6000 m² is used, and not 2.000 m²"),
        ("quantity=7 kg, mass=2 kg", 21, "7.000 kg is used, and not 2.000 kg"),
        ("area=0.2 m2, thickness=2 mm, mass=2 kg", 9.6, "3.200 kg is used, and not 2.000 kg"),
        ("length=1 m, width=2 m, thickness=2 mm, mass=20 kg", 60, "20.00 kg is used, and not 32.00 kg"),
    ],
)
def test_what_is_stated_wins_over_the_dimensions(cost_of, cells, cost, figures):
    result = cost_of(one_row(cells), prices=ALLOY, stack=CELLS)
    assert result.per_stack["total"] == pytest.approx(cost)
    assert [figures in warning for warning in result.warnings] == [True]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ("diameter=3 cm, inner_diameter=30 mm, thickness=2 mm", "D2 +inner_diameter is not less than"),
        ("inner_diameter=30 mm, thickness=2 mm", "C2 +inner_diameter needs a diameter"),
        ("diameter=30 mm, width=2 cm, thickness=2 mm", "D2 +a piece has a diameter or a width"),
        ("width=2 cm, thickness=2 mm, per=cell", "C2 +a width needs a length"),
        ("diameter=30 mm, length=2 m, thickness=2 mm", "E2 +a diameter and a length make a rod"),
        ("length=2 m", "priced per kg but has no mass"),
        ("diameter=30 kg", "C2 +diameter .* is a mass"),
        ("mass=2 kg, utilisation=78.5", 'did you mean "78.5 %"'),
    ],
)
def test_dimensions_that_give_no_amount_are_refused(cost_of, cells, message):
    with pytest.raises(stackcost.InputError, match=message):
        cost_of(one_row(cells), prices=ALLOY, stack=CELLS)


METAL = "material,price,unit,fee,scrap_price,recovery,refining_cost|alloy,20,EUR/kg,10 %,6,70 %,3"


def test_scrap_is_credited_and_the_value_of_a_spent_stack_stands_apart(cost_of):
    """12 kg in the stack take 12 / 0.75 / 0.8 = 20 kg."""
    result = cost_of(one_row("mass=4 kg, quantity=3, utilisation=75 %, yield=80 %"), prices=METAL)
    assert (result.parts[0].amount, result.scrap_credit) == pytest.approx((20, 8 * 6))
    assert result.per_stack["total"] == pytest.approx(20 * 22 - 48)
    assert result.end_of_life_value == pytest.approx(12 * 0.7 * 17)
    assert result.masses[0].kg_per_stack == 12


@pytest.mark.parametrize(("sourcing", "total"), [("", 20 * 30 - 48), ("buy", 20 * 30)])
def test_a_quoted_row_has_its_metal_and_unless_it_is_bought_its_scrap(cost_of, sourcing, total):
    result = cost_of(one_row(f"mass=12 kg, yield=60 %, price=30 EUR/kg, sourcing={sourcing}"), prices=METAL)
    assert (result.per_stack["total"], result.end_of_life_value) == pytest.approx((total, 12 * 0.7 * 17))


def test_nothing_is_refined_at_a_loss_and_a_new_price_keeps_the_recovery(design_of, write):
    design = design_of(one_row("mass=12 kg, yield=60 %"), prices=METAL)
    assert stackcost.cost(design, overrides={"alloy.refining_cost": "25 EUR/kg"}).end_of_life_value == 0
    result = stackcost.cost(design, prices=write("new.csv", "material,price\nalloy,0.04 EUR/g\n"))
    assert (result.scrap_credit, result.end_of_life_value) == pytest.approx((48, 12 * 0.7 * 37))


def test_a_metal_of_unknown_mass_is_not_silently_worthless(cost_of):
    assert "end-of-life value leaves out piece" in cost_of(one_row("price=9 EUR"), prices=METAL).warnings[0]


def test_the_metals_of_the_baseline_pem_stack_at_the_prices_of_2025():
    """150 cells of 0.1 m² hold 300 g of iridium and 112.5 g of platinum, and 155.2 g of gold at 100 nm."""
    values = dict(stackcost.cost("pem-baseline", prices=2025).recovered)
    gold = 150 * 2 * (1270 + 1410) * 1e-5 * 19.3
    by_hand = {"iridium": 300 * 0.5 * 123.9, "platinum": 112.5 * 0.95 * 35.365, "gold": gold * 0.9 * 97.518}
    assert values == pytest.approx(by_hand)


def test_quoted_and_published_rows_are_both_firm(cost_of):
    result = cost_of("part,price,basis|a,2 EUR,quoted|b,3 EUR,published|c,15 EUR,derived")
    assert (result.unpublished_share, result.basis_shares["quoted"]) == (0.75, 0.1)
