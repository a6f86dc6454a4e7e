"""Rates and their stability."""

from hfodesk.analysis.rates import Rate
from hfodesk.analysis.stability import Trend, Values
from hfodesk.reporting.items import Chart, HeatMap, Item, ResultTable, Series, Text, Value
from hfodesk.reporting.wording import number
from hfodesk.workflows.results.rates import Rates
from hfodesk.workflows.results.stability import StabilityCheck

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


def stability_items(check: StabilityCheck) -> list[Item]:
    items: list[Item] = [Text(check.verdict, "heading")]
    if (result := check.result) is None:
        return items
    since = (
        f"Stable from {number(result.stable_from / 60, 1)} min on. "
        if result.stable and result.stable_from
        else ""
    )
    items.append(Text(f"{since}Starts and surrogates were drawn with seed {result.seed}."))
    minutes = result.lengths / 60
    for title, trend in (
        ("Jensen-Shannon distance", result.divergence),
        ("Ranking distance", result.ranking),
    ):
        if trend is not None:
            items += _trend_charts(title, trend, minutes, result.marked / 120)
    ranking = result.ranking.rmsd.tolist() if result.ranking else [None] * len(minutes)
    rows: list[list[Value]] = [
        *map(
            list,
            zip(
                result.lengths.round().astype(int).tolist(),
                result.divergence.rmsd.tolist(),
                ranking,
                strict=True,
            ),
        ),
        ["Threshold", result.divergence.threshold, result.ranking.threshold if result.ranking else None],
    ]
    return [
        *items,
        ResultTable(
            "RMSD from the surrogates", ("Length (s)", "Jensen-Shannon", "Ranking"), rows, decimals=4
        ),
    ]


def _cells(rate: Rate) -> list[Value]:
    return [rate.per_minute, *rate.interval]


def _trend_charts(title: str, trend: Trend, minutes: Values, half: float) -> list[Item]:
    def curve(label: str, values: Values, colour: int) -> Series:
        return Series(label, list(zip(minutes.tolist(), values.tolist(), strict=True)), colour)

    limit = Series("threshold", [(minutes[0], trend.threshold), (minutes[-1], trend.threshold)], 3, "dashed")
    judged = Series("", [(half, float(trend.rmsd[abs(minutes - half).argmin()]))], 5, "circle")
    means = [curve("marks", trend.real, 5), curve("uniform surrogates", trend.surrogate, 0)]
    spreads = [
        curve("marks", trend.rmsd, 5),
        curve("uniform surrogates", trend.surrogate_rmsd, 0),
        limit,
        judged,
    ]
    return [
        Chart(title, "Interval length (min)", "Mean", means),
        Chart(f"{title}: RMSD, judged at ○", "Interval length (min)", "RMSD", spreads),
    ]
