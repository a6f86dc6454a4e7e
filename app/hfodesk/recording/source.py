"""What a file format must supply. Units, gaps, channels and montages are built on top of it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from numpy.typing import NDArray

from hfodesk.errors import HfoDeskError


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

    def close(self) -> None: ...


def listed(names: Sequence[str], most: int = 4) -> str:
    """Names for a message, which stays short when hundreds of signals share a fault."""
    shown = ", ".join(names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most} more"
