"""The oscillation in a mark, counted as a reviewer would count it."""

from dataclasses import dataclass
from statistics import median

import numpy as np

from hfodesk.analysis.excerpt import Batch, cut
from hfodesk.dsp.cycles import Analytic, Floats, background_rms, count_cycles
from hfodesk.dsp.series import Indices

LEAST_CYCLES = 4
LEAST_BACKGROUND_S = 0.1
# In microvolts: below this there is only rounding.
_SILENCE = 1e-6
# Nearly every run ends within this of its mark.
_NEAR_S = 0.06


@dataclass(frozen=True, eq=False)
class Oscillations:
    """One for each mark of a batch, with 0 cycles where nothing stands out, and NaN without a background."""

    traces: Analytic
    cycles: Floats
    # The first counted sample of the trace, and the one after the last.
    first: Indices
    last: Indices
    # In microvolts, and over the background's RMS.
    crest: Floats
    prominence: Floats

    def cycles_per_sample(self) -> Floats:
        """The median over the run, so that the swing of a spike beneath it counts for little."""
        runs, steps = cut(self.traces, self.first, self.last), self.last - self.first - 1
        turns = np.angle(runs[:, 1:] * runs[:, :-1].conj()) / (2 * np.pi)
        rows = zip(turns.tolist(), steps.tolist(), (self.cycles >= 1) & (steps > 0), strict=True)
        return np.array([median(row[:count]) if whole else np.nan for row, count, whole in rows])

    def crests(self, row: int) -> Floats:
        """The samples, with fractions, where the phase passes half a turn. As many as the cycles, rounded."""
        if not self.cycles[row] > 0.5:
            return np.empty(0)
        count, samples = round(self.cycles[row]), np.arange(self.first[row], self.last[row])
        turns = np.maximum.accumulate(np.unwrap(np.angle(self.traces[row, samples])) / (2 * np.pi))
        first = round((turns[0] + turns[-1] - count) / 2) + 0.5
        return np.asarray(np.interp(first + np.arange(count), turns, samples), np.float64)


def oscillations_in(batch: Batch, fast: bool) -> Oscillations:
    """The run about each mark's highest crest, whatever the mark's edges."""
    traces, beside = batch.analytic(fast), batch.real & ~batch.marked
    traces[~batch.real] = 0
    background = background_rms(np.abs(traces), beside)
    known = (beside.sum(axis=1) >= LEAST_BACKGROUND_S * batch.rate) & (background >= _SILENCE)
    background[~known] = np.nan
    for reach in (round(_NEAR_S * batch.rate), batch.size):
        near = slice(max(batch.first.min() - reach, 0), batch.last.max() + reach)
        counted = count_cycles(traces[:, near], batch.rate, fast, background, batch.marked[:, near])
        if not counted.cut_short[known].any():
            break
    first, last = near.start + counted.first, near.start + counted.last
    cycles = np.where(known, counted.cycles, np.nan)
    return Oscillations(traces, cycles, first, last, counted.crest * background, counted.crest)
