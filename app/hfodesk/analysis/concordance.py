"""Agreement between two layers (Zelmann 2009, 2012)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hfodesk.analysis.gold import Gold, channel_gold, common_coverage
from hfodesk.analysis.kappa import Counts, fleiss_kappa
from hfodesk.analysis.ranking import ranking_distance
from hfodesk.analysis.rates import Rate
from hfodesk.marks import Kind, Layer, Span, Spans
from hfodesk.marks.spans import covered_by

# The "50 ms epochs" of the paper and the window. In the code, an epoch is only ever a detector's.
KAPPA_BIN = 50_000
DISCUSS_BELOW = 0.5
COMPARED_KINDS = (Kind.RIPPLE, Kind.FAST_RIPPLE, Kind.SPIKE, Kind.HFO)


@dataclass(frozen=True)
class ChannelKappas:
    # Only the kinds that both layers judge and cover on this channel.
    bins: dict[Kind, Counts]
    # None without baselines, which are its only negatives.
    events: Counts | None

    def kappa(self, kind: Kind) -> float | None:
        return self.bins[kind].kappa if kind in self.bins else None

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


def pair_kappas(first: Layer, second: Layer, span: Span, channels: Sequence[str]) -> PairKappas:
    """Channels on which the two share no whole bin are left out."""
    pair = (first, second)
    bins: dict[str, dict[Kind, Counts]] = {channel: {} for channel in channels}
    distances = {}
    for kind in shared_kinds(pair):
        coverage = common_coverage(pair, span, kind)
        rates = []
        for channel in channels:
            events = [layer.events(channel, kind) for layer in pair]
            whole, (one, other) = _in_bins(events, coverage[channel], span.start)
            if whole:
                both, either = (one & other).total, (one | other).total
                bins[channel][kind] = Counts(both, one.total - both, other.total - both, whole.total - either)
                rates.append([Rate.of(own, coverage[channel]).per_minute for own in events])
        distances[kind] = ranking_distance(*np.transpose(rates)) if rates else None
    coverage = common_coverage(pair, span)
    results = {
        channel: ChannelKappas(
            counts, _event_counts(pair, channel, channel_gold(pair, channel, coverage[channel]))
        )
        for channel, counts in bins.items()
        if counts
    }
    return PairKappas((first.name, second.name), results, distances)


def _event_counts(pair: Sequence[Layer], channel: str, gold: Gold) -> Counts | None:
    if not gold.negbase:
        return None
    starts, stops = gold.posany.starts, gold.posany.stops
    agreed = gold.posand.overlaps(starts, stops)
    # Two marks that only touch form one unit; it goes to whoever marked more of it.
    own = pair[0].events(channel, Kind.HFO)
    firsts = 2 * (own.time_before(stops) - own.time_before(starts)) >= stops - starts
    return Counts.of(agreed | firsts, agreed | ~firsts) + Counts(neither=len(gold.negbase))


def fleiss(
    layers: Sequence[Layer], span: Span, channels: Sequence[str]
) -> dict[str, dict[Kind, float | None]]:
    """Fleiss's kappa by channel and kind, on the bins that all the layers cover."""
    result: dict[str, dict[Kind, float | None]] = {channel: {} for channel in channels}
    for kind in shared_kinds(layers):
        coverage = common_coverage(layers, span, kind)
        for channel in channels:
            events = [layer.events(channel, kind) for layer in layers]
            whole, marked = _in_bins(events, coverage[channel], span.start)
            if whole:
                at_least = [whole.total, *(covered_by(marked, n + 1).total for n in range(len(layers))), 0]
                result[channel][kind] = fleiss_kappa((-np.diff(at_least)).tolist())
    return {channel: kappas for channel, kappas in result.items() if kappas}


class Disagreement(NamedTuple):
    channel: str
    span: Span
    kind: Kind
    # The layer that alone marked it, or None where both did but with very different edges.
    only: str | None


def disagreements(first: Layer, second: Layer, span: Span, result: PairKappas) -> list[Disagreement]:
    """On the channels up for discussion: events of which the two share less than half."""
    found = []
    coverages = {kind: common_coverage([first, second], span, kind) for kind in COMPARED_KINDS}
    for channel in result.discuss:
        kinds = result.channels[channel].bins
        # With the bands' disagreements listed, those of HFOs as a whole would repeat them.
        for kind in (kind for kind in kinds if kind is not Kind.HFO or Kind.RIPPLE not in kinds):
            one, other = (layer.events(channel, kind) & coverages[kind][channel] for layer in (first, second))
            for event in one | other:
                if 2 * (one & other).clip(event).total < event.length:
                    by = [
                        layer.name for layer, own in ((first, one), (second, other)) if own.overlaps(*event)
                    ]
                    found.append(Disagreement(channel, event, kind, by[0] if len(by) == 1 else None))
    return sorted(found, key=lambda each: (result.discuss.index(each.channel), each.span))
