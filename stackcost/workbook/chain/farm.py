"""The workbook of a plant on a farm: the sheet Duty holds values, and the cash flow is live on them."""

from __future__ import annotations

import math
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np

from stackcost.files.grid import column_letters
from stackcost.hydrogen import timing
from stackcost.hydrogen.farm.model import OF_THE_DUTY, UNPRICED, on_farm
from stackcost.hydrogen.farm.schema import FARM_SOURCES, LOAD_CURVE
from stackcost.hydrogen.farm.sources import Generator, price_of_used_power
from stackcost.hydrogen.lcoh import HydrogenCost
from stackcost.hydrogen.lcoh_inputs import Development, Outline, outline_of
from stackcost.hydrogen.plant import StackFigures
from stackcost.model.formulas import first_known, reference
from stackcost.model.lines import Line
from stackcost.model.model import Figures
from stackcost.render.document import Column, ResultTable
from stackcost.render.excel.book import ExcelBook, sheet_prefix
from stackcost.render.excel.charts import Charts
from stackcost.render.excel.sections import write_section
from stackcost.render.views.farm import duty_answer, duty_section, farm_of
from stackcost.tables.schema import Table, key
from stackcost.tables.values import Value
from stackcost.units.money import Money
from stackcost.units.unit import parse_unit, rescaled
from stackcost.workbook.chain.tracing import UNUSED_VALUE, Chain, most_years_of
from stackcost.workbook.design import lookups
from stackcost.workbook.design.parameters import ParameterSheet
from stackcost.workbook.tables import column_unit, sheet_figure, sheet_title

MOST_ROWS = 50_000  # of Replacements
RUN_AGAIN = "Run stackcost lcoh on this file, with -o and a new name."
_NEVER = 1e15  # years, as the life of a stack that never runs
_ABOUT = (
    "These are values, worked out step by step from the profiles. Prices and finance are live on top of "
    "them. After a change to the plant's size, its stacks or the farm, the Summary asks for a new run."
)


def rows_of_replacements(result: HydrogenCost) -> int:
    """A row for each stack in each of its turns, over all the years that Cash flow has room for."""
    assert result.operation is not None
    lives = result.operation.life_years
    return len(lives) * (math.floor(most_years_of(result) / min(lives)) + 1)


