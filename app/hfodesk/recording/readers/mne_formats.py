"""FIF and EEGLAB, which say of each channel what kind it is."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from hfodesk.recording.readers.mne_source import MneSource
from hfodesk.recording.source import Segment, Signal, brain_by_type
from hfodesk.recording.timeline import without_filler

_VOLT = 107  # FIFF_UNIT_V


class _TypedSource(MneSource):
    def _signals(self) -> Iterator[Signal]:
        kinds = brain_by_type(self._raw.get_channel_types())
        for signal, name, brain in zip(super()._signals(), self._raw.ch_names, kinds, strict=True):
            yield replace(signal, brain=brain, bad=name in self._raw.info["bads"])


class FifSource(_TypedSource):
    kind = "FIF"

    def _open(self, readers: Any, path: Path) -> Any:
        if path.suffix.lower() == ".gz":
            self.warnings.append("A compressed file is slow to page through; unpack a long one first.")
        return readers.read_raw_fif(path)

    def _signals(self) -> Iterator[Signal]:
        for signal, channel in zip(super()._signals(), self._raw.info["chs"], strict=True):
            yield replace(signal, unit="V" if channel["unit"] == _VOLT else "", gain=signal.gain / 1e6)

    def _segments(self) -> tuple[Segment, ...]:
        return without_filler(self._notes, self._length, self._rate)


class EeglabSource(_TypedSource):
    kind = "EEGLAB"

    def _open(self, readers: Any, path: Path) -> Any:
        raw = readers.read_raw_eeglab(path)
        if Path(raw.filenames[0]).suffix.lower() == ".set":
            self.warnings.append(
                "The samples are inside the .set file, so all of them are held in memory. "
                "Save a long recording as .set and .fdt."
            )
        return raw
