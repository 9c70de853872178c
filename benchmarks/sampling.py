"""Monte Carlo against hand-written numpy."""

from functools import partial

import numpy as np
from measure import medians, peak_gigabytes, show

import stackcost
from stackcost.hydrogen import cash_flow
from stackcost.hydrogen.timing import stacks_in_turn
from stackcost.model.annuities import discount_factor
from stackcost.tables.builtin import DATA

SAMPLES = 1_000_000


def by_hand() -> tuple[float, float]:
    """pem-baseline's nine uncertain inputs, and the sum of its twelve rows, in EUR of 2021."""
    draw = partial(np.random.default_rng(0).triangular, size=SAMPLES)
    dollar = 708.8 / 556.8 / 1.10951
    iridium, platinum, nafion, cloth = (
        draw(11, 41.9, 155),
        draw(20, 29, 52),
        draw(485, 700, 700),
        draw(200, 500, 500),
    )
    cell = (
        0.11 / 0.9 * nafion
        + 2 / 0.9 * 1.3 * iridium
        + 0.75 / 0.9 * 1.3 * platinum
        + 0.127 / 0.9 * dollar * cloth
        + 33 / 0.9 * 1.53 * dollar * draw(0, 1, 1.1)
        + 0.127 * 1.5 * 0.7 * 4.506 / 0.99 * 400 * draw(0.1, 1, 1.15)
        + 0.041 * 3.9 * 1.66 / 0.99 * 15.4 * dollar * draw(0.7, 1, 1.3)
        + 0.141 * 5 * 8 / 0.95 * 7 * draw(0.2, 1, 1.2)
        + (
            5.96 / 0.79 / 3785.41 / 0.9 * 10 * dollar
            + 2 * 0.127 * 1.93 / 0.85 * 49
            + 2 * 0.141 * 1.93 / 0.85 * 49
            + 2 * 0.141 * 80 * 2.68 / 0.9 * 3 / 150
        )
        * draw(0.7, 1, 1.3)
    )
    total = cell * (150 / 600 * 13 / 8 * 2)
    return total.mean(), np.percentile(total, [5, 50, 95])[1]


def lcoh_by_hand() -> float:
    """The mean LCOH of default over its five uncertain inputs, from 25 years of cash flow, in EUR 2025."""
    draw = partial(np.random.default_rng(0).triangular, size=SAMPLES)
    prices_of_2024 = 128.69 / 126.03
    cost, hours, rate = draw(1770, 2196, 2300), draw(3000, 4000, 6000), draw(0.05, 0.07, 0.1)
    life, price = draw(45000, 65000, 85000) / hours, draw(0.0555, 0.0729, 0.0883) * prices_of_2024
    paid, years, bought, worn = cost.copy(), 0.0, 0.0, 0.0
    for year in range(1, 26):
        factor, stacks = (1 + rate) ** -year, np.floor(year / life)
        wear = life * (stacks + (year / life - stacks) ** 2) / 2
        running = hours * (1 + 0.1 * (wear - worn)) * price + 23.45 * prices_of_2024
        paid += factor * (running + (stacks - bought) * 0.225 * cost)
        years, bought, worn = years + factor, stacks, wear
    return float(np.mean(paid / (years * hours / 55)) + 0.014 * 3.725 * prices_of_2024)


def closed_form_against_years(cases: int = 50_000) -> None:
    """Why arrays of cases take a closed form. The plant is synthetic."""
    draw = partial(np.random.default_rng(0).uniform, size=cases)
    rate, hours = draw(0.05, 0.1), draw(3000, 6000)
    plant = cash_flow.Plant(25, rate, hours, 55, 0.1, 0.02, 0.07, 0.09, draw(1800, 2300), 1.0, {}, {})
    stacks = stacks_in_turn(plant.project_life, lambda _: 65_000 / hours, lambda _: 0.2 * plant.investment)

    def by_year() -> object:
        years, lines = cash_flow.yearly_flows(plant, stacks)
        factors = discount_factor(rate, years)
        present = {line: cash_flow.present_value(amounts, factors) for line, amounts in lines.items()}
        return cash_flow.total_cost(cash_flow.per_kg(present))

    def closed() -> object:
        return cash_flow.total_cost(cash_flow.levelised(plant, stacks, rate)[0])

    np.testing.assert_allclose(by_year(), closed(), rtol=1e-10)
    show(f"The LCOH of {cases:,} cases year by year / in closed form", *medians([by_year, closed], 7), "none")


def finance() -> None:
    """Cases 1 and 7 of `validate`'s project finance, with the ranges of the default study."""
    folder = DATA / "studies" / "reference"
    spans = {
        "system_cost": ("1600 EUR/kW", "2300 EUR/kW"),
        "stack_life": ("30000 h", "60000 h"),
        "discount_rate": ("5 %", "10 %"),
        "full_load_hours": ("3000 h/a", "6000 h/a"),
        "electricity_price": ("45 EUR/MWh", "75 EUR/MWh"),
    }
    ranges = {
        f"{name}.{end}": x
        for name, ends in spans.items()
        for end, x in zip(("low", "high"), ends, strict=True)
    }
    loan = {"debt_share": "60 %", "interest_rate": "5 %", "loan_term": "15 a", "instalments": "12"}
    seventh = ranges | loan | {"replacement_costs": "expensed"}
    cases = [(str(folder / "finance-case.csv"), ranges)]
    cases += [
        (str(folder / "finance-case-taxed"), seventh | {"tax_losses": each})
        for each in ("monetised", "carried")
    ]
    runs = [partial(stackcost.sensitivity, study, overrides=rows, samples=SAMPLES) for study, rows in cases]
    plain, monetised, carried = medians(runs, 3)
    show("A million samples of finance case 7 / of case 1", monetised, plain, "at most 20")
    show("The same with losses carried / case 1", carried, plain, "none")
    for (study, rows), name in zip(cases[1:], ("case 7", "case 7 with losses carried"), strict=True):
        peak = peak_gigabytes(
            f"import stackcost; stackcost.sensitivity({study!r}, overrides={rows!r}, samples={SAMPLES})"
        )
        print(f"Peak memory of a million samples of {name}: {peak:.2f} GB (target: under 1)")


def main() -> None:
    ours = partial(stackcost.sensitivity, "pem-baseline", samples=SAMPLES)
    samples = ours().samples
    np.testing.assert_allclose((samples.mean, samples.p50), by_hand(), rtol=1e-3)
    show("A million samples of pem-baseline / numpy by hand", *medians([ours, by_hand], 7), "at most 2")
    for arguments in ("'pem-baseline', samples=10**7", "'roeder-pem', stack='pem-baseline', samples=10**6"):
        peak = peak_gigabytes(f"import stackcost; stackcost.sensitivity({arguments})")
        print(f"Peak memory of sensitivity({arguments}): {peak:.2f} GB (target: under 1)")
    ours = partial(stackcost.sensitivity, "default", samples=SAMPLES)
    np.testing.assert_allclose(ours().samples.mean, lcoh_by_hand(), rtol=1e-3)
    with_trajectory = partial(
        stackcost.sensitivity, "roeder-pem", samples=SAMPLES, overrides={"accounting": "cashflow"}
    )
    plain, along, theirs = medians([ours, with_trajectory, lcoh_by_hand], 5)
    show("A million samples of default / a yearly cash flow in numpy by hand", plain, theirs, "at most 1")
    show("A million samples of roeder-pem, with its trajectory / the same", along, theirs, "none")
    closed_form_against_years()
    finance()


if __name__ == "__main__":
    main()
