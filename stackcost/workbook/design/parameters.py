"""The Stack sheet: a design's parameters, each checked and put into the model's unit under a defined name."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from stackcost.files.grid import CALCULATED
from stackcost.model.formulas import formula, reference
from stackcost.model.model import Numbers
from stackcost.problems import NOWHERE
from stackcost.render.excel.book import ExcelBook, Formula
from stackcost.stack.costing.price_origin import origins
from stackcost.stack.costing.total import Costing
from stackcost.stack.schema import DESIGN_PARAMETERS, PARTS, PRICES, PROCESS
from stackcost.tables.schema import COMMON_PARAMETERS, Field
from stackcost.tables.values import Value, read_value
from stackcost.units.unit import rescaled
from stackcost.workbook.design import lookups
from stackcost.workbook.design.lists import parameter_units
from stackcost.workbook.inputs import (
    PARAMETER_COLUMNS,
    SheetColumn,
    letters_of,
    mark_errors,
    offer,
    parameter_row,
    write_parameters,
)
from stackcost.workbook.tables import in_results_money, opening_rows, range_rows

_MORE = (
    SheetColumn("used", f"{CALCULATED} as the formulas take it", 14),
    SheetColumn("converted", f"{CALCULATED} in the model's unit", 14, working=True),
)
LETTERS = letters_of((*PARAMETER_COLUMNS, *_MORE))
# Defined names, where they are not the parameter's own.
_NAMES = {
    "case": "price_case",
    "power": "stated_power",
    "cell_voltage": "stated_voltage",
    "name": "design_name",
}
FIXED = "To change it, write the book again with stackcost"


class ParameterSheet:
    """Gives the parameters as cells, as a book gives numbers to an equation.

    The formulas follow the ``rows`` that are marked ``live``. Any other shows an error once it is changed.
    """

    title, units = "Stack", "parameter_units"  # its name, and that of the list of its units

    def __init__(self, numbers: Numbers, currency: str, rows: list[dict[str, Any]]) -> None:
        self._numbers, self._currency, self.rows = numbers, currency, rows

    def name_of(self, parameter: str) -> str:
        """Its defined name."""
        return _NAMES.get(parameter, parameter)

    def __getitem__(self, name: str) -> Any:
        return reference(self.name_of(name), self._numbers.get(name))

    def get(self, name: str) -> Any:
        cell = reference(self.name_of(name), self._numbers.get(name), optional=True)
        cell.name = cell.text  # it is a formula too, and so holds "" and not 0 where it is empty
        return cell

    def text(self, name: str) -> Any:
        return reference(self.name_of(name), self._numbers.text(name))

    @property
    def with_units(self) -> list[tuple[Field, str]]:
        """The live parameters that have a unit, each with its own."""
        live = (row for row in self.rows if row.get("live"))
        return [
            (row["field"], row.get("unit", ""))
            for row in live
            if row["field"].units and not row["field"].share
        ]

    def write(self, book: ExcelBook) -> None:
        sheet = write_parameters(book, self.title, [row | self._formulas(row) for row in self.rows], _MORE)
        columns = list(LETTERS)
        for index, row in enumerate(self.rows, 1):
            field, name = row["field"], row["parameter"]
            if row.get("live") or name in ("name", "currency"):
                book.name_cell(self.name_of(name), sheet, index, columns.index("used"))
            if name == "annual_output":
                book.name_cell("annual_output_unit", sheet, index, columns.index("unit"))
            has_unit = row.get("live") and field.units and not field.share
            if has_unit and (
                units := list(filter(None, parameter_units(field, row["unit"], self._currency)))
            ):
                offer(sheet, index, index, columns.index("unit"), units)
        mark_errors(book, sheet, len(self.rows), columns.index("used"))

    def _formulas(self, row: dict[str, Any]) -> dict[str, Formula]:
        field, name, value = row["field"], row["parameter"], row.get("value")
        if not (row.get("live") or name == "name"):
            return {"used": Formula(lookups.unchanged(value), "" if value is None else value)}
        if not field.units:
            return {"used": Formula(lookups.one_of(field) if field.choices else lookups.TEXT, value or "")}
        terms = (reference(text, None) for text in ("{value}", *lookups.size_and_zero(self.units)))
        converted: Any = rescaled(*terms)
        default = (
            float(read_value(field, field.default, NOWHERE).in_model_unit(field)) if field.default else None
        )
        stored = "" if (number := self._numbers.get(name)) is None else number
        return {
            "converted": Formula(
                lookups.if_number(lookups.SHARE if field.share else formula(converted)), stored
            ),
            "used": Formula(lookups.within_limits(field, default), stored),
        }


def stack_sheet(costing: Costing) -> ParameterSheet:
    # The sheet also holds the presets of methods that are not in use, whose conversion needs no warning.
    numbers = replace(costing.numbers, exchange=costing.bill.quiet_exchange)
    return ParameterSheet(numbers, costing.design.money.currency or "", _rows(costing))


def _rows(costing: Costing) -> list[dict[str, Any]]:
    """Every parameter, with money converted to the book's. The formulas follow those marked ``live``."""
    inputs, money, exchange = costing.design.inputs, costing.design.money, costing.bill.quiet_exchange
    rows = opening_rows(inputs, money)
    for row in rows[1:]:
        row["meaning"] += f". {FIXED}"
    for name, field in DESIGN_PARAMETERS.items():
        if name in COMMON_PARAMETERS or name == "prices":
            continue
        value = inputs.get(name)
        if value and field.is_money:
            value = in_results_money(value, field, exchange)
        # Money keeps its year, so that it stays right if the book's is set to another.
        rows.append(parameter_row(name, field, value, money._replace(year=None)) | {"live": True})
    no_book = parameter_row("prices", DESIGN_PARAMETERS["prices"], Value("none"), money)
    copied = " and ".join(origin.book.name for origin in origins(costing))
    meaning = "The Prices sheet holds every price" + f". It started from price book {copied}" * bool(copied)
    return [
        *rows,
        no_book | {"meaning": meaning},
        *range_rows(inputs, (PARTS, PRICES, PROCESS), exchange, are_live=True),
    ]
