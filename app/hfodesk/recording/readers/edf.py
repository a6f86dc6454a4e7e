"""EDF, EDF+ and BDF samples, fetching little more than the bytes that were asked for."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfodesk.recording.readers.binary_file import BinaryFile
from hfodesk.recording.readers.edf_annotations import annotations_in
from hfodesk.recording.readers.edf_header import read_header
from hfodesk.recording.readers.edf_timeline import read_segments
from hfodesk.recording.source import Annotation, RecordingError
from hfodesk.recording.timeline import join_warnings, without_filler

# Reading through this many unwanted bytes costs about as much as one more seek and read.
_WORTH_SKIPPING = 8192
_BUFFER_BYTES = 1 << 21
# Notes cost a seek for each record, so those of a longer file are not read while it opens.
_MOST_SURVEYED = 20_000


class EdfSource:
    def __init__(self, path: Path) -> None:
        self._file = BinaryFile(path)
        self.warnings: list[str] = []
        try:
            self._header = read_header(self._file, self.warnings)
            self.segments = read_segments(self._file, self._header, self.warnings)
            if self._header.records <= _MOST_SURVEYED:
                self._survey_notes()
        except BaseException:
            self._file.close()
            raise
        self.signals = self._header.signals
        self.clock_start = self._header.clock_start

    def _survey_notes(self) -> None:
        header, notes = self._header, []
        with suppress(RecordingError):
            notes = list(islice(annotations_in(self._file, header, False, self.warnings), _MOST_SURVEYED))
        if len(self.segments) == 1:
            samples, rate = header.slots[0].samples, header.signals[0].rate
            if len(pieces := without_filler(notes, header.records * samples, rate)) > 1:
                self.segments = pieces
        self.warnings += join_warnings(notes, self.segments)

    def read(self, signals: Sequence[int], first: int, last: int) -> list[NDArray[Any]]:
        per_record = self._header.slots[signals[0]].samples
        signal_bytes = per_record * self._header.sample_bytes
        if signal_bytes > 2 * _WORTH_SKIPPING:
            return [self._read_exactly(signal, first, last) for signal in signals]
        records = range(first // per_record, -(-last // per_record))
        skip = first - records.start * per_record
        found: dict[int, NDArray[Any]] = {}
        for run in self._neighbours(signals, signal_bytes):
            found.update(zip(run, self._read_records(run, records, signal_bytes), strict=True))
        return [self._decode(found[signal])[skip : skip + last - first] for signal in signals]

    def annotations(self) -> Iterator[Annotation]:
        return annotations_in(self._file, self._header, strict=False)

    def close(self) -> None:
        self._file.close()

    def _neighbours(self, signals: Sequence[int], signal_bytes: int) -> Iterator[list[int]]:
        """Runs of signals that lie close enough in a record to be fetched in one read."""
        slots = self._header.slots
        run: list[int] = []
        for signal in sorted(set(signals)):
            if run and slots[signal].position - slots[run[-1]].position - signal_bytes > _WORTH_SKIPPING:
                yield run
                run = []
            run.append(signal)
        yield run

    def _read_records(self, run: list[int], records: range, signal_bytes: int) -> NDArray[np.uint8]:
        """The bytes of a run of signals, indexed by signal, record and byte."""
        header = self._header
        low = header.slots[run[0]].position
        width = header.slots[run[-1]].position + signal_bytes - low
        whole = header.record_bytes - width <= _WORTH_SKIPPING
        if whole:
            low, width = 0, header.record_bytes
        result = np.empty((len(run), len(records), signal_bytes), np.uint8)
        batch = max(1, min(len(records), _BUFFER_BYTES // width))
        buffer = np.empty((batch, width), np.uint8)
        for done in range(0, len(records), batch):
            count = min(batch, len(records) - done)
            start = header.position(records[done]) + low
            positions = range(start, start + count * header.record_bytes, header.record_bytes)
            if whole:
                self._file.fill(buffer.ravel().data, [start], count * width)
            else:
                self._file.fill(buffer.ravel().data, positions, width)
            for row, signal in enumerate(run):
                place = header.slots[signal].position - low
                result[row, done : done + count] = buffer[:count, place : place + signal_bytes]
        return result

    def _read_exactly(self, signal: int, first: int, last: int) -> NDArray[Any]:
        """For long records: some exporters put a whole recording into one."""
        header = self._header
        slot, size = header.slots[signal], header.sample_bytes
        raw = np.empty((last - first) * size, np.uint8)
        sample = first
        while sample < last:
            record, within = divmod(sample, slot.samples)
            count = min(slot.samples - within, last - sample)
            position = header.position(record) + slot.position + within * size
            self._file.fill(raw[(sample - first) * size :].data, [position], count * size)
            sample += count
        return self._decode(raw)

    def _decode(self, raw: NDArray[np.uint8]) -> NDArray[Any]:
        raw = raw.ravel()
        if self._header.sample_bytes == 2:
            return raw.view("<i2")
        # Each sample is read with the byte before it, which the signed shift then drops.
        padded = np.concatenate([raw[:1], raw])
        return np.asarray(np.ndarray(len(raw) // 3, "<i4", padded, strides=(3,)) >> 8)
