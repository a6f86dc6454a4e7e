"""Rates as tables and a map over time."""

import numpy as np

from hfodesk.analysis.rates import Rate, rates_over_time
from hfodesk.analysis.subtypes import EventType
from hfodesk.caveats import badges
from hfodesk.marks import SECOND, Span
from hfodesk.reporting.items import HeatMap, Item, ResultTable, Text, Value, badged
from hfodesk.reporting.wording import p_text, yes_or_no
from hfodesk.store import Site
from hfodesk.workflows.results.rates import ChannelRates, Rates
from hfodesk.workflows.results.zones import Zone

PHI = Text(
    "Phi runs from −1 to 1, and is above 0 where a channel's rate exceeds the mean of the others.", "hint"
)
_RANGES = Text(
    "The range from “Estimate from” to “Estimate to” is what judging every candidate would probably give. "
    "The wider 95% interval also allows for chance in the events.",
    "hint",
)
_SAMPLE = ("Estimate from", "Estimate to", "Judged", "Sampled", "Candidates")
_COLUMN_SECONDS = (1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600)
_MOST_COLUMNS = 48

Cells = dict[str, Value]


def rates_items(rates: Rates) -> list[Item]:
    hints = [PHI, _RANGES] if rates.is_estimate else [PHI]
    over_time = [heat_map(rates)] if rates.comparable else []
    return [ranking_table(rates), *hints, *over_time, rates_table(rates), *zone_items(rates)]


def ranking_table(rates: Rates) -> ResultTable:
    has_sites = any(channel.site != Site() for channel in rates.channels.values())
    rows = []
    for name in dict.fromkeys([*rates.comparable, *rates.channels]):
        channel = rates.channels[name]
        rate, site = channel.rates[rates.main], channel.site
        row: Cells = {"Channel": name, "Rank": channel.rank, f"{rates.main.label} a min": rate.per_minute}
        row |= _sample_cells(rate) | {"Phi": channel.phi}
        if has_sites:
            row |= {"Region": site.region, "In zone": yes_or_no(site.soz)}
        rows.append(row | _qualifiers(channel, True))
    return _table(rates, "ranking", rows)


def rates_table(rates: Rates) -> ResultTable:
    rows = [
        {
            "Channel": name,
            "Kind": kind.label,
            "A minute": rate.per_minute,
            "95% from": rate.interval[0],
            "95% to": rate.interval[1],
            "Count": rate.count,
            "Min": rate.minutes,
            **_sample_cells(rate),
            **_qualifiers(channel, EventType(kind) is rates.main),
        }
        for name, channel in rates.channels.items()
        for kind, rate in channel.kinds.items()
    ]
    return _table(rates, "rates by kind", rows)


def heat_map(rates: Rates) -> HeatMap:
    """The main rate by channel and time."""
    span = rates.coverage.extent
    assert span is not None
    fitting = (size for size in _COLUMN_SECONDS if span.length <= size * SECOND * _MOST_COLUMNS)
    edges = np.append(
        np.arange(span.start, span.stop, next(fitting, _COLUMN_SECONDS[-1]) * SECOND), span.stop
    )
    shown = {name: rates.comparable[name] for name in rates.channels if name in rates.comparable}
    return HeatMap(
        f"{rates.main.label} a minute, over time",
        list(shown),
        edges,
        np.array([rates_over_time(rate, edges) for rate in shown.values()]),
        lambda row, column: shown[list(shown)[row]].first_event(Span(*edges[column : column + 2].tolist())),
        badges=badges(rates.caveats),
    )


def zone_items(rates: Rates) -> list[Item]:
    if (zones := rates.zones) is None:
        return []

    def cells(name: str, zone: Zone) -> list[Value]:
        mean = (zone.mean, *zone.interval) if zone.interval else (None, None, None)
        row: list[Value] = [name, len(zone.rates), zone.median, *zone.range, *mean]
        return row[: len(headers)]

    if zones.p is not None:
        test = f"p {'' if zones.p < 0.0001 else '= '}{p_text(zones.p)}"
    elif min(len(zones.inside.rates), len(zones.outside.rates)) < 2:
        test = "it needs two channels on each side"
    else:
        test = "all rates are tied"
    headers = ["Zone", "Channels", "Median a minute", "Lowest", "Highest"]
    if zones.inside.interval or zones.outside.interval:
        headers += ["Mean", "95% from", "95% to"]
    rows = [cells("Inside", zones.inside), cells("Outside", zones.outside)]
    told = (
        f"These are over the ranked channels. Mann-Whitney test, by permuting the channels: {test}. "
        "Neighbouring channels are not independent."
    )
    return badged(
        [ResultTable(f"{rates.main.label} and the onset zone", headers, rows), Text(told)], rates.caveats
    )


def _table(rates: Rates, what: str, rows: list[Cells]) -> ResultTable:
    """A table of these rows, without the columns that would say nothing of this result."""
    channels = rates.channels.values()
    needed = dict.fromkeys(_SAMPLE, rates.is_estimate) | {
        "Unsure": any(channel.unsure for channel in channels),
        "Coverage": any(channel.assumed for channel in channels),
        "Branch": any(channel.branch for channel in channels),
    }
    headers = [header for header in rows[0] if needed.get(header, True)]
    cells = [[row[header] for header in headers] for row in rows]
    return ResultTable(f"{rates.name}: {what}", headers, cells, badges=badges(rates.caveats))


def _sample_cells(rate: Rate) -> Cells:
    if (sample := rate.sample) is None:
        return dict.fromkeys(_SAMPLE)
    return dict(
        zip(_SAMPLE, (sample.low, sample.high, sample.judged, sample.sampled, sample.candidates), strict=True)
    )


def _qualifiers(channel: ChannelRates, is_main: bool) -> Cells:
    return {
        "Unsure": channel.unsure if is_main else None,
        "Coverage": "assumed" if channel.assumed else "stated",
        "Branch": channel.branch,
    }
