"""The first page's sentences and table, and the rates that wait in the appendix."""

from dataclasses import replace

from hfodesk.caveats import badges, with_badges
from hfodesk.marks import Role
from hfodesk.plurals import counted
from hfodesk.reporting.items import HeatMap, Item, ResultTable, Text, Value
from hfodesk.reporting.kappa_wording import concordance_summary
from hfodesk.reporting.rates import heat_map
from hfodesk.reporting.verdicts import verdict_kappa_sentences
from hfodesk.reporting.wording import yes_or_no
from hfodesk.workflows.concordance.check import Concordance
from hfodesk.workflows.results.rates import Rates
from hfodesk.workflows.results.work import Work
from hfodesk.workflows.study.independence import AFTER_DISCUSSION

_BUSIEST = 5
_MOST_NAMES = 6


def work_text(work: Work) -> str:
    """What was done and by whom, with what became of the candidates."""
    name = f'"{work.name}"'
    if work.role is Role.VALIDATION:
        fates = ", ".join(f"{count:,} {fate}" for fate, count in work.fates.items())
        return f'{name} holds the verdicts of {work.who} on "{work.judged_run}": {fates}.'
    if work.role is Role.DETECTOR:
        detector = work.run and work.run.settings.detector
        maker = f"the detector {detector}" if detector else "a detector that is not recorded"
        text = f"{name} holds {counted(work.marks, 'detection')} by {maker}."
        more = f" Another {work.uncounted:,} did not count, being rejected or excluded."
        return text + more if work.uncounted else text
    marks = counted(work.marks, "mark")
    if 0 < work.hfos < work.marks:
        marks += f" ({work.hfos:,} of HFOs)"
    if work.simulated or work.is_imported:
        return f"{name} holds {marks}, {'simulated' if work.simulated else 'imported'}."
    return f"{name} holds {marks} by {work.who}."


def agreement_items(pair: Concordance) -> list[Item]:
    lead = with_badges(f"Agreement of {' and '.join(pair.blind.names)}", badges(pair.caveats))
    if pair.verdicts:
        return [Text(f"{lead}. {' '.join(verdict_kappa_sentences(pair.verdicts, pair.standing))}")]
    return [
        Text(f"{lead}, {title}. {' '.join(concordance_summary(version, _MOST_NAMES)[:2])}")
        for version, title in ((pair.blind, pair.standing), (pair.after_discussion, AFTER_DISCUSSION))
        if version and version.channels
    ]


def busiest_items(rates: Rates) -> list[Item]:
    active = [(name, rate) for name, rate in rates.comparable.items() if rate.count]
    if not rates.comparable:
        return []
    if not active:
        return [Text(f"No {rates.main.plural} were counted on any ranked channel.")]
    headers = ["Channel", f"{rates.main.label} a minute", "95% from", "95% to", "Minutes"]
    rows: list[list[Value]] = [
        [name, rate.per_minute, *rate.interval, rate.minutes] for name, rate in active[:_BUSIEST]
    ]
    if rates.is_estimate:
        headers.append("Judged")
        for row, (_, rate) in zip(rows, active, strict=False):
            row.append(f"{rate.sample.judged} of {rate.sample.candidates}" if rate.sample else "all")
    if any(rates.channels[name].site.soz is not None for name, _ in active):
        headers.append("In zone")
        for row, (name, _) in zip(rows, active, strict=False):
            row.append(yes_or_no(rates.channels[name].site.soz))
    title = "The busiest channels"
    if tied := sum(rate.per_minute == rows[-1][1] for _, rate in active[_BUSIEST:]):
        title += f", and {tied} more at the last one's rate"
    return [ResultTable(title, headers, rows, badges=badges(rates.caveats))]


def quiet_channels(rates: Rates) -> list[str]:
    """Those that were covered well enough, and have no event of any kind."""
    return [
        name
        for name, channel in rates.channels.items()
        if name in rates.comparable
        and not channel.unsure
        and not any(rate.count for rate in channel.rates.values())
    ]


def absence_items(rates: Rates) -> list[Item]:
    groups = {
        "Covered, with no events": quiet_channels(rates),
        rates.why_not_compared.capitalize(): [
            name for name in rates.channels if name not in rates.comparable
        ],
        "Not reviewed, not analysed or excluded, so without a rate": list(rates.absent),
    }
    return [Text(f"{what}: {', '.join(names)}.") for what, names in groups.items() if names]


def without_quiet(table: ResultTable, rates: Rates) -> list[Item]:
    quiet = set(quiet_channels(rates))
    rows = [row for row in table.rows if row[0] not in quiet]
    return [replace(table, rows=rows, places=())] if rows else []


def active_over_time(rates: Rates) -> list[HeatMap]:
    if not rates.comparable:
        return []
    heat, quiet = heat_map(rates), set(quiet_channels(rates))
    rows = [at for at, name in enumerate(heat.channels) if name not in quiet]
    title = f"{heat.title}, on channels with events" if quiet else heat.title
    names = [heat.channels[at] for at in rows]
    return [replace(heat, title=title, channels=names, values=heat.values[rows])] if rows else []
