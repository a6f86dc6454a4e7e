"""What the detectors share that hold one curve of the band-passed signal against one threshold an epoch."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from hfodesk.detectors.base import Detector, Model
from hfodesk.detectors.energy.curve import Energy
from hfodesk.detectors.findings import Explanation, Findings
from hfodesk.detectors.parameters import COMMON_BAND, Settings
from hfodesk.dsp.fir import ZeroPhaseFilter, band_pass
from hfodesk.marks import Span


class BandEnergyDetector(Detector[ZeroPhaseFilter, Energy]):
    curve_label: ClassVar[str]
    preset_changes: ClassVar[Mapping[str, Settings]] = {"published": {}, "common": COMMON_BAND}

    def threshold(self, energy: Energy, settings: Settings) -> float:
        return energy.sds_over_mean(settings["threshold_sd"])

    def prepare(self, settings: Settings, rate: float, model: Model | None) -> ZeroPhaseFilter:
        return band_pass(self.band_at(settings, rate), rate)

    def decide(self, measure: Energy, settings: Settings) -> Findings:
        return Findings(measure.events(self.threshold(measure, settings), settings))

    def explain(self, measure: Energy, settings: Settings, about: Span) -> list[Explanation]:
        return measure.explain(self.curve_label, "µV", self.threshold(measure, settings), about)
