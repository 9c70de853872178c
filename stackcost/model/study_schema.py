"""The inputs that all studies share."""

from __future__ import annotations

from stackcost.tables.schema import (
    COMMON_PARAMETERS,
    FRACTION,
    HOURS_OF_A_YEAR,
    POSITIVE,
    Field,
    by_name,
    number,
    parameter_table,
    share,
)

MODELS = ("lcoh", "learning", "replacement")
STUDY_TABLE = parameter_table("study")

STUDY_PARAMETERS = COMMON_PARAMETERS | by_name(
    Field("model", "What the study computes", choices=MODELS),
    Field("stack", "A design whose price takes the place of the study's stack", path=True),
)
SYSTEM_COST = number(
    "system_cost",
    "Stack and balance of plant, per kW of electrical input",
    "money/kW",
    "1500 EUR/kW",
    "20 to 50000",
)
STACK_SHARE = share("stack_share", "The stack's share of the system cost", "30 %", "1 to 100", FRACTION)
STACK_LIFE = number(
    "stack_life", "Full-load hours that a stack lasts", "h", "70000 h", "500 to 500000", POSITIVE
)
FULL_LOAD_HOURS = number(
    "full_load_hours", "Full-load hours a year", "h, h/a", "4000 h", "100 to 8760", HOURS_OF_A_YEAR, bare=True
)
HEAT_DEMAND = number("heat_demand", "Heat per kg", "kWh/kg", "10 kWh/kg", "0.1 to 50")
DEGRADATION_RATE = number("degradation_rate", "Rise in cell voltage", "V/h", "7.5 µV/h", "0.05 to 500")
