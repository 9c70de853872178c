"""The command line: argument handling only."""

import gc
import sys

from stackcost.cli.commands import app, app_for
from stackcost.cli.streams import prepare_streams

__all__ = ["app", "main"]


def main() -> None:
    # A command is short and makes few cycles, so frequent collections and a last one only cost time.
    gc.set_threshold(100_000)
    prepare_streams()
    try:
        app_for(sys.argv[1:])(prog_name="stackcost")
    finally:
        gc.freeze()
