"""The oscillation in a mark, counted as a reviewer would count it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from hfodesk.analysis.excerpt import Excerpt, Floats
from hfodesk.dsp.cycles import Analytic, background_rms, count_cycles

LEAST_CYCLES = 4
LEAST_BACKGROUND_S = 0.1
# In microvolts: below this there is only rounding.
_SILENCE = 1e-6


@dataclass(frozen=True, eq=False)
class Oscillation:
    """With no cycles and no frequency where nothing stands out."""

    cycles: float
    hertz: float
    # In the excerpt's padded samples.
    samples: slice
    crests: Floats
    # In microvolts, and over the background's RMS.
    crest: float
    prominence: float


def oscillation_in(excerpt: Excerpt, fast: bool) -> Oscillation | None:
    """The run about the mark's highest crest, whatever the mark's edges. None without a background."""
    real = excerpt.real
    trace = excerpt.analytic(fast)[None, real]
    marked = np.zeros(trace.shape, bool)
    marked[0, excerpt.marked.start - real.start : excerpt.marked.stop - real.start] = True
    if np.sum(~marked) < LEAST_BACKGROUND_S * excerpt.rate:
        return None
    background = background_rms(np.abs(trace), ~marked)
    if background[0] < _SILENCE:
        return None
    counted = count_cycles(trace, excerpt.rate, fast, background, marked)
    first, last, cycles = int(counted.first[0]), int(counted.last[0]), float(counted.cycles[0])
    run = trace[0, first:last]
    # The median, so that the swing of a spike beneath it counts for little.
    turn = np.median(np.angle(run[1:] * run[:-1].conj())) if cycles >= 1 else math.nan
    return Oscillation(
        cycles,
        float(turn * excerpt.rate / (2 * np.pi)),
        slice(real.start + first, real.start + last),
        real.start + first + _crests(run, cycles),
        float(counted.crest[0] * background[0]),
        float(counted.crest[0]),
    )


def _crests(run: Analytic, cycles: float) -> Floats:
    """Where the phase passes half a turn, between samples. As many as the cycles, rounded."""
    if not (count := round(cycles)):
        return np.empty(0)
    turns = np.maximum.accumulate(np.unwrap(np.angle(run)) / (2 * np.pi))
    first = round((turns[0] + turns[-1] - count) / 2) + 0.5
    return np.asarray(np.interp(first + np.arange(count), turns, np.arange(len(run))), np.float64)
