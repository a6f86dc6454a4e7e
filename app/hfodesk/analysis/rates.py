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
from hfodesk.marks import SECOND, Span, Spans
from hfodesk.marks.spans import Times

FEWEST_FOR_INTERVAL = 10
_MINUTE = 60 * SECOND


class Sample(NamedTuple):
    """What an estimate rests on, and the 95% range, a minute, of what judging all would give."""

    judged: int
    candidates: int
    low: float
    high: float
    # How many of the verdicts were drawn at random. Only those tell about the candidates that are left.
    sampled: int


class Timing(NamedTuple):
    """When a rate's events began, and the time that it is over."""

    starts: Times
    covered: Spans
    # For an estimate, whose events are the candidates: the chance that each is accepted.
    weights: NDArray[np.float64] | None = None


@dataclass(frozen=True)
class Rate:
    """One channel's events of one type, over the time that counts."""

    # Not a whole number where it is estimated.
    count: float = 0
    minutes: float = 0.0
    timing: Timing | None = field(default=None, compare=False, repr=False)
    sample: Sample | None = None

    @classmethod
    def of(cls, events: Spans, covered: Spans) -> "Rate":
        starts = events.starts[covered.overlaps(events.starts, events.stops)]
        return cls(len(starts), covered.total / _MINUTE, Timing(starts, covered))

    def within(self, starts: Times, stops: Times) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The count and the minutes in each of these spans."""
        assert self.timing is not None
        events, covered, weights = self.timing
        # An event that began before its covered time belongs where that time begins.
        events = np.maximum(events, covered.starts[np.searchsorted(covered.stops, events, "right")])
        before = np.append(0, np.cumsum(np.ones(len(events)) if weights is None else weights))
        counts = before[np.searchsorted(events, stops)] - before[np.searchsorted(events, starts)]
        return counts, (covered.time_before(stops) - covered.time_before(starts)) / _MINUTE

    def first_event(self, span: Span) -> int | None:
        """When the first event in a span begins, unless it was rejected."""
        if self.timing is None:
            return None
        starts, _, weights = self.timing
        inside = (starts >= span.start) & (starts < span.stop) & (True if weights is None else weights > 0)
        return int(starts[inside][0]) if inside.any() else None

    @property
    def per_minute(self) -> float:
        return self.count / self.minutes

    @property
    def range_of_estimate(self) -> Interval:
        """What judging every candidate would probably give; for a count, the rate itself."""
        return (self.sample.low, self.sample.high) if self.sample else (self.per_minute, self.per_minute)

    @cached_property
    def interval(self) -> Interval:
        """The 95% interval a minute, which allows for bursts; Poisson's for a bare count."""
        if self.sample:
            return self._estimated_interval(self.sample)
        low, high = burst_interval(*self.timing[:2]) if self.timing else poisson_interval(round(self.count))
        return low / self.minutes, high / self.minutes

    def _estimated_interval(self, sample: Sample) -> Interval:
        """Chance in the events and chance in the sample are independent, so their squares add."""
        counts = poisson_interval(round(self.count))
        if self.timing:
            starts, covered, _ = self.timing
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
    """The mean of the channels' rates, and its 95% interval with channels as the units.

    Under ten channels say too little of their spread, and get no interval.
    """
    values = [rate.per_minute for rate in rates]
    mean = sum(values) / len(values)
    if len(rates) < FEWEST_FOR_INTERVAL:
        return mean, None
    pooled = Rate(sum(rate.count for rate in rates), sum(rate.minutes for rate in rates))
    # Estimates lean on each other, so their errors need not cancel.
    low, high = np.mean([rate.range_of_estimate for rate in rates], axis=0).tolist()
    least, most = mean_interval(values)
    # With hardly any events their spread is chance, and would put the mean above every channel.
    most = min(most, max(rate.interval[1] for rate in rates))
    return mean, widest(widest((least, most), pooled.interval), (low, high))


def phi(rates: Sequence[float]) -> list[float | None]:
    """Tamayo's index (2018, eq. 63): each rate against the mean of the others."""
    if len(rates) < 2:
        return [None] * len(rates)
    others = (sum(rates) - np.array(rates)) / (len(rates) - 1)
    return [share(rate - mean, rate + mean) for rate, mean in zip(rates, others.tolist(), strict=True)]


def rates_over_time(rate: Rate, edges: Times) -> NDArray[np.float64]:
    """Events a minute between edges; NaN where under a tenth of the time was reviewed."""
    counts, minutes = rate.within(edges[:-1], edges[1:])
    enough = minutes > np.diff(edges) / _MINUTE / 10
    return np.asarray(np.divide(counts, minutes, out=np.full(len(counts), np.nan), where=enough))
