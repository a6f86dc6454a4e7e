"""Zhou's audit: a blind rating of a random sample of kept and rejected candidates."""

from collections.abc import Iterable

import numpy as np

from hfodesk.analysis.verdicts import Confusion
from hfodesk.errors import HfoDeskError
from hfodesk.marks import HFO_KINDS, REJECTED, Kind, Layer, MarkTable
from hfodesk.marks.settings import AuditSample
from hfodesk.marks.table import Rows
from hfodesk.marks.verdicts import VERDICT, Verdict
from hfodesk.workflows.study.names import AUDITED
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.validation.editor import Validation

HFO, NOT_HFO, OTHER = "HFO", "Not HFO", "Other"


class Audit(Validation):
    """An audit that was begun keeps its sample, whatever size and seed are asked for later."""

    activity = AUDITED
    can_sample = False

    def __init__(self, study: Study, run: Layer, reviewer: str, size: int = 50, seed: int = 0) -> None:
        rejected = run.all_marks.extra(REJECTED) > 0
        groups = [
            run.all_marks.ids[run.all_marks.is_kind(HFO_KINDS) & ~rejected],
            run.all_marks.ids[rejected],
        ]
        excluded = study.candidates(run, study.excluded_for(reviewer, run.seen_hfo.channels)).excluded
        groups = [np.setdiff1d(ids, run.all_marks.ids[excluded], assume_unique=True) for ids in groups]
        if not all(map(len, groups)):
            raise HfoDeskError(
                f'An audit needs kept and rejected candidates, and "{run.name}" lacks one. '
                "Reject false detections first."
            )
        rng = np.random.default_rng(seed)
        count = min(size, *map(len, groups))
        sample = rng.permutation(np.concatenate([rng.choice(ids, count, replace=False) for ids in groups]))
        super().__init__(study, run, reviewer, AuditSample(seed, tuple(sample.tolist())))

    @property
    def _sample(self) -> list[int]:
        audit = self.layer.as_validation.audit
        return list(audit.sample) if audit else []

    def _candidates(self) -> MarkTable:
        """Stripped of all that would tell kept from rejected."""
        marks = self.run.all_marks.take(np.isin(self.run.all_marks.ids, self._sample))
        return MarkTable(marks.channels, {**marks.columns, "kind": np.full(len(marks), Kind.HFO.code)})

    def _queue_rows(self) -> Rows:
        return self._rows_of(self._sample)

    def _with_coverage(self, layer: Layer, channels: Iterable[str]) -> Layer:
        # A sample covers no time, so it gives no rate.
        return layer


def audit_confusions(run: Layer, audit: Layer) -> tuple[Confusion, Confusion]:
    """HFO or not; and ripple, fast ripple or other.

    Unsure ratings are left out, and in the second plain accepts.
    """
    detection, classes = [], []
    for rated in audit.all_marks:
        verdict, row = Verdict(int(rated.extras.get(VERDICT, 0))), run.all_marks.row_of(rated.id)
        if row is None or verdict in (Verdict.PENDING, Verdict.UNSURE):
            continue
        predicted = run.all_marks[row]
        kept = not predicted.extras.get(REJECTED)
        detection.append((HFO if verdict.is_hfo else NOT_HFO, HFO if kept else NOT_HFO))
        classes.append((verdict.label if verdict.is_hfo else OTHER, predicted.kind.label if kept else OTHER))
    return Confusion.of((HFO, NOT_HFO), detection), Confusion.of(
        (Kind.RIPPLE.label, Kind.FAST_RIPPLE.label, OTHER), classes
    )