class FarmChain(Chain):
    shown_of_stacks = MappingProxyType(
        {
            "position": "0",
            "turn": "0",
            **dict.fromkeys(("start", "end", "life"), '[>=1000]"never";0.00'),
            "cost": "#,##0.00",
            "year": '[>=1000]"never";0',
        }
    )

    def __init__(
        self, result: HydrogenCost, numbers: Figures, design: ParameterSheet | None, money: Money
    ) -> None:
        self._result, self._money, model = result, money, farm_of(result)
        self._farm, self._duty, _ = model.run(model.base)
        self._shaping: list[Any] = []  # the cells that the duty was worked out from
        super().__init__(model, result, numbers, design, money)

    def checks(self) -> dict[str, tuple[str, str]]:
        changed = [lookups.has_changed(cell.name or cell.text, float(cell.value)) for cell in self._shaping]
        changed += self._changed_cells(FARM_SOURCES, ("capacity",))
        changed += self._changed_cells(LOAD_CURVE, ("load", "energy_demand", "cell_voltage"))
        return {"changed_duty": ("+".join(changed), f"The sheet Duty no longer fits the inputs. {RUN_AGAIN}")}

    def _changed_cells(self, table: Table, names: tuple[str, ...]) -> list[str]:
        rows, exchange = self._model.inputs.tables[table], replace(self._model.exchange, to=self._money)
        found = []
        for name in names if rows else ():
            field, letter = table.fields[name], _letter(table, name)
            unit = column_unit(field, rows, self._money)
            figures = [sheet_figure(row[name], field, unit, exchange) if name in row else 0.0 for row in rows]
            cells = f"{sheet_prefix(sheet_title(table))}{letter}2:{letter}{len(rows) + lookups.WATCHED_ROWS}"
            found.append(lookups.has_changed_column(cells, figures))
        return found

    def _rows_of_stacks(self) -> int:
        return rows_of_replacements(self._result)

    def _outline(self, development: Development, design: StackFigures | None) -> Outline:
        keep, look_up, duty = self.stacks.keep, self.steps.look_up, self._duty
        demand = float(duty.setup.curve.at(1.0)[0])
        demand = look_up(
            Line("curve_demand", "energy demand of the load curve; not live", "kWh/kg"), repr(demand), demand
        )
        outline = outline_of(self._numbers, development, design, UNPRICED, keep=keep, curve_demand=demand)
        stated = [self._numbers.get(name) for name in OF_THE_DUTY] + ([design.voltage] if design else [])
        watched = [first_known(each, 0.0) for each in stated] + [
            outline.hours_at(0.0),
            outline.plant.end_of_life_loss,
        ]
        self._shaping = [
            self.steps.keep(Line("duty_input", "an input of the duty"), each) for each in watched
        ]
        used = look_up(
            Line("used_kwh", "electricity used, from Duty", "kWh/a"), "1000*duty_used", duty.used_kwh
        )
        unused = look_up(
            Line("unused_kwh", "electricity unused, from Duty", "kWh/a"),
            "1000*duty_unused",
            duty.curtailed_kwh,
        )
        supplied = [
            reference(f"(1000*INDEX(duty_supplied,{number}))", each.yearly_output)
            for number, each in enumerate(self._farm, 1)
        ]
        price = price_of_used_power(list(map(self._price_of, self._farm)), supplied, used)
        plant = on_farm(
            outline.plant,
            self.size,
            used,
            unused,
            keep(Line("farm_price", "the farm's bill for each kWh used", "money/kWh"), price),
            self._numbers["surplus_price"],
            keep,
        )
        return outline._replace(plant=plant)

    def _price_of(self, generator: Generator) -> Any:
        rows, field = self._model.inputs.tables[FARM_SOURCES], FARM_SOURCES.fields["price"]
        size = Value(1.0, parse_unit(column_unit(field, rows, self._money))).in_model_unit(
            field, self._model.exchange
        )
        index = max(at for at, row in enumerate(rows) if key(row.text("profile")) == key(generator.name))
        cell = f"{sheet_prefix(sheet_title(FARM_SOURCES))}{_letter(FARM_SOURCES, 'price')}{index + 2}"
        stated = reference(lookups.amount_in(cell), generator.price / size)
        return self.steps.keep(
            Line("source_price", f"price of {generator.name}", "money/kWh"), rescaled(stated, size)
        )

    def _timing(self, outline: Outline) -> timing.Timing:
        stacks, count, years = self.stacks, self._duty.setup.stacks, self.years
        turns, positions = np.divmod(np.arange(stacks.size), count)
        stacks.look_up(Line("position", "stack"), lookups.position_among(count), positions + 1)
        turn = stacks.look_up(Line("turn", "its turn"), lookups.turn_among(count), turns + 1)
        lives = np.minimum(self._duty.life_years, _NEVER)[positions]
        life = stacks.look_up(Line("life", unit="a"), lookups.life_from_duty(_NEVER), lives)
        start = stacks.keep(Line("start", "starts after", "a"), (turn - 1) * life)
        stack, is_new, bought, year = self._purchases(outline, turn, start, life)
        left, unused = self._life_left(stack)
        unspent = stacks.keep(Line("is_unspent", "has life left"), timing.is_unspent(left))
        sums = (
            self._paid_for(bought, year),
            self._paid_for(is_new, year),
            self._sum_of(UNUSED_VALUE, unused),
            self._sum_of(Line("unspent", "stacks with life left at the end"), unspent),
        )
        run = self._years_run()
        running_year = years.keep(
            Line("running_year", "year of operation"),
            np.maximum(years.t - self._numbers["construction_time"], 1),
        )
        made = self._duty.yearly_output(self.most_years)[running_year.value.astype(int) - 1]
        output = self.cash.look_up(
            Line("duty_output", "hydrogen of a whole year, from Duty", "kg"), lookups.OUTPUT_FROM_DUTY, made
        )
        by_year = timing.StacksByYear(None, *(each / count for each in sums))
        return timing.timing_of(years, run, self.last, by_year, output / self.size, self.size)

    def write_duty(self, book: ExcelBook) -> Charts:
        """The sheet Duty. The data of its charts is to be written last."""
        section, operation, charts = duty_section(self._result), self._result.operation, Charts(book)
        assert operation is not None
        output = self._duty.yearly_output(self.most_years).tolist()
        columns = [Column("year of operation", "whole"), Column("hydrogen [kg]", "whole")]
        by_year = ResultTable("Hydrogen in each year", columns, list(enumerate(output, 1)))
        opening = [(line, "text") for line in duty_answer(operation)]
        section = replace(section, text=[_ABOUT], tables=[*section.tables, by_year])
        of_stacks, of_energy, of_years = write_section(book, charts, "Duty", "Duty", opening, section)
        sources = len(self._farm)
        for name, letter, first, count in (
            ("life", "D", of_stacks, self._duty.setup.stacks),
            ("supplied", "B", of_energy, sources),
            ("used", "B", of_energy + sources, 1),
            ("unused", "B", of_energy + sources + 1, 1),
            ("hydrogen", "B", of_years, len(output)),
        ):
            book.workbook.define_name(
                f"duty_{name}", f"=Duty!${letter}${first}:${letter}${first + count - 1}"
            )
        return charts


def _letter(table: Table, name: str) -> str:
    return column_letters([each for each, field in table.fields.items() if not field.helper].index(name))
