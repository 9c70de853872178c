"""A farm's duty, hour by hour and year by year, in volts. It shares no code with the package."""

import math
from bisect import bisect_right
from typing import NamedTuple


class Looped(NamedTuple):
    running: list
    stops: list
    lives: list
    hydrogen: list  # kg in each year
    replacements: list  # in each year
    used: float  # kWh


def between_rows(x, xs, ys):
    at = min(max(bisect_right(xs, x), 1), len(xs) - 1)
    return ys[at - 1] + (ys[at] - ys[at - 1]) * (x - xs[at - 1]) / (xs[at] - xs[at - 1])


def plain_loop(
    power, step, *, capacity, stacks, least, rule, rotation, curve, life, loss, stop, start, years
):
    """``curve`` holds the loads, the kWh/kg and the volts. ``power`` is a year of kW, in steps of h."""
    (loads, demands, volts), rating = curve, capacity / stacks
    running, shares, k = [], [], 0
    for p in power:
        most = min(stacks, math.floor(p / (least * rating)))
        fewest = min(most, math.ceil(p / rating))
        k = {"even": most, "sequential": fewest, "hold": max(fewest, min(k, most))}[rule]
        running.append(k)
        shares.append(min(1, p / (k * rating)) if k else 0)
    voltage = [between_rows(x, loads, volts) for x in shares]
    demand = [between_rows(x, loads, demands) for x in shares]
    limit, stops, wear = loss * between_rows(1, loads, volts), [0] * stacks, []
    for unit in range(stacks):
        total, so_far = 0.0, []
        for t, k in enumerate(running):
            if unit < k:
                total += loss * voltage[t] * step / life
            elif t and unit < running[t - 1]:
                total += stop
                stops[unit] += 1
            so_far.append(total)
        wear.append(so_far)
    if rotation:
        wear = [[sum(each) / stacks for each in zip(*wear, strict=True)]] * stacks
    hydrogen, replacements = [], []
    for y in range(years):
        made = 0.0
        for t, k in enumerate(running):
            for unit in range(k):
                rise = (y * wear[unit][-1] + wear[unit][t]) % limit
                kg = shares[t] * rating * step / (demand[t] * (1 + rise / voltage[t]))
                made += kg * (1 - min(start / step, 1)) if t and unit >= running[t - 1] else kg
        hydrogen.append(made)
        replacements.append(
            sum(math.floor((y + 1) * w[-1] / limit) - math.floor(y * w[-1] / limit) for w in wear)
        )
    lives = [limit / w[-1] if w[-1] else math.inf for w in wear]
    used = sum(k * x * rating * step for k, x in zip(running, shares, strict=True))
    return Looped(running, stops, lives, hydrogen, replacements, used)
