"""From a row of the parts table to the amount that its price is for."""

from __future__ import annotations

from operator import mul, truediv

import numpy as np

from stackcost.model.cases import refuse_cases
from stackcost.model.formulas import first_known, if_known, select
from stackcost.model.lines import Line
from stackcost.model.model import Figures, RowNumbers
from stackcost.problems import InputError, Log, quoted
from stackcost.stack.bill import shapes
from stackcost.stack.bill.materials import amount_bought, coating_mass, purchase_cost, solid_volume
from stackcost.stack.bill.tree import BUY
from stackcost.stack.cell.rating import Rating
from stackcost.stack.schema import PARTS
from stackcost.tables.values import Row
from stackcost.units.numbers import Number, significant

_FIELDS = PARTS.fields
# By the unit of the quantity: the units of price that it can lead to.
_LEADS_TO = {"m": ("m", "m²", "m³", "kg"), "m²": ("m²", "m³", "kg"), "m³": ("m³", "kg"), "kg": ("m³", "kg")}
_ANY_UNIT = ("pcs", *_LEADS_TO)
_REMEDIES = {
    "m": "length; give length, or the quantity as one, such as 400 mm",
    "m²": "area; give area, area_factor, a diameter, a length and a width, or the quantity as an area",
    "m³": "volume; give an area or a shape and a thickness, or the quantity as a volume",
    "kg": "mass; give mass, an area or a shape with a loading or a thickness, or the quantity as a mass",
}
# The steps from a row to its piece, as `Piece.lines` holds them.
_STEPS = (
    Line("stated", "quantity in that unit"),
    Line("piece_length", "length of a piece", "m"),
    Line("section", "area of its disc or ring", "m²"),
    Line("piece_area", "area of a piece", "m²"),
    Line("rod", "solid in a rod or tube", "m³"),
    Line("solid", "solid in a piece", "m³"),
    Line("shape_mass", "mass by its size", "kg"),
    Line("stated_mass", "mass by its quantity or stated area", "kg"),
    Line("piece_mass", "mass of a piece", "kg"),
)


class Piece:
    """One piece of a part, in m, m², m³ and kg. A size that the row does not give is None.

    ``stated_in`` is the unit of the row's quantity: pcs, m, m², m³ or kg. A quantity that is an amount is one
    piece. ``shape`` is what `shapes.shape_of` finds, and the density is in kg/m³.
    """

    def __init__(
        self, row: Figures, stated_in: str, shape: str, density: Number | None, rating: Rating
    ) -> None:
        self._row, self._density, self._power = row, density, rating.power
        self.quantity = quantity = first_known(row.get("quantity"), 1.0)
        self.count: Number = select(stated_in, {"pcs": quantity}, 1.0)
        length, area, volume, mass = (select(stated_in, {unit: quantity}) for unit in ("m", "m²", "m³", "kg"))
        self.length = length = first_known(length, row.get("length"))
        inner, porosity = (first_known(row.get(name), 0.0) for name in ("inner_diameter", "porosity"))
        self.section = section = if_known(shapes.ring_area, row.get("diameter"), inner)
        areas = {
            shapes.STATED: lambda: first_known(area, rating.stated_area(row)),
            shapes.CELL: rating.active_area,
            shapes.DISC: section,
            shapes.RECTANGLE: lambda: if_known(shapes.rectangle_area, length, row.get("width")),
        }
        self.area = select(shape, areas)
        layer = if_known(solid_volume, self.area, row.get("thickness"), porosity)
        self.rod = select(shape, {shapes.UNCLEAR: None}, if_known(solid_volume, section, length, porosity))
        self.solid = solid = first_known(volume, layer, self.rod)
        coating = if_known(coating_mass, self.area, row.get("loading"))
        self.by_size = by_size = first_known(coating, if_known(mul, solid, density))
        self._stated = first_known(
            mass, if_known(mul, volume, density), select(shape, {shapes.STATED: by_size})
        )
        self.mass: Number | None = first_known(self._stated, row.get("mass"), by_size)

    @property
    def lines(self) -> dict[Line, Number | None]:
        sizes = (
            self.quantity,
            self.length,
            self.section,
            self.area,
            self.rod,
            self.solid,
            self.by_size,
            self._stated,
            self.mass,
        )
        return dict(zip(_STEPS, sizes, strict=True))

    def size(self, unit: str, per_above: Number = 1.0) -> Number | None:
        """The piece in the unit that a price is for.

        A price per kW is for the stack's power once, however often the `per` of the row, or that of its
        assembly, ``per_above``, repeats it.
        """
        sizes = {
            "pcs": 1.0,
            "m": self.length,
            "m²": self.area,
            "m³": lambda: first_known(self.solid, if_known(truediv, self.mass, self._density)),
            "kg": self.mass,
            "kW": lambda: select(
                self._row.text("per"), {"kW": 1.0, "": if_known(truediv, self._power, per_above)}, self._power
            ),
        }
        size: Number | None = select(unit, sizes)
        return size


def process_yield(row: Figures, step_yield: Number | None) -> Number:
    """The share of a row's pieces that are good. A yield of its steps takes the place of its own."""
    share: Number = first_known(step_yield, row.get("yield"), 1.0)
    return share


