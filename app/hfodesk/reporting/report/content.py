"""What a report says.

It names the recording only by its fingerprint, since a file's name can name a patient.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations
from pathlib import Path

import numpy as np

from hfodesk.errors import HfoDeskError
from hfodesk.marks import HFO_KINDS, Kind, Layer, Role
from hfodesk.marks.verdicts import digest
from hfodesk.reporting.concordance import concordance_items, fleiss_table, gold_table
from hfodesk.reporting.items import Examples, HeatMap, Item, ResultTable, Text, caveats_in, warnings
from hfodesk.reporting.maps.items import rate_figures
from hfodesk.reporting.measures import measures_items
from hfodesk.reporting.rates import rates_items
from hfodesk.reporting.report import summary
from hfodesk.reporting.report.choice import Choice
from hfodesk.reporting.report.commands import command_items
from hfodesk.reporting.report.document import APPENDIX, DISCLAIMER, SUMMARY, Report, titled, with_appendix
from hfodesk.reporting.report.methods import Done, measure_sentences, methods_items, scope_text
from hfodesk.reporting.report.references import reference_items
from hfodesk.reporting.scores import FEWEST_TO_SCORE, scoring_basis, scoring_items
from hfodesk.reporting.stability import stability_items
from hfodesk.reporting.verdicts import sensitivity_items
from hfodesk.store.checks import CheckStore
from hfodesk.workflows.concordance.check import check_group
from hfodesk.workflows.concordance.gold import gold_standards
from hfodesk.workflows.results.measures import Subtype, measures_of
from hfodesk.workflows.results.rates import rates
from hfodesk.workflows.results.stability import check_stability
from hfodesk.workflows.scoring.score import score
from hfodesk.workflows.study.caveats import unfinished_notes
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.validation.concordance import are_on_one_run
from hfodesk.workflows.validation.miss_check import checks_on, sensitivity
from hfodesk.workflows.viewing.closeup import closeup

_EXAMPLES = 6
_STANDARDS = (
    "PosAnd: HFOs that all reviewers marked. PosAny: those that any marked. NegBase: their baselines. "
    "NegAny: 100 ms segments clear of any HFO."
)


def gather(
    study: Study, choice: Choice, read: Callable[[str], Layer], label: str, electrodes: Path | None
) -> Report:
    """A section that does not apply is left out, and the methods tell only of those that gave a result."""
    parts, main = _Parts(study, choice, read), choice.main
    no_rates = _explained(parts.rates)
    # Not explained away: a file of positions that the user chose must be readable.
    figures = rate_figures(study, parts.done.rates, electrodes) if parts.done.rates else []
    makers: dict[str, Callable[[], list[Item]]] = {
        "Rates": partial(parts.details, figures[1:]),
        "Types of HFO": parts.measures,
        "Agreement": parts.concordance,
        "Agreement on verdicts": parts.verdicts,
        "Gold standards": parts.gold,
        "Detector scores": parts.scores,
        "What the detector missed": parts.misses,
        "Stability": parts.stability,
        "Example events": parts.examples,
    }
    body = {title: _explained(make) for title, make in makers.items()}
    methods = methods_items(study, choice, parts.done)
    first = [*no_rates, *parts.first_page(figures[:1])]
    sections = with_appendix({SUMMARY: first, **body, "Methods": methods, APPENDIX: parts.appendix})
    ending = {
        "References": reference_items(methods),
        "Repeating the runs": command_items(study, parts.runs()),
    }
    sections |= {title: items for title, items in ending.items() if items}
    scope = f": {scope_text(study, parts.done.rates.coverage)}" if parts.done.rates else ""
    lead = f'Recording {study.recording.fingerprint[:12]}. Rates are from "{main.name}"{scope}. {DISCLAIMER}'
    title = titled(label, "HFO report", any(layer.simulated for layer in (*choice.reviewers, main)))
    return Report(title, lead, sections, main.name, [layer.name for layer in choice.reviewers])


def _explained(make: Callable[[], list[Item]]) -> list[Item]:
    """A part that cannot be computed says why, and the rest goes on."""
    try:
        return make()
    except HfoDeskError as error:
        return [Text(str(error), "warning")]


class _Parts:
    def __init__(self, study: Study, choice: Choice, read: Callable[[str], Layer]) -> None:
        self._study, self._choice, self._read = study, choice, read
        self.done = Done()
        self.appendix: list[Item] = []
        self._caveats: list[str] = []
        self._sensitivities: list[Item] = []

    def first_page(self, figure: list[Item]) -> list[Item]:
        """Asked for last, since it sums up the other parts."""
        found, main = self.done.rates, self._choice.main
        work = [summary.work_text(layer) for layer in {main.name: main, **self.done.layers}.values()]
        if main.role is Role.VALIDATION:
            work[:0] = [summary.work_text(run) for run in self.runs() if run.name not in self.done.layers]
        if found and found.is_estimate:
            work.append("The rates are estimates from a random sample of the candidates.")
        path = self._study.recording.path
        caveats = [
            note.replace(str(path), "the recording").replace(path.name, "the recording")
            for note in dict.fromkeys(self._caveats)
        ]
        return [
            Text(" ".join(work)),
            *figure,
            *(summary.busiest_items(found) if found else []),
            *(item for pair in self.done.pairs for item in summary.agreement_items(pair)),
            *self._sensitivities,
            *([Text("Caveats", "heading"), *warnings(caveats)] if caveats else []),
        ]

    def runs(self) -> list[Layer]:
        """Those that gave a result, and those whose candidates were judged."""
        names = (
            layer.as_validation.run if layer.role is Role.VALIDATION else layer.name
            for layer in self.done.layers.values()
        )
        infos = (self._study.find(name) for name in dict.fromkeys(names))
        return [self._read(info.name) for info in infos if info and info.role is Role.DETECTOR]

    def misses(self) -> list[Item]:
        items: list[Item] = []
        for run in self.runs():
            for info in checks_on(self._study, run.name):
                if info.as_miss_check.run_digest != digest(run.all_marks):
                    text = f'"{info.name}" is left out: its run was replaced, or is not all in this report.'
                    items += warnings([text])
                    continue
                check = CheckStore(self._study.store).read(info.name)
                told = sensitivity_items(sensitivity(self._study, run, check))
                items += told
                self._caveats += caveats_in(told)
                self._sensitivities += [
                    Text(f"{item.text}, against the marks of {info.author} on random pages.")
                    for item in told
                    if isinstance(item, Text) and item.role == "heading"
                ]
        self.done.misses = bool(self._sensitivities)
        return items

    def concordance(self) -> list[Item]:
        reviewers = self._choice.reviewers
        return self._compared(reviewers) if len(reviewers) > 1 else []

    def verdicts(self) -> list[Item]:
        validations = [run for run in self._choice.runs if run.role is Role.VALIDATION]
        pairs = (pair for pair in combinations(validations, 2) if are_on_one_run(*pair))
        return [item for pair in pairs for item in self._compared(pair)]

    def gold(self) -> list[Item]:
        reviewers = self._choice.reviewers
        if len(reviewers) < 2 or any(are_on_one_run(*pair) for pair in combinations(reviewers, 2)):
            return []
        gold = gold_standards(self._study, reviewers)
        self.done.gold = True
        self.done.use(reviewers)
        return [Text(_STANDARDS), gold_table(gold), *warnings(gold.notes)]

    def rates(self) -> list[Item]:
        self.done.use([self._choice.main])
        found = self.done.rates = rates(self._study, self._choice.main)
        self._caveats += [*found.notes, *self._study.recording.warnings]
        return []

    def details(self, figures: list[Item]) -> list[Item]:
        if (found := self.done.rates) is None:
            return []
        ranking, phi, over_time, _, *zones = rates_items(found)
        assert isinstance(ranking, ResultTable)
        assert isinstance(over_time, HeatMap)
        ranked = summary.without_quiet(ranking, found)
        self.appendix += [*ranked, *[phi] * bool(ranked), *summary.by_kind_items(found)]
        shown = [item for item in figures if not (isinstance(item, Text) and item.role == "hint")]
        return [
            *summary.absence_items(self._study, found),
            *shown,
            *zones,
            *summary.active_over_time(over_time, found),
        ]

    def measures(self) -> list[Item]:
        if self.done.rates is None or self.done.rates.main is not Kind.HFO:
            return []
        found = measures_of(self._study, self._choice.main, self.done.rates)
        *summaries, by_channel = measures_items(found)
        assert isinstance(by_channel, ResultTable)
        given = [kind for kind, own in found.summaries.items() if own.count is not None]
        self.done.measures = measure_sentences([found])
        if given == [Subtype.HFO] and not self.done.measures:
            return []
        if rows := [row for row in by_channel.rows if row[1]]:
            self.appendix.append(
                replace(by_channel, title=f"{by_channel.title}, where there are any", rows=rows)
            )
        return [*summaries, *warnings([note for note in found.notes if note not in self.done.rates.notes])]

    def stability(self) -> list[Item]:
        if self.done.rates is None:
            return []
        check = check_stability(self._study, self._choice.main)
        if check.result is None:
            return []
        self.done.stability = True
        return [
            *stability_items(check),
            *warnings([n for n in check.notes if n not in self.done.rates.notes]),
        ]

    def scores(self) -> list[Item]:
        reviewers = self._choice.reviewers
        if not self._choice.runs or not reviewers:
            return []
        gold = gold_standards(self._study, reviewers)

        def scored(run: Layer) -> list[Item]:
            if unfinished := unfinished_notes(run):
                return warnings([*unfinished, "It is not scored until it is finished."])
            scoring = score(run, gold)
            if scoring.scores.pooled.positives < FEWEST_TO_SCORE:
                basis = scoring_basis(scoring)
                return warnings([f'"{run.name}" is not scored, since there is too little to go by: {basis}.'])
            self.done.scores = True
            self.done.use([*reviewers, run])
            return [*scoring_items(scoring, self._study), *warnings(scoring.notes)]

        return [item for run in self._choice.runs for item in _explained(partial(scored, run))]

    def examples(self) -> list[Item]:
        """Only of the events that the rates count."""
        layer, marks = self._choice.main, self._choice.main.marks
        counted = np.zeros(len(marks), bool)
        for name, covered in self.done.rates.coverage.items() if self.done.rates else ():
            own = marks.rows_on(name)
            counted[own] = covered.overlaps(marks.starts[own], marks.stops[own])
        rows = np.flatnonzero(counted & marks.is_kind(HFO_KINDS))
        chosen = rows[np.unique(np.linspace(0, len(rows) - 1, _EXAMPLES).astype(int))] if len(rows) else rows
        views = [view for row in chosen if (view := closeup(self._study.recording, marks[row]))]
        if not views:
            return []
        return [
            Text("Taken at even steps through the marks, not chosen for their looks. Negative is up."),
            Examples(f"HFOs of {layer.name}", views),
        ]

    def _compared(self, layers: Sequence[Layer]) -> list[Item]:
        group = check_group(self._study, layers)
        self.done.pairs += group.pairs
        self._caveats += group.notes
        self.done.use(layers)
        items = [item for pair in group.pairs for item in concordance_items(pair)]
        return [
            *([fleiss_table(group.fleiss, group.pairs)] if group.fleiss else []),
            *items,
            *warnings(group.notes),
        ]
