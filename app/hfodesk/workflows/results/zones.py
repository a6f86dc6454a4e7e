"""Rates inside and outside the seizure onset zone. Channels are the units."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass

from hfodesk.analysis.rank_test import rank_test
from hfodesk.analysis.rates import Rate, mean_over_channels


@dataclass(frozen=True)
class Zone:
    rates: Sequence[Rate]
    # A minute: the mean over the channels, with no interval for a few of them.
    mean: float
    interval: tuple[float, float] | None

    @property
    def median(self) -> float:
        return statistics.median(rate.per_minute for rate in self.rates)

    @property
    def range(self) -> tuple[float, float]:
        values = [rate.per_minute for rate in self.rates]
        return min(values), max(values)

    @classmethod
    def of(cls, rates: Sequence[Rate]) -> "Zone":
        return cls(rates, *mean_over_channels(rates))


@dataclass(frozen=True)
class Zones:
    inside: Zone
    outside: Zone
    p: float | None


def compare_zones(inside: Sequence[Rate], outside: Sequence[Rate]) -> Zones | None:
    if not inside or not outside:
        return None
    p = rank_test([rate.per_minute for rate in inside], [rate.per_minute for rate in outside])
    return Zones(Zone.of(inside), Zone.of(outside), p)
