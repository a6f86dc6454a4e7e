"""Events a minute over reviewed time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hfodesk.analysis.rate_intervals import poisson_interval
from hfodesk.analysis.scoring import share
from hfodesk.marks import SECOND, Spans
from hfodesk.marks.spans import Times

_MINUTE = 60 * SECOND


@dataclass(frozen=True)
class Rate:
    count: int = 0
    minutes: float = 0.0

    @classmethod
    def of(cls, events: Spans, covered: Spans) -> "Rate":
        return cls(
            int(np.count_nonzero(covered.overlaps(events.starts, events.stops))), covered.total / _MINUTE
        )

    def __add__(self, other: "Rate") -> "Rate":
        return Rate(self.count + other.count, self.minutes + other.minutes)

    @property
    def per_minute(self) -> float:
        return self.count / self.minutes

    @property
    def interval(self) -> tuple[float, float]:
        low, high = poisson_interval(self.count)
        return low / self.minutes, high / self.minutes


def mean_over_channels(rates: Sequence[Rate]) -> tuple[float, tuple[float, float] | None]:
    """The mean of the channels' rates, and its 95% interval with channels as the units; None for one."""
    values = [rate.per_minute for rate in rates]
    return float(np.mean(values)), (min(values), max(values)) if len(rates) > 1 else None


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
