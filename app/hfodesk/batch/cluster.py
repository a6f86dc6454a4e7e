"""A batch on a Dask cluster, whose workers see the recordings and studies at the same paths as we do."""

import threading
import time
from collections.abc import Generator, Sequence
from queue import Empty, SimpleQueue
from typing import Any

from hfodesk.batch.cohort import Member
from hfodesk.batch.recipe import Recipe
from hfodesk.batch.recording import Outcome, Status, done_earlier, process
from hfodesk.errors import Advice, Cancelled, HfoDeskError

CONNECT_S = 10
WITHOUT_WORKERS_S = 120
_POLL_S = 0.5
_KEPT = "Finished recordings are kept; run the batch again to go on."


def on_cluster(
    members: Sequence[Member], recipe: Recipe, address: str, cancel: threading.Event
) -> Generator[Outcome, None, None]:
    """A task for each recording. The scheduler gives a lost worker's tasks to another."""
    with _connect(address) as client:
        ended: SimpleQueue[Any] = SimpleQueue()
        running = {}
        for place, member in enumerate(members):
            future = client.submit(process, member, recipe, pure=False, priority=-place)
            future.add_done_callback(ended.put)
            running[future] = member
        staffed = time.monotonic()
        while running:
            if cancel.is_set():
                raise Cancelled
            try:
                future = ended.get(timeout=_POLL_S)
            except Empty:
                if _has_workers(client, address):
                    staffed = time.monotonic()
                elif time.monotonic() - staffed > WITHOUT_WORKERS_S:
                    raise HfoDeskError(
                        f"The Dask scheduler at {address} has no workers. Start some. {_KEPT}"
                    ) from None
            else:
                yield _result(future, running.pop(future), recipe, address)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise HfoDeskError(
            Advice(
                "A scheduler needs Dask, which is not installed. Install HFO Desk with its dask extra "
                "(hfodesk[dask]), or use this computer, without a scheduler.",
                "scheduler",
            )
        ) from error
    if not address.strip():
        raise HfoDeskError("The scheduler's address is empty. Give it as tcp://HOST:PORT.")
    try:
        return Client(address, timeout=CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise HfoDeskError(
            Advice(
                f"No Dask scheduler answers at {address}. Check that it runs and that the address reads "
                "tcp://HOST:PORT, or use this computer, without a scheduler.",
                "scheduler",
            )
        ) from error


def _has_workers(client: Any, address: str) -> bool:
    try:
        return bool(client.nthreads())
    except Exception as error:  # Which one depends on how far the client has got with closing.
        raise _lost(address) from error


def _result(future: Any, member: Member, recipe: Recipe, address: str) -> Outcome:
    if future.cancelled():
        raise _lost(address)
    try:
        outcome: Outcome = future.result()
    except Exception as error:
        return Outcome.failure(
            member,
            f"The cluster could not run it ({type(error).__name__}: {error}). "
            "Check that its workers have enough memory, and this version of HFO Desk.",
        )
    # The layer's key holds the version of the worker's detector, so this one look tells both.
    if outcome.status is not Status.FAILED and done_earlier(member, recipe) is None:
        return Outcome.failure(
            member,
            "A worker reported it done, but its result is not in the study here. Check that the workers have "
            "this version of HFO Desk, and see the studies' folder at the same path.",
        )
    return outcome


def _lost(address: str) -> HfoDeskError:
    return HfoDeskError(
        f"The Dask scheduler at {address} was lost, or dropped the work. Check that it runs, and has this "
        f"version of HFO Desk. {_KEPT}"
    )
