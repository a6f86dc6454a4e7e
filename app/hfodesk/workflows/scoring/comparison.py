"""The comparison of detectors that Zelmann et al. (2012) made, on one's own marks."""

import threading
from collections.abc import Sequence
from dataclasses import dataclass, replace

from hfodesk.analysis.scores.anova import Anova, anova
from hfodesk.analysis.scores.roc import Goal, Point
from hfodesk.analysis.scores.scoring import METRICS, Scores
from hfodesk.analysis.scores.shares import Shares
from hfodesk.caveats import Caveat, HasCaveats, merged, note, withheld
from hfodesk.detectors import get_detector
from hfodesk.errors import HfoDeskError
from hfodesk.workflows.concordance.gold import GoldStandards
from hfodesk.workflows.progress import Progress, portion
from hfodesk.workflows.scoring.score import lacks, unranked
from hfodesk.workflows.scoring.sweep import Sweep, sweep
from hfodesk.workflows.study.study import Study

PAPER_DETECTORS = ("rms", "line-length", "hilbert", "mni")
PAPER_OPTIMUM = Goal("roc")
ALL_CHANNELS = "all channels"
_BRANCH_GROUPS = ("channels with baseline", "channels with continuous activity")


@dataclass(frozen=True)
class Entry:
    sweep: Sweep
    optimum_steps: list[int | None]

    @property
    def optimum(self) -> Scores:
        return self.sweep.at(self.optimum_steps)

    @property
    def optimum_thresholds(self) -> dict[str, float]:
        return self.sweep.thresholds(self.optimum_steps)

    def scores(self, tuned: bool) -> Scores:
        return self.optimum if tuned else self.sweep.as_set

    def points(self, channels: Sequence[str], pooled: bool) -> list[Point]:
        return [Point.of(scores.only(channels), pooled) for scores in self.sweep.swept]


@dataclass(frozen=True)
class Comparison(HasCaveats):
    """Several detectors, each swept over its thresholds against the same gold standards."""

    entries: dict[str, Entry]
    goal: Goal
    # Named sets of channels: all, and those on which `mni` did and did not find enough baseline.
    groups: dict[str, list[str]]
    # By (at the optimum?, metric).
    anovas: dict[tuple[bool, str], Anova | None]
    caveats: list[Caveat]

    def shares(self, tuned: bool) -> Shares:
        return Shares.of({name: entry.scores(tuned) for name, entry in self.entries.items()})


def compare(
    study: Study,
    gold: GoldStandards,
    detectors: Sequence[str] = PAPER_DETECTORS,
    common_filter: bool = False,
    goal: Goal = PAPER_OPTIMUM,
    *,
    jobs: int | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Comparison:
    """Sweep each detector over the marked time.

    `common_filter` takes the preset `common` where there is one.
    """
    sweeps, caveats = sweep_all(study, gold, detectors, common_filter, jobs, progress, cancel)
    brief = (unranked(sweeps[name].as_set) for name in detectors if name in sweeps)
    return summarise(sweeps, detectors, goal, merged(caveats, *brief))


def sweep_all(
    study: Study,
    gold: GoldStandards,
    detectors: Sequence[str],
    common_filter: bool,
    jobs: int | None,
    progress: Progress | None,
    cancel: threading.Event | None,
) -> tuple[dict[str, Sweep], list[Caveat]]:
    """The sweeps and their caveats. `mni` is always swept, since its baselines sort the channels."""
    if not detectors:
        raise HfoDeskError("No detector is chosen. Choose at least one.")
    methods = [get_detector(name) for name in dict.fromkeys([*detectors, "mni"])]
    sweeps, caveats, failures = {}, list(gold.caveats), []
    for done, method in enumerate(methods):
        settings = method.configure("common" if common_filter and "common" in method.presets else None)
        step = portion(progress, done, len(methods))
        try:
            sweeps[method.name] = sweep(
                study, method, settings, gold, jobs=jobs, progress=step, cancel=cancel
            )
            if method.name in detectors:
                said = sweeps[method.name].caveats
                caveats += [replace(each, text=f"{method.name}: {each.text}") for each in said]
        except HfoDeskError as error:
            failures.append(f"{method.name} is left out. {error}")
    if not any(name in sweeps for name in detectors):
        raise HfoDeskError(*failures)
    return sweeps, [*caveats, *(withheld("detector_left_out", text) for text in failures)]


def summarise(
    sweeps: dict[str, Sweep], detectors: Sequence[str], goal: Goal, caveats: Sequence[Caveat]
) -> Comparison:
    entries = {
        name: Entry(sweeps[name], sweeps[name].best(goal, pooled=False))
        for name in detectors
        if name in sweeps
    }
    first = next(iter(entries.values())).sweep.as_set
    channels = list(dict.fromkeys(name for entry in entries.values() for name in entry.sweep.as_set.channels))
    groups = {ALL_CHANNELS: channels}
    if "mni" in sweeps:
        branches = [branch.as_set.channels for branch in sweeps["mni"].branches]
        for channel in channels:
            # A channel whose minutes took both branches goes with the one that holds more of its marks.
            sizes = [held[channel].strict.total + 1 if channel in held else 0 for held in branches]
            groups.setdefault(_BRANCH_GROUPS[sizes.index(max(sizes))], []).append(channel)
    anovas = {
        (tuned, metric): anova({name: entry.scores(tuned).values(metric) for name, entry in entries.items()})
        for tuned in (False, True)
        for metric in METRICS
    }
    unmet = [
        note("rough_fit", f"{name}: no threshold gives {goal}, so its default stands in for the optimum.")
        for name, entry in entries.items()
        if all(step is None for step in entry.optimum_steps)
    ]
    return Comparison(entries, goal, groups, anovas, merged(caveats, lacks(first), unmet))
