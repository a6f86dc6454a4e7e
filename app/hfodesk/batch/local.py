"""A batch on this computer's cores."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from functools import partial
from multiprocessing.connection import wait
from typing import Any

from hfodesk.batch.cohort import Member
from hfodesk.batch.recipe import Recipe
from hfodesk.batch.recording import Outcome, process
from hfodesk.detectors.engine.workers import POLL_S, Processes, core_count
from hfodesk.errors import Cancelled

Advance = Callable[[Member, float], None]
# A recording with more than this many times a core's fair share of the work is split over the cores.
_UNEVEN = 1.25


def on_this_computer(
    largest_first: Sequence[Member],
    recipe: Recipe,
    jobs: int | None,
    advance: Advance,
    cancel: threading.Event,
) -> Generator[Outcome, None, None]:
    cores, waiting = jobs or core_count(), deque(largest_first)
    left = sum(member.size for member in waiting)
    while waiting and (min(cores, len(waiting)) == 1 or waiting[0].size * cores > _UNEVEN * left):
        member = waiting.popleft()
        left -= member.size
        yield process(member, recipe, jobs, partial(advance, member), cancel)
    yield from _side_by_side(waiting, recipe, min(cores, len(waiting)), advance, cancel)


def _side_by_side(
    waiting: deque[Member], recipe: Recipe, count: int, advance: Advance, cancel: threading.Event
) -> Iterator[Outcome]:
    """Each process takes one whole recording after another, so it starts and loads only once."""
    busy: dict[Any, Member] = {}

    def hand_out(pipe: Any) -> None:
        busy[pipe] = waiting.popleft()
        with suppress(OSError):  # If it has died, the next read tells.
            pipe.send((busy[pipe], recipe))

    with closing(Processes(_serve)) as processes:
        for pipe in processes.start(count):
            hand_out(pipe)
        while busy:
            if cancel.is_set():
                raise Cancelled
            ready: list[Any] = wait(list(busy), POLL_S)
            for pipe in ready:
                member, alive = busy[pipe], True
                try:
                    answer: Outcome | float = pipe.recv()
                except (EOFError, OSError):
                    cause = f"{processes.why_ended(pipe)} Run the batch again with fewer jobs."
                    answer, alive = Outcome.failure(member, cause), False
                if not isinstance(answer, Outcome):
                    advance(member, answer)
                    continue
                del busy[pipe]
                if waiting:
                    hand_out(pipe if alive else processes.start(1)[0])
                yield answer


def _serve(pipe: Any) -> None:
    def tell(fraction: float) -> None:
        try:
            pipe.send(fraction)
        except OSError:  # The batch was killed.
            raise Cancelled from None

    with suppress(Cancelled):
        while True:
            member, recipe = pipe.recv()
            pipe.send(process(member, recipe, progress=tell))
