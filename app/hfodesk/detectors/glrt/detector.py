"""The two-stage likelihood ratio detector of Tamayo (2018), with its count of cycles."""

from __future__ import annotations

import math
from typing import ClassVar, NamedTuple

import numpy as np

from hfodesk.detectors.base import Detector, Model
from hfodesk.detectors.engine.epochs import Epoch
from hfodesk.detectors.findings import CONFIDENCE, Events, Explanation, Findings
from hfodesk.detectors.glrt.anomalies import Anomalies
from hfodesk.detectors.glrt.stages import Sinusoids, Stages, simulated_thresholds
from hfodesk.detectors.parameters import Parameter, Settings, band_parameters
from hfodesk.detectors.source import Source
from hfodesk.dsp.autoregression import Floats
from hfodesk.dsp.fir import Band
from hfodesk.errors import HfoDeskError
from hfodesk.marks import SECOND, Span

_HIGHEST_SHARE_OF_RATE = 0.49
_NARROWEST_HZ = 10.0
_SHORTEST_HALF = 8
# In a half-window of fewer samples, any order over 1 predicts a burst so well that nothing seems to change.
_HALF_FOR_FULL_ORDER = 100
# No threshold depends on the epoch, so its length only bounds memory.
_EPOCH_S = 120.0

_THRESHOLD_HELP = (
    "Multiplies both stages' simulated thresholds. Lower finds more events, and more false ones."
)
_SWEEP = (0.1, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1, 1.2, 1.5, 2, 2.5, 3, 4, 6, 10, 20, 50)
_PASS_HELP = "Share of simulated event-free seconds that each stage lets through at a threshold of 1."
_WINDOW_HELP = "The window whose halves are compared. The longest HFO is half of it."
_ORDER_HELP = "Order of the background's AR model; 1 is used where the window holds under 200 samples."
_CYCLES_HELP = "An oscillation with fewer cycles is taken for a filtered spike."
SHARED_DEPARTURES = (
    "The high-pass is a Hann-windowed sinc two cycles long, run both ways.",
    "Error variances average the forward and backward prediction errors, not the forward ones alone.",
    "Thresholds are simulated on HFO Desk's own background, and a sinusoid under the band scores 0.",
    "Where the window holds under 200 samples, the autoregressive order is 1.",
    "Of two overlapping marks, the better fit stays.",
)
SHARED_PARAMETERS = (
    Parameter("threshold", "Threshold", "×", _THRESHOLD_HELP, float, 1.0, 0.01, 1000, _SWEEP),
    Parameter("false_alarm_percent", "False alarms", "%", _PASS_HELP, float, 5.0, 1, 50),
    *band_parameters(80.0, 500.0),
    Parameter("window_ms", "Window", "ms", _WINDOW_HELP, float, 250.0, 100, 330),
    Parameter("order", "Model order", "", _ORDER_HELP, int, 4, 1, 10),
)


class Plan(NamedTuple):
    stages: Stages
    anomaly_threshold: float
    sinusoid_threshold: float


class Measure(NamedTuple):
    plan: Plan
    pieces: list[Anomalies]


class SpikeTest(NamedTuple):
    """A number for each sinusoid, and the least that an HFO may have."""

    label: str
    unit: str
    values: Floats
    least: float


