"""Make or buy, and the yields of steps. Every bill is synthetic, with figures worked out by hand."""

import pytest

import stackcost

# A line then costs a tenth of its capital a year, and a worker 40 EUR an hour.
FACTORY = (
    "format_version,2|method,bottom-up|annual_output,50 stacks|discount_rate,0 %|tool_life,10 a"
    "|maintenance,0 %|wage,40 EUR/h|factory_hours,4000 h|building_cost,0 EUR/m2"
)
ALLOY = "material,price|alloy,3 EUR/kg"
PLATE = (
    "part,component,material,quantity,mass,utilisation,yield,price,sourcing"
    "|plate,{},alloy,20,4 kg,80 %,50 %,30 EUR,{}"
)
STEPS = "step,component,quantity,rate,capital,workers,floor_area,power,yield,basis"


def steps(*rows):
    return "|".join(
        [
            STEPS,
            *(
                f"s{n},{name},20,10 pcs/h,100000 EUR,2,0 m2,0 kW,{good},published"
                for n, (name, good) in enumerate(rows)
            ),
        ]
    )


@pytest.mark.parametrize(("component", "named"), [("", "plate"), ("plates", "plates"), ("plates", "plate")])
@pytest.mark.parametrize(("sourcing", "direct"), [("make", 375 + 400), ("buy", 1200)])
def test_either_way_both_costs_are_given(cost_of, component, named, sourcing, direct):
    """Made, 80 kg / 0.8 / 0.8 cost 375, the line 200 and 2.5 h of two workers 200. Bought, 40 are needed."""
    result = cost_of(
        PLATE.format(component, sourcing), stack=FACTORY, prices=ALLOY, process=steps((named, "80 %"))
    )
    assert result.per_stack["direct"] == pytest.approx(direct)
    assert [each[:3] for each in result.make_or_buy] == [("plate", pytest.approx(775), pytest.approx(1200))]
    assert (len(result.steps), result.factory.workers) == ((1, 2) if sourcing == "make" else (0, 0))


def test_with_no_sourcing_the_quotation_and_the_steps_are_both_charged(cost_of):
    result = cost_of(PLATE.format("", ""), stack=FACTORY, prices=ALLOY, process=steps(("plate", "80 %")))
    assert result.per_stack["direct"] == pytest.approx(20 / 0.8 / 0.8 * 30 + 400)
    assert any("set sourcing to make or buy" in warning for warning in result.warnings)


def test_a_sweep_finds_the_output_at_which_the_choice_turns(design_of, run):
    """Making costs 575 + 10,000 / stacks, which is the 1,200 of buying at 16 stacks a year."""
    design = design_of(PLATE.format("", "buy"), stack=FACTORY, prices=ALLOY, process=steps(("plate", "80 %")))
    result = stackcost.sweep(design, {"annual_output": "5,10,40 stacks"})
    assert [row["plate.make"] for row in result.rows] == pytest.approx([2575, 1575, 825])
    assert result.turns == (("plate", "annual_output", pytest.approx(16, rel=1e-5), "make"),)
    output = run("sweep", design, "--vary", "annual_output=5,10,40 stacks").stdout
    assert "plate is cheaper to buy below annual_output = 16.00" in output


def test_what_is_bought_would_be_made_at_the_price_of_its_own_volume(cost_of):
    prices = "material,price,min_quantity|alloy,3 EUR/kg,0|alloy,2 EUR/kg,9000"
    result = cost_of(
        PLATE.format("", "buy") + "|rod,,alloy,,5 kg,,,,",
        stack="format_version,2|annual_output,50 stacks",
        prices=prices,
    )
    assert (result.make_or_buy[0].make, result.per_stack["total"]) == pytest.approx((200 * 2, 1200 + 5 * 3))


ASSEMBLY = (
    "part,parent,component,material,quantity,mass,yield,price,sourcing|cell,,,,10,,,500 EUR,{}"
    "|plate,cell,,alloy,2,4 kg,,,|set,cell,,,3,,,,|seal,set,{},,5,,75 %,2 EUR,"
)


@pytest.mark.parametrize(("sourcing", "direct", "subtotal"), [("make", 1675, 875), ("buy", 5000, 5000)])
def test_the_steps_of_an_assembly_hold_for_all_beneath_and_go_with_it(cost_of, sourcing, direct, subtotal):
    """Plates cost 240 / 0.8 / 0.8 and seals 300 / 0.75 / 0.8. Each of the two steps costs 400."""
    process = steps(("cell", "80 %"), ("plate", "80 %"))
    result = cost_of(ASSEMBLY.format(sourcing, ""), stack=FACTORY, prices=ALLOY, process=process)
    assert result.make_or_buy[0][:3] == ("cell", pytest.approx(875 + 800), 5000)
    assert (result.per_stack["direct"], result.assemblies[0].cost) == pytest.approx((direct, subtotal))
    assert result.masses[0][:2] == ("alloy", 80)


