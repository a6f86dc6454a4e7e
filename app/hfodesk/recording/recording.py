"""An open recording: any channel, any span, in microvolts at its own rate, with gaps kept as gaps."""

from __future__ import annotations

import math
import os
import re
import threading
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from hfodesk.caveats import note, texts
from hfodesk.dsp.series import runs
from hfodesk.errors import HfoDeskError
from hfodesk.files import is_simulated
from hfodesk.marks import Span, Spans
from hfodesk.marks.exclusions import Exclusion
from hfodesk.recording import survey
from hfodesk.recording.bids import with_channels_table
from hfodesk.recording.channels import Channel, ChannelNames
from hfodesk.recording.contacts import (
    UNITS,
    describe_contacts,
    low_pass_caveats,
    microvolts_per_unit,
    unit_warnings,
)
from hfodesk.recording.formats import main_file, open_source
from hfodesk.recording.source import ON_CHANNEL, Annotation, RecordingError, Source, listed, printable

# A time within this fraction of a sample is that sample's: 0.1 + 0.2 must not skip the one at 0.3.
_ROUNDING = 1e-6
# Long reads go in blocks, which bounds memory and keeps the arithmetic in the processor's cache.
_BLOCK_SAMPLES = 1 << 17
_BLOCK_VALUES = 1 << 22
_MOST_ANNOTATIONS = 100_000
_LONGEST_TEXT = 500
# As EEGLAB, MNE and BrainVision name a join.
_JOIN = re.compile(r"((edge|bad)[ _])?boundary$|new segment", re.IGNORECASE)


class Trace(NamedTuple):
    """Gap-free microvolts; `start` is the first sample's time in seconds."""

    start: float
    rate: float
    samples: NDArray[np.float32]


@dataclass(frozen=True)
class Stretch:
    """A gap-free piece of one channel, of which nothing is read until it is asked for."""

    start: float
    rate: float
    length: int
    _read: Callable[[int, int], NDArray[np.float32]] = field(repr=False, compare=False)
    # For a pair, the same piece of each of its contacts.
    contacts: tuple[Stretch, ...] = field(default=(), repr=False, compare=False)

    def part(self, first: int, last: int) -> Stretch:
        """The stretch from sample `first` up to `last`."""
        return Stretch(
            self.start + first / self.rate,
            self.rate,
            last - first,
            lambda low, high: self.read(first + low, first + high),
            tuple(contact.part(first, last) for contact in self.contacts),
        )

    def read(self, first: int, last: int) -> NDArray[np.float32]:
        """Microvolts from sample `first` up to `last`, clipped to the stretch."""
        first = min(max(int(first), 0), self.length)
        return self._read(first, min(max(int(last), first), self.length))


class _Piece(NamedTuple):
    start: float
    stored: int
    length: int


