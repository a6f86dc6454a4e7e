"""Persyst: a layout file of settings, times and comments, beside the samples."""

from collections import defaultdict
from contextlib import suppress
from pathlib import Path, PureWindowsPath
from typing import Any

from hfodesk.recording.readers.mne_source import MneSource
from hfodesk.recording.source import CUT_OFF, RecordingError, Segment
from hfodesk.recording.timeline import segments_from
from hfodesk.text_tables import decoded

_NOBODY = {"birthdate": "01/01/00", "sex": "", "hand": "", "testdate": "01/01/2000", "testtime": "00:00:00"}


class PersystSource(MneSource):
    kind = "Persyst"

    def _open(self, readers: Any, path: Path) -> Any:
        from unittest.mock import patch

        self._sections = _sections(path)
        settings = {key.lower(): value for key, value in self._pairs("fileinfo")}
        if settings.get("filetype", "interleaved").lower() != "interleaved" or int(
            settings.get("headerlength", 0)
        ):
            raise RecordingError(
                f"{path.name} does not describe plain interleaved samples. Export it as EDF."
            )
        settings["file"] = PureWindowsPath(settings["file"]).name
        channels = sorted(self._pairs("channelmap"), key=lambda pair: int(pair[1]))
        entries: list[tuple[str, object, str]] = [
            *((key, value, "fileinfo") for key, value in settings.items()),
            *((key, value, "channelmap") for key, value in channels),
            *((key, value, "patient") for key, value in _NOBODY.items()),
        ]
        for line in self._sections["comments"]:
            with suppress(ValueError):
                start, duration, _, _, text = line.split(",", 4)
                entries.append((text, (float(start), float(duration)), "comments"))
        # MNE fails on an anonymised patient, and prints a birth date that it cannot parse, so it gets none.
        with patch("mne.io.persyst.persyst._read_lay_contents", return_value=zip(*entries, strict=True)):
            raw = readers.read_raw_persyst(path)
        if Path(raw.filenames[0]).stat().st_size % (
            len(channels) * (4 if settings["datatype"] == "7" else 2)
        ):
            self.warnings.append(CUT_OFF)
        return raw

    def _segments(self) -> tuple[Segment, ...]:
        runs = [(int(sample), float(time)) for sample, time in self._pairs("sampletimes")]
        return segments_from(runs, self._length, self._rate, self.warnings, tolerance=0.01)

    def _pairs(self, section: str) -> list[tuple[str, str]]:
        parts = (line.rpartition("=") for line in self._sections[section])
        return [(key.strip(), value.strip()) for key, _, value in parts if key]


def _sections(path: Path) -> dict[str, list[str]]:
    sections = defaultdict(list)
    name = ""
    for line in map(str.strip, decoded(path)[0].splitlines()):
        if line.startswith("[") and line.endswith("]"):
            name = line[1:-1].lower()
        elif name != "patient":
            sections[name].append(line)
    return sections
