"""The Hilbert-Huang detector, after Chaibi et al.: the amplitude of the modes while they are in the band."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hfodesk.detectors.engine.epochs import Epoch
from hfodesk.detectors.findings import Explanation, Findings
from hfodesk.detectors.parameters import Parameter, Settings, band_parameters
from hfodesk.detectors.source import FIRST_PASS_ONLY, after_chaibi
from hfodesk.detectors.timefreq.bursts import MIN_CYCLES, Bursts, holds_middle
from hfodesk.detectors.timefreq.first_pass import FIRST_PASS, BandDetector, FirstPass, Tiles, tile_size
from hfodesk.detectors.timefreq.morlet_map import MAP_EPOCH
from hfodesk.dsp.emd import amplitude_and_frequency, modes
from hfodesk.dsp.fir import Band
from hfodesk.dsp.series import Samples
from hfodesk.marks import SECOND, Span, Spans

RMS_WINDOW_S = 0.04
_BACKGROUND_TILES = 40
_SD_PER_MAD = 1.4826
_HELP = "How far above its background the RMS must rise. Lower finds more events, and more false ones."
_SWEEP = (0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 10, 13, 17, 25, 50)


class Curves(NamedTuple):
    """A row for each tile's window, which lacks `lead` samples at either end: half the RMS window."""

    tiles: Tiles
    lead: int
    rms: Samples
    hertz: Samples


@dataclass(frozen=True, eq=False)
class Spectrum:
    curves: list[Curves]
    median: float
    sd: float
    tracks: dict[str, Spans]

    def threshold(self, settings: Settings) -> float:
        return self.median + settings["threshold_sd"] * self.sd


class HhtDetector(BandDetector[Spectrum]):
    name = "hht"
    title = "Hilbert-Huang (after Chaibi)"
    source = after_chaibi(FIRST_PASS_ONLY)
    summary = "Choose it for oscillations that change in frequency: it assumes no waveform."
    cost = 10.0
    parameters = (
        Parameter("threshold_sd", "Threshold", "SD", _HELP, float, 4.0, 0, 200, _SWEEP),
        *band_parameters(80.0, 500.0),
        MIN_CYCLES,
        FIRST_PASS,
        MAP_EPOCH,
    )

    def measure(self, epoch: Epoch, settings: Settings, plan: Band) -> Spectrum:
        first_pass = FirstPass(epoch, plan, settings["first_pass"])
        background = np.concatenate([_curves(tiles, plan).rms for tiles in _evenly_spread(epoch)])
        median = float(np.median(background))
        sd = _SD_PER_MAD * float(np.median(np.abs(background - median)))
        return Spectrum([_curves(tiles, plan) for tiles in first_pass.tiles], median, sd, first_pass.tracks)

    def decide(self, measure: Spectrum, settings: Settings) -> Findings:
        threshold = measure.threshold(settings)
        found = [_runs(curves, threshold).lasting(settings) for curves in measure.curves]
        return Findings([bursts.events(threshold) for bursts in found], measure.tracks)

    def explain(self, measure: Spectrum, settings: Settings, about: Span) -> list[Explanation]:
        for tiles, lead, rms, _ in measure.curves:
            if holds_middle(tiles.piece, about):
                first, last = tiles.piece.indices(about)
                samples = tiles.starts[:, None] - tiles.size // 2 + lead + np.arange(rms.shape[1])
                shown = (samples >= first) & (samples < last)
                values = np.zeros(last - first, np.float32)
                np.maximum.at(values, samples[shown] - first, rms[shown])
                times = tiles.piece.times(np.arange(first, last)) / SECOND
                return [Explanation("RMS of the modes", "µV", times, values, measure.threshold(settings))]
        return []


def _evenly_spread(epoch: Epoch) -> list[Tiles]:
    """Tiles chosen whatever they hold: those of the first pass would overstate the background."""
    own = sum(piece.own.stop - piece.own.start for piece in epoch.pieces)
    stride = max(own // _BACKGROUND_TILES, tile_size(epoch.rate))
    return [Tiles(piece, np.arange(piece.own.start, piece.own.stop, stride)) for piece in epoch.pieces]


def _curves(tiles: Tiles, band: Band) -> Curves:
    rate = tiles.piece.rate
    lead = round(RMS_WINDOW_S * rate / 2)
    parts = [np.empty((2, 0, 2 * (tiles.size - lead)), np.float32)]
    for _, windows in tiles.windows():
        amplitude, energy, turning = np.zeros((3, *windows.shape))
        # Each mode is about an octave slower than the last, so later ones lie under the band.
        for mode in modes(windows, math.ceil(math.log2(rate / band.low))):
            size, turns = amplitude_and_frequency(mode)
            size *= (turns >= band.low / rate) & (turns <= band.high / rate)
            amplitude += size
            energy += size**2
            turning += size**2 * turns
        totals = np.cumsum([amplitude**2, energy, turning], axis=2)
        power, energy, turning = (totals[..., 2 * lead :] - totals[..., : -2 * lead]) / (2 * lead)
        parts.append(np.array([np.sqrt(power), rate * turning / np.maximum(energy, 1e-30)], np.float32))
    return Curves(tiles, lead, *np.concatenate(parts, axis=1))


def _runs(curves: Curves, threshold: float) -> Bursts:
    """Each run over the threshold that reaches its tile, with the frequency at its peak."""
    tiles, lead, rms, hertz = curves
    rows, edges = np.nonzero(np.diff(rms > threshold, axis=1, prepend=False, append=False))
    rows, starts, stops = rows[::2], edges[::2], edges[1::2]
    peaks = np.array([a + rms[row, a:b].argmax() for row, a, b in zip(rows, starts, stops, strict=True)], int)
    firsts = (tiles.starts[rows] - tiles.size // 2 + lead).astype(np.float64)
    numbers = np.array([firsts + starts, firsts + stops, hertz[rows, peaks], rms[rows, peaks]])
    return Bursts(tiles.piece, *numbers).where(tiles.reached(starts + lead, stops + lead))
