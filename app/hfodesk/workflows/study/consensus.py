"""A pair of reviewers has one consensus on their marks, and one on each run, whoever settles it."""

from collections.abc import Sequence
from dataclasses import replace

from hfodesk.marks import Layer, Role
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
    """A colleague's takes the place of the one here if it has got further. That one goes to `removed`."""
    held = stored_consensus(study, sent.consensus_of, sent.as_validation.run_digest)
    if _progress(sent) > _progress(held) if held else not study.find(sent.name):
        study.store.add(sent, replace=True)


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
    settled = (marks.extra(SETTLED) > 0) | (marks.extra(CHOICE) > 0)
    return int(settled.sum()), int(marks.columns["changed"][settled].max(initial=0))
