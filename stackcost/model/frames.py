"""The tables within a result's figures, and each as a DataFrame."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

Records: TypeAlias = Sequence[Mapping[str, Any]]


def tables_in(figures: Mapping[str, Any]) -> dict[str, Records]:
    """A list is a table, and a group of figures is one of one row. One within another has a dotted name."""
    tables: dict[str, Records] = {}
    for name, value in figures.items():
        if (group := _group(value)) is not None:
            if row := {str(key): each for key, each in group.items() if _is_figure(each)}:
                tables[str(name)] = [row]
            tables |= {f"{name}.{inner}": rows for inner, rows in tables_in(group).items()}
        elif isinstance(value, list | tuple):
            tables[str(name)] = [_flat(_group(row) or {name: row}) for row in value]
    return tables


def frame_of(records: Records) -> pd.DataFrame:
    """Where figures are arrays of cases, there is a block of rows for each ``case``."""
    import pandas as pd

    size = max((v.size for row in records for v in row.values() if isinstance(v, np.ndarray)), default=0)
    if size:
        records = [
            {"case": case}
            | {k: np.broadcast_to(v, size)[case] if isinstance(v, np.ndarray) else v for k, v in row.items()}
            for case in range(size)
            for row in records
        ]
    return pd.DataFrame(records)


def _group(value: Any) -> Mapping[str, Any] | None:
    return value._asdict() if hasattr(value, "_asdict") else value if isinstance(value, Mapping) else None


def _is_figure(value: Any) -> bool:
    return not isinstance(value, list | tuple | Mapping)


def _flat(row: Mapping[str, Any]) -> dict[str, Any]:
    """A group within a row gives columns with dotted names."""
    flat: dict[str, Any] = {}
    for name, value in row.items():
        group = _group(value)
        flat |= (
            {str(name): value} if group is None else {f"{name}.{key}": each for key, each in group.items()}
        )
    return flat
