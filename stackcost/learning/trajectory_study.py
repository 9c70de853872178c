"""A study with a trajectory: its own table of anchor years, or that of a book which it names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from stackcost.learning.schema import TRAJECTORY, TRAJECTORY_FILE
from stackcost.learning.trajectory import COLUMNS, Curve, Trajectory
from stackcost.model.inputs import book_moneys
from stackcost.problems import InputError, quoted
from stackcost.study.case import Case
from stackcost.study.model import StudyModel
from stackcost.tables.books import Entry, read_books
from stackcost.tables.schema import Table, key
from stackcost.tables.values import Row, Value
from stackcost.units.money import Money
from stackcost.units.numbers import Number


def curve_of(case: Case, table: Table, name: str) -> Curve | None:
    """A column of a table by year, or None if it is empty."""
    anchors: dict[float, Number] = {}
    for row in (row for row in case.inputs.tables[table] if name in row):
        if (year := float(row["year"].number)) in anchors:
            raise InputError(f"{name} is given twice for {year:g}; remove one", row.place_of(name))
        anchors[year] = case.column(table, name, row)
    return Curve(np.array(sorted(anchors)), [anchors[year] for year in sorted(anchors)]) if anchors else None


def trajectory_of(case: Case, curves: Mapping[str, Curve | None] | None = None) -> Trajectory | None:
    """The trajectory of these curves, or else of the study's table."""
    curves = curves or {name: curve_of(case, TRAJECTORY, name) for name in COLUMNS}
    changes = (case.numbers.or_zero(name) for name in ("final_cost_change", "final_life_change"))
    known = {name: curve for name, curve in curves.items() if curve}
    return Trajectory(known, *changes) if known else None


class TrajectoryStudy(StudyModel):
    shaping = StudyModel.shaping | {"trajectory"}

    def _apply_rows(self, entries: Sequence[Entry], money: Money, once: bool) -> None:
        """A trajectory that is named comes first, so that the other rows may change its cells."""
        first = [entry for entry in entries if key(entry.name) == "trajectory"]
        super()._apply_rows(first, money, once)
        if first and "trajectory" in self.inputs:
            self._read_trajectory(self.inputs.settings["trajectory"])
        super()._apply_rows([entry for entry in entries if entry not in first], money, once)

    def _read_trajectory(self, named: Value) -> None:
        rows: Sequence[Row] = ()
        money = Money()
        if key(str(named)) != "none":
            books = read_books(str(named), TRAJECTORY_FILE, self.log, self.request.reading.of_other_files)
            for book, book_money in zip(books, book_moneys(books, (), self.log), strict=True):
                if book.tables.get(TRAJECTORY.name):
                    rows, money = book.tables[TRAJECTORY.name], book_money.otherwise(self.own_money)
            if not rows:
                self.log.error(
                    f"{quoted(named)} has no trajectory table; write one with stackcost learn -o", named.place
                )
        self.inputs = self.inputs.with_rows(TRAJECTORY, rows, money)
