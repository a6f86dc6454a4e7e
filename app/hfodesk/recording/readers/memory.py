"""Signals that a script holds: an array, or an MNE Raw."""

import threading
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from numpy.typing import NDArray

from hfodesk.recording.source import Annotation, Segment, Signal, brain_by_type, printable

_VOLT = 107  # FIFF_UNIT_V
Read = Callable[[list[int], int, int], NDArray[Any]]


class MemorySource:
    def __init__(
        self, signals: Iterable[Signal], length: int, read: Read, notes: Sequence[Annotation] = ()
    ) -> None:
        self.signals, self._read, self._notes, self._lock = tuple(signals), read, notes, threading.Lock()
        self.segments: tuple[Segment, ...] = (Segment(0.0, length / self.signals[0].rate, 0.0),)
        self.warnings: list[str] = []

    def read(self, signals: Sequence[int], first: int, last: int) -> list[NDArray[Any]]:
        with self._lock:
            return list(self._read(list(signals), first, last))

    def annotations(self) -> Sequence[Annotation]:
        return self._notes

    def close(self) -> None:
        """The samples are the caller's."""


def array_source(microvolts: NDArray[Any], rate: float, names: Sequence[str]) -> MemorySource:
    signals = (Signal(printable(name), rate, "uV", brain=True) for name in names)
    return MemorySource(signals, microvolts.shape[1], lambda rows, first, last: microvolts[rows, first:last])


def raw_source(raw: Any) -> MemorySource:
    rate, notes = float(raw.info["sfreq"]), raw.annotations
    signals = (
        Signal(
            printable(each["ch_name"]),
            rate,
            "V",
            brain=each["unit"] == _VOLT and brain,
            bad=each["ch_name"] in raw.info["bads"],
        )
        for each, brain in zip(raw.info["chs"], brain_by_type(raw.get_channel_types()), strict=True)
    )
    held = [
        Annotation(float(each["onset"] - raw.first_time), float(each["duration"]), str(each["description"]))
        for each in notes
    ]
    return MemorySource(
        signals, int(raw.n_times), lambda rows, first, last: raw.get_data(rows, first, last), held
    )
