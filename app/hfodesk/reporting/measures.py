"""What papers report, as tables."""

from hfodesk.analysis.subtypes import EventType
from hfodesk.caveats import badges
from hfodesk.reporting.items import Item, ResultTable, Text, Value, badged
from hfodesk.reporting.wording import yes_or_no
from hfodesk.workflows.results.measure_summary import HFO_TYPES, Measures, Summary

_DESCRIBES = "These numbers describe the recording. They recommend nothing. HFOs that overlap count once."
_SUMMARY_HEADERS = (
    *("Type", "Basis", "Channels", "Count", "Mean a min", "AUC", "AUC 95% from", "AUC 95% to"),
    *("Inside zone", "Outside zone", "Resected %", "Resected % estimate from", "Resected % estimate to"),
    *("Channels resected", "Channels not resected"),
)
_CHANNEL_HEADERS = (
    *("Channel", "Type", "Basis", "A min", "95% from", "95% to", "Count", "Min", "In zone", "Resected"),
)


def measures_items(found: Measures) -> list[Item]:
    return [*summary_items(found), by_channel_table(found)]


def summary_items(found: Measures) -> list[Item]:
    """The short tables: each type's mean rate, AUC and share resected."""
    name, types = found.rates.name, [(type_label(events), each) for events, each in found.summaries.items()]
    means: list[list[Value]] = [[label, summary.mean, summary.count] for label, summary in types]
    items: list[Item] = [ResultTable(f"{name}: rates by type", ("Type", "Mean a min", "Count"), means)]
    if areas := [(label, *summary.auc) for label, summary in types if summary.auc]:
        inside, outside = found.zone_sides
        items += [
            ResultTable(f"{name}: AUC for the onset zone", ("Type", "AUC", "95% from", "95% to"), areas),
            Text(
                f"The AUC is the chance that one of the {inside} channels inside the zone has a higher rate "
                f"than one of the {outside} outside, a tie counting half; 0.5 is no difference.",
                "hint",
            ),
        ]
    headers = ("Type", "Resected %", "Estimate from", "Estimate to")[: 4 if found.is_estimate else 2]
    if shares := [
        [label, *_percents(summary)][: len(headers)] for label, summary in types if summary.resected
    ]:
        cut, left = found.resection_sides
        items += [
            ResultTable(f"{name}: share resected", headers, shares, decimals=1),
            Text(f"Channels resected: {cut}. Not resected: {left}.", "hint"),
        ]
    return badged([*items, Text(_DESCRIBES, "hint")], found.caveats)


def by_channel_table(found: Measures) -> ResultTable:
    """A row for each channel and a column for each type, the busiest channel first."""
    types = [events for events in HFO_TYPES if any(events in each.rates for each in found.channels.values())]
    rows: list[list[Value]] = []
    for name in dict.fromkeys([*found.rates.comparable, *found.channels]):
        channel = found.channels[name]
        rates = (channel.rates[events].per_minute if events in channel.rates else None for events in types)
        rows.append([name, *rates, yes_or_no(channel.site.soz), yes_or_no(channel.site.resected)])
    headers = ("Channel", *map(type_label, types), "In zone", "Resected")
    title = f"{found.rates.name}: events a minute, by channel and type"
    return ResultTable(title, headers, rows, badges=badges(found.caveats))


def measures_table(found: Measures) -> ResultTable:
    """All summaries side by side, for a file."""
    rows: list[list[Value]] = [
        [
            *(type_label(events), _basis(found), len(found.channels), summary.count, summary.mean),
            *(summary.auc or (None,) * 3),
            *found.zone_sides,
            *_percents(summary),
            *found.resection_sides,
        ]
        for events, summary in found.summaries.items()
    ]
    return ResultTable(f"{found.rates.name}: measures", _SUMMARY_HEADERS, rows)


def measures_channel_table(found: Measures) -> ResultTable:
    """A row for each channel and type, for a file."""
    rows: list[list[Value]] = [
        [
            *(name, type_label(events), _basis(found), rate.per_minute),
            # A rate pooled over recordings has no timing, and Poisson's interval would be too narrow.
            *(rate.interval if rate.timing else (None, None)),
            *(rate.count, rate.minutes, yes_or_no(channel.site.soz), yes_or_no(channel.site.resected)),
        ]
        for name, channel in found.channels.items()
        for events in HFO_TYPES
        if (rate := channel.rates.get(events))
    ]
    return ResultTable(f"{found.rates.name}: measures by channel", _CHANNEL_HEADERS, rows)


def type_label(events: EventType) -> str:
    return "All HFOs" if events is EventType.HFO else events.label


def _percents(summary: Summary) -> list[Value]:
    share = summary.resected
    shares = (share.value, *(share.bounds or (None, None))) if share else (None,) * 3
    return [None if each is None else 100 * each for each in shares]


def _basis(found: Measures) -> str:
    return "estimate" if found.is_estimate else "count"
