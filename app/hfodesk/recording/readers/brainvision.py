"""BrainVision: a header, the samples, and markers that date each resumption."""

import datetime
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import Any

from hfodesk.recording.readers.mne_source import MneSource
from hfodesk.recording.source import Annotation, RecordingError, Segment, Signal, decoded, printable
from hfodesk.recording.timeline import segments_from
from hfodesk.text_tables import read_bytes

_NEW_SEGMENT = re.compile(rb"^Mk\d+=New Segment,[^,\n]*,(\d{1,15}),[^,\n]*,[^,\n]*,(\d{20})", re.M)
_SAMPLE_BYTES = {"short": 2, "int": 4, "single": 4}


class BrainVisionSource(MneSource):
    kind = "BrainVision"

    def _open(self, readers: Any, path: Path) -> Any:
        self._header = read_bytes(path)
        # MNE would read these as if they were ordinary samples.
        for key, usual in (("UseBigEndianOrder", "NO"), ("DataOffset", "0"), ("DataType", "TIMEDOMAIN")):
            if (value := self._setting(key)).upper() not in ("", usual):
                raise RecordingError(
                    f"{path.name} has {key}={value}, which cannot be read. Export it as EDF."
                )
        raw = readers.read_raw_brainvision(path)
        if self._setting("DataFormat").upper() == "BINARY":
            frame = len(raw.ch_names) * _SAMPLE_BYTES[raw.orig_format]
            spare = Path(raw.filenames[0]).stat().st_size % frame
            stated = self._setting("DataPoints")
            if spare or (stated.isdigit() and int(stated) != raw.n_times):
                if self._setting("DataOrientation").upper() == "VECTORIZED":
                    raise RecordingError(
                        f"The data file of {path.name} has the wrong size, so its channels cannot be told "
                        "apart. Copy or export the recording again."
                    )
                self.warnings.append(
                    "The data file is cut off or of another size than stated; its size decides."
                )
        return raw

    def _setting(self, key: str) -> str:
        found = re.search(rb"^%b *=(.*)" % key.encode(), self._header, re.M | re.I)
        return decoded(found[1]) if found else ""

    def _signals(self) -> Iterator[Signal]:
        entries = re.findall(rb"^Ch(\d+) *=(.*)", self._header.partition(b"[Channel Infos]")[2], re.M | re.I)
        # Reversed, so that the first of a number wins: coordinates use the same keys further down.
        fields = {int(number): decoded(entry).split(",") for number, entry in reversed(entries)}
        for number, channel in enumerate(self._raw.info["chs"], 1):
            unit = "".join(fields.get(number, [])[3:4]).replace("Â", "").strip() or "µV"
            yield Signal(printable(channel["ch_name"]), self._rate, unit, float(channel["cal"]))

    def _segments(self) -> tuple[Segment, ...]:
        markers = self._path.parent / PureWindowsPath(self._setting("MarkerFile")).name
        if not markers.is_file():
            markers = self._path.with_suffix(".vmrk")
        dated = []
        for position, stamp in _NEW_SEGMENT.findall(read_bytes(markers) if markers.is_file() else b""):
            with suppress(ValueError):
                dated.append(
                    (int(position) - 1, datetime.datetime.strptime(stamp.decode(), "%Y%m%d%H%M%S%f"))
                )
        runs = [(sample, (time - dated[0][1]).total_seconds()) for sample, time in dated]
        return segments_from(runs, self._length, self._rate, self.warnings)

    def annotations(self) -> Iterator[Annotation]:
        for note in super().annotations():
            yield note._replace(text=note.text.removeprefix("Comment/").strip("/"))
