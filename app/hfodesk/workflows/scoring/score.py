"""Scoring a layer against reviewers."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from hfodesk.analysis.scores.branches import branches
from hfodesk.analysis.scores.scoring import METRICS, Scores, false_detections, misses, score_channel
from hfodesk.caveats import Caveat, HasCaveats, concerning, merged, note, withheld
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Kind, Layer, Span, Spans
from hfodesk.recording.source import listed
from hfodesk.workflows.concordance.common_time import nothing_in_common
from hfodesk.workflows.concordance.gold import GoldStandards
from hfodesk.workflows.scoring.held_out import HeldOut
from hfodesk.workflows.study.caveats import layer_caveats
from hfodesk.workflows.study.study import Study

FEWEST_TO_SCORE = 5
# A channel with no entry is neither inside nor outside.
_ZONES = {True: "Onset zone", False: "Outside the onset zone", None: ""}


@dataclass(frozen=True)
class Scoring(HasCaveats):
    """A layer's scores against reviewers' gold standards."""

    layer: Layer
    gold: GoldStandards
    scores: Scores
    caveats: list[Caveat]

    @property
    def branches(self) -> dict[str, str]:
        return branches(self.layer.tracks, self.gold.coverage)

    def errors(self) -> Iterator[tuple[str, str, Span]]:
        """Each miss and false detection, with its channel and span."""
        for name, gold in self.gold.channels.items():
            found = self.layer.events(name, Kind.HFO)
            yield from (("Miss", name, span) for span in misses(gold, found))
            yield from (("False", name, span) for span in false_detections(gold, found))


def scores_of(layer: Layer, gold: GoldStandards) -> Scores:
    return Scores(
        {name: score_channel(part, layer.events(name, Kind.HFO)) for name, part in gold.channels.items()}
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
    name, fitted, found = f'"{layer.name}"', layer.as_run.calibration, []
    if layer.as_validation.unjudged:
        scores = scores.withholding(METRICS)
        why = "the time that counts so far is the time with the fewest candidates"
        found.append(
            withheld("unfinished", f"The scores of {name} are withheld until it is finished: {why}.")
        )
    if scores.pooled.positives < FEWEST_TO_SCORE:
        text = "There are too few events to judge a detector by, so a report leaves these scores out."
        found.append(note("too_few_events", text))
    if layer.name in (reviewer.name for reviewer in gold.reviewers):
        found.append(note("flattered", f"{name} is part of the gold standard that it is scored against."))
    if fitted and Spans.of([gold.extent]).overlaps(*fitted.span):
        found.append(
            note("flattered", f"{name} was calibrated on {fitted.span}, so its scores there flatter it.")
        )
    covered = layer.coverage() & gold.coverage
    if left_out := [channel for channel in gold.channels if not covered[channel]]:
        found.append(
            note("left_out", f"Not covered by {name}, and left out: {', '.join(left_out)}.", left_out)
        )
    inherited = concerning(gold.channels, layer_caveats(layer))
    caveats = merged(gold.caveats, lacks(scores), unranked(scores), inherited, held_out.caveats, found)
    return Scoring(layer, shared, scores, caveats)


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


def lacks(scores: Scores) -> list[Caveat]:
    """What the gold standards lack, and so which numbers are undefined."""
    pooled, found = scores.pooled, []
    if not pooled.positives:
        text = "The reviewers have no HFO in common here, so there is no sensitivity or kappa."
        found.append(withheld("no_posand", text))
    if not pooled.negatives:
        text = "No baselines were marked, so there is no FPR, kappa, ROC or mean over channels."
        found.append(withheld("no_baselines", text))
    return found


def unranked(scores: Scores) -> list[Caveat]:
    ranked = scores.ranked
    brief = [name for name in scores.channels if name not in ranked]
    text = f"Covered for under a quarter as long as the best channel, and not ranked: {listed(brief)}."
    return [withheld("too_little_reviewed", text, brief)] if brief else []
