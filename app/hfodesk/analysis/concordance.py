"""Agreement between two layers (Zelmann 2009, 2012)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hfodesk.analysis.gold import Gold, channel_gold, common_coverage
from hfodesk.analysis.kappa import Counts
from hfodesk.analysis.kappa_interval import (
    BLOCK,
    MOST_BLOCKS,
    Blocks,
    Estimate,
    PairEstimate,
    blocks_of_units,
    cohen_estimate,
    fleiss_estimate,
)
from hfodesk.analysis.ranking import ranking_distance
from hfodesk.analysis.rates import Rate
from hfodesk.marks import Kind, Layer, Span, Spans
from hfodesk.marks.spans import covered_by

# The "50 ms epochs" of the paper and the window. In the code, an epoch is only ever a detector's.
KAPPA_BIN = 50_000
DISCUSS_BELOW = 0.5
COMPARED_KINDS = (Kind.RIPPLE, Kind.FAST_RIPPLE, Kind.SPIKE, Kind.HFO)

FleissKappas = dict[str, dict[Kind, Estimate]]


@dataclass(frozen=True)
class ChannelKappas:
    # Only the kinds that both layers judge and cover on this channel.
    estimates: dict[Kind, PairEstimate]
    # None without baselines, which are its only negatives.
    event_estimate: PairEstimate | None

    @property
    def bins(self) -> dict[Kind, Counts]:
        return {kind: estimate.counts for kind, estimate in self.estimates.items()}

    @property
    def events(self) -> Counts | None:
        return self.event_estimate.counts if self.event_estimate else None

    def kappa(self, kind: Kind) -> float | None:
        return self.estimates[kind].kappa if kind in self.estimates else None

    @property
    def event_kappa(self) -> float | None:
        return self.events.kappa if self.events else None

    @property
    def low_kinds(self) -> list[Kind]:
        return [
            kind for kind in self.bins if (kappa := self.kappa(kind)) is not None and kappa < DISCUSS_BELOW
        ]

    @property
    def needs_discussion(self) -> bool:
        return bool(self.low_kinds)


@dataclass(frozen=True)
class PairKappas:
    names: tuple[str, str]
    channels: dict[str, ChannelKappas]
    # With the first layer's counts as the true ones.
    ranking_distance: dict[Kind, float | None]

    @property
    def discuss(self) -> list[str]:
        return [name for name, channel in self.channels.items() if channel.needs_discussion]

    def defined(self, kind: Kind) -> list[PairEstimate]:
        """The channels' kappas that enter the mean."""
        return [own.estimates[kind] for own in self.channels.values() if own.kappa(kind) is not None]

    def mean_kappa(self, kind: Kind) -> float | None:
        kappas = [k for channel in self.channels.values() if (k := channel.kappa(kind)) is not None]
        return float(np.mean(kappas)) if kappas else None


def shared_kinds(layers: Sequence[Layer]) -> list[Kind]:
    judged = [layer.judged_kinds for layer in layers]
    return [kind for kind in COMPARED_KINDS if all(kind in kinds for kinds in judged)]


