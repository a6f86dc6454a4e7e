"""Channels vote for the parameters whose baselines best match the reviewers' (Zelmann 2012, 2.4.5)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hfodesk.analysis.gold import Gold
from hfodesk.marks import Spans


class Overlap(NamedTuple):
    """The shares of the marked baselines' time, and of the marked HFOs', that were taken for baseline."""

    baseline: float
    hfo: float

    @classmethod
    def of(cls, gold: Gold, found: Spans) -> "Overlap":
        marked = Spans(gold.negbase.starts, gold.negbase.stops)
        return cls((found & marked).total / marked.total, (found & gold.posany).total / gold.posany.total)

    @property
    def merit(self) -> float:
        """Overlap with baselines alone would be greatest where everything is called baseline."""
        return self.baseline - self.hfo


def vote(overlaps: Sequence[Sequence[Overlap]]) -> tuple[int, list[int]]:
    """The winning candidate and each one's votes, from each channel's overlap with each candidate.

    A channel votes for all its equally best. A tie goes to the greatest summed merit, then to the first.
    """
    merits = np.array([[each.merit for each in channel] for channel in overlaps])
    votes = (merits == merits.max(axis=1, keepdims=True)).sum(axis=0).tolist()
    return max(range(len(votes)), key=lambda at: (votes[at], merits[:, at].sum())), votes
