"""How a bill of materials was read, as a result holds it."""

from __future__ import annotations

from typing import NamedTuple


class ColumnRole(NamedTuple):
    column: str  # its letter
    header: str
    role: str | None
    reason: str


class RowFate(NamedTuple):
    row: int
    text: str
    fate: str
    figure: float | None  # quantity × price, or the sum that it states
    doubt: str


class BillReading(NamedTuple):
    """How a bill of materials was read. ``checks`` are those of the file's own arithmetic that held."""

    file: str
    sheet: str
    header_rows: tuple[int, ...]
    columns: tuple[ColumnRole, ...]
    rows: tuple[RowFate, ...]
    checks: tuple[str, ...]
