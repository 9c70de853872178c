"""The bottom-up method and the bridge between designs."""

import itertools

import pytest

import stackcost

STACK = """
parameter,value
currency,EUR
cells,100
active_area,1 m2
power,1 MW
method,bottom-up
annual_output,72
factory_hours,100 h
discount_rate,0 %
tool_life,10 a
building_life,20 a
building_cost,1000 EUR/m2
wage,30 EUR/h
maintenance,5 %
electricity_price,0.2 EUR/kWh
"""
PROCESS = """
step,component,per,width,rate,capital,installation,floor_area,workers,power,yield
coating,film,cell,2 m,0.5 m/min,100 kEUR,20 %,50 m2,2,10 kW,90 %
cutting,film,cell,,100 m2/h,50 kEUR,,0 m2,1,0 kW,80 %
testing,,stack,,30 min,0 EUR,,0 m2,1,0 kW,
"""


@pytest.fixture
def plant(write):
    write("plant/stack.csv", STACK)
    write("plant/process.csv", PROCESS)
    write("plant/parts.csv", "part,per,yield,price\nfilm,cell,50 %,1 EUR\nbolt,cell,50 %,1 EUR\n")
    return "plant"


def test_a_factory_worked_out_by_hand(plant):
    # 7,200 good m² need 9,000 cut in 90 h, and 10,000 coated at 60 m²/h in 166.7 h on two lines.
    result = stackcost.cost(plant)
    coating, cutting, testing = result.steps
    assert (coating.hours, coating.lines, coating.use) == pytest.approx((500 / 3, 2, 5 / 6))
    assert (cutting.hours, cutting.lines, testing.hours) == pytest.approx((90, 1, 36))
    yearly = [
        72 * cost
        for cost in (coating.capital, coating.building, coating.maintenance, coating.energy, coating.labour)
    ]
    assert yearly == pytest.approx([24000, 5000, 12000, 1000 / 3, 10000])
    assert 72 * result.per_stack["labour"] == pytest.approx(10000 + 2700 + 1080)
    assert 72 * result.per_stack["manufacturing"] == pytest.approx(41000 + 1000 / 3 + 5000 + 2500)
    assert 72 * result.components[0].labour == pytest.approx(12700)


def test_scrap_compounds_and_is_not_counted_again_in_the_parts_yield(plant):
    assert [part.cost for part in stackcost.cost(plant).parts] == pytest.approx([100 / 0.72, 200])
    assert [part.cost for part in stackcost.cost(plant, method="none").parts] == pytest.approx([200, 200])


def test_lines_are_whole_and_capital_is_an_annuity(plant):
    steps = stackcost.cost(plant, overrides={"annual_output": [80, 81], "discount_rate": "10 %"}).steps
    assert list(steps[1].lines) == [1, 2]
    assert 80 * steps[1].capital[0] == pytest.approx(50000 * 0.162745, rel=1e-5)


def test_a_design_with_no_process_or_a_misspelt_component_is_an_error(plant, run):
    assert "needs a process table" in run("cost", "ae-advanced", "--method", "bottom-up", code=2).stderr
    assert 'did you mean "film"' in run("cost", plant, "--set", "cutting.component=flim", code=2).stderr


def test_the_alkaline_process_says_that_it_is_assumed():
    assert "10 of the 10 process steps" in stackcost.cost("ae-baseline", method="bottom-up").warnings[0]


def test_the_nrel_design_has_nothing_calibrated():
    assert stackcost.cost("nrel-pem-1mw").basis_shares["calibrated"] == 0
    assert "calibrated" not in {setting.basis for setting in stackcost.catalogue("nrel-pem-1mw").parameters}


@pytest.mark.parametrize(
    "pair", list(itertools.permutations(["ae-advanced", "pem-baseline", "nrel-pem-1mw"], 2))
)
def test_the_bridge_sums_to_the_difference(pair):
    result = stackcost.compare(*pair)
    first, last = (design.per_kw["total"] for design in result.designs)
    assert sum(driver.change for driver in result.drivers) == pytest.approx(last - first, rel=1e-12)
    assert result.designs[0].currency == result.designs[1].currency


def test_the_bridge_gives_each_change_to_its_driver(write):
    write(
        "b.csv",
        "parameter,value\nbased_on,pem-baseline\ncurrent_density,4 A/cm2\nanode catalyst.loading,1 "
        "mg/cm2\niridium.price,51.9 EUR/g\n",
    )
    result = stackcost.compare("pem-baseline", "b.csv")
    drivers = {name: change for name, change in result.drivers if abs(change) > 1e-9}
    iridium = 150 * 1.3 / 0.9 / 1200  # g/kW paid for, at 1 mg/cm² and 1,200 kW
    assert list(drivers) == [
        "power density",
        "materials: catalyst",
        "prices",
        "labour and manufacturing",
        "overhead",
    ]
    assert list(drivers.values())[:3] == pytest.approx(
        [-result.designs[0].per_kw["materials"] / 2, -41.9 * iridium, 10 * iridium]
    )
