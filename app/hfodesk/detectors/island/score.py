"""The last step of `island`: weigh each oscillation against all that could pass for one."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors.island.power_map import Grid, Whitened
from hfodesk.detectors.island.shapes import Dictionary
from hfodesk.dsp.series import Indices

Floats = NDArray[np.floating]
Oscillations = NDArray[np.void]
# `start` and `stop` count the piece's samples.
_OSCILLATION = np.dtype([(name, float) for name in ("start", "stop", "frequency", "score")])

# A peak of the map with this power, and the greatest within this time, gets a closer look.
_CANDIDATE_POWER, _CANDIDATE_APART_S = 8.0, 0.028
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


def oscillations(whitened: Whitened, dictionary: Dictionary) -> Oscillations:
    grid = dictionary.shapes.grid
    columns = whitened.peaks(_CANDIDATE_POWER, round(_CANDIDATE_APART_S * grid.column_rate))
    found = [np.empty(0, _OSCILLATION)]
    for first in range(0, len(columns), _WINDOWS_AT_ONCE):
        whitened.piece.checkpoint()
        found.append(_scored(whitened, dictionary, columns[first : first + _WINDOWS_AT_ONCE] * grid.stride))
    return np.concatenate(found)


def joined(found: Oscillations) -> Oscillations:
    """Oscillations that overlap as one event, with the best of their scores."""
    if not len(found):
        return found
    found = found[np.argsort(found["start"])]
    reach = np.maximum.accumulate(found["stop"])
    opens = np.append(True, found["start"][1:] > reach[:-1])
    firsts = np.flatnonzero(opens)
    events = found[firsts]
    events["score"] = np.maximum.reduceat(found["score"], firsts)
    major = found["score"] >= _MAJOR_SHARE * events["score"][np.cumsum(opens) - 1]
    events["start"] = np.minimum.reduceat(np.where(major, found["start"], np.inf), firsts)
    events["stop"] = np.maximum.reduceat(np.where(major, found["stop"], 0), firsts)
    return events


def _scored(whitened: Whitened, dictionary: Dictionary, centres: Indices) -> Oscillations:
    shapes, grid = dictionary.shapes, dictionary.shapes.grid
    parts = dictionary.pursue(whitened.spectra(grid, centres))
    chosen = shapes.is_hfo[parts.shape] & (parts.energy > 0)
    window, shape = np.nonzero(chosen)[0], parts.shape[chosen]
    middle = centres[window] + shapes.time[shape] * grid.rate
    half = _EDGE_WIDTHS * shapes.width[shape] * grid.rate
    found = np.empty(len(shape), _OSCILLATION)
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
    return np.asarray(found[(middle >= 0) & (middle < whitened.piece.length)])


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
