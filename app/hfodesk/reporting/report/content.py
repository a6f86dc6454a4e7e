"""What a report says.

It names the recording only by its fingerprint, since a file's name can name a patient.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np

from hfodesk.errors import HfoDeskError
from hfodesk.marks import HFO_KINDS, Layer, Role
from hfodesk.reporting.concordance import concordance_items, fleiss_table, gold_table
from hfodesk.reporting.items import Examples, Item, Text, warnings
from hfodesk.reporting.rates import rates_items
from hfodesk.reporting.report.choice import Choice
from hfodesk.reporting.report.methods import Done, methods_items, scope_text
from hfodesk.reporting.scores import scoring_items
from hfodesk.reporting.stability import stability_items
from hfodesk.workflows.concordance.check import check_group
from hfodesk.workflows.concordance.gold import gold_standards
from hfodesk.workflows.results.caveats import unfinished_notes
from hfodesk.workflows.results.rates import rates
from hfodesk.workflows.results.stability import check_stability
from hfodesk.workflows.scoring.score import score
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.validation.concordance import are_on_one_run
from hfodesk.workflows.viewing.closeup import closeup

_EXAMPLES = 6
_STANDARDS = (
    "PosAnd: HFOs that all reviewers marked. PosAny: those that any marked. NegBase: their baselines. "
    "NegAny: 100 ms segments clear of any HFO."
)


@dataclass(frozen=True)
class Report:
    title: str
    lead: str
    sections: dict[str, list[Item]]
    layer: str
    reviewers: list[str]


def gather(study: Study, choice: Choice) -> Report:
    """A section that does not apply is left out, and the methods tell only of those that gave a result."""
    parts, main = _Parts(study, choice), choice.main
    makers = {
        "Agreement": parts.concordance,
        "Agreement on verdicts": parts.verdicts,
        "Gold standards": parts.gold,
        "Rates": parts.rates,
        "Stability": parts.stability,
        "Detector scores": parts.scores,
        "Example events": parts.examples,
    }
    sections = {title: items for title, make in makers.items() if (items := _explained(make))}
    sections["Methods"] = methods_items(study, choice, parts.done)
    scope = f": {scope_text(study, parts.done.rates.coverage)}" if parts.done.rates else ""
    lead = (
        f'Recording {study.recording.fingerprint[:12]}. Rates are from "{main.name}"{scope}. '
        "HFO Desk is a research tool, and this report makes no diagnosis."
    )
    simulated = any(layer.simulated for layer in (*choice.reviewers, main))
    title = "HFO report" + (" (simulated marks)" if simulated else "")
    return Report(title, lead, sections, main.name, [layer.name for layer in choice.reviewers])


def _explained(make: Callable[[], list[Item]]) -> list[Item]:
    """A part that cannot be computed says why, and the rest goes on."""
    try:
        return make()
    except HfoDeskError as error:
        return [Text(str(error), "warning")]


class _Parts:
    def __init__(self, study: Study, choice: Choice) -> None:
        self._study, self._choice = study, choice
        self.done = Done()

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
        return [*warnings([*found.notes, *self._study.recording.warnings]), *rates_items(found)]

    def stability(self) -> list[Item]:
        if self.done.rates is None:
            return []
        check = check_stability(self._study, self._choice.main)
        self.done.stability = check.result is not None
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
        self.done.use(layers)
        items = [item for pair in group.pairs for item in concordance_items(pair)]
        return [
            *([fleiss_table(group.fleiss, group.pairs)] if group.fleiss else []),
            *items,
            *warnings(group.notes),
        ]
