"""What must be said of the time and the channels that rates rest on."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

from hfodesk.marks import Coverage, Kind, Layer, Role, Span
from hfodesk.recording.source import listed
from hfodesk.workflows.study.study import Study

if TYPE_CHECKING:
    from hfodesk.workflows.results.rates import ChannelRates


def ranking_notes(channels: dict[str, ChannelRates], main: Kind, ranked: Sequence[str]) -> list[str]:
    minutes = [own.kinds[main].minutes for own in channels.values()]
    notes = []
    if not any(channels[name].kinds[main].count for name in ranked):
        where = "in the reviewed time" if len(ranked) == len(channels) else "on the well-covered channels"
        notes.append(f"There are no {main.label}s {where}, so there is no ranking and no phi.")
    if len(ranked) == 1:
        notes.append("With one channel there is no ranking and no phi.")
    if min(minutes) < 0.9 * max(minutes):
        notes.append(
            f"Partial coverage: the channels were reviewed for {min(minutes):.2f} to "
            f"{max(minutes):.2f} min. Mind the intervals."
        )
    elif max(minutes) < 1:
        notes.append(f"These rates rest on only {60 * max(minutes):.2g} s. Mind the intervals.")
    if short := [name for name in channels if name not in ranked]:
        notes.append(
            "Covered for under a quarter as long as the best-covered channel, so not ranked: "
            f"{listed(short)}."
        )
    return notes


def time_notes(
    study: Study, layer: Layer, span: Span, covered: Coverage, main: Kind, wanted: Sequence[str]
) -> list[str]:
    excluded = (study.excluded(wanted) | layer.all_excluded).clip(span)
    seen = (layer.seen_spike if main is Kind.SPIKE else layer.seen_hfo).clip(span)
    recorded = study.recording.recorded.clip(span)
    absent = [name for name in wanted if not covered[name]]
    gone = [name for name in absent if seen[name] or not recorded - excluded[name]]
    notes = []
    if unseen := [name for name in absent if name not in gone]:
        notes.append(f"Not reviewed, so without a rate: {listed(unseen)}.")
    if gone:
        notes.append(f"Excluded, so without a rate: {listed(gone)}.")
    if left_out := sorted(set(seen.channels) - {*wanted, *study.ordered(seen.channels)}):
        notes.append(f"Left out by the study's choice of channels, or for a bad contact: {listed(left_out)}.")
    # A run skips excluded time, whereas a reviewer may never have come near it.
    skipped = Coverage() if layer.role is Role.VISUAL else excluded
    if cut := [name for name in covered.channels if skipped[name] or seen[name] != covered[name]]:
        notes.append(f"Excluded time and artifact marks are left out on {listed(cut)}.")
    return notes


def hemisphere_notes(channels: dict[str, ChannelRates]) -> list[str]:
    """An earlier release read a table's A1 and A'1 as one contact, and studies still hold what it stored."""
    twins = [
        name
        for name, own in channels.items()
        if "'" in name and (other := channels.get(name.replace("'", ""))) and other.site == own.site
        if own.site.soz or re.search(r"\b(left|right)", own.site.region, re.IGNORECASE)
    ]
    cure = "If that came from a table, read the table again."
    return [
        f"The same region and onset zone are stored for both hemispheres: {listed(twins)}. {cure}"
    ] * bool(twins)


def zone_notes(channels: dict[str, ChannelRates]) -> list[str]:
    unknown = [name for name, own in channels.items() if own.site.soz is None]
    if not unknown or len(unknown) == len(channels):
        return []
    return [f"Neither inside nor outside the onset zone, since they have no entry for it: {listed(unknown)}."]
