"""A trajectory in a workbook: the sheet Curves joins its anchors, and others look their years up there."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial, reduce
from typing import Any

import numpy as np

from stackcost.files.grid import column_letters
from stackcost.learning.schema import TRAJECTORY
from stackcost.learning.trajectory import COLUMNS, Trajectory, cubic_at, cubic_pieces, held_within
from stackcost.model.formulas import first_known, reference
from stackcost.model.lines import Line
from stackcost.model.model import Figures
from stackcost.model.years import Keep
from stackcost.render.excel.book import ExcelBook, Formula, address, put, traced
from stackcost.study.model import StudyModel
from stackcost.tables.values import Value
from stackcost.units.money import Money
from stackcost.units.unit import parse_unit, rescaled
from stackcost.workbook.design import lookups
from stackcost.workbook.tables import column_unit

_COLUMNS = ("curve", "year", "value", "gap", "rise", "slope", "square", "cube")
_FIELDS = [name for name, field in TRAJECTORY.fields.items() if not field.helper]  # as its sheet has them


@dataclass(frozen=True)
class _SheetTrajectory(Trajectory):
    ends: tuple[Any, Any] = (None, None)

    @property
    def first_year(self) -> Any:
        return self.ends[0]

    @property
    def last_year(self) -> Any:
        return self.ends[1]


class Curves:
    """``money`` is that of the sheet Trajectory. ``keep`` gives the steps of a look-up their cells."""

    def __init__(self, model: StudyModel, numbers: Figures, money: Money, keep: Keep) -> None:
        self._keep, self._rows = keep, model.inputs.tables[TRAJECTORY]
        self._cells: dict[tuple[int, int], Any] = {}
        self._ranges: dict[str, tuple[int, int]] = {}  # by curve, the sheet's rows that its pieces start in
        self._next = 1
        curves = {
            line: self._curve(model, line, money)
            for line in COLUMNS
            if any(line in row for row in self._rows)
        }
        self.trajectory = None
        if curves:
            first, last = (
                keep(
                    Line(f"{word}_anchor", f"{word} year of the trajectory", "year"),
                    reduce(pick, (c[1][end] for c in curves.values())),
                )
                for word, pick, end in (("first", np.minimum, 0), ("last", np.maximum, -1))
            )
            changes = (
                first_known(numbers.get(name), 0.0) for name in ("final_cost_change", "final_life_change")
            )
            at_year: dict[str, Any] = {line: curve[0] for line, curve in curves.items()}
            self.trajectory = _SheetTrajectory(at_year, *changes, ends=(first, last))  # type: ignore[misc]

    @property
    def changed(self) -> str:
        """The formula that is above zero once anchors have been added, taken away or put out of order."""
        cells = f"Trajectory!A2:{column_letters(len(COLUMNS))}{len(self._rows) + lookups.WATCHED_ROWS}"
        count = sum(name in row for row in self._rows for name in ("year", *COLUMNS))
        return lookups.changed_anchors(cells, count, list(self._ranges))

    def _curve(self, model: StudyModel, line: Line, money: Money) -> tuple[Any, list[Any]]:
        field, top = TRAJECTORY.fields[line], self._next
        size = Value(1.0, parse_unit(column_unit(field, self._rows, money))).in_model_unit(
            field, model.exchange
        )
        anchors = sorted(
            (float(row["year"].number), index) for index, row in enumerate(self._rows) if line in row
        )

        def keep(column: str, at: int, cell: Any) -> Any:
            self._cells[top + at, _COLUMNS.index(column)] = traced(cell)
            return reference(address(top + at, _COLUMNS.index(column)), cell.value)

        def stated(name: str, index: int, value: Any) -> Any:
            return reference(f"Trajectory!{address(index + 1, _FIELDS.index(name))}", value)

        years, values = [], []
        for at, (year, index) in enumerate(anchors):
            self._cells[top + at, 0] = line.label
            years.append(keep("year", at, stated("year", index, year)))
            number = model.base.column(TRAJECTORY, line, self._rows[index])
            values.append(keep("value", at, rescaled(stated(line, index, number / size), size)))
        self._next += len(anchors)
        far = [
            reference(f"Curves!${cell.text[0]}${cell.text[1:]}", cell.value)
            for cell in (years[0], years[-1], values[0])
        ]
        if len(anchors) == 1:
            return (lambda year: far[2]), far[:2]
        for at in range(len(years) - 1):
            keep("gap", at, years[at + 1] - years[at])
        pieces: Any = cubic_pieces(years, values, keep)
        self._ranges[f"curve_{line}"] = top + 1, top + len(pieces)
        table = np.array(
            [
                [year.value, *(each.value for each in piece)]
                for year, piece in zip(years, pieces, strict=False)
            ]
        )
        return partial(self._at, line, far[:2], table), far[:2]

    def _at(self, line: Line, ends: list[Any], table: Any, year: Any) -> Any:
        curve, keep = f"curve_{line}", self._keep
        held = keep(Line("on_curve", f"year on the curve of {line.label}", "year"), held_within(year, *ends))
        found = np.searchsorted(table[:, 0], held.value, side="right")
        piece = keep(
            Line("piece", "its piece"), reference(lookups.piece_of_curve(curve, held.name), 1.0 * found)
        )
        start, *powers = (
            reference(lookups.of_piece(curve, column, piece.name), table[found - 1, index])
            for index, column in enumerate(("year", "cube", "square", "slope", "value"))
        )
        step = keep(Line("into_piece", "years into it", "a"), held - start)
        return keep(
            Line(f"{line}_on_curve", f"{line.label} there", line.unit or "share"), cubic_at(step, *powers)
        )

    def write(self, book: ExcelBook) -> None:
        if not self._cells:
            return
        sheet = book.sheet("Curves")
        sheet.set_column(0, len(_COLUMNS) - 1, 15)
        for index, header in enumerate(_COLUMNS):
            put(sheet, 0, index, header, book.look("formula header"))
            for curve, (first, last) in self._ranges.items():
                letter = column_letters(index)
                book.workbook.define_name(f"{curve}_{header}", f"=Curves!${letter}${first}:${letter}${last}")
        for (row, column), cell in self._cells.items():
            put(sheet, row, column, cell, book.look("formula" if isinstance(cell, Formula) else "cell"))
