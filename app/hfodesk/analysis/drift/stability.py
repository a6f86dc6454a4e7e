"""Whether enough has been marked for rates and ranking to be stable (Zelmann 2009, 2.4)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from hfodesk.analysis.concordance import KAPPA_BIN
from hfodesk.analysis.drift.distances import REFERENCE, Epochs, Values, js_distance, ranking_distances
from hfodesk.analysis.drift.verdict import Drift, Standing, drift
from hfodesk.marks import SECOND, Spans
from hfodesk.marks.spans import Times

SHORTEST = 240 * SECOND
STARTS = SURROGATES = 10
_STEP = 30 * SECOND // KAPPA_BIN
_FIRST = 6 * SECOND // KAPPA_BIN
_MOST_STEPS = 40


@dataclass(frozen=True)
class Trend:
    """One measure against interval length."""

    real: Values
    surrogate: Values
    rmsd: Values
    surrogate_rmsd: Values
    threshold: float


@dataclass(frozen=True)
class Stability:
    # In seconds.
    lengths: Values
    marked: float
    divergence: Trend
    # None where the channels cannot be ranked.
    ranking: Trend | None
    drift: Drift
    # None unless the layer is stable, and then at most half its length.
    stable_from: float | None
    seed: int


def stability_drift(events: Mapping[str, Sequence[Spans]], covered: Spans, draw: int = 0) -> Drift:
    """The verdict alone. `draw` picks its surrogates, and is varied only to test their effect."""
    total = covered.total // KAPPA_BIN
    real = [[_in_bins(own, covered, total) for own in kinds] for kinds in events.values()]
    return drift(real, total, np.random.default_rng(draw))


def stability(events: Mapping[str, Sequence[Spans]], covered: Spans, seed: int = 0) -> Stability:
    """`events` holds each channel's events, kind by kind. Uncovered time is closed up.

    The seed draws the curves, and has no say in the verdict.
    """
    total, rng = covered.total // KAPPA_BIN, np.random.default_rng(seed)
    step = _STEP * -(-total // (_STEP * _MOST_STEPS))
    lengths = np.unique([_FIRST, REFERENCE, total // 2, *range(step, total, step)])
    starts = rng.integers(0, total - lengths[:, None] + 1, (len(lengths), STARTS))
    # The last window is the whole.
    windows = np.append(starts, 0), np.append(starts + lengths[:, None], total)
    real = [[_in_bins(own, covered, total) for own in kinds] for kinds in events.values()]
    measured = [_distances(real, *windows)] + [
        _distances([[_scattered(each, total, rng) for each in kinds] for kinds in real], *windows)
        for _ in range(SURROGATES)
    ]
    divergence, ranking = (_trend(np.array(part), lengths) for part in zip(*measured, strict=True))
    assert divergence is not None
    under = np.all([trend.rmsd <= trend.threshold for trend in (divergence, ranking) if trend], axis=0)
    seconds, found = lengths * KAPPA_BIN / SECOND, stability_drift(events, covered)
    # At half the length the verdict speaks, not the curves.
    failing = np.flatnonzero(~under[lengths < total // 2])
    first = failing[-1] + 1 if len(failing) else 0
    stable_from = float(seconds[first]) if found.standing is Standing.STABLE else None
    return Stability(seconds, total * KAPPA_BIN / SECOND, divergence, ranking, found, stable_from, seed)


def _in_bins(events: Spans, covered: Spans, total: int) -> Epochs:
    starts, stops = covered.time_before(events.starts), covered.time_before(events.stops)
    inside = (stops > starts) & (starts < total * KAPPA_BIN)
    return starts[inside] // KAPPA_BIN, np.minimum(-(-stops[inside] // KAPPA_BIN), total)


def _scattered(events: Epochs, total: int, rng: np.random.Generator) -> Epochs:
    lengths = events[1] - events[0]
    starts = rng.integers(0, total - lengths + 1)
    order = np.argsort(starts)
    return starts[order], (starts + lengths)[order]


def _distances(channels: Sequence[Sequence[Epochs]], starts: Times, stops: Times) -> tuple[Values, Values]:
    """From each window to the whole: the divergence by channel, and the ranking distance by kind."""
    # Searches are far quicker for times that are in order.
    edges, places = np.unique([starts, stops], return_inverse=True)
    first, last = places.reshape(2, -1)
    divergences, counts = [], []
    for kinds in channels:
        occupied = [*(Spans(*events) for events in kinds), Spans(*np.concatenate(kinds, axis=1))]
        before = np.array([spans.time_before(edges) for spans in occupied], float)
        bins = before.take(last, axis=1) - before.take(first, axis=1)
        bins[-1] = stops - starts - bins[-1]
        shares = (bins / bins.sum(axis=0)).T
        divergences.append(js_distance(shares[:-1], shares[-1]))
        begun = np.array([np.searchsorted(onsets, edges) for onsets, _ in kinds])
        counts.append(begun[:, last] - begun[:, first])
    rankings = [
        ranking_distances(by_window[-1], by_window[:-1])
        for by_window in np.transpose(counts, (1, 2, 0))
        if np.ptp(by_window[-1])
    ]
    return np.array(divergences), np.array(rankings, float)


def _trend(values: Values, lengths: Times) -> Trend | None:
    """`values` is by version (the real one first), channel or kind, and window."""
    if not values.size:
        return None
    values = values.reshape(*values.shape[:2], len(lengths), STARTS)
    real, surrogates = values[0], values[1:]
    usual = surrogates.mean(axis=0)
    rmsd = np.sqrt(np.mean((real - usual) ** 2, axis=(0, 2)))
    own_rmsd = np.sqrt(np.mean((surrogates - usual) ** 2, axis=(0, 1, 3)))
    threshold = 2 * float(own_rmsd[np.searchsorted(lengths, REFERENCE)])
    return Trend(real.mean(axis=(0, 2)), usual.mean(axis=(0, 2)), rmsd, own_rmsd, threshold)
