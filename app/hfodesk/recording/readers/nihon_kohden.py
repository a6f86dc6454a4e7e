"""Nihon Kohden: blocks of samples, each dated to the second."""

import datetime
import re
import struct
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfodesk.recording.readers.binary_file import BinaryFile
from hfodesk.recording.readers.companions import beside, header_bytes, note_text
from hfodesk.recording.source import CUT_OFF, Annotation, RecordingError, Signal, check_limits, decoded
from hfodesk.recording.timeline import across_gaps, segments_from

_BLOCK_TIME = 0x14  # Six bytes of binary-coded decimal, from the year to the second.
_BLOCK_CHANNELS = 0x27
_USUAL_NAMES = (
    *re.findall(r"\w+", "FP1 FP2 F3 F4 C3 C4 P3 P4 O1 O2 F7 F8 T3 T4 T5 T6 FZ CZ PZ E PG1 PG2 A1 A2 T1 T2"),
    *(f"X{n}" for n in range(1, 12)),
    *(f"NA{n}" for n in range(1, 6)),
    *(f"DC{n:02}" for n in range(1, 33)),
    *("BN1", "BN2", "Mark1", "Mark2"),
    *(f"NA{n}" for n in range(6, 28)),
    *(f"X{n + 11}/BP{n}" for n in range(1, 5)),
    *(f"X{n}" for n in range(16, 166)),
    *("NA28", "Z"),
)
# Step, lowest value, and volts per unit.
_EEG = ((3199.902 + 3200) / 65535, -3200.0, 1e-6)
_DC = ((12002.56 + 12002.9) / 65535, -12002.9, 1e-3)


