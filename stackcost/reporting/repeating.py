"""What lets another person repeat a run: its command, and a checksum of each input."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from stackcost.model.inputs import Inputs
from stackcost.reporting.result import Checksum
from stackcost.tables.builtin import DATA, is_built_in

_FLAGS = {"overrides": "--set", "columns": "--column", "rows": "--row", "output": "-o"}
_FRAME = "<DataFrame>"


def command_line(command: str, arguments: Iterable[object], options: Mapping[str, Any]) -> str:
    """A call of a function as its command. ``options`` are its keywords."""
    words = ["stackcost", command, *map(_text, arguments)]
    for name, value in options.items():
        flag = _FLAGS.get(name, f"--{name.replace('_', '-')}")
        if value is True:
            words.append(flag)
        elif name in _FLAGS and isinstance(value, Mapping):
            words += [word for item in value.items() for word in (flag, "=".join(map(_text, item)))]
        elif value is not None and value is not False:
            values = value if isinstance(value, list | tuple) else [value]
            words += [word for each in values for word in (flag, _text(each))]
    return " ".join(map(_quoted, words))


def _text(value: object) -> str:
    if isinstance(value, tuple):  # a number and its unit
        return " ".join(map(str, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if hasattr(value, "magnitude"):  # a pint quantity
        return format(value, "~C")
    return "" if value is None else _FRAME if _frames(value) else str(value)


def _quoted(word: str) -> str:
    """Double quotes serve in a Unix shell and on Windows."""
    if re.fullmatch(r"[\w./:=,+@-]+", word):
        return word
    return f'"{word}"' if not re.search(r'["$`]', word) else "'" + word.replace("'", "'\\''") + "'"


def _frames(source: object) -> dict[str, Any]:
    if isinstance(source, Mapping):
        return {f"DataFrame {name}": each for name, each in source.items() if hasattr(each, "to_csv")}
    return {"DataFrame": source} if hasattr(source, "to_csv") else {}


def checksums(opened: Iterable[str], books: Iterable[Inputs], sources: Iterable[object]) -> list[Checksum]:
    """Of the user's files that were ``opened``, the built-in files behind these books, and DataFrames."""
    files = {Path(file).resolve() for file in opened if not is_built_in(Path(file))}
    named = (Path(file) for inputs in books for file in set(_files_of(inputs)) if os.path.isabs(file))
    files |= {file.resolve() for file in named if is_built_in(file)}
    found = []
    for file in sorted(files, key=lambda file: (is_built_in(file), file)):
        with (
            suppress(OSError),
            file.open("rb") as content,
        ):  # a book may name a folder, or a file it never needs
            found.append(Checksum(_name_of(file), hashlib.file_digest(content, "sha256").hexdigest()))
    frames = (each for source in sources for each in _frames(source).items())
    return [
        Checksum(name, hashlib.sha256(frame.to_csv(lineterminator="\n").encode()).hexdigest())
        for name, frame in frames
    ] + found


def _files_of(inputs: Inputs) -> Iterator[str]:
    yield from (value.place.file for value in inputs.settings.values.values())
    yield from (row.place.file for rows in inputs.tables.values() for row in rows)


def _name_of(file: Path) -> str:
    if is_built_in(file):
        return f"built in: {file.relative_to(DATA).as_posix()}"
    here = Path().resolve()
    return (file.relative_to(here) if file.is_relative_to(here) else file).as_posix()
