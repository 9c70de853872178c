"""How many stacks run in each step of a series, and at what load. Power is in units of one stack's rating."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from stackcost.units.numbers import Array

_ROUNDING = 1e-9  # a power this close to a switching point is at that point


class Dispatch(NamedTuple):
    """In each step, stacks 1 to ``running`` run, all at ``load``, a share of their rated power."""

    running: Array
    load: Array


def most_running(power: Array, stacks: int, minimum_load: float) -> Array:
    """As many stacks as the power keeps at their minimum load."""
    if not minimum_load:
        return np.where(power > 0, float(stacks), 0.0)
    return np.asarray(np.minimum(stacks, np.floor(power / minimum_load + _ROUNDING)))


def fewest_running(power: Array, most: Array) -> Array:
    """As few stacks as take all of the power."""
    return np.asarray(np.minimum(most, np.ceil(power * (1 - _ROUNDING))))


def held_between(fewest: Array, most: Array) -> Array:
    """In each step the number of the step before, held between these limits. It is 0 before the first.

    Two such limits in a row act as one, so each round joins every step's with those of twice as many steps.
    """
    low, high, span = fewest.astype(np.int16), most.astype(np.int16), 1
    while span < len(low) and np.any(low[span:] < high[span:]):
        low[span:], high[span:] = [
            np.minimum(np.maximum(end[:-span], low[span:]), high[span:]) for end in (low, high)
        ]
        span *= 2
    return low.astype(float)


def dispatch(power: Array, stacks: int, minimum_load: float, rule: str) -> Dispatch:
    """By the rule "even", "sequential" or "hold"."""
    running = most = most_running(power, stacks, minimum_load)
    if rule != "even":
        fewest = fewest_running(power, most)
        running = held_between(fewest, most) if rule == "hold" else fewest
    return Dispatch(running, np.where(running > 0, np.minimum(1, power / np.maximum(running, 1)), 0.0))
