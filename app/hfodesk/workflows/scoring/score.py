"""Scoring a layer against reviewers."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from hfodesk.analysis.scores.branches import branches
from hfodesk.analysis.scores.scoring import METRICS, Scores, false_detections, misses, score_channel
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Coverage, Kind, Layer, Span, Spans
from hfodesk.recording.source import listed
from hfodesk.workflows.concordance.common_time import nothing_in_common
from hfodesk.workflows.concordance.gold import GoldStandards
from hfodesk.workflows.scoring.held_out import HeldOut
from hfodesk.workflows.study.caveats import content_notes
from hfodesk.workflows.study.study import Study

# A channel with no entry is neither inside nor outside.
_ZONES = {True: "Onset zone", False: "Outside the onset zone", None: ""}


@dataclass(frozen=True)
class Scoring:
    layer: Layer
    gold: GoldStandards
    scores: Scores
    notes: tuple[str, ...]

    @property
    def branches(self) -> dict[str, str]:
        scored = Coverage({name: own.covered for name, own in self.gold.channels.items()})
        return branches(self.layer.tracks, scored)

    def errors(self) -> Iterator[tuple[str, str, Span]]:
        """Each miss and false detection, with its channel and span."""
        for name, gold in self.gold.channels.items():
            found = self.layer.events(name, Kind.HFO)
            yield from (("Miss", name, span) for span in misses(gold, found))
            yield from (("False", name, span) for span in false_detections(gold, found))


def scores_of(layer: Layer, gold: GoldStandards) -> Scores:
    return Scores(
        {name: score_channel(own, layer.events(name, Kind.HFO)) for name, own in gold.channels.items()}
    )


def score(layer: Layer, gold: GoldStandards) -> Scoring:
    """Over the time that both the layer and the gold standards cover."""
    held_out = HeldOut.of(gold, layer.tracks)
    shared = held_out.within(layer.coverage())
    if not shared.channels:
        if layer.coverage() & held_out.time:
            raise HfoDeskError(
                f'"{layer.name}" was trained on all the reviewed time that it covers, so none is left to '
                "score on. Run it over more, or mark more."
            )
        raise HfoDeskError(nothing_in_common([layer, *gold.reviewers], gold.extent))
    scores = scores_of(layer, shared).withholding(held_out.withheld)
    notes = [*gold.notes, *lacks(scores), *unranked(scores), *content_notes(layer), *held_out.notes]
    if layer.as_validation.unjudged:
        scores = scores.withholding(METRICS)
        notes.append(
            f'The scores of "{layer.name}" are withheld until it is finished: the time that counts so far '
            "is the time with the fewest candidates."
        )
    if layer.name in (reviewer.name for reviewer in gold.reviewers):
        notes.append(f'"{layer.name}" is part of the gold standard that it is scored against.')
    fitted = layer.as_run.calibration
    if fitted and Spans.of([gold.extent]).overlaps(*fitted.span):
        notes.append(f'"{layer.name}" was calibrated on {fitted.span}, so its scores there flatter it.')
    covered = layer.coverage() & gold.coverage
    if left_out := [name for name in gold.channels if not covered[name]]:
        notes.append(f'Not covered by "{layer.name}", and left out: {", ".join(left_out)}.')
    return Scoring(layer, shared, scores, tuple(notes))


def by_region(study: Study, scores: Scores) -> dict[str, Scores]:
    """For each region that channels were given, and for the onset zone if there is one."""
    groups: dict[str, list[str]] = defaultdict(list)
    zoned = any(study.site(name).soz for name in scores.channels)
    for name in scores.channels:
        site = study.site(name)
        for group in (site.region, zoned and _ZONES[site.soz]):
            if group:
                groups[group].append(name)
    return {group: scores.only(names) for group, names in groups.items()}


def lacks(scores: Scores) -> list[str]:
    """What the gold standards lack, and so which numbers are undefined."""
    pooled = scores.pooled
    notes = []
    if not pooled.positives:
        notes.append("The reviewers have no HFO in common here, so there is no sensitivity or kappa.")
    if not pooled.negatives:
        notes.append("No baselines were marked, so there is no FPR, kappa, ROC or mean over channels.")
    return notes


def unranked(scores: Scores) -> list[str]:
    ranked = scores.ranked
    brief = [name for name in scores.channels if name not in ranked]
    text = f"Covered for under a quarter as long as the best channel, and not ranked: {listed(brief)}."
    return [text] if brief else []
