"""The annotations of an EDF+ or BDF+ file, timed from its first sample."""

import os
import re
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from pathlib import Path

import numpy as np

from hfodesk.recording.readers.binary_file import BinaryFile
from hfodesk.recording.readers.companions import note_text
from hfodesk.recording.readers.edf_header import EdfHeader, damaged, read_header
from hfodesk.recording.source import LONGEST_DURATION, Annotation, RecordingError

MOST_IMPORTED = 1_000_000
_LONGEST_SLOT = 1 << 26
# Few records a read, so that a page never waits long for the file.
_BATCH_RECORDS = 256
_BATCH_BYTES = 1 << 20
_FIELD_END = 0x14
_LIST = re.compile(rb"[^\0]+")
_FIELD = re.compile(rb"([^\x14]*)(\x14|\Z)")
_TIMING = re.compile(rb"([+-]\d+(?:\.\d*)?)(?:\x15(\d*(?:\.\d+)?)\.?)?")


def read_edf_annotations(path: str | os.PathLike[str]) -> list[Annotation]:
    """Sorted. The file need hold no signal; a malformed one is refused."""
    with closing(BinaryFile(Path(path))) as file:
        header = read_header(file, [], needs_signals=False)
        if not header.annotations:
            raise RecordingError(f"{file.path.name} has no annotation channel. Choose an EDF+ or BDF+ file.")
        if header.cut_off:
            raise damaged(file, "it is cut off, so annotations may be missing")
        found = list(islice(annotations_in(file, header, strict=True), MOST_IMPORTED + 1))
    if len(found) > MOST_IMPORTED:
        raise RecordingError(f"{file.path.name} holds over {MOST_IMPORTED:,} annotations. Split it.")
    return sorted(found)


def annotations_in(
    file: BinaryFile, header: EdfHeader, strict: bool, warnings: list[str] | None = None
) -> Iterator[Annotation]:
    """Unless `strict`, what is malformed is passed over."""
    origin = None
    for record, content in _slots(file, header, every=strict):
        for each in _LIST.finditer(content):
            try:
                for start, duration, text in _parse(each[0], strict, [] if warnings is None else warnings):
                    if origin is None:
                        # The first list, if it has no text, says when the first sample was taken.
                        origin = 0.0 if text or record else start
                    if text:
                        yield Annotation(round(start - origin, 9), duration, text)
            except ValueError:
                if strict:
                    raise damaged(file, f"an annotation in record {record + 1} is malformed") from None


def _parse(content: bytes, strict: bool, warnings: list[str]) -> Iterator[Annotation]:
    """One time-stamped list: its timing, then texts, of which a record's first is empty."""
    if strict and not content.endswith(b"\x14"):
        raise ValueError
    start = duration = 0.0
    expects_timing, first = True, True
    for field in _FIELD.finditer(content):
        if not field[0]:
            return
        # Nihon Kohden leaves out the zero byte between a record's time and the next list.
        timing = _TIMING.fullmatch(field[1]) if expects_timing else None
        if timing:
            start, duration = float(timing[1]), float(timing[2] or 0)
            if max(abs(start), duration) > LONGEST_DURATION:
                raise ValueError
        elif first:
            raise ValueError
        else:
            yield Annotation(start, duration, note_text(field[1], warnings))
        expects_timing, first = not field[1], False


def _slots(file: BinaryFile, header: EdfHeader, every: bool) -> Iterator[tuple[int, bytes]]:
    """Most hold only their record's time. Unless `every`, those after the first are passed over."""
    for slot in header.annotations:
        size = slot.samples * header.sample_bytes
        if size > _LONGEST_SLOT:
            raise damaged(file, f"a record's annotations exceed the limit of {_LONGEST_SLOT >> 20} MB")
        step = max(1, min(_BATCH_RECORDS, _BATCH_BYTES // size))
        for first in range(0, header.records, step):
            records = range(first, min(first + step, header.records))
            block, start = np.empty((len(records), size), np.uint8), header.position(first) + slot.position
            end = start + len(records) * header.record_bytes
            file.fill(block.ravel().data, range(start, end, header.record_bytes), size)
            ends_field = block == _FIELD_END
            wanted = every | (ends_field[:, :-1] & ~ends_field[:, 1:] & (block[:, 1:] != 0)).any(axis=1)
            wanted[0] |= first == 0
            for place in np.flatnonzero(wanted).tolist():
                yield records[place], block[place].tobytes()
