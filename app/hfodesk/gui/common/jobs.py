"""Slow work on background threads, with its results delivered on the GUI thread."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PyQt6 import sip
from PyQt6.QtCore import QObject, Qt
from PyQt6.QtWidgets import QWidget

from hfodesk.errors import Cancelled, HfoDeskError
from hfodesk.gui.common.dialogs import guarded, tell
from hfodesk.gui.common.signals import Signal

Result = TypeVar("Result")


@dataclass(eq=False)
class Job:
    title: str = ""
    cancel: threading.Event = field(default_factory=threading.Event)
    fraction: float = 0.0
    started: float | None = None

    def report(self, fraction: float) -> None:
        self.fraction = fraction

    @property
    def seconds_left(self) -> float | None:
        if self.started is None or self.fraction < 0.02:
            return None
        return (time.monotonic() - self.started) * (1 - self.fraction) / self.fraction


class Jobs(QObject):
    """A queue of jobs that run one at a time, in order."""

    changed = Signal()
    _ended = Signal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.pending: list[Job] = []
        self._pool = ThreadPoolExecutor(1, "job")
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def run(
        self,
        owner: QWidget,
        work: Callable[[Job], Result],
        done: Callable[[Result], object] = lambda _: None,
        failed: Callable[[str], object] | None = None,
        title: str = "",
    ) -> Job:
        """Nothing is delivered once the job is cancelled or its owner is gone."""
        job = Job(title)

        def attempt() -> Callable[[], object]:
            try:
                if job.cancel.is_set():
                    raise Cancelled
                job.started = time.monotonic()
                result = work(job)
            except Cancelled:
                return lambda: None
            except HfoDeskError as error:
                message = str(error)
                return lambda: failed(message) if failed else tell(owner, message)
            except Exception as error:  # Raised again on the GUI thread, where it gets reported.
                return _raiser(error)
            return guarded(owner, lambda: done(result))

        self.pending.append(job)
        self._pool.submit(lambda: self._ended.emit(job, (owner, attempt())))
        self.changed.emit()
        return job

    def cancel_all(self) -> None:
        for job in self.pending:
            job.cancel.set()

    def drain(self) -> None:
        """Cancel everything, and wait until nothing runs."""
        self.cancel_all()
        self._pool.shutdown()
        self._pool = ThreadPoolExecutor(1, "job")

    def _deliver(self, job: Job, outcome: Any) -> None:
        owner, finish = outcome
        self.pending.remove(job)
        self.changed.emit()
        if not job.cancel.is_set() and not sip.isdeleted(owner):
            finish()


def _raiser(error: Exception) -> Callable[[], None]:
    def raise_it() -> None:
        raise error

    return raise_it
