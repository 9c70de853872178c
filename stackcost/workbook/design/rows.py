"""The rows of Prices and Process: a design's inputs as shown, and what the look-ups find."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from stackcost.model.columns import Figure, is_known, where
from stackcost.model.formulas import first_known
from stackcost.model.input_columns import InputColumns
from stackcost.stack.bill.prices import Break, Material
from stackcost.stack.bill.routes import Routes
from stackcost.stack.costing.total import Costing
from stackcost.stack.factory.steps import PART, rate_unit
from stackcost.stack.schema import PRICES, PROCESS
from stackcost.tables.schema import Field, Table, key
from stackcost.tables.values import Row, Value
from stackcost.units.numbers import Number
from stackcost.units.unit import parse_unit
from stackcost.workbook.design.lookups import excel_key
from stackcost.workbook.design.sheet import input_fields, sheet_unit
from stackcost.workbook.inputs import note_cells
from stackcost.workbook.price_list import PriceList, price_lists
from stackcost.workbook.tables import with_original

Cells = dict[str, Any]
FIRST_ROW = 2
_RECYCLING = {"scrap_price": "scrap_used", "recovery": "recovery_used", "refining_cost": "refining_used"}


def yes_or_no(holds: object) -> str:
    return "yes" if holds else "no"


class InputCells:
    """Turns a design's rows into the cells that its sheets show."""

    def __init__(self, costing: Costing) -> None:
        self._exchange, self._money = costing.bill.quiet_exchange, costing.design.money
        tables = costing.design.inputs.tables
        self.notes = {
            table: list(dict.fromkeys(h for row in tables[table] for h in row.notes)) for table in tables
        }
        self._fields = {
            table: {
                field.name: (field, sheet_unit(field, self._money))
                for field in input_fields(table)
                if not (field.helper or field.is_price)
            }
            for table in tables
        }

    def inputs(self, row: Row, table: Table) -> Cells:
        """A row's cells but its prices, in the unit of their header or with that of the unit column."""
        cells: Cells = note_cells(row, self.notes[table]) if row.notes else {}
        for name, value in row.values.items():
            if name not in self._fields[table]:
                continue
            field, unit = self._fields[table][name]
            if not field.units:
                cells[name] = value.content
            elif "unit" in field.unit_from:
                size = value.unit.convert(1.0, field.accepted[value.unit.dimension])
                cells |= {name: _tidy(value.number), "unit": value.unit.text, f"{name}_size": size}
            else:
                number = value.in_model_unit(field, self._exchange)
                cells[name] = _tidy(
                    field.accepted[unit.dimension].convert(number, unit) if unit.text else number
                )
        return cells

    def price(self, row: Row, field: Field, per: str, reference: Number | None) -> Cells:
        """A price in a plain currency per ``per``. ``reference`` is in the model's unit."""
        price = row["price"]
        money, factor = price.unit.money, 1.0
        if not (all(money) and self._money.year and self._exchange.reads_back(money)):
            money, factor = self._money, self._exchange.factor(money)
        unit = parse_unit(f"{money}/{per}")
        scale = Value(1.0, unit).in_model_unit(field, self._exchange)
        ends = {"price": price.number, "low": price.low, "high": price.high}
        cells: Cells = {
            name: _tidy(price.unit.convert(x, unit) * factor) for name, x in ends.items() if x is not None
        }
        cells |= {"price_unit": unit.text, "price_year": money.year, "distribution": price.distribution}
        if self._money.year and not self._exchange.reads_back(price.unit.money):
            cells["source"] = with_original(row.text("source"), price, self._money)
        return cells | {
            "scale": scale,
            "reference_price": None if reference is None else _tidy(reference / scale),
        }


