"""A patient's rates, pooled over their recordings."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from hfodesk.analysis.rates import Rate, Sample
from hfodesk.analysis.subtypes import EventType
from hfodesk.caveats import merged, note, of_recording
from hfodesk.recording.source import listed
from hfodesk.store import Site
from hfodesk.workflows.results.rates import ChannelRates, Rates


def pooled(recordings: Mapping[str, Rates]) -> Rates:
    """The recordings' rates as one result, channel by channel."""
    first, *more = recordings.values()
    if not more:
        return first
    parts: dict[str, list[ChannelRates]] = defaultdict(list)
    for found in recordings.values():
        for name, channel in found.channels.items():
            parts[name].append(channel)
    channels, disputed = {}, []
    for name, held in parts.items():
        zone, cut = {part.site.soz for part in held} - {None}, {part.site.resected for part in held} - {None}
        if len(zone) > 1 or len(cut) > 1:
            disputed.append(name)
        shared = [events for events in EventType if all(events in part.rates for part in held)]
        channels[name] = ChannelRates(
            {events: _sum([part.rates[events] for part in held]) for events in shared},
            Site("", *(flags.pop() if len(flags) == 1 else None for flags in (zone, cut))),
        )
    caveats = [note("pooled", f"{len(recordings)} recordings are pooled by the names of their channels.")]
    if disputed:
        text = f"The recordings disagree on a flag of {listed(disputed)}, so it counts as not known."
        caveats.append(note("flags_disagree", text, disputed))
    inherited = (of_recording(name, found.caveats) for name, found in recordings.items())
    cut_short = any(found.is_cut_short for found in recordings.values())
    return replace(
        first, channels=channels, caveats=merged(*inherited, caveats), is_cut_short=cut_short
    ).ranked()


def _sum(rates: Sequence[Rate]) -> Rate:
    if len(rates) == 1:
        return rates[0]
    count, minutes = sum(rate.count for rate in rates), sum(rate.minutes for rate in rates)
    if not any(rate.sample for rate in rates):
        return Rate(count, minutes)
    samples = [rate.sample or Sample(0, 0, rate.per_minute, rate.per_minute, 0) for rate in rates]
    judged, candidates, _, _, sampled = map(sum, zip(*samples, strict=True))
    weighed = [(sample, rate.minutes / minutes) for sample, rate in zip(samples, rates, strict=True)]
    low, high = (
        sum(each.low * weight for each, weight in weighed),
        sum(each.high * weight for each, weight in weighed),
    )
    return Rate(count, minutes, None, Sample(judged, candidates, low, high, sampled))
