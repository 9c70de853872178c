"""The Summary sheet, whose tables and charts follow every edit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from stackcost.files.grid import column_letters
from stackcost.model.formulas import if_known, reference
from stackcost.model.lines import in_money
from stackcost.render.document import PALETTE, with_unit
from stackcost.render.excel.book import (
    ERROR,
    ExcelBook,
    Formula,
    Sheet,
    address,
    figures_format,
    put,
    sheet_prefix,
    traced,
)
from stackcost.render.excel.charts import bar_axes, styled
from stackcost.stack.bill.materials import share_of
from stackcost.stack.costing.breakdown import ADDEND, KINDS, SUM, per_kw
from stackcost.stack.costing.make_or_buy import choice_rows, make_or_buy
from stackcost.stack.costing.result import factory_size
from stackcost.stack.costing.total import ALLOWANCE_COST, Costing
from stackcost.stack.factory.lines import NEEDS
from stackcost.stack.schema import PROCESS
from stackcost.tables.schema import FIRM_BASES
from stackcost.workbook.design import lookups
from stackcost.workbook.design.part_rows import MOST_LISTED, PartRows
from stackcost.workbook.inputs import mark_errors

_MOST_COMPONENTS, _MOST_CHOICES, _SPARE = 14, 12, 2
_LABEL, _PER_STACK, _PER_KW, _SHARE, _, _CHARTS = range(6)  # the columns
_HOW_TO = (
    "Edit the sheets Stack, Parts, Prices and Process: blue on yellow is an input, and grey is a formula. "
    "Add a part in a spare row of Parts. When you change a figure, change its basis and source too. The "
    "command stackcost cost reads this file back."
)
_NO_ASSEMBLY = "None yet. Give a part its parent in Parts."
_NO_CHOICE = "None yet. Give a part both a price and a material."


def write_summary(
    book: ExcelBook,
    sheet: Sheet,
    costing: Costing,
    cells: Mapping[str, Any],
    rows: PartRows,
    warnings: Sequence[str],
) -> None:
    """``cells`` are those of the Costing sheet, by their line."""
    inputs = costing.design.inputs
    for index, width in enumerate((38, 15, 13, 10, 2, 62)):
        sheet.set_column(index, index, width)
    sheet.fit_to_pages(1, 1)
    sheet.set_row(0, 26)
    put(sheet, 0, 0, Formula("design_name", inputs.text("name") or inputs.name), book.look("title"))
    book.paragraph(sheet, 1, _HOW_TO, "note", _CHARTS + 1, 130)
    faults = f"{len(costing.unpriced)}{lookups.FAULTS}" if costing.unpriced else ""
    put(sheet, 2, 0, Formula(lookups.STATUS, faults), book.look("plain", font_color="#9c0006", bold=True))
    blocks = _Blocks(book, sheet, costing, cells, rows)
    has_assemblies = len(rows.assemblies) > 1
    order = [blocks.assemblies, blocks.choices, blocks.components]
    for write in (
        blocks.breakdown,
        *(order if has_assemblies else order[::-1]),
        blocks.factory,
        blocks.facts,
    ):
        write()
        blocks.row += 1
    for row, warning in enumerate(warnings, blocks.row):
        book.paragraph(sheet, row, f"When it was written: {warning}", "note", _CHARTS + 1, 130)
    mark_errors(book, sheet, blocks.row, _SHARE)
    sheet.print_area(0, 0, blocks.row + len(warnings), _CHARTS)


class _Blocks:
    """The tables of Summary, one under the other. ``row`` is the next that is free."""

    def __init__(
        self, book: ExcelBook, sheet: Sheet, costing: Costing, cells: Mapping[str, Any], rows: PartRows
    ) -> None:
        self._book, self._sheet, self._costing, self._cells, self._rows = book, sheet, costing, cells, rows
        self._own = sheet_prefix(sheet.name)
        self.row, self._money, power = 3, costing.design.money, costing.rating.power
        total = float(costing.per_stack["total"])
        self._formats = figures_format(total / 10), figures_format(total / 10 / float(power or 1))
        self._costs = (f"per stack\n[{self._money}]", f"per kW\n[{self._money}]", "share")
        self._unit = f"{self._money}/kW" if power is not None else f"{self._money} per stack"
        self._charted = [column_letters(each) for each in (_LABEL, _PER_STACK if power is None else _PER_KW)]

    def breakdown(self) -> None:
        self._header("Cost breakdown", *self._costs)
        addends = [row + 1 for row, kind in enumerate(KINDS, self.row) if kind.role == ADDEND]
        for kind in KINDS:
            cost = Formula(self._cells[kind].name, traced(self._cells[kind]).value)
            self._cost_line(kind.label, cost, "total", "strong" if kind.role == SUM else "cell")
        ranges = (
            f"=({','.join(f'{self._own}${letter}${row}' for row in addends)})" for letter in self._charted
        )
        bar_chart(self._book, self._sheet, 3, "Cost breakdown", self._unit, 200, *ranges)

    def components(self) -> None:
        self._header("Materials by component", *self._costs)
        heads = sorted(
            (row for row in self._rows.parts if row.get("rank") is not None), key=lambda r: -r["rank"]
        )
        start, shown = self.row, min(len(heads) + _SPARE, _MOST_COMPONENTS)
        for rank, head in enumerate([*heads, *[{}] * _SPARE][:shown], 1):
            name, cost = lookups.component_at(rank)
            self._cost_line(
                Formula(name, head.get("group_name", "")), Formula(cost, head.get("group_cost", ""))
            )
        rest = self._costing.allowance + sum(head["group_cost"] for head in heads[shown:])
        remainder = lookups.remainder(f"{address(start, _PER_STACK)}:{address(self.row - 1, _PER_STACK)}")
        self._cost_line("other and unlisted", Formula(remainder, ERROR if self._costing.unpriced else rest))
        ranges = (f"={self._own}${letter}${start + 1}:${letter}${self.row}" for letter in self._charted)
        bar_chart(self._book, self._sheet, 13, "Materials by component", self._unit, 380, *ranges)

    def assemblies(self) -> None:
        self._header("Materials by assembly", *self._costs)
        listed = [(index, row) for index, row in enumerate(self._rows.assemblies) if row.get("listed")]
        shown = min(len(listed) + _SPARE, MOST_LISTED)
        more = "The sheet Assemblies has the rest."
        for turn, (position, row) in enumerate([*listed, *[(0, {})] * _SPARE][:shown], 1):
            name, cost = lookups.assembly_at(turn)
            is_known = row.get("state") and row["own_cost"] is not None
            value = float(self._costing.workings.subtotals.of_place.values[position]) if is_known else ""
            self._cost_line(Formula(name, row.get("title", "")), Formula(cost, value))
        self._note("assemblies_listed", len(listed), shown, more, _NO_ASSEMBLY)

    def choices(self) -> None:
        self._header("Make or buy, per stack", f"make\n[{self._money}]", f"buy\n[{self._money}]", "costed as")
        choices = [
            (c.part, c.make, c.buy, c.sourcing)
            for c in make_or_buy(self._costing, choice_rows(self._costing))
        ]
        shown = min(len(choices) + _SPARE, _MOST_CHOICES)
        for turn, values in enumerate([*choices, *[("",) * 4] * _SPARE][:shown], 1):
            for column, cell in enumerate(map(Formula, lookups.choice_at(turn), values)):
                look = self._book.look("cell", self._formats[0], align="right" if column else "left")
                put(self._sheet, self.row, column, cell, look)
            self.row += 1
        self._note("parts_choice", len(choices), shown, "The sheet Parts has the rest.", _NO_CHOICE)

    def factory(self) -> None:
        if not self._costing.design.inputs.tables[PROCESS]:
            self.row -= 1
            return
        self._header("Factory, under the bottom-up method", "")
        factory = factory_size(self._costing)
        figures = {
            with_unit(line.label, in_money(line.unit, self._money)): self._cells[f"factory_{line}"]
            for line in NEEDS[:3]
        }
        for label, cell in figures.items():
            self._fact(
                label, Formula(lookups.if_bottom_up(cell.name), cell.value if factory else ""), "#,##0"
            )
        self._fact(
            "step that limits it", Formula(lookups.LIMITING_STEP, factory.limiting_step if factory else "")
        )
        most = self._cells["most_stacks"]
        self._fact("at so many stacks a year", Formula(most.name, traced(most, missing="").value), "#,##0")

    def facts(self) -> None:
        costing, cells, money = self._costing, self._cells, self._money
        power, allowance = costing.rating.power, costing.design.inputs.get("allowance")
        firm = reference(lookups.FIRM, sum(item.cost for item in costing.items if item.basis in FIRM_BASES))
        if allowance and allowance.basis in FIRM_BASES:
            firm = firm + cells[ALLOWANCE_COST]
        self._header("The stack", "")
        self._fact("power, electrical input [kW]", Formula(lookups.POWER, power or "not given"), "#,##0.0")
        self._fact("method", Formula("method", costing.method))
        self._fact("price case", Formula("price_case", costing.design.case))
        self._fact("materials that are quoted or published", traced(share_of(firm, cells["materials"])), "0%")
        costed = Formula(lookups.COSTED, sum(item.cost for item in costing.items))
        self._fact(f"parts with a cost [{money}]", costed, "#,##0")
        for label, name in (
            ("scrap credit taken off those", "scrap_credit"),
            ("end-of-life value", "end_of_life_value"),
        ):
            self._fact(f"{label} [{money}]", Formula(name, cells[name].value), "#,##0")

    def _header(self, *headers: str) -> None:
        self._sheet.set_row(self.row, 32 if len(headers) > 2 else 18)
        for index, header in enumerate(headers):
            put(
                self._sheet,
                self.row,
                index,
                header,
                self._book.look("header", align="right" if index else "left"),
            )
        self.row += 1

    def _cost_line(self, label: Any, cost: Formula, whole: str = "materials", look: str = "cell") -> None:
        value = None if isinstance(cost.value, str) else cost.value
        own = reference(address(self.row, _PER_STACK), value, optional=True)
        each_kw = traced(if_known(per_kw, own, self._cells["power_kw"]), missing="")
        share = traced(share_of(own, self._cells[whole]), missing="")
        formats = ("General", *self._formats, "0.0%")
        for column, (cell, number_format) in enumerate(
            zip((label, cost, each_kw, share), formats, strict=True)
        ):
            put(self._sheet, self.row, column, cell, self._book.look(look, number_format))
        self.row += 1

    def _fact(self, label: str, formula: Formula, number_format: str = "General") -> None:
        put(self._sheet, self.row, _LABEL, label, self._book.look("cell"))
        put(self._sheet, self.row, _PER_STACK, formula, self._book.look("cell", number_format, align="right"))
        self.row += 1

    def _note(self, names: str, count: int, shown: int, more: str, if_none: str) -> None:
        """In the free row under a list: that it is empty, or cut short."""
        value = if_none if not count else more if count > shown else ""
        note = Formula(lookups.left_off(names, shown, more, if_none), value)
        put(self._sheet, self.row, _LABEL, note, self._book.look("note", text_wrap=False))


def bar_chart(
    book: ExcelBook, sheet: Sheet, row: int, title: str, unit: str, height: int, labels: str, values: str
) -> None:
    chart = styled(book, {"type": "bar"}, title, 435, height)
    chart.add_series(
        {"name": title, "categories": labels, "values": values, "fill": {"color": PALETTE[0]}, "gap": 50}
    )
    chart.set_legend({"none": True})
    bar_axes(chart, unit)
    sheet.insert_chart(row, _CHARTS, chart, {"object_position": 2, "description": title})
