"""What each assembly costs, and what a row with a quotation would cost to make."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

from stackcost.model.formulas import first_known
from stackcost.model.model import RowNumbers
from stackcost.stack.bill.materials import share_of
from stackcost.stack.bill.pieces import quantity_unit
from stackcost.stack.bill.resolved import Bill, Item
from stackcost.stack.bill.tree import BUY, MAKE, PARTS_ONLY, has_quotation
from stackcost.stack.factory.steps import Step
from stackcost.stack.schema import PARTS, PROCESS
from stackcost.tables.schema import key
from stackcost.units.numbers import Number


class AssemblyCost(NamedTuple):
    """An assembly in all its places. ``cost`` is of the materials beneath it, or its price if bought."""

    part: str
    cost: Number
    pieces: Number  # in a stack
    part_number: str | None
    parents: tuple[str, ...]
    sourcing: str


class MakeOrBuy(NamedTuple):
    """A row's cost per stack either way, before overhead. ``make`` is its materials and its steps."""

    part: str
    make: Number
    buy: Number
    part_number: str | None
    parent: str | None
    sourcing: str  # the way that the stack's cost takes


def cost_to_make(material: Number, steps: Number, parts: Number, steps_of_parts: Number) -> Number:
    """The cost of making a row: its own material and steps, and those of all that is beneath it."""
    return material + steps + parts + steps_of_parts


def step_cost_per_piece(labour: Number, manufacturing: Number, pieces: Number) -> Number:
    """A step's cost, spread over the pieces of all the rows that it makes."""
    return share_of(labour + manufacturing, pieces)


class StepsOfName(NamedTuple):
    """The steps that name one part, assembly or component."""

    rows: set[int]
    pieces: Number
    per_piece: Number
    all_quoted: bool  # so that buying could do away with them


RowCost: TypeAlias = Callable[[int, Number], Number]  # from a row's position and its estimated cost


def as_estimated(index: int, cost: Number) -> Number:
    return cost


