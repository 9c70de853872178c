"""The shape of a piece: a disc or ring, a rectangle, a rod or tube, or a length."""

from __future__ import annotations

import math

import numpy as np

from stackcost.model.formulas import spelled
from stackcost.tables.values import Row
from stackcost.units.numbers import Number

DIMENSIONS = ("diameter", "inner_diameter", "length", "width")
# Where a piece's size comes from. With none of these, the row gives it no size.
STATED, CELL, DISC, RECTANGLE, ROD, LENGTH = "stated area", "cell", "disc", "rectangle", "rod", "length"
UNCLEAR = "unclear"


@spelled("(PI()/4*({0}^2-{1}^2))")
def ring_area(diameter: Number, inner_diameter: Number) -> Number:
    """Area in m² of a ring, or of the section of a tube, from its diameters in m. A disc has no inner one."""
    area: Number = math.pi / 4 * (diameter**2 - inner_diameter**2)
    return area


def rectangle_area(length: Number, width: Number) -> Number:
    """Area in m², from sides in m."""
    return length * width


def shape_of(row: Row, stated_in: str, of_cell: bool) -> str:
    """A stated area wins over the dimensions. With neither, a row that is counted per cell is as large."""
    names = row.values.keys()
    if stated_in == "m²" or "area" in names or "area_factor" in names:
        return STATED
    if names.isdisjoint(DIMENSIONS):
        return CELL if of_cell else ""
    return own_shape(row, stated_in)


def own_shape(row: Row, stated_in: str) -> str:
    """The shape of a row's dimensions. A quantity that is a length serves as one."""
    if shape_fault(row, stated_in):
        return UNCLEAR
    if "diameter" in row:
        return ROD if "length" in row or stated_in == "m" else DISC
    return RECTANGLE if "width" in row else LENGTH


def shape_fault(row: Row, stated_in: str) -> tuple[str, str] | None:
    """The column that keeps the dimensions from being a shape, and the remedy."""
    has_length = "length" in row or stated_in == "m"
    if "inner_diameter" in row and "diameter" not in row:
        return "inner_diameter", "inner_diameter needs a diameter; give the outer one too"
    if "diameter" in row and "width" in row:
        return "width", "a piece has a diameter or a width, not both; keep one"
    if "width" in row and not has_length:
        return "width", "a width needs a length; give both sides of the rectangle"
    layer = next((name for name in ("thickness", "loading") if name in row), None)
    if "diameter" in row and has_length and layer:
        remedy = "clear length for a disc, give a tube its inner_diameter, or give a coating its area"
        return layer, f"a diameter and a length make a rod, which has no {layer}; {remedy}"
    return None


def differ(first: Number | None, second: Number | None) -> bool:
    """Whether two ways to one size are over 2 % apart."""
    if first is None or second is None:
        return False
    return bool(np.any(np.abs(first - second) > 0.02 * np.maximum(first, second)))
