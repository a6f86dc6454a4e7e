"""Marks such as an imperfect reviewer might make. They model no real person's behaviour."""

import numpy as np

from hfodesk.marks import Kind, MarkTable, Origin
from hfodesk.simulate.channel import EVENT_TO_NOISE

_BEST_CHANCE = 0.96
# The event-to-noise ratio at which half the events are seen, and how gradually that changes.
_HALF_SEEN = 0.65
_SOFTNESS = 0.12
_BASELINE_CHANCE = 0.7
_FALSE_SHARE = 0.05
_EDGE_JITTER = 0.1


def simulated_reviewer(truth: MarkTable, seed: int) -> MarkTable:
    """Misses some events, the faint ones most; adds a few; and moves every edge a little."""
    if not len(truth):
        return truth
    random = np.random.default_rng(seed)
    baseline = truth.is_kind([Kind.BASELINE])
    ratio = np.nan_to_num(truth.extra(EVENT_TO_NOISE), nan=2.0)
    chance = np.where(
        baseline, _BASELINE_CHANCE, _BEST_CHANCE / (1 + np.exp((_HALF_SEEN - ratio) / _SOFTNESS))
    )
    seen = np.flatnonzero(random.random(len(truth)) < chance)
    # A false mark is a copy of a true one at another time, so busy channels get more of them.
    copied = np.flatnonzero(~baseline & (random.random(len(truth)) < _FALSE_SHARE))
    rows = np.append(seen, copied)
    lengths = (truth.stops - truth.starts)[rows]
    end = truth.stops.max()
    starts = np.append(truth.starts[seen], random.uniform(0, end - lengths[len(seen) :]))
    jitter = np.clip(random.normal(0, _EDGE_JITTER, (2, len(rows))), -0.3, 0.3) * lengths
    edges = np.clip(np.rint(np.array([starts, starts + lengths]) + jitter), 0, end)
    channels = [truth.channels[index] for index in truth.columns["channel"][rows]]
    return MarkTable.build(channels, edges[0], edges[1], truth.columns["kind"][rows], Origin.SIMULATED)
