"""Nihon Kohden: blocks of samples, each dated to the second."""

import datetime
from collections.abc import Iterator
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from hfodesk.recording.readers.binary_file import BinaryFile
from hfodesk.recording.readers.mne_source import MneSource
from hfodesk.recording.source import CUT_OFF, Annotation, Segment, decoded
from hfodesk.recording.timeline import segments_from

_BLOCK_TIME = 0x14  # Six bytes of binary-coded decimal, from the year to the second.
_BLOCK_CHANNELS = 0x27


class NihonKohdenSource(MneSource):
    kind = "Nihon Kohden"

    @staticmethod
    def recognises(path: Path) -> bool:
        with closing(BinaryFile(path)) as file:
            return file.read(0, min(4, file.size)).startswith((b"EEG-", b"QI-", b"DAE-"))

    def _open(self, readers: Any, path: Path) -> Any:
        # Latin-1 takes any byte, so no note is dropped; annotations() then tries UTF-8.
        return readers.read_raw_nihon(path, encoding="latin-1")

    def _segments(self) -> tuple[Segment, ...]:
        header = self._raw._raw_extras[0]["header"]
        if header["version"].startswith("EEG-1200A"):
            self.warnings.append(
                "Only the basic blocks of an EEG-1200A file are read. If channels or time are missing, "
                "export the recording as EDF."
            )
        dated, self._length = [], 0
        with closing(BinaryFile(self._path)) as file:
            for block in header["controlblocks"][0]["datablocks"]:
                address, channels, claimed = (
                    int(block[key]) for key in ("address", "n_channels", "n_samples")
                )
                self._seams.append(self._length)
                with suppress(ValueError):
                    stamp = file.read(address + _BLOCK_TIME, 6).hex()
                    dated.append((self._length, datetime.datetime.strptime(stamp, "%y%m%d%H%M%S")))
                held = (file.size - address - _BLOCK_CHANNELS - 10 * channels) // (2 * channels + 2)
                self._length += max(min(held, claimed), 0)
                if held < claimed:
                    self.warnings.append(CUT_OFF)
                    break
        runs = [(sample, (time - dated[0][1]).total_seconds()) for sample, time in dated]
        return segments_from(runs, self._length, self._rate, self.warnings, tolerance=0.999)

    def annotations(self) -> Iterator[Annotation]:
        for note in super().annotations():
            if note.text not in ("BAD boundary", "EDGE boundary"):
                yield note._replace(text=decoded(note.text.encode("latin-1")))
