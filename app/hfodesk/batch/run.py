"""A batch from start to table."""

import threading
from collections import Counter
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from hfodesk.batch.cluster import on_cluster
from hfodesk.batch.cohort import Cohort, Member
from hfodesk.batch.local import on_this_computer
from hfodesk.batch.recipe import Recipe
from hfodesk.batch.recording import Outcome, Status, done_earlier
from hfodesk.errors import Cancelled, HfoDeskError
from hfodesk.exchange.cells import write_table
from hfodesk.files import make_folder
from hfodesk.reporting.cohort.tables import check_table, rate_rows
from hfodesk.workflows.progress import Progress
from hfodesk.workflows.results.cohort import Rated
from hfodesk.workflows.study.location import results_folder


@dataclass(frozen=True)
class Batch:
    outcomes: tuple[Outcome, ...]
    # None if every recording failed.
    table: Path | None

    def count(self, status: Status) -> int:
        return sum(outcome.status is status for outcome in self.outcomes)

    @property
    def summary(self) -> str:
        counts = ", ".join(f"{self.count(status)} {status}" for status in Status if self.count(status))
        table = f"The rates are in {self.table}" if self.table else "No table was written."
        return f"Recordings: {counts}.\n{table}"


def run_batch(
    cohort: Cohort,
    recipe: Recipe,
    table: Path | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
    report: Callable[[Outcome], object] = lambda _: None,
    cancel: threading.Event | None = None,
) -> Batch:
    """`report` is given each outcome as it comes. Cancelling keeps the layers that are finished."""
    if jobs is not None and jobs < 1:
        raise HfoDeskError(f"The number of jobs must be 1 or more, not {jobs}.")
    if table is None:
        table = results_folder(cohort.home) / recipe.table_name
        # A folder that cannot be written is reported with each recording, and with its cure.
        with suppress(OSError):
            make_folder(table.parent)
    check_table(table)
    cancel = cancel or threading.Event()
    outcomes: dict[Member, Outcome] = {}
    for member in cohort.members:
        if cancel.is_set():
            raise Cancelled
        if earlier := done_earlier(member, recipe):
            outcomes[member] = earlier
            report(earlier)
    # Largest first, so that no core is left alone with a long one at the end.
    waiting = sorted((each for each in cohort.members if each not in outcomes), key=lambda each: -each.size)
    advance = _Meter(sum(member.size for member in waiting), progress).advance
    with closing(
        on_this_computer(waiting, recipe, jobs, advance, cancel)
        if scheduler is None
        else on_cluster(waiting, recipe, scheduler, cancel)
    ) as coming:
        for outcome in coming:
            outcomes[outcome.member] = outcome
            report(outcome)
            advance(outcome.member, 1)
    ordered = tuple(outcomes[member] for member in cohort.members)
    rated = [Rated(each.member.name, each.member.patient, each.rates) for each in ordered if each.rates]
    if rated:
        write_table(table, rate_rows(rated, of_a_batch=True))
    return Batch(ordered, table if rated else None)


class _Meter:
    """Progress over all recordings, each weighed by its size."""

    def __init__(self, total: int, progress: Progress | None) -> None:
        self._total, self._progress = total, progress
        self._bytes: Counter[Member] = Counter()
        self._done = 0

    def advance(self, member: Member, fraction: float) -> None:
        now = round(member.size * fraction)
        self._done += now - self._bytes[member]
        self._bytes[member] = now
        if self._progress and self._total:
            self._progress(self._done / self._total)
