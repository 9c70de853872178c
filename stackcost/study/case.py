"""One case of a study: its inputs, with its design costed."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from stackcost.model.inputs import Inputs
from stackcost.model.model import Numbers
from stackcost.problems import InputError, Log, Place
from stackcost.stack.costing.total import Costing
from stackcost.stack.schema import IN_OPERATION
from stackcost.tables.schema import Table
from stackcost.tables.values import Row
from stackcost.units.numbers import Number


@dataclass(frozen=True)
class Case:
    """A study's inputs, with its design costed."""

    numbers: Numbers
    costing: Costing | None
    log: Log

    @property
    def inputs(self) -> Inputs:
        return self.numbers.inputs

    def column(self, table: Table, name: str, row: Row) -> Number:
        return row[name].in_model_unit(table.fields[name], self.numbers.exchange)

    def design_price(self) -> Number:
        """The design's price per kW of stack input."""
        assert self.costing is not None
        per_kw, name = self.costing.per_kw, self.costing.design.inputs.name
        if per_kw is None:
            raise InputError(
                'a study needs the cost per kW; give the design a power, or --set "power=1 MW"', Place(name)
            )
        if not np.any(per_kw["labour"]) and np.all(per_kw["price"] == per_kw["direct"]):
            self.log.warn(
                f"{name} has no labour, overhead or margin, so a factory cost is taken as the purchase price."
            )
        return per_kw["price"]


def case_of(numbers: Numbers, costing: Costing | None, log: Log) -> Case:
    """With the design's figures of its use in place of the study's."""
    inputs, theirs = numbers.inputs, costing.design.inputs.settings if costing else Row({})
    if stated := {name: theirs[name] for name in IN_OPERATION if name in theirs and name in inputs.fields}:
        numbers = replace(numbers, inputs=replace(inputs, settings=Row(inputs.settings.values | stated)))
    return Case(numbers, costing, log)
