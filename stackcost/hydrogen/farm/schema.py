"""The inputs that a farm adds to an LCOH study."""

from __future__ import annotations

from dataclasses import replace

from stackcost.hydrogen.schema import LCOH_PARAMETERS, LCOH_STUDY, POWER_SOURCES, REPLACEMENT_PARAMETERS
from stackcost.tables.schema import (
    AMOUNT,
    BASIS,
    POSITIVE,
    SOURCE,
    YES_NO,
    Field,
    Limits,
    Table,
    by_name,
    number,
    share,
)

CELL_VOLTAGE = number(
    "cell_voltage",
    "Cell voltage at full load when new, unless a design gives it",
    "V",
    "1.9 V",
    "1 to 3",
    POSITIVE,
)
OF_THE_FARM = by_name(
    replace(REPLACEMENT_PARAMETERS["profiles"], default=""),
    number(
        "stacks",
        "Equal stacks that are switched separately, and share the capacity",
        "1",
        "4",
        limits=Limits(1, 1000, "from 1 to 1000"),
        default="1",
        whole=True,
    ),
    share("minimum_load", "Lowest load at which one stack runs", "10 %", "1 to 100", default="10 %"),
    Field(
        "dispatch",
        "Run as many stacks as possible, as few, or those that are running",
        default="hold",
        choices=("even", "sequential", "hold"),
    ),
    Field("rotation", "Stacks swap roles, and so wear alike", default="no", choices=YES_NO),
    number("stop_wear", "Rise in cell voltage for each stop", "V", "148 µV", "0.1 to 5000", default="0 µV"),
    number(
        "start_time",
        "Time after a start in which a stack draws power and makes no hydrogen",
        "h",
        "10 min",
        "0.1 to 1500",
        default="0 min",
    ),
    REPLACEMENT_PARAMETERS["part_load_gain"],
    REPLACEMENT_PARAMETERS["surplus_price"],
    CELL_VOLTAGE,
)
FARM_PARAMETERS = LCOH_PARAMETERS | OF_THE_FARM

_SOURCE_COLUMNS = POWER_SOURCES.fields
FARM_SOURCES = Table(
    POWER_SOURCES.name,
    "The farm's generators, whose whole output is paid for. NAME.capacity and NAME.price set or add one",
    by_name(
        _SOURCE_COLUMNS["profile"],
        replace(LCOH_PARAMETERS["capacity"], about="Rated power of the generators", limits=AMOUNT),
    )
    | _SOURCE_COLUMNS
    | by_name(replace(_SOURCE_COLUMNS["price"], limits=AMOUNT)),
    required=("profile",),
    merges=True,
    lists_prices=True,
)

LOAD_CURVE = Table(
    "load_curve",
    "A new stack at each load, from minimum_load to 100 %. It is linear between rows",
    by_name(
        share("load", "Share of the stack's rated power", "50 %", limits=Limits(0, 2, "from 0 to 200 %")),
        replace(LCOH_PARAMETERS["energy_demand"], about="Electricity per kg"),
        replace(CELL_VOLTAGE, about="Cell voltage; with none it is in proportion to energy_demand"),
        BASIS,
        SOURCE,
    ),
    required=("load", "energy_demand"),
)

FARM_STUDY = replace(LCOH_STUDY, tables=(*LCOH_STUDY.tables, FARM_SOURCES, LOAD_CURVE))
