"""Units as people type them."""

import math
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stackcost
from stackcost import InputError
from stackcost.units.unit import parse_unit

SIZES = [
    *((word, 1, "pcs") for word in ("pc", "ea", "EA", "each", "Stk", "St.", "Stück", "unit", "set")),
    *((word, 1000, "kg") for word in ("t", "tonne", "mt", "MT", "metric ton")),
    *((word, 31.1034768, "g") for word in ("ozt", "toz", "troy oz", "oz t")),
    *((word, 8760, "h") for word in ("a", "yr")),
    *((word, 0.0254, "mm") for word in ("mil", "thou")),
    *((word, 0.001, "mm") for word in ("micron", "um", "\u00b5m", "\u03bcm")),
    *((word, 0.09290304, "m2") for word in ("ft2", "sq ft", "ft^2")),
    *((word, 0.08988, "kg") for word in ("Nm³", "Nm3", "NM3")),
    ("kt", 1e6, "kg"),
    ("short ton", 907.18474, "kg"),
    ("avoirdupois oz", 28.349523125, "g"),
    ("h/a", 1 / 8760, ""),
    ("% p.a.", 0.01 / 8760, "1/h"),
    ("%/1000 h", 1e-5, "1/h"),
    ("in", 25.4, "mm"),
    ("ft", 0.3048, "m"),
    ("lb", 0.45359237, "kg"),
    ("gal", 3.785411784, "L"),
    ("cm2", 1e-4, "m²"),
    ("sqm", 1, "m²"),
    ("gsm", 0.001, "kg/m2"),
    ("KG", 1000, "g"),
    ("ｋｇ", 1000, "g"),
    ("KW", 1000, "W"),
    ("kwh", 3.6, "MJ"),
    ("MM", 0.001, "m"),
    ("mW", 1e-6, "kW"),
    ("MW", 1000, "kW"),
    ("mg Pt/cm²", 10, "g/m2"),
    ("mgIr/cm2", 10, "g/m2"),
    ("kWh/kg H2", 1, "kWh/kg"),
    ("EUR/kgH₂", 1, "EUR/kg"),
    ("kWel", 1, "kW"),
    ("kWh/Nm3", 1 / 0.08988, "kWh/kg"),
    ("EUR/100 pcs", 0.01, "EUR/pcs"),
    ("k€", 1000, "EUR"),
    ("K€", 1000, "EUR"),
    ("M€", 1e6, "EUR"),
    ("Mio. €", 1e6, "EUR"),
    ("ct/kWh", 10, "EUR/MWh"),
]


@pytest.mark.parametrize(("typed", "size", "plain"), SIZES)
def test_the_size_of_a_typed_unit(typed, size, plain):
    unit, other = parse_unit(typed), parse_unit(plain)
    assert unit.dimension == other.dimension
    assert unit.convert(1.0, other) == pytest.approx(size, rel=1e-12)
    assert parse_unit(unit.label).factor == pytest.approx(unit.factor, rel=1e-12)


@pytest.mark.parametrize(
    ("number", "typed", "expected", "plain"),
    [(80, "°C", 353.15, "K"), (212, "°F", 373.15, "K"), (30, "barg", 31.01325, "bar")],
)
def test_scales_that_do_not_start_at_zero(number, typed, expected, plain):
    assert parse_unit(typed).convert(number, parse_unit(plain)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("typed", "currency", "year"),
    [
        ("€/kg", "EUR", None),
        ("$/g", "USD", None),
        ("US$/kg", "USD", None),
        ("EUR_2020", "EUR", 2020),
        ("€2023/kW", "EUR", 2023),
        ("kGBP 2019/t", "GBP", 2019),
    ],
)
def test_money_keeps_its_currency_and_year(typed, currency, year):
    assert parse_unit(typed).money == (currency, year)


@pytest.mark.parametrize(
    ("typed", "remedy"),
    [
        ("ton", "short ton"),
        ("EUR/oz", "avoirdupois oz"),
        ("mw", '"MW" or "mW"'),
        ("kr", "DKK"),
        ("kilogramm", 'did you mean "kilogram"'),
        ("EUR/", "nothing after its slash"),
        ("EUR/USD", "not one unit"),
        ("m**9**9", "not known"),
    ],
)
def test_a_doubtful_unit_is_refused_with_a_remedy(typed, remedy):
    with pytest.raises(InputError, match=remedy):
        parse_unit(typed)


@pytest.mark.parametrize(
    ("quantity", "price", "cost"),
    [
        ("250", "12,50 €/100 Stk", 31.25),
        ("400 mm", "1,500 EUR/m", 600),
        ("1 1/2 in", "€100/m", 3.81),
        ("1 500 kg", "2 k€/t", 3000),
        ("2 troy oz", "10 EUR/g", 622.069536),
        ("3 sq ft", "100 EUR/sqm", 27.870912),
        ("60 KG", "3 EUR", 180),
    ],
)
def test_a_quantity_and_a_price_in_different_units(write, quantity, price, cost):
    file = write("bill.csv", f'part,quantity,price\nfoil,"{quantity}","{price}"')
    assert stackcost.cost(file).per_stack["total"] == pytest.approx(cost)


def test_a_share_is_a_fraction_or_has_a_per_cent_sign(workbook):
    def as_percentage(book):
        book["b"]["C4"].number_format = "0%"

    rows = [["part", "price", "yield"], ["a", 3, "30 %"], ["b", 3, 0.3], ["c", 3, 0.3]]
    result = stackcost.cost(workbook("b.xlsx", {"b": rows}, as_percentage))
    assert [part.cost for part in result.parts] == pytest.approx([10, 10, 10])
    with pytest.raises(InputError, match=r'C5 .*did you mean "30 %"'):
        stackcost.cost(workbook("b.xlsx", {"b": [*rows, ["d", 3, 30]]}))


WORDS = [
    "kg",
    "m",
    "EUR",
    "€",
    "k",
    "M",
    "/",
    " ",
    "2",
    "3",
    "^",
    "-",
    "1",
    "100",
    "2020",
    "per",
    "%",
    "°C",
    ".",
]


@settings(max_examples=300)
@given(st.text() | st.lists(st.sampled_from(WORDS), max_size=8).map("".join))
def test_any_text_is_a_unit_or_an_input_error(text):
    try:
        factor = parse_unit(text).factor
    except InputError:
        factor = 1.0
    assert 0 < factor < math.inf


@pytest.mark.parametrize("unit", ["EUR/kW_H2", "EUR/kW_out", "EUR/kW_LHV", "USD/MW HHV", "MW H2"])
def test_a_kw_of_hydrogen_is_refused_with_the_way_to_convert_it(unit):
    with pytest.raises(InputError, match="by the efficiency"):
        parse_unit(unit)


def test_threads_that_ask_at_once_get_one_registry():
    code = (
        "from concurrent.futures import ThreadPoolExecutor as Pool; from stackcost.units.unit import "
        "parse_unit; "
        "import sys; sys.setswitchinterval(1e-5); "
        "list(Pool(8).map(parse_unit, 'kg/h kW/a m2/s g/cm3 mm/h kWh/kg A/m2 V/h'.split()))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).stderr == b""
