"""Half-open stretches of time in whole microseconds, and sets of them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfodesk.errors import HfoDeskError

SECOND = 1_000_000
Times = NDArray[np.int64]


def to_us(seconds: float) -> int:
    return round(float(seconds) * SECOND)


def to_seconds(microseconds: float) -> float:
    return microseconds / SECOND


class Span(NamedTuple):
    start: int
    stop: int

    @classmethod
    def from_seconds(cls, start: float, stop: float) -> Span:
        """The time from `start` up to `stop`, in seconds from the first sample.

        >>> first_minute = hfodesk.Span.from_seconds(0, 60)
        """
        try:
            return cls(to_us(start), to_us(stop))
        except (TypeError, ValueError, OverflowError) as error:
            raise HfoDeskError(
                f"Span.from_seconds takes two finite numbers of seconds, not {start!r} and {stop!r}."
            ) from error

    @property
    def length(self) -> int:
        return self.stop - self.start

    @property
    def seconds(self) -> tuple[float, float]:
        return to_seconds(self.start), to_seconds(self.stop)

    def __str__(self) -> str:
        start, stop = self.seconds
        return f"{start:.10g} to {stop:.10g} s"


class Spans:
    """A set of instants, held as sorted spans that neither overlap nor touch."""

    __slots__ = ("starts", "stops")

    def __init__(self, starts: ArrayLike = (), stops: ArrayLike = ()) -> None:
        """The union of the given spans, which may come in any order."""
        first, last = np.asarray(starts, np.int64), np.asarray(stops, np.int64)
        real = last > first
        first, last = first[real], last[real]
        if (first[1:] <= last[:-1]).any():
            order = np.argsort(first, kind="stable")
            first, reach = first[order], np.maximum.accumulate(last[order])
            apart = first[1:] > reach[:-1]
            first, last = first[np.append(True, apart)], reach[np.append(apart, True)]
        self.starts: Times = first
        self.stops: Times = last

    @classmethod
    def of(cls, spans: Iterable[tuple[int, int]]) -> Spans:
        pairs = np.array(list(spans), np.int64).reshape(-1, 2)
        return cls(pairs[:, 0], pairs[:, 1])

    def __len__(self) -> int:
        return len(self.starts)

    def __iter__(self) -> Iterator[Span]:
        return map(Span, self.starts.tolist(), self.stops.tolist())

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Spans)
            and np.array_equal(self.starts, other.starts)
            and np.array_equal(self.stops, other.stops)
        )

    def __repr__(self) -> str:
        return f"Spans.of({[tuple(span) for span in self]})"

    def __or__(self, other: Spans) -> Spans:
        return Spans(np.append(self.starts, other.starts), np.append(self.stops, other.stops))

    def __and__(self, other: Spans) -> Spans:
        return self.clip(next(iter(other))) if len(other) == 1 else covered_by([self, other], 2)

    def __sub__(self, other: Spans) -> Spans:
        if not self or not other:
            return self
        between = Spans(np.append(self.starts[0], other.stops), np.append(other.starts, self.stops[-1]))
        return self & between

    @property
    def total(self) -> int:
        return int((self.stops - self.starts).sum())

    def clip(self, span: Span) -> Spans:
        return Spans(np.maximum(self.starts, span.start), np.minimum(self.stops, span.stop))

    def widen(self, margin: int) -> Spans:
        return Spans(self.starts - margin, self.stops + margin)

    def where(self, keep: NDArray[np.bool_]) -> Spans:
        return Spans(self.starts[keep], self.stops[keep])

    def overlaps(self, starts: ArrayLike, stops: ArrayLike) -> NDArray[np.bool_]:
        """For each given span, whether it shares more than an instant with this set."""
        ended = np.searchsorted(self.stops, starts, "right")
        return np.asarray(np.searchsorted(self.starts, stops, "left") > ended)

    def contains(self, starts: ArrayLike, stops: ArrayLike) -> NDArray[np.bool_]:
        """For each given span, whether it lies whole in this set."""
        ends_later = np.searchsorted(self.stops, stops, "left")
        return np.asarray(np.searchsorted(self.starts, starts, "right") > ends_later)

    def time_before(self, times: ArrayLike) -> Times:
        """For each time, how much of this set lies before it."""
        at = np.asarray(times, np.int64)
        if not self:
            return np.zeros_like(at)
        last = np.maximum(self.starts.searchsorted(at, "right") - 1, 0)
        to_come = self.stops[last] - np.maximum(at, self.starts[last])
        return np.asarray((self.stops - self.starts).cumsum()[last] - np.maximum(to_come, 0), np.int64)


def covered_by(sets: Iterable[Spans], at_least: int) -> Spans:
    """The time that lies in at least so many of the sets."""
    members = list(sets)
    edges = np.concatenate([spans.stops for spans in members] + [spans.starts for spans in members])
    steps = np.repeat([-1, 1], len(edges) // 2)
    order = np.argsort(edges, kind="stable")
    edges = edges[order]
    deep = np.flatnonzero(np.cumsum(steps[order]) >= at_least)
    return Spans(edges[deep], edges[deep + 1])