def _in_bins(events: Sequence[Spans], covered: Spans, origin: int) -> tuple[Spans, list[Spans]]:
    """The bins that lie whole in the covered time, and those of them that each set of events overlaps.

    As spans of bin numbers from `origin`, so the work grows with the events and not with the time.
    """
    whole = Spans(-((origin - covered.starts) // KAPPA_BIN), (covered.stops - origin) // KAPPA_BIN)
    return whole, [
        Spans((own.starts - origin) // KAPPA_BIN, -((origin - own.stops) // KAPPA_BIN)) & whole
        for own in events
    ]


def _by_block(whole: Spans, parts: Sequence[Spans]) -> Blocks:
    """How many bins of each part lie in each block. Blocks are equal shares of the compared bins."""
    count = min(-(-whole.total * KAPPA_BIN // BLOCK), MOST_BLOCKS)
    edges = np.arange(count + 1) * whole.total // count
    # The edges count only compared bins, so each moves on by the gaps before it.
    ends = np.cumsum(whole.stops - whole.starts)
    edges += (whole.stops - ends)[np.searchsorted(ends, edges)]
    return np.column_stack([np.diff(part.time_before(edges)) for part in parts])


def _count_events(events: Sequence[Spans], compared: Spans) -> int:
    """Marks that overlap are one event, and so is one that an exclusion cuts in two."""
    union = covered_by(events, 1)
    return int(np.count_nonzero(compared.overlaps(union.starts, union.stops)))


def _time_of(bins: Spans, origin: int) -> Spans:
    return Spans(origin + bins.starts * KAPPA_BIN, origin + bins.stops * KAPPA_BIN)


def _bin_estimate(events: Sequence[Spans], covered: Spans, origin: int) -> PairEstimate | None:
    whole, (one, other) = _in_bins(events, covered, origin)
    if not whole:
        return None
    both, first, second, total = _by_block(whole, [one & other, one, other, whole]).T
    either, count = first + second - both, _count_events(events, _time_of(whole, origin))
    blocks = np.column_stack([both, first - both, second - both, total - either])
    return cohen_estimate(blocks, count, either.sum() / max(count, 1))


def pair_kappas(first: Layer, second: Layer, span: Span, channels: Sequence[str]) -> PairKappas:
    """Channels on which the two share no whole bin are left out."""
    pair = (first, second)
    bins: dict[str, dict[Kind, PairEstimate]] = {channel: {} for channel in channels}
    distances = {}
    for kind in shared_kinds(pair):
        coverage = common_coverage(pair, span, kind)
        rates = []
        for channel in channels:
            events = [layer.events(channel, kind) for layer in pair]
            if estimate := _bin_estimate(events, coverage[channel], span.start):
                bins[channel][kind] = estimate
                rates.append([Rate.of(own, coverage[channel]).per_minute for own in events])
        distances[kind] = ranking_distance(*np.transpose(rates)) if rates else None
    coverage = common_coverage(pair, span)
    results = {
        channel: ChannelKappas(
            estimates, _event_estimate(pair, channel, channel_gold(pair, channel, coverage[channel]))
        )
        for channel, estimates in bins.items()
        if estimates
    }
    return PairKappas((first.name, second.name), results, distances)


def _event_estimate(pair: Sequence[Layer], channel: str, gold: Gold) -> PairEstimate | None:
    if not gold.negbase:
        return None
    starts, stops = gold.posany.starts, gold.posany.stops
    agreed = gold.posand.overlaps(starts, stops)
    # Two marks that only touch form one unit; it goes to whoever marked more of it.
    own = pair[0].events(channel, Kind.HFO)
    firsts = 2 * (own.time_before(stops) - own.time_before(starts)) >= stops - starts
    negatives = np.zeros(len(gold.negbase), bool)
    blocks = blocks_of_units(
        np.append(starts, gold.negbase.starts) - gold.covered.starts[0],
        np.append(agreed | firsts, negatives),
        np.append(agreed | ~firsts, negatives),
    )
    return cohen_estimate(
        blocks, _count_events([layer.events(channel, Kind.HFO) for layer in pair], gold.covered)
    )


def fleiss(layers: Sequence[Layer], span: Span, channels: Sequence[str]) -> FleissKappas:
    """Fleiss's kappa by channel and kind, on the bins that all the layers cover."""
    result: FleissKappas = {channel: {} for channel in channels}
    for kind in shared_kinds(layers):
        coverage = common_coverage(layers, span, kind)
        for channel in channels:
            events = [layer.events(channel, kind) for layer in layers]
            whole, marked = _in_bins(events, coverage[channel], span.start)
            if whole:
                at_least = _by_block(whole, [whole, *(covered_by(marked, n + 1) for n in range(len(layers)))])
                count = _count_events(events, _time_of(whole, span.start))
                result[channel][kind] = fleiss_estimate(
                    -np.diff(at_least, append=0), count, at_least[:, 1].sum() / max(count, 1)
                )
    return {channel: kappas for channel, kappas in result.items() if kappas}
