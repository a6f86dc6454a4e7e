"""Scoring a layer against reviewers."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from hfodesk.analysis.gold import Gold, channel_gold
from hfodesk.analysis.scoring import Scores, false_detections, misses, score_channel
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Coverage, Kind, Layer, Span, Spans
from hfodesk.workflows.concordance.common_time import nothing_in_common
from hfodesk.workflows.concordance.gold import GoldStandards
from hfodesk.workflows.detection.training import TRAINING
from hfodesk.workflows.results.caveats import content_notes
from hfodesk.workflows.study.study import Study


@dataclass(frozen=True)
class Scoring:
    layer: Layer
    gold: GoldStandards
    scores: Scores
    notes: tuple[str, ...]

    def errors(self) -> Iterator[tuple[str, str, Span]]:
        """Each miss and false detection, with its channel and span."""
        for name, gold in self.gold.channels.items():
            found = self.layer.events(name, Kind.HFO)
            yield from (("Miss", name, span) for span in misses(gold, found))
            yield from (("False", name, span) for span in false_detections(gold, found))


def within(gold: GoldStandards, coverage: Coverage, examples: Coverage) -> GoldStandards:
    """The gold standards of only the time that is also in `coverage`, less a detector's training examples."""
    channels: dict[str, Gold] = {}
    for name, own in gold.channels.items():
        if covered := own.covered & coverage[name]:
            channels[name] = (
                own if covered == own.covered else channel_gold(gold.reviewers, name, covered, gold.quorum)
            )
    return replace(
        gold,
        channels={
            name: own.without(examples[name]) if examples[name] else own for name, own in channels.items()
        },
    )


def scores_of(layer: Layer, gold: GoldStandards) -> Scores:
    return Scores(
        {name: score_channel(own, layer.events(name, Kind.HFO)) for name, own in gold.channels.items()}
    )


def score(layer: Layer, gold: GoldStandards) -> Scoring:
    """Over the time that both the layer and the gold standards cover."""
    shared = within(gold, layer.coverage(), layer.tracks.get(TRAINING, Coverage()))
    if not shared.channels:
        raise HfoDeskError(nothing_in_common([layer, *gold.reviewers], gold.extent))
    scores = scores_of(layer, shared)
    notes = [*gold.notes, *lacks(scores), *content_notes(layer)]
    if layer.name in (reviewer.name for reviewer in gold.reviewers):
        notes.append(f'"{layer.name}" is part of the gold standard that it is scored against.')
    if any(own.left_out for own in shared.channels.values()):
        notes.append("The events and baselines that it was trained on are left out.")
    fitted = layer.as_run.calibration
    if fitted and Spans.of([gold.extent]).overlaps(*fitted.span):
        notes.append(f'"{layer.name}" was calibrated on {fitted.span}, so its scores there flatter it.')
    if left_out := [name for name in gold.channels if name not in shared.channels]:
        notes.append(f'Not covered by "{layer.name}", and left out: {", ".join(left_out)}.')
    return Scoring(layer, shared, scores, tuple(notes))


def by_region(study: Study, scores: Scores) -> dict[str, Scores]:
    """For each region that channels were given, and for the onset zone if there is one."""
    groups: dict[str, list[str]] = defaultdict(list)
    zoned = any(study.site(name).soz for name in scores.channels)
    for name in scores.channels:
        site = study.site(name)
        for group in (site.region, zoned and ("Onset zone" if site.soz else "Outside the onset zone")):
            if group:
                groups[group].append(name)
    return {group: scores.only(names) for group, names in groups.items()}


def lacks(scores: Scores) -> list[str]:
    """What the gold standards lack, and so which numbers are undefined."""
    pooled = scores.pooled
    notes = (
        [] if pooled.positives else ["The reviewers have no HFO in common here, so there is no sensitivity."]
    )
    if not pooled.negatives:
        notes.append(
            "No baselines were marked, so there is no FPR, ROC or mean over channels, and kappa says little."
        )
    return notes
