"""Timing and memory, for comparing two things in one run."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence


def medians(works: Sequence[Callable[[], object]], repeats: int) -> list[float]:
    """The median seconds of each piece of work. They take turns, so that a busy moment hits all alike."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(repeats + 1):
        for work, taken in zip(works, times, strict=True):
            start = time.perf_counter()
            work()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken[1:]) for taken in times]


def process(*arguments: str) -> Callable[[], object]:
    return lambda: subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def peak_gigabytes(code: str) -> float:
    """The most memory that a fresh process holds while it runs the code. Linux only."""
    # The process reads its own peak, since the figure that its parent gets starts at the parent's size.
    status = "print(open('/proc/self/status').read())"
    done = subprocess.run(
        [sys.executable, "-c", f"{code}\n{status}"], check=True, capture_output=True, text=True
    )
    return int(done.stdout.rpartition("VmHWM:")[2].split()[0]) * 1024 / 1e9


def show(what: str, ours: float, theirs: float, target: str) -> None:
    print(f"{what}: {ours:.3g} / {theirs:.3g} = {ours / theirs:,.2f} (target: {target})")
