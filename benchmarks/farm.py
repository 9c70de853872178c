"""Several stacks on a wind farm: the dispatch rules, a plain loop, a scan of sizes, and finer steps.

python benchmarks/farm.py [FILE], where FILE has a column "onshore"; else the weather is synthetic.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np
from measure import medians, show

import stackcost
from stackcost.hydrogen.farm.duty import Duty
from stackcost.hydrogen.farm.sources import power_of
from stackcost.study.model import study_of

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests" / "hydrogen"))

from plain_loop import plain_loop  # noqa: E402

CASE, YEARS = ROOT / "studies" / "reference" / "farm-case", 25
WIND = {"onshore.capacity": "100 MW", "onshore.price": "60 EUR/MWh", "dispatch": "hold"}


def main(profiles: str) -> None:
    model = study_of(stackcost.lcoh(CASE, profiles=profiles, overrides=WIND))
    farm, duty, _ = model.run(model.base)
    power, setup, curve = power_of(farm), duty.setup, duty.setup.curve

    def arrays(power: np.ndarray, step: float, rule: str) -> np.ndarray:
        return Duty(power, step, setup._replace(dispatch=rule)).yearly_output(YEARS)

    loop = partial(
        plain_loop,
        power.tolist(),
        duty.step,
        capacity=setup.capacity,
        stacks=setup.stacks,
        least=setup.minimum_load,
        rule="hold",
        rotation=False,
        curve=(
            curve.load,
            curve.energy_demand,
            [curve.full_load_voltage * v for v in curve.relative_voltage],
        ),
        life=setup.stack_life,
        loss=setup.end_of_life_loss,
        stop=setup.stop_wear,
        start=setup.start_time,
        years=YEARS,
    )
    np.testing.assert_allclose(arrays(power, duty.step, "hold"), loop().hydrogen, rtol=1e-9)
    hold, even, looped, tenfold = medians(
        [
            partial(arrays, power, duty.step, "hold"),
            partial(arrays, power, duty.step, "even"),
            loop,
            partial(arrays, np.repeat(power, 10), duty.step / 10, "hold"),
        ],
        15,
    )
    show("The duty under hold / under even", hold, even, "at most 3")
    show("The duty under hold / a plain loop", hold, looped, "at most 0.1")
    show("Ten times the steps / the duty under hold", tenfold, hold, "at most 12")
    sweep = partial(stackcost.sweep, CASE, profiles=profiles, overrides=WIND)
    one, many = medians([partial(sweep, "capacity=40 MW"), partial(sweep, "capacity=5..100 MW", steps=96)], 5)
    show("A sweep of 96 sizes / of one, each with the reading of its files", many, one, "at most 100")


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else "synthetic")
