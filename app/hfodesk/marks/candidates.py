"""Which of a run's candidates need a verdict, and what time the verdicts so far cover."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hfodesk.marks.coverage import Coverage
from hfodesk.marks.kinds import HFO_KINDS
from hfodesk.marks.layer import Layer
from hfodesk.marks.spans import Span, Spans
from hfodesk.marks.table import REJECTED, MarkTable
from hfodesk.marks.verdicts import VERDICT, Verdict


def is_excluded(marks: MarkTable, excluded: Coverage) -> NDArray[np.bool_]:
    """For each mark, whether all of it lies in excluded time."""
    inside = np.zeros(len(marks), bool)
    for name, spans in excluded.items():
        rows = marks.rows_on(name)
        inside[rows] = spans.contains(marks.starts[rows], marks.stops[rows])
    return inside


def is_within(marks: MarkTable, time: Coverage) -> NDArray[np.bool_]:
    """For each mark, whether any of it lies in this time."""
    inside = np.zeros(len(marks), bool)
    for name, spans in time.items():
        rows = marks.rows_on(name)
        inside[rows] = spans.overlaps(marks.starts[rows], marks.stops[rows])
    return inside


class Candidates:
    """A run's candidates under a study's exclusions."""

    def __init__(self, run: Layer, excluded: Coverage) -> None:
        self._run, self._excluded = run, excluded | run.excluded
        marks = run.all_marks
        self.proposed = marks.is_kind(HFO_KINDS) & ~(marks.extra(REJECTED) > 0)
        self.excluded = is_excluded(marks, self._excluded)
        self.need_verdict = self.proposed & ~self.excluded

    @property
    def counted_time(self) -> Coverage:
        return self._run.seen_hfo - self._excluded

    def verdicts_in(self, validation: Layer) -> NDArray[np.uint8]:
        """One for each candidate."""
        return self.values_in(validation, VERDICT).astype(np.uint8)

    def values_in(self, validation: Layer, extra: str) -> NDArray[np.int64]:
        """For each candidate, a whole number that its judged copy holds; else 0."""
        judged, marks = validation.all_marks, self._run.all_marks
        _, rows, own = np.intersect1d(marks.ids, judged.ids, return_indices=True)
        values = np.zeros(len(marks), np.int64)
        values[rows] = np.nan_to_num(judged.extra(extra)[own])
        return values

    def covering(self, validation: Layer, verdicts: NDArray[np.uint8], channels: Iterable[str]) -> Layer:
        """A channel counts up to its first candidate without a verdict, so no rate rests on unjudged time."""
        seen, marks, pending = (
            dict(validation.seen_hfo.items()),
            self._run.all_marks,
            verdicts == Verdict.PENDING,
        )
        for name in channels:
            rows = marks.rows_on(name)
            covered = self._run.seen_hfo[name] - self._run.excluded[name]
            if len(waiting := rows[self.need_verdict[rows] & pending[rows]]):
                begun = verdicts[rows[rows < waiting[0]]].any()
                covered = covered.clip(Span(0, int(marks.starts[waiting[0]]))) if begun else Spans()
            # An exclusion can be taken back, and the candidates in it were never judged.
            skipped = rows[self.proposed[rows] & self.excluded[rows] & pending[rows]]
            holes, unjudged = self._excluded[name], Spans(marks.starts[skipped], marks.stops[skipped])
            seen[name] = covered - holes.where(unjudged.overlaps(holes.starts, holes.stops))
        settings = replace(
            validation.as_validation, unjudged=int(np.count_nonzero(self.need_verdict & pending))
        )
        return replace(validation, seen_hfo=Coverage(seen)).with_settings(settings)
