"""Signals that a script holds: an array, or an MNE Raw. Both can be pickled, for worker processes."""

import threading
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from hfodesk.files import is_simulated
from hfodesk.recording.readers.mne_source import filtered_as, notes_of
from hfodesk.recording.source import Annotation, RecordingError, Segment, Signal, brain_by_type, printable
from hfodesk.recording.timeline import join_warnings

_VOLT = 107  # FIFF_UNIT_V
# Not a source's own, which could not be pickled.
_READING = threading.Lock()


def changed() -> RecordingError:
    return RecordingError(
        "The signal has changed since find_hfos read it, so its marks cannot be measured. Call find_hfos "
        "again, on a copy if you go on changing it, or use to_dataframe(measurements=False)."
    )


class ArraySource:
    simulated = False

    def __init__(self, microvolts: NDArray[Any], rate: float, names: Sequence[str]) -> None:
        self.names, self._microvolts = tuple(names), microvolts
        self.signals = tuple(Signal(printable(name), rate, "uV", brain=True) for name in names)
        self.segments: tuple[Segment, ...] = (Segment(0.0, microvolts.shape[1] / rate, 0.0),)
        self.warnings: list[str] = []

    def read(self, signals: Sequence[int], first: int, last: int) -> list[NDArray[Any]]:
        return list(self._microvolts[list(signals), first:last].astype(float, copy=False))

    def annotations(self) -> Sequence[Annotation]:
        return ()

    def close(self) -> None:
        """The samples are the caller's."""


class RawSource:
    def __init__(self, raw: Any) -> None:
        self._raw, self._extent, self.names = raw, _extent(raw), tuple(raw.ch_names)
        rate = float(raw.info["sfreq"])
        signals = tuple(
            Signal(
                printable(each["ch_name"]),
                rate,
                "V",
                brain=each["unit"] == _VOLT and brain,
                bad=each["ch_name"] in raw.info["bads"],
            )
            for each, brain in zip(raw.info["chs"], brain_by_type(raw.get_channel_types()), strict=True)
        )
        self.segments: tuple[Segment, ...] = (Segment(0.0, int(raw.n_times) / rate, 0.0),)
        self.signals, self._notes = filtered_as(raw, signals), notes_of(raw)
        self.warnings = join_warnings(self._notes, self.segments)
        self.simulated = any(is_simulated(Path(name)) for name in raw.filenames if name)

    def read(self, signals: Sequence[int], first: int, last: int) -> list[NDArray[Any]]:
        # MNE crops, picks and resamples in place.
        if _extent(self._raw) != self._extent:
            raise changed()
        with _READING:
            return list(self._raw.get_data(list(signals), first, last, verbose="error"))

    def annotations(self) -> Sequence[Annotation]:
        return self._notes

    def close(self) -> None:
        """The Raw is the caller's."""


def _extent(raw: Any) -> tuple[object, ...]:
    return tuple(raw.ch_names), raw.first_samp, raw.n_times, raw.info["sfreq"]
