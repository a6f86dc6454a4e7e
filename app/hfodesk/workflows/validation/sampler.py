"""Draws the next candidates of a sample, from the channels where a verdict helps most."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from hfodesk.analysis.sampling.choice import is_settled, next_channels
from hfodesk.marks import SECOND, Coverage, Kind
from hfodesk.marks.table import Rows
from hfodesk.marks.verdicts import Verdict
from hfodesk.workflows.validation.pool import Pool, tally_of


class Sampler:
    """Each channel's seeded random order, and how far along it the verdicts have come."""

    def __init__(
        self,
        pool: Pool,
        covered: Coverage,
        seed: int,
        reached: Mapping[str, int],
        colleagues: Mapping[str, int],
    ) -> None:
        """`covered` is the time that the rates will be over.

        `reached` tells how far along each channel's order this sample is, and `colleagues` others'."""
        self._pool, self._covered, self._seed, self._colleagues = pool, covered, seed, colleagues
        self.reached = dict(reached)
        self._channels = list(covered.channels)
        self._places = {name: place for place, name in enumerate(self._channels)}
        self._minutes = np.array([covered[name].total / (60 * SECOND) for name in self._channels])
        self._tallies = np.zeros((len(self._channels), 6), np.int64)
        self._orders: dict[str, Rows] = {}
        # By row, each candidate that was drawn, with its event's place in the channel's order.
        self._drawn: dict[int, int] = {}
        self.follow(self._channels)

    @property
    def is_settled(self) -> bool:
        return is_settled(tally_of(self._tallies), self._minutes)

    def follow(self, channels: Iterable[str]) -> None:
        """After the verdicts on these channels changed."""
        for name in channels:
            if name in self._places:
                standing = self._pool.standing(name, [Kind.HFO], self._covered[name])
                self._tallies[self._places[name]] = standing.tallied(standing.counts)

    def note(self, row: int, channel: str) -> bool:
        """That a candidate gets its first verdict. Tells whether it was drawn."""
        if row in self._drawn:
            self.reached[channel] = max(self.reached.get(channel, 0), self._drawn[row] + 1)
        return row in self._drawn

    def draw(self, count: int, channel: str | None = None) -> list[int]:
        """The rows of up to `count` more events, from one channel or from where they help most."""
        rows: list[int] = []
        for turn in range(count):
            if not (found := self._next_on(channel) if channel else self._next_of_colleagues()):
                return rows if channel else rows + self._most_helpful(count - turn)
            rows += found
        return rows

    def _most_helpful(self, count: int) -> list[int]:
        # Those that are drawn and still wait would be chosen again, so ask for as many more.
        waiting = int(np.count_nonzero(self._pool.verdicts[list(self._drawn)] == Verdict.PENDING))
        chosen = next_channels(tally_of(self._tallies), self._minutes, count + waiting)
        events = filter(None, (self._next_on(self._channels[place]) for place in chosen))
        rows = [row for event in islice(events, count) for row in event]
        # At the very end, what is left may change no rate, but still lacks a verdict.
        last = (self._next_on(name, anywhere=True) for name in self._pool.marks.marked_channels)
        return rows or next(filter(None, last), [])

    def _next_of_colleagues(self) -> list[int]:
        """What a colleague judged comes first, spread evenly over the channels, so that kappa has a basis."""
        if not self._colleagues:
            return []
        reached = dict(self.reached)
        for row, place in self._drawn.items():
            if self._pool.verdicts[row] == Verdict.PENDING:
                name = self._pool.marks.channels[self._pool.marks.columns["channel"][row]]
                reached[name] = max(reached.get(name, 0), place + 1)
        shares = {
            name: reached.get(name, 0) / most
            for name, most in self._colleagues.items()
            if most and name in self._places
        }
        behind = sorted((name for name in shares if shares[name] < 1), key=shares.__getitem__)
        return next((rows for name in behind if (rows := self._next_on(name, self._colleagues[name]))), [])

    def _next_on(self, channel: str, before: int | None = None, anywhere: bool = False) -> list[int]:
        """The rows of the next event in a channel's order; unless `anywhere`, in the time that counts."""
        pool, events = self._pool, self._pool.events(channel)
        waiting = pool.candidates.need_verdict[events.rows] & (pool.verdicts[events.rows] == Verdict.PENDING)
        wanted = events.any(waiting) & (
            anywhere | self._covered[channel].overlaps(events.starts, events.stops)
        )
        order = self._order(channel)[:before]
        for place in np.flatnonzero(wanted[order]):
            event = slice(*events.edges[order[place] : order[place] + 2])
            if rows := [row for row in events.rows[event][waiting[event]].tolist() if row not in self._drawn]:
                self._drawn |= dict.fromkeys(rows, int(place))
                return rows
        return []

    def _order(self, channel: str) -> Rows:
        if channel not in self._orders:
            events = self._pool.events(channel)
            self._orders[channel] = np.argsort(
                _scrambled(self._pool.marks.ids[events.rows[events.edges[:-1]]], self._seed)
            )
        return self._orders[channel]


def furthest(samples: Sequence[Mapping[str, int]]) -> dict[str, int]:
    return {name: max(each.get(name, 0) for each in samples) for sample in samples for name in sample}


def _scrambled(ids: NDArray[np.int64], seed: int) -> NDArray[np.uint64]:
    """SplitMix64. Unlike a library's generator, it gives every colleague's computer the same order."""
    mixed = (ids.astype(np.uint64) + np.uint64(seed % 2**32 << 32)) * np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        mixed = (mixed ^ mixed >> np.uint64(shift)) * np.uint64(factor)
    return np.asarray(mixed ^ mixed >> np.uint64(31))