class GlrtDetector(Detector[Plan, Measure]):
    name = "glrt"
    title = "GLRT (Tamayo 2018)"
    source = Source(
        "Tamayo (2018)",
        ("threshold", "false_alarm_percent", "low_hz", "window_ms", "order", "min_cycles"),
        (
            *SHARED_DEPARTURES,
            "The frequency comes from spectrograms of the window, not from one spectrum.",
            "Cycles are rounded to the nearest whole number.",
        ),
    )
    summary = "Choose for scalp or tripolar EEG, low sampling rates, or a background that drifts."
    cost = 2.0
    parameters: ClassVar[tuple[Parameter, ...]] = (
        *SHARED_PARAMETERS,
        Parameter("min_cycles", "Fewest cycles", "", _CYCLES_HELP, int, 4, 0, 20),
    )
    stages_type: ClassVar[type[Stages]] = Stages

    def band_at(self, settings: Settings, rate: float) -> Band:
        """Only a high-pass is applied, so the band can reach almost half the rate."""
        band, top = self.band(settings), math.floor(_HIGHEST_SHARE_OF_RATE * rate)
        needed = max(
            (math.ceil(band.low) + _NARROWEST_HZ) / _HIGHEST_SHARE_OF_RATE,
            2000 * _SHORTEST_HALF / settings["window_ms"],
        )
        if rate < needed:
            raise HfoDeskError(
                f"A sampling rate of {rate:g} Hz is too low for the band {band} with this window. "
                f"Use a recording sampled at {math.ceil(needed)} Hz or more, a lower band or a longer window."
            )
        return Band(band.low, min(band.high, top))

    def epoch_seconds(self, settings: Settings) -> float:
        return _EPOCH_S

    def prepare(self, settings: Settings, rate: float, model: Model | None) -> Plan:
        half = round(settings["window_ms"] * rate / 2000)
        order = int(settings["order"]) if half >= _HALF_FOR_FULL_ORDER else 1
        stages = self.stages_type(rate, self.band_at(settings, rate), order, half)
        return Plan(stages, *simulated_thresholds(stages, settings["false_alarm_percent"]))

    def measure(self, epoch: Epoch, settings: Settings, plan: Plan) -> Measure:
        return Measure(plan, [Anomalies(piece, plan.stages) for piece in epoch.pieces])

    def spike_test(self, found: Sinusoids, settings: Settings) -> SpikeTest:
        return SpikeTest("Cycles", "", np.rint(found.cycles), settings["min_cycles"])

    def decide(self, measure: Measure, settings: Settings) -> Findings:
        return Findings([self._events(each, measure.plan, settings) for each in measure.pieces])

    def _events(self, anomalies: Anomalies, plan: Plan, settings: Settings) -> Events:
        first, second = _thresholds(plan, settings)
        peaks, found = anomalies.over(first)
        test = self.spike_test(found, settings)
        passed = np.flatnonzero((found.ratios > second) & (test.values >= test.least))
        kept = _without_repeats(found, passed[np.argsort(found.starts[passed])].tolist())
        confidence = 1 - np.maximum(first / anomalies.curve[peaks[kept]], second / found.ratios[kept])
        extras = {CONFIDENCE: confidence, "frequency": found.hertz[kept], "cycles": found.cycles[kept]}
        times = anomalies.piece.times
        return Events(times(found.starts[kept]), times(found.stops[kept]), extras=extras)

    def explain(self, measure: Measure, settings: Settings, about: Span) -> list[Explanation]:
        first, second = _thresholds(measure.plan, settings)
        for anomalies in measure.pieces:
            piece = anomalies.piece
            if piece.span.start <= (about.start + about.stop) // 2 < piece.span.stop:
                at, (_, found) = np.arange(*piece.indices(about)), anomalies.over(first)
                test, times = self.spike_test(found, settings), piece.times(at) / SECOND
                ratios, values = np.zeros((2, len(at)), np.float32)
                for index in np.argsort(found.ratios):
                    inside = slice(*np.searchsorted(at, [found.starts[index], found.stops[index]]))
                    ratios[inside], values[inside] = found.ratios[index], test.values[index]
                return [
                    Explanation("Change of background", "", times, anomalies.curve[at], first),
                    Explanation("Fit of a sinusoid", "", times, ratios, second),
                    Explanation(test.label, test.unit, times, values, test.least),
                ]
        return []


def _thresholds(plan: Plan, settings: Settings) -> tuple[float, float]:
    return settings["threshold"] * plan.anomaly_threshold, settings["threshold"] * plan.sinusoid_threshold


def _without_repeats(found: Sinusoids, by_start: list[int]) -> list[int]:
    """An HFO can make one peak as it enters the window and another as it leaves: keep the better fit."""
    kept: list[int] = []
    for index in by_start:
        if not kept or found.starts[index] >= found.stops[kept[-1]]:
            kept.append(index)
        elif found.ratios[index] > found.ratios[kept[-1]]:
            kept[-1] = index
    return kept
