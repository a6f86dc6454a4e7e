"""The MNI detector (Zelmann et al. 2012, 2.4): a threshold from the baseline, or by iteration without one."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np

from hfodesk.detectors.base import Detector, Model
from hfodesk.detectors.energy.curve import (
    Energy,
    duration_parameters,
    events_over,
    window_parameter,
    window_width,
)
from hfodesk.detectors.energy.mni_baseline import Entropies, MniPlan
from hfodesk.detectors.energy.mni_thresholds import BaselineBranch, ContinuousBranch
from hfodesk.detectors.energy.rms import band_rms
from hfodesk.detectors.engine.epochs import Epoch, Piece
from hfodesk.detectors.findings import Explanation, Findings
from hfodesk.detectors.parameters import COMMON_BAND, Parameter, Settings, band_parameters
from hfodesk.detectors.source import FILTER, Source
from hfodesk.dsp.entropy import WaveletEntropy
from hfodesk.dsp.fir import band_pass
from hfodesk.dsp.series import Samples, moving_sum, runs
from hfodesk.marks import Span, Spans

BASELINE_TRACK = "baseline"
_HIGHEST_PERCENTILE = 99.9999999999
# Of the RMS's moving average.
_DEEPEST_DIP = 0.75

Curve = Callable[[Piece, int, int], Samples]


class MniMeasure(NamedTuple):
    energy: Energy
    branch: BaselineBranch | ContinuousBranch
    tracks: Mapping[str, Spans]


class MniDetector(Detector[MniPlan, MniMeasure]):
    name = "mni"
    title = "MNI (Zelmann 2012)"
    source = Source(
        "Zelmann et al. (2012)",
        (
            "baseline_percentile",
            "continuous_percentile",
            "low_hz",
            "high_hz",
            "min_duration_ms",
            "join_ms",
            "segment_ms",
            "entropy_share",
            "min_baseline_s",
            "baseline_block_s",
        ),
        (
            "The RMS window and its moving average, which the paper leaves open, are HFO Desk's own.",
            "Without baseline, the RMS is not averaged, but kept over three quarters of its average.",
            "A channel's branch is chosen once for each stretch of branch_s; the paper had one minute.",
            "The wavelets and lags of the entropy, which the paper leaves open, are HFO Desk's own.",
            "Gamma distributions are fitted by maximum likelihood.",
            "The iterated fit stops before it would leave under 2% of a threshold epoch.",
            FILTER,
        ),
    )
    summary = "The most sensitive of the four classic ones, on busy channels too. It takes spikes as well."
    version = 2
    cost = 1.0
    parameters = (
        Parameter(
            "baseline_percentile", "Threshold with baseline", "%",
            "The percentile of the baseline's RMS that an event must exceed. Lower finds more events.",
            float, 99.9999, 1, _HIGHEST_PERCENTILE,
            sweep=(
                10, 30, 40, 50, 60, 70, 80, 85, 90, 92.5, 95, 97.5, 99, 99.5, 99.9, 99.99, 99.999, 99.9999,
                99.999999, _HIGHEST_PERCENTILE,
            ),
            track=BaselineBranch.track,
        ),
        Parameter(
            "continuous_percentile", "Threshold without baseline", "%",
            "The percentile of the background's RMS where activity is continuous. Lower finds more events.",
            float, 95.0, 1, _HIGHEST_PERCENTILE,
            sweep=(
                10, 30, 50, 60, 70, 75, 80, 85, 88, 90, 92.5, 95, 96.5, 98, 99, 99.5, 99.9, 99.99, 99.9999,
                _HIGHEST_PERCENTILE,
            ),
            track=ContinuousBranch.track,
        ),
        *band_parameters(COMMON_BAND["low_hz"], COMMON_BAND["high_hz"]),
        window_parameter("RMS window", 2.0),
        Parameter(
            "smoothing_ms", "Smoothing", "ms",
            "Length of the moving average of the RMS, which bridges its dips. 0 leaves it out.",
            float, 12.5, 0, 100,
        ),
        *duration_parameters(10.0, 10.0),
        Parameter(
            "segment_ms", "Baseline segment", "ms",
            "Length of the half-overlapping segments that are tested for oscillations.",
            float, 125.0, 50, 500,
        ),
        Parameter(
            "entropy_share", "Baseline entropy", "",
            "A segment is baseline if its wavelet entropy exceeds this share of the greatest possible.",
            float, 0.67, 0, 1,
        ),
        Parameter(
            "min_baseline_s", "Baseline needed", "s/min",
            "With less baseline than this, a channel counts as continuous activity.",
            float, 5.0, 1, 60,
        ),
        Parameter(
            "baseline_block_s", "Baseline per threshold", "s",
            "Length of baseline from which each threshold is worked out.",
            float, 10.0, 1, 3600,
        ),
        Parameter(
            "epoch_s", "Threshold epoch", "s",
            "Length of recording over which each threshold is worked out where activity is continuous.",
            float, 60.0, 5, 3600,
        ),
        Parameter(
            "branch_s", "One branch for", "s",
            "Length of recording for which a channel is judged once to have baseline or not.",
            float, 3600.0, 5, 3600,
        ),
    )  # fmt: skip
    # The common filter is this detector's own; the second name lets a comparison ask all four for it.
    preset_changes: ClassVar[Mapping[str, Settings]] = {"published": {}, "common": COMMON_BAND}

    def as_made(self, parameters: Settings, version: int) -> Settings:
        if version > 1:
            return parameters
        return {**parameters, "smoothing_ms": 0, "branch_s": self.configure(None, parameters)["epoch_s"]}

    def epoch_seconds(self, settings: Settings) -> float:
        return max(settings["branch_s"], settings["epoch_s"])

    def prepare(self, settings: Settings, rate: float, model: Model | None) -> MniPlan:
        band = self.band_at(settings, rate)
        length = max(round(settings["segment_ms"] * rate / 1000), 2)
        return MniPlan(band_pass(band, rate), WaveletEntropy(band, rate, length))

    def measure(self, epoch: Epoch, settings: Settings, plan: MniPlan) -> MniMeasure:
        masks = [Entropies(piece, plan).baseline(settings["entropy_share"]) for piece in epoch.pieces]
        edges = [piece.times(runs(mask)) for piece, mask in zip(epoch.pieces, masks, strict=True)]
        baseline = Spans(*np.concatenate(edges, axis=1))
        rms = partial(band_rms, plan.band, window_width(settings, epoch.rate))
        width = max(round(settings["smoothing_ms"] * epoch.rate / 1000), 1)
        branch: BaselineBranch | ContinuousBranch
        if 60 * baseline.total >= settings["min_baseline_s"] * epoch.spans.total:
            energy = Energy(epoch, partial(_smoothed, rms, width))
            branch = BaselineBranch(energy, masks, round(settings["baseline_block_s"] * epoch.rate))
        else:
            energy = Energy(epoch, partial(_dips_filled, rms, width))
            branch = ContinuousBranch(energy, round(settings["epoch_s"] * epoch.rate))
        untaken = dict.fromkeys((BaselineBranch.track, ContinuousBranch.track), Spans())
        return MniMeasure(energy, branch, {BASELINE_TRACK: baseline, **untaken, branch.track: epoch.spans})

    def decide(self, measure: MniMeasure, settings: Settings) -> Findings:
        pieces = zip(measure.energy.curves, measure.branch.thresholds(settings), strict=True)
        events = [
            events_over(piece, np.divide(curve, levels, out=levels), 1, settings)
            for (piece, curve), levels in pieces
        ]
        return Findings(events, measure.tracks)

    def explain(self, measure: MniMeasure, settings: Settings, about: Span) -> list[Explanation]:
        middle = (about.start + about.stop) // 2
        for (piece, _), levels in zip(
            measure.energy.curves, measure.branch.thresholds(settings), strict=True
        ):
            if piece.span.start <= middle < piece.span.stop:
                level = float(levels[min(piece.indices(Span(middle, middle))[0], piece.length - 1)])
                return measure.energy.explain(measure.branch.label, "µV", level, about)
        return []


def _smoothed(rms: Curve, width: int, piece: Piece, first: int, last: int) -> Samples:
    """A short RMS dips at each zero crossing of a ripple, and would never stay over a threshold."""
    total = moving_sum(rms(piece, first - width // 2, last + (width - 1) // 2), width)
    total /= width
    return total


def _dips_filled(rms: Curve, width: int, piece: Piece, first: int, last: int) -> Samples:
    """The continuous branch's threshold is so low that noise would stay over it if fully smoothed."""
    values = rms(piece, first - width // 2, last + (width - 1) // 2)
    floor = moving_sum(values, width)
    floor *= _DEEPEST_DIP / width
    return np.maximum(values[width // 2 :][: len(floor)], floor, out=floor)
