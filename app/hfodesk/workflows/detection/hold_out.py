"""Splits reviewed time into a part to train on and a part to score on."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from hfodesk.analysis.gold import Gold, Segments
from hfodesk.marks import Coverage, Spans
from hfodesk.marks.spans import Times

BLOCK = 2_000_000
# A detection may overhang its event by about this much, and belongs on the event's side.
_MARGIN = 100_000
# What is left after taking time until there are enough events is poor in them, the more so the fewer remain.
_FEWEST_SCORED = 5


def training_time(channels: Mapping[str, Gold], fewest: int) -> Coverage:
    """A seeded half of each channel's blocks, and more until they hold `fewest` HFOs and baselines.

    All the time, if that would leave too few HFOs to score on.
    """
    rng = np.random.default_rng(0)
    blocks, turns = {}, {}
    for name in sorted(channels):
        covered = channels[name].covered
        held = [np.arange(start // BLOCK, (stop - 1) // BLOCK + 1) for start, stop in covered]
        blocks[name] = np.unique(np.concatenate(held))
        # Spread evenly over 0 to 1, so that any share takes that share of every channel.
        turns[name] = (rng.permutation(len(blocks[name])) + rng.random()) / len(blocks[name])

    def turns_of(name: str, marks: Spans | Segments) -> NDArray[np.float64]:
        return np.asarray(turns[name][np.searchsorted(blocks[name], _middles(marks) // BLOCK)])

    hfos = np.concatenate([turns_of(name, gold.posand) for name, gold in channels.items()])
    baselines = np.concatenate([turns_of(name, gold.negbase) for name, gold in channels.items()])
    everything = Coverage({name: gold.covered for name, gold in channels.items()})
    if min(len(hfos), len(baselines)) < fewest:
        return everything
    share = max(0.5, np.sort(hfos)[fewest - 1], np.sort(baselines)[fewest - 1])
    if share > 0.5 and np.count_nonzero(hfos > share) < _FEWEST_SCORED:
        return everything
    starts = {name: blocks[name][turns[name] <= share] * BLOCK for name in channels}
    return Coverage(
        {name: _uncut(Spans(starts[name], starts[name] + BLOCK), gold) for name, gold in channels.items()}
    )


def _uncut(time: Spans, gold: Gold) -> Spans:
    """With its edges moved, so that each event and baseline lies whole on the side of its middle."""
    for marks in (gold.posany.widen(_MARGIN), gold.negbase):
        middles = _middles(marks)
        inside = time.overlaps(middles, middles + 1)
        time = (time - Spans(marks.starts, marks.stops)) | Spans(marks.starts[inside], marks.stops[inside])
    return time & gold.covered


def _middles(marks: Spans | Segments) -> Times:
    return (marks.starts + marks.stops) // 2
