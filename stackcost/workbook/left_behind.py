"""What a user has added to a workbook, and a new one that is written from it does not hold."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from stackcost.files import Sheets
from stackcost.files.grid import CALCULATED, Grid, column_letters
from stackcost.problems import Log, quoted, some
from stackcost.tables.books import STUDY_CORRELATIONS
from stackcost.tables.schema import key

_WRITTEN_ANEW = ("summary", "assemblies", "costing", "lists")
_OF_A_CHAIN = (
    "Summary",
    "Cash flow",
    "Replacements",
    "Duty",
    "Chart data",
    "Stack cost",
    "Plant",
    "Curves",
    "Study lists",
    STUDY_CORRELATIONS,
)
_LAST_LABELS = ("other and unlisted", "end-of-life value")  # of Summary's tables, by format version
_REFERENCE = re.compile(r"\b[A-Z]{1,3}\$?(?:\d+\b|#)|!")
_MOST_NAMED = 40


def warn_of_left_behind(sheets: Sheets, tables: Collection[str], file: str, log: Log) -> None:
    """``tables`` are the keys of the sheets that are read. Another program's workbook has none of them."""
    names = [name for name in sheets.names if key(name) in tables]
    if not names:
        return
    ours = [name for name in sheets.names if key(name) in _WRITTEN_ANEW and _is_ours(name, sheets)]
    of_chain = [name for name in sheets.names if name in _OF_A_CHAIN and "Study lists" in sheets.names]
    ours = [name for name in ours if name not in of_chain]
    if others := [quoted(name) for name in sheets.names if name not in (*names, *ours, *of_chain)]:
        log.warn(f"These sheets are not carried over, and stay in {file}: {some(others, _MOST_NAMED)}.")
    formulas, entries = list[str](), list[str]()
    for name in (*names, *ours):
        found, grid = sheets.formulas(name), sheets.grid(name)
        if found is None:
            log.warn(f"Formulas of your own are not carried over. Save {file} as .xlsx to have them named.")
            return
        cells = _own_in_table(grid, found) if name in names else _own_in_workings(grid, found)
        for cell in cells:
            (formulas if cell in found else entries).append(f"{name}!{cell}")
    if formulas:
        log.warn(
            "These formulas are not carried over, though an input keeps the value that its formula had: "
            f"{some(formulas, _MOST_NAMED)}."
        )
    if entries:
        log.warn(f"These cells are not inputs, and are not carried over: {some(entries, _MOST_NAMED)}.")


def _is_ours(name: str, sheets: Sheets) -> bool:
    """A user's own workbook may have a sheet of such a name too."""
    if (
        "Costing" not in sheets.names
        or sheets.grid("Costing").rows.get(1, [None])[0] != "step, for one stack"
    ):
        return False
    return key(name) != "assemblies" or str(sheets.grid(name).rows.get(1, [""])[0]).startswith(CALCULATED)


def _cells(grid: Grid, formulas: Mapping[str, str]) -> Iterator[tuple[str, str, int]]:
    """The cells that hold a value or a formula, each with its column and its row."""
    filled = (
        f"{column_letters(index)}{number}"
        for number, row in grid.rows.items()
        for index, value in enumerate(row)
        if value is not None
    )
    for cell in dict.fromkeys([*formulas, *filled]):
        letter = cell.rstrip("0123456789")
        yield cell, letter, int(cell[len(letter) :] or 0)


def _own_in_table(grid: Grid, formulas: Mapping[str, str]) -> Iterator[str]:
    headers = {column_letters(index): str(text) for index, text in enumerate(grid.rows.get(1, [])) if text}
    calculated = {letter for letter, header in headers.items() if header.startswith(CALCULATED)}
    usual: dict[str, Counter[str]] = {letter: Counter() for letter in calculated}
    for cell, text in formulas.items():
        usual.get(cell.rstrip("0123456789"), Counter())[_shape(text)] += 1
    commonest = {letter: counts.most_common(1)[0][0] for letter, counts in usual.items() if counts}
    is_parameters = headers.get("A") == "parameter"  # whose every row has formulas of its own
    for cell, letter, row in _cells(grid, formulas):
        if letter not in calculated:
            if cell in formulas or (calculated and letter not in headers):
                yield cell
        elif row > 1 and not is_parameters and _shape(formulas.get(cell, "")) != commonest.get(letter, ""):
            yield cell


def _shape(formula: str) -> str:
    """A formula without the rows that its ranges start and end in."""
    return re.sub(r"(?<=[A-Z$])(?:\d+|#)", "", formula)


def _own_in_workings(grid: Grid, formulas: Mapping[str, str]) -> Iterator[str]:
    sheet, rows = key(grid.sheet), grid.rows
    labels = {number: str(row[0]) for number, row in rows.items()}
    end = max((number for number, label in labels.items() if label.startswith(_LAST_LABELS)), default=0)
    for cell, letter, row in _cells(grid, formulas):
        text, in_tables = formulas.get(cell), letter in ("A", "B", "C", "D")
        if sheet == "summary" and text is None:
            is_own = not in_tables or (row > end and not labels[row].startswith(("Blue on", "When it was")))
        elif sheet == "summary" and text is not None:
            refers_elsewhere = set(_REFERENCE.findall(text)) - {"B#"} and not text.startswith("MAX(ROUND(")
            is_beside = letter in ("C", "D") and not text.startswith("IF(")
            is_own = not in_tables or row > end or bool(refers_elsewhere) or is_beside
        elif sheet == "costing":
            is_own = not in_tables or len(rows.get(row, ())) < 4 or (text is not None and letter != "B")
        else:
            is_own = sheet == "lists" and text is not None
        if is_own:
            yield cell
