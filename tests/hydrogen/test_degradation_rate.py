"""A stack that ages more slowly never dies sooner."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stackcost

MADE_UP = Path(__file__).parents[2] / "examples" / "made-up-stack" / "revision-a"
RATES = st.lists(st.floats(0, 12), min_size=2, max_size=2, unique=True).map(sorted)


def run(study, design, rate, **overrides):
    return stackcost.lcoh(study, stack=design, overrides={"degradation_rate": f"{rate:.9f} uV/h"} | overrides)


@settings(max_examples=20)
@given(
    st.sampled_from(["wind-farm", "wind-farm-ae", "default"]),
    st.sampled_from([MADE_UP, "pem-2025", "ae-baseline", "pem-polarisation"]),
    RATES,
    st.sampled_from([{}, {"stack_life": "40000 h"}]),
)
def test_a_lower_rate_never_shortens_a_life(study, design, rates, more):
    slow, fast = (run(study, design, rate, **more) for rate in rates)
    lives = [
        each.operation.life_years if each.operation else [each.replacements[0].year] for each in (slow, fast)
    ]
    assert all(longer >= shorter * (1 - 1e-12) for longer, shorter in zip(*lives, strict=True))
    assert slow.lcoh <= fast.lcoh * (1 + 1e-12)


def test_a_lower_rate_never_brings_the_best_replacement_forward():
    few = {"highest_threshold": "15 %"}
    slow, fast = (
        stackcost.replace(stack="pem-2025", overrides=few | {"degradation_rate": f"{rate} uV/h"})
        for rate in (5, 11)
    )
    assert all(a.years >= b.years for a, b in zip(slow.thresholds, fast.thresholds, strict=True))


@pytest.fixture
def on_and_off(write):
    """Synthetic weather: full power for 12 h of each day."""
    write("weather.csv", "wind\n" + ("0\n" * 6 + "1\n" * 12 + "0\n" * 6) * 365)
    rows = "stacks,1|stop_wear,400 uV|stack_life,30000 h|wind.capacity,40 MW|wind.price,50 EUR/MWh"
    rows += "|profiles,weather.csv|onshore.capacity,0 MW"
    return lambda loss: write(
        "farm.csv",
        f"parameter,value|based_on,wind-farm-ae|end_of_life_loss,{loss} %|{rows}".replace("|", "\n"),
    )


@pytest.mark.parametrize(("loss", "used"), [(14, 0.14), (0, 0.1)])
@pytest.mark.parametrize("rate", [0, 0.5, 8])
def test_a_stop_costs_its_wear_over_the_plants_own_loss(on_and_off, loss, used, rate):
    result = run(on_and_off(loss), MADE_UP, rate)
    yearly = 4380 / 30_000 + 365 * 400e-6 / (used * 1.85)
    assert result.operation.life_years == pytest.approx([1 / yearly])
    assert ("set against 10 %" in " ".join(result.notes)) == (not loss)


@pytest.mark.parametrize(("design", "rate"), [(MADE_UP, 0), (MADE_UP, 3), ("pem-polarisation", 3)])
def test_a_written_study_keeps_the_lives(on_and_off, design, rate):
    """With --prices a study cannot name its design, and holds the design's figures instead."""
    options = {"prices": "2025", "overrides": {"stack": str(design), "degradation_rate": f"{rate} uV/h"}}
    first = stackcost.lcoh(on_and_off(14), output="chain.xlsx", **options)
    stackcost.new("alone.xlsx", "farm.csv", **options)
    for again in map(stackcost.lcoh, ("chain.xlsx", "alone.xlsx")):
        assert again.operation.life_years == pytest.approx(first.operation.life_years, rel=1e-9)
        assert again.lcoh == pytest.approx(first.lcoh, rel=1e-9)
