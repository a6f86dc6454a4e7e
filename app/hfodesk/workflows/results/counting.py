"""Works out a layer's rates: which time counts on each channel, and the events in it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from hfodesk.analysis.marked_stretch import EVIDENCE, doubtful_stretch
from hfodesk.analysis.rates import Rate
from hfodesk.analysis.scores.branches import branches
from hfodesk.analysis.subtypes import EventType, together
from hfodesk.caveats import Caveat, concerning, merged, withheld
from hfodesk.errors import HfoDeskError
from hfodesk.marks import HFO_KINDS, Coverage, Kind, Layer, Span, Spans
from hfodesk.recording.source import listed
from hfodesk.workflows.results.bands import BANDS, partial_band_caveats, why_no_rate
from hfodesk.workflows.results.estimates import (
    Counted,
    PartialVerdicts,
    check_order,
    estimate_caveat,
    is_sample,
)
from hfodesk.workflows.results.rate_caveats import channel_caveats, time_caveats
from hfodesk.workflows.results.rates import EXCLUDED, NOT_REVIEWED, ChannelRates, Rates
from hfodesk.workflows.results.seats import seats_of
from hfodesk.workflows.results.work import Work
from hfodesk.workflows.study.caveats import layer_caveats, unsure_marks, unvalidated_caveats
from hfodesk.workflows.study.study import Study


def rates(
    study: Study, layer: Layer, span: Span | None = None, channels: Sequence[str] | None = None
) -> Rates:
    """A layer's rates over the time that counts for it within a span, by default the study's intervals."""
    intervals = (study.checked_span(span),) if span else study.intervals
    within, layer = Spans.of(intervals), study.adopted(layer)
    work, sampled = Work.of(study, layer), PartialVerdicts.of(study, layer)
    if sampled and (is_sample(layer) or sampled.has_finished(within)):
        layer, cut_short = sampled.layer, False
    else:
        check_order(layer)
        sampled, cut_short = None, bool(layer.as_validation.unjudged)
    coverage = {kind: layer.rated_coverage(kind).during(within) for kind in (Kind.SPIKE, Kind.HFO)}
    main = Kind.HFO if layer.seen_hfo or not layer.seen_spike else Kind.SPIKE
    _check_assumption(layer, main)
    in_study = study.ordered(coverage[main].channels)
    # A layer of another montage has passed over none of this one's channels.
    is_foreign = bool(in_study) and set(in_study).isdisjoint(study.montage_channels)
    every = tuple(in_study if is_foreign else dict.fromkeys([*study.channels, *in_study]))
    wanted = every if channels is None else study.checked_channels(channels)
    if not (covered := coverage[main].only(wanted)):
        raise HfoDeskError(
            f'"{layer.name}" has not covered any of {", ".join(map(str, intervals))} on these channels, or '
            "all of that is excluded, so it has no rates. Time that nobody reviewed is not time without HFOs."
        )
    counted, no_rates = _count(study, layer, covered.channels, coverage, sampled)
    if sampled and not sampled.has_finished(within):
        # Every channel's verdicts inform the estimates, so that asking for fewer channels changes none.
        counted, unjudged = sampled.estimated(counted, coverage[main].only(in_study) | covered)
        no_rates += unjudged
    absent = _absent(study, layer, main, within, [name for name in wanted if not covered[name]])
    found = Rates(
        work, EventType(main), intervals, _channels(study, layer, counted, covered), absent,
        seats_of(study, wanted), [], cut_short,
    ).ranked()  # fmt: skip
    # A run's word on exclusions, and a sample's on its marks, are said here of this very time.
    restated = {"excluded", *(["unfinished"] if sampled else [])}
    inherited = (caveat for caveat in layer_caveats(layer) if caveat.code not in restated)
    caveats = merged(
        unvalidated_caveats(layer),
        [estimate_caveat(found)] if found.is_estimate else [],
        concerning(wanted, inherited),
        no_rates,
        partial_band_caveats(layer, {kind for channel in found.channels.values() for kind in channel.kinds}),
        time_caveats(study, layer, found),
        channel_caveats(found),
        study.caveats(covered.channels),
    )
    return replace(found, caveats=caveats)


def _check_assumption(layer: Layer, main: Kind) -> None:
    marks = layer.marks.take(layer.marks.is_kind(EVIDENCE[main]))
    assumed = layer.provenance.assumed_span and (layer.seen_hfo or layer.seen_spike).extent
    if assumed and (marked := doubtful_stretch(marks, assumed)):
        raise HfoDeskError(
            f'"{layer.name}" is only assumed to cover {assumed}, and all its {main.label}s lie within '
            f"{marked}, so its rates could be far too low. Import it again, or an export of it, with the "
            "span that was reviewed."
        )


def _count(
    study: Study,
    layer: Layer,
    names: Sequence[str],
    coverage: dict[Kind, Coverage],
    sampled: PartialVerdicts | None,
) -> tuple[Counted, list[Caveat]]:
    """Each channel's rates of the marks that count, and why any is withheld."""
    counted: Counted = {name: {} for name in names}
    reasons: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    marks, searched = layer.marks, layer.searched_band
    never_classified = marks.is_kind([Kind.HFO]).any() and not marks.is_kind(BANDS).any()
    never_classified = not sampled.is_classified if sampled else never_classified
    for name, found in counted.items():
        if spike_time := coverage[Kind.SPIKE][name]:
            found[EventType.SPIKE] = Rate.of(layer.events(name, Kind.SPIKE), spike_time)
        if not (time := coverage[Kind.HFO][name]):
            continue
        found[EventType.HFO] = Rate.of(layer.events(name, Kind.HFO), time)
        unclassified, bands = never_classified or Rate.of(marks.spans(name, [Kind.HFO]), time).count, []
        for kind in BANDS:
            if reason := why_no_rate(study.recording, name, searched, kind):
                reasons[f"of {EventType(kind).plural}", reason][name] = None
            elif unclassified:
                reasons["for each band", "there are HFOs that are not classified"][name] = None
            else:
                bands.append(layer.events(name, kind))
                found[EventType(kind)] = Rate.of(bands[-1], time)
        if len(bands) == len(BANDS):
            found[EventType.TOGETHER] = Rate.of(together(*bands), time)
    caveats = []
    for (what, reason), concerned in reasons.items():
        where = "" if len(concerned) == len(names) else f" on {listed(list(concerned))}"
        caveats.append(withheld("no_band_rate", f"No rate {what}{where}: {reason}.", concerned))
    return counted, caveats


def _channels(study: Study, layer: Layer, counted: Counted, covered: Coverage) -> dict[str, ChannelRates]:
    unsure, provenance, taken = unsure_marks(layer), layer.provenance, branches(layer.tracks, covered)
    return {
        name: ChannelRates(
            found,
            study.site(name),
            int(Rate.of(unsure.spans(name, HFO_KINDS), covered[name]).count),
            provenance.assumed_span is not None or name in (provenance.assumed_channels or ()),
            taken.get(name),
        )
        for name, found in counted.items()
    }


def _absent(study: Study, layer: Layer, main: Kind, within: Spans, names: Sequence[str]) -> dict[str, str]:
    """Why each of these channels has no time that counts."""
    excluded, recorded = study.excluded(names) | layer.all_excluded, study.recording.recorded & within
    seen = layer.seen_spike if main is Kind.SPIKE else layer.seen_hfo
    return {
        name: EXCLUDED if seen[name] & within or not recorded - excluded[name] else NOT_REVIEWED
        for name in names
    }
