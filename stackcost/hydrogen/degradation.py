"""How a stack's energy demand rises with use (Arnold et al. 2025, sections 2.2 and 2.3)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from stackcost.hydrogen.supply.problem import Floats
from stackcost.stack.cell.electrochemistry import KWH_PER_KG_PER_VOLT
from stackcost.units.numbers import Number
from stackcost.units.unit import HOURS_PER_YEAR


@dataclass(frozen=True)
class Ageing:
    """A stack's energy demand when new, and how it degrades."""

    energy_demand: float
    """kWh/kg at full load, new."""
    part_load_gain: float
    """The share by which energy demand falls from full to zero load."""
    segments: int
    """Equal steps of load in the output curve."""
    degradation_rate: float
    """V/h, in every hour up to the inflection."""
    full_load_degradation_rate: float | None
    """V/h at full load. The rate is constant unless both this and ``inflection`` are given."""
    inflection: float | None
    """The share of full load above which the rate rises."""
    shift_share: float
    """The share of the voltage increase that is the same at every load (the paper's α)."""


def part_load_demand(energy_demand: Number, part_load_gain: Number, load: Number) -> Number:
    """kWh/kg of a new stack at a share of its rated power, from that at full load (table 4)."""
    return energy_demand * (1 - part_load_gain * (1 - load))


def new_curve(ageing: Ageing) -> Floats:
    """Energy demand of a new stack, kWh/kg, at equal steps of load from zero to full."""
    return np.asarray(part_load_demand(ageing.energy_demand, ageing.part_load_gain, _loads(ageing)))


def aged_curve(ageing: Ageing, voltage: float) -> Floats:
    """kWh/kg at each load once the full-load voltage is up by ``voltage`` V (equations 3, 7, 8)."""
    shift_and_tilt = ageing.shift_share + (1 - ageing.shift_share) * _loads(ageing)
    return new_curve(ageing) + KWH_PER_KG_PER_VOLT * voltage * shift_and_tilt


def relative_increase(ageing: Ageing, voltage: float) -> float:
    """The share by which ``voltage`` V more raises the energy demand at full load (equations 5 and 7)."""
    return KWH_PER_KG_PER_VOLT * voltage / ageing.energy_demand


def depends_on_load(ageing: Ageing) -> bool:
    return ageing.full_load_degradation_rate is not None and ageing.inflection is not None


def degradation_rate(ageing: Ageing, load: Floats) -> Floats:
    """V/h at each ``load``, a share of the rated power (equation 39)."""
    base, full, inflection = ageing.degradation_rate, ageing.full_load_degradation_rate, ageing.inflection
    if full is None or inflection is None or inflection >= 1:
        return np.full(len(load), base)
    return base + (full - base) * np.maximum(load - inflection, 0.0) / (1 - inflection)


def yearly_voltage_rise(ageing: Ageing, load: Floats) -> float:
    """V in a year of 8,760 h that is spent in equal parts at each ``load`` (equation 9)."""
    return float(degradation_rate(ageing, load).mean()) * HOURS_PER_YEAR


def _loads(ageing: Ageing) -> Floats:
    return np.linspace(0.0, 1.0, ageing.segments + 1)
