"""The columns and headings of a bill that are not applied, but look as if they changed its cost."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, takewhile
from typing import NamedTuple

import numpy as np

from stackcost.files.grid import CellValue
from stackcost.importing.account import Account, number_of, option
from stackcost.importing.roles import PRICE_WORDS, Changes, as_role, is_pack_size, says
from stackcost.importing.survey import Sampled, Survey, figure_of
from stackcost.importing.words import has_word, is_word, words
from stackcost.problems import Log, Problem, quoted, some
from stackcost.tables.headers import HeadedColumn
from stackcost.tables.values import cell_text
from stackcost.units.numbers import brief
from stackcost.units.unit import is_unit, parse_unit

_EFFECTS = {
    "quantity": "is the quantity",
    "multiplier": "multiplies the quantity",
    "pack_size": "is the number of pieces that the price is for",
    "price_unit": "is the unit of the price",
    "scrap": "is bought on top of the quantity",
    "discount": "is taken off the price",
    "surcharge": "is added to the price",
    "exclude": "marks the rows to leave out",
    "include": "marks the rows that count",
    "parent": "names each row's assembly",
}
_PER_CELL = re.compile(r"(?i)(?:/|\b(?:per|pro|je) ) ?(?:cell|zelle)")
_FOR_SO_MANY = re.compile(
    r"(?i)\b(?:for|für|batch of|lot of|build of) +(\d[\d,]*) *"
    r"(?:x\b|units|pcs|pieces|boards|stacks|sets|kits|assemblies|stück|geräte|$)"
)
_OF_ONE_UNIT = ("of_one", "price", "unit_price", "listed_price")


class Suspect(NamedTuple):
    """A column with the role that it may have. It is ``evident`` if its header says so."""

    role: str
    column: Sampled
    evident: bool


def suspects(survey: Survey) -> Iterator[Suspect]:
    count = survey.of("quantity")
    for each in survey.unused():
        if re.match(r"(?i)parent|übergeordnet", each.header):
            yield Suspect("parent", each, True)
        elif each.is_flag and not (each.is_numeric and says("quantity", each.header)):
            yield from _as_flag(each)
        elif each.holds_units and (unit := survey.of("unit")) and _are_other_units(each, unit):
            yield Suspect("price_unit", each, False)
        elif each.is_numeric and not each.is_money and np.any(each.known):
            yield from _as_share(each) or (_as_count(each, count) if count else ())


def _are_other_units(each: Sampled, unit: Sampled) -> bool:
    """Whether a row has two units of one kind, such as g and kg."""
    pairs = {(cell_text(one), cell_text(other)) for one, other in zip(each.cells, unit.cells, strict=True)}
    units = [(parse_unit(one), parse_unit(other)) for one, other in pairs if is_unit(one) and is_unit(other)]
    return any(one.dimension == other.dimension and one.factor != other.factor for one, other in units)


def _as_flag(each: Sampled) -> list[Suspect]:
    yeses = sum(is_word(cell_text(cell), "yes") for cell in each.filled)
    if yeses in (0, len(each.cells)) or has_word(each.header, "harmless"):
        return []
    is_optional = has_word(each.header, "exclude", "optional")
    includes = has_word(each.header, "include", "count") or (2 * yeses > len(each.cells) and not is_optional)
    return [Suspect("include" if includes else "exclude", each, is_optional)]


def _as_share(each: Sampled) -> list[Suspect]:
    for role in ("discount", "surcharge", "scrap"):
        if has_word(each.header, role):
            return [Suspect(role, each, role != "surcharge" or each.is_share)]
    # Each row's share of the cost adds up to 100 %, and to as much again with a total row.
    is_breakdown = len(each.known) > 1 and any(
        math.isclose(each.known.sum(), n, rel_tol=0.02) for n in (100, 200)
    )
    is_suspect = each.is_share and not is_breakdown and not has_word(each.header, "harmless")
    return [Suspect("scrap", each, False)] * is_suspect


def _as_count(each: Sampled, count: Sampled) -> list[Suspect]:
    header, is_count = each.header, says("quantity", each.header)
    is_money = has_word(header, *PRICE_WORDS) or (says("total", header) and not is_count)
    if each.is_share or is_money or not np.any(each.known != 1):
        return []
    if has_word(header, "multiplier"):
        return [Suspect("multiplier", each, True)]
    if is_pack_size(each):
        return [Suspect("pack_size", each, False)] * (each.is_whole and not has_word(count.header, "pack"))
    is_stock = has_word(header, "quantity", "quantity_word") and has_word(header, "harmless")
    if is_stock or each.is_measure or (has_word(header, "harmless") and not is_count):
        return []
    if is_count:
        return [Suspect("quantity", each, True)]
    return [Suspect("multiplier", each, False)] * bool(each.is_whole and not each.is_numbering and header)


def other_readings(survey: Survey, chosen: Mapping[str, str]) -> Iterator[Changes]:
    """Changes to the columns' roles that a total row might bear out, the likeliest first."""
    found, price, numeric = survey.found, survey.of("price"), _plain_numbers(survey)
    counts = [each for each in numeric if not each.is_money and "quantity" not in found.columns]
    counts.sort(key=lambda each: not each.is_whole)

    def roles(**columns: Sampled) -> dict[str, HeadedColumn | None]:
        return {name: as_role(name, each, found) for name, each in columns.items()}

    readings = [roles(total=price) | {"price": None}] if price and "total" not in found.columns else []
    for role, each, _ in suspects(survey):
        readings += [roles(**{role: each})] if role == "quantity" or role not in found.columns else []
        readings += [roles(quantity=each)] if role == "multiplier" else []
    if price:
        readings += [roles(quantity=each) for each in counts]
        readings += [{"price": None}] if "total" in found.columns else []
    elif found.columns.keys().isdisjoint(("total", "material")):
        readings += [roles(quantity=a, price=b) for a in counts for b in numeric if a is not b]
        readings += [roles(**{name: each}) for name in ("price", "total") for each in reversed(numeric)]
    return (reading for reading in readings if reading.keys().isdisjoint(chosen))


