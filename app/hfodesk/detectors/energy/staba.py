"""The whole detector of Staba et al. (2002): events of high RMS that also hold enough rectified peaks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hfodesk.detectors.base import Detector, Model
from hfodesk.detectors.energy.curve import (
    Energy,
    duration_parameters,
    events_over,
    sd_parameter,
    window_parameter,
    window_width,
)
from hfodesk.detectors.energy.rectified import MIN_PEAKS, peaks_over
from hfodesk.detectors.energy.second_stage import passing, sample_ranges
from hfodesk.detectors.engine.epochs import Epoch, Piece
from hfodesk.detectors.findings import Explanation, Findings
from hfodesk.detectors.parameters import Parameter, Settings, band_parameters, epoch_parameter
from hfodesk.detectors.source import FILTER, Source
from hfodesk.dsp.fir import ZeroPhaseFilter, band_pass
from hfodesk.dsp.series import Samples, moving_sum, read_reflected
from hfodesk.marks import Span


class Curves(NamedTuple):
    rms: Energy
    rectified: Energy


class StabaDetector(Detector[ZeroPhaseFilter, Curves]):
    name = "staba"
    title = "RMS and peak count (Staba 2002)"
    source = Source(
        "Staba et al. (2002)",
        (
            "threshold_sd",
            "peak_sd",
            "min_peaks",
            "low_hz",
            "high_hz",
            "window_ms",
            "min_duration_ms",
            "join_ms",
        ),
        (
            "Peaks are counted after events are joined.",
            "The height asked of a peak is never more than the RMS threshold, in SD.",
            "The default threshold epoch is RIPPLELAB's.",
            FILTER,
        ),
    )
    summary = "Choose it to match studies that used Staba's whole method: high RMS, then six peaks."
    parameters = (
        sd_parameter("RMS"),
        Parameter(
            "peak_sd",
            "Peak height",
            "SD",
            "How far above the rectified signal's mean a peak must rise; never more than the threshold.",
            float,
            3.0,
            0,
            50,
        ),
        MIN_PEAKS,
        *band_parameters(80.0, 500.0),
        window_parameter("RMS window", 3.0),
        *duration_parameters(6.0, 10.0),
        epoch_parameter(600.0),
    )

    def prepare(self, settings: Settings, rate: float, model: Model | None) -> ZeroPhaseFilter:
        return band_pass(self.band_at(settings, rate), rate)

    def measure(self, epoch: Epoch, settings: Settings, plan: ZeroPhaseFilter) -> Curves:
        rectified = Energy(epoch, lambda piece, first, last: np.abs(plan.read(piece.read, first, last)))
        width, curves = window_width(settings, epoch.rate), dict(rectified.curves)

        def rms(piece: Piece, first: int, last: int) -> Samples:
            reach = first - width // 2, last + (width - 1) // 2
            values = read_reflected(lambda a, b: curves[piece][a:b], piece.length, *reach)
            power = moving_sum(np.square(values), width)
            power /= width
            return np.sqrt(power, out=power)

        return Curves(Energy(epoch, rms), rectified)

    def decide(self, measure: Curves, settings: Settings) -> Findings:
        threshold, peak_level = _levels(measure, settings)
        batches = []
        for (piece, rms), (_, rectified) in zip(measure.rms.curves, measure.rectified.curves, strict=True):
            events = events_over(piece, rms, threshold, settings)
            starts, stops = sample_ranges(piece, events)
            # An event's peaks are those of all the samples that its RMS windows hold.
            width, peaks = window_width(settings, piece.rate), peaks_over(piece, rectified, peak_level)
            before, up_to = np.searchsorted(peaks, [starts - width // 2, stops + (width - 1) // 2])
            batches.append(passing(events, up_to - before >= settings["min_peaks"]))
        return Findings(batches)

    def explain(self, measure: Curves, settings: Settings, about: Span) -> list[Explanation]:
        threshold, peak_level = _levels(measure, settings)
        return [
            *measure.rms.explain("RMS", "µV", threshold, about),
            *measure.rectified.explain("Rectified signal", "µV", peak_level, about),
        ]


def _levels(measure: Curves, settings: Settings) -> tuple[float, float]:
    # The peaks follow a low threshold down, or a sweep could not reach the sensitive end of the ROC.
    peak_sd = min(settings["peak_sd"], settings["threshold_sd"])
    return measure.rms.sds_over_mean(settings["threshold_sd"]), measure.rectified.sds_over_mean(peak_sd)
