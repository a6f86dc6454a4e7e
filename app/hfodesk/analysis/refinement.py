"""Rejection of false detections, after Zhou et al. (2022). Nothing is deleted."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from hfodesk.analysis.excerpt import read_excerpt
from hfodesk.analysis.measurements import watched
from hfodesk.analysis.refinement_stages import CONTEXT_S, FEATURES, KEPT, Candidate, Ruling
from hfodesk.marks import HFO_KINDS, REJECTED, Kind, Mark, MarkTable
from hfodesk.marks.rejections import ZHOU_TESTS, name_of
from hfodesk.recording import Recording

STAGES = tuple(map(name_of, ZHOU_TESTS))


def refine_marks(
    recording: Recording,
    marks: MarkTable,
    *,
    progress: Callable[[float], None] | None = None,
    cancel: threading.Event | None = None,
) -> MarkTable:
    """Each HFO with its features, its kind if kept, and `rejected`: 0, or 1 + its place in STAGES.

    One that cannot be examined is kept as it is, without features. Where both bands survive, the second
    gets a mark of its own, unless one of that kind is there already. One that is rejected already stays so.
    """
    rows = np.flatnonzero(marks.is_kind(HFO_KINDS) & ~(marks.extra(REJECTED) > 0))
    extras = {name: marks.extra(name).copy() for name in (*FEATURES, REJECTED)}
    kinds = marks.columns["kind"].copy()
    seconds: list[tuple[int, Ruling]] = []
    for done in watched(len(rows), progress, cancel):
        row = rows[done]
        first, *others = _ranked_rulings(recording, marks[row]) or [Ruling(KEPT)]
        for name in FEATURES:
            extras[name][row] = first.features.get(name, np.nan)
        extras[REJECTED][row] = first.stage
        if first.stage == KEPT and first.features:
            kinds[row] = first.kind.code
            seconds += [(row, other) for other in others if other.stage == KEPT and other.kind != first.kind]
    refined = marks.with_columns(kind=kinds).with_extras(extras)
    return _with_second_bands(refined, seconds) if seconds else refined


def stage_counts(marks: MarkTable) -> dict[str, int]:
    """How many HFOs each stage rejected, then how many are kept."""
    stages = marks.extra(REJECTED)[marks.is_kind(HFO_KINDS)]
    counts = {name: int(np.sum(stages == code)) for code, name in enumerate(STAGES, 1)}
    return {**counts, "kept": int(np.sum(~(stages > 0)))}


def _ranked_rulings(recording: Recording, mark: Mark) -> list[Ruling]:
    """The band that got furthest comes first; of two that survive, the mark's own, else the stronger."""
    excerpt = read_excerpt(recording, mark, CONTEXT_S)
    rulings = Candidate(excerpt).rulings() if excerpt else []
    if mark.kind is Kind.FAST_RIPPLE and len(rulings) < 2:
        return []

    def rank(ruling: Ruling) -> tuple[bool, bool, int, float]:
        kept = ruling.stage == KEPT
        return kept, kept and ruling.kind is mark.kind, ruling.stage, ruling.strength

    return sorted(rulings, key=rank, reverse=True)


def _with_second_bands(marks: MarkTable, seconds: list[tuple[int, Ruling]]) -> MarkTable:
    counted, next_id = marks.counted, int(marks.ids.max()) + 1
    added: list[Mark] = []
    for row, ruling in seconds:
        mark = marks[row]
        beside = (counted[other] for other in counted.rows_in(mark.span))
        if not any(other.channel == mark.channel and other.kind is ruling.kind for other in beside):
            extras = {**mark.extras, **ruling.features}
            added.append(replace(mark, id=next_id + len(added), kind=ruling.kind, extras=extras))
    return MarkTable.concatenate([marks, MarkTable.of(added)])
