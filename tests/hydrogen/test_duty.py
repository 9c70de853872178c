"""The dispatch and the wear of several stacks, on arrays."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from plain_loop import plain_loop

from stackcost.hydrogen.farm.dispatch import dispatch
from stackcost.hydrogen.farm.duty import Duty, LoadCurve, Setup

RULES = ("even", "sequential", "hold")
LOADS, DEMANDS, VOLTS = (0.02, 0.3, 0.7, 1.0), (44.0, 47.5, 49.6, 51.3), (1.62, 1.76, 1.85, 1.91)
CURVE = LoadCurve(LOADS, DEMANDS, tuple(volts / VOLTS[-1] for volts in VOLTS), VOLTS[-1])
STEP = 8760 / 120


@st.composite
def plants(draw):
    """A synthetic year of 120 steps of power in kW, with calms, and a plant on it."""
    generator = np.random.default_rng(draw(st.integers(0, 10**6)))
    power = np.clip(np.cumsum(generator.normal(0, 170, 120)) % 1900 - 250, 0, None)
    power[generator.integers(120)] = 1650
    setup = Setup(
        capacity=generator.uniform(400, 1600),
        stacks=draw(st.integers(1, 7)),
        minimum_load=generator.uniform(0.03, 0.9),
        dispatch=draw(st.sampled_from(RULES)),
        rotation=draw(st.booleans()),
        curve=CURVE,
        stack_life=generator.uniform(9000, 60000),
        end_of_life_loss=generator.uniform(0.05, 0.2),
        stop_wear=generator.uniform(2e-4, 3e-3),
        start_time=generator.uniform(5, 90),
    )
    return power, setup


@given(plants())
def test_the_arrays_give_what_a_plain_loop_over_the_steps_gives(plant):
    power, setup = plant
    duty = Duty(power, STEP, setup)
    looped = plain_loop(
        power.tolist(),
        STEP,
        capacity=setup.capacity,
        stacks=setup.stacks,
        least=setup.minimum_load,
        rule=setup.dispatch,
        rotation=setup.rotation,
        curve=(LOADS, DEMANDS, VOLTS),
        life=setup.stack_life,
        loss=setup.end_of_life_loss,
        stop=setup.stop_wear,
        start=setup.start_time,
        years=9,
    )
    assert duty.running.tolist() == looped.running
    stops = [sum(looped.stops) / setup.stacks] * setup.stacks if setup.rotation else looped.stops
    assert duty.stops == pytest.approx(stops)
    assert duty.life_years == pytest.approx(looped.lives, rel=1e-10)
    assert duty.yearly_output(9) == pytest.approx(looped.hydrogen, rel=1e-10)
    assert duty.used_kwh == pytest.approx(looped.used, rel=1e-10)


@given(plants())
def test_the_energy_used_and_that_curtailed_are_the_supply(plant):
    duty = Duty(plant[0], STEP, plant[1])
    assert duty.used_kwh + duty.curtailed_kwh == pytest.approx(plant[0].sum() * STEP, rel=1e-12)


@given(plants())
def test_hold_never_stops_more_often_than_the_other_rules(plant):
    power, setup = plant
    even, sequential, hold = (Duty(power, STEP, setup._replace(dispatch=rule)).stops.sum() for rule in RULES)
    assert hold <= min(even, sequential) + 1e-9


@given(plants())
def test_with_no_wear_and_no_start_time_even_makes_the_most_hydrogen(plant):
    power, setup = plant[0], plant[1]._replace(end_of_life_loss=0.0, stop_wear=0.0, start_time=0.0)
    even, *others = (Duty(power, STEP, setup._replace(dispatch=rule)).yearly_output(2)[1] for rule in RULES)
    assert even >= max(others) * (1 - 1e-12)


@pytest.mark.parametrize(
    ("rule", "running"),
    [("even", [3, 3, 3, 2, 0, 3, 3]), ("sequential", [1, 3, 2, 1, 0, 2, 3]), ("hold", [1, 3, 3, 2, 0, 2, 3])],
)
def test_each_rule_by_hand(rule, running):
    power = np.array([0.9, 2.4, 1.3, 0.5, 0.1, 1.6, 4.2])
    found = dispatch(power, 3, 0.2, rule)
    assert found.running.tolist() == running
    assert found.running * found.load == pytest.approx([0.9, 2.4, 1.3, 0.5, 0, 1.6, 3])


def test_a_power_at_a_switching_point_is_not_lost_to_rounding():
    assert dispatch(np.array([0.3]), 5, 0.1, "even").running.tolist() == [3]
    assert dispatch(np.array([0.1 * 3 / 0.1]), 5, 0.1, "sequential").running.tolist() == [3]


def test_with_no_minimum_load_the_stacks_stop_only_in_a_calm():
    assert dispatch(np.array([1e-6, 0.0, 2.5]), 4, 0.0, "even").running.tolist() == [4, 0, 4]


def test_hold_remembers_over_any_number_of_steps():
    power = np.concatenate([[2.5], np.full(70_000, 0.9), [0.3], np.full(999, 0.9)])
    assert dispatch(power, 3, 0.2, "hold").running.tolist() == [3] * 70_001 + [1] * 1000


def test_with_no_loss_the_life_follows_the_voltage_and_the_output_stays():
    setup = Setup(1000.0, 1, 0.1, "hold", False, CURVE, 50_000.0, 0.0, 0.0, 0.0)
    duty = Duty(np.array([300.0, 1000.0, 0.0]), 2920.0, setup)
    assert duty.life_years == pytest.approx([50_000 * 1.91 / ((1.76 + 1.91) * 2920)])
    assert duty.yearly_output(12) == pytest.approx([2920 * (300 / 47.5 + 1000 / 51.3)] * 12)


def test_the_share_of_the_wear_that_stops_cause():
    setup = Setup(1000.0, 1, 0.1, "hold", False, CURVE, 50_000.0, 0.12, 0.004, 0.0)
    duty, by_running = (
        Duty(np.array([300.0, 1000.0, 0.0]), 2920.0, setup),
        0.12 * (1.76 + 1.91) * 2920 / 50_000,
    )
    assert duty.stop_wear_share == pytest.approx(0.004 / (0.004 + by_running))


def test_two_equal_years_are_one_year():
    power, setup = (
        np.array([0.0, 300.0, 1000.0, 0.0]),
        Setup(1e3, 2, 0.1, "even", False, CURVE, 5e4, 0.1, 0.004, 700.0),
    )
    one, two = Duty(power, 2190.0, setup), Duty(np.tile(power, 2), 2190.0, setup)
    assert (*two.stops, *two.life_years, two.used_kwh) == pytest.approx(
        (*one.stops, *one.life_years, one.used_kwh)
    )
    assert two.yearly_output(1) == pytest.approx(one.yearly_output(1), rel=0.01)
