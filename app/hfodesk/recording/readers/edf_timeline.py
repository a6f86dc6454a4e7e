"""Where the records of an EDF+ file lie in time."""

import re
from functools import cache
from itertools import pairwise

from hfodesk.recording.readers.binary_file import BinaryFile
from hfodesk.recording.readers.edf_header import EdfHeader, damaged
from hfodesk.recording.source import LONGEST_DURATION, Segment

_ONSET = re.compile(rb"([+-]\d+(?:\.\d*)?)[\x14\x15]")
_ONSET_BYTES = 64
_FIRST_PROBES = 256


def read_segments(file: BinaryFile, header: EdfHeader, warnings: list[str]) -> tuple[Segment, ...]:
    step = header.record_duration
    segments: tuple[Segment, ...] = (Segment(0.0, header.records * step, 0.0),)
    if header.discontinuous and header.annotations:
        segments = _discontinuous(file, header, warnings)
    elif header.discontinuous:
        warnings.append(
            "The file is marked as having gaps but holds no record times; it was read as continuous."
        )
    elif header.annotations:
        first, last = _onset(file, header, 0), _onset(file, header, header.records - 1)
        if first is not None and last is not None and abs(last - first + step - segments[0].stop) > step / 2:
            warnings.append(
                "The file is marked as continuous and was read so, but its record times disagree. "
                "If the recording was paused, export it as EDF+D."
            )
    if segments[-1].stop > LONGEST_DURATION:
        raise damaged(file, f"it claims to last longer than the limit of {LONGEST_DURATION / 86400:.0f} days")
    return segments


def _discontinuous(file: BinaryFile, header: EdfHeader, warnings: list[str]) -> tuple[Segment, ...]:
    step = header.record_duration
    tolerance = 0.5 / max(signal.rate for signal in header.signals)

    @cache
    def delay(record: int) -> float:
        """How much later a record starts than it would without gaps."""
        onset = _onset(file, header, record)
        if onset is None:
            raise damaged(file, f"record {record + 1} has no start time, so the gaps cannot be placed")
        return onset - record * step

    def jumps(low: int, high: int) -> list[int]:
        # Delay only grows, so equal delays rule out a gap between: a few reads serve a file of any size.
        if abs(delay(high) - delay(low)) <= tolerance:
            return []
        middle = (low + high) // 2
        return [high] if middle == low else jumps(low, middle) + jumps(middle, high)

    last = header.records - 1
    probes = [*range(0, last, last // _FIRST_PROBES + 1), last]
    firsts, delays, overlaps = [0], [0.0], 0
    for record in (jump for low, high in pairwise(probes) for jump in jumps(low, high)):
        late = delay(record) - delay(0)
        if late > delays[-1] + tolerance:
            firsts.append(record)
            delays.append(late)
        elif late < delays[-1] - tolerance:
            overlaps += 1
    if overlaps:
        warnings.append(
            f"Records overlap in time in {overlaps} place(s); they were laid end to end, "
            "so later times may differ from the recorder's clock."
        )
    return tuple(
        Segment(round(first * step + late, 9), (end - first) * step, first * step)
        for (first, end), late in zip(pairwise([*firsts, header.records]), delays, strict=True)
    )


def _onset(file: BinaryFile, header: EdfHeader, record: int) -> float | None:
    slot = header.annotations[0]
    count = min(_ONSET_BYTES, slot.samples * header.sample_bytes)
    found = _ONSET.match(file.read(header.position(record) + slot.position, count))
    return float(found[1]) if found else None
