"""The experience curve and what it costs to move along it.

Krishnan et al. 2023, doi 10.1016/j.ijhydene.2023.05.031, "Comparison of stack cost developments with
electrolyser system cost developments". Costs are money per kW and capacities are cumulative kW. With a
floor, only the cost above it learns.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stackcost.stack.cell.electrochemistry import LOWER_HEATING_VALUE
from stackcost.units.numbers import Number

KW_PER_GW = 1e6
_LN2 = math.log(2)
_MOST_ROUNDS = 200


def exponent(learning_rate: Number) -> Number:
    """b = −log2(1 − rate), where each doubling of capacity takes ``learning_rate`` off the cost."""
    return -np.log1p(-learning_rate) / _LN2


def cost_at(
    capacity: Number,
    initial_cost: Number,
    initial_capacity: Number,
    learning_rate: Number,
    floor: Number = 0.0,
) -> Number:
    """C = floor + (C0 − floor) (Q/Q0)^−b."""
    return floor + (initial_cost - floor) * np.power(capacity / initial_capacity, -exponent(learning_rate))


def doublings_to(target: Number, initial_cost: Number, learning_rate: Number, floor: Number = 0.0) -> Number:
    """Doublings of capacity until the cost is ``target``: 0 if it is met, infinite if it never is."""
    with np.errstate(divide="ignore", invalid="ignore"):
        needed = np.log2(np.divide(initial_cost - floor, target - floor)) / exponent(learning_rate)
    never = np.logical_or(learning_rate <= 0, target <= floor)
    return np.where(target >= initial_cost, 0.0, np.where(never, np.inf, needed))[()]


def doublings_of_parts(remaining: Number, shares: Sequence[Number], rates: Sequence[Number]) -> Number:
    """Doublings until parts with these shares, each at its own rate, have the share ``remaining`` left.

    The logarithm of their sum is convex in the doublings. So Newton's method rises to the first answer
    without passing it, and where the sum stops falling before then there is none.
    """
    slopes = [np.log1p(-rate) for rate in rates]
    doublings: Number = 0.0
    with np.errstate(all="ignore"):
        for _ in range(_MOST_ROUNDS):
            left = [share * np.exp(slope * doublings) for share, slope in zip(shares, slopes, strict=True)]
            fall = -sum(part * slope for part, slope in zip(left, slopes, strict=True)) / sum(left)
            excess = np.log(sum(left) / np.maximum(remaining, 0.0))
            step = np.where(excess <= 1e-15, 0.0, np.where(fall > 0, excess / fall, np.inf))
            doublings = doublings + step
            if not np.any(step > 1e-14 * doublings):
                break
    return doublings


def capacity_added(doublings: Number, initial_capacity: Number) -> Number:
    with np.errstate(over="ignore"):
        return initial_capacity * np.expm1(doublings * _LN2)


def spend(
    doublings: Number,
    initial_cost: Number,
    initial_capacity: Number,
    learning_rate: Number,
    floor: Number = 0.0,
) -> Number:
    """All that is paid for the capacity added: the integral of `cost_at`.

    At a rate of 50 % b is 1 and the integral is a logarithm, which is the limit of (e^x − 1)/x at 0.
    """
    growth = doublings * _LN2
    with np.errstate(over="ignore", invalid="ignore"):
        x = (1 - exponent(learning_rate)) * growth
        integral = growth * np.where(x == 0, 1.0, np.expm1(x) / np.where(x == 0, 1.0, x))
        paid = (initial_cost - floor) * initial_capacity * integral + floor * capacity_added(
            doublings, initial_capacity
        )
    return np.where(np.isfinite(paid), paid, np.inf)[()]


def buydown(whole_spend: Number, target: Number, added: Number) -> Number:
    """The part of the spend that is above the target cost."""
    with np.errstate(over="ignore", invalid="ignore"):
        return np.where(np.isfinite(whole_spend), whole_spend - target * added, np.inf)[()]


def yearly_hydrogen(capacity: Number, efficiency: Number, full_load_hours: Number) -> Number:
    """kg a year from a capacity in kW, at an efficiency on the lower heating value."""
    with np.errstate(over="ignore"):
        return capacity * full_load_hours * efficiency / LOWER_HEATING_VALUE


class Part(NamedTuple):
    """A share of the initial cost, and the rate at which it learns."""

    share: Number
    rate: Number


class Experience(NamedTuple):
    """An experience curve, in money per kW and kW. Its parts share the floor as they share the first cost."""

    initial_cost: Number
    initial_capacity: Number
    parts: Sequence[Part]
    floor_cost: Number

    @property
    def learning_rate(self) -> Number:
        """The fall in the cost above the floor over the first doubling."""
        return sum(part.share * part.rate for part in self.parts)

    def part_costs(self, capacity: Number) -> list[Number]:
        cost, start, parts, floor = self
        return [share * cost_at(capacity, cost, start, rate, floor) for share, rate in parts]

    def cost(self, capacity: Number) -> Number:
        return sum(self.part_costs(capacity))

    def to_target(self, target: Number) -> tuple[Number, Number, Number, Number]:
        """The doublings, the capacity added, the spend and the buydown until the cost is ``target``."""
        cost, start, parts, floor = self
        if len(parts) == 1:
            doublings = doublings_to(target, cost, parts[0].rate, floor)
        else:
            doublings = doublings_of_parts((target - floor) / (cost - floor), *zip(*parts, strict=True))
        added = capacity_added(doublings, start)
        paid = sum(spend(doublings, share * cost, start, rate, share * floor) for share, rate in parts)
        return doublings, added, paid, buydown(paid, target, added)