def test_the_yield_of_a_step_counts_once_for_a_row_that_also_names_its_assembly(cost_of):
    result = cost_of(
        ASSEMBLY.format("make", "cell"), stack=FACTORY, prices=ALLOY, process=steps(("cell", "80 %"))
    )
    assert result.parts[1].cost == pytest.approx(300 / 0.8)
    assert "its loss is dropped, for seal (75 %)" in result.warnings[-1]


def test_an_assembly_may_be_made_in_one_place_and_bought_in_another(cost_of):
    bill = "part,parent,quantity,price,sourcing|clamp,,3,50 EUR,buy|clamp,,7,40 EUR,make|bolt,clamp,4,2 EUR,"
    result = cost_of(bill)
    assert [each[:3] for each in result.make_or_buy] == [("clamp", 24, 150), ("clamp", 56, 280)]
    assert (result.per_stack["total"], result.assemblies[0].sourcing) == (206, "buy and make")


def test_a_made_assembly_adds_its_own_material_and_a_bought_one_needs_no_priced_parts(cost_of):
    bill = "part,parent,material,mass,price,sourcing|plate,,alloy,4 kg,90 EUR,{}|coat,plate,,,{},"
    assert cost_of(bill.format("make", "5 EUR"), prices=ALLOY).per_stack["total"] == 17
    result = cost_of(bill.format("buy", ""), prices=ALLOY)
    assert (result.per_stack["total"], result.make_or_buy) == (90, ())


def test_steps_that_state_no_yield_leave_the_rows_own(cost_of):
    result = cost_of(PLATE.format("", "make"), stack=FACTORY, prices=ALLOY, process=steps(("plate", "")))
    assert (result.parts[0].cost, result.warnings) == (pytest.approx(80 / 0.8 / 0.5 * 3), ())


def test_a_loss_that_the_steps_drop_gets_a_warning():
    """42.3 m² of gold at 100 nm, which is 81.6 g at 49 EUR/g, over 85 % and over 95 %."""
    results = [stackcost.cost("pem-baseline", method=method) for method in ("financial", "bottom-up")]
    costs = [
        next(part.cost for part in each.parts if part.part == "bipolar plate coating") for each in results
    ]
    assert costs == pytest.approx([4706, 4211], abs=0.5)
    assert [any("bipolar plate coating (85 %)" in w for w in each.warnings) for each in results] == [
        False,
        True,
    ]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,alloy,2 kg,,buy", "E2 .* is bought but has no price"),
        ("a,,,3 EUR,make", "E2 .* nothing to be made of"),
    ],
)
def test_a_way_that_the_row_does_not_have_is_refused(cost_of, row, message):
    with pytest.raises(stackcost.InputError, match=message):
        cost_of(f"part,material,mass,price,sourcing|{row}", prices=ALLOY)


def test_the_metal_of_an_assembly_counts_where_it_is_bought_too(cost_of):
    bill = "part,parent,material,quantity,price,sourcing|a,,,3,50 EUR,buy|a,,,7,,|bolt,a,alloy,2 kg,,"
    result = cost_of(bill, prices="material,price,recovery|alloy,3 EUR/kg,50 %")
    assert (result.masses[0].kg_per_stack, result.end_of_life_value) == pytest.approx((20, 30))


def test_steps_that_name_a_row_and_steps_that_name_its_component_both_count(cost_of):
    process = steps(("plate", "80 %"), ("plates", "50 %"))
    result = cost_of(PLATE.format("plates", "make"), stack=FACTORY, prices=ALLOY, process=process)
    assert result.parts[0].amount == pytest.approx(80 / 0.8 / 0.8 / 0.5)


@pytest.mark.parametrize(
    ("component", "coating", "steps_run"), [("plate", 6 / 0.6, 0), ("plates", 6 / 0.8, 1)]
)
def test_buying_one_row_of_a_component_ends_its_steps_only_if_they_name_it(
    cost_of, component, coating, steps_run
):
    bill = PLATE.format(component, "buy") + f"|coating,{component},alloy,,2 kg,,60 %,,"
    result = cost_of(bill, stack=FACTORY, prices=ALLOY, process=steps((component, "80 %")))
    assert (result.parts[1].cost, len(result.steps)) == (pytest.approx(coating), steps_run)
    assert result.make_or_buy[0].make == pytest.approx(375 if steps_run else 775)
    assert any("are charged in full" in warning for warning in result.warnings) == bool(steps_run)
