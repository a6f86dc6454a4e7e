"""Cuts a channel into threshold epochs, the unit of work, and those into pieces of sound, unbroken signal."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from hfodesk.detectors.engine.quality import SHORTEST_S, Fault, Survey, block_size
from hfodesk.dsp.series import Reader, Samples, read_reflected
from hfodesk.marks import SECOND, Span, Spans
from hfodesk.marks.spans import Times

if TYPE_CHECKING:
    from hfodesk.recording import Recording, Stretch

# Signal on either side of an epoch, so that filters settle and an event on its edge is seen whole.
CONTEXT_S = 2.0
# Samples worked on at a time: few enough to stay in the processor's cache.
CHUNK = 1 << 18
# An hour at 11 kHz. A float32 curve over one and a half such epochs takes 240 MB.
LONGEST_EPOCH = 40_000_000
# A longer epoch is read from the file a second time instead of being kept.
_MOST_SAMPLES_KEPT = 16_000_000

NOTHING = Spans()

# Raises Cancelled once the user has asked to stop.
Checkpoint = Callable[[], None]


def carry_on() -> None:
    """The checkpoint of work that is not cancelled from within."""


@dataclass(frozen=True, eq=False)
class Piece:
    """Sound signal without a gap. `own` is the part in the epoch, and the rest is context."""

    rate: float
    length: int
    own: slice
    source: Reader
    checkpoint: Checkpoint
    # The start of the stretch in seconds, and of this piece in samples from there.
    origin: float
    offset: int

    def read(self, first: int, last: int) -> Samples:
        """Microvolts, reflected beyond the piece's ends. Do not write to them."""
        self.checkpoint()
        return read_reflected(self.source, self.length, first, last)

    def chunks(self, first: int, last: int) -> Iterator[tuple[int, int]]:
        return _chunks(first, last, CHUNK, self.checkpoint)

    def collect(self, compute: Reader) -> Samples:
        """One value for each sample, computed a chunk at a time."""
        values = np.empty(self.length, np.float32)
        for first, last in self.chunks(0, self.length):
            values[first:last] = compute(first, last)
        return values

    def times(self, indices: ArrayLike) -> Times:
        """Microseconds from the recording's start."""
        seconds = self.origin + (np.asarray(indices) + self.offset) / self.rate
        return np.asarray(np.rint(seconds * SECOND), np.int64)

    def indices(self, span: Span) -> tuple[int, int]:
        """The range of this piece's samples that covers a span."""
        first, last = _sample_range(span, self.origin, self.rate)
        return min(max(first - self.offset, 0), self.length), min(max(last - self.offset, 0), self.length)

    @property
    def span(self) -> Span:
        return Span(*self.times([self.own.start, self.own.stop]).tolist())


@dataclass(eq=False)
class Epoch:
    """The signal that shares one threshold, and the samples left out of it for each fault."""

    rate: float
    pieces: list[Piece] = field(default_factory=list)
    left_out: Counter[Fault] = field(default_factory=Counter)
    clipped: bool = False

    @property
    def spans(self) -> Spans:
        return Spans.of(piece.span for piece in self.pieces)


