"""When things fall in a project: its stacks in turn, and how much of each cost driver each year holds.

Roeder et al. 2024, doi 10.1016/j.ijhydene.2024.08.015, equations 7 to 9. Times are years since the start.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from stackcost.model.annuities import discount_factor
from stackcost.model.cases import refuse_cases
from stackcost.model.lines import Line
from stackcost.model.years import Years
from stackcost.units.numbers import Array, Number

MOST_STACKS = 500
_INSTANT = 1e-9  # years; a replacement this close to a year's end falls at that end
_SMALL_RATE = 2e-7  # below which the closed form would lose its digits


class Stack(NamedTuple):
    """One stack in turn. In cases that never buy it, it starts and ends at the project's end."""

    start: Number
    end: Number
    life: Number
    cost: Number


@dataclass(frozen=True)
class Fleet:
    """Equal stacks side by side. Each figure of a turn is an array, with one entry for each of them."""

    turns: Sequence[Stack]
    output: Array  # kg per kW in each year of operation, which their wear lowers


Stacks: TypeAlias = Sequence[Stack] | Fleet


class Timing(NamedTuple):
    """What costs follow, in each year or summed over the years. Every line of a cash flow is linear in it."""

    start: Number  # 1 at the time of the investment
    years: Number  # of operation
    output: Number  # kg
    wear: Number  # the years, each weighted by the share of its life that the stack has used
    new_stacks: Number  # their cost
    unused_stack: Number  # the value of the life that the last stack has left at the end
    spent_stacks: Number  # how many come to the end of their life
    unspent_stack: Number  # 1 at the end, if the last stack has life left


class StacksByYear(NamedTuple):
    """Sums over a project's stacks: the first three for each year, and the others for its end."""

    worn: Number | None  # `wear_of` all stacks, up to the year's end; None if it lowers the output instead
    bought: Number  # the cost of the new ones
    replaced: Number  # their number
    unused_value: Number
    unspent: Number  # 1 if the last stack has life left; of a fleet, the share that has


def stacks_in_turn(
    project_life: Number, life_at: Callable[[Number], Number], cost_at: Callable[[Number], Number]
) -> list[Stack]:
    """Each stack has the life in years and the cost of its date. Roeder, equation 9."""
    stacks: list[Stack] = []
    start: Number = 0.0
    while np.any(start < project_life):
        if len(stacks) == MOST_STACKS:
            message = f"the project would use over {MOST_STACKS} stacks; check stack_life and its unit"
            refuse_cases(start < project_life, message)
        stacks.append(stack_from(start, life_at(start), cost_at(start), project_life))
        start = stacks[-1].end
    return stacks


def stack_from(start: Number, life: Number, cost: Number, project_life: Number) -> Stack:
    end = np.where(start + life < project_life - _INSTANT, start + life, project_life)[()]
    return Stack(start, end, life, np.where(start < project_life, cost, 0.0)[()])


def is_used(stack: Stack) -> Number:
    """1 for a stack that the project buys, and else 0."""
    return np.where(stack.start < stack.end, 1.0, 0.0)[()]


def life_left(stack: Stack) -> Number:
    """The share of its life that a stack has left when it stops. Only the last has any."""
    return is_used(stack) * np.maximum(1 - (stack.end - stack.start) / stack.life, 0)


def is_unspent(left: Number) -> Number:
    """1 for a stack that has a share of its life ``left``, and else 0."""
    return np.where(left > _INSTANT, 1.0, 0.0)[()]


def wear_of(age: Number, life: Number) -> Number:
    """A stack's years up to this age, each weighted by the share of its life that it has used."""
    return age**2 / (2 * life)


def year_of(time: Number) -> Number:
    """The year at whose end a payment at this time is made."""
    return np.ceil(np.maximum(time - _INSTANT, 0))


def last_year(project_life: Number, construction: Number) -> Number:
    return construction + np.maximum(year_of(project_life), 1)


def years_run(t: Number, project_life: Number, construction: Number) -> Number:
    """The years of operation by the end of year ``t``, counted from the investment."""
    return np.minimum(np.maximum(t - construction, 0), project_life)


def timing_of(
    years: Years, run: Number, last: Number, stacks: StacksByYear, yearly_output: Number, size: Number = 1.0
) -> Timing:
    """What falls in each year, for a plant of ``size`` kW. A last part-year counts pro rata."""
    is_last = years.keep(Line("is_last", "is the last year"), np.where(years.t == last, 1.0, 0.0))
    length = years.keep(Line("kw_years", "capacity × time in operation", "kW a"), size * years.change(run))
    return Timing(
        size * np.where(years.t == 0, 1.0, 0.0),
        length,
        yearly_output * length,
        0.0 if stacks.worn is None else size * years.change(stacks.worn),
        size * stacks.bought,
        size * stacks.unused_value * is_last,
        size * (stacks.replaced + (1 - stacks.unspent) * is_last),
        size * stacks.unspent * is_last,
    )


