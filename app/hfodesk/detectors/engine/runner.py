"""Runs a detector over channels: once, at many thresholds, or to explain one detection."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING, Any

from hfodesk.caveats import Caveat, note, withheld
from hfodesk.detectors.base import NO_TIME, Detector, Model
from hfodesk.detectors.engine.assemble import assemble, fault_caveats, naming_channels
from hfodesk.detectors.engine.epochs import NOTHING, ChannelEpochs
from hfodesk.detectors.engine.job import Analyst, EpochResult, Job, Task
from hfodesk.detectors.findings import Decomposition, Explanation, Run
from hfodesk.detectors.parameters import Settings
from hfodesk.errors import Cancelled, HfoDeskError
from hfodesk.marks import Coverage, Span, Spans

if TYPE_CHECKING:
    from hfodesk.recording import Recording

# Less CPU time than this is over before workers have made up for their start.
_WORTH_WORKERS_S = 1.0
_SAMPLES_IN_COST = 3600 * 2000


def run_detector(
    recording: Recording,
    detector: Detector[Any, Any],
    parameters: Mapping[str, object],
    channels: Iterable[str],
    span: Span,
    *,
    jobs: int | None = None,
    progress: Callable[[float], None] | None = None,
    cancel: threading.Event | None = None,
    model: Model | None = None,
    excluded: Coverage = NO_TIME,
) -> Run:
    """Detect events. `jobs=1` stays in this thread; None takes all cores when that pays.

    `progress` is called in this thread with the share done. Raises Cancelled once `cancel` is set.
    Time in `excluded` is treated as a gap.
    """
    return sweep_detector(
        recording, detector, parameters, channels, span, [{}],
        jobs=jobs, progress=progress, cancel=cancel, model=model, excluded=excluded,
    )[0]  # fmt: skip


def sweep_detector(
    recording: Recording,
    detector: Detector[Any, Any],
    parameters: Mapping[str, object],
    channels: Iterable[str],
    span: Span,
    thresholds: Sequence[Mapping[str, float]],
    *,
    jobs: int | None = None,
    progress: Callable[[float], None] | None = None,
    cancel: threading.Event | None = None,
    model: Model | None = None,
    excluded: Coverage = NO_TIME,
    needed: Span | None = None,
) -> list[Run]:
    """One run for each setting of the thresholds, from a single pass over the signal.

    With `needed`, only those of the span's threshold epochs that reach into it are analysed.
    """

    def checkpoint() -> None:
        if cancel is not None and cancel.is_set():
            raise Cancelled

    checkpoint()
    variants = _variants(detector, parameters, thresholds, model)
    names = list(dict.fromkeys(channels))
    if not names or span.length <= 0:
        raise HfoDeskError(
            "There is nothing to analyse. Choose a channel, and a span that ends after it starts."
        )
    if jobs is not None and jobs < 1:
        raise HfoDeskError(f"The number of jobs must be 1 or more, not {jobs}.")
    epochs, caveats = _lay_out(recording, detector, variants[0], names, span, excluded)
    # In order of time, so that all channels read a part of the file while it is in the system's cache.
    tasks = sorted(Task(index, name) for name, held in epochs.items() for index in range(len(held)))
    tasks = [task for task in tasks if needed is None or epochs[task.channel].reaches(task.epoch, needed)]
    total, done = sum(epochs[task.channel].size(task.epoch) for task in tasks), 0
    count = min(jobs or _jobs_worth_starting(detector, total), len(tasks))

    results: dict[str, list[EpochResult]] = {name: [] for name in epochs}
    with ExitStack() as stack:
        workers = None
        # Even a lone task goes to a worker if workers were asked for.
        if count > 1 or (jobs or 1) > 1:
            from hfodesk.detectors.engine.workers import Workers

            workers = stack.enter_context(closing(Workers(count, recording.opener())))
        rates = {held.rate for held in epochs.values()}
        plans = {rate: detector.prepare(variants[0], rate, model) for rate in rates}
        job = Job(detector, variants, span, plans, excluded)
        for result in (
            workers.analyse(job, tasks, checkpoint)
            if workers
            else map(Analyst(recording, job, checkpoint).analyse, tasks)
        ):
            results[result.task.channel].append(result)
            done += epochs[result.task.channel].size(result.task.epoch)
            if progress:
                progress(done / total)

    for name, held in results.items():
        held.sort(key=lambda result: result.task)
        caveats += fault_caveats(name, held, epochs[name].rate)
    runs = []
    for variant in range(len(variants)):
        checkpoint()
        runs.append(assemble(results, variant, excluded, naming_channels(caveats, names)))
    return runs


def explain_detection(
    recording: Recording,
    detector: Detector[Any, Any],
    parameters: Mapping[str, object],
    channel: str,
    span: Span,
    about: Span,
    *,
    model: Model | None = None,
    excluded: Spans = NOTHING,
) -> Sequence[Explanation | Decomposition]:
    """The curves and thresholds in the window `about`, as a run over `span` had them at its middle.

    Empty where that run analysed nothing. This measures a whole epoch, so keep it off the GUI thread.
    """
    settings = _variants(detector, parameters, [{}], model)[0]
    epochs = ChannelEpochs(recording, channel, span, detector.epoch_seconds(settings), excluded)
    index = epochs.index_at((about.start + about.stop) // 2)
    if index is None or not (epoch := epochs.load(index)).pieces:
        return []
    measure = detector.measure(epoch, settings, detector.prepare(settings, epoch.rate, model))
    return detector.explain(measure, settings, about)


def _variants(
    detector: Detector[Any, Any],
    parameters: Mapping[str, object],
    thresholds: Sequence[Mapping[str, float]],
    model: Model | None,
) -> list[Settings]:
    if detector.needs_training and model is None:
        raise HfoDeskError(f"The {detector.name} detector must be trained on marks first.")
    allowed = [parameter.name for parameter in detector.thresholds]
    if not thresholds or any(name not in allowed for changes in thresholds for name in changes):
        raise HfoDeskError(
            f"A sweep of {detector.name} needs values of {' or '.join(allowed)}, and no others."
        )
    return [detector.configure(overrides={**parameters, **changes}) for changes in thresholds]


def _lay_out(
    recording: Recording,
    detector: Detector[Any, Any],
    settings: Settings,
    channels: Sequence[str],
    span: Span,
    excluded: Coverage,
) -> tuple[dict[str, ChannelEpochs], list[Caveat]]:
    """The epochs of the channels whose rate will do, and that are not wholly excluded."""
    epochs, refusals, caveats, any_excluded = {}, [], [], False
    for name in channels:
        rate = recording.rate(name)
        try:
            band = detector.band_at(settings, rate)
        except HfoDeskError as refusal:
            refusals.append(refusal)
            caveats.append(withheld("not_analysed", f"Not analysed. {refusal}", [name]))
            continue
        held = ChannelEpochs(recording, name, span, detector.epoch_seconds(settings), excluded[name])
        if held.excluded_samples and not held.samples:
            any_excluded = True
            caveats.append(withheld("excluded", "Not analysed: the study excludes it.", [name]))
            continue
        epochs[name] = held
        if held.excluded_samples:
            lost = round(held.excluded_samples / rate, 3)
            caveats.append(note("excluded", f"{lost:.10g} s left out where the study excludes it.", [name]))
        if band != (wanted := detector.band(settings)):
            text = f"The band was lowered from {wanted} to {band} for the rate of {rate:g} Hz."
            caveats.append(note("band_lowered", text, [name]))
        if seconds := held.shortened:
            text = f"Threshold epochs were shortened to {seconds:.0f} s to fit in memory."
            caveats.append(note("epochs_shortened", text, [name]))
    if not any(held.samples for held in epochs.values()):
        if any_excluded:
            raise HfoDeskError(
                f"The study excludes all that could be analysed from {span}. "
                "Choose other channels or another span, or take an exclusion back."
            )
        if not epochs:
            raise refusals[0]
        raise HfoDeskError(f"Nothing was recorded from {span}. Choose a span within the recording.")
    return epochs, caveats


def _jobs_worth_starting(detector: Detector[Any, Any], samples: int) -> int:
    if detector.cost * samples / _SAMPLES_IN_COST < _WORTH_WORKERS_S:
        return 1
    from hfodesk.detectors.engine.workers import core_count

    return core_count()
