"""The figures of one line of a bill, in the line's own money."""

from __future__ import annotations

import math
from functools import lru_cache

from stackcost.tables.values import Row
from stackcost.units.unit import NO_UNIT, parse_unit

_HALF_A_CENT = 0.005 + 1e-9


def quantity(row: Row) -> float:
    return float(count.number) if (count := row.values.get("quantity")) else 1.0


def quantity_unit(row: Row) -> str:
    return (row["quantity"].unit.text if "quantity" in row else "") or "pcs"


def line_yield(row: Row) -> float:
    return float(row["yield"].unit.convert(row["yield"].number, NO_UNIT)) if "yield" in row else 1.0


def line_cost(row: Row) -> float | None:
    """Quantity times unit price, where the two have matching units."""
    price, count = row.values.get("price"), row.values.get("quantity")
    if price is None:
        return None
    factor = _per_unit(price.unit.text, (count.unit.text if count else "") or "pcs")
    return None if factor is None else float((count.number if count else 1.0) * price.number * factor)


@lru_cache(maxsize=1024)
def _per_unit(unit: str, per: str) -> float | None:
    price, wanted = parse_unit(unit), parse_unit(f"money/{per}")
    return float(price.convert(1.0, wanted)) if price.dimension == wanted.dimension else None


def stated_sum(row: Row) -> float | None:
    """The row's line total, or else the figure in its price column, as a plain sum of money."""
    value = row.values.get("total") or row.values.get("price")
    return None if value is None else float(value.number) * parse_unit(value.unit.text.split("/")[0]).factor


def is_priced(row: Row) -> bool:
    """Exports put 0 where they have no price."""
    return any(name in row and row[name].number != 0 for name in ("price", "total"))


def agree(stated: float, computed: float) -> bool:
    """Equal to the cent."""
    return math.isclose(stated, computed, rel_tol=1e-9, abs_tol=_HALF_A_CENT)
