"""The detector of Birot et al. (2013) as Tamayo (2018) adapted it: local energy, then a ratio of powers."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hfodesk.detectors.base import Detector, Model
from hfodesk.detectors.energy.curve import (
    Energy,
    duration_parameters,
    events_over,
    window_parameter,
    window_width,
)
from hfodesk.detectors.energy.second_stage import passing, sample_ranges
from hfodesk.detectors.engine.epochs import Epoch, Piece
from hfodesk.detectors.findings import Explanation, Findings
from hfodesk.detectors.parameters import Parameter, Settings, band_parameters, epoch_parameter
from hfodesk.detectors.source import Source
from hfodesk.dsp.fir import Band, ZeroPhaseFilter, band_pass
from hfodesk.dsp.series import Indices, Samples
from hfodesk.dsp.timefreq import quick_size
from hfodesk.marks import Span

PERIODOGRAM_S = 0.128
# Periodograms, spread evenly over an epoch, whose median ratio is the background's.
_BACKGROUND_WINDOWS = 256
_TINY = 1e-12
# Beyond this the scatter is a change of state, such as a seizure, and not chance.
_MOST_WIDENING = 2.0


class PowerRatio:
    """The power within a band over the power below it, from a periodogram of the unfiltered signal."""

    def __init__(self, band: Band, rate: float) -> None:
        self._window = hann(round(PERIODOGRAM_S * rate))
        self._size = quick_size(len(self._window))
        hz = np.fft.rfftfreq(self._size, 1 / rate)
        self._split, self._top = (
            int(np.searchsorted(hz, band.low)),
            int(np.searchsorted(hz, band.high, "right")),
        )

    def at(self, piece: Piece, centres: Indices) -> Samples:
        """The ratio about each of some sorted samples."""
        width, ratios = len(self._window), np.empty(len(centres), np.float32)
        for first, last in piece.chunks(0, piece.length):
            chosen = slice(*np.searchsorted(centres, [first, last]).tolist())
            signal = piece.read(first - width // 2, last + (width - 1) // 2)
            rows = sliding_window_view(signal, width)[centres[chosen] - first]
            # An amplifier's offset is no power of the brain's.
            rows -= np.einsum("ij,j->i", rows, self._window)[:, None]
            power = np.square(np.abs(np.fft.rfft(rows * self._window, self._size, norm="ortho")))
            below = power[:, : self._split].sum(axis=1)
            ratios[chosen] = power[:, self._split : self._top].sum(axis=1) / np.maximum(below, _TINY)
        return ratios

    def background(self, epoch: Epoch) -> float:
        samples = sum(piece.own.stop - piece.own.start for piece in epoch.pieces)
        step = max(samples // _BACKGROUND_WINDOWS, len(self._window) // 2)
        ratios = [self.at(piece, np.arange(piece.own.start, piece.own.stop, step)) for piece in epoch.pieces]
        return max(float(np.median(np.concatenate(ratios))), _TINY)


class Plan(NamedTuple):
    band: ZeroPhaseFilter
    ratio: PowerRatio


@dataclass(frozen=True, eq=False)
class Measure:
    energy: Energy
    usual_energy: float
    ratio: PowerRatio
    usual_ratio: float
    # How many times wider than usual the background's energy scatters, on a log scale; at least 1.
    widening: float

    def level(self, settings: Settings) -> float:
        return float(self.usual_energy * settings["threshold"] ** self.widening)

    def relative_ratio(self, piece: Piece, centres: Indices) -> Samples:
        return self.ratio.at(piece, centres) / np.float32(self.usual_ratio)


class BirotDetector(Detector[Plan, Measure]):
    name = "birot"
    title = "Energy and power ratio (Birot 2013)"
    source = Source(
        "Birot et al. (2013), as adapted by Tamayo (2018)",
        ("low_hz",),
        (
            "Both thresholds are relative to the channel's background.",
            "The energy threshold rises where the background's energy scatters more than usual_spread.",
            "The first stage uses a band-pass filter in place of a high-pass.",
            "The window, least duration and joining are HFO Desk's own.",
            "The power ratio comes from a periodogram of 128 ms about the event's middle.",
        ),
    )
    summary = (
        "To repeat the method of Birot et al. (2013). It loses HFOs on spikes, and takes many sharp spikes."
    )
    version = 2
    cost = 0.15
    parameters = (
        Parameter(
            "threshold",
            "Threshold",
            "× median",
            "How many times its median the energy must exceed. Lower finds more events, and more false ones.",
            float,
            6.0,
            0.1,
            10_000,
            (0.75, 1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 5, 6, 8, 11, 15, 25, 50, 100, 300),
        ),
        Parameter(
            "min_ratio",
            "Power ratio",
            "× median",
            "The least ratio of power in the band to power below it. Higher rejects more spikes.",
            float,
            1.0,
            0,
            1000,
        ),
        Parameter(
            "usual_spread",
            "Usual spread",
            "× median",
            "Where the energy's upper quartile exceeds this, the threshold rises with it. 1 turns that off.",
            float,
            1.5,
            1,
            10,
        ),
        *band_parameters(80.0, 500.0),
        window_parameter("Hann window", 20.0),
        *duration_parameters(6.0, 10.0),
        epoch_parameter(600.0),
    )

    def as_made(self, parameters: Settings, version: int) -> Settings:
        return parameters if version > 1 else {**parameters, "usual_spread": 1}

    def prepare(self, settings: Settings, rate: float, model: Model | None) -> Plan:
        band = self.band_at(settings, rate)
        return Plan(band_pass(band, rate), PowerRatio(band, rate))

    def measure(self, epoch: Epoch, settings: Settings, plan: Plan) -> Measure:
        energy = Energy(epoch, partial(local_energy, plan.band, hann(window_width(settings, epoch.rate))))
        median = max(energy.percentile(50), _TINY)
        widening = _widening(energy.percentile(75) / median, settings["usual_spread"])
        return Measure(energy, median, plan.ratio, plan.ratio.background(epoch), widening)

    def decide(self, measure: Measure, settings: Settings) -> Findings:
        batches = []
        for piece, curve in measure.energy.curves:
            events = events_over(piece, curve, measure.level(settings), settings)
            starts, stops = sample_ranges(piece, events)
            ratios = measure.relative_ratio(piece, (starts + stops) // 2)
            batches.append(passing(events, ratios >= settings["min_ratio"]))
        return Findings(batches)

    def explain(self, measure: Measure, settings: Settings, about: Span) -> list[Explanation]:
        curves = measure.energy.explain("Energy", "µV²", measure.level(settings), about)
        for piece, _ in measure.energy.curves:
            if piece.span.start <= (about.start + about.stop) // 2 < piece.span.stop:
                step = max(round(piece.rate / 500), 1)
                ratios = measure.relative_ratio(piece, np.arange(*piece.indices(about), step))
                times = curves[0].times[::step]
                curves.append(Explanation("Power ratio", "× median", times, ratios, settings["min_ratio"]))
        return curves


def _widening(spread: float, usual: float) -> float:
    """A steep spectrum leaves a window few independent values, so its energy strays further by chance."""
    return min(math.log(spread, usual), _MOST_WIDENING) if spread > usual > 1 else 1.0


def hann(width: int) -> Samples:
    """A Hann window without its two zeros, which sums to 1."""
    window = np.hanning(width + 2)[1:-1]
    return np.asarray(window / window.sum(), np.float32)


def local_energy(band: ZeroPhaseFilter, window: Samples, piece: Piece, first: int, last: int) -> Samples:
    """The filtered signal's mean square under the window about each sample."""
    filtered = band.read(piece.read, first - len(window) // 2, last + (len(window) - 1) // 2)
    rows = sliding_window_view(np.square(filtered, out=filtered), last - first)
    return np.asarray(np.einsum("ji,j->i", rows, window), np.float32)
