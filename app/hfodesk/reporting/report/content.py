"""What a report says.

It names the recording only by its fingerprint, since a file's name can name a patient.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from hfodesk.errors import HfoDeskError
from hfodesk.marks import HFO_KINDS, Layer, Role
from hfodesk.reporting.concordance import concordance_items, fleiss_table, gold_table
from hfodesk.reporting.items import Examples, Item, Text, warnings
from hfodesk.reporting.rates import rates_items
from hfodesk.reporting.report.methods import methods_items
from hfodesk.reporting.scores import scoring_items
from hfodesk.reporting.stability import stability_items
from hfodesk.workflows.concordance.check import check_group
from hfodesk.workflows.concordance.gold import gold_standards
from hfodesk.workflows.results.caveats import unfinished_notes
from hfodesk.workflows.results.rates import rates
from hfodesk.workflows.results.stability import check_stability
from hfodesk.workflows.scoring.score import score
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.viewing.closeup import closeup

_EXAMPLES = 6


@dataclass(frozen=True)
class Report:
    title: str
    lead: str
    sections: dict[str, list[Item]]


def gather(
    study: Study,
    read: Callable[[str], Layer],
    names: Sequence[str],
    reviewer_names: Sequence[str] | None,
    layer_name: str | None,
) -> Report:
    layers = [read(name) for name in names if not study.info(name).as_validation.audit]
    used = [layer for layer in layers if layer.seen_hfo or layer.seen_spike]
    if not used:
        raise HfoDeskError("Nothing has been marked or detected yet, so there is nothing to report.")
    # Someone who only looked at the study has a layer too, with pages seen and no marks.
    marking = [layer for layer in used if layer.role is Role.VISUAL and len(layer.marks)]
    reviewers = marking if reviewer_names is None else [read(name) for name in reviewer_names]
    runs = [layer for layer in used if layer.role is not Role.VISUAL]
    main = read(layer_name) if layer_name else max(reviewers or runs or used, key=_covered_time)
    sections: dict[str, Callable[[], list[Item]]] = {
        "Agreement": lambda: _concordance(study, reviewers),
        "Gold standards": lambda: _gold(study, reviewers),
        "Rates": lambda: [*rates_items(found := rates(study, main)), *warnings(found.notes)],
        "Stability": lambda: [
            *stability_items(check := check_stability(study, main)),
            *warnings(check.notes),
        ],
        "Detector scores": lambda: _scores(study, reviewers, runs),
        "Example events": lambda: _examples(study, main),
        "Methods": lambda: methods_items(study, reviewers, runs),
    }
    lead = (
        f"Recording {study.recording.fingerprint[:12]}, {study.interval}, {len(study.channels)} channels. "
        f'Rates are from "{main.name}". HFO Desk is a research tool, and this report makes no diagnosis.'
    )
    simulated = any(layer.simulated for layer in (*reviewers, main))
    title = "HFO report" + (" (simulated marks)" if simulated else "")
    return Report(title, lead, {name: _explained(make) for name, make in sections.items()})


def _covered_time(layer: Layer) -> int:
    return sum(spans.total for _, spans in layer.coverage().items())


def _explained(make: Callable[[], list[Item]]) -> list[Item]:
    """A part that cannot be computed says why, and the rest goes on."""
    try:
        return make()
    except HfoDeskError as error:
        return [Text(str(error), "warning")]


def _concordance(study: Study, reviewers: Sequence[Layer]) -> list[Item]:
    group = check_group(study, reviewers)
    items = [item for pair in group.pairs for item in concordance_items(pair)]
    return [*([fleiss_table(group.fleiss)] if group.fleiss else []), *items, *warnings(group.notes)]


def _gold(study: Study, reviewers: Sequence[Layer]) -> list[Item]:
    if len(reviewers) < 2:
        raise HfoDeskError("Gold standards need two reviewers.")
    gold = gold_standards(study, reviewers)
    meanings = (
        "PosAnd: HFOs that all reviewers marked. PosAny: those that any marked. NegBase: their baselines. "
        "NegAny: 100 ms segments clear of any HFO."
    )
    return [Text(meanings), gold_table(gold), *warnings(gold.notes)]


def _scores(study: Study, reviewers: Sequence[Layer], runs: Sequence[Layer]) -> list[Item]:
    if not runs or not reviewers:
        return [Text("No detector was run." if not runs else "There are no visual marks to score against.")]
    gold = gold_standards(study, reviewers)

    def one(run: Layer) -> Callable[[], list[Item]]:
        if unfinished := unfinished_notes(run):
            return lambda: warnings([*unfinished, "It is not scored until it is finished."])
        return lambda: [*scoring_items(scoring := score(run, gold), study), *warnings(scoring.notes)]

    return [item for run in runs for item in _explained(one(run))]


def _examples(study: Study, layer: Layer) -> list[Item]:
    marks = layer.marks
    rows = np.intersect1d(np.flatnonzero(marks.is_kind(HFO_KINDS)), marks.rows_in(study.interval))
    chosen = rows[np.unique(np.linspace(0, len(rows) - 1, _EXAMPLES).astype(int))] if len(rows) else rows
    views = [view for row in chosen if (view := closeup(study.recording, marks[row]))]
    if not views:
        return [Text(f'"{layer.name}" has no HFOs to show.')]
    return [
        Text("Taken at even steps through the marks, not chosen for their looks. Negative is up."),
        Examples(f"HFOs of {layer.name}", views),
    ]
