"""Zhou's rejection of false detections, for any layer."""

import threading
from dataclasses import replace
from typing import Any

from hfodesk.analysis.refinement import refine_marks
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Coverage, Layer, Role
from hfodesk.marks.settings import RunSettings, ValidationSettings
from hfodesk.store.folder import LONGEST_NAME
from hfodesk.workflows.progress import Progress
from hfodesk.workflows.study.independence import is_dependent
from hfodesk.workflows.study.study import Study


def refined(study: Study, layer: Layer, progress: Progress | None, cancel: threading.Event | None) -> Layer:
    if layer.as_run.refined_from:
        raise HfoDeskError(f'"{layer.name}" is refined already.')
    is_run = layer.role is Role.DETECTOR
    marks = refine_marks(
        study.recording, layer.all_marks if is_run else layer.marks, progress=progress, cancel=cancel
    )
    inherited = layer.settings if is_run else _carried_over(study, layer)
    # Whatever it came from, a machine has now chosen among its marks.
    return Layer(
        layer.name,
        Role.DETECTOR,
        layer.fingerprint,
        marks,
        layer.seen_hfo,
        layer.seen_spike,
        layer.excluded | _authors_exclusions(study, layer),
        simulated=layer.simulated,
        settings=replace(RunSettings.of(inherited), refined_from=layer.name).over(inherited),
        tracks=layer.tracks if is_run else {},
        model=layer.model,
    )


def _carried_over(study: Study, layer: Layer) -> dict[str, Any]:
    """What stays true of a reviewer's work once it is refined."""
    provenance = replace(layer.provenance, not_independent=is_dependent(layer), marked_blind=None)
    verdicts = layer.as_validation
    band = verdicts.band
    if band is None and layer.role is Role.VALIDATION and (run := study.run_of(layer)):
        searched = run.as_run.parameters
        band = (searched["low_hz"], searched["high_hz"]) if searched else run.as_validation.band
    return provenance.to_json() | ValidationSettings(unjudged=verdicts.unjudged, band=band).to_json()


def _authors_exclusions(study: Study, layer: Layer) -> Coverage:
    """A validation is under them by its author's name, which the refined layer does not bear."""
    if layer.role is not Role.VALIDATION:
        return Coverage()
    unsaved = layer.also_excluded - study.excluded(layer.also_excluded.channels)
    return study.excluded_for(layer.author, ()) | unsaved


def refine(
    study: Study,
    layer: Layer,
    name: str | None = None,
    *,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Layer:
    """Store the refined layer beside the original, which does not change."""
    result = refined(study, layer, progress, cancel)
    result = replace(result, name=name or study.store.free_name(f"{layer.name[: LONGEST_NAME - 20]} refined"))
    study.store.add(result)
    return study.adopted(result)