class Subtotals:
    def __init__(self, bill: Bill, steps: Sequence[Step], row_cost: RowCost = as_estimated) -> None:
        self.bill, self.tree, self._steps, self._cost = bill, bill.tree, steps, row_cost

    def item_of(self, index: int) -> Item | None:
        """A row as the stack's cost has it, or as it would if no assembly above were bought."""
        return self.bill.by_position.get(index) if self.tree.is_counted(index) else self.bill.if_needed(index)

    @cached_property
    def beneath(self) -> list[Number]:
        """For each use, the cost of the materials beneath it. If it is bought: as if it were made."""

        def cost(index: int) -> tuple[Number, Number]:
            item = self.item_of(index)
            return (self._cost(index, item.cost), self._cost(index, item.unsold)) if item else (0.0, 0.0)

        return self.bill.flows.roll_up(cost)

    @cached_property
    def steps_beneath(self) -> list[Number]:
        def cost(index: int) -> tuple[Number, Number]:
            own = 0.0 if self.tree.ways[index] == BUY else self.steps_of(index)
            return own, own

        return self.bill.flows.roll_up(cost) if self._steps else [0.0] * len(self.tree.uses)

    @cached_property
    def gaps(self) -> list[int]:
        """For each use, the rows beneath it that cannot be costed."""
        tree = self.tree
        lacking = {
            assembly: sum(tree.ways[row] != PARTS_ONLY and self.item_of(row) is None for row in rows)
            for assembly, rows in tree.children.items()
        }
        counts = [lacking[tree.id_of(use)] for use in tree.uses]
        for position, use in reversed(list(enumerate(tree.uses))[1:]):
            counts[use.above] += counts[position] * tree.is_opened(use.row)
        return counts

    @cached_property
    def uses_of(self) -> dict[int, list[int]]:
        """By an assembly's row, those of its uses that the stack's cost takes in."""
        found: dict[int, list[int]] = {}
        for position, use in enumerate(self.tree.uses):
            if position and self.tree.counted_uses[position]:
                found.setdefault(use.row, []).append(position)
        return found

    def of_use(self, position: int) -> Number:
        """What an assembly adds to the materials in one place: its own row, and all beneath it."""
        use = self.tree.uses[position]
        item = self.bill.by_position.get(use.row)
        own = self.bill.flows.in_place(use.above, item.cost, item.unsold) if item else 0.0
        return own + (self.beneath[position] if self.tree.opened_uses[position] else 0.0)

    def assemblies(self) -> list[AssemblyCost]:
        tree, by_id = self.tree, dict[str, list[int]]()
        for position, use in enumerate(tree.uses):
            if position and tree.counted_uses[position]:
                by_id.setdefault(tree.ids[use.row], []).append(position)
        found = []
        for positions in by_id.values():
            rows = list(dict.fromkeys(tree.uses[position].row for position in positions))
            first, ways = (
                tree.rows[rows[0]],
                dict.fromkeys(MAKE if tree.is_opened(row) else BUY for row in rows),
            )
            found.append(
                AssemblyCost(
                    first.text("part"),
                    sum(map(self.of_use, positions)),
                    sum(self.bill.flows.of_use[position].pieces for position in positions),
                    first.text("part_number") or None,
                    tuple(dict.fromkeys(filter(None, map(tree.parent_name, rows)))),
                    " and ".join(ways),
                )
            )
        return found

    def pieces_of(self, index: int) -> Number:
        row = self.bill.rows[index]
        count = RowNumbers(row, PARTS).get("quantity") if quantity_unit(row) == "pcs" else None
        pieces: Number = first_known(self.bill.pieces(index, first_known(count, 1.0)), 0.0)
        return pieces

    def steps_per_piece(self, index: int, avoidable: bool = False) -> Number:
        """The cost of the steps that make a row; if ``avoidable``, of those that buying would save."""
        if not self._steps:
            return 0.0
        names = {self.bill.step_rows.names[index], self.bill.step_rows.components[index]}
        found = (self.steps_by_name[name] for name in names if name in self.steps_by_name)
        return sum((s.per_piece for s in found if index in s.rows and (s.all_quoted or not avoidable)), 0.0)

    def steps_of(self, index: int, avoidable: bool = False) -> Number:
        return self.pieces_of(index) * self.steps_per_piece(index, avoidable)

    def can_be_made(self, index: int) -> bool:
        """Whether its material, and all its parts, can be costed."""
        tree = self.tree
        if tree.has_material(index) and self.bill.if_made(index) is None:
            return False
        if not tree.is_assembly(index):
            return tree.has_material(index)
        return tree.ids[index] in tree.priced_below and not any(
            self.gaps[use] for use in self.uses_of.get(index, ())
        )

    def to_make(self, index: int) -> Number:
        made, uses = self.bill.if_made(index), self.uses_of.get(index, ())
        parts = sum((self.beneath[use] for use in uses), 0.0)
        their_steps = sum((self.steps_beneath[use] for use in uses), 0.0)
        return cost_to_make(
            self._cost(index, made.cost) if made else 0.0,
            self.steps_of(index, avoidable=True),
            parts,
            their_steps,
        )

    def choice(self, index: int) -> MakeOrBuy | None:
        """Both costs of a row that has a quotation and a way to be made."""
        tree, row = self.tree, self.bill.rows[index]
        if not (
            ("material" in row or tree.is_assembly(index)) and has_quotation(row) and tree.is_counted(index)
        ):
            return None
        if not self.can_be_made(index) or (bought := self.bill.if_quoted(index)) is None:
            return None
        sourcing = MAKE if tree.ways[index] in (MAKE, PARTS_ONLY) else BUY
        names = row.text("part_number") or None, tree.parent_name(index)
        return MakeOrBuy(
            row.text("part"), self.to_make(index), self._cost(index, bought.cost), *names, sourcing
        )

    @cached_property
    def choices(self) -> dict[int, MakeOrBuy]:
        """By the position of their rows."""
        return {index: found for index in range(len(self.tree.rows)) if (found := self.choice(index))}

    @cached_property
    def steps_by_name(self) -> dict[str, StepsOfName]:
        found: dict[str, StepsOfName] = {}
        for step, row in zip(self._steps, self.bill.design.inputs.tables[PROCESS], strict=False):
            if rows := self.bill.step_rows.rows_of.get(name := key(row.text("component"))):
                all_quoted = all(has_quotation(self.bill.rows[index]) for index in rows)
                so_far = found.get(name) or StepsOfName(
                    set(rows), sum(map(self.pieces_of, rows)), 0.0, all_quoted
                )
                more = step_cost_per_piece(step.cost.labour, step.cost.manufacturing, so_far.pieces)
                found[name] = so_far._replace(per_piece=so_far.per_piece + more)
        return found
