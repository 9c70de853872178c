"""Down and up the tree: how many pieces a stack holds of each assembly, and what lies beneath it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from operator import mul
from typing import NamedTuple

import numpy as np

from stackcost.model.formulas import first_known, if_known, select
from stackcost.model.model import Figures, RowNumbers
from stackcost.problems import InputError, Log
from stackcost.stack.bill.materials import share_of
from stackcost.stack.bill.pieces import process_yield, quantity_unit
from stackcost.stack.bill.tree import Tree
from stackcost.stack.cell.rating import PER_CELL, Rating
from stackcost.stack.schema import PARTS
from stackcost.units.numbers import Number


class Flow(NamedTuple):
    """An assembly in one place, or in all its places together, as the rows within it see it."""

    pieces: Number  # in a stack
    repeats: Number  # the quantities down to it, multiplied; the same, but for any `per`
    started: Number  # for a stack, with those that it or an assembly above it loses
    good_share: Number
    pers: frozenset[str]  # what it is counted per, in each of its places

    @property
    def of_cell(self) -> bool:
        return self.pers.issubset(PER_CELL)


THE_PRODUCT = Flow(1.0, 1.0, 1.0, 1.0, frozenset([""]))


def pieces_in_stack(
    per: str, multiple: Number | None, count: Number, pieces_above: Number, repeats_above: Number
) -> Number | None:
    """Pieces multiply down the tree. A row's own ``per``, with its ``multiple``, replaces any above it."""
    return if_known(mul, count, select(per, {"": pieces_above}, if_known(mul, multiple, repeats_above)))


def assembly_count(row: Figures, stated_in: str, as_typed: Number | None) -> Number:
    """How many of an assembly there are. The parts of one that is a length or a mass are per its unit."""
    count: Number = first_known(select(stated_in, {"pcs": row.get("quantity")}, as_typed), 1.0)
    return count


def flow_down(
    per: str, multiple: Number | None, count: Number, own_yield: Number, above: Sequence[Number]
) -> tuple[Number, Number, Number, Number]:
    """An assembly's pieces, repeats, started pieces and good share, from its parent's in that order."""
    pieces, repeats, _, good_share = above
    own_pieces = pieces_in_stack(per, multiple, count, pieces, repeats)
    assert own_pieces is not None
    good_share = good_share * own_yield
    return own_pieces, repeats * count, own_pieces / good_share, good_share


def ratio_or_one(part: Number, whole: Number) -> Number:
    """Of an assembly with no pieces, none is lost."""
    return np.where(whole > 0, part, 1.0)[()] / np.where(whole > 0, whole, 1.0)[()]


def multiple_of(pieces: Number, repeats: Number) -> Number:
    """How many times an assembly's `per` repeats it."""
    return 1 / ratio_or_one(repeats, pieces)


def cost_in_place(cost: Number, unsold: Number, of_started: Number, of_pieces: Number) -> Number:
    """The part of a shared assembly's cost that arises in one place.

    ``of_started`` and ``of_pieces`` are the place's shares of all. The cost follows the pieces started, but
    for the scrap value that stays in the good ones, ``unsold``.
    """
    return (cost - unsold) * of_started + unsold * of_pieces


class Flows:
    """The flow of each use, and of each assembly.

    Where an assembly is made in one place and bought in another, its parts are costed for the first alone.
    Where it is only bought, they are costed for the comparison as if it were made.
    """

    def __init__(
        self, tree: Tree, rating: Rating, step_yield: Callable[[int], Number | None], log: Log
    ) -> None:
        self.tree, self.of_use = tree, [THE_PRODUCT]
        self.counts: dict[int, tuple[Number, Number]] = {}  # by an assembly's row, its count and its yield
        uses: dict[str, list[int]] = {tree.id_of(tree.uses[0]): [0]}
        for position, use in enumerate(tree.uses[1:], 1):
            row, above = RowNumbers(tree.rows[use.row], PARTS), self.of_use[use.above]
            if use.row not in self.counts:
                self.counts[use.row] = (
                    _checked_count(row, rating, log),
                    process_yield(row, step_yield(use.row)),
                )
            per = row.text("per")
            figures = flow_down(per, rating.multiple(per), *self.counts[use.row], above[:4])
            self.of_use.append(Flow(*figures, frozenset([per]) if per else above.pers))
            uses.setdefault(tree.ids[use.row], []).append(position)
        self.of_assembly: dict[str, Flow] = {}
        self.everywhere: dict[str, Number] = {}  # an assembly's pieces in all places, over those of its flow
        for assembly, positions in uses.items():
            every = [self.of_use[position] for position in positions]
            made = [self.of_use[position] for position in positions if tree.opened_uses[position]] or every
            self.of_assembly[assembly] = flow = every[0] if len(every) == 1 else _together(made, every)
            is_split = len(made) < len(every)
            self.everywhere[assembly] = (
                ratio_or_one(sum(f.pieces for f in every), flow.pieces) if is_split else 1.0
            )

    def above(self, index: int) -> Flow:
        return self.of_assembly[self.tree.parents[index]]

    def in_place(self, position: int, cost: Number, unsold: Number) -> Number:
        """What arises in one use, of the cost of rows that are in its assembly."""
        is_only = self.of_use[position] is self.of_assembly[self.tree.id_of(self.tree.uses[position])]
        return cost if is_only else cost_in_place(cost, unsold, *self.shares(position))

    def shares(self, position: int) -> tuple[Number, Number]:
        """A use's shares of the started and of the good pieces of its assembly."""
        own, whole = self.of_use[position], self.of_assembly[self.tree.id_of(self.tree.uses[position])]
        return share_of(own.started, whole.started), share_of(own.pieces, whole.pieces)

    def roll_up(self, of_row: Callable[[int], tuple[Number, Number]]) -> list[Number]:
        """For each use, the sum beneath it. ``of_row`` gives a row's ``cost`` and ``unsold``."""
        tree = self.tree
        direct = {
            assembly: [sum(each, 0.0) for each in zip(*map(of_row, rows), strict=True)] or [0.0, 0.0]
            for assembly, rows in tree.children.items()
        }
        sums: list[Number] = []
        for position, use in enumerate(tree.uses):
            sums.append(self.in_place(position, *direct[tree.id_of(use)]))
        for position in range(len(sums) - 1, 0, -1):
            if tree.is_opened((use := tree.uses[position]).row):
                sums[use.above] = sums[use.above] + sums[position]
        return sums


def _checked_count(numbers: RowNumbers, rating: Rating, log: Log) -> Number:
    row, stated_in = numbers.row, quantity_unit(numbers.row)
    try:
        rating.check_per(row)
    except InputError as error:
        log.take(error)
        log.check()
    if stated_in != "pcs":
        log.warn("this row has parts under it, so they are counted per its unit.", row.place)
    return assembly_count(numbers, stated_in, row["quantity"].number if "quantity" in row else None)


def _together(flows: Sequence[Flow], every: Sequence[Flow]) -> Flow:
    pieces, repeats, started = (sum(each) for each in zip(*(flow[:3] for flow in flows), strict=True))
    pers = frozenset().union(*(flow.pers for flow in every))
    return Flow(pieces, repeats, started, ratio_or_one(pieces, started), pers)
