"""What must be said of the time and the channels that rates rest on."""

import re

from hfodesk.analysis.subtypes import EventType
from hfodesk.caveats import Caveat, badge, note, withheld
from hfodesk.marks import Coverage, Layer, Role, Spans
from hfodesk.recording.source import listed
from hfodesk.workflows.results.rates import EXCLUDED, NOT_REVIEWED, Rates
from hfodesk.workflows.study.study import Study


def time_caveats(study: Study, layer: Layer, found: Rates) -> list[Caveat]:
    """On the time that was left out, and on how much is left."""
    within, covered = Spans.of(found.intervals), found.coverage
    seen = (layer.seen_spike if found.main is EventType.SPIKE else layer.seen_hfo).during(within)
    minutes = [channel.rates[found.main].minutes for channel in found.channels.values()]
    caveats = []
    if max(minutes) < 1:
        text = f"These rates rest on only {60 * max(minutes):.2g} s, which is too short to rely on."
        caveats.append(badge("short", text))
    if min(minutes) < 0.9 * max(minutes):
        text = (
            f"Partial coverage: the channels were reviewed for {min(minutes):.2f} to {max(minutes):.2f} min."
        )
        caveats.append(note("partial_coverage", f"{text} Mind the intervals."))
    for code, reason in (("not_reviewed", NOT_REVIEWED), ("excluded", EXCLUDED)):
        if names := [name for name in found.absent if found.absent[name] == reason]:
            caveats.append(
                withheld(code, f"{reason.capitalize()}, so without a rate: {listed(names)}.", names)
            )
    if names := sorted(set(seen.channels) - {*found.seats, *study.ordered(seen.channels)}):
        text = f"Left out by the study's choice of channels, or for a bad contact: {listed(names)}."
        caveats.append(note("left_out", text, names))
    # A run skips excluded time, whereas a reviewer may never have come near it.
    skipped = Coverage() if layer.role is Role.VISUAL else layer.all_excluded.during(within)
    if names := [name for name in covered.channels if skipped[name] or seen[name] != covered[name]]:
        text = f"Excluded time and artifact marks are left out on {listed(names)}."
        caveats.append(note("excluded", text, names))
    return caveats


def channel_caveats(found: Rates) -> list[Caveat]:
    """On how far the channels can be compared with each other."""
    channels, ranked, caveats = found.channels, found.comparable, []
    if found.is_cut_short:
        text = "No channel is ranked or drawn: the time that is finished is that with the fewest candidates."
        caveats.append(withheld("no_ranking", f"{text} Judge a sample, or every candidate."))
    elif not any(rate.count for rate in ranked.values()):
        where = "in the reviewed time" if len(ranked) == len(channels) else "on the well-covered channels"
        where = "among the verdicts so far" if found.is_estimate else where
        text = f"There are no {found.main.plural} {where}, so there is no ranking and no phi."
        caveats.append(withheld("no_ranking", text))
    if len(ranked) == 1:
        caveats.append(withheld("no_ranking", "With one channel there is no ranking and no phi."))
    if ranked and (names := [name for name in channels if name not in ranked]):
        text = "Covered for under a quarter as long as the best-covered channel, so not ranked"
        caveats.append(withheld("too_little_reviewed", f"{text}: {listed(names)}.", names))
    if len({channel.branch for channel in channels.values()} - {None}) > 1:
        text = "The channels took different branches of the detector, whose sensitivity differs."
        caveats.append(note("branch", text))
    if 0 < len(names := [name for name in channels if channels[name].site.soz is None]) < len(channels):
        text = f"Neither inside nor outside the onset zone, since they have no entry for it: {listed(names)}."
        caveats.append(note("no_zone_entry", text, names))
    if names := [name for name in channels if _mirrors_its_twin(found, name)]:
        text = f"The same region and onset zone are stored for both hemispheres: {listed(names)}."
        caveats.append(
            note("both_hemispheres", f"{text} If that came from a table, read the table again.", names)
        )
    return caveats


def _mirrors_its_twin(found: Rates, name: str) -> bool:
    """Whether A'1 has the site of A1. An earlier release read them as one contact, and stored that."""
    site, twin = found.channels[name].site, found.channels.get(name.replace("'", ""))
    has_a_side = site.soz or re.search(r"\b(left|right)", site.region, re.IGNORECASE)
    return bool("'" in name and twin and twin.site == site and has_a_side)
