"""A step's pieces come from the bill. All figures are synthetic, and worked out by hand."""

import pytest

import stackcost

PARTS = """
    part,parent,per,quantity,length,width,price,sourcing
    cell,,cell,1,,,,
    plate,cell,,2,0.5 m,0.3 m,4 EUR,
"""
STEP = "step,component,per,quantity,rate,capital,yield\n"


@pytest.fixture
def book(write):
    def write_book(*steps, version=3, parts=PARTS):
        settings = (
            f"format_version,{version}\ncells,100\nannual_output,1000\nmethod,bottom-up\nfactory_hours,4000 h"
        )
        write("b/stack.csv", f"parameter,value\n{settings}")
        write("b/parts.csv", parts)
        write("b/process.csv", STEP + "\n".join(steps))
        return "b"

    return write_book


def hours(design, **overrides):
    return [step.hours for step in stackcost.cost(design, overrides=overrides).steps]


def test_a_step_on_a_part_makes_all_its_pieces(book):
    result = stackcost.cost(design := book("stamping,plate,,,60 pcs/h,1000 EUR,"))
    assert result.steps[0].hours == pytest.approx(100 * 2 * 1000 / 60)
    assert result.factory.most_stacks_per_year == pytest.approx(1200)
    assert not any("To make them all" in warning for warning in result.warnings)
    assert hours(design, cells=150, **{"plate.quantity": 3}) == pytest.approx([7500])


@pytest.mark.parametrize("version", [1, 2])
def test_an_older_book_keeps_one_piece_for_each_stack_with_a_warning(book, version):
    design = book("stamping,plate,,,60 pcs/h,1000 EUR,", version=version)
    stackcost.new("upgraded.xlsx", design)
    for result in map(stackcost.cost, (design, "upgraded.xlsx")):
        assert result.steps[0].hours == pytest.approx(1000 / 60)
        assert any('makes 1 for a stack that holds 200 of "plate"' in warning for warning in result.warnings)
    assert hours(design, **{"stamping.per": "part"}) == pytest.approx([200_000 / 60])


def test_the_losses_of_an_assembly_are_made_again(book):
    design = book("stamping,plate,,,60 pcs/h,1000 EUR,", "pressing,cell,,,25 pcs/h,1000 EUR,50 %")
    assert hours(design) == pytest.approx([400_000 / 60, 200_000 / 25])


def test_so_are_those_of_a_component_in_a_flat_bill(book):
    parts = "part,component,per,quantity,price\nplate,cell,cell,2,4 EUR"
    design = book(
        "stamping,plate,,,60 pcs/h,1000 EUR,80 %", "pressing,cell,cell,,25 pcs/h,1000 EUR,50 %", parts=parts
    )
    assert hours(design)[0] == pytest.approx(400_000 / 0.8 / 60)


def test_per_part_takes_a_quantity_and_the_area_of_the_part(book):
    design = book("coating,plate,part,3,12 m2/h,1000 EUR,")
    assert hours(design) == pytest.approx([3 * 200_000 * 0.15 / 12])
    assert hours(design, **{"plate.width": "0.4 m"}) == pytest.approx([3 * 200_000 * 0.2 / 12])


def test_only_the_places_that_are_not_bought_count(book):
    parts = """
        part,parent,quantity,price,sourcing
        left,,3,,
        right,,5,90 EUR,buy
        clamp,left,2,,
        clamp,right,7,,
        bolt,clamp,4,2 EUR,
    """
    design = book("turning,bolt,,,60 pcs/h,1000 EUR,", parts=parts)
    assert hours(design) == pytest.approx([24_000 / 60])
    assert hours(design, **{"right.sourcing": "make"}) == pytest.approx([(24_000 + 140_000) / 60])


def test_a_step_that_states_its_pieces_keeps_them(book):
    result = stackcost.cost(book("stamping,plate,cell,,60 pcs/h,1000 EUR,", "testing,,,,2 pcs/h,1000 EUR,"))
    assert [step.hours for step in result.steps] == pytest.approx([100_000 / 60, 500])
    assert sum("makes 100 for a stack that holds 200" in warning for warning in result.warnings) == 1


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("testing,,part,,2 pcs/h,1000 EUR,", "C2  per part needs the name of a part"),
        ("coating,nut,,,2 m2/h,1000 EUR,", "E2 .* needs the area of a piece"),
    ],
)
def test_a_step_that_cannot_follow_a_part_is_an_error(book, step, message):
    with pytest.raises(stackcost.InputError, match=message):
        stackcost.cost(book(step, parts=PARTS + "    nut,,,4,,,1 EUR,"))
