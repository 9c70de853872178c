"""A study as a workbook that reads back."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from stackcost.files.paths import to_folder
from stackcost.learning.result import Learning
from stackcost.model.inputs import is_index_value, without_range
from stackcost.render.excel.book import ExcelBook
from stackcost.stack.schema import IN_OPERATION
from stackcost.study.model import THIS_WORKBOOK, StudyModel, StudyResult, study_of
from stackcost.tables.books import Entry
from stackcost.tables.schema import COMMON_PARAMETERS, CORRELATIONS, Field, Table, key
from stackcost.tables.values import Value, cell_text
from stackcost.units.money import Money
from stackcost.workbook.inputs import (
    parameter_row,
    write_parameters,
)
from stackcost.workbook.tables import as_written, opening_rows, range_rows, write_table

_OF_DESIGN = Field("stack", "A parameter of the design")
Settled: TypeAlias = Mapping[str, Value | None]


def study_workbook(model: StudyModel, folder: Path) -> bytes:
    book = ExcelBook(model.inputs.text("name") or model.name)
    write_study(book, model, folder)
    return book.finish()


def write_study(book: ExcelBook, model: StudyModel, folder: Path, settled: Settled | None = None) -> None:
    """The Study sheet and the tables."""
    rows = study_rows(model, folder, settled or {})
    write_parameters(book, "Study", rows)
    write_study_tables(book, model, any(row["parameter"] == "stack" and row.get("value") for row in rows))


def money_of_rows(model: StudyModel) -> Money:
    """A study with a price series keeps its own money, which the series counts in."""
    return model.own_money.otherwise(model.money) if "price_series" in model.inputs else model.money


def study_rows(model: StudyModel, folder: Path, settled: Settled) -> list[dict[str, Any]]:
    """``settled`` holds values that take the place of the study's."""
    inputs = model.inputs
    money, is_beside = money_of_rows(model), settled.get("stack") == Value(THIS_WORKBOOK)
    values = {name: inputs.get(name) for name in inputs.fields if name not in COMMON_PARAMETERS}
    values |= {
        "model": Value(model.model_name),
        **model.given_rows(),
        **({"trajectory": None} if "trajectory" in values else {}),
        **({} if model.names_its_design or is_beside else without_design(model)),
        **settled,
    }
    rows, exchange = opening_rows(inputs, money), replace(model.exchange, to=money)
    for name, value in sorted(values.items(), key=lambda item: item[1] is None):
        if value and inputs.fields[name].path:
            value = value._replace(content=to_folder(str(value), folder))
        field = inputs.fields[name]
        rows.append(parameter_row(name, field, value and as_written(value, field, exchange), money))
    # Only the last row of a name counts, and the study's own rows already give the design its indices.
    of_design = {key(e.name): e for e in model.design_entries if not is_index_value(e.name)}
    for entry in of_design.values() if values["stack"] and not is_beside else ():
        cells = {
            name: cell if isinstance(cell, float) else cell_text(cell) for name, cell in entry.cells.items()
        }
        row = parameter_row(f"stack.{entry.name}", _OF_DESIGN, None, money) | cells
        rows.append(row | _settled_cells(model, entry, folder))
    return rows + range_rows(inputs, model.settable, exchange)


def write_study_tables(
    book: ExcelBook, model: StudyModel, has_design: bool, titles: Mapping[Table, str] = {}
) -> None:
    """Those that have rows or one of the ``titles``."""
    inputs, exchange = model.inputs, replace(model.exchange, to=money_of_rows(model))
    for table, rows in inputs.tables.items():
        if table is CORRELATIONS and not has_design:
            rows = [
                row for row in rows if all(inputs.names.knows(row.text(name)) for name in ("first", "second"))
            ]
        if (rows or table in titles) and not book.workbook.get_worksheet_by_name(table.name.capitalize()):
            write_table(book, table, rows, exchange, titles.get(table, ""))


def _settled_cells(model: StudyModel, entry: Entry, folder: Path) -> dict[str, Any]:
    """The cells of a row for the design that would mean something else in the written book."""
    assert model.design is not None
    name = without_range(entry.name)
    if (address := model.design.design.inputs.names.find(name)) is None:
        return {}
    field, value = address.field, model.design.parameter(name).value
    if value is None or entry.cells["value"] == "":
        return {}
    if field.path:
        return {"value": to_folder(str(value), folder)}
    if not field.units or key(entry.name).endswith(".distribution"):
        return {}
    if name != entry.name:
        return {"value": getattr(value, key(entry.name.rpartition(".")[2])), "unit": value.unit.label}
    cells = parameter_row(name, field, value, Money())
    stated = (column for column in ("value", "low", "high") if entry.cells.get(column) is not None)
    return {column: cells[column] for column in (*stated, "unit")}


def without_design(model: StudyModel) -> dict[str, Value | None]:
    """The design's figures as rows of the study, so that the workbook stands alone."""
    in_use = {name: model.base.inputs.get(name) for name in IN_OPERATION if name in model.fields}
    return (
        {"stack": None, **in_use, **model.superseded(), **model.in_place_of_design()} if model.design else {}
    )


def write_inputs(book: ExcelBook, result: StudyResult, folder: Path) -> None:
    """Add the study behind a result, so that its workbook reads back."""
    model = study_of(result)
    if isinstance(result, Learning):  # its Trajectory sheet has these changes in it already
        write_study(book, model, folder, dict.fromkeys(("final_cost_change", "final_life_change")))
    else:
        write_study(book, model, folder)
