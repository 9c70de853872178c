"""The Costing sheet: from the parameters to the stack's size, and from the parts' costs to its price."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from stackcost.model.formulas import if_known, reference, select
from stackcost.model.lines import Line, in_money
from stackcost.model.model import Figures
from stackcost.render.excel.book import ExcelBook, Formula, put, traced
from stackcost.stack.cell.rating import Rating, output_unit
from stackcost.stack.costing.breakdown import KINDS
from stackcost.stack.costing.result import factory_size
from stackcost.stack.costing.total import Costing, cost_lines
from stackcost.stack.factory.lines import NEEDS, output_at_full_use
from stackcost.units.money import Money
from stackcost.workbook.design import lookups
from stackcost.workbook.design.sheet import MONEY
from stackcost.workbook.inputs import mark_errors


def write_steps(
    book: ExcelBook, title: str, heading: str, steps: Sequence[tuple[Line, str, Formula]], money: Money
) -> None:
    """A sheet with one named cell a row."""
    sheet, headers = book.sheet(title), {heading: 72, "value": 16, "unit": 16, "name in formulas": 30}
    sheet.freeze_panes(1, 0)
    for index, (header, width) in enumerate(headers.items()):
        sheet.set_column(index, index, width)
        put(sheet, 0, index, header, book.look("formula header"))
    for row, (line, name, formula) in enumerate(steps, 1):
        for index, text in {0: line.label, 2: in_money(line.unit, money), 3: name}.items():
            put(sheet, row, index, text, book.look("cell", indent=int(index > 0)))
        is_small = line.unit.startswith("money/kg") or line.unit in ("share", "money/kWh")
        number_format = "0.0000" if is_small else MONEY if line.unit not in ("", "year") else "General"
        put(sheet, row, 1, formula, book.look("formula", number_format))
        book.name_cell(name, sheet, row, 1)
    mark_errors(book, sheet, len(steps), len(headers) - 1)


class CostingSheet:
    """One named cell a step. ``rating`` and ``cells`` are what the formulas of other sheets refer to."""

    def __init__(self, costing: Costing, numbers: Figures) -> None:
        self._costing, self._numbers = costing, numbers
        self._steps: list[tuple[Line, str, Formula]] = []
        self.cells: dict[str, Any] = {}
        self.rating = Rating(numbers, reference(lookups.OUTPUT_UNIT, output_unit(costing.numbers)))
        for line, cell in self.rating.lines.items():
            self._add(line, cell, missing="")

    def write(
        self, book: ExcelBook, parameters: str, watched: Sequence[tuple[str, str]], places: int, levels: int
    ) -> None:
        """``parameters`` is the range of their checked values, and ``watched`` as for `unseen_rows`.

        Assemblies has ``places`` rows, and Summary lists so many ``levels`` of them.
        """
        costing = self._costing

        def look_up(name: str, label: str, formula: str, value: Any, unit: str = "money") -> Any:
            return self._add(Line(name, label, unit), reference(formula, value))

        look_up(
            "faulty_rows",
            "rows that cannot be costed",
            lookups.faulty_rows(parameters),
            len(costing.unpriced),
            "",
        )
        look_up("unseen_rows", "rows that have no formulas", lookups.unseen_rows(watched), 0, "")
        look_up("unseen_assemblies", "Assemblies has no row left", lookups.unseen_assemblies(places), 0, "")
        look_up(
            "lacking_inputs",
            "a polarisation curve or a yearly output that lacks an input",
            lookups.LACKING,
            0,
            "",
        )
        listed, at_own = costing.cases.figures(costing.workings.listed, costing.workings.at_own)
        complete = None if costing.unpriced else listed
        sums = [
            look_up("listed_materials", "materials of the listed parts", lookups.LISTED, complete),
            look_up("reference_materials", "the same at reference prices", lookups.AT_REFERENCE, at_own),
        ]
        for kind in ("labour", "manufacturing"):
            value = sum(getattr(step, kind) for step in costing.steps)
            sums.append(
                look_up(
                    f"step_{kind}", f"{kind} of the process steps", lookups.of_steps(f"{kind}_cost"), value
                )
            )
        lines = cost_lines(self._numbers, self.rating, *sums)
        for line, cell in lines.items():
            self._add(line, cell)
        credit = sum(item.scrap_credit for item in costing.items)
        look_up("scrap_credit", "scrap credit, which the materials are net of", lookups.SCRAP_CREDIT, credit)
        value = costing.end_of_life_value
        look_up("end_of_life_value", "value of the metals at the end of life", lookups.END_OF_LIFE, value)
        factory = factory_size(costing)
        for line in NEEDS:
            value, text = getattr(factory, line, 0.0), lookups.of_steps(f"{line}_needed")
            look_up(f"factory_{line}", f"the whole factory: {line.label}", text, value, line.unit or "people")
        fullest = max((step.use for step in costing.steps), default=0.0)
        fullest = look_up("fullest_use", "use of the fullest step", lookups.FULLEST, fullest, "share")
        most = if_known(output_at_full_use, self.rating.stacks_per_year, fullest)
        most = select(reference(lookups.HAS_STEPS, "yes" if fullest.value else "no"), {"yes": most})
        self._add(
            Line("most_stacks", "output at which it needs another line", "stacks a year"), most, missing=""
        )
        look_up("summary_levels", "levels of assemblies that Summary lists", str(levels), levels, "")
        write_steps(book, "Costing", "step, for one stack", self._steps, costing.design.money)

    def _add(self, line: Line, cell: Any, **options: str) -> Any:
        name = f"{line}_cost" if line in KINDS else str(line)
        self._steps.append((line, name, traced(cell, **options)))
        cell.name, self.cells[line] = name, cell
        return cell
