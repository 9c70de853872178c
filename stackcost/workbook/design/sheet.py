"""A table of a design as a sheet: its inputs come from the schema, and its formulas from the equations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from stackcost.files.grid import CALCULATED
from stackcost.model.formulas import Cell, formula, reference
from stackcost.model.lines import Line, in_money
from stackcost.render.document import with_unit
from stackcost.render.excel.book import ERROR, ExcelBook, Sheet
from stackcost.tables.schema import Field, Table
from stackcost.units.money import Money
from stackcost.units.unit import NO_UNIT, Unit, parse_unit, rescaled
from stackcost.workbook.design import lookups
from stackcost.workbook.formula_sheets import write_formula_sheet
from stackcost.workbook.inputs import SOURCE_WIDTH, SheetColumn, column_for, mark_errors, note_columns

MONEY = "#,##0.00"
MONEY_OR_NONE = '#,##0.00;-#,##0.00;"–"'
# These are folded away with the workings, unless some row fills them.
_RARE = ("distribution", "reference_price", "reference_scrap_price")
_OF_A_PRICE = ("price_unit", "price_year", "low", "high", *_RARE)
_TRUST = ("basis", "source")
# In Parts, these follow the columns that a cost is worked out from.
_LATER = ("component", "part_number", "price_year", "low", "high")
_WIDTHS = {"part": 23, "parent": 13, "material": 16, "unit": 5, "price": 8, "price_unit": 9.5}


def sheet_unit(field: Field, money: Money) -> Unit:
    """The unit in a column's header: that of the field's example, in the book's money, if it has but one."""
    if len(field.units) != 1 or not field.units[0]:
        return NO_UNIT
    return parse_unit(in_money(field.units[0], money) if field.is_money else field.example.partition(" ")[2])


def input_fields(table: Table) -> list[Field]:
    """The schema's columns, less those that reading has worked into others."""
    kept = ("unit", *(_OF_A_PRICE if table.item_column else ()))
    return [field for field in table.fields.values() if not field.helper or field.name in kept]


class FormulaSheet:
    """Gives look-ups as cells to call an equation with, and takes the results as columns.

    ``rows`` hold the value of each look-up, by name.
    """

    def __init__(self, name: str, rows: Sequence[Mapping[str, Any]], money: Money) -> None:
        self.name, self.rows, self._money = name, rows, money
        self._lookups, self.added = lookups.OF_SHEET[name], dict[str, SheetColumn]()
        self._columns: dict[str, list[Any]] = {}

    def text(self, name: str) -> Any:
        return reference(f"{{{name}}}", np.array([each or "" for each in self._stored(name)], dtype=object))

    def look_up(self, name: str, optional: bool = True, is_text: bool = False) -> Any:
        """A hand-written look-up as a cell. It gets a column if it has a header."""
        text, header, known_if, _ = self._lookups[name]
        if not header:
            return reference(
                text, self.text(name).value if is_text else self._numbers(name), known_if=known_if
            )
        self.add_look_ups(name)
        return self.text(name) if is_text else reference(f"{{{name}}}", self._numbers(name), optional)

    def add_look_ups(self, *names: str, number_format: str = "General", shown: bool = False) -> None:
        """Columns that only other look-ups refer to."""
        for name in names:
            text, header, _, first = self._lookups[name]
            text = text if name in lookups.UNGUARDED else lookups.if_filled(text)
            self._add(
                name, in_money(header, self._money), text, self._stored(name), number_format, shown, first
            )

    def trace(
        self, line: Line, result: Any, number_format: str = "General", shown: bool = False, first: str = ""
    ) -> Any:
        """Give an equation's result a column, to which later formulas refer."""
        cell = Cell("{0}", result.value, [result]) if result.name else result
        return self._name(line, cell, lookups.if_filled(formula(cell)), None, number_format, shown, first)

    def trace_cost(self, line: Line, cell: Any, applies: bool = True, number_format: str = MONEY) -> Any:
        """The same for a cost, which is an error in a row that fails its check."""
        text = lookups.if_checked(formula(cell, may_be_empty=False), self.name)
        return self._name(line, cell, text, ERROR if applies else None, number_format, shown=True)

    @property
    def columns(self) -> list[SheetColumn]:
        return sorted(self.added.values(), key=lambda column: column.working)

    def write(self, book: ExcelBook, spare: int) -> Sheet:
        return write_formula_sheet(
            book, self.name.capitalize(), self.columns, self.rows, spare, as_table=False
        )

    def _stored(self, name: str) -> list[Any]:
        if name not in self._columns:
            self._columns[name] = [row.get(name) for row in self.rows]
        return self._columns[name]

    def _numbers(self, name: str) -> Any:
        stored = self._stored(name)
        return (
            np.full(len(stored), np.nan)
            if stored.count(None) == len(stored)
            else np.array(stored, dtype=float)
        )

    def _name(
        self,
        line: Line,
        cell: Any,
        text: str,
        missing: str | None,
        number_format: str,
        shown: bool,
        first: str = "",
    ) -> Any:
        values = np.broadcast_to(cell.value, len(self.rows))
        stored = np.where(
            np.isfinite(values), values.astype(object), np.array(missing, dtype=object)
        ).tolist()
        header = with_unit(line.label, in_money(line.unit, self._money))
        self._add(line, header, text, stored, number_format, shown, first)
        cell.name = f"{{{line}}}"
        return cell

    def _add(
        self,
        name: str,
        header: str,
        text: str,
        values: Sequence[Any],
        number_format: str = "General",
        shown: bool = False,
        first: str = "",
    ) -> None:
        width = 9.0 if shown else 13.0
        if shown and number_format.startswith(MONEY):  # with room for the largest to grow tenfold
            largest = max((abs(each) for each in values if isinstance(each, float)), default=0.0)
            width = max(11.5, len(f"{10 * largest:,.2f}"))
        self.added[name] = SheetColumn(
            name, f"{CALCULATED} {header}", width, number_format, (), text, "", not shown, values, first
        )


