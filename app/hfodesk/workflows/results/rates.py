"""A layer's rates by channel, their ranking, and how they lie to the onset zone."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfodesk.analysis.marked_stretch import EVIDENCE, doubtful_stretch
from hfodesk.analysis.rates import Rate, phi, rates_over_time
from hfodesk.analysis.scores.branches import branch_caveats, branches
from hfodesk.errors import HfoDeskError
from hfodesk.marks import HFO_KINDS, SECOND, Coverage, Kind, Layer, Span
from hfodesk.marks.spans import Times
from hfodesk.recording.source import listed
from hfodesk.store import Site
from hfodesk.workflows.results.bands import BANDS, partial_band_notes, why_no_rate
from hfodesk.workflows.results.estimates import SampledVerdicts, check_order, is_sample
from hfodesk.workflows.results.rate_notes import hemisphere_notes, ranking_notes, time_notes, zone_notes
from hfodesk.workflows.results.zones import Zones, compare_zones
from hfodesk.workflows.study.caveats import provenance_notes, unsure_marks
from hfodesk.workflows.study.study import Study

_COLUMN_SECONDS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600)
_COLUMNS = (
    "channel kind rate low high count minutes rank soz estimate judged candidates estimate_low estimate_high"
)
_MOST_COLUMNS = 48
# Of the best-covered channel's time.
_LEAST_TO_RANK = 0.25


@dataclass(frozen=True)
class ChannelRates:
    kinds: dict[Kind, Rate]
    # 1 for the highest rate; equal rates share a rank. None where the channel cannot be ranked.
    rank: int | None
    phi: float | None
    site: Site
    # Candidates that were neither accepted nor rejected.
    unsure: int
    # Nobody said that this time, or this channel, was reviewed.
    assumed: bool
    # How the detector set this channel's threshold, if it has several ways.
    branch: str | None = None


@dataclass(frozen=True)
class Rates:
    name: str
    # What is ranked and mapped: HFOs, or spikes in a layer of spikes alone.
    main: Kind
    channels: dict[str, ChannelRates]
    zones: Zones | None
    # The time that the main rates are over.
    coverage: Coverage
    edges: Times
    over_time: NDArray[np.float64]
    first_events: dict[tuple[int, int], int]
    notes: tuple[str, ...]

    @property
    def is_estimate(self) -> bool:
        return any(own.kinds[self.main].sample for own in self.channels.values())

    def to_dataframe(self) -> Any:
        """A pandas row for each channel and kind. An estimate has `judged`, `candidates` and its range."""
        import pandas as pd

        rows = [
            (
                name,
                kind.value,
                rate.per_minute,
                *rate.interval,
                rate.count,
                rate.minutes,
                own.rank if kind is self.main else None,
                own.site.soz,
                rate.sample is not None,
                *(rate.sample or (None,) * 4),
            )
            for name, own in self.channels.items()
            for kind, rate in own.kinds.items()
        ]
        return pd.DataFrame(rows, columns=[*_COLUMNS.split()])


def rates(
    study: Study, layer: Layer, span: Span | None = None, channels: Sequence[str] | None = None
) -> Rates:
    """Over the time that counts for the layer within a span, by default the study's interval."""
    span, layer = study.checked_span(span), study.adopted(layer)
    sampled = SampledVerdicts.of(study, layer) if is_sample(layer) else None
    if sampled:
        layer = sampled.layer
    else:
        check_order(layer)
    coverage = {kind: layer.rated_coverage(kind).clip(span) for kind in (Kind.SPIKE, Kind.HFO)}
    main = Kind.HFO if layer.seen_hfo or not layer.seen_spike else Kind.SPIKE
    _check_assumption(layer, main)
    wanted = study.ordered(coverage[main].channels) if channels is None else study.checked_channels(channels)
    covered = coverage[main].only(wanted)
    if (extent := covered.extent) is None:
        raise HfoDeskError(
            f'"{layer.name}" has not covered any of {span} on these channels, or all of that is excluded, '
            "so it has no rates. Time that nobody reviewed is not time without HFOs."
        )
    found, withheld = _by_kind(study, layer, covered.channels, coverage, sampled)
    if sampled:
        _estimate(sampled, found, coverage[main].only(study.ordered(coverage[main].channels)) | covered)
    longest = max(spans.total for _, spans in covered.items())
    ranked = {
        name: found[name][main] for name, spans in covered.items() if spans.total >= _LEAST_TO_RANK * longest
    }
    results = _ranked(study, layer, found, ranked, covered)
    zones = compare_zones(
        *([rate for name, rate in ranked.items() if study.site(name).soz is flag] for flag in (True, False))
    )
    notes = [
        *provenance_notes(layer, estimated=sampled is not None),
        *ranking_notes(results, main, list(ranked)),
        *withheld,
        *branch_caveats(branches(layer.tracks, covered)),
        *partial_band_notes(layer, {kind for own in found.values() for kind in own}),
        *time_notes(study, layer, span, covered, main, study.channels if channels is None else wanted),
        *zone_notes(results),
        *hemisphere_notes(results),
    ]
    edges = _edges(extent)
    over_time, first_events = _over_time(layer, main, covered, edges)
    for row, (name, spans) in enumerate(covered.items()):
        if sampled and (rest := sampled.unjudged(name, spans)):
            share = (found[name][main].count - Rate.of(layer.events(name, main), spans).count) / len(rest)
            over_time[row] += share * rates_over_time(rest, spans, edges)
    return Rates(
        layer.name,
        main,
        results,
        zones,
        covered,
        edges,
        over_time,
        first_events,
        tuple(notes),
    )


