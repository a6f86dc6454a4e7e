"""A detector's scores at each value of its thresholds, from one pass over the signal."""

import threading
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hfodesk.analysis.scores.roc import Goal, Point
from hfodesk.analysis.scores.scoring import Score, Scores
from hfodesk.caveats import Caveat, merged
from hfodesk.detectors import Detector, Parameter, sweep_detector
from hfodesk.detectors.parameters import Settings
from hfodesk.marks import Coverage, Layer, Role, Span
from hfodesk.workflows.concordance.gold import GoldStandards
from hfodesk.workflows.detection.training import Trained, model_for, train
from hfodesk.workflows.progress import Progress, portion
from hfodesk.workflows.scoring.held_out import HeldOut
from hfodesk.workflows.scoring.score import scores_of
from hfodesk.workflows.study.study import Study

# A sweep's lowest thresholds find very many events, so channels are taken a few at a time.
_CHANNELS_AT_ONCE = 12


@dataclass(frozen=True)
class Branch:
    """One threshold, scored on the time in which it acts: all of it, but for a detector like `mni`."""

    parameter: Parameter
    as_set: Scores
    # One for each of `parameter.sweep`.
    swept: list[Scores]

    def best(self, goal: Goal, pooled: bool, channels: Sequence[str] | None = None) -> int | None:
        chosen = self.swept if channels is None else [scores.only(channels) for scores in self.swept]
        return goal.best([Point.of(scores, pooled) for scores in chosen])

    def at(self, step: int | None) -> Scores:
        return self.as_set if step is None else self.swept[step]


@dataclass(frozen=True)
class Sweep:
    detector: Detector[Any, Any]
    parameters: Settings
    branches: list[Branch]
    trained: Trained | None
    caveats: list[Caveat]

    @property
    def as_set(self) -> Scores:
        return joined(branch.as_set for branch in self.branches)

    @property
    def swept(self) -> list[Scores]:
        """With all thresholds stepping together."""
        return [joined(step) for step in zip(*(branch.swept for branch in self.branches), strict=True)]

    def best(self, goal: Goal, pooled: bool, channels: Sequence[str] | None = None) -> list[int | None]:
        """A step for each branch; None where the goal cannot be judged, and the setting stays."""
        return [branch.best(goal, pooled, channels) for branch in self.branches]

    def at(self, steps: Sequence[int | None]) -> Scores:
        return joined(branch.at(step) for branch, step in zip(self.branches, steps, strict=True))

    def thresholds(self, steps: Sequence[int | None]) -> dict[str, float]:
        parameters = (branch.parameter for branch in self.branches)
        return {
            each.name: self.parameters[each.name] if step is None else each.sweep[step]
            for each, step in zip(parameters, steps, strict=True)
        }


def joined(parts: Iterable[Scores]) -> Scores:
    channels: dict[str, Score] = {}
    for part in parts:
        for name, score in part.channels.items():
            channels[name] = channels.get(name, Score()) + score
    return Scores(channels)


def sweep(
    study: Study,
    detector: Detector[Any, Any],
    settings: Settings,
    gold: GoldStandards,
    *,
    trained: Trained | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Sweep:
    """A detector that learns is first trained on these gold standards, unless it has been."""
    if trained is None and detector.needs_training:
        trained = train(study, gold, detector.name, overrides=settings)
    model = model_for(detector.name, trained)
    held_out = HeldOut.of(gold, trained.tracks_in(study) if trained else {})
    parameters = [each for each in detector.thresholds if each.track] or [detector.thresholds[0]]
    steps = zip(*(each.sweep for each in parameters), strict=True)
    variants: list[Mapping[str, float]] = [{}]
    variants += [{each.name: value for each, value in zip(parameters, step, strict=True)} for step in steps]
    # The threshold epochs are those of a run over the study's interval, so its thresholds are these.
    marked = gold.extent
    span = Span(min(study.interval.start, marked.start), max(study.interval.stop, marked.stop))
    names = list(gold.channels)
    groups = [names[first : first + _CHANNELS_AT_ONCE] for first in range(0, len(names), _CHANNELS_AT_ONCE)]
    found: list[list[list[Scores]]] = [[[] for _ in variants] for _ in parameters]
    caveats = held_out.caveats
    for done, group in enumerate(groups):
        runs = sweep_detector(
            study.recording, detector, settings, group, span, variants,
            jobs=jobs, progress=portion(progress, done, len(groups)), cancel=cancel, model=model,
            excluded=study.excluded(group), needed=marked,
        )  # fmt: skip
        caveats += runs[0].caveats
        layers = [Layer("", Role.DETECTOR, "", run.marks) for run in runs]
        for parameter, held in zip(parameters, found, strict=True):
            acts = runs[0].tracks.get(parameter.track, Coverage()) if parameter.track else runs[0].coverage
            scored = held_out.within(acts)
            for layer, parts in zip(layers, held, strict=True):
                parts.append(scores_of(layer, scored).withholding(held_out.withheld))
    branches = [
        Branch(parameter, joined(held[0]), [joined(parts) for parts in held[1:]])
        for parameter, held in zip(parameters, found, strict=True)
    ]
    return Sweep(detector, settings, branches, trained, merged(caveats))
