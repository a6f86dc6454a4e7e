"""Rates and their stability."""

from hfodesk.analysis.rates import Rate
from hfodesk.reporting.items import HeatMap, Item, ResultTable, Text, Value
from hfodesk.workflows.results.rates import Rates

_RATE = ("A minute", "95% from", "95% to")


def rates_items(rates: Rates) -> list[Item]:
    main = f"{rates.main.label}s"
    ranked = sorted(rates.channels.items(), key=lambda entry: entry[1].rank)
    sited = any(own.site.region or own.site.soz for _, own in ranked)
    ranking: list[list[Value]] = [
        [name, own.rank if own.phi is not None else None, own.kinds[rates.main].per_minute, own.phi]
        + ([own.site.region, "yes" if own.site.soz else "no"] if sited else [])
        for name, own in ranked
    ]
    headers = ("Channel", "Rank", f"{main} a min", "Phi", *(("Region", "In zone") if sited else ()))
    items: list[Item] = [
        ResultTable(f"{rates.name}: ranking", headers, ranking),
        Text(
            "Phi runs from −1 to 1, and is above 0 where a channel's rate exceeds the mean of the others.",
            "hint",
        ),
        HeatMap(
            f"{main} a minute, over time",
            list(rates.channels),
            rates.edges,
            rates.over_time,
            rates.first_events,
        ),
        rates_table(rates),
    ]
    if zones := rates.zones:
        rows = [
            ["Inside", zones.channels[0], *_cells(zones.inside)],
            ["Outside", zones.channels[1], *_cells(zones.outside)],
        ]
        items.append(ResultTable(f"{main} and the onset zone", ("Zone", "Channels", *_RATE), rows))
        test = "it needs two channels on each side" if zones.p is None else f"p = {zones.p:.2g}"
        items.append(
            Text(f"Mann-Whitney test over channels: {test}. Neighbouring channels are not independent.")
        )
    return items


def rates_table(rates: Rates) -> ResultTable:
    rows = [
        [name, kind.label, *_cells(rate), rate.count, rate.minutes]
        for name, own in rates.channels.items()
        for kind, rate in own.kinds.items()
    ]
    return ResultTable(f"{rates.name}: rates by kind", ("Channel", "Kind", *_RATE, "Count", "Min"), rows)


def _cells(rate: Rate) -> list[Value]:
    return [rate.per_minute, *rate.interval]
