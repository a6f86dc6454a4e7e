"""Puts the results of a channel's epochs together."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from hfodesk.caveats import Caveat, badge, merged, note, withheld
from hfodesk.detectors.engine.job import EpochResult
from hfodesk.detectors.engine.quality import Fault
from hfodesk.detectors.findings import Run
from hfodesk.marks import REJECTED, Coverage, MarkTable, Origin, Spans

_CHANNELS_NAMED = 8


def fault_caveats(channel: str, results: Sequence[EpochResult], rate: float) -> list[Caveat]:
    """What was wrong with one channel's signal."""
    left_out: Counter[Fault] = sum((result.left_out for result in results), Counter())
    analysed, found = any(result.analysed for result in results), []
    for fault, samples in left_out.items():
        if analysed:
            text = f"{round(samples / rate, 3):.10g} s left out where {fault.value}."
            found.append(note("left_out", text, [channel]))
        else:
            found.append(withheld("not_analysed", f"Not analysed: {fault.value}.", [channel]))
    if not results:
        found.append(withheld("not_analysed", "Not analysed: nothing was recorded in this span.", [channel]))
    if any(result.clipped and result.analysed for result in results):
        text = "The signal is clipped in places, and detections there may be false."
        found.append(badge("clipped", text, [channel]))
    return found


def naming_channels(caveats: Iterable[Caveat], every_channel: Sequence[str]) -> list[Caveat]:
    """Each caveat once, with its channels before its text, in few words where that loses no name."""

    def named(channels: Sequence[str]) -> str:
        others = [name for name in every_channel if name not in channels]
        if len(channels) <= _CHANNELS_NAMED or len(others) >= _CHANNELS_NAMED:
            return ", ".join(channels)
        return f"All channels but {', '.join(others)}" if others else "All channels"

    return [replace(each, text=f"{named(each.channels)}: {each.text}") for each in merged(caveats)]


def assemble(
    results: Mapping[str, Sequence[EpochResult]], variant: int, excluded: Coverage, caveats: list[Caveat]
) -> Run:
    """`results` holds each channel's in order of time."""
    coverage, tables = {}, []
    tracks: dict[str, dict[str, Spans]] = defaultdict(dict)
    for channel, every in results.items():
        epochs = [result for result in every if result.findings]
        coverage[channel] = _union(epoch.analysed for epoch in epochs)
        tables.append(_marks(channel, epochs, variant, coverage[channel], excluded[channel]))
        found = [(epoch.findings[variant].tracks, epoch.analysed) for epoch in epochs]
        for name in dict.fromkeys(chain.from_iterable(held for held, _ in found)):
            tracks[name][channel] = _union(held[name] & own for held, own in found if name in held)
    marks = MarkTable.concatenate(tables).renumbered()
    return Run(marks, Coverage(coverage), {name: Coverage(held) for name, held in tracks.items()}, caveats)


def _marks(
    channel: str, epochs: Sequence[EpochResult], variant: int, coverage: Spans, excluded: Spans
) -> MarkTable:
    tables = []
    for epoch in epochs:
        for events in epoch.findings[variant].events:
            own = epoch.analysed.overlaps(events.starts, events.stops)
            if own.any():
                starts = np.maximum(events.starts[own], coverage.starts[0])
                stops = np.minimum(events.stops[own], coverage.stops[-1])
                # A fitted event may reach past the end of its piece of signal.
                for row in np.flatnonzero(excluded.overlaps(starts, stops)):
                    parts = Spans([starts[row]], [stops[row]]) - excluded
                    starts[row], stops[row] = max(parts, key=lambda part: part.length)
                extras = {name: values[own] for name, values in events.extras.items()}
                tables.append(MarkTable.build(channel, starts, stops, events.kind, Origin.DETECTED, extras))
    marks = MarkTable.concatenate(tables)
    # A rejected candidate must not lend its time to one that counts.
    groups = 2 * marks.columns["kind"].astype(np.intp) + (marks.extra(REJECTED) > 0)
    return MarkTable.concatenate(_merged(marks.take(groups == group)) for group in np.unique(groups))


def _merged(marks: MarkTable) -> MarkTable:
    """Overlapping marks as one, with the first one's numbers: both epochs report an event on their edge."""
    reach = np.maximum.accumulate(marks.stops)
    apart = marks.starts[1:] >= reach[:-1]
    return marks.take(np.append(True, apart)).with_columns(stop=reach[np.append(apart, True)])


def _union(sets: Iterable[Spans]) -> Spans:
    members = [Spans(), *sets]
    return Spans(np.concatenate([s.starts for s in members]), np.concatenate([s.stops for s in members]))
