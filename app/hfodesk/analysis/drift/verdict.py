"""Whether a layer's events drift, judged so that the user's seed plays no part.

Ten random starts and ten surrogates are too noisy to decide on, so the paper's criterion is taken with
evenly spaced starts and many surrogates. It weighs each channel alone, and so is blind at a few events a
minute; the trend of all channels together is not.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import cache
from math import ceil, inf, sqrt

import numpy as np

from hfodesk.analysis.concordance import KAPPA_BIN
from hfodesk.analysis.drift.distances import REFERENCE, Epochs, Values, js_distance, ranking_distances
from hfodesk.marks import SECOND
from hfodesk.marks.spans import Times

EVEN_STARTS, MANY_SURROGATES = 20, 400
# Within this share of its limit, a measure is too close to call.
CLOSE = 0.1
# An event's time as a share of the whole: its SD if uniform, and in the paper's bad case, beta(3, 1),
# its SD and how far its mean lies from the middle.
_UNIFORM_SD, _BAD_SD, _BAD_SHIFT = sqrt(1 / 12), sqrt(3 / 80), 1 / 4
# Normal quantiles: 1% of false alarms on two sides, and 95% power.
_ALARM, _POWER = 2.576, 1.645
# With fewer independent events, the bad case would pass more than 1 time in 20.
FEWEST = ceil((((1 - CLOSE) * _ALARM * _UNIFORM_SD + _POWER * _BAD_SD) / _BAD_SHIFT) ** 2)
# Surrogates of more events than this are put together from so many draws of counts and orders of durations.
_MOST_PLACED, _DRAWS, _SHUFFLES = 500, 2000, 20


class Standing(StrEnum):
    STABLE = "stable"
    UNSTABLE = "unstable"
    BORDERLINE = "borderline"
    TOO_LITTLE = "too little"


@dataclass(frozen=True)
class Measure:
    value: float
    limit: float

    @property
    def ratio(self) -> float:
        """The limit is 0 where no surrogate ever changes the ranking."""
        if self.limit:
            return self.value / self.limit
        return inf if self.value else 0.0


@dataclass(frozen=True)
class Drift:
    events: int
    # The seconds in which an event begins: a burst, or one event seen on many channels, counts once.
    independent: int
    # RMSDs at half the length. The ranking is None where the channels cannot be ranked.
    rates: Measure
    ranking: Measure | None
    # How far the events' mean time lies from the middle, as a share of the whole.
    trend: Measure

    @property
    def worst(self) -> Measure:
        return max(filter(None, (self.rates, self.ranking, self.trend)), key=lambda measure: measure.ratio)

    @property
    def standing(self) -> Standing:
        if self.independent < FEWEST:
            return Standing.TOO_LITTLE
        if abs(self.worst.ratio - 1) <= CLOSE:
            return Standing.BORDERLINE
        return Standing.STABLE if self.worst.ratio < 1 else Standing.UNSTABLE


def drift(channels: Sequence[Sequence[Epochs]], total: int, rng: np.random.Generator) -> Drift:
    """`channels` holds each channel's events, kind by kind, in `total` epochs."""
    onsets = np.concatenate([own[0] for kinds in channels for own in kinds])
    independent = len(np.unique(onsets * KAPPA_BIN // SECOND))
    return Drift(
        len(onsets), independent, *_at_half(channels, total, rng), _trend(onsets / total, independent)
    )


def _trend(times: Values, independent: int) -> Measure:
    """Laplace's test for a rising or falling rate."""
    if not independent:
        return Measure(0.0, inf)
    # Real events cluster, so among thousands a slight shift is beyond chance; it takes half the bad case's.
    limit = max(_ALARM * _UNIFORM_SD / sqrt(independent), _BAD_SHIFT / 2)
    return Measure(abs(float(times.mean()) - 0.5), limit)


def _at_half(
    channels: Sequence[Sequence[Epochs]], total: int, rng: np.random.Generator
) -> tuple[Measure, Measure | None]:
    lengths = np.array([[total // 2], [REFERENCE]])
    starts = ((total - lengths) * (np.arange(EVEN_STARTS) + 0.5) / EVEN_STARTS).astype(np.int64)
    # Windows are sums of the cells between their edges, so each event is placed only once.
    edges = np.unique([starts, starts + lengths])
    windows = np.searchsorted(edges, starts), np.searchsorted(edges, starts + lengths)
    cells = np.searchsorted(edges, np.arange(total), "right")
    drawn = cache(lambda count: rng.multinomial(count, np.bincount(cells) / total, _DRAWS).cumsum(axis=1))
    squares, counts = [], []
    for kinds in channels:
        before = np.stack([_tallies(each, cells, drawn, rng) for each in kinds], axis=1)
        events, epochs = before[..., windows[1]] - before[..., windows[0]]
        whole = np.array([(stops - onsets).sum() for onsets, stops in kinds]) / total
        shares = _with_no_event(np.moveaxis(epochs / lengths, 0, -1))
        squares.append(_squares(js_distance(shares, _with_no_event(whole))))
        # Every channel's counts are held until they are ranked.
        counts.append(events.astype(np.min_scalar_type(events.max())))
    totals = np.array([[len(own[0]) for own in kinds] for kinds in channels])
    rankings = [
        _squares(ranking_distances(true, np.stack([each[kind] for each in counts], axis=-1)))
        for kind, true in enumerate(totals.T)
        if np.ptp(true)
    ]
    return _rmsd(squares), _rmsd(rankings) if rankings else None


def _tallies(events: Epochs, cells: Times, drawn: Callable[[int], Times], rng: np.random.Generator) -> Times:
    """The events up to each cell's end, and their epochs, by version (the real one first)."""
    onsets, durations, width = events[0], events[1] - events[0], int(cells[-1]) + 1
    count, versions = len(onsets), 1 + MANY_SURROGATES
    if count <= _MOST_PLACED:
        placed = rng.integers(0, len(cells), (versions, count))
        placed[0] = onsets
        slots = (cells[placed] + width * np.arange(versions)[:, None]).ravel()
        sums = [np.bincount(slots, each, versions * width) for each in (None, np.tile(durations, versions))]
        return np.array(sums, np.int64).reshape(2, versions, width).cumsum(axis=-1)
    # Multinomial counts add up, so the draws for powers of two serve every channel.
    powers = [1 << bit for bit in range(count.bit_length()) if count >> bit & 1]
    before = np.sum([drawn(power)[rng.integers(0, _DRAWS, versions)] for power in powers], axis=0)
    before[0] = np.bincount(cells[onsets], minlength=width).cumsum()
    # The durations follow in a random order: one of the shuffles, begun at a random place.
    orders = np.array([durations, *(rng.permutation(durations) for _ in range(_SHUFFLES))])
    order, begin = rng.integers(1, len(orders), (versions, 1)), rng.integers(0, count, (versions, 1))
    order[0] = begin[0] = 0
    running = np.pad(np.tile(orders, 2).cumsum(axis=1), ((0, 0), (1, 0)))
    return np.array([before, running[order, begin + before] - running[order, begin]])


def _with_no_event(shares: Values) -> Values:
    full = np.concatenate([shares, np.maximum(1 - shares.sum(axis=-1, keepdims=True), 0)], axis=-1)
    return np.asarray(full / full.sum(axis=-1, keepdims=True))


def _squares(distances: Values) -> tuple[float, float]:
    """Mean squares about the surrogates' mean: of the marks at half, and of the surrogates at 2 min."""
    squares = (distances - distances[1:].mean(axis=0)) ** 2
    return float(squares[0, 0].mean()), float(squares[1:, 1].mean())


def _rmsd(squares: Sequence[tuple[float, float]]) -> Measure:
    marks, surrogates = np.sqrt(np.mean(squares, axis=0))
    return Measure(float(marks), 2 * float(surrogates))
