"""A run as the user has asked for it. Both faces train, calibrate and run through this."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from hfodesk.detectors import get_detector
from hfodesk.marks import Span
from hfodesk.marks.settings import CalibrationRecord, RunSettings
from hfodesk.workflows.concordance.gold import GoldStandards
from hfodesk.workflows.detection.runs import detect
from hfodesk.workflows.detection.training import Trained, train
from hfodesk.workflows.progress import Progress
from hfodesk.workflows.study.study import Study


@dataclass(frozen=True)
class RunPlan:
    detector: str
    preset: str | None = None
    overrides: Mapping[str, object] = field(default_factory=dict)
    span: Span | None = None
    channels: Sequence[str] | None = None
    name: str | None = None
    replace_layer: bool = False
    refine: bool = False
    trained: Trained | None = None
    calibration: CalibrationRecord | None = None

    def __post_init__(self) -> None:
        # Refused now, not after a reveal or a long fit.
        get_detector(self.detector).configure(self.preset, self.overrides)

    @property
    def needs_training(self) -> bool:
        return self.trained is None and get_detector(self.detector).needs_training

    def trained_on(self, study: Study, gold: GoldStandards) -> "RunPlan":
        return replace(self, trained=train(study, gold, self.detector, self.preset, self.overrides))

    def run(
        self,
        study: Study,
        jobs: int | None = None,
        progress: Progress | None = None,
        cancel: threading.Event | None = None,
    ) -> str:
        """Gives only the stored layer's name, since running a detector reveals nothing."""
        return detect(
            study, self.detector, self.preset, self.overrides,
            span=self.span, channels=self.channels, name=self.name, replace_layer=self.replace_layer,
            refine=self.refine, trained=self.trained, provenance=RunSettings(calibration=self.calibration),
            jobs=jobs, progress=progress, cancel=cancel,
        ).name  # fmt: skip
