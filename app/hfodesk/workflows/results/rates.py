"""A layer's rates, as the one value that every table, figure and report renders. It needs no open study."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfodesk.analysis.concordance import COMPARED_KINDS
from hfodesk.analysis.ranking import long_enough
from hfodesk.analysis.rates import Rate, phi
from hfodesk.analysis.subtypes import EventType
from hfodesk.caveats import Caveat, HasCaveats, in_one_cell
from hfodesk.marks import Coverage, Kind, Span
from hfodesk.store import Site
from hfodesk.workflows.results.seats import Seat
from hfodesk.workflows.results.work import Work
from hfodesk.workflows.results.zones import Zones, compare_zones

NOT_REVIEWED, EXCLUDED = "not reviewed", "excluded"


@dataclass(frozen=True)
class ChannelRates:
    """One channel's part of a result."""

    # Without the types that are withheld.
    rates: Mapping[EventType, Rate]
    site: Site
    # Candidates that were neither accepted nor rejected.
    unsure: int = 0
    # Nobody said that this time, or this channel, was reviewed.
    assumed: bool = False
    # How the detector set this channel's threshold, if it has several ways.
    branch: str | None = None
    # 1 for the highest rate; equal rates share a rank. None where the channel cannot be ranked.
    rank: int | None = None
    phi: float | None = None

    @property
    def kinds(self) -> dict[Kind, Rate]:
        """The rates of the types that are kinds of mark, in the order that tables show them."""
        return {kind: self.rates[EventType(kind)] for kind in COMPARED_KINDS if EventType(kind) in self.rates}


@dataclass(frozen=True)
class Rates(HasCaveats):
    """Counts and analysed time by channel, interval and type of event, with their source and caveats."""

    work: Work
    # The type that is ranked and mapped. Every channel here has a rate of it.
    main: EventType
    intervals: tuple[Span, ...]
    channels: dict[str, ChannelRates]
    # Why each of the other channels has no rate.
    absent: dict[str, str]
    # Of all those channels, in the montage's order.
    seats: dict[str, Seat]
    caveats: list[Caveat]
    # The verdicts are unfinished and no sample, so each channel's time ends where its candidates crowd.
    is_cut_short: bool = False

    @property
    def why_not_compared(self) -> str:
        """Of a channel that has a rate, and is not among the `comparable` ones."""
        return "not finished" if self.is_cut_short else "too little reviewed"

    @property
    def name(self) -> str:
        return self.work.name

    @cached_property
    def is_estimate(self) -> bool:
        return any(channel.rates[self.main].sample for channel in self.channels.values())

    @cached_property
    def comparable(self) -> dict[str, Rate]:
        """The main rates of the channels that were covered long enough to be compared, the highest first."""
        if self.is_cut_short:
            return {}
        rates = {name: channel.rates[self.main] for name, channel in self.channels.items()}
        enough = compress(rates.items(), long_enough([rate.minutes for rate in rates.values()]))
        return dict(sorted(enough, key=lambda entry: -entry[1].per_minute))

    @cached_property
    def coverage(self) -> Coverage:
        """The time that the main rates are over."""
        timings = {name: channel.rates[self.main].timing for name, channel in self.channels.items()}
        return Coverage({name: timing.covered for name, timing in timings.items() if timing})

    @cached_property
    def zones(self) -> Zones | None:
        inside, outside = (
            [rate for name, rate in self.comparable.items() if self.channels[name].site.soz is flag]
            for flag in (True, False)
        )
        return compare_zones(inside, outside)

    def by_interval(self, events: EventType) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Counts and minutes, with a row for each channel and a column for each interval; NaN if withheld."""
        starts, stops = np.array(self.intervals).T
        table = np.full((2, len(self.channels), len(starts)), np.nan)
        for row, channel in enumerate(self.channels.values()):
            if events in channel.rates:
                table[:, row] = channel.rates[events].within(starts, stops)
        return table[0], table[1]

    def ranked(self) -> Rates:
        """With each channel's rank and phi."""
        values = np.array([rate.per_minute for rate in self.comparable.values()])
        ranks = (1 + np.searchsorted(-values, -values)).tolist()
        channels = dict(self.channels)
        for name, rank, index in zip(self.comparable, ranks, phi(values.tolist()), strict=True):
            if index is not None:
                channels[name] = replace(channels[name], rank=rank, phi=index)
        return replace(self, channels=channels)

    def to_dataframe(self) -> Any:
        """A pandas row for each channel and kind, with the caveats as text and in `attrs["caveats"]`."""
        import pandas as pd

        caveats = in_one_cell(self.caveats)
        table = pd.DataFrame(
            {
                "channel": name,
                "kind": kind.value,
                "rate": rate.per_minute,
                "low": rate.interval[0],
                "high": rate.interval[1],
                "count": rate.count,
                "minutes": rate.minutes,
                "rank": channel.rank if EventType(kind) is self.main else None,
                "soz": channel.site.soz,
                "estimate": rate.sample is not None,
                "judged": rate.sample and rate.sample.judged,
                "candidates": rate.sample and rate.sample.candidates,
                "estimate_low": rate.sample and rate.sample.low,
                "estimate_high": rate.sample and rate.sample.high,
                "sampled": rate.sample and rate.sample.sampled,
                "caveats": caveats,
            }
            for name, channel in self.channels.items()
            for kind, rate in channel.kinds.items()
        )
        table.attrs["caveats"] = [caveat.to_json() for caveat in self.caveats]
        return table
