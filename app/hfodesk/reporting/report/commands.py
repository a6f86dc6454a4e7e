"""The command that repeats a run. It names no recording."""

import re
import shlex
from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING

from hfodesk.detectors import DETECTOR_NAMES, get_detector
from hfodesk.files import resource_path
from hfodesk.recording import MONTAGES
from hfodesk.reporting.items import Item, Text
from hfodesk.workflows.results.work import RunRecord

if TYPE_CHECKING:
    import jinja2

HOW = Text(
    "Put the recording's file in place of RECORDING. A command stores a new layer, and uses the study's "
    "channels and exclusions as they then stand.",
    "hint",
)


def command_items(runs: Iterable[RunRecord]) -> list[Item]:
    items = [item for run in runs for item in _repeating(run)]
    return [HOW, *items] if items else []


def command_of(run: RunRecord) -> str | None:
    """None for detections that no detector made here."""
    made = run.settings
    if made.detector not in DETECTOR_NAMES or run.is_imported:
        return None
    method = get_detector(made.detector)
    preset = made.preset if made.preset in method.presets else method.presets[0]
    usual, values = method.configure(preset), method.as_made(made.parameters, made.version or 1)
    changed = [name for name, value in usual.items() if values.get(name, value) != value]
    ends = made.span.seconds if made.span else ()
    return _template().render(
        detector=made.detector,
        preset=preset,
        settings=[f"{name}={float(values[name])!r}".removesuffix(".0") for name in changed],
        span=":".join(f"{end:.6f}".rstrip("0").rstrip(".") for end in ends),
        montage=run.montage if run.montage in MONTAGES else "",
        channels=",".join(run.channels),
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


def _repeating(run: RunRecord) -> list[Item]:
    if (command := command_of(run)) is None:
        return []
    notes = (
        [] if run.trained_here is None else ["MODEL.npz is the trained model, which has to be saved first."]
    )
    if (run.settings.version or 1) != get_detector(run.settings.detector).version:
        notes.append("The method has changed since, so the detections may differ.")
    if run.excluded_later:
        notes.append("Time was excluded after this run, so the detections may differ.")
    return [Text(" ".join([f'"{run.name}":', *notes])), Text(command, "command")]