class LiveSheet(FormulaSheet):
    """Also gives a table's inputs as cells, as a row gives numbers to an equation.

    ``rows`` hold the inputs as the sheet shows them too. The columns ``leading`` stand right after the name.
    """

    def __init__(
        self,
        table: Table,
        rows: Sequence[Mapping[str, Any]],
        notes: Sequence[str],
        money: Money,
        lists: Mapping[str, str],
        leading: Sequence[str] = (),
    ) -> None:
        super().__init__(table.name, rows, money)
        self.table, self._leading = table, leading
        self._notes = note_columns(notes, table, [field.name for field in input_fields(table)])
        fields = [field for field in input_fields(table) if field.name not in _TRUST]
        folded = [field for field in fields if field.name in _RARE and not any(self._stored(field.name))]
        later = (*(_LATER if table.buys else ()), *_RARE)
        shown = sorted(
            (field for field in fields if field not in folded),
            key=lambda field: later.index(field.name) if field.name in later else -1,
        )
        self._inputs = [self._input(field, lists.get(field.name, "")) for field in shown]
        self._folded = [replace(self._input(field, ""), working=True) for field in folded]
        name, header, *_ = self._lookups["name"]
        filled = f"{{{shown[0].name}}},{{{shown[1].name}}}:{{{shown[-1].name}}}"
        self._add("key", header, lookups.key_if_filled(name, filled), self._stored("key"))
        for name, (header, check) in lookups.input_checks(
            [*shown, Field("", "", helper=True), *folded]
        ).items():
            self._add(name, header, lookups.if_filled(check), ())

    def get(self, name: str, optional: bool = True) -> Any:
        """An input in the model's unit."""
        field, cell = self.table.fields[name], reference(f"{{{name}}}", self._numbers(name), optional)
        if f"{name}_size" in self._lookups:
            return rescaled(cell, self.look_up(f"{name}_size", optional=False))
        return self.in_model_unit(field, cell)

    def __getitem__(self, name: str) -> Any:
        return self.get(name, optional=False)

    def in_model_unit(self, field: Field, cell: Any) -> Any:
        unit = sheet_unit(field, self._money)
        size = unit.convert(1.0, field.accepted[unit.dimension]) if unit.text else 1.0
        return cell / float(f"{1 / size:.14g}") if size < 1 else rescaled(cell, size)

    @property
    def columns(self) -> list[SheetColumn]:
        """The name, the inputs and the costs, the check and the sources, and then the workings."""
        check = f'IF({{key}}="","",{self._lookups["check"].formula})'
        trust = [
            column_for(self.table.fields[name], SOURCE_WIDTH if name == "source" else 11) for name in _TRUST
        ]
        return [
            self._inputs[0],
            *(self.added[name] for name in self._leading),
            *self._inputs[1:],
            *(c for c in self.added.values() if not c.working and c.name not in self._leading),
            SheetColumn("check", f"{CALCULATED} check", 22, "@", formula=check),
            *trust,
            *self._notes,
            *self._folded,
            *(column for column in self.added.values() if column.working),
        ]

    def write(self, book: ExcelBook, spare: int) -> Sheet:
        columns = self.columns
        sheet = write_formula_sheet(book, self.name.capitalize(), columns, self.rows, spare, as_table=True)
        check = [column.name for column in columns].index("check")
        mark_errors(book, sheet, len(self.rows) + spare, len(columns), check)
        return sheet

    def _input(self, field: Field, choices: str) -> SheetColumn:
        width = 6.5 if field.units or field.choices else 11 if field.helper else 16
        width = (
            _WIDTHS.get(field.name, width)
            if self.table.buys
            else 26
            if field is self.table.label
            else width + 2
        )
        column = column_for(field, width, sheet_unit(field, self._money).label, choices)
        return replace(column, width=12, number_format="#,##0") if field.units == ("money",) else column
