"""Which layers a report is on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer, Role
from hfodesk.workflows.results.estimates import PartialVerdicts, is_sample
from hfodesk.workflows.study.reviewers import usual_reviewers
from hfodesk.workflows.study.study import Study


@dataclass(frozen=True)
class Choice:
    # The one whose rates, stability and events are given.
    main: Layer
    reviewers: list[Layer]
    # Runs and validations.
    runs: list[Layer]
    # The names of the visual layers with marks that are not among the reviewers.
    left_out: list[str]


def usual_runs(study: Study) -> list[str]:
    return [
        info.name for info in study.layers(Role.DETECTOR, Role.VALIDATION) if not info.as_validation.audit
    ]


def choose(
    study: Study,
    read: Callable[[str], Layer],
    reviewer_names: Sequence[str] | None,
    run_names: Sequence[str] | None,
    main_name: str | None,
) -> Choice:
    reviewers = list(map(read, usual_reviewers(study) if reviewer_names is None else reviewer_names))
    runs = list(map(read, usual_runs(study) if run_names is None else run_names))
    runs = [run for run in runs if run.name not in {layer.name for layer in reviewers}]
    names = {layer.name for layer in reviewers}
    settled = [
        read(info.name)
        for info in study.layers(Role.VISUAL)
        if info.consensus_of and names >= set(info.consensus_of)
    ]
    main = read(main_name) if main_name else _best_founded(study, [*reviewers, *runs, *settled], read)
    used = {layer.name for layer in (main, *reviewers, *runs)}
    left_out = [info.name for info in study.layers(Role.VISUAL) if info.marks and info.name not in used]
    return Choice(main, reviewers, runs, left_out)


def _best_founded(study: Study, layers: Sequence[Layer], read: Callable[[str], Layer]) -> Layer:
    """A consensus; else marks or verdicts before detections; then the soundest, longest, latest."""
    # Someone who looked and found nothing has a result too, if nobody else has one.
    layers = layers or [read(info.name) for info in study.layers(Role.VISUAL)]
    times = {layer.name: _as_rated(study, layer).rated_coverage().clip(study.interval) for layer in layers}

    def merit(layer: Layer) -> tuple[int, ...]:
        longest = max((spans.total for _, spans in times[layer.name].items()), default=0)
        is_finished = not layer.as_validation.unjudged
        is_substantial = (is_finished or is_sample(layer)) and 2 * longest >= study.first_minute.length
        is_judged = layer.role is not Role.DETECTOR or layer.as_validation.unjudged is not None
        is_sound = not (layer.provenance.assumed_span or layer.provenance.excluded_after_run)
        latest = int(layer.all_marks.columns["changed"].max(initial=0))
        is_refined = bool(layer.as_run.refined_from)
        return (
            is_substantial,
            # One that leaves disagreements open has rates that are too low.
            0 if not layer.consensus_of else -1 if layer.provenance.undecided else 1,
            is_judged,
            is_sound,
            is_refined,
            times[layer.name].total,
            is_finished,
            not layer.is_imported,
            latest,
        )

    usable = [layer for layer in layers if times[layer.name] or layer.seen_spike]
    if not usable:
        raise HfoDeskError("Nothing has been marked or detected yet, so there is nothing to report.")
    return max(usable, key=merit)


def _as_rated(study: Study, layer: Layer) -> Layer:
    sampled = PartialVerdicts.of(study, layer) if is_sample(layer) and study.run_of(layer) else None
    return sampled.layer if sampled else layer
