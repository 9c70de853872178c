"""From a design to its plant: the technology, its own life, and its metals. The designs are synthetic."""

import pytest

import stackcost
from stackcost.tables.builtin import DATA

BASE = DATA / "studies" / "reference" / "finance-case.csv"
OUTPUT = 5000 / 55 * (1 - 1.07**-24) / 0.07  # its present kg for each kW


@pytest.fixture
def design(write):
    """500 EUR/kW, with metal that is worth 120 EUR/kW in a spent stack."""

    def write_design(*rows):
        write(
            "d/stack.csv",
            "\n".join(["parameter,value", "power,10 kW", "cell_voltage,1.8 V", "margin,25 %", *rows]),
        )
        write("d/parts.csv", "part,material,quantity\nplate,alloy,200 kg\n")
        write("d/prices.csv", "material,price,recovery,refining_cost\nalloy,20 EUR/kg,40 %,5\n")
        return "d"

    return write_design


@pytest.mark.parametrize(
    ("technology", "plant", "warning"),
    [
        ("Alkaline", "default-ae", ""),
        ("SOEC", "default-soec", ""),
        ("PEM", "default", ""),
        ("AEM", "default", "is AEM, and the study default is a plant for PEM"),
        ("", "default", "states no technology"),
    ],
)
def test_the_technology_picks_the_plant(design, run, technology, plant, warning):
    stack = design(*[f"technology,{technology}"] * bool(technology))
    result = stackcost.lcoh(stack=stack)
    assert (result.study, result.lcoh) == (plant, stackcost.lcoh(plant, stack=stack).lcoh)
    assert [warning in each for each in result.warnings] == [True] * bool(warning)
    assert f"({plant})." in run("lcoh", "--set", f"stack={stack}").stdout
    assert f"in study {plant}," in stackcost.export(stack, "pypsa").text


def test_the_alkaline_plant_by_hand():
    """Its balance of plant is 86 % of 2,075 EUR/kW, and a cell at 1.85 V takes 26.59 kWh/kg for each volt."""
    result, own = stackcost.lcoh(stack="ae-baseline"), 1.85 * 26.59
    price = stackcost.cost("ae-baseline", price_year=2025).per_kw["price"]
    assert result.system_cost_per_kw == pytest.approx(0.86 * 2075 + price * own / (own + 4), rel=1e-5)
    assert result.replacements[0].year == pytest.approx(74500 / 4000)


def test_a_named_study_of_another_technology_is_used_with_a_warning(folder, run):
    result = stackcost.lcoh("roeder-pem", stack="ae-baseline")
    assert "ae-baseline is AE, and the study roeder-pem is a plant for PEM" in result.warnings[0]
    assert "(default-ae)" in run("report", "ae-baseline").stdout


def test_the_designs_own_figures_win_over_the_study_and_an_override_over_both(design):
    stack = design("stack_life,30000 h", "degradation_rate,9 µV/h", "heat_demand,4 kWh/kg")

    def run(stack=stack, **overrides):
        return stackcost.lcoh(BASE, stack=stack, overrides={"heat_price": "30 EUR/MWh", **overrides}).lcoh

    def by_rows(life, loss):
        return run(
            None, stack_cost="500 EUR/kW", stack_life=life, end_of_life_loss=loss, heat_demand="4 kWh/kg"
        )

    assert run() == pytest.approx(by_rows("30000 h", "15 %"))
    assert run(stack_life="20000 h") == pytest.approx(by_rows("20000 h", "10 %"))
    assert run(end_of_life_loss="4 %") == pytest.approx(by_rows("30000 h", "4 %"))
    for name, value, same in (("stack_life", "20000 h", "10 %"), ("end_of_life_loss", "4 %", "4 %")):
        swept = stackcost.sweep(BASE, {name: [value]}, stack=stack, overrides={"heat_price": "30 EUR/MWh"})
        assert swept.rows[0]["lcoh"] == pytest.approx(
            by_rows(value if name == "stack_life" else "30000 h", same)
        )
        assert not [each for each in swept.warnings if "moves no result" in each]


def test_the_studys_range_of_a_life_is_not_sampled_where_the_design_states_its_own(design):
    bars = stackcost.sensitivity("default", stack=design("stack_life,30000 h")).tornado
    assert "stack_life" not in [bar.parameter for bar in bars]


@pytest.mark.parametrize(
    ("overrides", "years"),
    [
        ({}, (8, 16, 24)),
        ({"stack_life": "50000 h"}, (10, 20, 24)),
        ({"stack_life": "50000 h", "residual_value": "yes"}, (10, 20)),
        ({"residual_value": "yes"}, (8, 16, 24)),
    ],
)
@pytest.mark.parametrize("more", [{}, {"inflation": "2 %"}, {"discount_rate": ([7, 7], "%")}])
def test_the_metals_are_credited_for_each_spent_stack(design, overrides, years, more):
    result = stackcost.lcoh(BASE, stack=design(), overrides={"recycling": "yes", **overrides, **more})
    assert result.breakdown["recycling"] == pytest.approx(-120 * sum(1.07**-year for year in years) / OUTPUT)
    assert sum(result.breakdown.values()) == pytest.approx(result.lcoh)


def test_a_plant_with_auxiliaries_holds_less_metal_for_each_kw(design):
    overrides = {"recycling": "yes", "auxiliary_demand": "6 kWh/kg", "energy_demand": ""}
    result = stackcost.lcoh(BASE, stack=design(), overrides=overrides)
    stack = 1.8 * 26.5887  # kWh/kg, by Faraday's law
    credit = 120 * stack / (stack + 6) * sum(1.07**-year for year in (8, 16, 24))
    assert result.breakdown["recycling"] == pytest.approx(-credit / (OUTPUT * 55 / (stack + 6)), rel=1e-4)


def test_recycling_with_nothing_to_recover_gets_a_warning():
    assert (
        "recycling credits nothing"
        in stackcost.lcoh(stack="pem-baseline", overrides={"recycling": "yes"}).warnings[-1]
    )
