"""95% intervals for a count of events that come in bursts, and for a mean over channels.

docs/statistics.md gives the method. The constants are fitted by simulation, and
tests/benchmarks/rate_intervals.py measures the coverage that they give.
"""

from collections.abc import Sequence

import numpy as np

from hfodesk.marks import SECOND, Spans
from hfodesk.marks.spans import Times

Interval = tuple[float, float]

_TAIL = 0.025
_BINS = 128
_SHORT_BLOCK, _LONG_BLOCK = _BINS // 32, _BINS // 8
# Dispersion is most often underestimated when the count is low too. Scaling only its excess over 1
# does the work of a t quantile, at little cost to Poisson events.
_EXCESS_GAIN = 2.6
# Dispersion that still grows between the two block lengths goes on growing beyond them.
_GROWTH_GAIN = 2.0
# The size of the burst that the stretch may just have missed: so many events for each unit of excess
# dispersion, and a prior that fades slowly enough for each further event to raise the limit.
_BURST_GAIN = 1.25
_PRIOR_BURST, _PRIOR_EVENTS = 1.5, 8.0
# A stretch much shorter than this can lie whole in one lull or one run, and then looks like Poisson's.
_BRIEF = 75 * SECOND
_BRIEF_SPREAD = 0.03
# A few channels say little about their spread (variance over squared mean), so it starts from that of
# a skewed zone, which weighs as much as so many channels.
_PRIOR_SPREAD, _PRIOR_CHANNELS = 2.0, 4
# A sample that misses the busiest channels understates both the mean and the spread.
_UPPER_SPREAD_GAIN = 2.0


def poisson_interval(count: int) -> Interval:
    """Garwood's exact interval."""
    return _gamma_quantile(count, count, _TAIL), _gamma_quantile(count + 1, count + 1, 1 - _TAIL)


def burst_interval(starts: Times, covered: Spans) -> Interval:
    """For the expected count, from the sorted starts of the events that overlap the covered time.

    It has the form of Fay and Feuer's gamma interval, with a burst in the place of their largest weight.
    """
    count = len(starts)
    short, long = dispersions(starts, covered)
    excess = _EXCESS_GAIN * (max(short, long, 1) - 1) + _GROWTH_GAIN * max(long - max(short, 1), 0)
    brief = 1 / (1 + (covered.total / _BRIEF) ** 4)
    variance = (1 + excess) * count + brief * _BRIEF_SPREAD * count**2
    burst = (
        1 + _BURST_GAIN * excess + _PRIOR_BURST / (1 + count / _PRIOR_EVENTS) + brief * _BRIEF_SPREAD * count
    )
    low = _gamma_quantile(count, variance, _TAIL)
    high = _gamma_quantile(count + burst, variance + burst**2, 1 - _TAIL)
    return widest((low, high), poisson_interval(count))


def dispersions(starts: Times, covered: Spans) -> tuple[float, float]:
    """Variance over mean of the counts in short and in long sliding blocks; 1 for Poisson events."""
    count = len(starts)
    if count < 2:
        return 1.0, 1.0
    surplus = _counts_before_edges(starts, covered) - np.linspace(0, count, _BINS + 1)

    def dispersion(bins: int) -> float:
        # Given their number, Poisson events fall in a block binomially.
        part = bins / _BINS
        return float(np.mean((surplus[bins:] - surplus[:-bins]) ** 2)) / (count * part * (1 - part))

    return dispersion(_SHORT_BLOCK), dispersion(_LONG_BLOCK)


def mean_interval(values: Sequence[float]) -> Interval:
    """For the mean of two or more non-negative values, taken as gamma distributed."""
    size, mean = len(values), float(np.mean(values))
    if not mean:
        return 0.0, 0.0
    squares = float(np.sum((np.divide(values, mean) - 1) ** 2))

    def limit(gain: float, level: float) -> float:
        spread = (_PRIOR_CHANNELS * _PRIOR_SPREAD + gain * squares) / (_PRIOR_CHANNELS + size - 1)
        return mean / _gamma_quantile(1, spread / size, level)

    return limit(1, 1 - _TAIL), limit(_UPPER_SPREAD_GAIN, _TAIL)


def widest(one: Interval, other: Interval) -> Interval:
    return min(one[0], other[0]), max(one[1], other[1])


def _counts_before_edges(starts: Times, covered: Spans) -> Times:
    """At the edges of equal bins of the covered time, with the rest closed up."""
    # Moving the edges to the recording's clock is cheaper than moving every event off it.
    ends = np.cumsum(covered.stops - covered.starts)
    edges = np.arange(1, _BINS) * ends[-1] // _BINS
    piece = np.searchsorted(ends, edges)
    before = np.searchsorted(starts, covered.stops[piece] - (ends[piece] - edges))
    return np.concatenate([[0], before, [len(starts)]])


def _gamma_quantile(mean: float, variance: float, level: float) -> float:
    from scipy.special import gammaincinv

    return float(gammaincinv(mean**2 / variance, level)) * (variance / mean) if mean else 0.0
