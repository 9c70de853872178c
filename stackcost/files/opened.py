"""The files that the running command has opened, so that its output never replaces one."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

_OPENED: ContextVar[set[str] | None] = ContextVar("opened", default=None)


@contextmanager
def recording_inputs() -> Iterator[set[str]]:
    """Gather the absolute paths of the files opened within. They count for an enclosing command too."""
    files: set[str] = set()
    token = _OPENED.set(files)
    try:
        yield files
    finally:
        _OPENED.reset(token)
        record_input(*files)


def record_input(*paths: str | os.PathLike[str]) -> None:
    if (files := _OPENED.get()) is not None:
        files.update(map(os.path.abspath, paths))


def opened_files() -> frozenset[str]:
    """The absolute paths of the files that the running command has opened so far."""
    return frozenset(_OPENED.get() or ())


def is_input(path: str | os.PathLike[str]) -> bool:
    """Whether the running command has opened this file, under any of its names."""
    for other in _OPENED.get() or ():
        with suppress(OSError, ValueError):
            if os.path.samefile(path, other):
                return True
    return False
