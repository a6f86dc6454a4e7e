"""What a layer from `find_hfos` keeps in place of a study."""

import os
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from hfodesk.caveats import Caveat
from hfodesk.marks import Layer
from hfodesk.recording import Recording
from hfodesk.store import StudySettings
from hfodesk.workflows.study.frames import Frames, annotations_of
from hfodesk.workflows.study.study import Study

# Nothing can be read from a folder inside the null device, or written to it.
_NO_FOLDER = Path(os.devnull) / "study"


@dataclass(frozen=True, eq=False)
class Held:
    recording: Recording
    montage: str | None
    # A Raw's date of measurement, and the seconds from it to the first sample.
    origin: datetime | None = None
    first: float = 0.0

    def study(self, for_reading: bool = False) -> Study:
        """`for_reading` refuses a signal that has changed since."""
        recording = self.recording.opener()() if for_reading else self.recording
        return Study(recording, _NO_FOLDER, self.montage, StudySettings())

    def dataframe(self, layer: Layer, measurements: bool, rejected: bool) -> Any:
        return Frames.of(self.study(), layer).dataframe(layer, measurements, rejected)

    def caveats(self, layer: Layer) -> list[Caveat]:
        return Frames.of(self.study(), layer).caveats(layer)

    def annotations(self, layer: Layer) -> Any:
        return annotations_of(layer.marks, self.recording, self.origin, self.first)