class ChannelEpochs:
    """A channel's epochs within a span. They count recorded time, so one may reach across a gap.

    Excluded time is a gap, and so is a join.
    """

    def __init__(
        self, recording: Recording, channel: str, span: Span, seconds: float, excluded: Spans = NOTHING
    ) -> None:
        self.rate = recording.rate(channel)
        start, stop = span.seconds
        recorded = recording.stretches(channel, max(start - CONTEXT_S, 0), stop + CONTEXT_S)
        self._stretches = [
            part for stretch in recorded for part in _without(stretch, excluded, recording.joins())
        ]
        ranges = [_range_in(stretch, span) for stretch in self._stretches]
        self._firsts = [first for first, _ in ranges]
        self._before = np.cumsum([0, *(last - first for first, last in ranges)])
        self.samples = int(self._before[-1])
        recorded_ranges = (_range_in(stretch, span) for stretch in recorded)
        self.excluded_samples = sum(last - first for first, last in recorded_ranges) - self.samples
        size = min(round(seconds * self.rate), LONGEST_EPOCH)
        # The length that the epochs have instead, in seconds, if the one asked for would not fit in memory.
        self.shortened = size / self.rate if size < min(round(seconds * self.rate), self.samples) else None
        # A last epoch under half the length joins the one before.
        count = max((2 * self.samples + size) // (2 * size), 1) if self.samples else 0
        self._edges = [*range(0, count * size, size), self.samples]

    def __len__(self) -> int:
        return len(self._edges) - 1

    def size(self, index: int) -> int:
        return self._edges[index + 1] - self._edges[index]

    def reaches(self, index: int, span: Span) -> bool:
        for stretch, first, last in self._ranges(index):
            begin, end = _range_in(stretch, span)
            if max(first, begin) < min(last, end):
                return True
        return False

    def index_at(self, time: int) -> int | None:
        for index in range(len(self)):
            for stretch, first, last in self._ranges(index):
                if first <= _sample_range(Span(time, time), stretch.start, stretch.rate)[0] < last:
                    return index
        return None

    def load(self, index: int, checkpoint: Checkpoint = carry_on) -> Epoch:
        epoch = Epoch(self.rate)
        for stretch, first, last in self._ranges(index):
            _add_pieces(epoch, stretch, first, last, self.size(index) <= _MOST_SAMPLES_KEPT, checkpoint)
        own = sum(piece.own.stop - piece.own.start for piece in epoch.pieces)
        if 0 < own < round(SHORTEST_S * self.rate):
            epoch.left_out[Fault.SHORT] += own
            epoch.pieces.clear()
        return epoch

    def _ranges(self, index: int) -> Iterator[tuple[Stretch, int, int]]:
        start, stop = self._edges[index : index + 2]
        for at in range(int(np.searchsorted(self._before, start, "right")) - 1, len(self._stretches)):
            before, after = self._before[at : at + 2].tolist()
            if before >= stop:
                return
            if after > before:
                shift = self._firsts[at] - before
                yield self._stretches[at], max(start, before) + shift, min(stop, after) + shift


def _range_in(stretch: Stretch, span: Span) -> tuple[int, int]:
    first, last = _sample_range(span, stretch.start, stretch.rate)
    return min(max(first, 0), stretch.length), min(max(last, 0), stretch.length)


def _without(stretch: Stretch, excluded: Spans, joins: Sequence[float]) -> Iterator[Stretch]:
    """The parts of a stretch in which no sample touches excluded time, cut at each join."""
    holes = Spans.of(_range_in(stretch, span) for span in excluded)
    cuts = np.unique(np.rint((np.asarray(joins) - stretch.start) * stretch.rate).astype(np.int64))
    for begin, end in Spans([0], [stretch.length]) - holes:
        for first, last in pairwise([begin, *cuts[(cuts > begin) & (cuts < end)].tolist(), end]):
            yield stretch.part(first, last)


def _add_pieces(
    epoch: Epoch, stretch: Stretch, first: int, last: int, keep: bool, checkpoint: Checkpoint
) -> None:
    block, context = block_size(epoch.rate), round(CONTEXT_S * epoch.rate)
    start, stop = max(first - context, 0) // block * block, min(last + context, stretch.length)
    step = max(CHUNK // block, 1) * block
    source = _shifted(stretch.read, start)
    if keep:
        source = _in_memory(source, stop - start, checkpoint)
    survey, *contacts = (
        Survey(read, _chunks(0, stop - start, step, checkpoint), block)
        for read in (source, *(_shifted(contact.read, start) for contact in stretch.contacts))
    )
    # A pair goes on moving while one of its contacts is stuck.
    for contact in contacts:
        survey.add_flat(contact)
    epoch.clipped |= any(each.is_clipped() for each in (survey, *contacts))
    for begin, end, fault in survey.parts():
        own = slice(max(first - start, begin) - begin, min(last - start, end) - begin)
        if own.stop <= own.start:
            continue
        if fault or end - begin < round(SHORTEST_S * epoch.rate):
            epoch.left_out[fault or Fault.SHORT] += own.stop - own.start
        else:
            read = _shifted(source, begin)
            epoch.pieces.append(
                Piece(epoch.rate, end - begin, own, read, checkpoint, stretch.start, start + begin)
            )


def _in_memory(source: Reader, length: int, checkpoint: Checkpoint) -> Reader:
    samples = np.empty(length, np.float32)
    for first, last in _chunks(0, length, CHUNK, checkpoint):
        samples[first:last] = source(first, last)
    samples.flags.writeable = False
    return lambda first, last: samples[first:last]


def _shifted(source: Reader, by: int) -> Reader:
    return lambda first, last: source(first + by, last + by)


def _chunks(first: int, last: int, step: int, checkpoint: Checkpoint) -> Iterator[tuple[int, int]]:
    for chunk in pairwise([*range(first, last, step), last]):
        checkpoint()
        yield chunk


def _sample_range(span: Span, origin: float, rate: float) -> tuple[int, int]:
    """The samples that cover a span, forgiving the rounding of its ends to microseconds."""
    start, stop = span.seconds
    slack = 0.6 / SECOND
    return math.floor((start - origin + slack) * rate), math.ceil((stop - origin - slack) * rate)
