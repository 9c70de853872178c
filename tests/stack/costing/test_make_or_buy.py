"""Every verdict on make or buy comes from the switch. All figures are synthetic, and worked out by hand."""

import openpyxl
import pytest

import stackcost

STACK = "parameter,value\nformat_version,3\nannual_output,100\nprices,none\ncurrency,EUR"
EXPORT = """
    Level,Part number,Description,Qty,Unit price (EUR)
    1,S-1,Stack,1,{stack}
    2,A-1,Cell,10,{cell}
    3,P-1,Membrane,1,12.40
    3,P-2,Plate,2,7.15
    2,P-3,End plate,2,55
"""


@pytest.fixture
def titanium(write):
    write("b/stack.csv", STACK)
    write("b/prices.csv", "material,price,min_quantity\ntitanium,40 EUR/kg,\ntitanium,30 EUR/kg,60000 kg")
    write(
        "b/parts.csv",
        """
        part,material,quantity,mass,price,sourcing
        plate,titanium,100,5 kg,,
        end plate,titanium,2,100 kg,2500 EUR,buy
    """,
    )
    return "b"


@pytest.fixture
def nested(write):
    write("b/stack.csv", STACK)
    write("b/prices.csv", "material,price\nsteel,10 EUR/kg")
    write(
        "b/parts.csv",
        """
        part,parent,material,quantity,mass,price,sourcing
        cell,,,10,,70 EUR,make
        MEA,cell,steel,1,6 kg,45 EUR,make
        frame,cell,,1,,30 EUR,
    """,
    )
    return "b"


def test_a_switch_takes_in_the_volume_break_that_other_parts_share(titanium, run):
    (choice,) = stackcost.cost(titanium).make_or_buy
    assert (choice.make, choice.buy, choice.switch) == pytest.approx((6000, 5000, -4000))
    assert len(choice) == 6
    assert run("cost", titanium, "--json").data["make_or_buy"][0]["switch"] == pytest.approx(-4000)
    row = [line for line in run("cost", titanium).stdout.splitlines() if line.startswith("end plate")][-1]
    assert row.split()[-3:] == ["buy", "-4,000", "make"]


def test_a_sweep_turns_where_the_switch_does(titanium):
    result = stackcost.sweep(titanium, {"annual_output": "50,100,200"})
    assert [row["end plate.make_saves"] for row in result.rows] == pytest.approx([-3000, 4000, -1000])
    turns = [(turn.value, turn.cheaper) for turn in result.turns]
    assert turns == [(pytest.approx(60_000 / 700, rel=1e-5), "make"), (pytest.approx(120, rel=1e-5), "buy")]


def test_a_switch_has_a_value_for_each_case(titanium):
    (choice,) = stackcost.cost(titanium, overrides={"annual_output": [50, 100, 200]}).make_or_buy
    assert choice.switch == pytest.approx([3000, -4000, 1000])


@pytest.mark.parametrize(
    ("price", "saving"),
    [
        ("70 EUR", "200.0 EUR a stack in direct cost: cell."),
        ("85 EUR", "150.0 EUR a stack in direct cost: MEA."),
    ],
)
def test_a_saving_counts_once_for_an_assembly_and_its_parts(nested, folder, price, saving):
    stackcost.report(nested, overrides={"cell.price": price}, output="r.html")
    assert f"The other way is cheaper for 1 part, by {saving}" in (folder / "r.html").read_text("utf-8")


@pytest.mark.parametrize("backwards", [False, True])
def test_an_assembly_that_goes_from_made_to_bought_is_one_driver(write, backwards):
    parts = "part,parent,quantity,price,sourcing\ncell,,2,150 EUR,{}\n"
    parts += "MEA,cell,1,,\nmembrane,MEA,2,35 EUR,\nframe,cell,1,30 EUR,"
    designs = [write(f"{way}.csv", parts.format(way)) for way in ("make", "buy")]
    drivers = stackcost.compare(*designs[:: -1 if backwards else 1]).drivers
    assert [tuple(each) for each in drivers if each.change] == [
        ("materials: cell", -100 if backwards else 100)
    ]


def test_a_rolled_up_cost_is_no_offer_even_after_a_part_changes(write):
    export = write("export.csv", EXPORT.format(stack=377, cell=26.70))
    stackcost.new("master.xlsx", export)
    for design in (export, "master.xlsx"):
        result = stackcost.cost(design, overrides={"Membrane.price": "20 EUR"})
        assert result.per_stack["total"] == pytest.approx(453)
        assert not result.make_or_buy
    stackcost.new("edited.xlsx", "master.xlsx", overrides={"Membrane.price": "20 EUR"})
    assert not stackcost.cost("edited.xlsx").make_or_buy


def test_a_price_that_is_not_the_sum_or_that_is_set_anew_is_an_offer(write):
    export = write("export.csv", EXPORT.format(stack="", cell=24))
    assert [(each.part, each.switch) for each in stackcost.cost(export).make_or_buy] == [
        ("Cell", pytest.approx(-27))
    ]
    export = write("export.csv", EXPORT.format(stack=377, cell=26.70))
    assert [each.part for each in stackcost.cost(export, overrides={"Cell.price": "24 EUR"}).make_or_buy] == [
        "Cell"
    ]


def test_a_bought_part_is_lost_with_its_assembly(write):
    design = write(
        "b.csv", "part,parent,quantity,yield,price,sourcing\ncell,,3,80 %,,\nmembrane,cell,2,90 %,45 EUR,buy"
    )
    assert stackcost.cost(design).per_stack["materials"] == pytest.approx(6 / 0.8 / 0.9 * 45)


def test_the_scrap_of_a_shared_assembly_is_credited_where_it_arises(write):
    write("b/stack.csv", STACK)
    write("b/prices.csv", "material,price,scrap_price\nsteel,10 EUR/kg,4 EUR/kg")
    write(
        "b/parts.csv",
        """
        part,parent,material,quantity,mass,yield
        left,,,2,,50 %
        right,,,3,,80 %
        clamp,left,,2,,
        clamp,right,,2,,
        bar,clamp,steel,1,5 kg,
    """,
    )
    costs = {each.part: each.cost for each in stackcost.cost("b").assemblies}
    # On the left 20 kg stay of 40 kg bought, and on the right 30 kg of 37.5 kg.
    assert (costs["left"], costs["right"]) == pytest.approx((400 - 20 * 4, 375 - 7.5 * 4))


@pytest.mark.parametrize("price", [30.0, 37.5])
def test_a_rolled_up_cost_may_skip_a_level_and_may_hold_the_yields(write, price):
    write("b/stack.csv", STACK)
    rows = f"cell,,4,,{price} EUR\nMEA,cell,2,,\nmembrane,MEA,3,80 %,5 EUR"
    write("b/parts.csv", f"part,parent,quantity,yield,price\n{rows}")
    assert not stackcost.cost("b").make_or_buy
    write("b/parts.csv", f"part,parent,quantity,yield,price,basis\n{rows.replace('EUR', 'EUR,quoted', 1)}")
    assert [each.switch for each in stackcost.cost("b").make_or_buy] == pytest.approx([4 * price - 150])


def test_the_workbook_keeps_a_rolled_up_cost_to_the_cent(write):
    export = write(
        "export.csv", "part,parent,quantity,price\ncell,,1,12345.67 EUR\nplate,cell,1,12345.67 EUR"
    )
    stackcost.new("master.xlsx", export)
    first_row = [cell.value for cell in openpyxl.load_workbook("master.xlsx")["Parts"][2]]
    assert "12345.67 EUR/pcs" in first_row
