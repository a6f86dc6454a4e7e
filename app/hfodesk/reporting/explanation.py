"""Why a detector made one detection."""

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors import Decomposition, Explanation, explain_detection, get_detector
from hfodesk.marks import REJECTED, Kind, Layer, Mark, Span
from hfodesk.marks.rejections import rejection_text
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
        detector.as_made(settings.parameters, settings.version or 1),
        mark.channel,
        settings.span or study.whole,
        about,
        model=layer.model or None,
        excluded=layer.excluded[mark.channel],
    )
    items: list[Item] = [
        _threshold_chart(each, mark) for each in curves if isinstance(each, Explanation) and len(each.times)
    ]
    parts = [each for each in curves if isinstance(each, Decomposition)]
    # Refinement may have changed its kind.
    for each in [each for each in parts if each.kind is mark.kind] or parts[:1]:
        items += _taken_apart(each, mark)
    return items


def _threshold_chart(curve: Explanation, mark: Mark) -> Chart:
    points = _points(curve.times, curve.values)
    level = [(points[0][0], curve.threshold), (points[-1][0], curve.threshold)]
    title = f"{curve.label} on {mark.channel}; dashed: threshold {curve.threshold:.3g}"
    return Chart(title, "Time (s)", curve.unit, [Series("", points, 5), Series("", level, 3, "dashed")])


def _taken_apart(parts: Decomposition, mark: Mark) -> list[Item]:
    times, filtered = parts.times, parts.filtered
    band = "fast-ripple band" if parts.kind is Kind.FAST_RIPPLE else "ripple band"
    crests = _crests(parts)
    rejection = mark.extras.get(REJECTED, 0)
    outcome = rejection_text(rejection) if rejection > 0 else "kept"
    charts = {
        "Trace over 40 Hz; dashed: transient": [
            Series("", _points(times, parts.trace), 5),
            Series("", _points(times, parts.transient), 3, "dashed"),
        ],
        f"Left without it, in the {band}": [Series("", _points(times, parts.oscillation), 2)],
        f"Counted cycles, in the {band}": [
            Series("", _points(times, filtered), 5),
            Series("", _points(times[crests], filtered[crests]), 0, "circle"),
        ],
    }
    return [
        Text(
            f"{parts.kind.label} on {mark.channel}, {outcome}. With hum taken out, its crest is "
            f"{parts.crest:.1f} times the "
            f"background's RMS, and {parts.cycles:.1f} cycles stand out. The mark's own measurements keep "
            "the hum, so they can count fewer."
        ),
        *(Chart(title, "Time (s)", "µV", series, negative_up=True) for title, series in charts.items()),
    ]


def _crests(parts: Decomposition) -> NDArray[np.intp]:
    values = -parts.filtered
    tops = np.flatnonzero((values[1:-1] > np.maximum(values[:-2], 0)) & (values[1:-1] >= values[2:])) + 1
    return np.asarray(tops[(tops >= parts.counted.start) & (tops < parts.counted.stop)])


def _points(times: NDArray[np.floating], values: NDArray[np.floating]) -> list[tuple[float, float]]:
    return list(zip(times.tolist(), values.tolist(), strict=True))
