"""A run's candidates as events on each channel, and what the verdicts so far tell of those."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hfodesk.analysis.sampling.estimate import Tally
from hfodesk.marks import Kind, MarkTable, Spans
from hfodesk.marks.candidates import Candidates
from hfodesk.marks.spans import Times
from hfodesk.marks.table import Rows
from hfodesk.marks.verdicts import Verdict

Flags = NDArray[np.bool_]
# A sampled verdict stands for the events that lacked one at the time. Once more than this share of those has
# been picked out and judged in another order, it no longer stands for what is left.
_MOST_PICKED_OUT = 0.1


@dataclass(frozen=True, eq=False)
class ChannelEvents:
    """Candidates that overlap are one event, as they are one HFO in a rate."""

    rows: Rows
    # Where each event begins in `rows`, and after them the end.
    edges: Rows
    starts: Times
    stops: Times

    def any(self, flags: Flags) -> Flags:
        """From one flag for each of `rows`, one for each event."""
        return np.asarray(np.logical_or.reduceat(flags, self.edges[:-1])) if len(flags) else flags

    def each_row(self, flags: Flags) -> Flags:
        """From one flag for each event, one for each of `rows`."""
        return np.repeat(flags, np.diff(self.edges))


class Standing(NamedTuple):
    """What the verdicts say of each event of a channel, for one type. Only events that count are flagged."""

    counts: Flags
    accepted: Flags
    unsure: Flags
    rest: Flags
    in_sample: Flags
    # The detector proposed it as this type, or without a kind.
    fits: Flags
    # How many candidates of this type there are, how many have a verdict, and how many a sampled one.
    candidates: int
    judged: int
    sampled: int

    def tallied(self, among: Flags) -> tuple[int, ...]:
        """The fields of a `Tally`, over some of the events."""
        fates = self.accepted, ~self.accepted & ~self.unsure, self.unsure
        parts = (self.accepted, self.unsure, self.rest, *(self.in_sample & fate for fate in fates))
        return tuple(int(np.count_nonzero(part & among)) for part in parts)


class Pool:
    """A run's candidates with one reviewer's verdicts on them."""

    def __init__(
        self,
        marks: MarkTable,
        candidates: Candidates,
        verdicts: NDArray[np.uint8],
        sampled: NDArray[np.int64],
    ) -> None:
        """The two arrays hold a value for each mark, and their owner may go on changing them."""
        self.marks, self.candidates, self.verdicts, self._sampled = marks, candidates, verdicts, sampled
        self._events: dict[str, ChannelEvents] = {}

    def events(self, channel: str) -> ChannelEvents:
        if channel not in self._events:
            rows = self.marks.rows_on(channel)
            rows = rows[self.candidates.proposed[rows]]
            starts, reach = self.marks.starts[rows], np.maximum.accumulate(self.marks.stops[rows])
            firsts = np.flatnonzero(starts > np.append(-1, reach)[:-1])
            edges = np.append(firsts, len(rows))
            self._events[channel] = ChannelEvents(rows, edges, starts[firsts], reach[edges[1:] - 1])
        return self._events[channel]

    def unjudged(self, channel: str) -> int:
        """Excluded events too, so that a later exclusion does not look like verdicts in another order."""
        events = self.events(channel)
        return int(np.count_nonzero(events.any(self.verdicts[events.rows] == Verdict.PENDING)))

    def standing(
        self, channel: str, kinds: Sequence[Kind], covered: Spans, among: Flags | bool = True
    ) -> Standing:
        """For the events that hold every one of these kinds, `among` some of the channel's."""
        events = self.events(channel)
        verdicts, needed = self.verdicts[events.rows], self.candidates.need_verdict[events.rows]
        counts = events.any(needed) & covered.overlaps(events.starts, events.stops) & among
        accepted, fits, of_kinds = counts.copy(), counts.copy(), np.zeros(len(verdicts), bool)
        for kind in kinds:
            proposed, confirmed = self._of_kind(events.rows, kind)
            accepted &= events.any(confirmed)
            fits &= events.any(proposed)
            of_kinds |= proposed | confirmed
        pending, random = events.any(needed & (verdicts == Verdict.PENDING)), self._still_random(channel)
        candidates = needed & of_kinds & events.each_row(fits | accepted)
        judged = candidates & (verdicts != Verdict.PENDING)
        return Standing(
            counts,
            accepted,
            counts & ~accepted & ~pending & events.any(verdicts == Verdict.UNSURE),
            counts & ~accepted & pending,
            counts & ~pending & random,
            fits,
            int(candidates.sum()),
            int(judged.sum()),
            int((judged & events.each_row(random)).sum()),
        )

    def _of_kind(self, rows: Rows, kind: Kind) -> tuple[Flags, Flags]:
        """Which candidates the detector allows to be of a kind, and which a verdict has made so."""
        verdicts, kinds = self.verdicts[rows], self.marks.columns["kind"][rows]
        is_kind = np.ones(len(rows), bool) if kind is Kind.HFO else kinds == kind.code
        confirmed = (verdicts == Verdict.ACCEPT) & is_kind
        for verdict in (Verdict.RIPPLE, Verdict.FAST_RIPPLE):
            if kind in (Kind.HFO, verdict.kind):
                confirmed |= verdicts == verdict
        return is_kind | (kinds == Kind.HFO.code), confirmed

    def _still_random(self, channel: str) -> Flags:
        """The events that were drawn at random, and that still stand for those without a verdict."""
        events = self.events(channel)
        random = events.any(self._sampled[events.rows] > 0)
        if random.any():
            # Each sampled verdict recorded how many events lacked one. Those that have got one since were
            # either drawn too, or picked out.
            unjudged_then = np.maximum.reduceat(self._sampled[events.rows], events.edges[:-1])[random]
            drawn_since = np.searchsorted(np.sort(unjudged_then), unjudged_then, "right")
            picked_out_since = unjudged_then - self.unjudged(channel) - drawn_since
            random[random] = picked_out_since <= _MOST_PICKED_OUT * unjudged_then
        return random


def tally_of(rows: list[tuple[int, ...]] | NDArray[np.int64]) -> Tally:
    """From `Standing.tallied` of each channel."""
    return Tally(*np.array(rows, np.int64).reshape(-1, 6).T)
