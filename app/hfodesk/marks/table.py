"""Marks in columns, so that a million of them can be searched, edited and saved at once."""

from __future__ import annotations

import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import isnan
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hfodesk.marks.kinds import KINDS, ORIGINS, Kind, Origin
from hfodesk.marks.spans import Span, Spans

Rows = NDArray[np.intp]
COLUMN_TYPES: dict[str, type[np.integer[Any]]] = {
    "id": np.int64,
    "channel": np.int32,
    "start": np.int64,
    "stop": np.int64,
    "kind": np.uint8,
    "origin": np.uint8,
    "created": np.int64,
    "changed": np.int64,
}
# The extra column that holds, above zero, why a candidate does not count.
REJECTED = "rejected"
# The extra column that holds 1 for a drawn mark that its reviewer doubts. It still counts.
UNSURE = "unsure"


def now() -> int:
    """Microseconds since 1970, UTC."""
    return time.time_ns() // 1000


@dataclass(frozen=True)
class Mark:
    id: int
    channel: str
    start: int
    stop: int
    kind: Kind
    origin: Origin = Origin.DRAWN
    created: int = 0
    changed: int = 0
    extras: Mapping[str, float] = field(default_factory=dict)

    @property
    def span(self) -> Span:
        return Span(self.start, self.stop)


