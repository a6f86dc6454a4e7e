"""The third step of `island`: weigh each oscillation against all that could pass for one."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors.island.evidence import FAST_RIPPLE_HZ, own_cycles, power_below, traces_about
from hfodesk.detectors.island.power_map import Grid, Whitened
from hfodesk.detectors.island.shapes import Dictionary
from hfodesk.dsp.series import Indices

Floats = NDArray[np.floating]
Oscillations = NDArray[np.void]
# Places count the piece's samples. `window` is the middle of the window in which it was found.
_MEASURED = ("crest", "cycles", "own_cycles", "below", "hum_free", "counted_start", "counted_stop")
_OSCILLATION = np.dtype(
    [(name, float) for name in ("start", "stop", "frequency", "score", "window", *_MEASURED)]
)
# Pursuit ends at a part that noise alone would often give: without the criteria, and with them.
LEAST_ENERGY = {False: 8.5, True: 10.5}
# A ripple, or a fast ripple, with a lower score than this is not worth holding against the criteria.
_LEAST_SCORE, _LEAST_FAST_SCORE = 6.0, 10.0

# A peak of the map with this power gets a closer look, again without the criteria and with them.
_CANDIDATE_POWER = {False: 8.0, True: 8.6}
# It must be the greatest within this time.
_CANDIDATE_APART_S = 0.028
_WINDOWS_AT_ONCE = 256
# An event's edges, in standard deviations of its envelope.
_EDGE_WIDTHS = 2.0
# A part with less than this share of an event's score does not move its edges.
_MAJOR_SHARE = 0.2
# How far to either side of an oscillation each power is measured.
_NARROWBAND_S, _BROADBAND_S, _MUSCLE_S = 0.25, 0.12, (0.02, 0.08)
# Noise seldom has more power than this, and a neighbouring event should not count for more.
_BROADBAND_CAP = 6.0
# Each measure of the surroundings counts as gain * (measure - allowance), which chance keeps under 1.
# They were set on the varied simulation.
_NARROWBAND_GAIN = 0.55
_MUSCLE_GAIN, _MUSCLE_ALLOWANCE = 4.0, 2.2
_RESIDUAL_GAIN, _RESIDUAL_ALLOWANCE = 7.0, 1.35
# The share of a transient's energy that counts as background, since no shape fits one exactly.
_OVERLAP_SHARE = 0.008


def oscillations(whitened: Whitened, dictionary: Dictionary, criteria: bool) -> Oscillations:
    """With `criteria`, also what those ask about each."""
    grid = dictionary.shapes.grid
    columns = whitened.peaks(_CANDIDATE_POWER[criteria], round(_CANDIDATE_APART_S * grid.column_rate))
    found = [np.empty(0, _OSCILLATION)]
    for first in range(0, len(columns), _WINDOWS_AT_ONCE):
        whitened.piece.checkpoint()
        centres = columns[first : first + _WINDOWS_AT_ONCE] * grid.stride
        found.append(_scored(whitened, dictionary, centres, criteria))
    return np.concatenate(found)


def joined(found: Oscillations, merit: Floats) -> tuple[Oscillations, Indices]:
    """Oscillations that overlap as one event, and the row in `found` of each event's part of most merit."""
    order = np.argsort(found["start"])
    if not len(found := found[order]):
        return found, order
    reach = np.maximum.accumulate(found["stop"])
    opens = np.append(True, found["start"][1:] > reach[:-1])
    firsts, event = np.flatnonzero(opens), np.cumsum(opens) - 1
    best = np.lexsort((-merit[order], event))[firsts]
    events = found[best]
    major = found["score"] >= _MAJOR_SHARE * np.maximum.reduceat(found["score"], firsts)[event]
    events["start"] = np.minimum.reduceat(np.where(major, found["start"], np.inf), firsts)
    events["stop"] = np.maximum.reduceat(np.where(major, found["stop"], 0), firsts)
    return events, order[best]


