"""The columns that change a row's quantity, price or yield, worked into those."""

from __future__ import annotations

from collections.abc import Sequence

from stackcost.importing.account import Account
from stackcost.importing.row_figures import line_yield, quantity
from stackcost.importing.words import is_word
from stackcost.problems import quoted, some
from stackcost.tables.values import Row, Value
from stackcost.units.unit import NO_UNIT, parse_unit

_LIKELIEST_SCRAP = 0.5  # a bare number from here up is more likely per cent
ADJUSTING = frozenset(("scrap", "multiplier", "pack_size", "discount", "surcharge"))


def scale(row: Row, name: str, factor: float) -> None:
    """Multiply a row's quantity, price or line total."""
    if name in row:
        row.values[name] = row[name].scaled(factor, row[name].unit)
    elif name == "quantity":
        row.values[name] = Value(quantity(row) * factor, NO_UNIT, row.place)


def adjust(row: Row, account: Account) -> None:
    if "scrap" in row:
        _apply_scrap(row, account)
    if factor := row.values.pop("multiplier", None):
        scale(row, "quantity", float(factor.number))
    for name, sign in (("discount", -1), ("surcharge", 1)):
        if share := row.values.pop(name, None):
            scale(row, "price", 1 + sign * float(share.unit.convert(share.number, NO_UNIT)))
    if (size := row.values.pop("pack_size", None)) and "price" in row:
        price = row["price"]
        unit = (
            parse_unit(f"{price.unit.label.partition('/')[0]}/{size.unit.text}")
            if size.unit.text
            else price.unit
        )
        row.values["price"] = price.scaled(1 / float(size.number), unit)


def _apply_scrap(row: Row, account: Account) -> None:
    """Scrap is an extra quantity, as ERP systems count it: 5 % scrap buys 105 for 100."""
    scrap = row.values.pop("scrap")
    if not scrap.number:
        return
    if not scrap.unit.text and scrap.number >= _LIKELIEST_SCRAP:
        message = f"scrap {quoted(scrap)} has no per cent sign; did you mean {quoted(f'{scrap} %')}?"
        account.log.error(message, scrap.place)
    if line_yield(row) != 1:
        account.log.error("scrap and yield state one loss twice; keep one", scrap.place)
    row.values["yield"] = Value(1 / (1 + scrap.unit.convert(scrap.number, NO_UNIT)), NO_UNIT, scrap.place)


def excluded_rows(rows: Sequence[Row], parents: Sequence[int | None], account: Account) -> set[int]:
    """The rows that a column marks as left out, with all that is beneath them."""
    answers = [row.values.pop("include", None) for row in rows] if "include" in account.found.columns else []
    says_no = [bool(answer) and is_word(str(answer), "no", "exclude") for answer in answers]
    found = {
        index for index, answer in enumerate(answers) if (says_no[index] if any(says_no) else not answer)
    }
    for index, row in enumerate(rows if "exclude" in account.found.columns else ()):
        if (mark := row.values.pop("exclude", None)) and not is_word(str(mark), "no", "include"):
            found.add(index)
    marked = set(found)
    for index in range(len(rows)) if found else ():
        above, seen = parents[index], 0
        while above is not None and above not in marked and seen < len(rows):
            above, seen = parents[above], seen + 1
        found.update([index] if above is not None and above in marked else ())
    for index in found:
        account.set_aside(rows[index], "left out, as marked")
    if found:
        names = some(quoted(rows[index].text("part")) for index in sorted(found))
        account.log.note(f"Left out of {account.found.grid.file}, as marked there: {names}.")
    return found