def yearly_timing(
    stacks: Stacks, yearly_output: Number, many: bool, construction: Number = 0.0
) -> tuple[Years, Timing]:
    """The years from 0, and what falls in each; with ``many``, a row a year and a column a case."""
    if isinstance(stacks, Fleet):
        return _fleet_timing(stacks, construction)
    project_life = stacks[-1].end
    last = last_year(project_life, construction)
    years = Years(np.arange(np.max(last) + 1).reshape((-1, 1) if many else -1))
    run = years_run(years.t, project_life, construction)
    worn = sum(
        wear_of(np.clip(run - stack.start, 0, stack.end - stack.start), stack.life) for stack in stacks
    )
    by_year = _by_year(stacks, years.t, construction)._replace(worn=worn)
    return years, timing_of(years, run, last, by_year, yearly_output)


def _fleet_timing(fleet: Fleet, construction: Number) -> tuple[Years, Timing]:
    """Each stack is an equal share of the plant. Their wear is in the output already."""
    project_life = np.max(fleet.turns[-1].end)
    last = last_year(project_life, construction)
    years = Years(np.arange(float(last) + 1))
    each = _by_year(fleet.turns, years.t[:, np.newaxis], construction)
    by_year = StacksByYear(None, *(np.mean(np.asarray(figure), axis=-1) for figure in each[1:]))
    output = fleet.output[np.maximum(years.t - construction - 1, 0).astype(int)]
    return years, timing_of(years, years_run(years.t, project_life, construction), last, by_year, output)


def _by_year(stacks: Sequence[Stack], t: Array, construction: Number) -> StacksByYear:
    """With no wear."""
    bought = replaced = 0.0 * t
    for stack in stacks[1:]:
        is_due = t == np.where(stack.start < stack.end, construction + year_of(stack.start), -1)
        bought, replaced = bought + stack.cost * is_due, replaced + is_due
    unused, left = _at_the_end(stacks)
    return StacksByYear(None, bought, replaced, unused, is_unspent(left))


def summed_timing(
    stacks: Sequence[Stack], yearly_output: Number, rate: Number, counted: bool = False
) -> tuple[Timing, Number]:
    """The present value of `yearly_timing` per kg of present output, and that output, in closed form.

    It is the fast way for arrays of cases, since it needs no row for each year. It has no construction time,
    and has the numbers of spent stacks only if they are to be ``counted``.
    """
    wear: Number = 0.0
    years: Number = 0.0
    moment: Number = 0.0
    for stack in stacks:
        later_years, later_moment = _present_years(rate, stack.end)
        wear = wear + (later_moment - moment - stack.start * (later_years - years)) / stack.life
        years, moment = later_years, later_moment

    def present(cost: Number, time: Number) -> Number:
        return cost * discount_factor(rate, year_of(time)) if np.any(rate) else cost

    bought, output = (
        sum((present(stack.cost, stack.start) for stack in stacks[1:]), 0.0),
        yearly_output * years,
    )
    (unused, left), at_end = _at_the_end(stacks), present(1 / output, stacks[-1].end)
    spent: Number = 0.0
    unspent: Number = 0.0
    if counted:
        unspent = is_unspent(left) * at_end
        spent = (
            sum((present(is_used(each), each.start) for each in stacks[1:]), 0.0) / output + at_end - unspent
        )
    timing = Timing(
        1 / output, 1 / yearly_output, 1.0, wear / output, bought / output, unused * at_end, spent, unspent
    )
    return timing, output


def unused_value(stack: Stack, left: Number) -> Number:
    """A stack's cost times the share of its life that is ``left``."""
    return stack.cost * left


def _at_the_end(stacks: Sequence[Stack]) -> tuple[Number, Number]:
    """The value and the share of the life that the last stack has left."""
    left = [life_left(stack) for stack in stacks]
    return sum(map(unused_value, stacks, left), 0.0), sum(left, 0.0)


def _present_years(rate: Number, time: Number) -> tuple[Number, Number]:
    """The integrals of D(t) and of t D(t) from 0 to ``time``, where D is the factor of each year's end."""
    if not np.any(rate):
        return time, time**2 / 2
    whole = np.floor(time)
    part, shrink = time - whole, np.expm1(-np.log1p(rate) * whole)
    small = np.abs(rate) < _SMALL_RATE
    safe = np.where(small, 1.0, rate)
    level = -shrink / safe
    rising = (level * (1 + rate) - whole * (1 + shrink)) / safe - level / 2
    if np.any(small):  # to the first order in the rate
        fall = rate * whole * (whole + 1)
        level = np.where(small, whole - fall / 2, level)[()]
        rising = np.where(small, whole**2 / 2 - fall * (4 * whole - 1) / 12, rising)[()]
    last = part * (1 + shrink) / (1 + rate)
    return level + last, rising + last * (whole + part / 2)
