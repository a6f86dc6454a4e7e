"""A layer's rates by channel, their ranking, and how they lie to the onset zone."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hfodesk.analysis.rates import Rate, phi, rank_test, rates_over_time
from hfodesk.dsp.display import can_show
from hfodesk.errors import HfoDeskError
from hfodesk.marks import SECOND, Kind, Layer, Span
from hfodesk.marks.spans import Times
from hfodesk.recording.source import listed
from hfodesk.store import Site
from hfodesk.workflows.results.caveats import provenance_notes
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.viewing.viewport import Pane

_COLUMN_SECONDS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600)
_MOST_COLUMNS = 48


@dataclass(frozen=True)
class ChannelRates:
    kinds: dict[Kind, Rate]
    # 1 for the highest rate; equal rates share a rank.
    rank: int
    phi: float | None
    site: Site


@dataclass(frozen=True)
class Zones:
    inside: Rate
    outside: Rate
    channels: tuple[int, int]
    p: float | None


@dataclass(frozen=True)
class Rates:
    name: str
    # What is ranked and mapped: HFOs, or spikes in a layer of spikes alone.
    main: Kind
    channels: dict[str, ChannelRates]
    zones: Zones | None
    edges: Times
    over_time: NDArray[np.float64]
    first_events: dict[tuple[int, int], int]
    notes: tuple[str, ...]


def rates(
    study: Study, layer: Layer, span: Span | None = None, channels: Sequence[str] | None = None
) -> Rates:
    """Over the time that the layer covers within a span, by default the study's interval."""
    span, kinds = study.checked_span(span), layer.judged_kinds
    coverage = {kind: layer.coverage(kind).clip(span) for kind in kinds}
    main = Kind.HFO if Kind.HFO in kinds else Kind.SPIKE
    covered = coverage[main].channels if kinds else ()
    wanted = study.ordered(covered) if channels is None else study.checked_channels(channels)
    names = [name for name in wanted if name in covered]
    if not names:
        raise HfoDeskError(
            f'"{layer.name}" has not covered any of {span} on these channels, so it has no rates. '
            "Time that nobody reviewed is not time without HFOs."
        )
    found = {
        name: {
            kind: Rate.of(layer.events(name, kind), own[name])
            for kind, own in coverage.items()
            if own[name] and _could_hold(study, layer, name, kind)
        }
        for name in names
    }
    values = [found[name][main].per_minute for name in names]
    results = {
        name: ChannelRates(found[name], 1 + sum(other > value for other in values), index, study.site(name))
        for name, value, index in zip(names, values, phi(values), strict=True)
    }
    seen = [coverage[main][name] for name in names]
    edges = _edges(Span(min(int(own.starts[0]) for own in seen), max(int(own.stops[-1]) for own in seen)))
    over_time = [rates_over_time(layer.events(name, main), coverage[main][name], edges) for name in names]
    firsts: dict[tuple[int, int], int] = {}
    for row, name in enumerate(names):
        starts = layer.events(name, main).starts
        places = np.searchsorted(starts, edges)
        firsts |= {(row, int(at)): int(starts[places[at]]) for at in np.flatnonzero(np.diff(places))}
    notes = [*provenance_notes(layer), *_notes(study, results, main, channels is None)]
    return Rates(
        layer.name, main, results, _zones(results, main), edges, np.array(over_time), firsts, tuple(notes)
    )


def _could_hold(study: Study, layer: Layer, channel: str, kind: Kind) -> bool:
    """A band that the rate or the detector's filter left out has no rate, which is not a rate of zero."""
    if kind not in (Kind.RIPPLE, Kind.FAST_RIPPLE) or layer.events(channel, kind):
        return True
    band, split = layer.as_run.parameters, Pane.FAST_RIPPLE.cutoff or 0
    searched = band.get("low_hz", 0) < split if kind is Kind.RIPPLE else band.get("high_hz", math.inf) > split
    return bool(searched) and can_show(Pane(kind.value).cutoff, study.recording.rate(channel))


def _edges(span: Span) -> Times:
    seconds = next(
        (size for size in _COLUMN_SECONDS if span.length <= size * SECOND * _MOST_COLUMNS),
        _COLUMN_SECONDS[-1],
    )
    return np.append(np.arange(span.start, span.stop, seconds * SECOND), span.stop)


def _zones(channels: dict[str, ChannelRates], main: Kind) -> Zones | None:
    inside, outside = (
        [own.kinds[main] for own in channels.values() if own.site.soz is flag] for flag in (True, False)
    )
    if not inside or not outside:
        return None
    p = rank_test([rate.per_minute for rate in inside], [rate.per_minute for rate in outside])
    return Zones(sum(inside, Rate()), sum(outside, Rate()), (len(inside), len(outside)), p)


def _notes(study: Study, channels: dict[str, ChannelRates], main: Kind, all_wanted: bool) -> list[str]:
    minutes = [own.kinds[main].minutes for own in channels.values()]
    notes = []
    if not any(own.kinds[main].count for own in channels.values()):
        notes.append(f"There are no {main.label}s in the reviewed time, so there is no ranking and no phi.")
    if len(channels) == 1:
        notes.append("With one channel there is no ranking and no phi.")
    if min(minutes) < 0.9 * max(minutes):
        notes.append(
            f"Partial coverage: the channels were reviewed for {min(minutes):.2f} to "
            f"{max(minutes):.2f} min. Mind the intervals."
        )
    elif max(minutes) < 1:
        notes.append(f"These rates rest on only {60 * max(minutes):.0f} s. Mind the intervals.")
    if all_wanted and (absent := [name for name in study.channels if name not in channels]):
        notes.append(f"Not reviewed, so without a rate: {listed(absent)}.")
    return notes
