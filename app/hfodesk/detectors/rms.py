"""The RMS detector of Staba et al. (2002) as Zelmann et al. (2012) ran it: without the count of peaks."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import ClassVar

import numpy as np

from hfodesk.detectors.base import Detector, Model
from hfodesk.detectors.energy import Energy, duration_parameters
from hfodesk.detectors.epochs import Epoch, Piece
from hfodesk.detectors.findings import Explanation, Findings
from hfodesk.detectors.parameters import COMMON_BAND, Parameter, Settings, band_parameters, epoch_parameter
from hfodesk.dsp.fir import ZeroPhaseFilter, band_pass
from hfodesk.dsp.series import Samples, moving_sum
from hfodesk.marks import Span


class RmsDetector(Detector[ZeroPhaseFilter, Energy]):
    name = "rms"
    title = "RMS (Staba 2002)"
    summary = "Finds where the band-passed signal's RMS amplitude stays well above its mean."
    parameters = (
        Parameter(
            "threshold_sd",
            "Threshold",
            "SD",
            "How far above its mean the RMS must rise. Lower finds more events, and more false ones.",
            float,
            5.0,
            0,
            50,
            sweep=(0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 10, 15),
        ),
        *band_parameters(100.0, 500.0),
        Parameter("window_ms", "RMS window", "ms", "Length of the sliding window.", float, 3.0, 0.5, 100),
        *duration_parameters(6.0, 10.0),
        epoch_parameter(600.0),
    )
    preset_changes: ClassVar[Mapping[str, Settings]] = {"published": {}, "common": COMMON_BAND}

    def prepare(self, settings: Settings, rate: float, model: Model | None) -> ZeroPhaseFilter:
        return band_pass(self.band_at(settings, rate), rate)

    def measure(self, epoch: Epoch, settings: Settings, plan: ZeroPhaseFilter) -> Energy:
        width = max(round(settings["window_ms"] * epoch.rate / 1000), 1)
        return Energy(epoch, partial(band_rms, plan, width))

    def decide(self, measure: Energy, settings: Settings) -> Findings:
        return Findings(measure.events(_threshold(measure, settings), settings))

    def explain(self, measure: Energy, settings: Settings, about: Span) -> list[Explanation]:
        return measure.explain("RMS", "µV", _threshold(measure, settings), about)


def band_rms(band: ZeroPhaseFilter, width: int, piece: Piece, first: int, last: int) -> Samples:
    """The RMS of the filtered signal in a window of `width` samples about each sample."""
    filtered = band.read(piece.read, first - width // 2, last + (width - 1) // 2)
    power = moving_sum(np.square(filtered, out=filtered), width)
    power /= width
    return np.sqrt(power, out=power)


def _threshold(energy: Energy, settings: Settings) -> float:
    mean, sd = energy.mean_and_sd
    return mean + settings["threshold_sd"] * sd