def _scored(whitened: Whitened, dictionary: Dictionary, centres: Indices, criteria: bool) -> Oscillations:
    shapes, grid = dictionary.shapes, dictionary.shapes.grid
    windows = whitened.spectra(grid, centres)
    parts = dictionary.pursue(windows, LEAST_ENERGY[criteria])
    chosen = shapes.is_hfo[parts.shape] & (parts.energy > 0)
    window, shape = np.nonzero(chosen)[0], parts.shape[chosen]
    middle = centres[window] + shapes.time[shape] * grid.rate
    half = _EDGE_WIDTHS * shapes.width[shape] * grid.rate
    found = np.zeros(len(shape), _OSCILLATION)
    found["start"], found["stop"] = np.clip([middle - half, middle + half], 0, whitened.piece.length)
    found["frequency"] = frequency = shapes.frequency[shape]

    column = np.rint(middle / grid.stride).astype(np.intp)
    # Below its own frequency a real spike leaves much unexplained, so residual power is judged higher up.
    above = np.sqrt(frequency * grid.rows[-1])
    residual_power = dictionary.residual_power(parts.residue[window], shapes.time[shape], above)
    residual_power = residual_power / whitened.background_rise_at(grid.row_at(above), column)
    muscle_power = _muscle_power(whitened, grid, column) / whitened.background_rise_at(-1, column)
    artefact_factor = np.maximum(
        _RESIDUAL_GAIN * (residual_power - _RESIDUAL_ALLOWANCE),
        _MUSCLE_GAIN * (muscle_power - _MUSCLE_ALLOWANCE),
    )
    level = whitened.background_rise_at(grid.row_at(frequency), column) * np.maximum(artefact_factor, 1)
    narrowband = _NARROWBAND_GAIN * _narrowband_power(whitened, grid, found)
    level = np.max([level, narrowband, _broadband_power(whitened, grid, found)], axis=0)
    overlap = _OVERLAP_SHARE * dictionary.overlapping_energy(parts)[chosen]
    found["score"] = parts.energy[chosen] / (level + overlap)
    found["window"] = centres[window]
    least = np.where(frequency < FAST_RIPPLE_HZ, _LEAST_SCORE, _LEAST_FAST_SCORE) if criteria else 0
    kept = (middle >= 0) & (middle < whitened.piece.length) & (found["score"] > least)
    found, window, time = found[kept], window[kept], shapes.time[shape[kept]]
    if criteria and len(found):
        oscillating = windows - dictionary.transients(parts)
        found["own_cycles"] = own_cycles(oscillating[window], grid, found, time, level[kept])
        found["below"] = power_below(windows[window], grid, found, time) / parts.energy[chosen][kept]
        _look_at_traces(whitened, grid, found)
    return np.asarray(found)


def _look_at_traces(whitened: Whitened, grid: Grid, found: Oscillations) -> None:
    for fast in (False, True):
        if len(rows := np.flatnonzero((found["frequency"] >= FAST_RIPPLE_HZ) == fast)):
            traces = traces_about(whitened, grid, found["start"][rows], found["stop"][rows], fast)
            counted = traces.counted
            found["crest"][rows], found["cycles"][rows] = counted.crest, counted.cycles
            hum = whitened.hum_at(grid, found["start"][rows], fast)
            found["hum_free"][rows] = traces.background / np.sqrt(traces.background**2 + hum)
            found["counted_start"][rows] = traces.firsts + counted.first * traces.stride
            found["counted_stop"][rows] = traces.firsts + counted.last * traces.stride


def _narrowband_power(whitened: Whitened, grid: Grid, found: Oscillations) -> Floats:
    """The power at each oscillation's own frequency on either side: high for hum and lasting rhythms."""
    columns = _beside(whitened, grid, found, np.linspace(0, _NARROWBAND_S * grid.column_rate, 33))
    return _stronger_side(whitened.power[grid.row_at(found["frequency"])[:, None], columns])


def _broadband_power(whitened: Whitened, grid: Grid, found: Oscillations) -> Floats:
    """The power over the whole band on both sides: it follows changes too quick for `background_rise`."""
    columns = _beside(whitened, grid, found, np.arange(1.0, _BROADBAND_S * grid.column_rate))
    by_row = np.minimum(whitened.power[:, columns], _BROADBAND_CAP).mean(axis=(1, 3))
    return np.asarray(np.average(by_row, axis=0, weights=grid.rows))


def _muscle_power(whitened: Whitened, grid: Grid, column: Indices) -> Floats:
    """The power of all the upper rows close by: high for muscle, which outlasts a spike."""
    away = np.arange(*(round(time * grid.column_rate) for time in _MUSCLE_S))
    columns = _mirrored(np.array([column[:, None] - away, column[:, None] + away]), whitened)
    return _stronger_side(np.concatenate(whitened.power[len(grid.rows) // 2 :, columns], axis=-1))


def _beside(whitened: Whitened, grid: Grid, found: Oscillations, away: Floats) -> Indices:
    """The columns these many before each start, and after each stop."""
    starts, stops = (found[edge][:, None] / grid.stride for edge in ("start", "stop"))
    return _mirrored(np.array([starts - away, stops + away]).astype(np.intp), whitened)


def _mirrored(columns: Indices, whitened: Whitened) -> Indices:
    last = whitened.power.shape[1] - 1
    return np.asarray(np.maximum(last - np.abs(last - np.abs(columns)), 0))


def _stronger_side(power: Floats) -> Floats:
    """From powers by side, oscillation and place. Noise's median power is ln 2 of its mean."""
    return np.asarray(np.sort(power)[..., power.shape[-1] // 2].max(axis=0) / np.log(2))
