"""What a report says.

It names the recording only by its fingerprint, since a file's name can name a patient.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations

import numpy as np

from hfodesk.analysis.subtypes import EventType
from hfodesk.caveats import Caveat, badges, merged, with_badges
from hfodesk.errors import HfoDeskError
from hfodesk.marks import HFO_KINDS, Layer, Role
from hfodesk.marks.candidates import is_within
from hfodesk.marks.verdicts import digest
from hfodesk.reporting.concordance import concordance_items, fleiss_table, gold_table
from hfodesk.reporting.items import Examples, Item, RateMap, Text, caveat_items
from hfodesk.reporting.maps.items import rate_figures
from hfodesk.reporting.measures import by_channel_table, summary_items
from hfodesk.reporting.rates import PHI, ranking_table, rates_table, zone_items
from hfodesk.reporting.report import summary
from hfodesk.reporting.report.commands import command_items
from hfodesk.reporting.report.document import APPENDIX, DISCLAIMER, SUMMARY, Report, titled, with_appendix
from hfodesk.reporting.report.methods import Done, measure_sentences, methods_items, scope_text
from hfodesk.reporting.report.references import reference_items
from hfodesk.reporting.scores import scoring_basis, scoring_items
from hfodesk.reporting.stability import stability_items
from hfodesk.reporting.verdicts import sensitivity_items, sensitivity_text
from hfodesk.store.checks import CheckStore
from hfodesk.workflows.concordance.check import check_group
from hfodesk.workflows.concordance.gold import gold_standards
from hfodesk.workflows.progress import Progress
from hfodesk.workflows.results.choice import Choice
from hfodesk.workflows.results.counting import rates
from hfodesk.workflows.results.measure_summary import summarised
from hfodesk.workflows.results.measures import split_by_spike
from hfodesk.workflows.results.stability import check_stability
from hfodesk.workflows.results.work import Work
from hfodesk.workflows.scoring.score import FEWEST_TO_SCORE, score
from hfodesk.workflows.study.caveats import unfinished_caveats
from hfodesk.workflows.study.positions import Positions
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
    study: Study,
    choice: Choice,
    read: Callable[[str], Layer],
    label: str,
    positions: Positions | Caveat,
    progress: Progress,
) -> Report:
    """A study's report. A section that does not apply is left out, and so are its methods."""
    study.check_settings()
    parts, main = _Parts(study, choice, read, progress), choice.main
    no_rates = _explained(parts.rates)
    found = parts.done.rates
    figures, on_positions = rate_figures(found, positions) if found else ({}, [])
    bars = figures.pop("channels", None)
    makers: dict[str, Callable[[], list[Item]]] = {
        "Rates": partial(parts.details, list(figures.values()), on_positions),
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
    first = [*no_rates, *parts.first_page(bars)]
    sections = with_appendix({SUMMARY: first, **body, "Methods": methods, APPENDIX: parts.appendix})
    sections |= {"References": reference_items(methods), "Repeating the runs": command_items(parts.done.runs)}
    source = with_badges(f'"{main.name}"', badges(found.caveats if found else ()))
    scope = f": {scope_text(found)}" if found else ""
    lead = f"Recording {study.recording.fingerprint[:12]}. Rates are from {source}{scope}. {DISCLAIMER}"
    caveats, reviewers = merged(parts.leading, parts.said), [layer.name for layer in choice.reviewers]
    return Report(titled(label, "HFO report", caveats), lead, sections, main.name, reviewers, caveats)


def _explained(make: Callable[[], list[Item]]) -> list[Item]:
    """A part that cannot be computed says why, and the rest goes on."""
    try:
        return make()
    except HfoDeskError as error:
        return [Text(str(error), "warning")]


class _Parts:
    """Works out each section of a report, and gathers what the first page and the methods must say."""

    def __init__(
        self, study: Study, choice: Choice, read: Callable[[str], Layer], progress: Progress
    ) -> None:
        self._study, self._choice, self._read, self._progress = study, choice, read, progress
        self.done = Done()
        self.appendix: list[Item] = []
        # The caveats of the results on the first page, and those that a later section has listed.
        self.leading: list[Caveat] = []
        self.said: list[Caveat] = []
        self._sensitivities: list[Item] = []

    def first_page(self, figure: RateMap | None) -> list[Item]:
        """The summary. Ask for it last, since it sums up the other parts."""
        found, judged = self.done.rates, self.done.work[self._choice.main.name].run
        work = list(self.done.work.values())
        if judged and judged.name not in self.done.work:
            work.insert(0, Work.of(self._study, self._read(judged.name)))
        return [
            Text(" ".join(map(summary.work_text, work))),
            *([figure] if figure else []),
            *(summary.busiest_items(found) if found else []),
            *(item for pair in self.done.pairs for item in summary.agreement_items(pair)),
            *self._sensitivities,
            *([Text("Caveats", "heading"), *caveat_items(merged(self.leading))] if self.leading else []),
        ]

    def misses(self) -> list[Item]:
        items: list[Item] = []
        for run in (self._read(record.name) for record in self.done.runs):
            for info in checks_on(self._study, run.name):
                if info.as_miss_check.run_digest != digest(run.all_marks):
                    items.append(Text(f'"{info.name}" is left out: its run was replaced.', "warning"))
                    continue
                result = sensitivity(self._study, run, CheckStore(self._study.store).read(info.name))
                items += sensitivity_items(result)
                self.leading += result.caveats
                if text := sensitivity_text(result):
                    self._sensitivities.append(
                        Text(f"{text}, against the marks of {info.author} on random pages.")
                    )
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
        self.done.use(self._study, reviewers)
        return [Text(_STANDARDS), gold_table(gold), *self._not_yet_said(gold.caveats)]

    def rates(self) -> list[Item]:
        self.done.use(self._study, [self._choice.main])
        self.done.rates = rates(self._study, self._choice.main)
        self.leading += self.done.rates.caveats
        return []

    def details(self, maps: Sequence[Item], on_positions: Sequence[Caveat]) -> list[Item]:
        if (found := self.done.rates) is None:
            return []
        if ranking := summary.without_quiet(ranking_table(found), found):
            self.appendix += [*ranking, PHI, *summary.without_quiet(rates_table(found), found)]
        return [
            *summary.absence_items(found),
            *maps,
            *self._not_yet_said([caveat for caveat in on_positions if caveat.code != "no_positions"]),
            *zone_items(found),
            *summary.active_over_time(found),
        ]

    def measures(self) -> list[Item]:
        if self.done.rates is None or self.done.rates.main is EventType.SPIKE:
            return []
        found = summarised(split_by_spike(self._study, self._choice.main, self.done.rates, self._progress))
        given = [events for events, each in found.summaries.items() if each.count is not None]
        self.done.measures = measure_sentences([found])
        if given == [EventType.HFO] and not self.done.measures:
            return []
        table = by_channel_table(found)
        if rows := [row for row in table.rows if row[1]]:
            self.appendix.append(replace(table, title=f"{table.title}, where there are any", rows=rows))
        return [*summary_items(found), *self._not_yet_said(found.caveats)]

    def stability(self) -> list[Item]:
        if self.done.rates is None:
            return []
        check = check_stability(self._study, self._choice.main)
        if check.result is None:
            return []
        self.done.stability = True
        return [*stability_items(check), *self._not_yet_said(check.caveats)]

    def scores(self) -> list[Item]:
        reviewers = self._choice.reviewers
        if not self._choice.runs or not reviewers:
            return []
        gold = gold_standards(self._study, reviewers)

        def scored(run: Layer) -> list[Item]:
            if unfinished_caveats(run):
                return [Text(f'"{run.name}" is not scored until it is finished.', "warning")]
            scoring = score(run, gold)
            if scoring.scores.pooled.positives < FEWEST_TO_SCORE:
                why = f"since there is too little to go by: {scoring_basis(scoring)}"
                return [Text(f'"{run.name}" is not scored, {why}.', "warning")]
            self.done.scores = True
            self.done.use(self._study, [*reviewers, run])
            return [*scoring_items(scoring, self._study), *self._not_yet_said(scoring.caveats)]

        return [item for run in self._choice.runs for item in _explained(partial(scored, run))]

    def examples(self) -> list[Item]:
        """Only of the events that the rates count."""
        layer, marks = self._choice.main, self._choice.main.marks
        if self.done.rates is None:
            return []
        rows = np.flatnonzero(is_within(marks, self.done.rates.coverage) & marks.is_kind(HFO_KINDS))
        chosen = rows[np.unique(np.linspace(0, len(rows) - 1, _EXAMPLES).astype(int))] if len(rows) else rows
        views = [view for row in chosen if (view := closeup(self._study.recording, marks[row]))]
        if not views:
            return []
        return [
            Text("Taken at even steps through the marks, not chosen for their looks. Negative is up."),
            Examples(f"HFOs of {layer.name}", views, badges=badges(self.done.rates.caveats)),
        ]

    def _compared(self, layers: Sequence[Layer]) -> list[Item]:
        group = check_group(self._study, layers)
        self.done.pairs += group.pairs
        self.leading += group.caveats
        self.done.use(self._study, layers)
        items = [item for pair in group.pairs for item in concordance_items(pair)]
        return [fleiss_table(group.fleiss, group.pairs), *items] if group.fleiss else items

    def _not_yet_said(self, caveats: Sequence[Caveat]) -> list[Item]:
        """A section's caveats, less those on the first page. Its tables bear the badges in any case."""
        known = {(caveat.code, caveat.text) for caveat in self.leading}
        new = [caveat for caveat in caveats if (caveat.code, caveat.text) not in known]
        self.said += new
        return caveat_items(new)
