"""The source of a run's method, and every way in which the run departs from it."""

from collections.abc import Iterator
from typing import Any

from hfodesk.analysis.scores.roc import Goal
from hfodesk.detectors import DETECTOR_NAMES, Detector, Parameter, get_detector
from hfodesk.detectors.source import FIRST_PASS_ONLY
from hfodesk.marks.settings import RunSettings

_PUBLISHED = "published"
_ZHOU = "Zhou et al. (2022)"
_REFINEMENT = (
    f"Refinement departs from {_ZHOU} in judging ripples and fast ripples apart, not in one band.",
    "It counts peaks over 2.5 SD (ripples) or 2.75 SD (fast ripples) in 0.6 s, not over 2 SD in 2 s.",
    "It divides power by a smooth fit to each frequency's median.",
    "It judges transients in 10 ms windows, not 100 ms, with each spectrum scaled to its own maximum.",
    "It takes a transient to be brief as well as broad, and has a rule of its own for muscle.",
    "It keeps groups of contours that rise inward, which the printed rule discards.",
    "It takes centring and frequency from the outermost contour, not the innermost.",
)


def method_citation(run: RunSettings) -> tuple[str, list[str]]:
    """The source as a noun phrase, such as "Zelmann et al. (2012)", and the departures as sentences."""
    refinement = list(_REFINEMENT) if run.refined_from else []
    if run.detector not in DETECTOR_NAMES:
        return _ZHOU if refinement and not run.detector else "an unknown source", refinement
    method = get_detector(run.detector)
    standing = [
        each
        for each in method.source.departures
        if each != FIRST_PASS_ONLY or run.parameters.get("first_pass") != 0
    ]
    calibration = []
    if run.calibration and run.calibration.goal == str(Goal("f1")):
        calibration.append(
            "Calibration took the threshold with the best F1, which is HFO Desk's own goal; "
            "Zelmann et al. (2012) take the point nearest the ROC's corner."
        )
    return method.source.citation, [*_changes(method, run), *standing, *calibration, *refinement]


def _changes(method: Detector[Any, Any], run: RunSettings) -> Iterator[str]:
    fixed = method.source.published
    usual = method.configure(_PUBLISHED if fixed else None)
    if run.preset in method.presets:
        preset = method.configure(run.preset)
        if any(preset[name] != usual[name] for name in fixed):
            yield f'The preset "{run.preset}" departs from the published settings.'
    if (version := run.version or 1) != method.version:
        yield f"It was made by version {version} of the method, where today's is {method.version}."
    parameters = method.as_made(run.parameters, version)
    for each in method.parameters:
        value = parameters.get(each.name, usual[each.name])
        if value != usual[each.name]:
            whose = "the published value" if each.name in fixed else "HFO Desk's default"
            yield (
                f"The parameter {each.name} was {_worded(each, value)}, "
                f"where {whose} is {_worded(each, usual[each.name])}."
            )


def _worded(parameter: Parameter, value: float) -> str:
    if parameter.type is bool:
        return "on" if value else "off"
    return f"{value:.12g} {parameter.unit}".rstrip().replace(" %", "%")
