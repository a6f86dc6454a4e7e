"""Going through a cohort's recordings one by one."""

import threading
from collections.abc import Iterator

from hfodesk.batch.cohort import Cohort, Member
from hfodesk.errors import Cancelled, HfoDeskError
from hfodesk.workflows.progress import Progress


def visits(cohort: Cohort, progress: Progress | None, cancel: threading.Event | None) -> Iterator[Member]:
    for done, member in enumerate(cohort.members, 1):
        if cancel is not None and cancel.is_set():
            raise Cancelled
        yield member
        if progress:
            progress(done / len(cohort.members))


def reason(error: Exception) -> str:
    """Why one recording gave nothing."""
    if isinstance(error, HfoDeskError):
        return error.lines[0] if len(error.lines) == 1 else str(error)
    return f"An unexpected error stopped it ({type(error).__name__}: {error})."