class Recording:
    """Any thread may read from it."""

    def __init__(self, path: Path, source: Source) -> None:
        self.path = path
        self._source = source
        self.simulated = is_simulated(path)
        # The first sample's time of day in seconds, where the format gives one. For the screen only.
        self.clock_start: int | None = getattr(source, "clock_start", None)
        windows = survey.sample_windows(source)
        self._warnings = list(source.warnings)
        signals = with_channels_table(path, source.signals, self._warnings)
        self._as_opened = describe_contacts(signals, self._warnings)
        self._index = {contact.name: index for index, contact in enumerate(self._as_opened)}
        self._annotations: tuple[Annotation, ...] | None = None
        self._joins: tuple[float, ...] | None = None
        self._annotations_lock = threading.Lock()
        spans = [(segment.start, round(segment.stop, 9)) for segment in source.segments]
        self._starts = [start for start, _ in spans]
        self.duration = spans[-1][1]
        self.gaps = tuple((before[1], after[0]) for before, after in pairwise(spans))
        self.recorded = Spans.of(Span.from_seconds(*span) for span in spans)
        self.fingerprint = survey.fingerprint(source, windows)
        self._spreads = survey.spreads(windows)
        self._absolute = path.absolute()
        self.adjust({}, ())

    def adjust(self, units: Mapping[str, str], bad: Collection[str]) -> None:
        """Say which unit contacts are really in, and which are bad besides those that the files call so.

        It replaces any earlier adjustment.
        """
        if unknown := [name for name in (*units, *bad) if name not in self._index]:
            raise HfoDeskError(
                f"{self.path.name} has no contact {listed(unknown)}. "
                f"Name contacts as the file does, such as {self._as_opened[0].name}."
            )
        if unknown := sorted(set(units.values()) - set(UNITS)):
            raise HfoDeskError(f"There is no unit '{unknown[0]}'. Choose one of {', '.join(UNITS)}.")
        contacts = tuple(
            replace(c, unit=units.get(c.name, c.unit), bad=c.bad or c.name in bad) for c in self._as_opened
        )
        scaled = list(zip(self._source.signals, (microvolts_per_unit(c.unit) for c in contacts), strict=True))
        self._gains = [signal.gain * scale for signal, scale in scaled]
        self._offsets = [signal.offset * scale for signal, scale in scaled]
        self._names = ChannelNames(contacts)
        self.contacts = contacts
        doubts = [*unit_warnings(contacts), *survey.amplitude_warnings(contacts, self._spreads, self._gains)]
        # Those that name channels name contacts.
        self.caveats = [
            *low_pass_caveats(contacts),
            *(note("file", text) for text in self._warnings),
            *(note("unit", text) for text in doubts),
        ]
        self.warnings = texts(self.caveats)
        self._reopen = partial(_reopen, self._absolute, self.fingerprint, dict(units), tuple(bad))

    def annotations(self) -> tuple[Annotation, ...]:
        """The recording's own notes, as far as they can be read. The first call may take seconds."""
        with self._annotations_lock:
            if self._annotations is None:
                found = []
                with suppress(RecordingError):
                    for start, duration, text in islice(self._source.annotations(), _MOST_ANNOTATIONS):
                        if math.isfinite(start + duration) and (text := printable(text[:_LONGEST_TEXT])):
                            found.append(Annotation(start, max(duration, 0.0), text))
                self._annotations = tuple(sorted(found))
            return self._annotations

    def bad_time(self) -> list[Exclusion]:
        """The time that the recording's own notes mark as bad. As slow as `annotations`."""
        names = {signal.label: name for signal, name in zip(self._source.signals, self._index, strict=True)}
        found = []
        for each in self.annotations():
            span = Span.from_seconds(*self._clip(each.start, each.start + each.duration))
            # A note on a pause marks nothing that was recorded.
            if each.marks_bad and span.length and self.recorded.overlaps(*span):
                label = each.text.partition(ON_CHANNEL)[2]
                found.append(Exclusion(names.get(label, label) or None, span))
        return list(dict.fromkeys(found))

    def low_pass(self, channel: str) -> float:
        """The lowest cutoff that is stated for a channel's contacts, in hertz; infinite if none is."""
        return min(self.contacts[self._index[name]].low_pass for name in self.channel(channel).own_contacts)

    def joins(self) -> tuple[float, ...]:
        """Where a note says that separate pieces were put end to end. As slow as `annotations`."""
        if self._joins is None:
            self._joins = tuple(sorted({each.start for each in self.annotations() if _JOIN.match(each.text)}))
        return self._joins

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._source.close()

    def opener(self) -> Callable[[], Recording]:
        """A picklable callable that opens this recording again, as a spawned process must."""
        return partial(self._reopen, self._joins)

    def label(self, contact: str) -> str:
        """What the file calls a contact, and so what other tools do."""
        return self._source.signals[self._index[contact]].label

    def stored_at(self, time: float) -> float:
        """The seconds of signal that the file holds before a time. Times a rate, it is a stored sample."""
        segment = self._source.segments[max(bisect_right(self._starts, time) - 1, 0)]
        return segment.stored + min(time - segment.start, segment.duration)

    def time_at(self, stored: float, *, end: bool = False) -> float:
        """The inverse of `stored_at`. At a gap, a start lies after it and an `end` before it."""
        segments = self._source.segments
        # Other tools round to the microsecond, which must not carry a time over a gap.
        near = stored - 1e-6 if end else stored + 1e-6
        segment = segments[max(bisect_right(segments, near, key=lambda each: each.stored) - 1, 0)]
        return stored + (segment.start - segment.stored)

    def has_channel(self, name: str) -> bool:
        return self._names.find(name) is not None

    def channel(self, name: str) -> Channel:
        found = self._names.find(name)
        if found is None:
            raise self._names.unknown(name, self.path.name)
        return found

    def rate(self, channel: str) -> float:
        return self.channel(channel).rate

    def read(self, channel: str, start: float, stop: float) -> NDArray[np.float64]:
        """Microvolts of the samples with start <= time < stop, clipped to the recording; NaN in gaps.

        A segment that resumes between two sample times is moved to the nearer; traces keep its true time.
        """
        found = self.channel(channel)
        rate = found.rate
        start, stop = self._clip(start, stop)
        final = self._source.segments[-1]
        end = round(final.start * rate) + round(final.duration * rate)
        first, last = _sample_at(start, rate), min(_sample_at(stop, rate), end)
        samples = np.full(max(last - first, 0), np.nan)
        for piece in self._pieces(rate, start - 1 / rate, stop + 1 / rate):
            place = round(piece.start * rate)
            low, high = max(first, place), min(last, place + piece.length)
            if low < high:
                self._fill([found], piece.stored + low - place, samples[None, low - first : high - first])
        return samples

    def read_traces(self, channels: Sequence[str], start: float, stop: float) -> list[list[Trace]]:
        """For each channel, one trace for each gap-free piece. A contact that several share is read once."""
        found = [self.channel(name) for name in channels]
        rows_by_rate = defaultdict(list)
        for row, channel in enumerate(found):
            rows_by_rate[channel.rate].append(row)
        traces: list[list[Trace]] = [[] for _ in found]
        for rate, rows in rows_by_rate.items():
            for piece in self._pieces(rate, start, stop):
                block = np.empty((len(rows), piece.length), np.float32)
                self._fill([found[row] for row in rows], piece.stored, block)
                whole = np.isfinite(block).all()
                for row, samples in zip(rows, block, strict=True):
                    parts = [(0, piece.length)] if whole else zip(*runs(np.isfinite(samples)), strict=True)
                    traces[row] += [
                        Trace(piece.start + first / rate, rate, samples[first:last]) for first, last in parts
                    ]
        return traces

    def stretches(self, channel: str, start: float, stop: float) -> list[Stretch]:
        found = self.channel(channel)
        contacts = [self.channel(name) for name in found.own_contacts] if found.references else []

        def stretch(of: Channel, piece: _Piece, parts: Sequence[Channel] = ()) -> Stretch:
            read = partial(self._read_stored, of, piece.stored)
            return Stretch(
                piece.start, of.rate, piece.length, read, tuple(stretch(each, piece) for each in parts)
            )

        return [stretch(found, piece, contacts) for piece in self._pieces(found.rate, start, stop)]

    def _clip(self, start: float, stop: float) -> tuple[float, float]:
        if math.isnan(start) or math.isnan(stop):
            raise HfoDeskError("A start or end time is not a number. Give both in seconds.")
        return min(max(float(start), 0.0), self.duration), min(max(float(stop), 0.0), self.duration)

    def _pieces(self, rate: float, start: float, stop: float) -> Iterator[_Piece]:
        start, stop = self._clip(start, stop)
        touched = slice(bisect_right(self._starts, start) - 1, bisect_right(self._starts, stop))
        for segment in self._source.segments[touched]:
            first = max(_sample_at(start - segment.start, rate), 0)
            last = min(_sample_at(stop - segment.start, rate), round(segment.duration * rate))
            if first < last:
                yield _Piece(segment.start + first / rate, round(segment.stored * rate) + first, last - first)

    def _read_stored(self, channel: Channel, origin: int, first: int, last: int) -> NDArray[np.float32]:
        samples = np.empty(last - first, np.float32)
        self._fill([channel], origin + first, samples[None])
        return samples

    def _fill(self, channels: Sequence[Channel], first: int, target: NDArray[Any]) -> None:
        """Write channels of one rate into the rows of `target`, from stored sample `first` on."""
        references = dict.fromkeys(channel.references for channel in channels if channel.references)
        names = list(dict.fromkeys([c.contact for c in channels] + [name for r in references for name in r]))
        indices = [self._index[name] for name in names]
        step = min(_BLOCK_SAMPLES, _BLOCK_VALUES // len(names))
        for done in range(0, target.shape[1], step):
            block = target[:, done : done + step]
            values = self._source.read(indices, first + done, first + done + block.shape[1])
            stored = dict(zip(names, values, strict=True))
            means = {group: self._mean(group, stored, target.dtype) for group in references}
            for channel, row in zip(channels, block, strict=True):
                index = self._index[channel.contact]
                np.multiply(stored[channel.contact], self._gains[index], out=row, dtype=target.dtype)
                offset = self._offsets[index]
                if channel.references:
                    mean, mean_offset = means[channel.references]
                    row -= mean
                    offset -= mean_offset
                if offset:
                    row += offset

    def _mean(
        self, names: Sequence[str], stored: dict[str, NDArray[Any]], dtype: np.dtype[Any]
    ) -> tuple[NDArray[Any], float]:
        """The contacts' mean, with its offset apart: that of a pair cancels, and costs no precision."""
        indices = [self._index[name] for name in names]
        terms = (
            np.multiply(stored[name], self._gains[index] / len(names), dtype=dtype)
            for name, index in zip(names, indices, strict=True)
        )
        mean = next(terms)
        for term in terms:
            mean += term
        return mean, sum(self._offsets[index] for index in indices) / len(names)


def open_recording(path: str | os.PathLike[str]) -> Recording:
    path = Path(path)
    if not os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises where a folder may not be entered.
        fault = "is a folder" if os.path.isdir(path) else "cannot be found"  # noqa: PTH112
        raise RecordingError(f"{path} {fault}. Check the path, and choose the recording's file.")
    path = main_file(path)
    source = open_source(path)
    try:
        return Recording(path, source)
    except BaseException:
        source.close()
        raise


def _reopen(
    path: Path,
    fingerprint: str,
    units: Mapping[str, str],
    bad: Collection[str],
    joins: tuple[float, ...] | None,
) -> Recording:
    recording = open_recording(path)
    if recording.fingerprint != fingerprint:
        recording.close()
        raise RecordingError(
            f"{path.name} has changed since it was opened. Restore the file and open it again."
        )
    recording.adjust(units, bad)
    recording._joins = joins
    return recording


def _sample_at(time: float, rate: float) -> int:
    """The first sample at or after a time."""
    return math.ceil(time * rate - _ROUNDING)
