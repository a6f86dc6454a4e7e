"""A pair of reviewers has one consensus on their marks, and one on each run, whoever settles it."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from hfodesk.marks import Layer, Mark, MarkTable, Role
from hfodesk.marks.verdicts import CHOICE, SETTLED
from hfodesk.store.folder import name_key
from hfodesk.workflows.study.names import consensus_name
from hfodesk.workflows.study.study import Study


def stored_consensus(study: Study, pair: Sequence[str], run_digest: str | None = None) -> Layer | None:
    """The pair's consensus, if it was begun. Earlier releases let each begin one; the furthest is taken."""
    begun = [
        study.store.read(info.name)
        for info in study.layers(Role.VALIDATION if run_digest else Role.VISUAL)
        if set(map(name_key, info.consensus_of)) == set(map(name_key, pair))
        and (not run_digest or info.as_validation.run_digest == run_digest)
    ]
    return max(begun, key=_progress, default=None)


def in_consensus_order(study: Study, pair: Sequence[str], run_digest: str | None = None) -> list[str]:
    """The two names in the order that their consensus has them, or will."""
    begun = stored_consensus(study, pair, run_digest)
    first = begun.consensus_of[0] if begun else min(pair, key=str.casefold)
    return sorted(pair, key=lambda name: name_key(name) != name_key(first))


def take_in_consensus(study: Study, sent: Layer) -> None:
    """Joins a colleague's consensus with the one here. Of two decisions on one event, the later stands."""
    held = stored_consensus(study, sent.consensus_of, sent.as_validation.run_digest)
    if held is None and study.find(sent.name):
        return
    joined = sent if held is None else _with_decisions(*sorted((held, sent), key=_progress, reverse=True))
    if joined is not held:
        study.store.add(joined, replace=True)


def _with_decisions(consensus: Layer, other: Layer) -> Layer:
    """A consensus with those of another's decisions that it lacks, or made earlier."""
    if consensus.consensus_of != other.consensus_of:
        return consensus
    marks, newly = consensus.all_marks, 0
    own = {
        _disagreement(mark): mark
        for mark in marks
        if consensus.role is Role.VALIDATION or CHOICE in mark.extras
    }
    for decision in other.all_marks.take(_is_settled(other.all_marks)):
        if (before := own.get(_disagreement(decision))) is None:
            continue
        was_settled = bool(before.extras.get(SETTLED) or before.extras.get(CHOICE))
        if was_settled and before.changed >= decision.changed:
            continue
        newly += not was_settled
        if consensus.role is Role.VALIDATION:
            marks = marks.edited([before.id], MarkTable.of([decision]))
        else:
            first_id = int(marks.ids.max()) + 1
            taken = (
                replace(mark, id=first_id + at) for at, mark in enumerate(_under(other.all_marks, decision))
            )
            marks = marks.edited([mark.id for mark in _under(marks, before)], MarkTable.of(taken))
    if marks is consensus.all_marks:
        return consensus
    left = (consensus.provenance.undecided or 0) - newly
    return replace(consensus, all_marks=marks).with_settings(
        replace(consensus.provenance, undecided=left or None)
    )


def _disagreement(mark: Mark) -> object:
    """What names a disagreement on any computer: a candidate's id, or the place of a disputed mark."""
    return (mark.channel, mark.span, mark.kind) if CHOICE in mark.extras else mark.id


def _under(marks: MarkTable, record: Mark) -> list[Mark]:
    """A disagreement's record, and the marks that its decision put into the consensus."""
    near = marks.take(marks.rows_in(record.span))
    return [mark for mark in near if (mark.channel, mark.kind) == (record.channel, record.kind)]


def _is_settled(marks: MarkTable) -> NDArray[np.bool_]:
    return (marks.extra(SETTLED) > 0) | (marks.extra(CHOICE) > 0)


def with_reviewer_renamed(consensus: Layer, old: str, new: str) -> Layer:
    pair = tuple(new if name_key(name) == name_key(old) else name for name in consensus.consensus_of)
    if consensus.role is Role.VISUAL:
        renamed = consensus.with_settings(replace(consensus.provenance, reviewers=pair))
        return replace(renamed, name=consensus_name(pair))
    renamed = consensus.with_settings(replace(consensus.as_validation, consensus_of=pair))
    return replace(renamed, name=consensus_name(pair, consensus.as_validation.run), author=pair[0])


def _progress(consensus: Layer) -> tuple[int, int]:
    """How many disagreements are settled, and when the last was."""
    marks = consensus.all_marks
    settled = _is_settled(marks)
    return int(settled.sum()), int(marks.columns["changed"][settled].max(initial=0))