class MarkTable:
    """Marks sorted by start.

    `columns` holds the arrays of COLUMN_TYPES, where `channel` indexes `channels`. `extras` holds
    named numbers for each mark, such as a confidence, with NaN where a mark has none.
    """

    def __init__(
        self,
        channels: Sequence[str] = (),
        columns: Mapping[str, ArrayLike] | None = None,
        extras: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        self.channels = tuple(channels)
        self.columns: dict[str, NDArray[Any]] = {
            name: np.asarray(columns[name] if columns else (), dtype) for name, dtype in COLUMN_TYPES.items()
        }
        self.extras: dict[str, NDArray[np.float64]] = {
            name: np.asarray(values, np.float64) for name, values in (extras or {}).items()
        }
        if np.any(self.starts[1:] < self.starts[:-1]):
            order = np.argsort(self.starts, kind="stable")
            self.columns = {name: values[order] for name, values in self.columns.items()}
            self.extras = {name: values[order] for name, values in self.extras.items()}

    @classmethod
    def build(
        cls,
        channels: str | Sequence[str],
        starts: ArrayLike,
        stops: ArrayLike,
        kinds: Kind | Sequence[Kind] | NDArray[np.integer[Any]],
        origin: Origin,
        extras: Mapping[str, ArrayLike] | None = None,
    ) -> MarkTable:
        """New marks with ids from 1. One channel or kind serves for all; an array holds `Kind.code`s."""
        count = np.size(starts)
        names, indices = ((channels,), np.zeros(count)) if isinstance(channels, str) else _index(channels)
        if isinstance(kinds, Kind):
            kinds = np.full(count, kinds.code)
        stamp = np.full(count, now())
        columns = {
            "id": np.arange(1, count + 1),
            "channel": indices,
            "start": starts,
            "stop": stops,
            "kind": kinds if isinstance(kinds, np.ndarray) else [kind.code for kind in kinds],
            "origin": np.full(count, origin.code),
            "created": stamp,
            "changed": stamp,
        }
        return cls(names, columns, extras)

    @classmethod
    def of(cls, marks: Iterable[Mark]) -> MarkTable:
        rows = list(marks)
        names, indices = _index([mark.channel for mark in rows])
        columns: dict[str, ArrayLike] = {
            name: [getattr(mark, name) for mark in rows]
            for name in ("id", "start", "stop", "created", "changed")
        }
        columns["channel"] = indices
        columns["kind"] = [mark.kind.code for mark in rows]
        columns["origin"] = [mark.origin.code for mark in rows]
        keys = dict.fromkeys(key for mark in rows for key in mark.extras)
        return cls(names, columns, {key: [mark.extras.get(key, np.nan) for mark in rows] for key in keys})

    @classmethod
    def concatenate(cls, tables: Iterable[MarkTable]) -> MarkTable:
        """All the marks, with their ids as they are; see `renumbered`."""
        parts = [table for table in tables if len(table)]
        if not parts:
            return cls()
        names = tuple(dict.fromkeys(name for part in parts for name in part.channels))
        place = {name: index for index, name in enumerate(names)}
        columns = {name: np.concatenate([part.columns[name] for part in parts]) for name in COLUMN_TYPES}
        columns["channel"] = np.concatenate(
            [np.array([place[name] for name in part.channels])[part.columns["channel"]] for part in parts]
        )
        keys = dict.fromkeys(key for part in parts for key in part.extras)
        return cls(names, columns, {key: np.concatenate([part.extra(key) for part in parts]) for key in keys})

    def __len__(self) -> int:
        return len(self.ids)

    def __getitem__(self, row: int | np.integer[Any]) -> Mark:
        cell = {name: int(values[row]) for name, values in self.columns.items()}
        return Mark(
            cell["id"],
            self.channels[cell["channel"]],
            cell["start"],
            cell["stop"],
            KINDS[cell["kind"]],
            ORIGINS[cell["origin"]],
            cell["created"],
            cell["changed"],
            {name: float(values[row]) for name, values in self.extras.items() if not isnan(values[row])},
        )

    def __iter__(self) -> Iterator[Mark]:
        return (self[row] for row in range(len(self)))

    @property
    def ids(self) -> NDArray[np.int64]:
        return self.columns["id"]

    @property
    def starts(self) -> NDArray[np.int64]:
        return self.columns["start"]

    @property
    def stops(self) -> NDArray[np.int64]:
        return self.columns["stop"]

    def extra(self, name: str) -> NDArray[np.float64]:
        return self.extras[name] if name in self.extras else np.full(len(self), np.nan)

    def take(self, rows: Rows | NDArray[np.bool_]) -> MarkTable:
        return MarkTable(
            self.channels,
            {name: values[rows] for name, values in self.columns.items()},
            {name: values[rows] for name, values in self.extras.items()},
        )

    def with_columns(self, **columns: ArrayLike) -> MarkTable:
        return MarkTable(self.channels, {**self.columns, **columns}, self.extras)

    def with_extras(self, extras: Mapping[str, ArrayLike]) -> MarkTable:
        return MarkTable(self.channels, self.columns, {**self.extras, **extras})

    def renumbered(self) -> MarkTable:
        return self.with_columns(id=np.arange(1, len(self) + 1))

    def edited(self, remove: ArrayLike, add: MarkTable) -> MarkTable:
        """Without the marks whose ids are in `remove`, and with those of `add`."""
        kept = self.take(~np.isin(self.ids, remove)) if np.size(remove) else self
        # Slipped in at their places: sorting a million marks again would be felt at every drag.
        places = np.searchsorted(kept.starts, add.starts, "right")
        names = tuple(dict.fromkeys([*kept.channels, *add.channels]))
        indices = np.array([names.index(name) for name in add.channels], np.int32)
        added = {**add.columns, "channel": indices[add.columns["channel"]]}
        return MarkTable(
            names,
            {name: np.insert(values, places, added[name]) for name, values in kept.columns.items()},
            {
                name: np.insert(kept.extra(name), places, add.extra(name))
                for name in {**kept.extras, **add.extras}
            },
        )

    def row_of(self, mark_id: int) -> int | None:
        rows = np.flatnonzero(self.ids == mark_id)
        return int(rows[0]) if len(rows) else None

    def is_kind(self, kinds: Iterable[Kind], rows: Rows | slice = slice(None)) -> NDArray[np.bool_]:
        wanted = np.zeros(len(KINDS), bool)
        wanted[[kind.code for kind in kinds]] = True
        return wanted.take(self.columns["kind"][rows])

    def is_on(self, channels: Iterable[str]) -> NDArray[np.bool_]:
        names = set(channels)
        return np.asarray(np.array([name in names for name in self.channels], bool)[self.columns["channel"]])

    def rows_on(self, channel: str) -> Rows:
        return self._rows_by_channel.get(channel, np.empty(0, np.intp))

    def rows_in(self, span: Span) -> Rows:
        """The rows that overlap a span, without a pass over the rest."""
        first = int(np.searchsorted(self._reach, span.start, "right"))
        last = int(np.searchsorted(self.starts, span.stop, "left"))
        return np.asarray(first + np.flatnonzero(self.stops[first:last] > span.start))

    def spans(self, channel: str, kinds: Iterable[Kind]) -> Spans:
        """The union of a channel's marks of these kinds."""
        rows = self.rows_on(channel)
        rows = rows.compress(self.is_kind(kinds, rows))
        return Spans(self.starts[rows], self.stops[rows])

    @cached_property
    def counted(self) -> MarkTable:
        """Without rejected candidates, which count in no rate, score or default export."""
        return self.take(~(self.extras[REJECTED] > 0)) if REJECTED in self.extras else self

    @cached_property
    def marked_channels(self) -> tuple[str, ...]:
        return tuple(name for name, rows in self._rows_by_channel.items() if len(rows))

    @cached_property
    def _reach(self) -> NDArray[np.int64]:
        return np.maximum.accumulate(self.stops)

    @cached_property
    def _rows_by_channel(self) -> dict[str, Rows]:
        order = np.argsort(self.columns["channel"], kind="stable")
        edges = np.searchsorted(self.columns["channel"][order], np.arange(len(self.channels) + 1))
        return {name: order[edges[index] : edges[index + 1]] for index, name in enumerate(self.channels)}


def _index(names: Sequence[str]) -> tuple[tuple[str, ...], NDArray[Any]]:
    places: dict[str, int] = {}
    indices = np.array([places.setdefault(name, len(places)) for name in names], np.int32)
    return tuple(places), indices
