"""A study's set-up as one file without marks, so that a colleague reviews the same thing."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from hfodesk.errors import HfoDeskError
from hfodesk.files import write_bytes
from hfodesk.marks import Span
from hfodesk.marks.exclusions import Exclusion
from hfodesk.recording.source import listed
from hfodesk.workflows.study.study import Study

SUFFIX = ".hfosetup"
SETUP_FORMATS = {SUFFIX: "HFO Desk set-up"}
FORMAT_VERSION = 1
# By field of the study's settings: its name, and what it means when empty.
_PARTS = {
    "interval": ("Interval", "the whole recording"),
    "montage": ("Montage", ""),
    "custom": ("Custom pairs", "none"),
    "channels": ("Channels", "all"),
    "bad": ("Bad contacts", "none"),
    "grids": ("Grids", "none"),
    "units": ("Units", "as in the file"),
    "excluded": ("Exclusions", "none"),
    "gains": ("Gains (µV/mm)", "not agreed"),
    "criteria": ("Criteria", "none"),
}


@dataclass(frozen=True)
class Setup:
    values: Mapping[str, Any]
    # One line for each thing that would change.
    changes: list[str]


def is_setup_file(path: Path) -> bool:
    return path.suffix.lower() == SUFFIX


def save_setup(study: Study, path: Path) -> None:
    if not is_setup_file(path):
        raise HfoDeskError(f"The name of a set-up ends in {SUFFIX}. Choose such a name.")
    held = {"format_version": FORMAT_VERSION, "fingerprint": study.recording.fingerprint}
    held |= {name: getattr(study.settings, name) for name in _PARTS}
    write_bytes(path, json.dumps(held, indent=1, ensure_ascii=False).encode())


def read_setup(study: Study, path: Path) -> Setup:
    """Checked against this recording, and not yet applied."""
    try:
        held = json.loads(path.read_text("utf-8-sig"))
        if held["format_version"] > FORMAT_VERSION:
            raise HfoDeskError(f"{path.name} has a newer format. Upgrade HFO Desk.")
        if held["fingerprint"] != study.recording.fingerprint:
            raise HfoDeskError(f"{path.name} is the set-up of another recording. Open that one first.")
        values = _parsed(study, held)
    except (OSError, ValueError, KeyError, TypeError, AttributeError, OverflowError) as error:
        raise HfoDeskError(f"{path.name} cannot be read as a set-up. Ask for it again.") from error
    changes = [
        f"{title}: {_shown(now) or empty} → {_shown(values[name]) or empty}"
        for name, (title, empty) in _PARTS.items()
        if (now := getattr(study.settings, name)) != values[name]
    ]
    return Setup(values, changes)


def apply_setup(study: Study, setup: Setup) -> None:
    study.configure(**setup.values)


def _parsed(study: Study, held: Mapping[str, Any]) -> dict[str, Any]:
    def span(ends: Any) -> Span | None:
        return study.checked_span(Span(*map(int, ends))) if ends else None

    gains = {pane: float(gain) for pane, gain in held["gains"].items()}
    if not all(0 < gain < math.inf for gain in gains.values()):
        raise ValueError("gains")
    return {
        "interval": span(held["interval"]),
        "montage": str(held["montage"]),
        "custom": tuple(map(str, held["custom"])),
        "channels": study.checked_channels(held["channels"]) if held["channels"] else None,
        "bad": tuple(map(str, held["bad"])),
        "grids": {name: int(width) for name, width in held["grids"].items()},
        "units": {name: str(unit) for name, unit in held["units"].items()},
        "excluded": tuple(Exclusion(name and str(name), span(ends)) for name, ends in held["excluded"]),
        "gains": gains,
        "criteria": str(held["criteria"]),
    }


def _shown(value: Any) -> str:
    if isinstance(value, Mapping):
        value = tuple(f"{str(name).replace('_', ' ')} {each}" for name, each in value.items())
    if not value:
        return ""
    return str(value) if isinstance(value, str | Span) else listed([str(each) for each in value])
