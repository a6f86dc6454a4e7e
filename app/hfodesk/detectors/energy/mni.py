"""The MNI detector (Zelmann et al. 2012, 2.4): a threshold from the baseline, or by iteration without one."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hfodesk.detectors.base import Detector, Model
from hfodesk.detectors.energy.curve import (
    Energy,
    duration_parameters,
    events_over,
    window_parameter,
    window_width,
)
from hfodesk.detectors.energy.mni_thresholds import BaselineBranch, ContinuousBranch
from hfodesk.detectors.energy.rms import band_rms
from hfodesk.detectors.engine.epochs import Epoch, Piece
from hfodesk.detectors.findings import Explanation, Findings
from hfodesk.detectors.parameters import COMMON_BAND, Parameter, Settings, band_parameters, epoch_parameter
from hfodesk.detectors.source import FILTER, Source
from hfodesk.dsp.entropy import WaveletEntropy
from hfodesk.dsp.fir import ZeroPhaseFilter, band_pass
from hfodesk.dsp.series import runs
from hfodesk.marks import Span, Spans

BASELINE_TRACK = "baseline"
_HIGHEST_PERCENTILE = 99.9999999999


class MniPlan(NamedTuple):
    band: ZeroPhaseFilter
    entropy: WaveletEntropy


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
            "The RMS window, and choosing the branch epoch by epoch, are HFO Desk's own.",
            "The wavelets and lags of the entropy, which the paper leaves open, are HFO Desk's own.",
            "Gamma distributions are fitted by maximum likelihood.",
            "The iterated fit stops before it would leave under 2% of an epoch.",
            FILTER,
        ),
    )
    summary = "For channels that are seldom quiet, where a threshold from the mean fails. Calibrate it."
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
            "With less baseline than this, an epoch counts as continuous activity.",
            float, 5.0, 1, 60,
        ),
        Parameter(
            "baseline_block_s", "Baseline per threshold", "s",
            "Length of baseline from which each threshold is worked out.",
            float, 10.0, 1, 3600,
        ),
        epoch_parameter(60.0),
    )  # fmt: skip
    # The common filter is this detector's own; the second name lets a comparison ask all four for it.
    preset_changes: ClassVar[Mapping[str, Settings]] = {"published": {}, "common": COMMON_BAND}

    def prepare(self, settings: Settings, rate: float, model: Model | None) -> MniPlan:
        band = self.band_at(settings, rate)
        length = max(round(settings["segment_ms"] * rate / 1000), 2)
        return MniPlan(band_pass(band, rate), WaveletEntropy(band, rate, length))

    def measure(self, epoch: Epoch, settings: Settings, plan: MniPlan) -> MniMeasure:
        energy = Energy(epoch, partial(band_rms, plan.band, window_width(settings, epoch.rate)))
        masks = [_baseline(piece, plan, settings["entropy_share"]) for piece in epoch.pieces]
        edges = [piece.times(runs(mask)) for piece, mask in zip(epoch.pieces, masks, strict=True)]
        baseline = Spans(*np.concatenate(edges, axis=1))
        branch = (
            BaselineBranch(energy, masks, round(settings["baseline_block_s"] * epoch.rate))
            if 60 * baseline.total >= settings["min_baseline_s"] * epoch.spans.total
            else ContinuousBranch(energy)
        )
        untaken = dict.fromkeys((BaselineBranch.track, ContinuousBranch.track), Spans())
        return MniMeasure(energy, branch, {BASELINE_TRACK: baseline, **untaken, branch.track: epoch.spans})

    def decide(self, measure: MniMeasure, settings: Settings) -> Findings:
        pieces = zip(measure.energy.curves, measure.branch.thresholds(settings), strict=True)
        events = [events_over(piece, curve / levels, 1, settings) for (piece, curve), levels in pieces]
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


def _baseline(piece: Piece, plan: MniPlan, entropy_share: float) -> NDArray[np.bool_]:
    """Which samples of the epoch lie in a segment without oscillation."""
    length = plan.entropy.length
    # Segments count from the epoch's start, and those that straddle its ends draw on the context.
    starts = (
        piece.own.start
        + np.arange(-1, 2 * (piece.own.stop - piece.own.start) / length, dtype=int) * length // 2
    )
    starts = starts[(starts >= 0) & (starts + length <= piece.length)]
    mask = np.zeros(piece.length, np.bool_)
    for first, last in piece.chunks(0, piece.length):
        here = starts[(starts >= first) & (starts < last)]
        if len(here):
            filtered = plan.band.read(piece.read, int(here[0]), int(here[-1]) + length)
            entropy = plan.entropy.least(sliding_window_view(filtered, length)[here - here[0]])
            for begin, end in zip(*runs(entropy > entropy_share), strict=True):
                mask[here[begin] : here[end - 1] + length] = True
    mask[: piece.own.start] = mask[piece.own.stop :] = False
    return mask
