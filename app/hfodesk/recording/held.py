"""A recording that has no file."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from hfodesk.recording.readers.memory import ArraySource, RawSource, changed
from hfodesk.recording.recording import Recording

NAME = Path("The signal")


class HeldRecording(Recording):
    def __init__(self, source: ArraySource | RawSource) -> None:
        super().__init__(NAME, source)
        self._held, self.simulated = source, source.simulated

    def label(self, contact: str) -> str:
        return self._held.names[self._index[contact]]

    def opener(self) -> Callable[[], Recording]:
        return partial(_reopen, self._held, self.fingerprint)

    def __reduce__(self) -> tuple[Any, ...]:
        return _reopen, (self._held, self.fingerprint)


def _reopen(source: ArraySource | RawSource, fingerprint: str) -> HeldRecording:
    recording = HeldRecording(source)
    if recording.fingerprint != fingerprint:
        raise changed()
    return recording
