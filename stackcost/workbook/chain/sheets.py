"""The sheets that an LCOH study's equations are traced into: named cells, and columns by stack or by year."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import chain, count
from typing import Any

import numpy as np

from stackcost.files.grid import CALCULATED
from stackcost.hydrogen.finance import NOMINAL
from stackcost.model.formulas import Cell, formula, is_optional, reference
from stackcost.model.lines import Line, in_money
from stackcost.model.years import Years
from stackcost.render.document import with_unit
from stackcost.render.excel.book import Formula
from stackcost.units.money import Money
from stackcost.units.numbers import Number
from stackcost.workbook.design import lookups
from stackcost.workbook.inputs import SheetColumn

_OWN_COLUMN = re.compile(r"\{(\w+)\}")


class Steps:
    """The figures that are one number each, for the sheet Plant."""

    def __init__(self) -> None:
        self.rows: list[tuple[Line, str, Formula]] = []
        self.cells: dict[str, Any] = {}

    def keep(self, line: Line, figure: Any) -> Any:
        if not isinstance(figure, Cell):
            return figure
        cell, name = _own(figure), _unused_name(line, self.cells)
        line = Line(line, line.label, "money") if line.unit == NOMINAL else line  # as of the start
        is_text = isinstance(cell.value, str)
        stored = cell.value if is_text else float(cell.value) if np.isfinite(cell.value) else ""
        self.rows.append((line, f"plant_{name}", Formula(formula(cell), stored)))
        cell.name, self.cells[name] = f"plant_{name}", cell
        return cell

    def look_up(self, line: Line, text: str, value: Any, optional: bool = False) -> Any:
        kept = self.keep(line, reference(text, value))
        return reference(kept.name, value, optional=True) if optional else kept


class Columns:
    """The figures that have a value in each row. Those that are one number go to the ``steps``."""

    def __init__(self, prefix: str, size: int, steps: Steps, money: Money) -> None:
        self.prefix, self.size, self._steps, self._money = prefix, size, steps, money
        self.columns: dict[str, SheetColumn] = {}

    def keep(self, line: Line, figure: Any) -> Any:
        if not isinstance(figure, Cell) or not np.ndim(figure.value):
            return self._steps.keep(line, figure)
        cell, name = _own(figure), _unused_name(line, self.columns)
        values = [
            None if np.isnan(each) else each + 0.0 for each in np.asarray(cell.value, dtype=float).tolist()
        ]
        unit = (
            f"{self._money.currency}, nominal" if line.unit == NOMINAL else in_money(line.unit, self._money)
        )
        header = f"{CALCULATED} {with_unit(line.label, unit)}"
        text = formula(cell, may_be_empty=is_optional(cell))
        self.columns[name] = SheetColumn(name, header, 13, formula=text, working=True, values=values)
        cell.name = f"{{{name}}}"
        return cell

    def look_up(self, line: Line, text: str, values: Any) -> Any:
        return self.keep(line, reference(text, np.asarray(values, dtype=float)))

    def column_of(self, figure: Any) -> str:
        """The name of the column that holds a figure, which gets one if it has none."""
        if not figure.name.startswith("{"):
            figure = self.keep(Line("step", "a step on the way"), figure)
        return str(figure.name.strip("{}"))

    def whole(self, figure: Any) -> str:
        """A figure's formula for all rows at once."""
        text = figure.name or formula(figure, may_be_empty=False)
        return _OWN_COLUMN.sub(rf"{self.prefix}_\1", text)


class SheetYears(Years):
    """The years as the rows of a sheet."""

    most_rounds = 6

    def __init__(self, columns: Columns) -> None:
        self._columns, self._plain = columns, Years(np.arange(float(columns.size)))
        self.t = columns.look_up(Line("year"), lookups.YEAR, self._plain.t)

    def keep(self, line: Line, figure: Any) -> Any:
        return self._columns.keep(line, figure)

    def before(self, yearly: Any) -> Any:
        return self._along(lookups.BEFORE, self._plain.before, yearly)

    def running_sum(self, yearly: Any) -> Any:
        return self._along(lookups.SUM_SO_FAR, self._plain.running_sum, yearly)

    def running_max(self, yearly: Any) -> Any:
        return self._along(lookups.MOST_SO_FAR, self._plain.running_max, yearly)

    def total(self, yearly: Any, weights: Any = None) -> Any:
        terms = [each for each in (yearly, weights) if each is not None]
        function = "SUM" if len(terms) == 1 and yearly.name else "SUMPRODUCT"
        text = f"{function}({','.join(map(self._columns.whole, terms))})"
        return reference(text, float(self._plain.total(*(each.value for each in terms))))

    def spread(self, amounts: Any, share_at: Callable[[Number], Number]) -> Any:
        age = self.keep(
            Line("age", "year of an asset's life, from the last row up"), self._columns.size - self.t
        )
        shares = self.keep(Line("share_written_off", "share written off in it"), share_at(age))
        text = lookups.SPREAD.format(*map(self._columns.column_of, (amounts, shares)))
        return reference(text, self._plain.spread(amounts.value, lambda _: shares.value[::-1]))

    def is_settled(self, step: Number, figure: Number) -> bool:
        return False

    def _along(self, text: str, function: Callable[[Any], Any], yearly: Any) -> Any:
        return reference(text.format(self._columns.column_of(yearly)), function(yearly.value))


def _own(figure: Cell) -> Cell:
    """A cell that can take a name: one that has a name already is referred to."""
    return Cell("{0}", figure.value, [figure]) if figure.name else figure


def _unused_name(line: Line, taken: dict[str, Any]) -> str:
    names = chain([str(line)], (f"{line}_{turn}" for turn in count(2)))
    return next(name for name in names if name not in taken)
