"""The inputs of a design and of a price book."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from stackcost.model.study_schema import DEGRADATION_RATE, HEAT_DEMAND, STACK_LIFE
from stackcost.tables.schema import (
    AMOUNT,
    ANY,
    BASIS,
    COMMON_PARAMETERS,
    CORRELATIONS,
    CURRENCY,
    DISTRIBUTION,
    FRACTION,
    HOURS_OF_A_YEAR,
    MONEY_AND_SOURCE,
    POSITIVE,
    PRICE_YEAR,
    SOURCE,
    UNDER_ALL,
    UNIT,
    UP_TO_ALL,
    YES_NO,
    BookKind,
    Field,
    Table,
    by_name,
    number,
    parameter_table,
    share,
    year,
    yearly_share,
)

CASES = ("low", "mid", "high")
RATIO_METHODS = ("financial", "pv")
METHODS = (*RATIO_METHODS, "empirical", "bottom-up", "none")
AMOUNT_UNITS = ("pcs", "m", "m2", "m3", "kg")

_CURVE = partial(number, limits=POSITIVE, replaces=("cell_voltage",))
POLARISATION = by_name(
    _CURVE(
        "standard_voltage",
        "Open-circuit voltage at 1 bar and the cell's temperature",
        "V",
        "1.2 V",
        "0.7 to 2",
    ),
    _CURVE(
        "area_resistance",
        "Resistance of membrane, electrodes and contacts",
        "ohm cm2",
        "0.15 ohm cm2",
        "0.005 to 10",
    ),
    _CURVE("exchange_current_density", "Exchange current density", "A/cm2", "1e-6 A/cm2", "1e-15 to 5"),
    _CURVE(
        "limiting_current_density",
        "Current density that mass transport allows",
        "A/cm2",
        "6 A/cm2",
        "0.1 to 200",
    ),
    _CURVE("anode_transfer", "Charge transfer coefficient of the activation loss", "1", "0.5", "0.01 to 5"),
    _CURVE(
        "cathode_transfer", "Charge transfer coefficient of the concentration loss", "1", "0.5", "0.01 to 5"
    ),
)

# The parameters that only one method uses. prices/reference/methods.csv holds their presets.
METHOD_PARAMETERS = {
    **{
        method: by_name(
            number(f"{method}_labour", "Labour cost per unit of material cost", "1", "0.5", "0.01 to 10"),
            number(
                f"{method}_manufacturing",
                "Manufacturing cost per unit of material cost",
                "1",
                "0.25",
                "0.01 to 10",
            ),
        )
        for method in RATIO_METHODS
    },
    "empirical": by_name(
        number(
            "empirical_output",
            "Yearly output of the reference factory",
            "kW, kW/a",
            "1 GW",
            "1 to 100000 MW",
            POSITIVE,
        ),
        number(
            "empirical_staff", "Production staff of the reference factory", "1, pcs", "120", "1 to 100000"
        ),
        number(
            "empirical_hours",
            "Working hours a year of the reference factory",
            "h, h/a",
            "1600 h",
            "100 to 8760",
            HOURS_OF_A_YEAR,
            bare=True,
        ),
        number(
            "empirical_wage",
            "Cost of an hour's labour in the reference factory",
            "money/h",
            "100 EUR/h",
            "1 to 1000",
            index="hicp",
        ),
        number(
            "empirical_equipment",
            "Value of the reference factory's equipment",
            "money",
            "100 MEUR",
            "100000 to 20000000000 EUR",
        ),
        number(
            "empirical_machine_rate",
            "Cost of a machine hour over the machine's value",
            "1/h",
            "0.01 %/h",
            "0.0002 to 0.5",
        ),
    ),
    "bottom-up": by_name(
        number(
            "factory_hours",
            "Hours a year that a line can run",
            "h, h/a",
            "4000 h",
            "100 to 8760",
            HOURS_OF_A_YEAR,
            bare=True,
        ),
        yearly_share("discount_rate", "The factory's real discount rate", "10 %", "0.5 to 50"),
        number("tool_life", "Life of the machines", "a", "15 a", "1 to 60", POSITIVE, bare=True),
        number("building_life", "Life of the building", "a", "30 a", "3 to 150", POSITIVE, bare=True),
        number("building_cost", "Cost of factory floor", "money/m2", "900 EUR/m2", "20 to 30000"),
        number("wage", "Cost of an hour's labour", "money/h", "25 EUR/h", "0.5 to 500", index="hicp"),
        yearly_share("maintenance", "Yearly maintenance as a share of installed capital", "4 %", "0.2 to 40"),
        number(
            "electricity_price",
            "The factory's electricity",
            "money/kWh",
            "0.1 EUR/kWh",
            "0.5 to 1500 EUR/MWh",
            index="hicp",
        ),
    ),
    "none": {},
}

# What a design may say of its use. In a study it wins over the study's own row.
IN_OPERATION = by_name(
    *(
        replace(field, about=f"{field.about}, for a study")
        for field in (STACK_LIFE, DEGRADATION_RATE, HEAT_DEMAND)
    )
)

ASSUMED_UNCERTAINTY = share(
    "assumed_uncertainty",
    "How far the assumed and calibrated parts and steps with no range of their own may be off, all together",
    "30 %",
    "1 to 100",
    descriptive=True,
    spread=True,
)
_UNCERTAINTY = (
    share(
        "uncertainty",
        "Its cost lies within this share above and below the estimate; an assembly's with all its parts",
        "20 %",
        "0.6 to 100",
        descriptive=True,
        spread=True,
        since=2,
    ),
    share(
        "uncertainty_below",
        "How far below the estimate it may lie, if not as far as uncertainty says",
        "60 %",
        "0.6 to 100",
        descriptive=True,
        spread=True,
        since=2,
    ),
)
SPREAD_FIELDS = frozenset(field.name for field in (ASSUMED_UNCERTAINTY, *_UNCERTAINTY))

STACK_PARAMETERS = by_name(
    Field("technology", "AE, PEM, SOEC or another name. It chooses the plant and the outside figures"),
    number("cells", "Number of cells", "1, pcs", "150", "1 to 20000", POSITIVE, whole=True),
    number("active_area", "Active area of one cell", "m2", "0.1 m2", "0.0001 to 20", POSITIVE),
    number("current_density", "Current density at rated load", "A/cm2", "2 A/cm2", "0.01 to 30", POSITIVE),
    number(
        "cell_voltage", "Cell voltage at rated load, when new", "V", "2 V", "0.7 to 5", POSITIVE, bare=True
    ),
    number(
        "power",
        "Electrical input; cells × area × current density × voltage unless stated",
        "kW",
        "1 MW",
        "0.01 to 200000 kW",
        POSITIVE,
    ),
    number("temperature", "Operating temperature", "K", "80 °C", "0 to 1200", POSITIVE, descriptive=True),
    number("pressure", "Operating pressure", "bar", "30 bar", "0.3 to 1000", POSITIVE, descriptive=True),
    Field("prices", "Price book for materials that the design does not price", default="2021", path=True),
    Field("case", "Which of each price's low, mid and high to use", default="mid", choices=CASES),
    Field("method", "How labour and manufacturing are found", default="none", choices=METHODS),
    share("overhead", "Overhead as a share of direct cost", "25 %", "1 to 500", AMOUNT, default="0 %"),
    share("margin", "Margin as a share of total cost", "10 %", "0.6 to 300", AMOUNT, default="0 %"),
    number(
        "annual_output",
        "Yearly output, as power or stacks",
        "kW, kW/a, 1, pcs, pcs/a, 1/a",
        "1 GW",
        "10 to 1000000000 kW",
        POSITIVE,
    ),
    replace(year("design_year", "Year that the design's cost stands for"), descriptive=True),
    share(
        "allowance",
        "Unlisted hardware as a share of direct cost",
        "10 %",
        "0.6 to 70",
        UNDER_ALL,
        default="0 %",
    ),
    Field(
        "pass_through",
        "Whether a change in prices is added at cost, with no labour or overhead on it",
        default="no",
        choices=YES_NO,
    ),
    ASSUMED_UNCERTAINTY,
    *IN_OPERATION.values(),
    Field("caveat", "A warning that every result of the design repeats"),
)

DESIGN_PARAMETERS = COMMON_PARAMETERS | STACK_PARAMETERS | POLARISATION
for _fields in METHOD_PARAMETERS.values():
    DESIGN_PARAMETERS |= _fields

_PRICE_UNITS = tuple(f"money/{unit}" for unit in AMOUNT_UNITS)
_QUOTATION_UNITS = (*_PRICE_UNITS, "money/kW")
_PER = Field(
    "per",
    "What the quantity is counted per; stack unless stated",
    choices=("cell", "cell+1", "cell-1", "stack", "kW", "MW"),
)
_AREA = number(
    "area",
    "Area of one piece",
    "m2",
    "0.14 m2",
    "0.000001 to 100",
    aliases=("fläche",),
    replaces=("area_factor",),
)
_AREA_FACTOR = number(
    "area_factor", "Area of one piece over the active area", "1", "1.1", "0.001 to 20", replaces=("area",)
)


def _price_range(units: tuple[str, ...]) -> tuple[Field, ...]:
    return (
        Field("low", "Price in the low case", units, "11 EUR/g", helper=True),
        Field("high", "Price in the high case", units, "155 EUR/g", helper=True),
        DISTRIBUTION,
        Field(
            "reference_price",
            "The price that pass_through counts a change from, if not the row's own",
            units,
            "42 EUR/g",
            helper=True,
        ),
    )


_PLAUSIBLE_PRICE = "0.0001 to 3000000 money/kg; 0.001 to 200000 money/m2"
_YIELD = share("yield", "Share of the pieces started that end up good", "90 %", "5 to 100", UP_TO_ALL)
_DIMENSION = partial(number, units="m", since=2)
_OF_THE_MATERIAL = partial(Field, units=_PRICE_UNITS, unit_from=("unit", "currency"), since=2)

_LINE_TOTAL = "Line total: checked against quantity × price, and used where there is no price"
_ON_REQUEST = partial(Field, helper=True, on_request=True)
# What exports add to our own columns. Reading works them into the parent, the yield and the price.
_OF_EXPORTS = (
    share("scrap", "Extra share bought for scrap, in place of a yield", "5 %", helper=True),
    Field("total", _LINE_TOTAL, ("money",), "25 EUR", ANY, unit_from=("currency",), helper=True),
    Field("level", "Place in a multi-level bill: 1, 1.1, 1.2, or depths 1, 2, 2", helper=True),
    Field("position", "Item number; read as a level if it runs 1, 1.1, 1.2", helper=True),
    _ON_REQUEST("multiplier", "A second count, which multiplies the quantity", ("", "pcs"), "6"),
    _ON_REQUEST(
        "pack_size", "The amount that the price is for", ("", "pcs", "m", "m2", "m3", "kg"), "100", POSITIVE
    ),
    _ON_REQUEST("discount", "Share that is taken off the price", ("",), "5 %", FRACTION, share=True),
    _ON_REQUEST("surcharge", "Share that is added to the price", ("",), "5 %", AMOUNT, share=True),
    _ON_REQUEST("exclude", "Yes, or any mark, leaves the row out"),
    _ON_REQUEST("include", "No leaves the row out; so does an empty cell, if no row says no"),
    _ON_REQUEST(
        "total_quantity",
        "The quantity in the whole product, already multiplied down the tree",
        ("", "pcs"),
        "20",
    ),
)

PARTS = Table(
    "parts",
    "The bill of materials",
    by_name(
        Field("part", "Name of the part"),
        Field("part_number", "Your number for the part", since=2),
        Field("parent", "The assembly that it belongs to, by name or part number", since=2),
        Field("component", "Group that the part is reported and processed in; its assembly unless stated"),
        Field("material", "Name in the price book"),
        replace(_PER, about="What the quantity is counted per; its assembly, or the stack, unless stated"),
        Field(
            "quantity",
            "A count, 1 unless stated, or an amount such as 37.8 kg",
            ("", *AMOUNT_UNITS),
            "2",
            unit_from=("unit",),
        ),
        replace(UNIT, about="Unit of the quantity; a price that is bare money is per this unit"),
        _AREA,
        _AREA_FACTOR,
        _DIMENSION(
            "diameter",
            "Diameter of a disc or ring or, with a length, of a rod or tube",
            example="800 mm",
            plausible="0.01 to 10000",
        ),
        _DIMENSION(
            "inner_diameter", "Inner diameter of a ring or tube", example="700 mm", plausible="0.01 to 10000"
        ),
        _DIMENSION(
            "length",
            "Length of a rectangle, rod or tube, or of a part that is priced by length",
            example="900 mm",
            plausible="0.5 to 1000000",
        ),
        _DIMENSION("width", "Width of a rectangle", example="600 mm", plausible="0.1 to 10000"),
        number(
            "thickness", "Thickness of one piece", "m", "180 µm", "0.0000001 to 450 mm", replaces=("loading",)
        ),
        share("porosity", "Share of its volume that is empty", "30 %", "1 to 99", UNDER_ALL),
        number(
            "loading",
            "Mass per area",
            "kg/m2",
            "2 mg/cm2",
            "0.0005 to 400",
            replaces=("thickness", "porosity"),
        ),
        number("mass", "Mass of one piece", "kg", "12 kg", "0.0000001 to 50000", since=2),
        share(
            "utilisation",
            "Share of the stock that ends in the blank: 78.5 % for a disc from a square",
            "78.5 %",
            "2 to 100",
            UP_TO_ALL,
            aliases=("utilization",),
            since=2,
        ),
        _YIELD,
        Field(
            "sourcing",
            "make ignores the row's own price; buy takes it in place of its material, parts and steps",
            choices=("make", "buy"),
            since=2,
        ),
        Field(
            "price",
            "A quotation. It wins over the material's price and carries no fee",
            _QUOTATION_UNITS,
            "12 EUR/kg",
            unit_from=("price_unit", "currency"),
            plausible=_PLAUSIBLE_PRICE,
        ),
        Field(
            "price_unit", "Unit of the price, such as EUR/kg, or the number of units it is for", helper=True
        ),
        CURRENCY,
        PRICE_YEAR,
        *_price_range(_QUOTATION_UNITS),
        *_UNCERTAINTY,
        *_OF_EXPORTS,
        BASIS,
        SOURCE,
    ),
    required=("part",),
    merges=True,
    within="parent",
    item_column="material",
)

# What a material's rows may say of its scrap and its recovery. An empty volume break has the first's.
RECYCLING = ("scrap_price", "recovery", "refining_cost")
PRICES = Table(
    "prices",
    "Material prices. Several rows of one material, each with min_quantity, are volume breaks",
    by_name(
        Field("material", "Name of the material", aliases=("werkstoff", "name")),
        Field(
            "price",
            "Mid price",
            _PRICE_UNITS,
            "16 EUR/kg",
            aliases=("preis", "mid"),
            plausible=_PLAUSIBLE_PRICE,
            unit_from=("unit", "currency"),
        ),
        *_price_range(_PRICE_UNITS),
        replace(UNIT, about="Unit of price, low and high, such as EUR/kg"),
        share("fee", "Processing fee on top of the price", "15 %", "0.6 to 1000", AMOUNT),
        number(
            "density",
            "Density of the solid",
            "kg/m3",
            "8.9 g/cm3",
            "0.02 to 23",
            POSITIVE,
            aliases=("dichte",),
        ),
        Field(
            "min_quantity",
            "Yearly purchases from which this row holds; in the price's own unit unless stated",
            ("", *AMOUNT_UNITS, *(f"{unit}/a" for unit in AMOUNT_UNITS)),
            "1000 m2",
        ),
        _OF_THE_MATERIAL(
            "scrap_price", "What offcuts and rejects sell for, in the unit of the price", example="6 EUR/kg"
        ),
        _OF_THE_MATERIAL(
            "reference_scrap_price",
            "The scrap price that pass_through counts a change from, if not the row's own",
            example="5 EUR/kg",
            helper=True,
        ),
        share(
            "recovery", "Share of the material in a spent stack that is won back", "90 %", "2 to 100", since=2
        ),
        _OF_THE_MATERIAL(
            "refining_cost", "Charge for what is won back, in the unit of the price", example="2 EUR/kg"
        ),
        *MONEY_AND_SOURCE,
    ),
    required=("material",),
    merges=True,
    lists_prices=True,
    item_column="material",
)

PROCESS = Table(
    "process",
    "The factory's steps, in order within each component, for the bottom-up method",
    by_name(
        Field("step", "Name of the step"),
        Field("component", "Component, part or assembly that it makes; empty for final assembly and testing"),
        replace(
            _PER,
            about="What the quantity is counted per; with neither, each piece of a part that it names",
            choices=(*_PER.choices, "part"),
        ),
        number("quantity", "Pieces that it makes; 1 unless stated", "1, pcs", "2"),
        _AREA,
        _AREA_FACTOR,
        number(
            "width", "Width of the web, for a rate in length per time", "m", "1 m", "0.005 to 10", POSITIVE
        ),
        number(
            "rate",
            "Pieces, length or area per time, or the time for a piece",
            "pcs/h, 1/h, m/h, m2/h, h, h/pcs",
            "2 pcs/min",
            limits=POSITIVE,
            unit_from=("unit",),
        ),
        replace(UNIT, about="Unit of the rate"),
        number(
            "capital",
            "Price of one line",
            "money",
            "1 MEUR",
            "100 to 2000000000 EUR",
            unit_from=("currency",),
        ),
        share("installation", "Installation as a share of capital", "10 %", "0.6 to 300", AMOUNT),
        number("floor_area", "Floor that one line takes", "m2", "100 m2", "0.5 to 100000"),
        number("workers", "Workers at a running line", "1, pcs", "2", "0.01 to 500"),
        number("power", "Electricity of a running line", "kW", "50 kW", "0.01 to 20000"),
        replace(_YIELD, about="Share of its pieces that are good", example="95 %"),
        replace(_UNCERTAINTY[0], about="Its cost lies within this share above and below the estimate"),
        _UNCERTAINTY[1],
        *MONEY_AND_SOURCE,
    ),
    required=("step", "rate", "capital"),
    merges=True,
)

_STACK = parameter_table("stack")
DESIGN = BookKind("design", "bom", _STACK, (PARTS, PRICES, PROCESS, CORRELATIONS), lone=(PARTS, _STACK))
PRICE_BOOK = BookKind("price book", "prices", _STACK, (PRICES,), lone=(PRICES,))
