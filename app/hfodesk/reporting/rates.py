"""Rates as tables and a map."""

from hfodesk.analysis.rates import Rate
from hfodesk.reporting.items import HeatMap, Item, ResultTable, Text, Value
from hfodesk.reporting.wording import p_text
from hfodesk.store import Site
from hfodesk.workflows.results.rates import ChannelRates, Rates
from hfodesk.workflows.results.zones import Zone, Zones

_RATE = ("A minute", "95% from", "95% to")
_SAMPLE = ("Estimate from", "Estimate to", "Judged", "Candidates")
_PHI = "Phi runs from −1 to 1, and is above 0 where a channel's rate exceeds the mean of the others."


def rates_items(rates: Rates) -> list[Item]:
    main = f"{'Estimated ' * rates.is_estimate}{rates.main.label}s"
    items: list[Item] = [
        _ranking_table(rates),
        Text(_PHI, "hint"),
        HeatMap(
            f"{main} a minute, over time",
            list(rates.channels),
            rates.edges,
            rates.over_time,
            rates.first_events,
        ),
        rates_table(rates),
    ]
    return items + (_zone_items(main, rates.zones) if rates.zones else [])


def rates_table(rates: Rates) -> ResultTable:
    more = _qualifying_headers(rates)
    rows: list[list[Value]] = [
        [
            *(name, kind.label, rate.per_minute, *rate.interval, rate.count, rate.minutes),
            *_sample_cells(rate, rates),
            *_qualifiers(own, more, kind is rates.main),
        ]
        for name, own in rates.channels.items()
        for kind, rate in own.kinds.items()
    ]
    return ResultTable(
        f"{rates.name}: {'estimated ' * rates.is_estimate}rates by kind",
        ("Channel", "Kind", *_RATE, "Count", "Min", *_SAMPLE * rates.is_estimate, *more),
        rows,
    )


def zone_text(site: Site) -> str | None:
    return None if site.soz is None else "yes" if site.soz else "no"


def _ranking_table(rates: Rates) -> ResultTable:
    ranked = sorted(rates.channels.items(), key=lambda entry: (entry[1].rank is None, entry[1].rank or 0))
    sited, more = any(own.site != Site() for _, own in ranked), _qualifying_headers(rates)
    rows: list[list[Value]] = [
        [
            *(name, own.rank, own.kinds[rates.main].per_minute),
            *_sample_cells(own.kinds[rates.main], rates),
            own.phi,
            *((own.site.region, zone_text(own.site)) if sited else ()),
            *_qualifiers(own, more, True),
        ]
        for name, own in ranked
    ]
    headers = (
        "Channel",
        "Rank",
        f"{rates.main.label}s a min",
        *_SAMPLE * rates.is_estimate,
        "Phi",
        *(("Region", "In zone") if sited else ()),
    )
    return ResultTable(f"{rates.name}: {'estimated ' * rates.is_estimate}ranking", (*headers, *more), rows)


def _sample_cells(rate: Rate, rates: Rates) -> list[Value]:
    if (sample := rate.sample) is None:
        return [None for _ in _SAMPLE if rates.is_estimate]
    return [sample.low, sample.high, sample.judged, sample.candidates]


def _qualifying_headers(rates: Rates) -> list[str]:
    channels = rates.channels.values()
    needed = {
        "Unsure": any(own.unsure for own in channels),
        "Coverage": any(own.assumed for own in channels),
        "Branch": any(own.branch for own in channels),
    }
    return [header for header, is_needed in needed.items() if is_needed]


def _qualifiers(own: ChannelRates, headers: list[str], is_main: bool) -> list[Value]:
    cells: dict[str, Value] = {
        "Unsure": own.unsure if is_main else None,
        "Coverage": "assumed" if own.assumed else "stated",
        "Branch": own.branch,
    }
    return [cells[header] for header in headers]


def _zone_items(main: str, zones: Zones) -> list[Item]:
    def cells(name: str, zone: Zone) -> list[Value]:
        return [name, len(zone.rates), zone.mean, *(zone.interval or (None, None))]

    if zones.p is not None:
        test = f"p {'' if zones.p < 0.0001 else '= '}{p_text(zones.p)}"
    elif min(len(zones.inside.rates), len(zones.outside.rates)) < 2:
        test = "it needs two channels on each side"
    else:
        test = "all rates are tied"
    rows = [cells("Inside", zones.inside), cells("Outside", zones.outside)]
    return [
        ResultTable(f"{main} and the onset zone", ("Zone", "Channels", "Mean a minute", *_RATE[1:]), rows),
        Text(
            f"The mean and its interval are over the ranked channels. Mann-Whitney test: {test}. "
            "Neighbouring channels are not independent."
        ),
    ]
