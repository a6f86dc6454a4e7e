"""BrainVision: a header, the samples, and markers that date each resumption."""

import datetime
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfodesk.errors import HfoDeskError
from hfodesk.recording.readers.binary_file import BinaryFile
from hfodesk.recording.readers.companions import beside, header_bytes, note_text, samples_file
from hfodesk.recording.readers.frames import Frames
from hfodesk.recording.source import (
    Annotation,
    RecordingError,
    Signal,
    blank_non_numbers,
    check_limits,
    number,
    on_channels,
    printable,
    with_low_pass,
    with_references,
)
from hfodesk.recording.timeline import across_gaps, join_warnings, segments_from

_TYPES = {"INT_16": "<i2", "INT_32": "<i4", "IEEE_FLOAT_32": "<f4"}
_MARKER = re.compile(rb"^Mk\d+=([^,\n]*),([^,\n]*), *(\d{1,15}) *(?:,([^\r\n]*))?\r?$", re.M)
# A row of the recorder's table: resolution and unit, then the low and the high cutoff.
_AMPLIFIER = re.compile(r"^(\d{1,4}) +\S.{0,40}? +\d+ +[\d.]+ \S{0,2}V +\S+ +([\d.]+) ", re.M)


class BrainVisionSource:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.warnings: list[str] = []
        self._header, _, comment = _text(header_bytes(path)).partition("[Comment]")
        for key, usual in (("UseBigEndianOrder", "NO"), ("DataOffset", "0"), ("DataType", "TIMEDOMAIN")):
            if (value := self._setting(key)).upper() not in ("", usual):
                raise self._refusal(f"it has {key}={value}")
        interval, count = number(self._setting("SamplingInterval")), self._setting("NumberOfChannels")
        if not (interval > 0 and re.fullmatch("[0-9]{1,9}", count)):
            raise self._refusal("it gives no SamplingInterval or no NumberOfChannels")
        rate = 1e6 / interval
        check_limits(path, int(count), rate, 1)
        cutoffs = {int(row): number(cutoff) for row, cutoff in reversed(_AMPLIFIER.findall(comment))}
        signals = self._signals(int(count), rate)
        self.signals = with_low_pass(signals, (cutoffs.get(n + 1, 0) for n in range(len(signals))))
        self._file = BinaryFile(
            samples_file(path, self._setting("DataFile"), (".eeg", ".dat"), self.warnings)
        )
        try:
            length = self._measure()
            check_limits(path, len(self.signals), rate, length)
            self._read_markers(length, rate)
            check_limits(path, len(self.signals), rate, self.segments[-1].stop * rate)
        except BaseException:
            self._file.close()
            raise

    def _refusal(self, cause: str) -> RecordingError:
        return RecordingError(f"{self._path.name} cannot be read as BrainVision: {cause}. Export it as EDF.")

    def _setting(self, key: str) -> str:
        found = re.search(rf"^{key} *=(.*)", self._header, re.M | re.I)
        return found[1].strip() if found else ""

    def _signals(self, count: int, rate: float) -> tuple[Signal, ...]:
        section = self._header.partition("[Channel Infos]")[2].partition("\n[")[0]
        entries = {int(n): entry for n, entry in re.findall(r"^Ch(\d{1,9}) *=(.*)", section, re.M | re.I)}
        signals, references = [], []
        for index in range(1, count + 1):
            if index not in entries:
                raise self._refusal(f"it does not describe channel {index}")
            fields = [printable(field).replace(r"\1", ",") for field in f"{entries[index]},,,".split(",")]
            name, reference, resolution, unit = fields[:4]
            gain = number(resolution or "1")
            usable = 0 < abs(gain) < 1e15
            unit = unit.replace("Â", "") or "µV"
            signals.append(Signal(name or f"Signal {index}", rate, unit, gain if usable else 1, 0, usable))
            references.append(reference)
        return with_references(signals, references, self.warnings)

    def _measure(self) -> int:
        order, kind = self._setting("DataOrientation").upper(), self._setting("BinaryFormat").upper()
        self._vectorized = order == "VECTORIZED"
        self._lines: NDArray[np.int64] | None = None
        if order not in ("MULTIPLEXED", "VECTORIZED"):
            raise self._refusal(f"it has DataOrientation={order}")
        if self._setting("DataFormat").upper() == "ASCII":
            return self._find_lines()
        if kind not in _TYPES:
            raise self._refusal(f"it has BinaryFormat={kind}")
        self._frames = frames = Frames(self._file, _TYPES[kind], len(self.signals))
        stated = number(self._setting("DataPoints"))
        if frames.spare or (stated >= 0 and stated != frames.length):
            if self._vectorized:
                raise RecordingError(
                    f"The data file of {self._path.name} has the wrong size, so its channels cannot be told "
                    "apart. Copy or export the recording again."
                )
            self.warnings.append("The data file is cut off or of another size than stated; its size decides.")
        return frames.length

    def _find_lines(self) -> int:
        if self._vectorized:
            raise self._refusal("its samples are text, with a channel to a row")
        size, step, starts = self._file.size, 1 << 22, [np.zeros(1, np.int64)]
        for at in range(0, size, step):
            block = np.frombuffer(self._file.read(at, min(step, size - at)), np.uint8)
            starts.append(np.flatnonzero(block == ord("\n")) + at + 1)
        skipped = number(self._setting("SkipLines"))
        self._lines = np.union1d(np.concatenate(starts), [size])[int(skipped) if skipped > 0 else 0 :]
        return len(self._lines) - 1

    def _marker_bytes(self) -> bytes:
        path, named = self._path, PureWindowsPath(self._setting("MarkerFile")).name
        if found := beside(path, named) or beside(path, f"{path.stem}.vmrk"):
            if named and found.name.casefold() != named.casefold():
                self.warnings.append(
                    "The marker file that the header names is missing; one of its own name was read."
                )
            with suppress(HfoDeskError):
                return header_bytes(found)
        if named:
            self.warnings.append("The marker file cannot be read, so there are no notes and no gaps.")
        return b""

    def _read_markers(self, length: int, rate: float) -> None:
        content, dated = self._marker_bytes(), []
        page = _code_page(content)
        self._notes: list[Annotation] = []
        for index, (kind, said, position, rest) in enumerate(_MARKER.findall(content)):
            sample, fields = int(position) - 1, (rest + b",,").split(b",")
            if kind == b"New Segment":
                with suppress(ValueError):
                    stamp = fields[2].strip().decode()
                    if len(stamp) == 20:
                        dated.append((sample, datetime.datetime.strptime(stamp, "%Y%m%d%H%M%S%f")))
                if not index or sample <= 0:
                    continue
            raw = (kind + b"/" + said).replace(rb"\1", b",")
            text = note_text(raw, self.warnings, page).removeprefix("Comment/").strip("/")
            if 0 <= sample <= length:
                points = min(int(fields[0][:15]), length - sample) if fields[0].isdigit() else 0
                # Channels count from 1, and 0 stands for all.
                place = int(fields[1][:9]) if fields[1].isdigit() else 0
                labels = [signal.label for signal in self.signals[max(place - 1, 0) : place]]
                self._notes += on_channels(Annotation(sample / rate, points / rate, text), labels)
        runs = [(sample, (time - dated[0][1]).total_seconds()) for sample, time in dated]
        self.segments = segments_from(runs, length, rate, self.warnings)
        self.warnings += join_warnings(self._notes, self.segments)
        began = dated[0][1] if dated and dated[0][0] <= 0 else None
        self.clock_start = began.hour * 3600 + began.minute * 60 + began.second if began else None

    def read(self, signals: Sequence[int], first: int, last: int) -> list[NDArray[Any]]:
        if self._lines is not None:
            values = self._parsed(int(self._lines[first]), int(self._lines[last]))[list(signals)]
        elif self._vectorized:
            values = self._frames.one_after_another(signals, first, last)
        else:
            values = self._frames.interleaved(signals, first, last)
        blank_non_numbers(values, self.warnings)
        return list(values)

    def _parsed(self, start: int, stop: int) -> NDArray[np.float32]:
        lines = self._file.read(start, stop - start).removesuffix(b"\n").split(b"\n") if stop > start else []
        rows = [x.replace(b",", b".").split() if len(x.split()) > 1 else x.split(b",") for x in lines]
        try:
            values = np.array([[float(cell) for cell in row] for row in rows], np.float32)
            return values.reshape(len(rows), len(self.signals)).T
        except ValueError:
            raise self._refusal("a line of its samples does not hold one number for each channel") from None

    def annotations(self) -> Iterator[Annotation]:
        return across_gaps(self._notes, self.segments)

    def close(self) -> None:
        self._file.close()


def _code_page(content: bytes) -> str:
    found = re.search(rb"^Codepage=([\w-]+)", content, re.M)
    return found[1].decode() if found else "utf-8"


def _text(header: bytes) -> str:
    page = _code_page(header)
    with suppress(ValueError, LookupError):
        return header.decode("cp1252" if page == "ANSI" else page)
    return header.decode("latin-1")
