"""The first page's sentences and table, and the rates that wait in the appendix."""

from dataclasses import replace

from hfodesk.marks import HFO_KINDS, Layer, Role
from hfodesk.plurals import counted
from hfodesk.reporting.items import HeatMap, Item, ResultTable, Text, Value
from hfodesk.reporting.kappa_wording import concordance_summary
from hfodesk.reporting.rates import rates_table, zone_text
from hfodesk.reporting.verdicts import verdict_concordance_items
from hfodesk.reporting.wording import verdict_tally
from hfodesk.workflows.concordance.check import Concordance
from hfodesk.workflows.results.rates import ChannelRates, Rates
from hfodesk.workflows.study.independence import AFTER_DISCUSSION
from hfodesk.workflows.study.study import Study

_BUSIEST = 5
_MOST_NAMES = 6


def work_text(layer: Layer) -> str:
    """What was done and by whom, with what became of the candidates."""
    name, run = f'"{layer.name}"', layer.as_run
    if layer.role is Role.VALIDATION:
        who = " and ".join(layer.as_validation.consensus_of or [layer.author])
        return f'{who} judged candidates of "{layer.as_validation.run}": {verdict_tally(layer)}.'
    if layer.role is Role.DETECTOR:
        maker = f"the detector {run.detector}" if run.detector else "a detector that is not recorded"
        text = f"{name} holds {counted(len(layer.marks), 'detection')} by {maker}"
        rejected = len(layer.all_marks) - len(layer.marks)
        return text + (
            f". Another {rejected:,} did not count, being rejected or excluded." if rejected else "."
        )
    marks = counted(len(layer.marks), "mark")
    if 0 < (hfos := int(layer.marks.is_kind(HFO_KINDS).sum())) < len(layer.marks):
        marks += f" ({hfos:,} of HFOs)"
    if layer.simulated or layer.is_imported:
        return f"{name} holds {marks}, {'simulated' if layer.simulated else 'imported'}."
    return f"{name} holds {marks} by {' and '.join(layer.provenance.reviewers or [layer.author or name])}."


def agreement_items(pair: Concordance) -> list[Item]:
    names = " and ".join(pair.blind.names)
    if pair.verdicts:
        told = verdict_concordance_items(pair.verdicts, pair.standing)
        return [Text(f"Agreement of {names}. {' '.join(t.text for t in told if isinstance(t, Text))}")]
    return [
        Text(f"Agreement of {names}, {title}. {' '.join(concordance_summary(version, _MOST_NAMES)[:2])}")
        for version, title in ((pair.blind, pair.standing), (pair.after_discussion, AFTER_DISCUSSION))
        if version and version.channels
    ]


def comparable(rates: Rates) -> dict[str, ChannelRates]:
    """Highest first. Only ranked channels, since a moment's rate can be anything; a lone one has no rank."""
    ranked = {name: own for name, own in rates.channels.items() if own.rank} or rates.channels
    return dict(sorted(ranked.items(), key=lambda entry: -(entry[1].kinds[rates.main].per_minute or 0)))


def busiest_items(rates: Rates, most: int = _BUSIEST) -> list[Item]:
    ranked = [(name, own) for name, own in comparable(rates).items() if own.kinds[rates.main].count]
    if not ranked:
        return [Text(f"No {rates.main.label} was counted on any ranked channel.")]
    zoned, rows = any(own.site.soz is not None for _, own in ranked), []
    for name, own in ranked[:most]:
        rate = own.kinds[rates.main]
        row: list[Value] = [name, rate.per_minute, *rate.interval, rate.minutes]
        if rates.is_estimate:
            row.append(f"{rate.sample.judged} of {rate.sample.candidates}" if rate.sample else "all")
        rows.append(row + [zone_text(own.site)] * zoned)
    unit = f"{'Estimated ' * rates.is_estimate}{rates.main.label}s a minute"
    headers = ["Channel", unit, "95% from", "95% to", "Minutes", *["Judged"] * rates.is_estimate]
    tied = sum(own.kinds[rates.main].per_minute == rows[-1][1] for _, own in ranked[most:])
    title = "The busiest channels" + f" ({tied} more at the last one's rate)" * bool(tied)
    return [ResultTable(title, headers + ["In zone"] * zoned, rows)]


def quiet_channels(rates: Rates) -> list[str]:
    return [
        name
        for name, own in rates.channels.items()
        if not own.unsure and not any(rate.count for rate in own.kinds.values())
    ]


def absence_items(study: Study, rates: Rates) -> list[Item]:
    groups = {
        "Covered, with no events": quiet_channels(rates),
        "Not reviewed, not analysed or excluded, so without a rate": [
            n for n in study.channels if n not in rates.channels
        ],
    }
    return [Text(f"{what}: {', '.join(names)}.") for what, names in groups.items() if names]


def without_quiet(table: ResultTable, rates: Rates) -> list[Item]:
    quiet = set(quiet_channels(rates))
    rows = [row for row in table.rows if row[0] not in quiet]
    return [replace(table, rows=rows, places=())] if rows else []


def active_over_time(heat: HeatMap, rates: Rates) -> list[Item]:
    quiet = set(quiet_channels(rates))
    rows = [at for at, name in enumerate(heat.channels) if name not in quiet]
    title = heat.title + ", on channels with events" * bool(quiet)
    return (
        [HeatMap(title, [heat.channels[at] for at in rows], heat.edges, heat.values[rows], {})]
        if rows
        else []
    )


def by_kind_items(rates: Rates) -> list[Item]:
    return without_quiet(rates_table(rates), rates)
