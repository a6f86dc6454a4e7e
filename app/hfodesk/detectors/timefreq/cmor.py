"""The complex Morlet detector, after Chaibi et al.: peaks of the map that last some cycles."""

from __future__ import annotations

import numpy as np

from hfodesk.detectors.engine.epochs import Epoch, Piece
from hfodesk.detectors.findings import Explanation, Findings
from hfodesk.detectors.parameters import Parameter, Settings, band_parameters
from hfodesk.detectors.source import after_chaibi
from hfodesk.detectors.timefreq.bursts import MIN_CYCLES, Bursts, Floats, holds_middle
from hfodesk.detectors.timefreq.first_pass import BandDetector
from hfodesk.detectors.timefreq.morlet_map import MAP_EPOCH, MorletMap, even_rows
from hfodesk.dsp.fir import Band
from hfodesk.dsp.series import Indices, Samples
from hfodesk.marks import SECOND, Span

_UNIT = "× background"
_HELP = "How far the wavelet power must stay above its background. Lower finds more, and more false events."
_SWEEP = (1.5, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 10, 12, 15, 20, 30, 50, 100, 300)


class CmorDetector(BandDetector[MorletMap]):
    name = "cmor"
    title = "Complex Morlet (after Chaibi)"
    source = after_chaibi()
    summary = "Choose it for a plain wavelet method that judges each frequency against its own background."
    cost = 3.0
    parameters = (
        Parameter("threshold", "Threshold", _UNIT, _HELP, float, 8.0, 1, 10_000, _SWEEP),
        *band_parameters(80.0, 450.0),
        MIN_CYCLES,
        MAP_EPOCH,
    )

    def measure(self, epoch: Epoch, settings: Settings, plan: Band) -> MorletMap:
        # A row beyond each edge tells a peak on the edge from a slope that runs through it.
        return MorletMap(epoch, even_rows(plan, beyond=1))

    def decide(self, measure: MorletMap, settings: Settings) -> Findings:
        threshold = settings["threshold"]
        found = [_peaks(measure, piece, power, threshold) for piece, power in measure.maps]
        return Findings([bursts.lasting(settings).events(threshold) for bursts in found])

    def explain(self, measure: MorletMap, settings: Settings, about: Span) -> list[Explanation]:
        for piece, power in measure.maps:
            if holds_middle(piece, about):
                first, last = (index // measure.step for index in piece.indices(about))
                times = piece.times(np.arange(first, last) * measure.step) / SECOND
                values = power[1:-1, first:last].max(axis=0)
                return [Explanation("Greatest wavelet power", _UNIT, times, values, settings["threshold"])]
        return []


def _peaks(morlet: MorletMap, piece: Piece, power: Samples, threshold: float) -> Bursts:
    """Each local maximum of the power, with the time for which its row stays over the threshold."""
    found = [np.empty((4, 0))]
    for row in range(1, len(power) - 1):
        piece.checkpoint()
        line = power[row]
        over = np.flatnonzero(line > threshold)
        if not len(over):
            continue
        inner = over[(over > 0) & (over < len(line) - 1)]
        tops = inner[(line[inner] >= line[inner - 1]) & (line[inner] > line[inner + 1])]
        # Across frequency in plain power: that of a spike falls steadily, and so has no maximum.
        near = power[row - 1 : row + 2, tops[:, None] + (-1, 0, 1)].max(axis=2)
        near *= morlet.background[row - 1 : row + 2, None]
        tops = tops[near.argmax(axis=0) == 1]
        if not len(tops):
            continue
        firsts, lasts = over[np.diff(over, prepend=-2) > 1], over[np.diff(over, append=len(line) + 1) > 1]
        run = np.searchsorted(lasts, tops)
        starts, stops = _crossing(line, firsts[run], -1, threshold), _crossing(line, lasts[run], 1, threshold)
        hertz = np.full(len(tops), morlet.frequencies[row])
        found.append(np.array([starts * morlet.step, stops * morlet.step, hertz, line[tops]]))
    return Bursts(piece, *np.concatenate(found, axis=1))


def _crossing(line: Samples, inside: Indices, way: int, threshold: float) -> Floats:
    """Where the amplitude crosses the threshold's, between these columns and their neighbours."""
    outside = np.clip(inside + way, 0, len(line) - 1)
    high, low = np.sqrt(line[inside]), np.sqrt(line[outside])
    share = np.clip((high - threshold**0.5) / np.maximum(high - low, 1e-9), 0, 1)
    return np.asarray(inside + (outside - inside) * share, np.float64)
