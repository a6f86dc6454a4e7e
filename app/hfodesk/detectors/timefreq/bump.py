"""The bump detector, after Chaibi et al.: half-ellipsoids that hold much of the z-scored map, and last."""

from __future__ import annotations

import numpy as np

from hfodesk.detectors.engine.epochs import Epoch
from hfodesk.detectors.parameters import Parameter, Settings, band_parameters
from hfodesk.detectors.source import FIRST_PASS_ONLY, after_chaibi
from hfodesk.detectors.timefreq.bursts import MIN_CYCLES, Bursts
from hfodesk.detectors.timefreq.first_pass import FIRST_PASS, FirstPass, PartsDetector, Tiles
from hfodesk.detectors.timefreq.morlet_map import MAP_EPOCH, MorletMap, even_rows
from hfodesk.dsp.bumps import fit_bumps
from hfodesk.dsp.fir import Band
from hfodesk.dsp.series import Samples

_MOST_BUMPS = 4
# Noise has a peak of about this z-score in every window.
_LOWEST_PEAK = 4.0
_HELP = "The share of its window's energy that a bump must hold. Lower finds more, and more false events."
_SWEEP = (2, 5, 8, 11, 14, 17, 20, 23, 26, 30, 34, 38, 42, 48, 54, 60, 70, 85)


class BumpDetector(PartsDetector):
    name = "bump"
    title = "Bump modelling (after Chaibi)"
    source = after_chaibi(FIRST_PASS_ONLY)
    summary = "Choose it for HFOs that stand alone: each must dominate the time-frequency map about it."
    curve_label = "Bump's share of the energy"
    cost = 10.0
    parameters = (
        Parameter("threshold", "Threshold", "%", _HELP, float, 30.0, 0, 100, _SWEEP),
        *band_parameters(80.0, 450.0),
        MIN_CYCLES,
        FIRST_PASS,
        MAP_EPOCH,
    )

    def take_apart(self, epoch: Epoch, first_pass: FirstPass, settings: Settings, band: Band) -> list[Bursts]:
        morlet = MorletMap(epoch, even_rows(band))
        pieces = zip(first_pass.tiles, morlet.maps, strict=True)
        return [_bumps(tiles, morlet, power) for tiles, (_, power) in pieces]


def _bumps(tiles: Tiles, morlet: MorletMap, power: Samples) -> Bursts:
    step, size, found = morlet.step, tiles.size, []
    for start in (tiles.starts - size // 2).tolist():
        tiles.piece.checkpoint()
        first = max(start // step, 0)
        # The SD of noise's power equals its mean, which is 1 here, so these are z-scores.
        scores = np.maximum(power[:, first : (start + 2 * size) // step] - 1, 0)
        total = float(scores.sum())
        for bump in fit_bumps(scores, _MOST_BUMPS, _LOWEST_PEAK):
            centre, reach = (first + bump.column) * step, bump.column_radius * step
            found.append((start, centre - reach, centre + reach, bump.row, 100 * bump.volume / total))
    windows, starts, stops, rows, shares = np.array(found).reshape(-1, 5).T
    hertz = np.asarray(np.interp(rows, np.arange(len(power)), morlet.frequencies))
    bursts = Bursts(tiles.piece, starts, stops, hertz, shares)
    return bursts.where(tiles.reached(starts - windows, stops - windows))
