"""Gold standards derived from reviewers' marks (Zelmann 2012)."""

import operator
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from functools import reduce

import numpy as np

from hfodesk.marks import Coverage, Kind, Layer, Span, Spans
from hfodesk.marks.spans import Times, covered_by

MARGIN = 25_000
SHORTEST_BASELINE = 25_000
LONGEST_BASELINE = 400_000
BASELINE_PART = 200_000
NEGANY_SEGMENT = 100_000


class Standard(StrEnum):
    POSAND = "posand"
    POSANY = "posany"
    NEGBASE = "negbase"
    NEGANY = "negany"

    @property
    def label(self) -> str:
        return self[:3].capitalize() + self[3:].capitalize()


@dataclass(frozen=True)
class Segments:
    """Sorted spans that may touch, and still count one by one."""

    starts: Times
    stops: Times

    def __len__(self) -> int:
        return len(self.starts)


@dataclass(frozen=True)
class Gold:
    """One channel's gold standards, within the time that all reviewers covered."""

    covered: Spans
    posand: Spans
    posany: Spans
    negbase: Segments
    # Time whose detections are neither true nor false: an older model's training examples.
    left_out: Spans = field(default_factory=Spans)

    def without(self, examples: Spans) -> "Gold":
        """Less every event and baseline that the examples touch."""
        gone = examples | self.posany.where(examples.overlaps(self.posany.starts, self.posany.stops))
        kept = ~gone.overlaps(self.negbase.starts, self.negbase.stops)
        negbase = Segments(self.negbase.starts[kept], self.negbase.stops[kept])
        return Gold(self.covered, self.posand - gone, self.posany - gone, negbase, gone)

    @property
    def negany(self) -> Segments:
        free = self.covered - self.posany.widen(MARGIN)
        piece, place = _parts((free.stops - free.starts) // NEGANY_SEGMENT)
        starts = free.starts[piece] + place * NEGANY_SEGMENT
        return Segments(starts, starts + NEGANY_SEGMENT)

    def standard(self, which: Standard) -> Spans | Segments:
        held: Spans | Segments = getattr(self, which.value)
        return held


def common_coverage(layers: Sequence[Layer], span: Span, kind: Kind = Kind.HFO) -> Coverage:
    return reduce(operator.and_, (layer.coverage(kind) for layer in layers)).clip(span)


def channel_gold(layers: Sequence[Layer], channel: str, covered: Spans, quorum: int | None = None) -> Gold:
    """PosAnd is the time that at least `quorum` reviewers marked; by default all of them."""
    hfos = [layer.events(channel, Kind.HFO) for layer in layers]
    posany = covered_by(hfos, 1) & covered
    baselines = covered_by([layer.events(channel, Kind.BASELINE) for layer in layers], 1)
    posand = covered_by(hfos, quorum or len(layers)) & covered
    return Gold(covered, posand, posany, _cut_baselines((baselines & covered) - posany))


def _cut_baselines(baselines: Spans) -> Segments:
    kept = baselines.where(baselines.stops - baselines.starts >= SHORTEST_BASELINE)
    lengths = kept.stops - kept.starts
    counts = np.where(lengths > LONGEST_BASELINE, (lengths + BASELINE_PART // 2) // BASELINE_PART, 1)
    piece, place = _parts(counts)
    start, length, count = kept.starts[piece], lengths[piece], counts[piece]
    return Segments(start + length * place // count, start + length * (place + 1) // count)


def _parts(counts: Times) -> tuple[Times, Times]:
    """For pieces cut into so many parts: each part's piece, and its place in that piece."""
    piece = np.repeat(np.arange(len(counts)), counts)
    return piece, np.arange(len(piece)) - (np.cumsum(counts) - counts)[piece]
