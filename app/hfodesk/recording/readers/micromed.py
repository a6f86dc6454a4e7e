"""Micromed TRC. neo reads the header; we read the samples, as its memory map dies with a shrinking file."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfodesk.recording.readers.binary_file import BinaryFile
from hfodesk.recording.readers.libraries import opening
from hfodesk.recording.source import CUT_OFF, Annotation, Signal, check_limits, printable
from hfodesk.recording.timeline import across_gaps, segments_from

_UNITS = {"1": "V", "percent": "%"}


class MicromedSource:
    def __init__(self, path: Path) -> None:
        from unittest.mock import patch

        from neo.rawio.micromedrawio import MicromedRawIO

        self.warnings: list[str] = []
        with opening(path, "Micromed TRC", self.warnings):
            reader = MicromedRawIO(str(path))
            # neo's own count refuses a file that is cut off.
            with patch("neo.rawio.micromedrawio.get_memmap_shape", self._shape):
                reader.parse_header()
            channels = reader.header["signal_channels"]
            rate = float(channels["sampling_rate"][0])
            parts = range(reader.segment_count(0))
            *firsts, length = accumulate((int(reader.get_signal_size(0, n, 0)) for n in parts), initial=0)
            check_limits(path, len(channels), rate, length)
            runs = zip(firsts, (float(reader.segment_t_start(0, n)) for n in parts), strict=True)
            self.segments = segments_from(runs, length, rate, self.warnings)
            check_limits(path, len(channels), rate, self.segments[-1].stop * rate)
            layout = reader.get_analogsignal_buffer_description(0, 0, "0")
            self._start, self._dtype = int(layout["file_offset"]), np.dtype("<" + layout["dtype"])
            self.signals = tuple(_signal(channel, index, rate) for index, channel in enumerate(channels))
            self._zeros = [round(-c["offset"] / c["gain"]) if c["gain"] else 0 for c in channels]
            self._notes = list(_notes(reader, rate))
            if skipped := reader.info_segments[0][1]:
                self.warnings.append(f"The first {skipped} samples have no time and were left out.")
        self._file = BinaryFile(path)

    def _shape(self, name: str, dtype: str, num_channels: int, offset: int) -> tuple[int, int]:
        length, spare = divmod(Path(name).stat().st_size - offset, num_channels * np.dtype(dtype).itemsize)
        if spare:
            self.warnings.append(CUT_OFF)
        return length, num_channels

    def read(self, signals: Sequence[int], first: int, last: int) -> list[NDArray[Any]]:
        frame = len(self.signals) * self._dtype.itemsize
        values = np.empty((len(signals), last - first), np.int32)
        step = max(1, (1 << 20) // frame)
        for done in range(0, last - first, step):
            block = np.empty((min(step, last - first - done), len(self.signals)), self._dtype)
            self._file.fill(block.data.cast("B"), [self._start + (first + done) * frame], block.nbytes)
            values[:, done : done + step] = block[:, signals].T
        return [row - self._zeros[signal] for row, signal in zip(values, signals, strict=True)]

    def annotations(self) -> Iterator[Annotation]:
        return across_gaps(self._notes, self.segments)

    def close(self) -> None:
        self._file.close()


def _signal(channel: Any, index: int, rate: float) -> Signal:
    unit, gain = str(channel["units"]), float(channel["gain"])
    return Signal(
        printable(str(channel["name"])) or f"Signal {index + 1}",
        rate,
        _UNITS.get(unit, unit),
        gain or 1.0,
        calibrated=bool(gain),
        brain=False if unit == "dimensionless" else None,
    )


def _notes(reader: Any, rate: float) -> Iterator[Annotation]:
    # neo adds the first segment's time to each event's stored sample.
    origin = sum(reader.info_segments[0])
    for index, kind in enumerate(reader.header["event_channels"]["name"]):
        for segment in range(reader.segment_count(0)):
            starts, lengths, labels = reader.get_event_timestamps(0, segment, index)
            for place, label in enumerate(labels):
                text = str(label).partition("\0")[0]
                yield Annotation(
                    (int(starts[place]) - origin) / rate,
                    0.0 if lengths is None else int(lengths[place]) / rate,
                    text if kind == "Note" else f"{kind} {text}",
                )
