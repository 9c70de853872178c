"""What the other tools take from a study."""

from __future__ import annotations

from typing import NamedTuple

from stackcost.hydrogen.cash_flow import (
    ENERGY,
    RECYCLING,
    REPLACEMENTS,
    RESIDUAL_VALUE,
    levelised,
    total_cost,
)
from stackcost.hydrogen.lcoh import LcohModel
from stackcost.hydrogen.lcoh_inputs import Project
from stackcost.learning.trajectory_study import trajectory_of
from stackcost.problems import printable
from stackcost.stack.cell.electrochemistry import LOWER_HEATING_VALUE


class Figures(NamedTuple):
    """A plant that starts in ``year``, per kW of electrical input."""

    year: int | None
    investment: float
    yearly_om: float
    yearly_replacements: float  # their present cost, spread evenly over the project
    efficiency_lhv: float  # as a mean over the project
    lifetime: float


def figures_of(project: Project) -> Figures:
    plant = project.plant
    present, means = (levelised(plant, project.stacks, rate)[0] for rate in (plant.discount_rate, 0.0))
    return Figures(
        None if project.start_year is None else int(project.start_year),
        float(plant.investment),
        float(total_cost(plant.yearly_costs)),
        float(
            (present[REPLACEMENTS] + present[RESIDUAL_VALUE] + present.get(RECYCLING, 0.0))
            * plant.yearly_output
        ),
        float(LOWER_HEATING_VALUE / means[ENERGY]),
        float(plant.project_life),
    )


def origin_of(model: LcohModel) -> str:
    origin = f"stackcost: design {model.design.name if model.design else ''} in study {model.name}"
    return " ".join(printable(origin).split())


def basis_of(model: LcohModel) -> str:
    books = ", ".join(model.log.price_books)
    prices = f"; material prices from price book {' '.join(printable(books).split())}" * bool(books)
    return f"Real {model.money}; kW is electrical input{prices}"


def figures_by_year(model: LcohModel) -> list[Figures]:
    """For the study's start, and for each later year of its trajectory."""
    first, trajectory = figures_of(model.base_project), trajectory_of(model.base)
    delays = range(1, int(trajectory.last_year) - first.year + 1) if trajectory and first.year else ()
    return [first, *(figures_of(model.project(model.base, delay)) for delay in delays)]
