"""The checks against outside figures, and what each is worth."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from stackcost.problems import plural
from stackcost.render.document import Bars, Column, Document, ResultTable, Section
from stackcost.render.listings import EVIDENCE, FAILED, NOT_CHECKED, Check, Validation
from stackcost.units.numbers import significant

_MEANINGS = (
    "independent: held to the figure of a paper or another tool, with nothing tuned to it",
    "tuned: inputs were chosen to meet them, so they prove nothing",
    "held to a recomputation: they show agreement with our own reading of a method, and no more",
    "only reported: they cannot fail",
)


def validation_document(result: Validation) -> Document:
    stacks = [check for check in result.checks if check.in_band is not None]
    sections = [_outside_stacks(stacks)] if stacks else []
    others = [check for check in result.checks if check.in_band is None]
    for paper in dict.fromkeys(check.paper for check in others):
        checks = [check for check in others if check.paper == paper]
        marks, name = _marks(checks), "".join(c for c in paper if c.isalnum() or c in " .-")[:27]
        rows = [
            [
                f"{check.figure}, {check.unit}".strip(", "),
                check.published,
                check.computed,
                _status(check, marks),
            ]
            for check in checks
        ]
        table = ResultTable(paper, ["figure", Column("published", "exact"), "computed", "status"], rows)
        sections.append(Section(f"{len(sections) + 1} {name}", _notes(marks), [table]))
    return Document(
        "stackcost against outside figures", list(_summary(result, stacks)), sections, result.warnings
    )


def _summary(result: Validation, stacks: Sequence[Check]) -> Iterator[str]:
    failed = sum(check.status == FAILED for check in result.checks)
    verdict = f"{failed} left their tolerance" if failed else "none has left its tolerance"
    yield f"Of {plural(len(result.checks), 'figure')}, {verdict}."
    for kind, meaning in zip(EVIDENCE, _MEANINGS, strict=True):
        skipped = sum(check.evidence == kind and check.status == NOT_CHECKED for check in result.checks)
        if count := result.summary[kind]:
            yield f"{count} are {meaning}." + f" {skipped} of them need other weather." * bool(skipped)
    if stacks:
        held = sum(bool(check.in_band) for check in stacks)
        yield f"Our band from P10 to P90 holds {held} of the {len(stacks)} figures for outside stacks."


def _outside_stacks(checks: Sequence[Check]) -> Section:
    marks = _marks(checks)
    rows = [
        [
            f"{check.figure}, {check.unit} {marks.get(check.note, '')}".strip(),
            check.published,
            check.computed,
            "" if check.error is None else f"{100 * check.error:+z.0f} %",
            " to ".join(significant(end or 0.0, 3) for end in (check.p10, check.p90)),
            "yes" if check.in_band else "no",
            FAILED if check.status == FAILED else check.evidence,
        ]
        for check in checks
    ]
    columns: list[Column | str] = ["stack", Column("theirs", "exact"), "ours", Column("error"), "our band"]
    table = ResultTable("Outside stacks", [*columns, "holds it", "evidence"], rows)
    errors = {check.figure: 100 * check.error for check in checks if check.error is not None}
    chart = Bars(
        "Our cost against that of others",
        "ours above theirs [%]",
        list(errors),
        {"error": list(errors.values())},
    )
    return Section("1 Outside stacks", _notes(marks), [table], [chart] if errors else [])


def _marks(checks: Sequence[Check]) -> dict[str, str]:
    notes = dict.fromkeys(check.note for check in checks if check.note)
    return {note: f"[{number}]" for number, note in enumerate(notes, 1)}


def _notes(marks: Mapping[str, str]) -> list[str]:
    return [f"{mark} {note}" for note, mark in marks.items()]


def _status(check: Check, marks: Mapping[str, str]) -> str:
    return f"{check.status}, {check.evidence} {marks.get(check.note, '')}".strip()
