"""Fitting a detector's thresholds to reviewers' marks."""

import threading
from dataclasses import dataclass, replace
from functools import partial

from hfodesk.analysis.scores.roc import Goal
from hfodesk.analysis.scores.scoring import Score
from hfodesk.caveats import Caveat, HasCaveats, merged, note
from hfodesk.detectors import get_detector
from hfodesk.errors import HfoDeskError
from hfodesk.marks.settings import CalibrationRecord
from hfodesk.workflows.concordance.gold import GoldStandards
from hfodesk.workflows.detection.plan import RunPlan
from hfodesk.workflows.progress import Progress, portion
from hfodesk.workflows.scoring.baseline_fit import (
    BASELINE_DETECTOR,
    BaselineFit,
    baseline_doubts,
    fit_baseline,
)
from hfodesk.workflows.scoring.held_out import NO_FDR, HeldOut
from hfodesk.workflows.scoring.sweep import Sweep, sweep
from hfodesk.workflows.study.study import Study

BEST_F1 = Goal("f1")
_FOLDS = 10
_FEW_EVENTS = 20


@dataclass(frozen=True)
class Calibration(HasCaveats):
    """Thresholds fitted to reviewers' marks, and how well they do."""

    # The run with the fitted thresholds, ready to be made.
    plan: RunPlan
    goal: Goal
    thresholds: dict[str, float]
    # Every parameter, the fitted ones among them.
    parameters: dict[str, float]
    before: Score
    fitted: Score
    # Each channel scored at thresholds that were fitted without it; None with one channel.
    held_out: Score | None
    reviewers: tuple[str, ...]
    caveats: list[Caveat]
    baseline: BaselineFit | None = None


def calibrate(
    study: Study,
    gold: GoldStandards,
    plan: RunPlan,
    goal: Goal = BEST_F1,
    *,
    with_baseline: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Calibration:
    """`with_baseline` first fits the parameters by which `mni` finds baselines."""
    method = get_detector(plan.detector)
    settings = method.configure(plan.preset, plan.overrides)
    if with_baseline and method.name != BASELINE_DETECTOR:
        raise HfoDeskError(
            f"Only {BASELINE_DETECTOR} has baseline parameters to fit; {method.name} has none."
        )
    if not any(own.posand for own in gold.channels.values()):
        raise HfoDeskError(
            "The reviewers have no HFO in common there, so there is nothing to fit. Mark more."
        )
    if (
        plan.trained
        and goal.name in ("f1", "fdr")
        and HeldOut.of(gold, plan.trained.tracks_in(study)).withheld
    ):
        raise HfoDeskError(f"No threshold can be chosen for {goal}. {NO_FDR}")
    stages = 3 if with_baseline else 1
    baseline = (
        fit_baseline(study, gold, settings, portion(progress, 0, stages), cancel) if with_baseline else None
    )
    sweep_with = partial(sweep, study, method, gold=gold, trained=plan.trained, jobs=jobs, cancel=cancel)
    swept = sweep_with(settings, progress=portion(progress, stages // 2, stages))
    before = swept.as_set.pooled
    if baseline and baseline.chosen is not baseline.candidates[0]:
        settings |= baseline.chosen.parameters
        swept = sweep_with(settings, progress=portion(progress, 2, stages))
    steps = swept.best(goal, pooled=True)
    if all(step is None for step in steps):
        raise HfoDeskError(f"No threshold gives {goal}. FPR needs marked baselines; or choose another goal.")
    thresholds, fitted = swept.thresholds(steps), swept.at(steps).pooled
    doubts = baseline_doubts(baseline) if baseline else []
    for branch, step in zip(swept.branches, steps, strict=True):
        if step is None:
            doubts.append(f"{branch.parameter.name} stays as it was: no marked HFO lies where it acts.")
        elif step in (0, len(branch.swept) - 1):
            doubts.append(
                f"{branch.parameter.name} is at the end of its range; the best value may lie beyond."
            )
    if fitted.positives < _FEW_EVENTS:
        doubts.append(f"Only {fitted.positives} HFOs were there to fit to, so these figures are rough.")
    held_out = _held_out(swept, goal)
    if held_out is None:
        doubts.append("With one channel none can be left out, so the fit's own figures flatter it.")
    reviewers = tuple(layer.name for layer in gold.reviewers)
    parameters, record = {**settings, **thresholds}, CalibrationRecord(reviewers, str(goal), gold.extent)
    calibrated = replace(plan, overrides=parameters, trained=swept.trained, calibration=record)
    return Calibration(
        calibrated,
        goal,
        thresholds,
        parameters,
        before,
        fitted,
        held_out,
        reviewers,
        merged(gold.caveats, swept.caveats, (note("rough_fit", text) for text in doubts)),
        baseline,
    )


def _held_out(swept: Sweep, goal: Goal) -> Score | None:
    channels = list(swept.as_set.channels)
    if len(channels) < 2:
        return None
    total = Score()
    for fold in range(min(_FOLDS, len(channels))):
        left_out = channels[fold::_FOLDS]
        steps = swept.best(goal, pooled=True, channels=[name for name in channels if name not in left_out])
        total += swept.at(steps).only(left_out).pooled
    return total
