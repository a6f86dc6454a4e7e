"""The work on one epoch, which is the same in this process and in a worker."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from hfodesk.detectors.base import Detector
from hfodesk.detectors.engine.epochs import ChannelEpochs, Checkpoint
from hfodesk.detectors.engine.quality import Fault
from hfodesk.detectors.findings import Findings
from hfodesk.detectors.parameters import Settings
from hfodesk.marks import Coverage, Span, Spans

if TYPE_CHECKING:
    from hfodesk.recording import Recording


class Task(NamedTuple):
    epoch: int
    channel: str


@dataclass(frozen=True, eq=False)
class Job:
    detector: Detector[Any, Any]
    # They differ in thresholds alone.
    variants: list[Settings]
    span: Span
    plans: Mapping[float, object]
    excluded: Coverage


@dataclass(frozen=True, eq=False)
class EpochResult:
    task: Task
    analysed: Spans
    left_out: Counter[Fault]
    clipped: bool
    # One for each variant, or none if nothing could be analysed.
    findings: list[Findings]


class Analyst:
    def __init__(self, recording: Recording, job: Job, checkpoint: Checkpoint) -> None:
        self._recording, self._job, self._checkpoint = recording, job, checkpoint
        self._epochs: dict[str, ChannelEpochs] = {}
        _warm_allocator()

    def analyse(self, task: Task) -> EpochResult:
        job, detector, settings = self._job, self._job.detector, self._job.variants[0]
        excluded = job.excluded[task.channel]
        if task.channel not in self._epochs:
            seconds = detector.epoch_seconds(settings)
            self._epochs[task.channel] = ChannelEpochs(
                self._recording, task.channel, job.span, seconds, excluded
            )
        epoch = self._epochs[task.channel].load(task.epoch, self._checkpoint)
        findings = []
        if epoch.pieces:
            measure = detector.measure(epoch, settings, job.plans[epoch.rate])
            for variant in job.variants:
                self._checkpoint()
                findings.append(detector.decide(measure, variant))
        analysed = epoch.spans.clip(job.span) - excluded
        return EpochResult(task, analysed, epoch.left_out, epoch.clipped, findings)


def _warm_allocator() -> None:
    """Free one large block, since glibc then keeps smaller ones for reuse (it heeds blocks up to 32 MB).

    A fresh process would otherwise spend a quarter of its time faulting in the same pages for every chunk.
    """
    np.empty(30_000_000, np.uint8)
