"""One workbook from a design's parts to the price of hydrogen. It reads back as study and as design."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from stackcost.hydrogen import cash_flow
from stackcost.hydrogen.depreciation import SHARES_TOLERANCE, macrs_shares
from stackcost.hydrogen.farm.model import OF_THE_DUTY, FarmModel
from stackcost.hydrogen.farm.schema import OF_THE_FARM
from stackcost.hydrogen.lcoh import HydrogenCost, LcohModel
from stackcost.hydrogen.lcoh_inputs import NEEDS
from stackcost.hydrogen.schema import DEPRECIATION_SHARES, FINANCE
from stackcost.model.formulas import first_known, formula
from stackcost.model.inputs import default_of
from stackcost.model.lines import Line
from stackcost.render.excel.book import ExcelBook, Formula, sheet_prefix
from stackcost.stack.schema import IN_OPERATION
from stackcost.study.model import THIS_WORKBOOK, study_of
from stackcost.tables.books import STUDY_CORRELATIONS
from stackcost.tables.schema import COMMON_PARAMETERS, CORRELATIONS
from stackcost.tables.values import Value
from stackcost.workbook.chain.farm import MOST_ROWS, FarmChain, rows_of_replacements
from stackcost.workbook.chain.sheets import Columns
from stackcost.workbook.chain.summary import write_summary
from stackcost.workbook.chain.tracing import Chain
from stackcost.workbook.design import lookups
from stackcost.workbook.design.costing import write_steps
from stackcost.workbook.design.lists import parameter_list, write_side_by_side
from stackcost.workbook.design.parameters import FIXED, LETTERS, ParameterSheet, stack_sheet
from stackcost.workbook.design.workbook import fits_a_workbook, write_design
from stackcost.workbook.formula_sheets import write_formula_sheet
from stackcost.workbook.inputs import letters_of, mark_errors
from stackcost.workbook.study import money_of_rows, study_rows, write_study_tables

_OF_A_SERIES = ("full_load_hours", "electricity_price", "price_limit", "price_period")
_NOT_LIVE = "Not live: the hourly prices are not in this workbook. After a change, run stackcost lcoh on it"
_ALWAYS_READ = ("energy_demand", "standby")  # by the equations, even where they then go unused
_OF_A_DUTY = "Not live: the sheet Duty follows from it. After a change, run stackcost lcoh on this file"


class StudySheet(ParameterSheet):
    """Where the design states a parameter of the study's too, the equations get the design's."""

    title, units = "Study", "study_units"

    def __init__(self, model: LcohModel, folder: Path, design: ParameterSheet | None) -> None:
        self._design = design
        rows = study_rows(model, folder, {"stack": Value(THIS_WORKBOOK) if design else None})
        on_farm = isinstance(model, FarmModel) and model.has_profiles(model.base)
        self._needs_demand = not on_farm
        unused = model.unused() if isinstance(model, FarmModel) else {}
        for row in rows:
            name, field = row["parameter"], row["field"]
            if name in unused:
                row["meaning"] = f"Not used, since {unused[name]}"
                row["live"] = name in _ALWAYS_READ
            elif name in OF_THE_FARM and name != "surplus_price":
                row["meaning"] += f". {_OF_A_DUTY}"
            elif "price_series" in model.inputs and name in (*_OF_A_SERIES, "price_series"):
                row["meaning"] = _NOT_LIVE
            elif name in model.fields and name not in COMMON_PARAMETERS and not field.path:
                row["live"] = name not in ("model", "price_limit")
            elif name != "name":
                row["meaning"] += f". {FIXED}"
            if on_farm and name in OF_THE_DUTY and name not in unused:
                row["meaning"] += f". {_OF_A_DUTY}"
            if design and name in IN_OPERATION:
                row["meaning"] += ". A value in the sheet Stack takes its place"
            elif design and name == "end_of_life_loss":
                row["meaning"] += ". A degradation_rate in the sheet Stack takes its place"
                row["meaning"] += ", except for the share of life that a stop costs" * on_farm
        own = replace(model.base.numbers, inputs=model.inputs)
        super().__init__(own, money_of_rows(model).currency or "", rows)

    def name_of(self, parameter: str) -> str:
        return f"study_{parameter}"

    def get(self, name: str) -> Any:
        if name == "energy_demand" and self._needs_demand:  # without which, or the design's, there is no LCOH
            return self[name]
        own = super().get(name)
        return first_known(self._design.get(name), own) if self._design and name in IN_OPERATION else own

    def __getitem__(self, name: str) -> Any:
        own = super().__getitem__(name)
        return first_known(self._design.get(name), own) if self._design and name in IN_OPERATION else own


def can_be_live(result: HydrogenCost) -> bool:
    """Whether its design and its stacks fit the sheets of formulas."""
    costing = study_of(result).base.costing
    has_room = result.operation is None or rows_of_replacements(result) <= MOST_ROWS
    return has_room and (costing is None or fits_a_workbook(costing))


def chain_workbook(result: HydrogenCost, folder: Path) -> bytes:
    model = study_of(result)
    assert isinstance(model, LcohModel)
    costing, money = model.base.costing, money_of_rows(model)
    design = stack_sheet(costing) if costing else None
    study = StudySheet(model, folder, design)
    chain = (
        FarmChain(result, study, design, money)
        if result.operation
        else Chain(model, result, study, design, money)
    )
    lcoh = _checked_lcoh(chain, study, design is not None)

    book = ExcelBook(model.inputs.text("name") or model.name)
    summary = book.sheet("Summary", landscape=False)
    study.write(book)
    whole = "#,##0;-#,##0;" if result.capacity_kw else "#,##0.00;-#,##0.00;"
    shown: dict[str, str] = dict.fromkeys((*chain.real, *chain.owners), whole)
    _write_columns(
        book, "Cash flow", chain.cash, {"year": "0", **shown, "dscr": "0.00"}, "{year}>plant_last_year"
    )
    _write_columns(book, "Replacements", chain.stacks, chain.shown_of_stacks, "{start}>={end}")
    charts = chain.write_duty(book) if isinstance(chain, FarmChain) else None
    titles = {DEPRECIATION_SHARES: "Depreciation shares"}
    titles |= {CORRELATIONS: STUDY_CORRELATIONS} if design and model.inputs.tables[CORRELATIONS] else {}
    write_study_tables(book, model, design is not None, titles)
    for name, letter in (("shares_year", "A"), ("shares_share", "B")):
        book.workbook.define_name(
            name, f"={sheet_prefix(titles[DEPRECIATION_SHARES])}${letter}$2:${letter}$1000"
        )
    if costing:
        write_design(book, costing, [], "Stack cost")
    write_steps(book, "Plant", "step, for the plant", chain.steps.rows, model.money)
    chain.curves.write(book)
    macrs = [(period, year, share) for (period, year), share in macrs_shares().items()]
    lists = {"study_units": parameter_list(study.with_units, money, model.exchange)}
    lists |= {
        name: ((name.replace("_", " "),), [(row[at],) for row in macrs])
        for at, name in enumerate(("macrs_period", "macrs_year", "macrs_share"))
    }
    write_side_by_side(book, "Study lists", lists)
    write_summary(book, summary, result, chain, lcoh)
    if charts:
        charts.write_data()
    return book.finish()


def _checked_lcoh(chain: Chain, study: StudySheet, has_design: bool) -> Formula:
    """The LCOH, which is an error if a cell is wrong or the project is past the sheets' limits."""
    steps, last = chain.steps, len(study.rows) + lookups.WATCHED_ROWS
    values, used = (f"Study!{LETTERS[name]}1:{LETTERS[name]}{last}" for name in ("value", "used"))
    needs = {
        formula(study.get(name)): [study.name_of(each) for each in others] for name, others in NEEDS.items()
    }
    defaults = {study.name_of(name): _default(name) for name in FINANCE}
    financed = f'IF(study_accounting="annuity",{lookups.financed(defaults)}+COUNT(shares_share),0)'
    checks = {
        "faulty_parameters": (
            lookups.faulty_parameters(values, used),
            "A row of Study is wrong or not live: see the red cells.",
        ),
        "lacking": (lookups.lacking(needs), "An input needs another, as a loan needs its interest_rate."),
        "finance_in_annuity": (financed, "Annuity accounting takes no finance."),
        "faulty_shares": (
            lookups.faulty_shares(SHARES_TOLERANCE),
            "Check depreciation_time and Depreciation shares.",
        ),
        "too_long": (
            f"IF(plant_last_year>{chain.most_years},1,0)",
            f"Cash flow has only {chain.most_years} years.",
        ),
        **chain.checks(),
        "unsettled": (lookups.unsettled(chain.remaining.name), "The price has not settled in six rounds."),
    }
    if not has_design:
        checks["no_design"] = ('IF(study_recycling="yes",1,0)', "Recycling needs a design.")
    if chain.curves.trajectory:
        checks["changed_anchors"] = (chain.curves.changed, "Only the filled cells of Trajectory are live.")
    status = '""'
    for name, (text, message) in reversed(checks.items()):
        fault = steps.look_up(Line(name, f"check, which is 0 unless: {message}"), text, 0)
        status = steps.look_up(
            Line(f"status_{name}", "the first such message"),
            lookups.message_if(fault.name, message, status),
            "",
        ).name
    steps.look_up(Line("status", "what is wrong, if anything"), status, "")
    total: Any = cash_flow.total_cost(chain.parts)
    total = steps.keep(Line("lcoh", "LCOH", "money/kg"), total)
    return Formula(lookups.if_sound(total.name), float(total.value))


def _default(name: str) -> object:
    field, default = FINANCE[name], default_of(FINANCE[name])
    return float(default.in_model_unit(field)) if default and field.units else field.default


def _write_columns(
    book: ExcelBook, title: str, columns: Columns, shown: Mapping[str, str], is_idle: str
) -> None:
    """The columns ``shown``, each with its number format, and then the workings, folded."""
    first = [
        replace(columns.columns[name], working=False, number_format=each) for name, each in shown.items()
    ]
    first[0] = replace(first[0], width=7)
    every = [*first, *(column for name, column in columns.columns.items() if name not in shown)]
    sheet = write_formula_sheet(
        book, title, every, [{}] * columns.size, 0, as_table=False, prefix=columns.prefix
    )
    mark_errors(book, sheet, columns.size, len(first) - 1)
    faint = {
        "type": "formula",
        "criteria": "="
        + is_idle.format_map({name: f"${letter}2" for name, letter in letters_of(every).items()}),
        "format": book.workbook.add_format({"font_color": "#c3cad0"}),
    }
    sheet.conditional_format(1, 0, columns.size, len(first) - 1, faint)
