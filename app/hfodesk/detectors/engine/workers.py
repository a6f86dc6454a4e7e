"""Spawned processes that open the recording themselves and analyse an epoch at a time."""

from __future__ import annotations

import multiprocessing
import os
import signal
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import wait
from typing import TYPE_CHECKING, Any

from hfodesk.detectors.engine.epochs import Checkpoint, carry_on
from hfodesk.detectors.engine.job import Analyst, EpochResult, Job, Task
from hfodesk.errors import HfoDeskError

if TYPE_CHECKING:
    from multiprocessing.process import BaseProcess

    from hfodesk.recording import Recording

# Windows waits on at most 63 pipes at once.
_MOST_PROCESSES = 60
POLL_S = 0.05
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_BELOW_NORMAL_PRIORITY_CLASS = 0x4000
_environment_lock = threading.Lock()


def core_count() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


class Processes:
    """Low-priority processes that each run `serve` on their end of a pipe. Close them in any event."""

    def __init__(self, serve: Callable[[Any], None]) -> None:
        self._serve = serve
        # By our end of its pipe, whose class depends on the platform.
        self._processes: dict[Any, BaseProcess] = {}

    def start(self, count: int) -> list[Any]:
        """So many more, as far as the limit allows; gives our ends of their pipes."""
        context, pipes = multiprocessing.get_context("spawn"), []
        try:
            with _single_threaded_children():
                for _ in range(min(count, _MOST_PROCESSES - len(self._processes))):
                    ours, theirs = context.Pipe()
                    with theirs:
                        process = context.Process(target=_work, args=(self._serve, theirs), daemon=True)
                        process.start()
                    self._processes[ours] = process
                    pipes.append(ours)
        except OSError as error:
            self.close()
            raise HfoDeskError(f"A detector process could not start ({error}). Use fewer jobs.") from error
        return pipes

    def why_ended(self, pipe: Any) -> str:
        process = self._processes[pipe]
        process.join(0.5)
        return (
            f"A detector process ended unexpectedly (exit code {process.exitcode}), "
            "perhaps for lack of memory."
        )

    def close(self) -> None:
        # Files are only ever replaced whole, so nothing is damaged by ending them wherever they are.
        for process in self._processes.values():
            process.kill()
        for pipe, process in self._processes.items():
            process.join()
            process.close()
            pipe.close()
        self._processes.clear()


class Workers(Processes):
    """Started at once, so that they load while the job is prepared."""

    def __init__(self, count: int, opener: Callable[[], Recording]) -> None:
        super().__init__(_analyse_epochs)
        self._opener = opener
        self.start(count)

    def analyse(self, job: Job, tasks: Iterable[Task], checkpoint: Checkpoint) -> Iterator[EpochResult]:
        """The results, in the order in which they are ready."""
        # The answers that each worker owes; its first is None, to say that it has started.
        waiting, owed = deque(tasks), dict.fromkeys(self._processes, 1)
        while busy := [pipe for pipe, count in owed.items() if count]:
            checkpoint()
            for pipe in wait(busy, POLL_S):
                # A task in reserve spares a worker the wait for us. The last ones go to whoever is free.
                wanted = 2 if len(waiting) > 2 * len(owed) else 1
                owed[pipe] -= 1
                more = [waiting.popleft() for _ in range(min(wanted - owed[pipe], len(waiting)))]
                owed[pipe] += len(more)
                if (answer := self._exchange(pipe, job, more)) is not None:
                    yield answer

    def _exchange(self, pipe: Any, job: Job, tasks: list[Task]) -> EpochResult | None:
        """Take a worker's answer, and hand it more tasks."""
        try:
            answer: EpochResult | Exception | None = pipe.recv()
            if tasks and answer is None:
                pipe.send((self._opener, job))
            for task in tasks:
                pipe.send(task)
        except (EOFError, OSError):
            raise HfoDeskError(
                f"{self.why_ended(pipe)} Nothing was stored. Run the detector again with fewer jobs."
            ) from None
        if isinstance(answer, Exception):
            raise answer
        return answer


@contextmanager
def _single_threaded_children() -> Iterator[None]:
    """BLAS reads its limit on loading, which in a spawned process comes before any code of ours.

    threadpoolctl would act only after the threads had started and spun, which slows a worker's start.
    """
    with _environment_lock:
        before = {name: os.environ.get(name) for name in _THREAD_LIMITS}
        os.environ.update(dict.fromkeys(_THREAD_LIMITS, "1"))
        try:
            yield
        finally:
            for name, value in before.items():
                if value is None:
                    del os.environ[name]
                else:
                    os.environ[name] = value


def _work(serve: Callable[[Any], None], pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle
    _lower_priority()
    with suppress(EOFError, ConnectionError):  # the parent has gone
        serve(pipe)


def _analyse_epochs(pipe: Any) -> None:
    pipe.send(None)
    try:
        opener, job = pipe.recv()
        analyst = Analyst(opener(), job, carry_on)
        while True:
            pipe.send(analyst.analyse(pipe.recv()))
    except HfoDeskError as error:
        pipe.send(HfoDeskError(str(error)))
    except Exception:
        pipe.send(RuntimeError(f"A detector process failed:\n{traceback.format_exc()}"))
    # Ending now would make the parent's next task fail to send, and hide the reason.
    while True:
        pipe.recv()


def _lower_priority() -> None:
    if sys.platform == "win32":
        import ctypes

        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.SetPriorityClass(this_process, _BELOW_NORMAL_PRIORITY_CLASS)
    else:
        with suppress(OSError):
            os.nice(10)
