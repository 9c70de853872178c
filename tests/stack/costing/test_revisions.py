"""Two revisions of a bill. Every bill is synthetic, with figures worked out by hand."""

import pytest

import stackcost

HEADER = "part,part_number,parent,material,quantity,mass,price,sourcing"
FIRST = (
    f"{HEADER}|cell,A-1,,,10,,,|plate,P-1,cell,alloy,2,3 kg,,|seal,,cell,,4,,2 EUR,|clip,P-3,cell,,5,,3 EUR,"
    "|frame,,,,2,,,|seal,,frame,,6,,7 EUR,|foot,P-4,frame,,3,,11 EUR,|pump,P-5,,alloy,2,5 kg,40 EUR,make"
)
SECOND = (
    f"{HEADER}|frame,,,,2,,,|seal,,frame,,6,,8 EUR,|foot,P-9,frame,,3,,12 EUR,|unit,A-1,,,10,,,"
    "|sheet,P-1,unit,alloy,2,2.5 kg,,|seal,,unit,,3,,2 EUR,|clip,P-3,unit,,5,,3 EUR,"
    "|pump,P-5,,alloy,2,5 kg,45 EUR,buy|bar,,,alloy,4,2 kg,,"
)


@pytest.fixture
def revisions(design_of):
    return [
        design_of(bill, name, prices=f"material,price|alloy,{price} EUR/kg")
        for bill, name, price in ((FIRST, "a", 6), (SECOND, "b", 9))
    ]


def test_each_change_is_split_into_amount_and_price(revisions):
    result = stackcost.compare(*revisions)
    assert [(each.parent, *each[:5]) for each in result.changes] == [
        ("frame", "seal", "changed", 0, 12, 12),
        ("frame", "foot", "added", 72, 0, 72),
        ("unit", "sheet", "changed", -10 * 6, 50 * 3, 90),
        ("unit", "seal", "changed", -20, 0, -20),
        (None, "pump", "changed", 80 - 60, 10, 30),
        (None, "bar", "added", 8 * 6, 8 * 3, 72),
        ("frame", "foot", "removed", -66, 0, -66),
    ]
    first, last = (design.per_stack["materials"] for design in result.designs)
    assert last - first == 190


def test_bills_with_no_power_are_compared_per_stack(revisions, run):
    output = run("compare", *revisions, "-o", "changes.xlsx").stdout
    assert "Total cost in EUR per stack: a 800.0; b 990.0." in output
    with pytest.raises(stackcost.InputError, match="this one has no power"):
        stackcost.compare("pem-baseline", revisions[0])


@pytest.mark.parametrize("pair", [("pem-baseline", "pem-advanced"), ("ae-baseline", "nrel-pem-1mw")])
def test_the_changes_sum_to_that_of_the_materials(pair):
    data = stackcost.compare(*pair).to_dict()
    first, last = (design["per_stack"]["materials"] for design in data["designs"])
    assert sum(each["change"] for each in data["changes"]) == pytest.approx(last - first, rel=1e-12)


def test_a_design_has_no_change_from_its_own_workbook(folder):
    stackcost.new("same.xlsx", "ae-baseline")
    assert stackcost.compare("ae-baseline", "same.xlsx").changes == ()


def test_a_new_scrap_price_is_a_change_by_price(design_of):
    """The scrap rises from 2 kg to 12, and its price from 1 EUR/kg to 3."""
    pair = [
        design_of(
            f"part,material,mass,utilisation|bar,alloy,8 kg,{share}",
            name,
            prices=f"material,price,scrap_price|alloy,5 EUR/kg,{scrap}",
        )
        for share, name, scrap in (("80 %", "a", 1), ("40 %", "b", 3))
    ]
    assert stackcost.compare(*pair).changes[0][2:4] == pytest.approx((10 * (5 - 1), -12 * 2))
