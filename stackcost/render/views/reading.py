"""How a bill of materials was read."""

from __future__ import annotations

from stackcost.problems import Place
from stackcost.render.document import Column, ResultTable, Section
from stackcost.stack.reading import BillReading

_MOST_ROWS = 200  # plain parts that are listed; --json has all


def reading_section(reading: BillReading) -> Section:
    where = " and ".join(map(str, reading.header_rows))
    header = f"The header is in row {where}." if any(reading.header_rows) else "The table has no header."
    text = [f"{Place(reading.file, reading.sheet)}: {header}", *reading.checks]
    text += (
        [] if reading.checks or not reading.rows else ["No line total or total row bears this reading out."]
    )
    roles = [[letter, name, role or "none", reason] for letter, name, role, reason in reading.columns]
    listed = [
        fate
        for turn, fate in enumerate(reading.rows)
        if turn < _MOST_ROWS or fate.doubt or not fate.fate.startswith(("part", "assembly"))
    ]
    if len(listed) < len(reading.rows):
        text.append(
            f"The {len(reading.rows) - len(listed):,} rows that are not listed are parts or assemblies."
        )
    columns: list[Column | str] = [Column("row", "year"), "text", "read as", Column("figure", "exact")]
    columns += ["doubt"] * any(fate.doubt for fate in listed)
    tables = [
        ResultTable("Columns", ["column", "header", "role", "because of"], roles),
        ResultTable("Rows", columns, [fate[: len(columns)] for fate in listed]),
    ]
    return Section("Reading", text, [table for table in tables if table.rows])
