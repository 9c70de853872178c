"""A design's sweep, with the values at which making a part and buying it change places."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stackcost.analysis.axes import Axis
from stackcost.analysis.cases import Workers
from stackcost.analysis.sweep import Sweep, run_sweep
from stackcost.analysis.turns import find_turns
from stackcost.model.model import Model
from stackcost.stack.bill.sourcing import BUY, MAKE
from stackcost.stack.costing.model import DesignModel


class Turn(NamedTuple):
    """From this ``value`` of the parameter up, the way ``cheaper`` costs less: make or buy."""

    part: str
    parameter: str
    value: float
    cheaper: str


def sweep_with_turns(model: Model, axes: Sequence[Axis], metric: str, workers: Workers) -> Sweep:
    sweep = run_sweep(model, axes, metric, workers)
    if not isinstance(model, DesignModel):
        return sweep
    turns = [
        Turn(choice.part, name, value, MAKE if pays else BUY)
        for choice in model.choices
        for name, value, pays in find_turns(
            model, axes, choice.saving, np.array([row[choice.saving] for row in sweep.rows])
        )
    ]
    return replace(
        sweep, make_or_buy=tuple(model.choices), turns=tuple(turns), warnings=model.log.listed_warnings
    )
