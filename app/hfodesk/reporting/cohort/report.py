"""A cohort's report. Files and folders can name patients, so recordings go by numbers and fingerprints."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from hfodesk.caveats import badges, merged, of_recording, with_badges, withheld
from hfodesk.plurals import counted
from hfodesk.reporting.items import Chart, Item, ResultTable, Series, Text, Value, badged, caveat_items
from hfodesk.reporting.measures import type_label
from hfodesk.reporting.report import save_report
from hfodesk.reporting.report.commands import HOW, command_of
from hfodesk.reporting.report.document import APPENDIX, DISCLAIMER, SUMMARY, Report, titled, with_appendix
from hfodesk.reporting.report.methods import ESTIMATES, INTERVALS, about_run, measure_sentences
from hfodesk.reporting.report.references import reference_items
from hfodesk.reporting.report.summary import busiest_items, work_text
from hfodesk.version import __version__
from hfodesk.workflows.results.cohort import CohortRates
from hfodesk.workflows.results.measure_summary import Measures
from hfodesk.workflows.results.work import Work

_MOST_IN_LEGEND = 6
_ABSENT = withheld("missing", "What is missing or failed has no row here. The table of rates names it.")


def write_cohort_report(found: CohortRates, path: Path, label: str = "") -> Report:
    def said(describe: Callable[[Work], str | None]) -> list[tuple[str, str]]:
        """Each description once, after the recordings that it fits."""
        numbers = defaultdict(list)
        for number, each in enumerate(found.rated, 1):
            numbers[describe(each.rates.work)].append(str(number))
        return [(_recordings(held), text) for text, held in numbers.items() if text]

    caveats = merged(*(of_recording(str(at), each.rates.caveats) for at, each in enumerate(found.rated, 1)))
    told = [replace(each, text=f"{_recordings(each.recordings)}: {each.text}") for each in caveats]
    if found.missing or found.failed:
        told.append(_ABSENT)
    zoned, is_estimate = _zoned(found), any(each.rates.is_estimate for each in found.rated)
    runs = said(lambda work: " ".join(about_run(work.run)) if work.run else None)
    methods: list[Item] = [
        Text(f"The analysis was made with HFO Desk {__version__}. {INTERVALS}"),
        *([Text(ESTIMATES)] if is_estimate else []),
        *(Text(f"{place}: {text}") for place, text in runs),
        *map(Text, measure_sentences(zoned.values())),
    ]
    sections = with_appendix(
        {
            SUMMARY: [*badged(_summary(found), caveats), *caveat_items(told)],
            "Onset zone and resection": badged(_by_patient(found, zoned), caveats),
            "What was done": [Text(f"{place}: {text}") for place, text in said(work_text)],
            "Methods": methods,
            APPENDIX: [
                replace(item, title=f"Recording {at}. {item.title}")
                for at, each in enumerate(found.rated, 1)
                for item in busiest_items(each.rates)
                if isinstance(item, ResultTable)
            ],
        }
    )
    sections["References"] = reference_items(methods)
    for place, command in said(lambda work: command_of(work.run) if work.run else None):
        sections.setdefault("Repeating the runs", [HOW]).extend([Text(f"{place}:"), Text(command, "command")])
    name = with_badges(f'"{found.layer}"', badges(caveats))
    lead = f"{name} has rates in {len(found.rated)} of {counted(found.recordings, 'recording')}. {DISCLAIMER}"
    title = titled(
        label,
        "HFO report on a cohort",
        [each for each in caveats if len(each.recordings) == len(found.rated)],
    )
    return save_report(Report(title, lead, sections, found.layer, [], found.caveats), path)


def _recordings(numbers: Sequence[str]) -> str:
    return f"{'Recording' if len(numbers) == 1 else 'Recordings'} {', '.join(numbers)}"


def _summary(found: CohortRates) -> list[Item]:
    patients = list(dict.fromkeys(each.patient for each in found.rated))
    origins = Counter(each.rates.work.origin for each in found.rated)
    rows: list[Sequence[Value]] = []
    series: list[Series] = []
    for at, each in enumerate(found.rated, 1):
        rates, ranked = each.rates, [rate.per_minute for rate in each.rates.comparable.values()]
        busiest, top = (
            (next(iter(rates.comparable)) if ranked[0] else "none", ranked[0]) if ranked else (None, None)
        )
        basis = f"{rates.main.label}, {'estimate' if rates.is_estimate else 'count'}"
        patient = patients.index(each.patient) + 1
        rows.append([at, rates.work.fingerprint[:12], patient, len(ranked), busiest, top, basis])
        steps = [
            ((place + side) * 100 / len(ranked), rate) for place, rate in enumerate(ranked) for side in (0, 1)
        ]
        name = f"Recording {at}" if len(found.rated) <= _MOST_IN_LEGEND else ""
        series.append(Series(name, steps, at - 1, "dashed" if rates.is_estimate else "line"))
    dashes = "; estimates are dashed" if any(each.style == "dashed" for each in series) else ""
    headers = ("Recording", "Fingerprint", "Patient", "Channels", "Busiest", "A minute", "Basis")
    return [
        Text(" ".join(f"In {counted(count, 'recording')}: {origin}." for origin, count in origins.items())),
        Chart(f"Rates by recording{dashes}", "Channels, busiest first (%)", "A minute", series),
        ResultTable("The busiest channel of each recording", headers, rows),
    ]


def _zoned(found: CohortRates) -> dict[str, Measures]:
    """By patient, only the types that have an AUC or a share resected."""
    return {
        patient: replace(
            measures,
            summaries={
                events: each for events, each in measures.summaries.items() if each.auc or each.resected
            },
        )
        for patient, measures in found.patients.items()
    }


def _by_patient(found: CohortRates, zoned: dict[str, Measures]) -> list[Item]:
    patients = list(dict.fromkeys(each.patient for each in found.rated))
    rows: list[Sequence[Value]] = [
        [
            patients.index(patient) + 1,
            type_label(events),
            "estimate" if measures.is_estimate else "count",
            *(summary.auc or (None,) * 3),
            summary.resected and 100 * summary.resected.value,
        ]
        for patient, measures in zoned.items()
        for events, summary in measures.summaries.items()
    ]
    headers = ("Patient", "Type", "Basis", "AUC", "95% from", "95% to", "Resected %")
    told = (
        "The AUC is the chance that a channel inside the onset zone has a higher rate than one outside, "
        "a tie counting half. A patient or type that has neither figure is left out; the cohort's table "
        "of rates says why."
    )
    return [ResultTable("By patient", headers, rows), Text(told)] if rows else []
