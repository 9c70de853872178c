"""The Summary of an LCOH study, whose figures and charts follow every edit."""

from __future__ import annotations

from typing import Any

import numpy as np

from stackcost.files.grid import column_letters
from stackcost.hydrogen.finance import EQUITY
from stackcost.hydrogen.lcoh import HydrogenCost
from stackcost.model.formulas import reference
from stackcost.model.result import money_of
from stackcost.render.document import PALETTE, price_book_sentences
from stackcost.render.excel.book import ExcelBook, Formula, Sheet, address, put, traced
from stackcost.render.excel.charts import axis, styled
from stackcost.stack.bill.materials import share_of
from stackcost.study.model import study_of
from stackcost.workbook.chain.tracing import Chain
from stackcost.workbook.design import lookups
from stackcost.workbook.design.summary import bar_chart
from stackcost.workbook.inputs import mark_errors

_CHARTS, _TOP = 5, 5
_HOW_TO = (
    "Edit the sheet Study{}: blue on yellow is an input, and grey is a formula. The LCOH is real and after "
    "any tax. There is room for {}. The command stackcost lcoh reads this file back."
)


def write_summary(book: ExcelBook, sheet: Sheet, result: HydrogenCost, chain: Chain, lcoh: Formula) -> None:
    money, model, cells = money_of(result), study_of(result), chain.steps.cells
    for index, width in enumerate((40, 15, 10, 2, 2, 62)):
        sheet.set_column(index, index, width)
    sheet.fit_to_pages(1, 1)
    sheet.set_row(0, 26)
    put(sheet, 0, 0, Formula("study_name", model.inputs.text("name") or model.name), book.look("title"))
    of_design = (
        f", or Stack, Parts, Prices and Process for the stack {result.design}" if result.design else ""
    )
    room = f"{chain.most_years} years" + ("" if result.operation else f" and {chain.stacks.size} stacks")
    book.paragraph(sheet, 1, _HOW_TO.format(of_design, room), "note", _CHARTS + 1, 125)
    put(sheet, 2, 0, Formula("plant_status", ""), book.look("plain", font_color="#9c0006", bold=True))
    put(sheet, 3, 0, f"LCOH [{money}/kg]", book.look("heading"))
    put(sheet, 3, 1, lcoh, book.look("formula", "0.000", bold=True, font_size=12))
    book.name_cell("lcoh", sheet, 3, 1)

    def header(row: int, *texts: str) -> None:
        for column, text in enumerate(texts):
            put(sheet, row, column, text, book.look("header", align="right" if column else "left"))

    def figure(row: int, label: str, cell: Any, number_format: str) -> None:
        stored = float(cell.value) if np.isfinite(cell.value) else ""
        put(sheet, row, 0, label, book.look("cell"))
        put(
            sheet,
            row,
            1,
            Formula(lookups.if_sound(cell.name or cell.text), stored),
            book.look("cell", number_format),
        )

    header(_TOP, "Breakdown of the LCOH", f"{money}/kg", "share")
    for row, (line, cell) in enumerate(chain.parts.items(), _TOP + 1):
        figure(row, line.label, cell, '0.000;-0.000;"–"')
        share: Any = share_of(reference(address(row, 1), cell.value), reference("lcoh", lcoh.value))
        put(sheet, row, 2, traced(share), book.look("cell", '0.0%;-0.0%;"–"'))
    row = _TOP + len(chain.parts) + 2
    parts = (f"=Summary!${letter}${_TOP + 2}:${letter}${row - 1}" for letter in "AB")
    bar_chart(book, sheet, 3, "Breakdown of the LCOH", f"{money}/kg", 370, *parts)
    _owners_chart(book, sheet, row + 3, chain, result)
    of_plant = "" if result.capacity_kw else ", for 1 kW"
    blocks = {
        "Plant, by electrical input": (
            (f"investment [{money}/kW]", cells["investment_per_kw"], "#,##0"),
            (f"stack [{money}/kW]", cells["stack_cost_per_kw"], "#,##0.0"),
            ("electricity when new [kWh/kg]", cells["demand"], "0.00"),
            ("mean electricity use [kWh/kg]", chain.energy, "0.00"),
            (
                f"life of the first stack{' at full load' * bool(result.operation)} [h]",
                cells["first_stack_life"],
                "#,##0",
            ),
        ),
        "Owners": (
            (f"hydrogen price in their cash flow [{money}/kg]", cells["price"], "0.000"),
            (f"NPV at hydrogen_price{of_plant} [{money}]", chain.npv, "#,##0"),
            ("real IRR at hydrogen_price", chain.irr, "0.0%"),
            ("nominal IRR", chain.nominal_irr, "0.0%"),
            ("lowest DSCR, if there is a loan", chain.cover, "0.00"),
        ),
    }
    for title, figures in blocks.items():
        header(row, title, "")
        for offset, each in enumerate(figures, 1):
            figure(row + offset, *each)
        row += len(figures) + 2
    row += 4
    remarks = [*price_book_sentences(result.price_book), *result.warnings]
    for offset, warning in enumerate(remarks):
        book.paragraph(sheet, row + offset, f"When it was written: {warning}", "note", _CHARTS + 1, 125)
    mark_errors(book, sheet, row, 2)
    sheet.print_area(0, 0, row + len(remarks), _CHARTS)


def _owners_chart(book: ExcelBook, sheet: Sheet, row: int, chain: Chain, result: HydrogenCost) -> None:
    column = ["year", *chain.real, *chain.owners].index(EQUITY)
    years, values = (
        f"='Cash flow'!${each}$2:${each}${chain.cash.size + 1}" for each in map(column_letters, (0, column))
    )
    chart = styled(book, {"type": "column"}, EQUITY.label.capitalize(), 435, 290)
    chart.add_series({"categories": years, "values": values, "fill": {"color": PALETTE[0]}, "gap": 30})
    chart.set_legend({"none": True})
    chart.set_x_axis(
        axis(
            "year", label_position="low", interval_unit=5, interval_tick=5, major_gridlines={"visible": False}
        )
    )
    is_large = abs(result.owners_cash_flow[0].equity) >= 1e7
    unit, number_format = (f"M {result.currency}", "#,##0,,") if is_large else (result.currency, "#,##0")
    chart.set_y_axis(axis(f"{unit}, nominal", num_format=number_format))
    sheet.insert_chart(row, _CHARTS, chart, {"object_position": 2, "description": EQUITY.label})