def _plain_numbers(survey: Survey) -> list[Sampled]:
    """The unused columns that could be a count or a sum of money."""
    return [each for each in survey.unused() if each.is_numeric and not (each.is_measure or each.is_share)]


def warn_of_unread_columns(account: Account, survey: Survey, chosen: Mapping[str, str], log: Log) -> None:
    """A column whose header shows no role is harmless where the file's own sums hold without it."""
    found, is_checked = survey.found, account.confirmed or account.lines_agree
    is_tree = any("parent" in row for row in account.rows)
    for role, each, evident in suspects(survey):
        if role == "quantity":
            is_settled = _repeats_quantity(each, survey) or (is_tree and has_word(each.header, "of_all"))
        else:
            is_settled = role in found.columns or (role == "parent" and is_tree)
        is_harmless = not evident and (account.confirmed if each.is_flag else is_checked)
        if not (role in chosen or is_settled or is_harmless):
            log.warn(
                f"the column {each.column.label} is not applied. If it {_EFFECTS[role]}, use "
                f"{option(role, each.column, found)}; {_to_silence(role, survey)}.",
                found.grid.place(found.header_row, each.column.position),
            )
    if not is_checked:
        _warn_of_unclear_price(account, survey, chosen, log)
    if (
        (count := found.columns.get("quantity"))
        and _PER_CELL.search(count.header)
        and "per" not in found.columns
    ):
        log.warn(
            f"{count.label} is counted once for the stack. To count it for each cell, add a column "
            '"per" that says "cell".',
            found.grid.place(found.header_row, count.position),
        )
    _report_missing_columns(account, survey, chosen, log)
    marks = frozenset(words("exclude"))
    if marked := [row for row in account.rows if any(note.lower() in marks for note in row.notes.values())]:
        names, first = some(quoted(row.text("part")) for row in marked), number_of(marked[0].place)
        message = f"rows whose note says that they are not used are counted: {names}."
        log.warn(f'{message} Leave one out with --row "{first}=none".', marked[0].place)


