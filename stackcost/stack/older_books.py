"""What keeps a book of format version 1 at the cost that it had.

Such a book may have its own columns under names that version 2 has given a meaning.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from stackcost.problems import NOWHERE, Log, quoted
from stackcost.stack.bill.prices import Material, priced_in
from stackcost.stack.bill.shapes import DIMENSIONS
from stackcost.stack.cell.rating import Rating
from stackcost.stack.schema import PARTS, PRICES
from stackcost.tables.books import Book, Entry
from stackcost.tables.schema import key
from stackcost.tables.values import Row, Value

_SIZES = (*DIMENSIONS, "mass")
# The columns that can keep a book from being costed though each of their cells can be read.
_GROUPS = (("sourcing",), DIMENSIONS, ("parent",), ("scrap_price", "refining_cost"))


def with_cell_area(row: Row, in_cell: bool, material: Material | None, rating: Rating, log: Log) -> Row:
    """A row that is counted per cell and states no area takes the active area, whatever its dimensions."""
    names = row.values.keys()
    if (
        names.isdisjoint(_SIZES)
        or not names.isdisjoint(("area", "area_factor"))
        or rating.active_area is None
    ):
        return row
    by_level = in_cell and not names.isdisjoint(("level", "position"))
    unit = priced_in(row["price"], PARTS.fields["price"]) if "price" in row else material and material.unit
    is_area = (
        "quantity" in row and PARTS.fields["quantity"].accepted[row["quantity"].unit.dimension].text == "m²"
    )
    needs_area = unit == "m²" or not names.isdisjoint(("thickness", "loading"))
    if row.text("per", "cell" * by_level) != "cell" or is_area or not needs_area:
        return row
    column = next(name for name in _SIZES if name in row)
    log.warn(
        f"{quoted(row.text('part'))} takes the cell's active area, and its {column} is not used. To use "
        "it, add the row format_version,2 to the stack table, or use --set format_version=2.",
        row.place_of(column),
    )
    return row.changed("area_factor", Value(1.0))


def has_cell_area_kept(row: Row) -> bool:
    return "area_factor" in row and row["area_factor"].place == NOWHERE


def other_readings(
    books: Sequence[Book], overrides: Sequence[Entry]
) -> Iterator[tuple[list[str], list[Book]]]:
    """The books with some of their newer columns as notes, the fewest first, each with those columns."""
    rows = [row for book in books for table in (PARTS, PRICES) for row in book.tables.get(table.name, ())]
    stated = {name for row in rows if row.version < 2 for name in _own_cells(row)}
    set_now = {key(entry.name.rpartition(".")[2]) for entry in overrides}
    groups = [
        [name for name in group if name in stated]
        for group in _GROUPS
        if set_now.isdisjoint(map(key, group)) and not (group == ("parent",) and _is_meant_as_tree(books))
    ]
    groups = list(filter(None, groups))
    for columns in [*groups, *([[name for group in groups for name in group]] if len(groups) > 1 else ())]:
        yield (
            columns,
            [
                replace(book, tables={name: _as_notes(rows, columns) for name, rows in book.tables.items()})
                for book in books
            ],
        )


def _own_cells(row: Row) -> set[str]:
    """The row's columns, less a parent that reading has worked out from its level."""
    return row.values.keys() - ({"parent"} if row.values.keys() & {"level", "position"} else set())


def _is_meant_as_tree(books: Sequence[Book]) -> bool:
    """With no version stated, parents that name other rows are a tree, and its faults are errors."""
    if any(book.entry("format_version") for book in books[-1:]):
        return False
    rows = [row for book in books for row in book.tables.get(PARTS.name, ())]
    names = {key(row.text(column)) for row in rows for column in ("part", "part_number") if column in row}
    parents = ((key(row.text("parent")), key(row.text("part"))) for row in rows)
    return any(parent in names and parent != own for parent, own in parents)


def _as_notes(rows: list[Row], columns: Sequence[str]) -> list[Row]:
    def as_notes(row: Row) -> Row:
        moved = [name for name in columns if name in _own_cells(row)]
        values = {name: value for name, value in row.values.items() if name not in moved}
        return replace(row, values=values, notes=row.notes | {name: row.text(name) for name in moved})

    is_process = any("step" in row for row in rows[:1])  # which has had a width all along
    return [as_notes(row) if row.version < 2 and not is_process else row for row in rows]
