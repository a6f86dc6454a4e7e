"""Results in words, the same in the window, the terminal and the report."""

import math

from hfodesk.analysis.measurements import MEASUREMENTS, measure_mark
from hfodesk.analysis.widespread import WIDESPREAD
from hfodesk.detectors import CONFIDENCE, DETECTOR_NAMES, get_detector
from hfodesk.errors import HfoDeskError
from hfodesk.marks import REJECTED, Mark
from hfodesk.marks.rejections import rejection_text
from hfodesk.marks.settings import RunSettings
from hfodesk.marks.verdicts import VERDICT, Verdict
from hfodesk.recording import Recording
from hfodesk.workflows.marking.criteria import has_too_few_cycles

UNDEFINED = "–"


def number(value: float | None, decimals: int = 2) -> str:
    return UNDEFINED if value is None else f"{value:z.{decimals}f}"


def yes_or_no(flag: bool | None) -> str | None:
    return None if flag is None else "yes" if flag else "no"


def duration_text(seconds: float) -> str:
    if seconds < 90:
        return f"{max(round(seconds), 1)} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def measurement_texts(recording: Recording, mark: Mark) -> dict[str, str]:
    """By the names of MEASUREMENTS; undefined where the signal cannot be read."""
    return _as_texts(_measured(recording, mark))


def describe_drag(recording: Recording, mark: Mark) -> tuple[str, bool]:
    """A mark in the making, and whether it has too few cycles. They are counted as in the list of marks."""
    text = f"{mark.kind.label}, {mark.span.length / 1000:.0f} ms"
    if not mark.span.length or math.isnan((values := _measured(recording, mark))["cycles"]):
        return text, False
    few = has_too_few_cycles(values["cycles"])
    return f"{text}, {_as_texts(values)['cycles']} cycles{': fewer than four' if few else ''}", few


def _measured(recording: Recording, mark: Mark) -> dict[str, float]:
    try:
        return measure_mark(recording, mark)
    except HfoDeskError:
        return dict.fromkeys(MEASUREMENTS, math.nan)


def _as_texts(values: dict[str, float]) -> dict[str, str]:
    texts = {name: f"{value:z.{int(name == 'cycles')}f}" for name, value in values.items()}
    texts["on_spike"] = "yes" if values["on_spike"] else "no"
    return {name: UNDEFINED if math.isnan(values[name]) else texts[name] for name in MEASUREMENTS}


def describe_candidate(recording: Recording, mark: Mark) -> str:
    texts = measurement_texts(recording, mark)
    facts = [f"{mark.kind.label} on {mark.channel} at {mark.span.seconds[0]:.3f} s"]
    if CONFIDENCE in mark.extras:
        facts.append(f"confidence {mark.extras[CONFIDENCE]:.2f}")
    if verdict := int(mark.extras.get(VERDICT, 0)):
        facts.append(f"your verdict: {Verdict(verdict).label.lower()}")
    elif VERDICT not in mark.extras and mark.extras.get(REJECTED):
        facts.append(rejection_text(mark.extras[REJECTED]))
    measured = "{peak_hz} Hz, {duration_ms} ms, {cycles} cycles, {amplitude_uv} µV, {snr_db} dB".format(
        **texts
    )
    lines = [f"{', '.join(facts)}.", f"{measured}{', on a spike' if texts['on_spike'] == 'yes' else ''}."]
    if electrodes := mark.extras.get(WIDESPREAD):
        lines.append(f"On {electrodes:.0f} electrodes at once: likely an artifact or a bad reference.")
    return "\n".join(lines)


def describe_run(run: RunSettings) -> list[str]:
    """What was run, with every parameter."""
    if not run.detector:
        return []
    known = get_detector(run.detector).parameters if run.detector in DETECTOR_NAMES else ()
    switches = {each.name for each in known if each.type is bool}
    values = ", ".join(
        f"{name} {('on' if value else 'off') if name in switches else format(value, '.12g')}"
        for name, value in run.parameters.items()
    )
    return [f"{run.detector}, {run.span}: {values}."]


def p_text(p: float) -> str:
    return "< 0.0001" if p < 0.0001 else f"{p:.4f}"
