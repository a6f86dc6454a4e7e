"""Why a detector made one detection."""

from hfodesk.detectors import explain_detection, get_detector
from hfodesk.marks import Layer, Mark, Span
from hfodesk.reporting.items import Chart, Item, Series, Text
from hfodesk.workflows.study.study import Study

_MARGIN = 150_000


def explanation_items(study: Study, layer: Layer, mark: Mark) -> list[Item]:
    """Slow, since the detection's whole threshold epoch is measured again."""
    settings = layer.as_run
    if not settings.detector or (get_detector(settings.detector).needs_training and not layer.model):
        return [Text("This layer does not hold all that made it, so its energy cannot be shown.", "hint")]
    detector, about = get_detector(settings.detector), Span(mark.start - _MARGIN, mark.stop + _MARGIN)
    curves = explain_detection(
        study.recording,
        detector,
        settings.parameters,
        mark.channel,
        settings.span or study.whole,
        about,
        model=layer.model or None,
        excluded=layer.excluded[mark.channel],
    )
    items: list[Item] = []
    for curve in (curve for curve in curves if len(curve.times)):
        points = list(zip(curve.times.tolist(), curve.values.tolist(), strict=True))
        level = [(points[0][0], curve.threshold), (points[-1][0], curve.threshold)]
        series = [Series("", points, 5), Series("", level, 3, "dashed")]
        items.append(
            Chart(
                f"{curve.label} on {mark.channel}; dashed: threshold {curve.threshold:.3g}",
                "Time (s)",
                curve.unit,
                series,
            )
        )
    return items
