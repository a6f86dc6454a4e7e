"""Detectors compared over all channels of all patients, as Zelmann et al. (2012) did."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from hfodesk.analysis.scores.roc import Goal
from hfodesk.analysis.scores.scoring import Scores
from hfodesk.batch.blinding import Reveals
from hfodesk.batch.cohort import Cohort, Member
from hfodesk.caveats import merged, of_recording, texts, withheld
from hfodesk.detectors import get_detector
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer, Span
from hfodesk.workflows.concordance.gold import GoldStandards, gold_standards
from hfodesk.workflows.progress import Progress, portion
from hfodesk.workflows.scoring.cohort import CohortComparison
from hfodesk.workflows.scoring.comparison import (
    PAPER_DETECTORS,
    PAPER_OPTIMUM,
    summarise,
    sweep_all,
)
from hfodesk.workflows.scoring.sweep import Branch, Sweep, joined
from hfodesk.workflows.study.study import Study


@dataclass(frozen=True)
class Reference:
    """How each recording's gold standards are made."""

    reviewers: Sequence[str]
    span: Span | None = None
    channels: Sequence[str] | None = None
    quorum: int | None = None
    after_discussion: bool = False

    def gold(self, study: Study, read: Callable[[str], Layer]) -> GoldStandards:
        layers = [read(name) for name in self.reviewers]
        return gold_standards(study, layers, self.span, self.channels, self.quorum, self.after_discussion)


def compare_cohort(
    cohort: Cohort,
    reference: Reference,
    reveals: Reveals,
    detectors: Sequence[str] = PAPER_DETECTORS,
    common_filter: bool = False,
    goal: Goal = PAPER_OPTIMUM,
    *,
    montage: str | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> CohortComparison:
    """A channel's counts are summed over its patient's recordings, so that it enters each test once."""
    detectors = [get_detector(name).name for name in detectors]
    swept: dict[Member, dict[str, Sweep]] = {}
    fingerprints: dict[Member, str] = {}
    left_out, caveats = {}, [withheld("failed", text) for text in cohort.problems]
    for done, member in enumerate(cohort.members):
        step = portion(progress, done, len(cohort.members))
        try:
            with member.open(montage) as study:
                gold = reference.gold(study, reveals(study, reference.reviewers).layer)
                fingerprints[member] = study.recording.fingerprint
                swept[member], remarks = sweep_all(study, gold, detectors, common_filter, jobs, step, cancel)
            caveats += of_recording(member.name, remarks)
        except HfoDeskError as error:
            left_out[member.name] = str(error)
        step(1)
    # All detectors are judged on the same recordings.
    compared = [name for name in detectors if any(name in sweeps for sweeps in swept.values())]
    for member in list(swept):
        if missing := [name for name in compared if name not in swept[member]]:
            left_out[member.name] = f"{' and '.join(missing)} could not run on it."
            del swept[member]
    caveats[:0] = [withheld("failed", f"{name} is left out. {reason}") for name, reason in left_out.items()]
    if not swept:
        raise HfoDeskError("No recording of this cohort can be compared.", *texts(merged(caveats)))
    shared = [name for name in next(iter(swept.values())) if all(name in each for each in swept.values())]
    sweeps = {name: _merged({member: each[name] for member, each in swept.items()}) for name in shared}
    patients: dict[str, dict[str, None]] = {}
    for member, each in swept.items():
        for name in compared:
            channels = _qualified(member, each[name].as_set).channels
            patients.setdefault(member.patient, {}).update(dict.fromkeys(channels))
    return CohortComparison(
        summarise(sweeps, detectors, goal, caveats),
        {patient: list(channels) for patient, channels in patients.items()},
        left_out,
        tuple(fingerprints[member] for member in swept),
    )


def _merged(sweeps: Mapping[Member, Sweep]) -> Sweep:
    def together(scores: Sequence[Scores]) -> Scores:
        return joined(map(_qualified, sweeps, scores))

    branches = [
        Branch(
            alike[0].parameter,
            together([branch.as_set for branch in alike]),
            [together(step) for step in zip(*(branch.swept for branch in alike), strict=True)],
        )
        for alike in zip(*(sweep.branches for sweep in sweeps.values()), strict=True)
    ]
    return replace(next(iter(sweeps.values())), branches=branches, trained=None, caveats=[])


def _qualified(member: Member, scores: Scores) -> Scores:
    return Scores({f"{member.patient}: {name}": score for name, score in scores.channels.items()})
