"""Running a detector over a study, into a layer of its own."""

import re
import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from hfodesk.analysis.scores.branches import branch_caveats, branches
from hfodesk.analysis.widespread import electrode_of, flag_widespread
from hfodesk.caveats import texts
from hfodesk.detectors import DEFAULT_DETECTOR, Detector, get_detector, run_detector
from hfodesk.errors import HfoDeskError
from hfodesk.files import check_writable
from hfodesk.marks import Layer, Role, Span
from hfodesk.marks.settings import Provenance, RunSettings
from hfodesk.store.folder import checked_name, name_key
from hfodesk.store.rescue import rescue
from hfodesk.workflows.detection.refine import refined
from hfodesk.workflows.detection.training import Trained, model_for
from hfodesk.workflows.progress import Progress, portion
from hfodesk.workflows.study.names import AUDITED, VALIDATED, verdicts_name
from hfodesk.workflows.study.study import Study

_VERDICTS = re.compile(verdicts_name(".", f"({VALIDATED}|{AUDITED})", "."))


def detect(
    study: Study,
    detector: str = DEFAULT_DETECTOR,
    preset: str | None = None,
    overrides: Mapping[str, object] | None = None,
    *,
    span: Span | None = None,
    channels: Sequence[str] | None = None,
    name: str | None = None,
    replace_layer: bool = False,
    refine: bool = False,
    trained: Trained | None = None,
    provenance: RunSettings | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Layer:
    """Run and store. Without a name, the layer is called after the detector and replaces nothing.

    `provenance` holds more settings for the layer to keep, such as how it was calibrated.
    """
    method = get_detector(detector)
    parameters = method.configure(preset, overrides)
    span, channels = study.checked_span(span), study.checked_channels(channels)
    if name is not None:
        _check_free(study, checked_run_name(name), replace_layer)
    study.store.check_present()
    check_writable(study.store.folder)
    provenance = replace(provenance or RunSettings(), preset=preset or method.presets[0])
    layer = run_layer(
        study, method, parameters, span, channels, provenance,
        trained=trained, jobs=jobs, progress=portion(progress, 0, 1 + refine), cancel=cancel,
    )  # fmt: skip
    stem = method.name + (" calibrated" if layer.as_run.calibration else "")
    layer = replace(layer, name=checked_name(name or study.store.free_name(stem)))
    if refine:
        layer = refined(study, layer, portion(progress, 1, 2), cancel)
    try:
        study.store.add(layer, replace_layer and name is not None)
    except HfoDeskError as error:
        # A run may have taken hours.
        raise HfoDeskError(f"{error} {rescue(layer)}".strip()) from error
    return study.adopted(layer)


def run_layer(
    study: Study,
    method: Detector[Any, Any],
    parameters: Mapping[str, float],
    span: Span,
    channels: Sequence[str],
    provenance: RunSettings,
    *,
    trained: Trained | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Layer:
    """A run that is not stored."""
    study.check_settings()
    excluded = study.excluded(channels)
    run = run_detector(
        study.recording,
        method,
        parameters,
        channels,
        span,
        jobs=jobs,
        progress=progress,
        cancel=cancel,
        model=model_for(method.name, trained),
        excluded=excluded,
    )
    marks = flag_widespread(run.all_marks, run.coverage, electrode_of(study.recording, run.coverage.channels))
    caveats = (*run.caveats, *branch_caveats(branches(run.tracks, run.coverage)))
    settings = replace(
        provenance,
        detector=method.name,
        version=method.version,
        parameters=parameters,
        span=span,
        notes=texts(caveats),
    )
    return Layer(
        method.name,
        Role.DETECTOR,
        study.recording.fingerprint,
        marks,
        run.coverage,
        excluded=excluded,
        settings=settings.to_json() | Provenance(caveats=caveats or None).to_json(),
        tracks={**run.tracks, **(trained.tracks_in(study) if trained else {})},
        model=trained.model if trained else {},
    )


def checked_run_name(name: str) -> str:
    """Raw detections under a name that verdicts take would pass for validated, and block the validation."""
    name = checked_name(name)
    if _VERDICTS.search(" ".join(name_key(name).split())):
        raise HfoDeskError(
            f'"{name}" is a name for a reviewer\'s verdicts, so no run may take it. Choose another name. '
            f'For the rates of verdicts that exist, use: hfodesk rates FOLDER "{name}" -o rates.xlsx'
        )
    return name


def _check_free(study: Study, name: str, replace_layer: bool) -> None:
    taken = study.find(name)
    if taken is not None and taken.role is not Role.DETECTOR:
        raise HfoDeskError(f'"{name}" holds a reviewer\'s work, which no run replaces. Choose another name.')
    if taken is not None and replace_layer:
        _check_unjudged(study, taken.name)
    if taken is not None and not replace_layer:
        raise HfoDeskError(
            f'A layer named "{name}" exists already. Choose another name, or ask to replace it.'
        )


def remove_run(study: Study, name: str) -> Path:
    _check_unjudged(study, name)
    return study.store.set_aside(name)


def _check_unjudged(study: Study, name: str) -> None:
    if judged := [info.name for info in study.layers(Role.VALIDATION) if info.as_validation.run == name]:
        raise HfoDeskError(f'"{judged[0]}" holds verdicts on this run, so it stays as it is.')
