"""The methods paragraph, written from what was really done."""

from collections.abc import Sequence

from hfodesk.marks import Coverage, Layer, Origin, Role
from hfodesk.reporting.items import Item, Text
from hfodesk.reporting.wording import describe_run
from hfodesk.version import __version__
from hfodesk.workflows.detection.training import TRAINING
from hfodesk.workflows.marking.criteria import CRITERIA
from hfodesk.workflows.marking.gains import gains_used
from hfodesk.workflows.study.study import Study


def methods_items(study: Study, reviewers: Sequence[Layer], runs: Sequence[Layer]) -> list[Item]:
    sampled = sorted({study.recording.rate(name) for name in study.channels})
    sentences = [
        f"HFOs were analysed with HFO Desk {__version__} on {len(study.channels)} channels "
        f"({study.montage} montage), "
        f"sampled at {' and '.join(f'{rate:g}' for rate in sampled)} Hz, within {study.interval}."
    ]
    if any(Origin.DRAWN.code in layer.marks.columns["origin"] for layer in reviewers):
        sentences.append(
            "Marks were made on a split screen with zero-phase 4th-order Butterworth high-pass "
            "filters at 80 and "
            "250 Hz, on pages of at most 1.2 s."
        )
    sentences.append(f"The program's marking criteria are these. {' '.join(CRITERIA)}")
    sentences += [_about_reviewer(layer) for layer in reviewers]
    if study.settings.criteria:
        sentences.append(f"The reviewers agreed: {study.settings.criteria}")
    sentences.append(
        "Agreement is Cohen's kappa on 50 ms epochs of the first minute, "
        "with channels under 0.5 up for discussion; "
        "stability compares Jensen-Shannon and ranking distances with uniform surrogates (Zelmann "
        "et al. 2009). "
        "Gold standards and scores follow Zelmann et al. (2012). Rates are over reviewed time, "
        "with exact 95% "
        "Poisson intervals; phi is that of Tamayo (2018)."
    )
    return [Text(" ".join(sentences)), *(Text(_about_run(layer)) for layer in runs)]


def _about_reviewer(layer: Layer) -> str:
    if layer.simulated:
        return f'The marks of "{layer.name}" are simulated.'
    if Origin.IMPORTED.code in layer.marks.columns["origin"]:
        return f'The marks of "{layer.name}" were imported, and how they were made is not recorded here.'
    seen = ", ".join(map(str, layer.revealed))
    blinding = (
        f"saw other layers for {seen}, after the blind marks there were kept"
        if seen
        else "saw no other layer"
    )
    gains = gains_used(layer)
    return f'"{layer.name}" {f"used {gains}, and " if gains else ""}{blinding}.'


def _about_run(layer: Layer) -> str:
    settings = layer.as_run
    if layer.role is Role.VALIDATION:
        return f'"{layer.name}" holds the verdicts of {layer.author} on "{layer.as_validation.run}".'
    parts = [f'"{layer.name}":', *(describe_run(settings) or ["its detector is not recorded."])]
    if fitted := settings.calibration:
        parts.append(f"Calibrated for {fitted.goal} on {' and '.join(fitted.reviewers)}, {fitted.span}.")
    if layer.model:
        examples = sum(len(spans) for _, spans in layer.tracks.get(TRAINING, Coverage()).items())
        parts.append(
            f"Trained on {examples} marks of this recording, which its scores leave out."
            if examples
            else "Trained on another recording."
        )
    if settings.refined_from:
        parts.append("False detections were rejected after Zhou et al. (2022).")
    return " ".join(parts)