class NihonKohdenSource:
    @staticmethod
    def recognises(path: Path) -> bool:
        with closing(BinaryFile(path)) as file:
            return file.read(0, min(4, file.size)).startswith((b"EEG-", b"QI-", b"DAE-"))

    def __init__(self, path: Path) -> None:
        self._file = BinaryFile(path)
        self.warnings: list[str] = []
        self._blocks: list[tuple[int, int, int]] = []  # First sample, samples, first byte.
        try:
            codes, rate = self._read_blocks(path)
            self.signals = tuple(self._signals(codes, rate, self._names()))
            self._notes = list(self._log(self._companion(".LOG")))
            clock = re.fullmatch(rb"[1-9]\d{7}(\d\d)(\d\d)(\d\d)", self._companion(".PNT")[0x40:0x4E])
            self.clock_start = _seconds(clock) % 86400 if clock else None
        except BaseException:
            self._file.close()
            raise

    def _unpack(self, layout: str, position: int) -> tuple[Any, ...]:
        if position + struct.calcsize(layout) > self._file.size:
            raise RecordingError(f"{self._file.path.name} ends inside its header. Copy the recording again.")
        return struct.unpack(layout, self._file.read(position, struct.calcsize(layout)))

    def _read_blocks(self, path: Path) -> tuple[bytes, float]:
        if self._unpack("9s", 0)[0] == b"EEG-1200A":
            self.warnings.append(
                "Only the basic blocks of an EEG-1200A file are read. If channels or time are missing, "
                "export the recording as EDF."
            )
        controls, control = self._unpack("<BI", 0x91)
        if controls != 1:
            raise RecordingError(f"{path.name} has {controls} control blocks, not one. Export it as EDF.")
        codes, rate, length, dated = b"", 0, 0, []
        for index in range(self._unpack("B", control + 17)[0]):
            (address,) = self._unpack("<I", control + 18 + 20 * index)
            if index and address + _BLOCK_CHANNELS + 10 * len(codes) > self._file.size:
                self.warnings.append(CUT_OFF)
                break
            stamp, flagged, tenths, count = self._unpack("<6sHI6xB", address + _BLOCK_TIME)
            layout = self._unpack(f"{10 * count}s", address + _BLOCK_CHANNELS)[0][::10], flagged & 0x3FFF
            if index and layout != (codes, rate):
                raise RecordingError(f"{path.name} changes its channels or rate part way. Export it as EDF.")
            codes, rate = layout
            with suppress(ValueError):
                dated.append((length, datetime.datetime.strptime(stamp.hex(), "%y%m%d%H%M%S")))
            start, claimed = address + _BLOCK_CHANNELS + 10 * count, tenths * rate // 10
            held = min((self._file.size - start) // (2 * count + 2), claimed)
            self._blocks.append((length, held, start))
            length += held
            if held < claimed:
                self.warnings.append(CUT_OFF)
                break
        check_limits(path, len(codes), rate, length)
        runs = [(sample, (time - dated[0][1]).total_seconds()) for sample, time in dated]
        self.segments = segments_from(runs, length, rate, self.warnings, tolerance=0.999)
        check_limits(path, len(codes), rate, self.segments[-1].stop * rate)
        return codes, float(rate)

    def _companion(self, suffix: str) -> bytes:
        path = self._file.path
        if found := beside(path, path.stem + suffix):
            with suppress(RecordingError):
                return header_bytes(found)
        if lost := {".21E": "channels have their default names", ".LOG": "there are no notes"}.get(suffix):
            self.warnings.append(f"No readable {suffix} file lies beside the recording, so {lost}.")
        return b""

    def _names(self) -> dict[int, str]:
        names, wanted = dict(enumerate(_USUAL_NAMES)), False
        for line in self._companion(".21E").removeprefix(b"\xef\xbb\xbf").splitlines():
            if line.startswith(b"["):
                wanted = b"ELECTRODE" in line or b"REFERENCE" in line
            elif wanted and (entry := re.match(rb"\s*(\d{1,9})\s*=(.*)", line)):
                names[int(entry[1])] = decoded(entry[2])
        return names

    def _signals(self, codes: bytes, rate: float, names: dict[int, str]) -> Iterator[Signal]:
        """Release 9e8df98 scaled by name. Fingerprints hash those values, so the gain makes up for it."""
        by_name = {name.upper(): code for code, name in sorted(names.items(), reverse=True)}
        uses, seen = Counter(names[code] for code in codes), Counter[str]()
        self._scales = []
        for code in codes:
            label = name = names[code]
            if uses[name] > 1:
                label = f"{name}-{seen[name]}"
                seen[name] += 1
            step, low, unit = scale = _scale(by_name.get(label.upper()))
            true_step, true_low, true_unit = _scale(code)
            self._scales.append(scale)
            ratio = true_step * true_unit / (step * unit)
            offset = (true_low * true_unit - low * unit * ratio) * 1e6
            yield Signal(label or f"Signal {len(self._scales)}", rate, "µV", ratio * 1e6, offset)

    def _log(self, log: bytes) -> Iterator[Annotation]:
        blocks = int.from_bytes(log[0x91:0x92], "little")
        for block in range(blocks):
            entries = _log_entries(log, block)
            extras = _log_entries(log, block + 22) if blocks <= 21 else []
            if len(extras) != len(entries):
                extras = [b""] * len(entries)
            for entry, extra in zip(entries, extras, strict=True):
                if time := re.fullmatch(rb"(\d\d)(\d\d)(\d\d)", entry[20:26]):
                    fraction = int(extra[24:30]) / 1e6 if extra[24:30].isdigit() else 0.0
                    text = note_text((entry[:20] + extra[:20]).rstrip(b"\0"), self.warnings)
                    yield Annotation(_seconds(time) + fraction, 0.0, text)

    def read(self, signals: Sequence[int], first: int, last: int) -> list[NDArray[Any]]:
        width = len(self.signals) + 1
        step, low, unit = np.array([self._scales[signal] for signal in signals]).T[:, :, None]
        values = np.empty((len(signals), last - first), np.float32)
        most = (1 << 19) // width
        for begins, count, position in self._blocks:
            end = min(last, begins + count)
            for at in range(max(first, begins), end, most):
                block = np.empty((min(most, end - at), width), "<u2")
                self._file.fill(block.data.cast("B"), [position + (at - begins) * width * 2], block.nbytes)
                volts = ((block[:, signals].T - 32768.0) * step + (low + 32768 * step)) * unit
                values[:, at - first : at - first + len(block)] = volts
        return list(values)

    def annotations(self) -> Iterator[Annotation]:
        end = self.segments[-1].stored + self.segments[-1].duration
        return across_gaps((note for note in self._notes if note.start <= end), self.segments)

    def close(self) -> None:
        self._file.close()


def _scale(code: int | None) -> tuple[float, float, float]:
    return _DC if code is None or 42 <= code <= 73 or code in (76, 77) else _EEG


def _seconds(time: re.Match[bytes]) -> int:
    return int(time[1]) * 3600 + int(time[2]) * 60 + int(time[3])


def _log_entries(log: bytes, block: int) -> list[bytes]:
    address = int.from_bytes(log[0x92 + 20 * block : 0x96 + 20 * block], "little")
    count = int.from_bytes(log[address + 0x12 : address + 0x13], "little") if address else 0
    return [log[at : at + 45] for at in range(address + 0x14, address + 0x14 + 45 * count, 45)]