class PriceRows:
    """``first`` has the sheet's first row of each material, by its key. ``holding`` has the row whose price
    holds, and the one that would if all of its parts were made.
    """

    def __init__(self, costing: Costing, cells: InputCells) -> None:
        self._costing, self._cells = costing, cells
        self._if_all_made = costing.bill.material.sum(first_known(costing.bill.if_made.bought, 0.0)).values
        self.rows: list[Cells] = []
        self.first: dict[str, int] = {}
        self.holding: dict[str, tuple[int, int]] = {}
        for name, price_list in price_lists(costing).items():
            self._add_material(name, price_list)

    def _add_material(self, name: str, price_list: PriceList) -> None:
        (material, references, scrap_prices, bought), bill = price_list, self._costing.bill
        first = self.first[name] = len(self.rows) + FIRST_ROW
        amounts = {"": bought, "_if_made": float(self._if_all_made[bill.materials.position(name)])}
        common: Cells = {"material": material.name, "key": excel_key(material.name), "first": first}
        common |= {f"bought{ending}": amount for ending, amount in amounts.items()}
        common |= dict.fromkeys(("fee_used", *_RECYCLING.values()), 0.0) | {"min_quantity": None}
        if not np.isnan(material.density):
            density = Value(material.density, parse_unit("kg/m3"))
            common["density"] = self._cells.inputs(Row({"density": density}), PRICES)["density"]
        if not material.breaks:
            stated = (row for row in bill.design.inputs.tables[PRICES] if key(row.text("material")) == name)
            self.rows.append(self._cells.inputs(next(stated), PRICES) | common)
            self.rows[-1] |= {f"{each}_used": self.rows[-1].get(each, 0.0) for each in ("fee", "recovery")}
            return
        holding = {ending: self._costing.break_at(material, amount) for ending, amount in amounts.items()}
        turns = [[step is held for step in material.breaks].index(True) for held in holding.values()]
        self.holding[name] = first + turns[0], first + turns[1]
        for step, reference, scrap in zip(material.breaks, references, scrap_prices, strict=True):
            cells = self._cells.inputs(step.row, PRICES) | common | self._break(material, step, reference)
            is_sold = scrap or any("scrap_price" in each.row for each in material.breaks)
            cells |= {
                "own_scrap": scrap,
                "reference_scrap_price": _tidy(scrap / cells["scale"]) if is_sold else None,
            }
            cells |= {f"holds{ending}": first for ending, held in holding.items() if step is held}
            self.rows.append(cells)

    def _break(self, material: Material, step: Break, reference: float) -> Cells:
        per = re.sub(r"^\d+ ", "", step.row["price"].unit.text.partition("/")[2])
        cells = self._cells.price(step.row, PRICES.fields["price"], per, reference)
        if "min_quantity" in step.row or step.start:
            cells["min_quantity"] = _tidy(parse_unit(material.unit).convert(step.start, parse_unit(per)))
        cells["fee"] = _tidy(step.fee) if step.fee or "fee" in step.row else None
        for column, used in _RECYCLING.items():
            cells[used] = getattr(step, column)
            if column in step.row and PRICES.fields[column].is_price:
                cells[column] = _tidy(cells[used] / cells["scale"])
        cells |= {"unit": cells["price_unit"], "priced_in": material.unit, "start": step.start}
        return cells | {
            "_price": step.price,
            "fee_used": step.fee,
            "lowest": float(step is material.breaks[0]),
        }


def process_rows(costing: Costing, inputs: InputCells) -> list[Cells]:
    bill, stated, steps = costing.bill, costing.design.inputs.tables[PROCESS], costing.workings.steps
    if not stated:
        return []
    table = bill.steps if steps else InputColumns(stated, PROCESS)
    routes, subtotals = (
        bill.routes or Routes(bill.tree, bill.parts.rows, table, bill.sourcing),
        costing.workings.subtotals,
    )
    keys, of_route = routes.keys, routes.keys.of_step.take

    def of_its_rows(column: Figure) -> Figure:
        return of_route((keys if steps else keys.of_component).sum(column))

    columns = {
        "later": keys.next_step.take(routes.surviving, 1.0),
        "rows": of_its_rows(bill.parts.rows.column(True)),
    }
    if steps:
        columns |= {
            "has_yield": of_route(is_known(routes.route_yield), False) & table.has("component"),
            "by_name": steps.names_parts,
            "bought": of_route(routes.is_bought, False),
            "per_used": steps.per,
            "work_pieces": steps.work.pieces,
            "work_area": steps.area_worked,
            "row_pieces": subtotals.row_pieces,
            "avoidable": subtotals.is_avoidable,
            "runs": steps.runs,
        }
    else:  # under another method the sheet knows no part by its name
        columns |= {
            **dict.fromkeys(("by_name", "bought"), table.rows.column(False)),
            "per_used": (per := table.text("per")),
            "work_area": table.rows.column(0.0),
            "row_pieces": where(per == PART, 0.0, of_its_rows(subtotals.pieces)),
            "avoidable": (per == PART) | (of_its_rows(~bill.sourcing.has_quotation) == 0),
        }
    rows = []
    for turn, (step, found) in enumerate(zip(stated, as_cells(columns), strict=True), FIRST_ROW):
        group = excel_key(step.text("component"))
        cells = (
            inputs.inputs(step, PROCESS) | found | {"key": group, "rate_in": rate_unit(step), "turn": turn}
        )
        cells["source"] = with_original(step.text("source"), step["capital"], costing.design.money)
        rows.append(cells | {"yield_key": group if found.get("has_yield") == "yes" else None})
    return rows


def as_cells(columns: Mapping[str, Figure]) -> list[Cells]:
    """The engine's columns row by row, as a sheet has them: with yes or no, and empty where missing."""
    listed: list[Iterable[Any]] = []
    for values in (column.values for column in columns.values()):
        cells = values.tolist()
        listed.append(
            map(yes_or_no, cells) if values.dtype == bool else (x if x == x else None for x in cells)
        )
    return [dict(zip(columns, row, strict=True)) for row in zip(*listed, strict=True)]


def _tidy(value: Number) -> float:
    """Without the last digit's noise, which a user would see in the cell."""
    return float(f"{value:.15g}")
