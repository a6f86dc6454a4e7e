"""Settling two reviewers' disagreements on one run, into a layer that begins from what they agree on."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from hfodesk.errors import HfoDeskError
from hfodesk.marks import HFO_KINDS, REJECTED, Kind, Layer, Mark, MarkTable, Span
from hfodesk.marks.table import Rows
from hfodesk.marks.verdicts import SAMPLED, SETTLED, VERDICT, Verdict
from hfodesk.workflows.marking.mark_editor import MarkEditor
from hfodesk.workflows.study.consensus import in_consensus_order
from hfodesk.workflows.study.names import consensus_activity
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.validation.concordance import check_comparable
from hfodesk.workflows.validation.editor import Validation

Pair = tuple[Mark, Mark]


class Consensus(Validation):
    """Each time that it is opened, all that was not settled in it follows the two validations again."""

    can_sample = False

    def __init__(self, study: Study, run: Layer, own: Layer, other: Layer) -> None:
        check_comparable(own, other)
        first, _ = in_consensus_order(study, (own.author, other.author), own.as_validation.run_digest)
        own, other = (own, other) if own.author == first else (other, own)
        self.authors, self.activity = (own.author, other.author), consensus_activity(other.author)
        self._pairs = judged_by_both(own, other)
        if not self._pairs:
            raise HfoDeskError("The two have not yet judged any of the same candidates.")
        self._disputed = [key for key, pair in self._pairs.items() if disagree(pair)]
        super().__init__(study, run, own.author)
        if self.layer.as_validation.run_digest != own.as_validation.run_digest:
            self.close()
            raise HfoDeskError(
                f'"{run.name}" was replaced after it was validated, so the verdicts do not fit it.'
            )
        self._begin_from(own, other)
        if own.as_validation.scripted or other.as_validation.scripted:
            self.remember(replace(self.layer.as_validation, scripted=True))

    @property
    def is_finished(self) -> bool:
        return self.done == self.total

    def note_on(self, mark: Mark) -> str:
        if (pair := self._pairs.get(mark.id)) is None:
            return ""
        said = (
            f"{name}: {_verdict(each).label.lower()}" for name, each in zip(self.authors, pair, strict=True)
        )
        return "  ·  ".join(
            [*said, *([f"settled: {_verdict(mark).label.lower()}"] if _is_settled(mark) else [])]
        )

    def as_shown(self, mark: Mark) -> Mark:
        """Without the verdict that only holds the place of an unsettled disagreement."""
        if mark.id not in self._disputed or _is_settled(mark):
            return mark
        return replace(mark, extras=self.candidates[self._rows_of([mark.id])[0]].extras)

    def move(self, mark: Mark, span: Span) -> None:
        """Moving an edge settles no disagreement."""
        if mark.id in self._disputed:
            MarkEditor.move(self, mark, span)
        else:
            super().move(mark, span)

    def _begin_from(self, own: Layer, other: Layer) -> None:
        held = self.layer.all_marks
        is_added = np.isnan(held.extra(VERDICT))
        marks = {mark.id: mark for mark in held.take(is_added | (held.extra(SETTLED) > 0))}
        finished = tuple(layer.as_validation.unjudged == 0 for layer in (own, other))
        for key, pair in self._pairs.items():
            mark = marks.get(key) or self._starting_mark(pair)
            marks[key] = replace(mark, extras={**mark.extras, SAMPLED: _sampled(pair, finished)})
        # Only once, so that one which was deleted here stays deleted.
        added = [] if self.layer.as_validation.consensus_of else _added_by_both(own, other)
        table = MarkTable.of([*marks.values(), *(replace(mark, id=self.new_id()) for mark in added)])
        layer = replace(self.layer, all_marks=table)
        layer = layer.with_settings(replace(layer.as_validation, consensus_of=self.authors))
        layer = layer.with_settings(replace(layer.provenance, not_independent=True))
        self.verdicts[:] = Verdict.PENDING
        self._note_verdicts(table)
        self._publish(self._with_coverage(layer, self.run.seen_hfo.channels))
        self.arrange(self.arrangement)

    def _starting_mark(self, pair: Pair) -> Mark:
        """A disagreement is unsure until it is settled, since to leave it out would bias the sample."""
        if not disagree(pair):
            return max(pair, key=lambda mark: _verdict(mark).kind is not None)
        proposed = self.candidates[self._rows_of([pair[0].id])[0]]
        return replace(proposed, extras={**proposed.extras, VERDICT: float(Verdict.UNSURE), REJECTED: 1.0})

    def _with_coverage(self, layer: Layer, channels: Iterable[str]) -> Layer:
        marks = layer.all_marks
        left = len(set(self._disputed) - set(marks.ids[marks.extra(SETTLED) > 0].tolist()))
        layer = layer.with_settings(replace(layer.provenance, undecided=left or None))
        return super()._with_coverage(layer, channels)

    def _queue_rows(self) -> Rows:
        return np.sort(self._rows_of(np.array(self._disputed, np.int64)))

    def _judged(self, mark: Mark, verdict: Verdict) -> Mark:
        judged = super()._judged(mark, verdict)
        return replace(judged, extras={**judged.extras, SETTLED: 1.0}) if self._is_candidate(mark) else judged

    def _waiting(self) -> Any:
        marks = self.layer.all_marks
        return ~np.isin(self.candidates.ids[self.queue], marks.ids[marks.extra(SETTLED) > 0])


def judged_by_both(first: Layer, second: Layer) -> dict[int, Pair]:
    one, two = (each.all_marks.take(each.all_marks.extra(VERDICT) > 0) for each in (first, second))
    ids, rows, others = np.intersect1d(one.ids, two.ids, return_indices=True)
    return {int(key): (one[row], two[other]) for key, row, other in zip(ids, rows, others, strict=True)}


def disagree(pair: Pair) -> bool:
    """On whether it is an HFO, or on its band; the reason for a rejection changes no rate."""
    first, second = map(_verdict, pair)
    if Verdict.UNSURE in (first, second) or first.is_hfo != second.is_hfo:
        return True
    return first.is_hfo and {mark.kind for mark in pair} == {Kind.RIPPLE, Kind.FAST_RIPPLE}


def _verdict(mark: Mark) -> Verdict:
    return Verdict(int(mark.extras.get(VERDICT, 0)))


def _is_settled(mark: Mark) -> bool:
    return mark.extras.get(SETTLED, 0) > 0


def _sampled(pair: Pair, finished: tuple[bool, ...]) -> float:
    """It is a random draw only if neither reviewer chose it: each drew it, or judged everything."""
    values = [mark.extras.get(SAMPLED, 0.0) for mark in pair]
    is_random = all(value > 0 or whole for value, whole in zip(values, finished, strict=True))
    return next((value for value in values if value > 0), np.nan) if is_random else np.nan


def _added_by_both(first: Layer, second: Layer) -> list[Mark]:
    one, two = (each.marks.take(np.isnan(each.marks.extra(VERDICT))) for each in (first, second))
    hfos = one.take(one.is_kind(HFO_KINDS))
    return [mark for mark in hfos if two.spans(mark.channel, HFO_KINDS).overlaps(*mark.span)]
