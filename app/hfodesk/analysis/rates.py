"""Events a minute over reviewed time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfodesk.analysis.rate_intervals import Interval, burst_interval, mean_interval, poisson_interval, widest
from hfodesk.analysis.scores.scoring import share
from hfodesk.marks import SECOND, Spans
from hfodesk.marks.spans import Times

_MINUTE = 60 * SECOND


class Sample(NamedTuple):
    """What an estimate rests on, in events; and the 95% range, a minute, of what judging all would give."""

    judged: int
    candidates: int
    low: float
    high: float


@dataclass(frozen=True)
class Rate:
    # Not a whole number where it is estimated.
    count: float = 0
    minutes: float = 0.0
    # The counted events' starts and the covered time, kept until the interval is asked for.
    timing: tuple[Times, Spans] | None = field(default=None, compare=False, repr=False)
    # For an estimate, whose `timing` is that of the candidates.
    sample: Sample | None = None

    @classmethod
    def of(cls, events: Spans, covered: Spans) -> "Rate":
        starts = events.starts[covered.overlaps(events.starts, events.stops)]
        return cls(len(starts), covered.total / _MINUTE, (starts, covered))

    @property
    def per_minute(self) -> float:
        return self.count / self.minutes

    @cached_property
    def interval(self) -> Interval:
        """The 95% interval a minute, which allows for bursts; Poisson's for a bare count."""
        if self.sample:
            return self._estimated_interval(self.sample)
        low, high = burst_interval(*self.timing) if self.timing else poisson_interval(round(self.count))
        return low / self.minutes, high / self.minutes

    def _estimated_interval(self, sample: Sample) -> Interval:
        """Chance in the events and chance in the sample are independent, so their squares add."""
        counts = poisson_interval(round(self.count))
        if self.timing:
            starts, covered = self.timing
            # As for a count, few events cannot show that there are no bursts.
            _, with_none = burst_interval(starts[:0], covered)
            counts = counts[0], max(counts[1], with_none)
            if candidates := len(starts):
                low, high = burst_interval(starts, covered)
                counts = widest(counts, (low * self.count / candidates, high * self.count / candidates))
        rate = self.per_minute
        below = math.hypot(rate - counts[0] / self.minutes, rate - sample.low)
        return max(rate - below, 0), rate + math.hypot(counts[1] / self.minutes - rate, sample.high - rate)


def mean_over_channels(rates: Sequence[Rate]) -> tuple[float, Interval | None]:
    """The mean of the channels' rates, and its 95% interval with channels as the units; None for one."""
    values = [rate.per_minute for rate in rates]
    mean = sum(values) / len(values)
    if len(rates) < 2:
        return mean, None
    pooled = Rate(sum(rate.count for rate in rates), sum(rate.minutes for rate in rates))
    # Estimates lean on each other, so their errors need not cancel.
    ranges = [rate.sample[2:] if rate.sample else (rate.per_minute,) * 2 for rate in rates]
    low, high = np.mean(ranges, axis=0).tolist()
    return mean, widest(widest(mean_interval(values), pooled.interval), (low, high))


def phi(rates: Sequence[float]) -> list[float | None]:
    """Tamayo's index (2018, eq. 63): each rate against the mean of the others."""
    if len(rates) < 2:
        return [None] * len(rates)
    others = (sum(rates) - np.array(rates)) / (len(rates) - 1)
    return [share(rate - mean, rate + mean) for rate, mean in zip(rates, others.tolist(), strict=True)]


def rates_over_time(events: Spans, covered: Spans, edges: Times) -> NDArray[np.float64]:
    """Events a minute between edges; NaN where under a tenth of the time was reviewed."""
    counted = events.starts[covered.overlaps(events.starts, events.stops)]
    seen = np.diff(covered.time_before(edges))
    enough = seen > np.diff(edges) / 10
    return np.where(enough, np.diff(np.searchsorted(counted, edges)) * _MINUTE / np.maximum(seen, 1), np.nan)


def rank_test(inside: Sequence[float], outside: Sequence[float]) -> float | None:
    """The two-sided Mann-Whitney p over channels; None without two channels on each side."""
    if min(len(inside), len(outside)) < 2 or not np.ptp([*inside, *outside]):
        return None
    from scipy.stats import mannwhitneyu

    return float(mannwhitneyu(inside, outside).pvalue)
