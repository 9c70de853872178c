"""Standard output and error: results, warnings and progress, on any code page."""

from __future__ import annotations

import codecs
import io
import json
import shutil
import sys
import textwrap
import threading
import time
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from stackcost.model.model import Progress
    from stackcost.model.result import Result
    from stackcost.render.document import Document
    from stackcost.stack.reading import BillReading

_PATIENCE = 2.0  # seconds before progress is shown
_PLAIN = {"µ": "u", "×": "x", "€": "EUR", "°": "deg ", "−": "-", "→": "->", "ß": "ss"}


def prepare_streams() -> None:
    """A sign that the code page lacks is written in plain letters."""
    codecs.register_error("plain", _plain_letters)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="plain")


def _plain_letters(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    signs = error.object[error.start : error.end]
    letters = (
        _PLAIN.get(sign) or unicodedata.normalize("NFKD", sign).encode("ascii", "ignore").decode() or "?"
        for sign in signs
    )
    return "".join(letters), error.end


def tell(text: str) -> None:
    """To standard error. On a terminal, lines break between words and keep their indent."""
    text = "".join(c if c.isprintable() or c == "\n" else " " for c in text)
    if sys.stderr.isatty():
        width = shutil.get_terminal_size().columns
        lines = (
            textwrap.fill(line, width, subsequent_indent="    ", break_on_hyphens=False)
            for line in text.splitlines()
        )
        text = "\n".join(lines)
    print(text, file=sys.stderr)


def show(result: Result, as_json: bool) -> None:
    from stackcost.render.views import document_of

    if as_json:
        print(json.dumps(result.to_dict(), indent=2, allow_nan=False))
    else:
        _print(document_of(result))


def print_file(text: str) -> None:
    """The text of another tool's file. Where it is redirected, it has the bytes that -o would write."""
    if sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
        print(text, end="")
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(text.encode())


def show_reading(reading: BillReading) -> None:
    """How far a bill that is refused was read."""
    from stackcost.render.document import Document
    from stackcost.render.views.reading import reading_section

    _print(Document("How the file was read", [], [reading_section(reading)]))
    sys.stdout.flush()


def _print(document: Document) -> None:
    from rich.console import Console

    from stackcost.render.terminal import print_document

    print_document(document, Console(highlight=False))


def tell_remarks(result: Result) -> None:
    sys.stdout.flush()
    for note in result.notes:
        tell(note)
    for warning in result.warnings:
        tell(f"Warning: {warning}")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error, once the work has taken two seconds."""
    started, state, finished = time.monotonic(), [0, 0], threading.Event()

    def draw() -> None:
        from rich.console import Console
        from rich.progress import Progress as Bar

        with Bar(
            console=Console(stderr=True),
            transient=sys.stderr.isatty(),
            redirect_stdout=False,
            redirect_stderr=False,
        ) as bar:
            task = bar.add_task("Working", total=None)
            while True:
                over = finished.wait(0.1)
                bar.update(task, completed=state[0], total=state[1] or None)
                if over:
                    return

    def wait_then_draw() -> None:
        # A terminal shows that work is going on even when it is not counted. A log gets only a count.
        while not finished.wait(0.1):
            if time.monotonic() - started > _PATIENCE and (state[1] or sys.stderr.isatty()):
                return draw()
        return None

    def update(done: int, total: int) -> None:
        state[:] = done, total

    thread = threading.Thread(target=wait_then_draw, daemon=True)
    thread.start()
    try:
        yield update
    finally:
        state[0] = state[1]
        finished.set()
        thread.join()
