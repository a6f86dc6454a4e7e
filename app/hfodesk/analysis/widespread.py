"""Detections at one moment on more electrodes than chance explains: a likely artifact or a bad reference."""

import math
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from hfodesk.marks import HFO_KINDS, REJECTED, SECOND, Coverage, MarkTable, Spans
from hfodesk.marks.spans import Times
from hfodesk.recording import Recording
from hfodesk.recording.labels import parse_label
from hfodesk.recording.montage import electrodes

# The extra column that holds, for a flagged detection, the number of electrodes that shared its moment.
WIDESPREAD = "widespread"
_FEWEST_ELECTRODES = 3
_LEAST_SHARE_OF_ELECTRODES = 0.25
# Detectors place the edges of one event a little differently on each channel.
_SLACK = SECOND // 100
# The share of time for which independent electrodes may be as busy as a flagged moment.
_CHANCE = 1e-6
# Rates rise and fall together with sleep, so chance is worked out afresh for each stretch of this length.
_BLOCK = 60 * SECOND
_FIRST_OF_PAIR = re.compile(r".*?\d(?=['’]?\s*[-–/: ])|\D*\d+")

Counts = NDArray[np.int64]
Chances = NDArray[np.float64]


def electrode_of(recording: Recording, channels: Iterable[str]) -> dict[str, str]:
    """Each channel's electrode, by its first contact. A channel of no known electrode stands for itself."""
    known = {contact: name for name, contacts in electrodes(recording).items() for contact in contacts}
    found = {}
    for channel in channels:
        contact = recording.channel(channel).contact
        label = parse_label(contact)
        if label.bipolar and (first := _FIRST_OF_PAIR.match(label.short)):
            found[channel] = parse_label(first[0]).electrode or "#"
        else:
            found[channel] = known.get(contact, contact)
    return found


def flag_widespread(marks: MarkTable, analysed: Coverage, electrode: Mapping[str, str]) -> MarkTable:
    """With the WIDESPREAD column, if any HFO that counts earns it."""
    shafts: dict[str, list[str]] = defaultdict(list)
    for channel in analysed.channels:
        shafts[electrode[channel]].append(channel)
    counted = marks.is_kind(HFO_KINDS) & ~(marks.extra(REJECTED) > 0)
    if len(shafts) < _FEWEST_ELECTRODES or not counted.any():
        return marks
    moments, breadths = _moments(marks, counted, analysed, list(shafts.values()))
    rows = np.flatnonzero(counted & moments.overlaps(marks.starts - _SLACK, marks.stops + _SLACK))
    if not len(rows):
        return marks
    first = np.searchsorted(moments.stops, marks.starts[rows] - _SLACK, "right")
    last = np.searchsorted(moments.starts, marks.stops[rows] + _SLACK, "left")
    column = np.full(len(marks), np.nan)
    column[rows] = _greatest(breadths, first, last)
    return marks.with_extras({WIDESPREAD: column})


def count_moments(flagged: MarkTable) -> int:
    return len(Spans(flagged.starts - _SLACK, flagged.stops + _SLACK))


def _moments(
    marks: MarkTable, counted: NDArray[np.bool_], analysed: Coverage, shafts: Sequence[Sequence[str]]
) -> tuple[Spans, Counts]:
    """The widespread moments, and the most electrodes that were active at once in each."""
    extent = analysed.extent
    assert extent is not None
    blocks = max(round(extent.length / _BLOCK), 1)
    edges = np.linspace(extent.start, extent.stop, blocks + 1).astype(np.int64)
    steps, spreads = [], []
    for channels in shafts:
        rows = (own[counted[own]] for own in map(marks.rows_on, channels))
        active = [Spans(marks.starts[own] - _SLACK, marks.stops[own] + _SLACK) for own in rows]
        times, levels = _levels([spans.clip(extent) for spans in active], edges)
        seen = Spans.of(span for channel in channels for span in analysed[channel])
        spreads.append(_spread(times, levels, edges, np.diff(seen.time_before(edges))))
        steps.append((times, np.diff(levels, prepend=0), np.diff(np.minimum(levels, 1), prepend=0)))
    times, channel_steps, electrode_steps = map(np.concatenate, zip(*steps, strict=True))
    order = np.argsort(times, kind="stable")
    times, depth, breadth = times[order], np.cumsum(channel_steps[order]), np.cumsum(electrode_steps[order])

    fewest = max(_FEWEST_ELECTRODES, math.ceil(_LEAST_SHARE_OF_ELECTRODES * len(shafts)))
    # Of the steps at one instant, only the last leaves a true count.
    at = np.flatnonzero((breadth[:-1] >= fewest) & (np.diff(times) > 0))
    block = np.searchsorted(edges, times[at], "right") - 1
    any_channel = [np.column_stack([spread[:, 0], 1 - spread[:, 0]]) for spread in spreads]
    # Where every electrode is often active by chance, the number of channels still tells.
    at = at[(breadth[at] >= _too_many(any_channel)[block]) | (depth[at] >= _too_many(spreads)[block])]
    moments = Spans(times[at], times[at + 1])
    breadths = np.zeros(len(moments), np.int64)
    np.maximum.at(breadths, np.searchsorted(moments.starts, times[at], "right") - 1, breadth[at])
    return moments, breadths


def _levels(active: Sequence[Spans], edges: Times) -> tuple[Times, Counts]:
    """The times at which the number of active channels changes or a block begins, and that number."""
    count = sum(map(len, active))
    times = np.concatenate([*(spans.starts for spans in active), *(spans.stops for spans in active), edges])
    order = np.argsort(times, kind="stable")
    return times[order], np.cumsum(np.repeat([1, -1, 0], [count, count, len(edges)])[order])


def _spread(times: Times, levels: Counts, edges: Times, seen: Times) -> Chances:
    """For each block, the share of an electrode's analysed time with 0, 1, 2... of its channels active.

    It is measured, since neighbouring channels are far from independent.
    """
    width = int(levels.max()) + 1
    block = np.minimum(np.searchsorted(edges, times[:-1], "right") - 1, len(seen) - 1)
    held = np.bincount(block * width + levels[:-1], np.diff(times), len(seen) * width).reshape(-1, width)
    busy = held[:, 1:].sum(axis=1)
    total = np.maximum(np.maximum(seen, busy), 1)
    held[:, 0] = total - busy
    return np.asarray(held / total[:, None])


def _too_many(spreads: Sequence[Chances]) -> Counts:
    """For each block, the least sum over independent electrodes that is rarer than `_CHANCE`."""
    total = np.ones((len(spreads[0]), 1))
    for spread in spreads:
        before, total = total, np.zeros((len(total), total.shape[1] + spread.shape[1] - 1))
        for level in range(spread.shape[1]):
            total[:, level : level + before.shape[1]] += before * spread[:, level, None]
    return np.asarray((np.cumsum(total[:, ::-1], axis=1) >= _CHANCE).sum(axis=1))


def _greatest(values: Counts, first: NDArray[np.intp], last: NDArray[np.intp]) -> Counts:
    """The maximum of each values[first:last]."""
    return np.maximum.reduceat(np.append(values, 0), np.column_stack([first, last]).ravel())[::2]
