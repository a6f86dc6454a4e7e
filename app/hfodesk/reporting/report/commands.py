"""The command that repeats a run. It names no recording."""

import re
import shlex
from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING

from hfodesk.detectors import DETECTOR_NAMES, get_detector
from hfodesk.files import resource_path
from hfodesk.marks import Layer
from hfodesk.marks.settings import RunSettings
from hfodesk.recording import MONTAGES
from hfodesk.reporting.items import Item, Text
from hfodesk.workflows.study.study import Study

if TYPE_CHECKING:
    import jinja2

HOW = Text(
    "Put the recording's file in place of RECORDING. A command stores a new layer, and uses the study's "
    "channels and exclusions as they then stand.",
    "hint",
)


def command_items(study: Study, runs: Iterable[Layer]) -> list[Item]:
    items = [item for run in runs for item in _repeating(study, run)]
    return [HOW, *items] if items else []


def command_of(study: Study, run: Layer, made: RunSettings) -> str | None:
    """`run` may be the verdicts on it. None for detections that no detector made here."""
    if made.detector not in DETECTOR_NAMES or run.is_imported:
        return None
    method = get_detector(made.detector)
    preset = made.preset if made.preset in method.presets else method.presets[0]
    usual, values = method.configure(preset), method.as_made(made.parameters, made.version or 1)
    changed = [name for name, value in usual.items() if values.get(name, value) != value]
    ends, searched = made.span.seconds if made.span else (), run.seen_hfo.channels
    return _template().render(
        detector=made.detector,
        preset=preset,
        settings=[f"{name}={float(values[name])!r}".removesuffix(".0") for name in changed],
        span=":".join(f"{end:.6f}".rstrip("0").rstrip(".") for end in ends),
        montage=study.montage if study.montage in MONTAGES else "",
        channels=",".join(searched) if set(searched) != set(study.channels) else "",
        model=method.needs_training,
        refine=made.refined_from,
    )


def _quoted(word: str) -> str:
    """Double quotes where they are safe, since single ones turn each prime of A'1 into five signs."""
    is_plain = re.fullmatch(r"[\w ,'.:+-]*", word)
    return f'"{word}"' if is_plain and shlex.quote(word) != word else shlex.quote(word)


def continued(command: str, width: int) -> str:
    """In lines that a shell joins again. It would not within single quotes, so those commands stay whole."""
    if "'" in re.sub(r'"[^"]*"', "", command):
        return command
    return "\\\n".join(re.findall(rf".{{1,{width}}}$|.{{1,{width - 1}}}[ ,]|.{{{width}}}", command))


@cache
def _template() -> "jinja2.Template":
    import jinja2

    environment = jinja2.Environment()
    environment.filters["quote"] = _quoted
    return environment.from_string(resource_path("report_command.txt").read_text("utf-8"))


def _repeating(study: Study, run: Layer) -> list[Item]:
    if (command := command_of(study, run, run.as_run)) is None:
        return []
    notes = ["MODEL.npz is the trained model, which has to be saved first."] * bool(run.model)
    if (run.as_run.version or 1) != get_detector(run.as_run.detector).version:
        notes.append("The method has changed since, so the detections may differ.")
    if run.provenance.excluded_after_run:
        notes.append("Time was excluded after this run, so the detections may differ.")
    return [Text(" ".join([f'"{run.name}":', *notes])), Text(command, "command")]
