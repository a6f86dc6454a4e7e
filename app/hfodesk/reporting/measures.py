"""What papers report, as tables."""

from hfodesk.reporting.items import Item, ResultTable, Text, Value
from hfodesk.workflows.results.measure_summary import Measures, Subtype, Summary

_DESCRIBES = "These numbers describe the recording. They recommend nothing. HFOs that overlap count once."


def measures_items(found: Measures) -> list[Item]:
    """Short tables first, and the one by channel last. The caller shows `found.notes` beside them."""
    lead, kinds = f"{found.name}: {'estimated ' * found.is_estimate}", found.summaries.items()
    means: list[list[Value]] = [[kind.label, own.mean, own.count] for kind, own in kinds]
    items: list[Item] = [ResultTable(f"{lead}rates by type", ("Type", "Mean a min", "Count"), means)]
    if areas := [(kind.label, *own.auc) for kind, own in kinds if own.auc]:
        inside, outside = found.zone_sides
        items += [
            ResultTable(f"{lead}AUC for the onset zone", ("Type", "AUC", "95% from", "95% to"), areas),
            Text(
                f"The AUC is the chance that one of the {inside} channels inside the zone has a higher rate "
                f"than one of the {outside} outside, a tie counting half; 0.5 is no difference.",
                "hint",
            ),
        ]
    headers = ("Type", "Resected %", *("Estimate from", "Estimate to") * found.is_estimate)
    if shares := [[kind.label, *_percents(own)][: len(headers)] for kind, own in kinds if own.resected]:
        cut, left = found.resection_sides
        items += [
            ResultTable(f"{lead}share resected", headers, shares, decimals=1),
            Text(f"Channels resected: {cut}. Not resected: {left}.", "hint"),
        ]
    return [*items, Text(_DESCRIBES, "hint"), _by_channel(found, lead)]


SUMMARY_HEADERS = (
    *("Type", "Basis", "Channels", "Count", "Mean a min", "AUC", "AUC 95% from", "AUC 95% to"),
    *("Inside zone", "Outside zone", "Resected %", "Resected % estimate from", "Resected % estimate to"),
    *("Channels resected", "Channels not resected"),
)
CHANNEL_HEADERS = (
    *("Channel", "Type", "Basis", "A min", "95% from", "95% to", "Count", "Min", "In zone", "Resected"),
)


def summary_rows(found: Measures) -> list[list[Value]]:
    """All summaries side by side, for a file."""
    return [
        [
            *(kind.label, _basis(found), len(found.channels), own.count, own.mean),
            *(own.auc or (None,) * 3),
            *found.zone_sides,
            *_percents(own),
            *found.resection_sides,
        ]
        for kind, own in found.summaries.items()
    ]


def channel_rows(found: Measures) -> list[list[Value]]:
    return [
        [
            *(name, kind.label, _basis(found), rate.per_minute),
            # A rate pooled over recordings has no timing, and Poisson's interval would be too narrow.
            *(rate.interval if rate.timing else (None, None)),
            *(rate.count, rate.minutes, _flag(own.site.soz), _flag(own.site.resected)),
        ]
        for name, own in found.channels.items()
        for kind in Subtype
        if (rate := own.rates.get(kind))
    ]


def measures_table(found: Measures) -> ResultTable:
    return ResultTable(f"{found.name}: measures", SUMMARY_HEADERS, summary_rows(found))


def measures_channel_table(found: Measures) -> ResultTable:
    return ResultTable(f"{found.name}: measures by channel", CHANNEL_HEADERS, channel_rows(found))


def _by_channel(found: Measures, lead: str) -> ResultTable:
    kinds = [kind for kind in Subtype if any(kind in own.rates for own in found.channels.values())]
    busiest = sorted(found.channels.items(), key=lambda entry: -entry[1].rates[Subtype.HFO].per_minute)
    rows: list[list[Value]] = [
        [
            name,
            *(own.rates[kind].per_minute if kind in own.rates else None for kind in kinds),
            *(_flag(own.site.soz), _flag(own.site.resected)),
        ]
        for name, own in busiest
    ]
    headers = ("Channel", *(kind.label for kind in kinds), "In zone", "Resected")
    return ResultTable(f"{lead}events a minute, by channel and type", headers, rows)


def _percents(own: Summary) -> list[Value]:
    shares = (own.resected.value, *(own.resected.bounds or (None, None))) if own.resected else (None,) * 3
    return [None if share is None else 100 * share for share in shares]


def _basis(found: Measures) -> str:
    return "estimate" if found.is_estimate else "count"


def _flag(flag: bool | None) -> str | None:
    return None if flag is None else "yes" if flag else "no"
