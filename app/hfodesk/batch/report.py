"""A cohort's report. Files and folders can name patients, so recordings go by their fingerprints."""

import threading
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from hfodesk.batch.cohort import Cohort
from hfodesk.batch.rates import CohortRates, Rated, ReadLayer, Trouble, cohort_rates
from hfodesk.batch.rates_measures import by_patient
from hfodesk.marks import Layer, Role
from hfodesk.plurals import counted
from hfodesk.reporting.items import Chart, Item, ResultTable, Series, Text, Value, warnings
from hfodesk.reporting.report import check_format, save_report
from hfodesk.reporting.report.commands import HOW, command_of
from hfodesk.reporting.report.document import APPENDIX, DISCLAIMER, SUMMARY, Report, titled, with_appendix
from hfodesk.reporting.report.methods import ESTIMATES, INTERVALS, about_run, measure_sentences
from hfodesk.reporting.report.references import reference_items
from hfodesk.reporting.report.summary import busiest_items, comparable, work_text
from hfodesk.version import __version__
from hfodesk.workflows.progress import Progress
from hfodesk.workflows.results.measures import Measures
from hfodesk.workflows.study.study import Study

_Said = dict[str, list[str]]
_MOST_IN_LEGEND = 6


def write_cohort_report(
    cohort: Cohort,
    layer: str,
    read: ReadLayer,
    path: Path,
    *,
    label: str = "",
    montage: str | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> tuple[Report, CohortRates]:
    """`read` is asked for this layer alone, which is all that the window's question covers."""
    check_format(path)
    notes = _Notes(read)
    found = cohort_rates(
        cohort, layer, notes.read, montage=montage, with_measures=True, progress=progress, cancel=cancel
    )
    numbers = {each.source.fingerprint: str(at) for at, each in enumerate(found.rated, 1)}
    caveats: _Said = defaultdict(list)
    for each in found.rated:
        for note in each.rates.notes:
            caveats[note].append(each.source.fingerprint)

    def where(said: _Said) -> list[tuple[str, str]]:
        listed = {text: [numbers[each] for each in held if each in numbers] for text, held in said.items()}
        return [
            (f"Recording{'s' * (len(own) > 1)} {', '.join(own)}", text) for text, own in listed.items() if own
        ]

    zoned = _zoned(found)
    methods: list[Item] = [
        Text(f"The analysis was made with HFO Desk {__version__}. {INTERVALS}"),
        *[Text(ESTIMATES)] * any(each.rates.is_estimate for each in found.rated),
        *(Text(f"{place}: {text}") for place, text in where(notes.methods)),
        *map(Text, measure_sentences(zoned.values())),
    ]
    commands = [t for at, text in where(notes.commands) for t in (Text(f"{at}:"), Text(text, "command"))]
    sections = with_appendix(
        {
            SUMMARY: [*_summary(found), *warnings([f"{at}: {text}" for at, text in where(caveats)])],
            "Onset zone and resection": _by_patient(found, zoned),
            "What was done": [Text(f"{place}: {text}") for place, text in where(notes.work)],
            "Methods": methods,
            APPENDIX: [item for at, each in enumerate(found.rated, 1) for item in _details(at, each)],
        }
    )
    ending: dict[str, list[Item]] = {
        "References": reference_items(methods),
        "Repeating the runs": [HOW, *commands] if commands else [],
    }
    sections |= {title: items for title, items in ending.items() if items}
    title = titled(label, "HFO report on a cohort", notes.simulated)
    lead = (
        f'"{layer}" has rates in {len(found.rated)} of {counted(found.recordings, "recording")}. {DISCLAIMER}'
    )
    return save_report(Report(title, lead, sections, layer, []), path), found


class _Notes:
    """What is said of each recording, noted while its study is open: fingerprints by sentence."""

    def __init__(self, read: ReadLayer) -> None:
        self._read, self.simulated = read, False
        self.work: _Said = defaultdict(list)
        self.methods: _Said = defaultdict(list)
        self.commands: _Said = defaultdict(list)

    def read(self, study: Study, name: str) -> Layer:
        layer, fingerprint = self._read(study, name), study.recording.fingerprint
        self.simulated |= layer.simulated
        self.work[work_text(layer)].append(fingerprint)
        info = study.find(layer.as_validation.run) if layer.role is Role.VALIDATION else study.find(name)
        if info and info.role is Role.DETECTOR:
            own = layer if layer.role is Role.DETECTOR else None
            self.methods[" ".join(about_run(info.name, info.as_run, own))].append(fingerprint)
            if command := command_of(study, layer, info.as_run):
                self.commands[command].append(fingerprint)
        return layer


def _summary(found: CohortRates) -> list[Item]:
    patients = list(dict.fromkeys(each.member.patient for each in found.rated))
    origins = Counter(each.origin for each in found.rated)
    rows: list[Sequence[Value]] = []
    series: list[Series] = []
    for at, each in enumerate(found.rated, 1):
        main = each.rates.main
        ranked = {n: own.kinds[main].per_minute or 0.0 for n, own in comparable(each.rates).items()}
        top, basis = max(ranked, key=ranked.__getitem__), "estimate" if each.rates.is_estimate else "count"
        patient = patients.index(each.member.patient) + 1
        busiest = top if ranked[top] else "none"
        fingerprint = each.source.fingerprint[:12]
        rows.append([at, fingerprint, patient, len(ranked), busiest, ranked[top], f"{main.label}s, {basis}"])
        step = 100 / len(ranked)
        steps = [((n + side) * step, rate) for n, rate in enumerate(ranked.values()) for side in (0, 1)]
        name = f"Recording {at}" * (len(found.rated) <= _MOST_IN_LEGEND)
        series.append(Series(name, steps, at - 1, "dashed" if each.rates.is_estimate else "line"))
    title = "Rates by recording" + "; estimates are dashed" * any(one.style == "dashed" for one in series)
    headers = ("Recording", "Fingerprint", "Patient", "Channels", "Busiest", "A minute", "Basis")
    absent = found.count(Trouble.MISSING) + found.count(Trouble.FAILED)
    return [
        Text(" ".join(f"In {counted(count, 'recording')}: {origin}." for origin, count in origins.items())),
        Chart(title, "Channels, busiest first (%)", "A minute", series),
        ResultTable("The busiest channel of each recording", headers, rows),
        *warnings(["What is missing or failed has no row here. The table of rates names it."] * bool(absent)),
    ]


def _zoned(found: CohortRates) -> dict[str, Measures]:
    """By patient, only the types that have an AUC or a share resected."""
    return {
        patient: replace(
            own, summaries={kind: each for kind, each in own.summaries.items() if each.auc or each.resected}
        )
        for patient, own in by_patient(found).items()
    }


def _by_patient(found: CohortRates, zoned: dict[str, Measures]) -> list[Item]:
    patients = list(dict.fromkeys(each.member.patient for each in found.rated))
    rows: list[Sequence[Value]] = [
        [
            patients.index(patient) + 1,
            kind.label,
            "estimate" if own.is_estimate else "count",
            *(each.auc or (None,) * 3),
            each.resected and 100 * each.resected.value,
        ]
        for patient, own in zoned.items()
        for kind, each in own.summaries.items()
    ]
    headers = ("Patient", "Type", "Basis", "AUC", "95% from", "95% to", "Resected %")
    told = (
        "The AUC is the chance that a channel inside the onset zone has a higher rate than one outside, "
        "a tie counting half. A patient or type that has neither figure is left out; the cohort's table "
        "of rates says why."
    )
    return [ResultTable("By patient", headers, rows), Text(told)] if rows else []


def _details(at: int, rated: Rated) -> list[Item]:
    return [
        ResultTable(f"Recording {at}. {item.title}", item.headers, item.rows)
        for item in busiest_items(rated.rates)
        if isinstance(item, ResultTable)
    ]
