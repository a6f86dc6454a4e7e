"""What the formats that MNE reads have in common."""

import threading
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from hfodesk.recording.readers.binary_file import Probes
from hfodesk.recording.readers.libraries import brief, opening
from hfodesk.recording.source import (
    Annotation,
    RecordingError,
    Segment,
    Signal,
    blank_non_numbers,
    check_limits,
    closed,
    on_channels,
    printable,
    vanished,
    with_low_pass,
)
from hfodesk.recording.timeline import across_gaps, join_warnings


def notes_of(raw: Any) -> list[Annotation]:
    """A Raw's annotations, timed from its first sample."""
    notes = []
    for each in raw.annotations:
        note = Annotation(
            float(each["onset"] - raw.first_time), float(each["duration"]), str(each["description"])
        )
        notes += on_channels(note, each.get("ch_names", ()))
    return notes


def filtered_as(raw: Any, signals: Sequence[Signal]) -> tuple[Signal, ...]:
    return with_low_pass(signals, [raw.info["lowpass"] or 0] * len(signals))


class MneSource(ABC):
    kind: ClassVar[str]

    def __init__(self, path: Path) -> None:
        # Imported out here, so that what MNE says while it loads is not taken for a word on the file.
        import mne.io

        self._path = path
        self._lock = threading.Lock()
        self.warnings: list[str] = []
        with opening(path, self.kind, self.warnings), mne.use_log_level("warning"):
            self._raw = raw = self._open(mne.io, path.absolute())
            self._rate, self._length = float(raw.info["sfreq"]), int(raw.n_times)
            check_limits(path, len(raw.ch_names), self._rate, self._length)
            self._probes = {}
            for name in map(Path, raw.filenames):
                with name.open("rb") as file:
                    self._probes[name] = Probes(name, file)
            self._scales = np.array([(each["cal"] * each["range"]) or 1.0 for each in raw.info["chs"]])
            self.signals = filtered_as(raw, list(self._signals()))
            began = raw.info["meas_date"]
            self.clock_start = round(began.timestamp() + raw.first_time) % 86400 if began else None
            self._notes = notes_of(raw)
            self.segments = self._segments()
            check_limits(path, len(self.signals), self._rate, self.segments[-1].stop * self._rate)
        self.warnings += join_warnings(self._notes, self.segments)

    @abstractmethod
    def _open(self, readers: Any, path: Path) -> Any: ...

    def _signals(self) -> Iterator[Signal]:
        for name, scale in zip(self._raw.ch_names, self._scales, strict=True):
            yield Signal(printable(name), self._rate, "µV", float(scale) * 1e6)

    def _segments(self) -> tuple[Segment, ...]:
        return (Segment(0.0, self._length / self._rate, 0.0),)

    def annotations(self) -> Iterator[Annotation]:
        return across_gaps(self._notes, self.segments)

    def read(self, signals: Sequence[int], first: int, last: int) -> list[NDArray[Any]]:
        picks = np.array(signals)
        values = np.empty((len(picks), last - first), np.float32)
        with self._lock, np.errstate(all="ignore"):
            self._check_files()
            try:
                block = self._raw.get_data(picks, first, last)
                # Back to the file's own numbers, so that the fingerprint owes nothing to MNE's rounding.
                np.divide(block, self._scales[picks, None], out=values)
            except Exception as error:
                self._check_files()
                raise RecordingError(
                    f"Cannot read {self._path.name} ({brief(error)}). Restore its files and open it "
                    "again. Marks are stored apart from it and are not affected."
                ) from error
            blank_non_numbers(values, self.warnings)
        return list(values)

    def close(self) -> None:
        with self._lock:
            self._raw = None

    def _check_files(self) -> None:
        if self._raw is None:
            raise closed(self._path)
        for path, probes in self._probes.items():
            try:
                with path.open("rb") as file:
                    probes.check(path.stat(), file)
            except OSError as error:
                raise vanished(path) from error
