"""The share of an asset that is written off in each year: linear, by MACRS, or by a study's own table."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np

from stackcost.hydrogen.finance import linear_share
from stackcost.hydrogen.schema import DEPRECIATION_SHARES
from stackcost.model.cases import refuse_cases
from stackcost.model.formulas import first_known, select
from stackcost.model.model import Figures
from stackcost.study.case import Case
from stackcost.tables.books import read_table
from stackcost.tables.builtin import DATA
from stackcost.tables.schema import Table, by_name, number
from stackcost.units.numbers import Number, brief

SHARES_TOLERANCE = 1e-3  # by which a table's shares may miss 100 %, as rounded ones do
_MACRS = Table("macrs", "", by_name(number("period", "", "1", "7"), *DEPRECIATION_SHARES.fields.values()), ())


@cache
def macrs_shares() -> dict[tuple[float, float], float]:
    """By recovery period and year."""
    return {
        (float(row["period"].number), float(row["year"].number)): float(
            row["share"].in_model_unit(_MACRS.fields["share"])
        )
        for row in read_table(DATA / "studies" / "reference" / "macrs.csv", _MACRS)
    }


def share_written_off(
    terms: Figures, age: Number, by_table: Number | None, by_macrs: Callable[[], Number]
) -> Number:
    """In the year ``age`` of an asset's life. The study's own table wins."""
    by_kind = select(
        terms.text("depreciation"), {"macrs": by_macrs}, linear_share(age, terms["depreciation_time"])
    )
    share: Number = first_known(by_table, by_kind)
    return share


def schedule_of(case: Case) -> Callable[[Number], Number]:
    """What gives the share for each year of an asset's life, or an error if the study's rows give none."""
    rows, period = case.inputs.tables[DEPRECIATION_SHARES], case.numbers["depreciation_time"]
    shares = [(row["year"].number, case.column(DEPRECIATION_SHARES, "share", row)) for row in rows]
    periods = sorted({each for each, _ in macrs_shares()})
    if rows:
        total = sum(share for _, share in shares)
        stated = "" if np.ndim(total) else f" sum to {brief(100 * float(total), 5)} %, and"
        message = f"the depreciation shares{stated} must sum to 100 %; correct one"
        refuse_cases(np.abs(total - 1) > SHARES_TOLERANCE, message, rows[-1].place_of("share"))
    elif case.inputs.text("depreciation") == "macrs":
        choices = ", ".join(map(brief, periods))
        message = f"macrs needs a depreciation_time of {choices} years; set one, such as 7 a"
        refuse_cases(~np.isin(period, periods), message, case.inputs.settings.place_of("depreciation"))

    def share_at(age: Number) -> Number:
        def by_macrs() -> Number:
            used = (
                (own, year, share) for (own, year), share in macrs_shares().items() if np.any(period == own)
            )
            return sum((share * ((period == own) & (age == year)) for own, year, share in used), 0.0 * age)

        by_table = sum(share * (age == year) for year, share in shares) if shares else None
        return share_written_off(case.numbers, age, by_table, by_macrs)

    return share_at