def _report_missing_columns(account: Account, survey: Survey, chosen: Mapping[str, str], log: Log) -> None:
    found, numeric = survey.found, _plain_numbers(survey)
    place, lump_sums = (
        found.grid.place(found.header_row),
        "total" in found.columns and "price" not in found.columns,
    )
    counts = [each for each in numeric if not each.is_money]
    counts = [each for each in counts if not (each.is_numbering and has_word(each.header, "harmless"))]
    if (position := survey.of("position")) and position.is_whole and np.any(np.diff(position.known) < 0):
        counts.append(position)  # as under "No."
    if counts and not ("quantity" in found.columns or "quantity" in chosen or lump_sums or account.confirmed):
        counts.sort(
            key=lambda each: (each.is_numbering, not says("quantity", each.header), not each.is_whole)
        )
        log.warn(
            f"there is no quantity column, so each row counts once. If the quantity is in "
            f"{counts[0].column.label}, use {option('quantity', counts[0].column, found)}.",
            place,
        )
    if numeric and found.columns.keys().isdisjoint(("price", "total")):
        price = max(
            numeric, key=lambda c: (says("price", c.header), c.is_money, not c.is_whole, c.column)
        ).column
        remedy = f"if it is {price.label}, use {option('price', price, found)}"
        log.doubts.append(
            Problem(place, f"no column is known as the price, so name one as price=HEADER: {remedy}")
        )


def _repeats_quantity(column: Sampled, survey: Survey) -> bool:
    count = survey.of("quantity")
    return (
        count is not None
        and says("quantity", column.header)
        and not np.any(np.abs(column.numbers - count.numbers) > 0)
    )


def _to_silence(role: str, survey: Survey) -> str:
    own = survey.found.columns.get(role)
    return f"""if not, {option(role, own, survey.found) if own else f'--column "{role}=none"'}"""


def _warn_of_unclear_price(account: Account, survey: Survey, chosen: Mapping[str, str], log: Log) -> None:
    """A header such as "Cost" may mean one unit or the whole line, and a price per pack needs its size."""
    found, price, count = survey.found, survey.of("price"), survey.of("quantity")
    is_settled = "price" in chosen or not found.columns.keys().isdisjoint(("total", "pack_size"))
    if not price or not count or is_settled or not np.any(count.known != 1):
        return
    is_clear = "/" in found.columns["price"].unit or has_word(price.header, *_OF_ONE_UNIT)
    if not is_clear or (has_word(price.header, "pack") and not has_word(count.header, "pack")):
        lines = sum(float(row["price"].number) for row in account.rows if "price" in row)
        ours = "" if account.total is None else f", which gives {account.total:.2f}"
        log.warn(
            f"{price.column.label} is read as the price of one unit{ours}. If it is the line total, which "
            f"gives {lines:.2f}, use {option('total', price.column, found)}.",
            found.grid.place(found.header_row, price.column.position),
        )


def warn_of_batch(account: Account, survey: Survey, log: Log) -> None:
    """A heading such as "Quantity: 100 units" may say that the bill is for that many products."""
    grid, whole = survey.found.grid, account.total
    above = takewhile(lambda line: line[0] < survey.found.header_row, grid.rows.items())
    for number, size in ((number, size) for number, cells in above for size in _batch_sizes(cells)):
        both = (
            "" if whole is None else f" It gives {whole:.2f} as it stands, and {brief(whole / size)} for one."
        )
        remedy = f"If so, use --batch {size:g}; if not, --batch 1."
        log.warn(f"the bill may be for a batch of {size:g}.{both} {remedy}", grid.place(number))
        return


def _batch_sizes(cells: Sequence[CellValue]) -> list[float]:
    pieces = (piece.strip() for cell in cells for piece in re.split(r"[:=]", cell_text(cell)))
    texts = list(filter(None, pieces))
    stated = [after for before, after in pairwise(texts) if is_word(before, "batch")]
    stated += [match[1] for match in map(_FOR_SO_MANY.search, texts) if match]
    sizes = (figure_of(re.sub(r" ?[^\W\d]+$", "", text), ".")[0] for text in stated)
    return [size for size in sizes if size > 1 and size == round(size)]