def _check_assumption(layer: Layer, main: Kind) -> None:
    marks = layer.marks.take(layer.marks.is_kind(EVIDENCE[main]))
    assumed = layer.provenance.assumed_span and (layer.seen_hfo or layer.seen_spike).extent
    if assumed and (marked := doubtful_stretch(marks, assumed)):
        raise HfoDeskError(
            f'"{layer.name}" is only assumed to cover {assumed}, and all its {main.label}s lie within '
            f"{marked}, "
            "so its rates could be far too low. Import it again, or an export of it, with the span that "
            "was reviewed."
        )


def _by_kind(
    study: Study,
    layer: Layer,
    names: Sequence[str],
    coverage: dict[Kind, Coverage],
    sampled: SampledVerdicts | None,
) -> tuple[dict[str, dict[Kind, Rate]], list[str]]:
    """Each channel's rates, and a note on each that is withheld."""
    found: dict[str, dict[Kind, Rate]] = {name: {} for name in names}
    withheld: dict[str, list[str]] = defaultdict(list)
    marks = layer.marks
    never_classified = marks.is_kind([Kind.HFO]).any() and not marks.is_kind(BANDS).any()
    never_classified = not sampled.is_classified if sampled else never_classified
    for name in names:
        unclassified = Rate.of(marks.spans(name, [Kind.HFO]), coverage[Kind.HFO][name]).count
        for kind in (*BANDS, Kind.SPIKE, Kind.HFO):
            covered = coverage[Kind.SPIKE if kind is Kind.SPIKE else Kind.HFO][name]
            if not covered:
                continue
            if kind in BANDS and (reason := why_no_rate(layer, kind, study.recording.rate(name))):
                withheld[f"No rate of {kind.label.lower()}s{{}}: {reason}."].append(name)
            elif kind in BANDS and (never_classified or unclassified):
                withheld["No rate for each band{}: there are HFOs that are not classified."].append(name)
            else:
                found[name][kind] = Rate.of(layer.events(name, kind), covered)
    places = {note: list(dict.fromkeys(own)) for note, own in withheld.items()}
    return found, [
        note.format("" if len(own) == len(names) else f" on {listed(own)}") for note, own in places.items()
    ]


def _estimate(sampled: SampledVerdicts, found: dict[str, dict[Kind, Rate]], covered: Coverage) -> None:
    for kind in (Kind.HFO, *BANDS):
        known = {name: own[kind] for name, own in found.items() if kind in own}
        for name, rate in sampled.estimated(kind, known, covered).items():
            found[name][kind] = rate
    for own in found.values():
        # Estimated apart, they could contradict each other as no counts can.
        if all(kind in own for kind in BANDS) and (sample := (whole := own[Kind.HFO]).sample):
            bands = [own[kind].count for kind in BANDS]
            count = min(max(whole.count, *bands), sum(bands))
            low, high = sample.low * whole.minutes, sample.high * whole.minutes
            own[Kind.HFO] = replace(whole, count=min(max(count, low), high))


def _ranked(
    study: Study, layer: Layer, found: dict[str, dict[Kind, Rate]], ranked: dict[str, Rate], covered: Coverage
) -> dict[str, ChannelRates]:
    values = [rate.per_minute for rate in ranked.values()]
    indices = dict(zip(ranked, phi(values), strict=True))
    unsure, provenance = unsure_marks(layer), layer.provenance
    taken = branches(layer.tracks, covered)
    return {
        name: ChannelRates(
            kinds,
            None
            if indices.get(name) is None
            else 1 + sum(other > ranked[name].per_minute for other in values),
            indices.get(name),
            study.site(name),
            int(Rate.of(unsure.spans(name, HFO_KINDS), covered[name]).count),
            provenance.assumed_span is not None or name in (provenance.assumed_channels or ()),
            taken.get(name),
        )
        for name, kinds in found.items()
    }


def _edges(span: Span) -> Times:
    fitting = (size for size in _COLUMN_SECONDS if span.length <= size * SECOND * _MOST_COLUMNS)
    return np.append(np.arange(span.start, span.stop, next(fitting, _COLUMN_SECONDS[-1]) * SECOND), span.stop)


def _over_time(
    layer: Layer, kind: Kind, covered: Coverage, edges: Times
) -> tuple[NDArray[np.float64], dict[tuple[int, int], int]]:
    rows = []
    firsts: dict[tuple[int, int], int] = {}
    for row, (name, spans) in enumerate(covered.items()):
        events = layer.events(name, kind)
        rows.append(rates_over_time(events, spans, edges))
        starts = events.starts[spans.overlaps(events.starts, events.stops)]
        places = np.searchsorted(starts, edges)
        firsts |= {(row, int(at)): int(starts[places[at]]) for at in np.flatnonzero(np.diff(places))}
    return np.array(rows), firsts
