"""What a file format must supply. Units, gaps, channels and montages are built on top of it."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from hfodesk.errors import HfoDeskError

MOST_SIGNALS = 4096
HIGHEST_RATE = 1e6
LONGEST_DURATION = 366 * 86400.0
CUT_OFF = "The file is cut off; the samples that it holds were read."
_NOT_NUMBERS = "Some samples are not numbers; they are left out, like gaps."
# Between a note's text and the signal that it concerns, as MNE writes them into an EDF.
ON_CHANNEL = "@@"
_RESTORE = "Restore the file and open it again. Marks are stored apart from it and are not affected."
_BRAIN_BY_TYPE = {"seeg": True, "ecog": True, "dbs": True, "ieeg": True, "eeg": None, "n/a": None, "": None}


class RecordingError(HfoDeskError):
    """A recording cannot be opened, or can no longer be read."""


@dataclass(frozen=True)
class Signal:
    """A stored value v stands for `v * gain + offset` in `unit`, unless the file gave no usable range."""

    label: str
    rate: float
    unit: str
    gain: float = 1.0
    offset: float = 0.0
    calibrated: bool = True
    brain: bool | None = None  # None where only the label can tell
    bad: bool = False
    bipolar: bool = False  # The header gives it a reference of its own, which its label may not show.
    low_pass: float = math.inf  # The cutoff that the file states, in hertz.


class Annotation(NamedTuple):
    """A note that came with the recording, in seconds from the first sample."""

    start: float
    duration: float
    text: str

    @property
    def marks_bad(self) -> bool:
        """Whether it says, as MNE's and BrainVision's notes do, that its time is not to be analysed."""
        return self.duration > 0 and self.text.lower().startswith("bad")


class Segment(NamedTuple):
    """Gap-free time, in seconds. `stored` is how much signal the file holds before it."""

    start: float
    duration: float
    stored: float

    @property
    def stop(self) -> float:
        return self.start + self.duration


class Source(Protocol):
    """An open file with at least one signal, and segments in order of time, the first starting at 0."""

    signals: tuple[Signal, ...]
    segments: tuple[Segment, ...]
    warnings: list[str]

    def read(self, signals: Sequence[int], first: int, last: int) -> Sequence[NDArray[Any]]:
        """Stored values of signals of one rate, by sample index with gaps closed. Any thread may call it."""

    def annotations(self) -> Iterable[Annotation]:
        """In any order."""

    def close(self) -> None: ...


def check_limits(path: Path, signals: int, rate: float, length: float) -> None:
    if not (signals and length >= 1):
        raise RecordingError(f"{path.name} holds no samples. Copy or export the recording again.")
    if not (signals <= MOST_SIGNALS and 0 < rate <= HIGHEST_RATE and length / rate <= LONGEST_DURATION):
        raise RecordingError(
            f"{path.name} claims more than the limit of {MOST_SIGNALS:,} signals, {HIGHEST_RATE:,.0f} Hz or "
            f"{LONGEST_DURATION / 86400:.0f} days. Export the recording again."
        )


def closed(path: Path) -> RecordingError:
    return RecordingError(f"{path.name} has been closed. Open it again.")


def shrunk(path: Path) -> RecordingError:
    return RecordingError(f"{path.name} has become shorter since it was opened. {_RESTORE}")


def overwritten(path: Path) -> RecordingError:
    return RecordingError(f"{path.name} has changed since it was opened. {_RESTORE}")


def vanished(path: Path) -> RecordingError:
    return RecordingError(f"{path.name} has vanished since it was opened. {_RESTORE}")


def brain_by_type(types: Sequence[str]) -> list[bool | None]:
    """For `Signal.brain`. Types by which no signal is brain were never filled in, and say nothing."""
    kinds = [_BRAIN_BY_TYPE.get(each.lower(), False) for each in types]
    return [None] * len(kinds) if all(kind is False for kind in kinds) else kinds


def decoded(raw: bytes) -> str:
    """One line of text, from UTF-8 or else Latin-1."""
    try:
        return printable(raw.decode())
    except UnicodeDecodeError:
        return printable(raw.decode("latin-1"))


def printable(text: str) -> str:
    if not text.isprintable():
        text = "".join(letter if letter.isprintable() else " " for letter in text)
    return text.strip()


def listed(names: Sequence[str], most: int = 4, between: str = ", ") -> str:
    """Names for a message, which stays short when hundreds of signals share a fault."""
    shown = between.join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"


def number(text: str) -> float:
    """NaN where the text is no finite number."""
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def blank_non_numbers(values: NDArray[Any], warnings: list[str]) -> None:
    if not (finite := np.isfinite(values)).all():
        values[~finite] = np.nan
        if _NOT_NUMBERS not in warnings:
            warnings.append(_NOT_NUMBERS)


def with_references(
    signals: Sequence[Signal], references: Sequence[str], warnings: list[str]
) -> tuple[Signal, ...]:
    """A signal was recorded bipolar if its reference is a contact of the same electrode, and not shared."""
    uses = Counter(references)
    found = tuple(
        replace(signal, bipolar=True)
        if uses[reference] == 1
        and reference[-1:].isdigit()
        and reference.rstrip("0123456789").casefold() == signal.label.rstrip("0123456789").casefold()
        else signal
        for signal, reference in zip(signals, references, strict=True)
    )
    if bipolar := [signal.label for signal in found if signal.bipolar]:
        warnings.append(
            f"The header says that {listed(bipolar)} were recorded bipolar, so they are not paired again."
        )
    return found


def with_low_pass(signals: Sequence[Signal], cutoffs: Iterable[float]) -> tuple[Signal, ...]:
    """The signals with these stated cutoffs, where lower than one stated before. 0 or NaN states none."""
    return tuple(
        replace(signal, low_pass=cutoff) if 0 < cutoff < signal.low_pass else signal
        for signal, cutoff in zip(signals, cutoffs, strict=True)
    )


def on_channels(note: Annotation, labels: Sequence[str]) -> list[Annotation]:
    """A note that marks time as bad, once for each signal that it names; any other note as it is."""
    if not (labels and note.marks_bad):
        return [note]
    return [note._replace(text=f"{note.text}{ON_CHANNEL}{label}") for label in labels]
