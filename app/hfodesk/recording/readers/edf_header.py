"""The header of an EDF or BDF file. The patient and recording fields are never decoded."""

import datetime
import math
import re
from dataclasses import dataclass
from itertools import accumulate

from hfodesk.recording.readers.binary_file import BinaryFile
from hfodesk.recording.source import (
    HIGHEST_RATE,
    LONGEST_DURATION,
    MOST_SIGNALS,
    RecordingError,
    Signal,
    decoded,
    listed,
    with_low_pass,
)

_BLOCK = 256
_ANNOTATION_LABELS = ("edf annotations", "bdf annotations")
_FIELD_WIDTHS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical_min": 8,
    "physical_max": 8,
    "digital_min": 8,
    "digital_max": 8,
    "filters": 80,
    "samples": 8,
}
_RANGE_FIELDS = ("physical_min", "physical_max", "digital_min", "digital_max")


@dataclass(frozen=True)
class Slot:
    """Where a signal lies in each record: its first byte, and its number of samples."""

    position: int
    samples: int


@dataclass(frozen=True)
class EdfHeader:
    size: int
    sample_bytes: int
    record_bytes: int
    record_duration: float
    records: int
    cut_off: bool
    discontinuous: bool
    signals: tuple[Signal, ...]
    slots: tuple[Slot, ...]
    annotations: tuple[Slot, ...]
    clock_start: int | None = None

    def position(self, record: int) -> int:
        return self.size + record * self.record_bytes


def damaged(file: BinaryFile, fault: str) -> RecordingError:
    return RecordingError(f"{file.path.name} is damaged: {fault}. Export the recording again.")


def read_header(file: BinaryFile, warnings: list[str], needs_signals: bool = True) -> EdfHeader:
    fixed = file.read(0, min(_BLOCK, file.size))
    is_bdf = fixed[1:8] == b"BIOSEMI"
    if len(fixed) < _BLOCK or not (is_bdf or _number(fixed[:8]) == 0):
        raise RecordingError(
            f"{file.path.name} does not begin with an EDF or BDF header. Export the recording as EDF."
        )
    fields = _signal_fields(file, _number(fixed[252:256]))
    size = _BLOCK * (len(fields) + 1)
    if _number(fixed[184:192]) != size:
        warnings.append("The header misstates its own size; the number of signals was used to find the data.")
    if not _is_date(fixed[168:184]):
        warnings.append("The start date or time is impossible; times count from the first sample as usual.")

    sample_bytes = 3 if is_bdf else 2
    counts = [_number(field["samples"]) for field in fields]
    if not all(count >= 0 and count.is_integer() for count in counts):
        raise damaged(file, "a signal's number of samples is not a whole number")
    positions = [0, *accumulate(int(count) * sample_bytes for count in counts)]
    slots = [Slot(position, int(count)) for position, count in zip(positions, counts, strict=False)]
    labels = [_text(field["label"]) or f"Signal {index + 1}" for index, field in enumerate(fields)]
    if empty := [label for label, count in zip(labels, counts, strict=True) if not count]:
        warnings.append(f"Signals without samples were left out: {listed(empty)}.")
    filled = [index for index, count in enumerate(counts) if count]
    notes = [index for index in filled if labels[index].lower() in _ANNOTATION_LABELS]
    kept = [index for index in filled if index not in notes]
    if not kept and (needs_signals or not notes):
        raise RecordingError(
            f"{file.path.name} holds no signals, at most annotations. Open the recording that it belongs to."
        )

    duration = _number(fixed[244:252])
    if kept and not 0 < duration <= LONGEST_DURATION:
        raise damaged(file, f"its records are said to last '{_text(fixed[244:252])}' seconds")
    if kept and max(counts[index] for index in kept) / duration > HIGHEST_RATE:
        raise damaged(file, f"it claims a sampling rate above the limit of {HIGHEST_RATE:,.0f} Hz")
    records = _count_records(file, size, positions[-1], _number(fixed[236:244]), warnings)
    signals = tuple(_signal(labels[index], fields[index], counts[index] / duration) for index in kept)
    signals = with_low_pass(signals, (_low_pass(fields[index]["filters"]) for index in kept))
    if inverted := [signal.label for signal in signals if signal.gain < 0]:
        warnings.append(f"The range is inverted, and was applied as written, on {listed(inverted)}.")
    if not all((field["label"] + field["unit"]).isascii() for field in fields):
        warnings.append("Labels or units are not plain ASCII; they were read as UTF-8 or Latin-1.")
    return EdfHeader(
        size=size,
        sample_bytes=sample_bytes,
        record_bytes=positions[-1],
        record_duration=duration,
        records=records,
        cut_off=file.size - size != records * positions[-1] or _number(fixed[236:244]) > records,
        discontinuous=fixed[193:197] == b"DF+D",
        signals=signals,
        slots=tuple(slots[index] for index in kept),
        annotations=tuple(slots[index] for index in notes),
        clock_start=_clock(fixed[176:184]),
    )


