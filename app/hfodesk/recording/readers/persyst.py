"""Persyst: a layout file of settings, times and comments, beside the samples."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from hfodesk.errors import HfoDeskError
from hfodesk.recording.readers.binary_file import BinaryFile
from hfodesk.recording.readers.companions import samples_file
from hfodesk.recording.readers.frames import Frames
from hfodesk.recording.source import (
    CUT_OFF,
    Annotation,
    RecordingError,
    Signal,
    check_limits,
    number,
    printable,
)
from hfodesk.recording.timeline import across_gaps, join_warnings, segments_from
from hfodesk.text_tables import decoded

_TYPES = {0.0: "<i2", 7.0: "<i4"}


class PersystSource:
    def __init__(self, path: Path) -> None:
        self.warnings: list[str] = []
        self._sections = _sections(path)
        settings = defaultdict(str, {key.lower(): value for key, value in self._pairs("fileinfo")})
        rate, gain, kind = (number(settings[key]) for key in ("samplingrate", "calibration", "datatype"))
        keys = [key for key, _ in sorted(self._pairs("channelmap"), key=lambda pair: number(pair[1]))]
        faults = {
            "it does not describe plain interleaved samples": kind not in _TYPES
            or settings["filetype"].lower() not in ("", "interleaved")
            or number(settings["headerlength"] or "0") != 0,
            "it gives no SamplingRate or no Calibration": not (rate > 0 and 0 < abs(gain) < 1e15),
            "its ChannelMap and WaveformCount disagree": number(settings["waveformcount"]) != len(keys),
        }
        for cause, found in faults.items():
            if found:
                raise RecordingError(f"{path.name} cannot be read as Persyst: {cause}. Export it as EDF.")
        check_limits(path, len(keys), rate, 1)
        self.signals = tuple(Signal(name, rate, "µV", gain) for name in _names(keys))
        self._file = BinaryFile(samples_file(path, settings["file"], (".dat",), self.warnings))
        try:
            self._frames = Frames(self._file, _TYPES[kind], len(keys))
            length = self._frames.length
            check_limits(path, len(keys), rate, length)
            times = [(number(sample), number(time)) for sample, time in self._pairs("sampletimes")]
            runs = [(int(sample), time) for sample, time in times if math.isfinite(sample)]
            self.segments = segments_from(runs, length, rate, self.warnings, tolerance=0.01)
            check_limits(path, len(keys), rate, self.segments[-1].stop * rate)
        except BaseException:
            self._file.close()
            raise
        self._notes = list(self._comments(length / rate))
        self.warnings += [CUT_OFF] * bool(self._frames.spare) + join_warnings(self._notes, self.segments)

    def _pairs(self, section: str) -> list[tuple[str, str]]:
        parts = (line.rpartition("=") for line in self._sections[section])
        return [(key.strip(), value.strip()) for key, _, value in parts if key]

    def _comments(self, end: float) -> Iterator[Annotation]:
        for line in self._sections["comments"]:
            if len(fields := line.split(",", 4)) == 5:
                start, duration = number(fields[0]), number(fields[1])
                if 0 <= start <= end and duration >= 0:
                    yield Annotation(start, min(duration, end - start), fields[4])

    def read(self, signals: Sequence[int], first: int, last: int) -> list[NDArray[Any]]:
        return list(self._frames.interleaved(signals, first, last))

    def annotations(self) -> Iterator[Annotation]:
        return across_gaps(self._notes, self.segments)

    def close(self) -> None:
        self._file.close()


def _names(keys: Sequence[str]) -> Iterator[str]:
    """In capitals, as stored marks name them, unless only letter case tells two contacts apart."""
    names = [printable(re.split("(?i)-ref", key)[0]) or "Signal" for key in keys]
    keeps_case = len({name.upper() for name in names}) < len(set(names))
    names = names if keeps_case else [name.upper() for name in names]
    uses, seen, exact = Counter(names), Counter[str](), Counter(keys)
    for key, name in zip(keys, names, strict=True):
        yield f"{name}-{seen[name]}" if uses[name] > exact[key] else name
        seen[name] += 1


def _sections(path: Path) -> dict[str, list[str]]:
    try:
        text = decoded(path)[0]
    except HfoDeskError as error:
        raise RecordingError(str(error)) from error
    sections = defaultdict(list)
    name = ""
    for line in map(str.strip, text.splitlines()):
        if line.startswith("[") and line.endswith("]"):
            name = line[1:-1].lower()
        elif name != "patient":
            sections[name].append(line)
    return sections
