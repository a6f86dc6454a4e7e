"""Zhou's rejection of false detections, for any layer."""

import threading
from dataclasses import replace

from hfodesk.analysis.refinement import refine_marks
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer, Role
from hfodesk.marks.settings import RunSettings
from hfodesk.store.folder import LONGEST_NAME
from hfodesk.workflows.progress import Progress
from hfodesk.workflows.study.study import Study


def refined(study: Study, layer: Layer, progress: Progress | None, cancel: threading.Event | None) -> Layer:
    if layer.as_run.refined_from:
        raise HfoDeskError(f'"{layer.name}" is refined already.')
    marks = refine_marks(study.recording, layer.marks, progress=progress, cancel=cancel)
    inherited = layer.settings if layer.role is Role.DETECTOR else {}
    settings = replace(RunSettings.of(inherited), refined_from=layer.name).over(inherited)
    # Whatever it came from, a machine has now chosen among its marks.
    return replace(
        layer, role=Role.DETECTOR, author="", all_marks=marks, settings=settings, reveals=(), frozen=None
    )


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
    return result