def _low_pass(filters: bytes) -> float:
    found = re.search(rb"(?:LPF?|low[ -]?pass)[ :=]*(\d+(?:[.,]\d+)?) *(k?)", filters, re.I)
    return _number(found[1]) * (1000 if found[2] else 1) if found else math.nan


def _clock(raw: bytes) -> int | None:
    found = re.fullmatch(rb"([01]\d|2[0-3])\D([0-5]\d)\D([0-5]\d)", raw)
    return int(found[1]) * 3600 + int(found[2]) * 60 + int(found[3]) if found else None


def _signal_fields(file: BinaryFile, claimed: float) -> list[dict[str, bytes]]:
    if not (1 <= claimed <= MOST_SIGNALS and claimed.is_integer()):
        raise damaged(file, f"its number of signals is not between 1 and the limit of {MOST_SIGNALS}")
    count = int(claimed)
    if file.size < _BLOCK * (count + 1):
        raise damaged(file, "it ends inside its header")
    block = file.read(_BLOCK, _BLOCK * count)
    fields: list[dict[str, bytes]] = [{} for _ in range(count)]
    position = 0
    for name, width in _FIELD_WIDTHS.items():
        for field in fields:
            field[name] = block[position : position + width]
            position += width
    return fields


def _count_records(
    file: BinaryFile, size: int, record_bytes: int, claimed: float, warnings: list[str]
) -> int:
    records, spare = divmod(file.size - size, record_bytes)
    if not records:
        raise damaged(file, "it does not hold one whole record of data")
    if spare:
        warnings.append(f"The last record is cut off; its {spare} bytes were left out.")
    if claimed != records:
        stated = f"counts {claimed:.0f} records" if claimed >= 0 else "gives no record count"
        warnings.append(f"The header {stated}; the {records} records that the file holds were read.")
    return records


def _signal(label: str, field: dict[str, bytes], rate: float) -> Signal:
    # 7 samples in 0.007 s must give 1000 Hz, not 999.9999999999999.
    rate = float(f"{rate:.14g}")
    low, high, digital_low, digital_high = (_number(field[name]) for name in _RANGE_FIELDS)
    unit = _text(field["unit"])
    gain = (high - low) / (digital_high - digital_low) if digital_high != digital_low else math.nan
    offset = low - digital_low * gain
    # The bounds keep every sample finite in single precision; NaN fails them too.
    if not (0 < abs(gain) < 1e15 and abs(offset) < 1e20):
        return Signal(label, rate, unit, calibrated=False)
    return Signal(label, rate, unit, gain, offset)


def _text(raw: bytes) -> str:
    # Japanese systems write the micro sign in Shift JIS.
    return decoded(raw.replace(b"\x83\xcaV", "µV".encode()))


def _number(raw: bytes) -> float:
    """NaN where the field holds no finite number."""
    try:
        value = float(raw.replace(b",", b".").strip(b" \0"))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def _is_date(raw: bytes) -> bool:
    parts = re.fullmatch(rb"(\d\d)\D(\d\d)\D(\d\d|yy)(\d\d)\D(\d\d)\D(\d\d)", raw)
    if not parts:
        return False
    day, month, year, hour, minute, second = (int(part.replace(b"yy", b"0")) for part in parts.groups())
    try:
        datetime.datetime(2000 + year, month, day, hour, minute, second)
    except ValueError:
        return False
    return True
