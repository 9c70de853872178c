"""What a year on a farm's power does to each stack: its running hours, stops, wear, life and output.

Wear is counted as a share of a stack's life, which is the rise in cell voltage over that at replacement.
The terms are those of NREL's H2Integrate 0.10.0, without its fatigue.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from stackcost.hydrogen.farm.dispatch import dispatch
from stackcost.units.numbers import Array, Number
from stackcost.units.unit import HOURS_PER_YEAR

_BLOCK = 9000  # steps at once, which then stay in the processor's cache over all the years


class LoadCurve(NamedTuple):
    """A new stack at rising loads: its kWh/kg, and its cell voltage over that at full load."""

    load: tuple[float, ...]
    energy_demand: tuple[float, ...]
    relative_voltage: tuple[float, ...]
    full_load_voltage: float | None  # V

    def at(self, load: Number) -> tuple[Array, Array]:
        return (
            np.asarray(np.interp(load, self.load, self.energy_demand)),
            np.asarray(np.interp(load, self.load, self.relative_voltage)),
        )


class Setup(NamedTuple):
    """All but the weather that decides a duty. No price is among it."""

    capacity: float  # kW
    stacks: int
    minimum_load: float
    dispatch: str
    rotation: bool
    curve: LoadCurve
    stack_life: float  # h at full load, with no stops
    end_of_life_loss: float
    stop_wear: float  # V
    start_time: float  # h
    # The plant's own end-of-life loss, where a design's degradation rate has given the one above. A stop is
    # set against it, since against that of a slow rate it would cost more of a life the better the stack is.
    plant_loss: float | None = None


class Operation(NamedTuple):
    """A year of the plant on its farm. The tuples are by stack; one that never runs lasts for ever."""

    stops: tuple[float, ...]
    life_years: tuple[float, ...]
    first_year_kg: float
    curtailed_share: float  # of the farm's output
    running_hours: tuple[float, ...]
    stop_wear_share: float  # of the wear of all stacks
    supplied_kwh: Mapping[str, float]  # by source
    used_kwh: float
    curtailed_kwh: float
    synthetic_weather: bool


def running_wear(relative_voltage: Number, hours: Number, stack_life: Number) -> Number:
    """The share of its life that a stack uses in these hours, at a cell voltage over that of full load."""
    return relative_voltage * hours / stack_life


def wear_of_a_stop(stop_wear: Number, end_of_life_loss: Number, full_load_voltage: Number) -> Number:
    """The share of its life that a stack uses in one stop, from the rise in cell voltage in V."""
    return stop_wear / (end_of_life_loss * full_load_voltage)


def productive_share(start_time: float, step: float) -> float:
    """The share of a starting step in which a stack makes hydrogen. Both are in h."""
    return 1 - min(start_time / step, 1)


def life_used(year: Number, yearly_wear: Number, wear_in_year: Number) -> Number:
    """The share of its life that the stack in use has behind it. Years count from 0."""
    total = year * yearly_wear + wear_in_year
    return total - np.floor(total)


def worn_output(new_output: Number, used: Number, loss: Number) -> Number:
    """Hydrogen from the same power once ``used`` of the life is gone. ``loss`` is the rise in voltage at its
    end, over the voltage at that load."""
    return new_output / (1 + used * loss)


class _Role(NamedTuple):
    """One stack in each step. Under rotation it is the mean of all, and so may run in part."""

    runs: Array
    starts: Array
    stops: Array
    wear: Array  # since the start of the year, this step included


class Duty:
    """A plant on ``power`` in kW, in steps of ``step`` h. A series of any length stands for one year."""

    def __init__(self, power: Array, step: float, setup: Setup) -> None:
        self.power, self.step, self.setup = power, step, setup
        self.rating = setup.capacity / setup.stacks
        self.running, self.load = dispatch(
            power / self.rating, setup.stacks, setup.minimum_load, setup.dispatch
        )
        self._repeats = HOURS_PER_YEAR / (len(power) * step)  # of each step in a year
        self._hours, self._alike = self._repeats * step, setup.stacks if setup.rotation else 1
        self._demand, self._voltage = setup.curve.at(self.load)
        self._stop_wear = 0.0
        if setup.stop_wear and (voltage := setup.curve.full_load_voltage):
            loss = setup.plant_loss or setup.end_of_life_loss
            self._stop_wear = float(wear_of_a_stop(setup.stop_wear, loss, voltage))
        sums = [(role.runs.sum(), role.stops.sum(), role.wear[-1]) for role in self._roles()]
        steps, stops, self.yearly_wear = np.repeat(sums, self._alike, axis=0).T
        self.running_hours, self.stops = self._hours * steps, self._repeats * stops
        used = self.rating * self.running * self.load
        self.used_kwh = self._hours * float(used.sum())
        self.curtailed_kwh = self._hours * float(np.maximum(power - used, 0).sum())
        self._output = np.empty(0)

    @property
    def life_years(self) -> Array:
        with np.errstate(divide="ignore"):
            return np.asarray(1 / self.yearly_wear)

    @property
    def stop_wear_share(self) -> float:
        return float(self._stop_wear * self.stops.sum() / self.yearly_wear.sum())

    def yearly_output(self, years: int) -> Array:
        """kg of hydrogen in each of the plant's first years."""
        known = self._output
        if years > len(known):
            known = self._output = np.asarray(sum(self._output_of(role, years) for role in self._roles()))
        return known[:years]

    def _output_of(self, role: _Role, years: int) -> Array:
        output, lost = np.zeros(years), 1 - productive_share(self.setup.start_time, self.step)
        for start in range(0, len(self.load), _BLOCK):
            on = start + np.flatnonzero(role.runs[start : start + _BLOCK])
            energy = self._alike * self.rating * self._hours * self.load[on]
            new = energy / self._demand[on] * (role.runs[on] - lost * role.starts[on])
            wear, loss = role.wear[on], self.setup.end_of_life_loss / self._voltage[on]
            for year in range(years):
                output[year] += np.sum(worn_output(new, life_used(year, role.wear[-1], wear), loss))
        return output

    def wear_in_year(self, steps: Sequence[int]) -> Array:
        """The share of its life that each stack has used by these steps of a year: a row for each stack."""
        return np.repeat([role.wear[list(steps)] for role in self._roles()], self._alike, axis=0)

    def _roles(self) -> Iterator[_Role]:
        setup = self.setup
        by_running = running_wear(self._voltage, self._hours, setup.stack_life)
        for position in range(setup.stacks // self._alike):
            runs = self.running / setup.stacks if setup.rotation else (self.running > position).astype(float)
            change = np.diff(runs, prepend=runs[0])
            starts, stops = np.maximum(change, 0), np.maximum(-change, 0)
            yield _Role(
                runs, starts, stops, np.cumsum(runs * by_running + stops * (self._repeats * self._stop_wear))
            )
