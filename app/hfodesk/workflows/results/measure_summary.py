"""Each type of HFO over all channels: its mean rate, its AUC for the onset zone, and the share resected."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from hfodesk.analysis.auc import Auc, auc
from hfodesk.analysis.rates import Rate
from hfodesk.recording.source import listed
from hfodesk.store import Site

_LEAST_ON_A_SIDE = 3
# Of the best-covered channel's time, as for a rank.
_LEAST_TIME = 0.25


class Subtype(StrEnum):
    HFO = "hfo"
    RIPPLE = "ripple"
    FAST_RIPPLE = "fast_ripple"
    RIPPLE_ON_SPIKE = "ripple_on_spike"
    RIPPLE_OFF_SPIKE = "ripple_off_spike"
    FAST_RIPPLE_ON_SPIKE = "fast_ripple_on_spike"
    FAST_RIPPLE_OFF_SPIKE = "fast_ripple_off_spike"
    TOGETHER = "ripple_with_fast_ripple"

    @property
    def label(self) -> str:
        if self is Subtype.HFO:
            return "All HFOs"
        return self.replace("_", " ").replace("ripple", "ripples").replace("spike", "spikes").capitalize()


@dataclass(frozen=True)
class ChannelMeasures:
    # Without the types that are withheld.
    rates: Mapping[Subtype, Rate]
    site: Site


class Share(NamedTuple):
    value: float
    # For an estimate: the least and most that the channels' own ranges allow.
    bounds: tuple[float, float] | None


@dataclass(frozen=True)
class Summary:
    """Each is None where it is withheld."""

    count: float | None = None
    # A minute, over the channels.
    mean: float | None = None
    auc: Auc | None = None
    resected: Share | None = None


@dataclass(frozen=True)
class Measures:
    name: str
    channels: Mapping[str, ChannelMeasures]
    summaries: Mapping[Subtype, Summary]
    # The channels that enter the summaries: inside and outside the onset zone; resected and not.
    zone_sides: tuple[int, int]
    resection_sides: tuple[int, int]
    is_estimate: bool
    # What qualifies the layer's rates, the rates by type, and the summaries; and why any is withheld.
    rate_notes: tuple[str, ...]
    type_notes: tuple[str, ...]
    summary_notes: tuple[str, ...]

    @property
    def counting_notes(self) -> tuple[str, ...]:
        return (*self.rate_notes, *self.type_notes)

    @property
    def own_notes(self) -> tuple[str, ...]:
        """For where the notes of the layer's rates are shown already."""
        return (*self.type_notes, *self.summary_notes)

    @property
    def notes(self) -> tuple[str, ...]:
        return (*self.rate_notes, *self.own_notes)


def summarised(
    name: str, channels: Mapping[str, ChannelMeasures], type_notes: Sequence[str], rate_notes: Sequence[str]
) -> Measures:
    minutes = {each: own.rates[Subtype.HFO].minutes for each, own in channels.items()}
    least = _LEAST_TIME * max(minutes.values())
    used = {each: own for each, own in channels.items() if minutes[each] >= least}
    zone = [[own for own in used.values() if own.site.soz is flag] for flag in (True, False)]
    cut = [[own for own in used.values() if own.site.resected is flag] for flag in (True, False)]
    has_auc, has_share = min(map(len, zone)) >= _LEAST_ON_A_SIDE, all(cut)
    summaries, partial, level, absent = {}, [], [], []
    for kind in Subtype:
        rates = [own.rates[kind] for own in used.values() if kind in own.rates]
        if len(rates) < len(used):
            # The channels that lack it are often the busiest, so the rest would mislead.
            partial += [kind] * bool(rates)
            summaries[kind] = Summary()
            continue
        inside, outside = ([own.rates[kind].per_minute for own in side] for side in zone)
        area = auc(inside, outside) if has_auc and len({*inside, *outside}) > 1 else None
        share = _share(*([own.rates[kind] for own in side] for side in cut)) if has_share else None
        level += [kind] * (has_auc and area is None)
        absent += [kind] * (has_share and share is None)
        mean = sum(rate.per_minute for rate in rates) / len(rates)
        summaries[kind] = Summary(sum(rate.count for rate in rates), mean, area, share)
    reasons = {
        "No summary of {}: some channels have no such rate, and the rest would not stand for them.": partial,
        "No AUC for {}: the rate is the same on every channel that has an entry.": level,
        "No share resected of {}: there are none on the channels that have an entry.": absent,
    }
    sides = (len(zone[0]), len(zone[1])), (len(cut[0]), len(cut[1]))
    notes = [text.format(_named(kinds)) for text, kinds in reasons.items() if kinds]
    notes += _side_notes(len(used), *sides)
    if brief := [each for each in channels if each not in used]:
        notes.append(f"Too briefly covered to enter a mean, an AUC or a share: {listed(brief)}.")
    is_estimate = any(own.rates[Subtype.HFO].sample for own in channels.values())
    return Measures(
        name, channels, summaries, *sides, is_estimate, tuple(rate_notes), tuple(type_notes), tuple(notes)
    )


def _named(kinds: Sequence[Subtype]) -> str:
    return ", ".join(kind.label[0].lower() + kind.label[1:] for kind in kinds)


def _share(resected: Sequence[Rate], kept: Sequence[Rate]) -> Share | None:
    """Of rates, not counts, so that a channel reviewed for longer weighs no more."""
    (cut, cut_low, cut_high), (left, left_low, left_high) = _sums(resected), _sums(kept)
    if not cut + left:
        return None
    low = cut_low / (cut_low + left_high) if left_high else 1.0
    high = cut_high / (cut_high + left_low) if cut_high else 0.0
    return Share(cut / (cut + left), (low, high) if any(rate.sample for rate in (*resected, *kept)) else None)


def _sums(rates: Sequence[Rate]) -> tuple[float, float, float]:
    return (
        sum(rate.per_minute for rate in rates),
        sum(rate.sample.low if rate.sample else rate.per_minute for rate in rates),
        sum(rate.sample.high if rate.sample else rate.per_minute for rate in rates),
    )


def _side_notes(channels: int, zone: tuple[int, int], cut: tuple[int, int]) -> list[str]:
    notes = []
    if not any(zone):
        notes.append("No AUC: no channel has an entry for the onset zone.")
    elif min(zone) < _LEAST_ON_A_SIDE:
        notes.append(
            f"No AUC: it needs {_LEAST_ON_A_SIDE} channels on each side of the onset zone, and there are "
            f"{zone[0]} inside and {zone[1]} outside."
        )
    elif rest := channels - sum(zone):
        notes.append(f"The AUC leaves out {rest} of {channels} channels, with no entry for the onset zone.")
    if not any(cut):
        notes.append("No share resected: no channel has an entry for the resection.")
    elif not all(cut):
        notes.append(
            f"No share resected: it needs a channel on each side, and {cut[0]} are flagged as resected "
            f"and {cut[1]} as not resected."
        )
    elif rest := channels - sum(cut):
        notes.append(f"The share resected leaves out {rest} of {channels} channels, which have no entry.")
    return notes
