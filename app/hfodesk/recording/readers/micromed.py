"""Micromed TRC, with header version 4. The patient's name and the date are never read."""

import struct
from collections.abc import Iterator, Sequence
from itertools import takewhile
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from hfodesk.recording.readers.binary_file import BinaryFile
from hfodesk.recording.readers.companions import note_text
from hfodesk.recording.readers.frames import Frames
from hfodesk.recording.source import (
    CUT_OFF,
    Annotation,
    RecordingError,
    Signal,
    check_limits,
    decoded,
    with_references,
)
from hfodesk.recording.timeline import across_gaps, segments_from

_UNITS = {-1: "nV", 1: "mV", 2: "V", 100: "%", 101: "dimensionless", 102: "dimensionless"}
_ZONES = {"ORDER": 0, "LABCOD": 1, "NOTE": 2, "TRONCA": 4, "EVENT A": 12, "EVENT B": 13, "TRIGGER": 14}
_LARGEST_ZONE = 1 << 22


class MicromedSource:
    def __init__(self, path: Path) -> None:
        self._file = BinaryFile(path)
        self.warnings: list[str] = []
        try:
            self._read_header(path)
        except BaseException:
            self._file.close()
            raise

    def _read_header(self, path: Path) -> None:
        start, count, _, base_rate, size = self._unpack("<IHHHH", 138)
        if self._unpack("B", 175) != (4,) or size not in (1, 2, 4):
            raise self._refusal("its header is not of version 4")
        check_limits(path, count, base_rate, 1)
        codes = self._unpack(f"<{count}H", self._zone("ORDER")[0])
        table = self._zone("LABCOD")[0]
        entries = [self._unpack("<2x6s6s5ih8xH", table + 128 * code) for code in codes]
        # Some writers leave the multiple of the base rate at zero.
        factors = {entry[-1] or 1 for entry in entries}
        if len(factors) > 1:
            raise self._refusal("its signals have different rates")
        rate = float(base_rate * factors.pop())
        runs = list(takewhile(any, self._rows("TRONCA", "<II"))) or [(0, 0)]
        if skipped := runs[0][1]:
            self.warnings.append(f"The first {skipped} samples have no time and were left out.")
        self._frames = Frames(self._file, f"<u{size}", count, start + skipped * count * size)
        length = self._frames.length
        check_limits(path, count, rate, length)
        if self._frames.spare or runs[-1][1] - skipped > length:
            self.warnings.append(CUT_OFF)
        timed = [(sample - skipped, time / rate) for time, sample in runs]
        self.segments = segments_from(timed, length, rate, self.warnings)
        check_limits(path, count, rate, self.segments[-1].stop * rate)
        signals = [_signal(entry, index, rate) for index, entry in enumerate(entries)]
        self.signals = with_references(signals, [decoded(entry[1]) for entry in entries], self.warnings)
        self._zeros = [e[4] if signal.calibrated else 0 for e, signal in zip(entries, signals, strict=True)]
        self._notes = [
            Annotation((first - skipped) / rate, max(last - first, 0) / rate, text)
            for first, last, text in self._events()
            if first and 0 <= first - skipped < length
        ]

    def _refusal(self, cause: str) -> RecordingError:
        return RecordingError(
            f"{self._file.path.name} cannot be read as Micromed TRC: {cause}. Export it as EDF."
        )

    def _unpack(self, layout: str, position: int) -> tuple[Any, ...]:
        if position + struct.calcsize(layout) > self._file.size:
            raise self._refusal("it ends inside its header")
        return struct.unpack(layout, self._file.read(position, struct.calcsize(layout)))

    def _zone(self, name: str) -> tuple[int, int]:
        found, position, size = self._unpack("<8sII", 176 + 16 * _ZONES[name])
        if decoded(found) == name:
            return position, size
        if name in ("ORDER", "LABCOD", "TRONCA"):
            raise self._refusal(f"its header lacks the table {name}")
        return 0, 0

    def _rows(self, zone: str, layout: str) -> Iterator[tuple[Any, ...]]:
        position, size = self._zone(zone)
        size = max(min(size, self._file.size - position, _LARGEST_ZONE), 0)
        return struct.iter_unpack(layout, self._file.read(position, size - size % struct.calcsize(layout)))

    def _events(self) -> Iterator[tuple[int, int, str]]:
        for at, code in self._rows("TRIGGER", "<IH"):
            yield at, at, f"Trigger {code}"
        for at, text in self._rows("NOTE", "<I40s"):
            if at:
                yield at, at, note_text(text.partition(b"\0")[0], self.warnings)
        for zone in ("EVENT A", "EVENT B"):
            for code, first, last in self._rows(zone, "<III"):
                yield first, last, f"{zone.title()} {code}"

    def read(self, signals: Sequence[int], first: int, last: int) -> list[NDArray[Any]]:
        values = self._frames.interleaved(signals, first, last, "i4")
        return [row - self._zeros[signal] for row, signal in zip(values, signals, strict=True)]

    def annotations(self) -> Iterator[Annotation]:
        return across_gaps(self._notes, self.segments)

    def close(self) -> None:
        self._file.close()


def _signal(entry: tuple[Any, ...], index: int, rate: float) -> Signal:
    name, _, digital_low, digital_high, _, low, high, code, _ = entry
    steps, unit = digital_high - digital_low + 1, _UNITS.get(code, "uV")
    gain = (high - low) / steps if steps else 0.0
    return Signal(
        decoded(name) or f"Signal {index + 1}",
        rate,
        unit,
        gain or 1.0,
        calibrated=bool(gain),
        brain=False if unit == "dimensionless" else None,
    )