class Amounts:
    """What one stack holds and buys of a part, in ``unit``, from the ``size`` of a piece in that unit.

    A finished piece that is bought has no offcuts, and nothing that is bought goes through our steps.
    """

    def __init__(
        self,
        row: Figures,
        way: str,
        unit: str,
        pieces: Number | None,
        size: Number | None,
        own_yield: Number,
        yield_above: Number,
    ) -> None:
        self.pieces, self.in_stack = pieces, if_known(mul, pieces, size)
        self.utilisation: Number = first_known(row.get("utilisation"), 1.0)
        if way == BUY:
            self.utilisation = select(unit, {"pcs": 1.0, "kW": 1.0}, self.utilisation)
            own_yield = process_yield(row, None)
        self.part_yield = own_yield * yield_above
        self.bought = if_known(amount_bought, self.in_stack, self.utilisation, self.part_yield)

    def cost(self, price: Number, fee: Number) -> Number:
        """What is paid for one stack, at a price per the unit and with a fee on it."""
        assert self.bought is not None
        return purchase_cost(self.bought, price, fee)


def quantity_unit(row: Row) -> str:
    """The model's unit of the row's quantity: pcs, m, m², m³ or kg."""
    return (
        _FIELDS["quantity"].accepted[row["quantity"].unit.dimension].text if "quantity" in row else ""
    ) or "pcs"


def units_of_price(row: Row, stated_in: str) -> tuple[str, ...]:
    """The units that a row's price may be per, by that of its quantity."""
    if stated_in == "pcs":
        return (*_ANY_UNIT, "kW") if row.text("per", "stack") in ("stack", "kW") else _ANY_UNIT
    return (
        ("m",) if stated_in == "m" and "diameter" not in row and "width" not in row else _LEADS_TO[stated_in]
    )


def checked_piece(numbers: RowNumbers, of_cell: bool, density: Number | None, rating: Rating) -> Piece:
    """A row's piece, or an error that says what the row has twice."""
    row, stated = numbers.row, quantity_unit(numbers.row)
    if stated == "m²" and ("area" in row or "area_factor" in row):
        raise InputError(
            "the quantity is an area, and so is area or area_factor; keep one", row.place_of("quantity")
        )
    rating.check_area(row)
    if "inner_diameter" in row and "diameter" in row:
        message = "inner_diameter is not less than diameter; correct one of them"
        refuse_cases(
            numbers["inner_diameter"] >= numbers["diameter"], message, row.place_of("inner_diameter")
        )
    piece = Piece(numbers, stated, shapes.shape_of(row, stated, of_cell), density, rating)
    ways = ["quantity"] if stated in ("kg", "m³") else []
    ways += ["loading"] if "loading" in row else []
    ways += ["thickness"] if "thickness" in row and (piece.area is not None or "loading" in row) else []
    if len(ways) > 1:
        raise InputError(f"{' and '.join(ways)} each give the mass; keep one", row.place_of(ways[-1]))
    return piece


def checked_size(row: Row, piece: Piece, unit: str, per_above: Number) -> Number:
    """A piece in the unit of its price, or an error that says what the row lacks."""
    stated = quantity_unit(row)
    if stated != "pcs" and unit not in units_of_price(row, stated):
        raise InputError(
            f"quantity {quoted(row['quantity'])} does not fit a price per {unit}; change the unit of one",
            row.place_of("quantity"),
        )
    if unit == "kW" and unit not in units_of_price(row, stated):
        raise InputError("a price per power covers the whole stack; clear per", row.place_of("per"))
    if (size := piece.size(unit, per_above)) is not None:
        return size
    if unit == "kW":
        remedy = 'add that row to the stack table, or use --set "power=1 MW"'
        raise InputError(f"a price per kW needs the power; {remedy}", row.place_of("price"))
    if unit in ("kg", "m³") and first_known(piece.solid, piece.mass) is not None:
        material = quoted(row.text("material") or row.text("part"))
        remedy = "give it one in the prices table" if "material" in row else "name its material"
        raise InputError(
            f"a price per {unit} needs the density of {material}; {remedy}", row.place_of("material")
        )
    if fault := shapes.shape_fault(row, stated):
        raise InputError(fault[1], row.place_of(fault[0]))
    raise InputError(
        f"{quoted(row.text('part'))} is priced per {unit} but has no {_REMEDIES[unit]}",
        row.place_of("quantity"),
    )


def review_piece(numbers: RowNumbers, piece: Piece, log: Log) -> None:
    """Warn where a row gives one size in two ways, and they disagree."""
    row = numbers.row
    rectangle = if_known(shapes.rectangle_area, piece.length, numbers.get("width"))
    flat = first_known(rectangle, piece.section if piece.length is None else None)
    mass = numbers.get("mass")
    cases = (
        ("length", "length", "m", piece.length, numbers.get("length")),
        ("width" if "width" in row else "diameter", "area", "m²", piece.area, flat),
        ("diameter", "volume", "m³", piece.solid, piece.rod),
        ("mass", "mass", "kg", piece.mass, mass),
        ("mass", "mass", "kg", mass, piece.by_size),
    )
    for column, size, unit, used, other in cases:
        if shapes.differ(used, other):
            figures = [f"{significant(float(np.asarray(each).flat[0]))} {unit}" for each in (used, other)]
            log.warn(
                f"{quoted(row.text('part'))} has two figures for its {size}. The stated {figures[0]} is "
                f"used, and not {figures[1]}; clear the one that is wrong.",
                row.place_of(column),
            )
            return
