"""Each type of HFO over all channels: its mean rate, its AUC for the onset zone, and the share resected."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from hfodesk.analysis.auc import Auc, auc
from hfodesk.analysis.rates import Rate
from hfodesk.analysis.subtypes import EventType
from hfodesk.caveats import Caveat, HasCaveats, merged, note, withheld
from hfodesk.workflows.results.rates import ChannelRates, Rates

HFO_TYPES: tuple[EventType, ...] = tuple(events for events in EventType if events is not EventType.SPIKE)
_LEAST_ON_A_SIDE = 3
_WHY_NOT = {
    "no_summary": "No summary of {}: some channels have no such rate, and the rest would not stand for them.",
    "no_auc": "No AUC for {}: the rate is the same on every channel that has an entry.",
    "no_share_resected": "No share resected of {}: there are none on the channels that have an entry.",
}


class Share(NamedTuple):
    value: float
    # For an estimate: the least and most that the channels' own ranges allow.
    bounds: tuple[float, float] | None


@dataclass(frozen=True)
class Summary:
    """One type of HFO over the channels that can be compared. Each number is None where it is withheld."""

    count: float | None = None
    # A minute, over the channels.
    mean: float | None = None
    auc: Auc | None = None
    resected: Share | None = None


@dataclass(frozen=True)
class Measures(HasCaveats):
    """Rates of every type, with a summary of each."""

    rates: Rates
    summaries: Mapping[EventType, Summary]
    # The channels that enter the summaries: inside and outside the onset zone; resected and not.
    zone_sides: tuple[int, int]
    resection_sides: tuple[int, int]
    caveats: list[Caveat]

    @property
    def channels(self) -> Mapping[str, ChannelRates]:
        return self.rates.channels

    @property
    def is_estimate(self) -> bool:
        return self.rates.is_estimate


def summarised(found: Rates) -> Measures:
    comparable = found.comparable
    used = [channel for name, channel in found.channels.items() if name in comparable]
    zone = [[channel for channel in used if channel.site.soz is flag] for flag in (True, False)]
    cut = [[channel for channel in used if channel.site.resected is flag] for flag in (True, False)]
    has_auc, has_share = min(map(len, zone)) >= _LEAST_ON_A_SIDE, all(cut)
    summaries, lacking = dict.fromkeys(HFO_TYPES, Summary()), defaultdict(list)
    for events in HFO_TYPES:
        rates = [channel.rates[events] for channel in used if events in channel.rates]
        if not rates or len(rates) < len(used):
            # The channels that lack it are often the busiest, so the rest would mislead.
            if rates:
                lacking["no_summary"].append(events.plural)
            continue
        inside, outside = ([channel.rates[events].per_minute for channel in side] for side in zone)
        area = auc(inside, outside) if has_auc and len({*inside, *outside}) > 1 else None
        share = _share(*([channel.rates[events] for channel in side] for side in cut)) if has_share else None
        if has_auc and area is None:
            lacking["no_auc"].append(events.plural)
        if has_share and share is None:
            lacking["no_share_resected"].append(events.plural)
        mean = sum(rate.per_minute for rate in rates) / len(rates)
        summaries[events] = Summary(sum(rate.count for rate in rates), mean, area, share)
    sides = (len(zone[0]), len(zone[1])), (len(cut[0]), len(cut[1]))
    caveats = [withheld(code, _WHY_NOT[code].format(", ".join(names))) for code, names in lacking.items()]
    if found.is_estimate and has_auc:
        caveats.append(note("auc_of_estimates", "The interval of an AUC takes the estimated rates as exact."))
    return Measures(
        found, summaries, *sides, merged(found.caveats, caveats, _side_caveats(len(used), *sides))
    )


def _share(resected: Sequence[Rate], kept: Sequence[Rate]) -> Share | None:
    """The resected share of the rates. Counts would give more weight to a channel reviewed for longer."""
    (cut, cut_low, cut_high), (left, left_low, left_high) = _sums(resected), _sums(kept)
    if not cut + left:
        return None
    low = cut_low / (cut_low + left_high) if left_high else 1.0
    high = cut_high / (cut_high + left_low) if cut_high else 0.0
    return Share(cut / (cut + left), (low, high) if any(rate.sample for rate in (*resected, *kept)) else None)


def _sums(rates: Sequence[Rate]) -> tuple[float, float, float]:
    lows, highs = zip(*(rate.range_of_estimate for rate in rates), strict=True)
    return sum(rate.per_minute for rate in rates), sum(lows), sum(highs)


def _side_caveats(channels: int, zone: tuple[int, int], cut: tuple[int, int]) -> list[Caveat]:
    found = []
    if not any(zone):
        found.append(withheld("no_auc", "No AUC: no channel has an entry for the onset zone."))
    elif min(zone) < _LEAST_ON_A_SIDE:
        needs = f"it needs {_LEAST_ON_A_SIDE} channels on each side of the onset zone"
        found.append(
            withheld("no_auc", f"No AUC: {needs}, and there are {zone[0]} inside and {zone[1]} outside.")
        )
    elif rest := channels - sum(zone):
        text = f"The AUC leaves out {rest} of {channels} channels, with no entry for the onset zone."
        found.append(note("no_zone_entry", text))
    if not any(cut):
        found.append(
            withheld("no_share_resected", "No share resected: no channel has an entry for the resection.")
        )
    elif not all(cut):
        sides = f"{cut[0]} are flagged as resected and {cut[1]} as not resected"
        found.append(
            withheld("no_share_resected", f"No share resected: it needs a channel on each side, and {sides}.")
        )
    elif rest := channels - sum(cut):
        text = f"The share resected leaves out {rest} of {channels} channels, which have no entry."
        found.append(note("no_resection_entry", text))
    return found
