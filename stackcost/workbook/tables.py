"""Plain input sheets and parameter rows, which designs and studies share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from stackcost.model.inputs import Inputs
from stackcost.render.excel.book import ExcelBook
from stackcost.tables.schema import COMMON_PARAMETERS, FORMAT_VERSION, Field, Table
from stackcost.tables.values import Row, Value
from stackcost.units.money import Exchange, Money
from stackcost.units.unit import parse_unit
from stackcost.workbook.inputs import (
    SOURCE_WIDTH,
    column_for,
    note_cells,
    note_columns,
    parameter_row,
    write_sheet,
)

_SPARE_ROWS = 10
_INDEX_VALUE = Field("index", "A value that the built-in tables lack", ("",))


def opening_rows(inputs: Inputs, money: Money) -> list[dict[str, Any]]:
    """The name, the format version, the money and any index values that the user supplied."""
    values = {
        "name": Value(inputs.text("name") or inputs.name),
        "format_version": Value(float(FORMAT_VERSION)),
        "currency": Value(money.currency or ""),
        "price_year": Value(float(money.year)) if money.year else None,
        "index": Value(inputs.text("index")),
    }
    rows = [parameter_row(name, COMMON_PARAMETERS[name], value, money) for name, value in values.items()]
    supplied = (
        (f"{name}.{year}", value) for name, years in inputs.indices.items() for year, value in years.items()
    )
    return rows + [parameter_row(name, _INDEX_VALUE, value, money) for name, value in supplied]


def range_rows(
    inputs: Inputs, tables: Iterable[Table], exchange: Exchange, are_live: bool = False
) -> list[dict[str, Any]]:
    """The ranges of cells that have no low and high columns. The value stays in its own cell.

    `write_table` writes the tables, unless they ``are_live``. Only live ones give a price those columns.
    """
    rows, money = [], exchange.to
    for table in tables:
        uncertain = [
            index
            for index, row in enumerate(inputs.tables[table])
            if any(v.is_uncertain for v in row.values.values())
        ]
        for name, field, value, _ in inputs.cells(table, uncertain):
            if value and value.is_uncertain and not (are_live and field.name == "price"):
                if are_live and field.is_money:
                    value = (as_written if field.is_price else in_results_money)(value, field, exchange)
                elif not are_live:
                    unit = column_unit(field, inputs.tables[table], money)
                    value = value.scaled(
                        sheet_figure(value._replace(content=1.0), field, unit, exchange), parse_unit(unit)
                    )
                row = parameter_row(name, field, value._replace(basis="", source=""), money)
                rows.append(row | {"value": None, "meaning": f"Range of a cell in {table.name}"})
    return list({row["parameter"]: row for row in rows}.values())


def with_original(source: str, value: Value, money: tuple[str | None, int | None]) -> str:
    """A source, with the figure as it was stated if it has been converted."""
    if value.unit.money == money or not all(value.unit.money) or not value.number:
        return source
    return f"{source.rstrip('.')}. Converted from {value.number:,.10g} {value.unit.label}".lstrip(". ")


def in_results_money(value: Value, field: Field, exchange: Exchange) -> Value:
    """A sum of money and its range, converted. Its source keeps the figure as it was stated."""
    unit = parse_unit(value.unit.text.replace(value.unit.currency or "money", str(exchange.to)))
    converted = value.scaled(exchange.factor(value.unit.money, field.index), unit)
    return converted._replace(source=with_original(value.source, value, exchange.to))


def as_written(value: Value, field: Field, exchange: Exchange) -> Value:
    """A value as it was stated, unless a book in the results' money would then give it another worth."""
    is_kept = not field.is_money or exchange.reads_back(value.unit.money)
    return value if is_kept else in_results_money(value, field, exchange)


def write_table(
    book: ExcelBook, table: Table, rows: Sequence[Row], exchange: Exchange, title: str = ""
) -> None:
    """A table with each column in one unit, which stands in its header, and in the book's money."""
    fields = [field for field in table.fields.values() if not field.helper]
    units = {field.name: column_unit(field, rows, exchange.to) for field in fields}
    notes = list(dict.fromkeys(header for row in rows for header in row.notes))
    columns = [
        column_for(
            field, SOURCE_WIDTH if field.name == "source" else 15 if field.units else 22, units[field.name]
        )
        for field in fields
    ]
    cells = []
    for row in rows:
        line = note_cells(row, notes)
        for field in (field for field in fields if field.name in row):
            value = row[field.name]
            line[field.name] = (
                sheet_figure(value, field, units[field.name], exchange) if field.units else value.content
            )
        cells.append(line)
    columns += note_columns(notes, table, [field.name for field in fields])
    write_sheet(book, title or sheet_title(table), columns, cells, _SPARE_ROWS)


def sheet_title(table: Table) -> str:
    return table.name.replace("_", " ").capitalize()


def sheet_figure(value: Value, field: Field, unit: str, exchange: Exchange) -> float:
    """A cell's number in the unit of its column."""
    number, shown_in = value.in_model_unit(field, exchange), parse_unit(unit)
    return float(f"{field.accepted[shown_in.dimension].convert(number, shown_in):.15g}")


def column_unit(field: Field, rows: Sequence[Row], money: Money) -> str:
    if not field.units or not field.units[0]:
        return ""
    stated = next(
        (row[field.name].unit.text for row in rows if field.name in row), field.example.partition(" ")[2]
    )
    return f"{money}/{stated.partition('/')[2]}" if field.is_money else stated
