"""Running work on a Dask cluster, whose workers may come and go."""

from __future__ import annotations

import pickle
import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from stackcost.problems import InputError, quoted

Shared = TypeVar("Shared")
Piece = TypeVar("Piece")
Found = TypeVar("Found")

_CONNECT_SECONDS = 10
_LOOK_SECONDS = 0.5  # between two looks at whether the cluster has workers


def run_on_cluster(
    address: str, work: Callable[[Shared, Piece], Found], shared: Shared, pieces: Sequence[Piece]
) -> Iterator[tuple[Piece, Found | str]]:
    """Each piece with what ``work`` finds for it, or with the reason why it failed, as they finish.

    What the pieces share is sent once, as a task. The scheduler then keeps the way to make it, and does so
    again if the workers that hold it are lost. Scattered data would be lost with them.
    """
    try:
        import cloudpickle
        from distributed import Client, as_completed
    except ImportError:
        raise InputError('--cluster needs Dask; install stackcost with its extra "cluster"') from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {quoted(address)}; check the address") from error
    with client:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # its advice is to scatter
            held = client.submit(pickle.loads, cloudpickle.dumps(shared), pure=False)
        futures = {client.submit(work, held, piece, pure=False): piece for piece in pieces}
        finished = as_completed(futures, loop=client.loop)
        while not finished.is_empty():
            _wait_for_one(finished, client, address)
            future = next(finished)
            try:
                found = future.result()
            except Exception as error:  # it has killed one worker after another, or cannot be read by them
                found = f"{type(error).__name__}: {error}"
            yield futures[future], found


def _wait_for_one(finished: Any, client: Any, address: str) -> None:
    """Wait until a task has finished. Say so once if the cluster has no worker to run it."""
    looked, is_told = time.monotonic(), False
    while not finished.has_ready():
        time.sleep(0.005)
        if time.monotonic() - looked > _LOOK_SECONDS:
            try:
                has_workers, looked = bool(client.nthreads()), time.monotonic()
            except (OSError, RuntimeError, AttributeError) as error:  # the client has closed itself
                message = f"the Dask scheduler at {quoted(address)} has gone; start it, and run this again"
                raise InputError(message) from error
            if not (has_workers or is_told):
                print(f"Waiting for workers to join the cluster at {address}. Ctrl+C stops.", file=sys.stderr)
                is_told = True
