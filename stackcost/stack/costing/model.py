"""A design as a model that the analyses can run."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from typing import Self

import numpy as np

from stackcost.model.inputs import Parameter
from stackcost.model.lines import Line, units_of
from stackcost.model.model import Certain, Changes, Choice, Drawn, Model
from stackcost.model.names import Names
from stackcost.model.overrides import Request, entries_from
from stackcost.model.plausible import warn_if_implausible, warn_of_slips
from stackcost.model.routes import STACK, STUDY, named_book, route_of
from stackcost.problems import NOWHERE, InputError, Kind, Log, Place, Problem, quoted, some
from stackcost.stack.bill.resolved import Item
from stackcost.stack.bill.shapes import DIMENSIONS
from stackcost.stack.bill.tree import BUY, MAKE
from stackcost.stack.cell.rating import uses_polarisation
from stackcost.stack.costing.breakdown import KINDS
from stackcost.stack.costing.changes import Shifts, shifted
from stackcost.stack.costing.coverage import certain_in
from stackcost.stack.costing.price_origin import review_price_books
from stackcost.stack.costing.review import review_bill
from stackcost.stack.costing.total import Costing, cost_design
from stackcost.stack.costing.uncertainty import Factors, Spread, in_proportion, spreads_of, with_factors
from stackcost.stack.design import assemble, plausible_price, with_prices_read
from stackcost.stack.older_books import other_readings
from stackcost.stack.schema import (
    DESIGN,
    DESIGN_PARAMETERS,
    IN_OPERATION,
    METHOD_PARAMETERS,
    PARTS,
    POLARISATION,
    PRICES,
    PROCESS,
    RATIO_METHODS,
    SPREAD_FIELDS,
    STACK_PARAMETERS,
)
from stackcost.tables.books import Book
from stackcost.tables.schema import CORRELATIONS, key
from stackcost.tables.values import Row
from stackcost.units.money import Money
from stackcost.units.numbers import Array, Number

_NUMBERS_AT_ONCE = 4_000_000  # rows × cases
_ENDS_AT_ONCE = 4096
_ONLY_SAMPLED = "only sensitivity uses it"
_MOST_CHOICES = 6  # of the parts that can be made or bought, whose two costs are metrics
_OF_SPENT_STACKS, _ONLY_WHEN_SPENT = ("recovery", "refining_cost"), "only the end-of-life value follows it"
_MASS_COLUMNS = ("thickness", "porosity", "loading", "mass")
_UNUSED_AT_A_PRICE_PER = {"pcs": ("area", "area_factor", *DIMENSIONS, *_MASS_COLUMNS), "m²": _MASS_COLUMNS}


class DesignModel(Model):
    side_effects = frozenset(
        ("annual_output", "design_year", "density", "mass", *_OF_SPENT_STACKS, *IN_OPERATION, *SPREAD_FIELDS)
    )

    def __init__(self, books: list[Book], request: Request, log: Log) -> None:
        self.log, self.request, self.books = log, with_prices_read(request, log), books
        self._read_log = Log([], dict(log.warnings), dict(log.notes))
        self.base = self._first_costing(log)
        self.design = self.base.design
        review_bill(self.base.bill, log)
        review_price_books(self.base, log)
        self.name, self.money = self.design.inputs.name, self.design.money
        self.exchange = self.base.numbers.exchange
        self.batch = max(
            2,
            min(
                4 * self.batch,
                _NUMBERS_AT_ONCE // (len(self.base.bill.rows) + len(self.base.bill.tree.uses) - 1),
            ),
        )
        if self.base.method in RATIO_METHODS and self.design.inputs.text("pass_through") == "no":
            self.companion = "materials"
        if caveat := self.design.inputs.text("caveat"):
            log.warn(f"{self.name}: {caveat}", kind=Kind.CAVEAT)
        self.warn_of_idle(request.overrides)
        warn_of_slips(self.design.inputs, log)
        self._warn_of_far_prices()
        changed = {key(entry.name) for entry in request.overrides}
        self._warn_of_fixed_voltage([name for name in STACK_PARAMETERS if key(name) in changed])

    def _first_costing(self, log: Log) -> Costing:
        """The books as they stand. If an older one's own columns keep it from being costed, without those."""
        as_read = _copied(log)
        try:
            costing, failure = cost_design(assemble(self.books, self.request, log), log), None
        except InputError as error:
            costing, failure = None, error
        is_whole = costing and not costing.unpriced
        for columns, books in (
            () if is_whole or as_read.problems else other_readings(self.books, self.request.overrides)
        ):
            with suppress(InputError):
                other = cost_design(assemble(books, self.request, trial := _copied(as_read)), trial)
                if costing is None or len(other.unpriced) < len(costing.unpriced):
                    self.books = books
                    log.problems, log.warnings, log.notes = [], dict(as_read.warnings), dict(as_read.notes)
                    for each in (log, self._read_log):
                        _warn_of_notes(columns, failure.problems[len(log.doubts)] if failure else None, each)
                    return cost_design(assemble(books, self.request, log), log)
        if costing is None:
            raise failure or InputError(log.problems)
        return costing

    @classmethod
    def on_its_own(cls, books: list[Book], request: Request, log: Log) -> DesignModel:
        """The design in a command that runs no study, where a typed name may still start with "stack."."""
        rows = {t: [row for book in books for row in book.tables.get(t.name, ())] for t in DESIGN.tables}
        names = Names(DESIGN_PARAMETERS, rows)
        overrides = (replace(e, name=_own_name(e.name, names, e.place())) for e in request.overrides)
        return cls(books, replace(request, overrides=tuple(overrides)), log)

    def in_money(self, money: Money) -> Self:
        """The same design with its results in other money."""
        request = replace(self.request, money=money)
        return self if money == self.money else self.with_request(request, self._read_log)

    def with_request(self, request: Request, log: Log) -> Self:
        return type(self)(self.books, request, log)

    @property
    def metrics(self) -> Mapping[str, str]:
        per = "" if self.base.rating.power is None else "/kW"
        either_way = {name: f"{self.money}/stack" for choice in self.choices for name in choice[1:]}
        return {line: unit + per for line, unit in units_of(KINDS, self.money).items()} | either_way

    @cached_property
    def choices(self) -> list[Choice]:  # type: ignore[override]
        names = (self.design.inputs.names.name(PARTS, index, "sourcing") for index in self._choice_rows)
        return [
            Choice(part, *(Line(f"{part}.{way}", f"{way} {part}") for way in (MAKE, BUY)))
            for part in (name.rpartition(".")[0] for name in names)
        ]

    @cached_property
    def _choice_rows(self) -> list[int]:
        """Those with a sourcing first, and then the dearest."""
        found, rows = self.base.subtotals.choices, self.base.bill.rows
        ranked = sorted(found, key=lambda index: ("sourcing" not in rows[index], -np.max(found[index].buy)))
        return ranked[:_MOST_CHOICES]

    @property
    def default_metric(self) -> str:
        return "total"

    def costing(self, changes: Changes) -> Costing:
        log, changes = Log(warnings=self.log.warnings), self._routed(changes)
        drawn = {name: value for name, value in changes.items() if isinstance(value, Drawn)}
        spreads = [name for name in drawn if name in self._spreads]
        costing = self._costing_with(
            {n: v for n, v in changes.items() if n not in drawn or n not in self._spreads}, log
        )
        if not spreads:
            return costing
        deviations = ((self._spreads[name].reach, drawn[name].value) for name in spreads)
        return with_factors(costing, Factors(costing.bill, deviations), log)

    def _routed(self, changes: Changes) -> Changes:
        return {_own_name(name, self.design.inputs.names): value for name, value in changes.items()}

    def variant(self, changes: Changes) -> Self:
        return super().variant(self._routed(changes))

    def _costing_with(self, changes: Changes, log: Log) -> Costing:
        if not changes:
            return self.base
        entries = entries_from(changes, "--vary")
        if not any(key(name) == "prices" for name in changes):
            drawn = [name for name, value in changes.items() if isinstance(value, Drawn)]
            design = in_proportion(self.design.with_entries(entries, log), self.base, drawn)
        else:
            request = replace(self.request, overrides=(*self.request.overrides, *entries), money=self.money)
            design = assemble(self.books, request, log)
        costing = cost_design(design, log)
        if any(isinstance(value, str) for value in changes.values()):  # such as a method or a sourcing
            review_bill(costing.bill, log)
        return costing

    @cached_property
    def _spreads(self) -> dict[str, Spread]:
        return spreads_of(self.base)

    def cost_factors(self) -> list[Parameter]:
        return [spread.parameter for spread in self._spreads.values()]

    def ranges(self) -> object:
        return [(name, spread.parameter.value, spread.reach) for name, spread in self._spreads.items()]

    def certain(self, varied: Sequence[str]) -> Certain:
        return certain_in(self.base, self._spreads, varied)

    def held_by_case(self) -> Mapping[str, str]:
        case = self.design.case
        return {} if case == "mid" else {p.name: case for p in self.uncertain if p.field.name == "price"}

    def at_ends(self, parameters: Sequence[Parameter]) -> Mapping[str, Mapping[str, Array]]:
        return self.at_ends_of(parameters, self._breakdown)

    def at_ends_of(
        self, parameters: Sequence[Parameter], metrics_of: Callable[[Costing], Mapping[str, Number]]
    ) -> dict[str, Mapping[str, Array]]:
        """As `at_ends`, for the metrics of a study that follow from the costing."""
        shifts = list(Shifts(self.base, self._spreads, self.costing).of(parameters))
        found: dict[str, Mapping[str, Array]] = {}
        for start in range(0, len(shifts), _ENDS_AT_ONCE):
            names, pairs = zip(*shifts[start : start + _ENDS_AT_ONCE], strict=True)
            with suppress(InputError):  # run singly, the ends that fail are told from the others
                metrics = metrics_of(
                    shifted(self.base, np.concatenate(pairs), Log(warnings=self.log.warnings))
                )
                ends = {m: np.broadcast_to(v, 2 * len(names)).reshape(-1, 2) for m, v in metrics.items()}
                found |= {name: {m: each[row] for m, each in ends.items()} for row, name in enumerate(names)}
        return found

    def _breakdown(self, costing: Costing) -> dict[str, Number]:
        return dict(
            costing.per_stack if self.base.rating.power is None else costing.per_kw or costing.per_stack
        )

    def evaluate(self, changes: Changes) -> Mapping[str, Number]:
        costing = self.costing(changes)
        metrics = self._breakdown(costing)
        for choice, index in zip(self.choices, self._choice_rows, strict=True):
            if found := costing.subtotals.choice(index):
                metrics |= {choice.make: found.make, choice.buy: found.buy}
        return metrics

    def parameters(self) -> list[Parameter]:
        inputs = self.design.inputs
        names = [*STACK_PARAMETERS, *(POLARISATION if uses_polarisation(self.base.numbers) else ())]
        names += METHOD_PARAMETERS[self.base.method]
        listed = [Parameter(name, inputs.fields[name], inputs.get(name), self._idle(name)) for name in names]
        return [*listed, *self._listed_cells.values()]

    def parameter(self, name: str) -> Parameter:
        parameter = self.design.inputs.parameter(_own_name(name, self.design.inputs.names))
        if "." not in parameter.name:
            return parameter._replace(idle=self._idle(parameter.name))
        if parameter.name in self._listed_cells or parameter.value is None:
            return self._listed_cells.get(parameter.name, parameter)
        unused = parameter.field.units and parameter.field.name != "min_quantity"
        return parameter._replace(idle="no part or method uses its row here" if unused else "")

    @cached_property
    def _listed_cells(self) -> dict[str, Parameter]:
        return {c.name: c._replace(idle=_ONLY_SAMPLED) if c.field.spread else c for c in self._cells()}

    def correlations(self) -> Sequence[Row]:
        return self.design.inputs.tables[CORRELATIONS]

    def review(self, varied: Sequence[str]) -> None:
        if "method" not in varied:  # else what is idle differs from case to case
            super().review(varied)
        self._warn_of_fixed_voltage(varied)

    def _warn_of_far_prices(self) -> None:
        for row in {id(item.price_row): item.price_row for item in self.base.items}.values():
            if row and (field := plausible_price(row.text("material"))):
                warn_if_implausible(f"{row.text('material')}.price", field, row["price"], self.log)

    def _warn_of_fixed_voltage(self, changed: Sequence[str]) -> None:
        inputs = self.design.inputs
        if "current_density" in changed and "cell_voltage" not in changed and "cell_voltage" in inputs:
            self.log.warn(
                "The current density changes at a fixed cell voltage. A real cell's voltage rises with it "
                "and takes more electricity; pem-polarisation shows how to give a polarisation curve."
            )

    def _idle(self, name: str) -> str:
        inputs = self.design.inputs
        for method, fields in METHOD_PARAMETERS.items():
            if name in fields and method != self.base.method:
                return f"only the {method} method uses it"
        if name == "format_version" and inputs.text(name) != "1":
            return ""  # it says how the columns are read
        if name in SPREAD_FIELDS:
            return _ONLY_SAMPLED
        if name in IN_OPERATION:
            return "only a study uses it"
        if name in POLARISATION and "cell_voltage" in inputs:
            return "the cell voltage is stated"
        if name in ("temperature", "pressure") and uses_polarisation(self.base.numbers):
            return ""
        if name == "current_density" and "power" in inputs and not uses_polarisation(self.base.numbers):
            return "the power is stated"
        if (
            name == "annual_output"
            and not self.base.steps
            and all(i.purchases is None for i in self.base.items)
        ):
            return "only the bottom-up method and volume breaks let it move the cost"
        if name == "electricity_price" and not any(np.any(step.energy) for step in self.base.steps):
            return "no step draws power"
        return "it is only recorded" if inputs.fields[name].descriptive else ""

    def _cells(self) -> Iterator[Parameter]:
        """The numbers in the tables: of the parts, of the prices that hold, and of a process in use."""
        inputs, base, bill = self.design.inputs, self.base, self.base.bill
        for index, row in enumerate(bill.rows):
            item = bill.by_position.get(index)
            if item or bill.tree.is_assembly(index) or not bill.tree.is_counted(index):
                for cell in inputs.cells(PARTS, [index]):
                    yield cell._replace(idle=self._idle_in_part(cell.field.name, index, item))
            if "sourcing" in row:
                yield inputs.parameter(inputs.names.name(PARTS, index, "sourcing"))
        holding = {id(item.price_row) for item in base.items}
        weighed = {id(item.price_row) for item in base.items if _needs_density(item)}
        for index, row in enumerate(inputs.tables[PRICES]):
            for cell in inputs.cells(PRICES, [index]) if id(row) in holding else ():
                if cell.field.name != "min_quantity":
                    only_mass = cell.field.name == "density" and id(row) not in weighed
                    idle = _ONLY_WHEN_SPENT if cell.field.name in _OF_SPENT_STACKS else ""
                    yield cell._replace(idle="no price depends on it" if only_mass else idle)
        yield from inputs.cells(PROCESS) if base.process else ()

    def _idle_in_part(self, column: str, index: int, item: Item | None) -> str:
        bill = self.base.bill
        if not bill.tree.is_counted(index):
            return "the part is inside an assembly that is bought"
        if column == "price" and (item is None or item.way == MAKE):
            return "the part is not costed at its own price"
        if (
            column == "yield"
            and bill.tree.ways[index] != BUY
            and bill.step_rows.step_yield(index) is not None
        ):
            return "the yields of the component's process steps take its place"
        if item is None:
            return "" if column in ("quantity", "yield") else "the assembly is costed from its parts"
        if column == "porosity" and item.piece.solid is None:
            return "the part has no thickness"
        if column in _UNUSED_AT_A_PRICE_PER.get(item.unit, ()) or (
            column == "utilisation" and item.way == BUY and item.unit == "pcs"
        ):
            return f"the part is priced per {item.unit}"
        return ""


def _own_name(name: str, names: Names, place: Place = NOWHERE) -> str:
    """A typed name as the design has it, in a command that runs no study."""
    if named_book(name) is None:  # which spares a look-up for each row of a long bill
        return name
    route = route_of(name, STACK, lambda book, plain: book == STACK and names.knows(plain))
    if route.book == STUDY:
        remedy = "put the design into one with: stackcost lcoh --stack DESIGN"
        raise InputError(f"{quoted(name)} is a parameter of a study, and this is a design; {remedy}", place)
    return route.name


def _needs_density(item: Item) -> bool:
    return item.unit == ("m³" if item.piece.solid is None else "kg")


def _copied(log: Log) -> Log:
    return Log(list(log.problems), dict(log.warnings), dict(log.notes))


def _warn_of_notes(columns: Sequence[str], problem: Problem | None, log: Log) -> None:
    reason = f" {problem.place}: {problem.message.rstrip('.')}." if problem else ""
    log.warn(
        f"The book does not state format_version 2 and cannot be costed by {some(map(quoted, columns))}. "
        f"Such a column is kept as a note.{reason}"
    )
