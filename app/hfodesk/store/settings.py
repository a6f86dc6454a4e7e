"""What all reviewers of a study share, in study.json."""

import contextlib
import json
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from hfodesk.errors import Advice, HfoDeskError
from hfodesk.files import write_bytes
from hfodesk.marks import Span
from hfodesk.marks.exclusions import Exclusion
from hfodesk.store.locks import lock_for, try_to_acquire

FILE_NAME = "study.json"
# The same again, to offer if that file is damaged.
_COPY_NAME = "study.json.copy"
FORMAT_VERSION = 2


class Site(NamedTuple):
    region: str = ""
    # In the seizure onset zone; None where nobody has said.
    soz: bool | None = None
    resected: bool | None = None


@dataclass(frozen=True)
class StudySettings:
    montage: str = "auto"
    # None stands for the whole recording, and for all of the montage's channels.
    interval: Span | None = None
    channels: tuple[str, ...] | None = None
    # The channels of the montage "custom", in order.
    custom: tuple[str, ...] = ()
    bad: tuple[str, ...] = ()
    # By electrode, the contacts in a row; by contact, the unit that its numbers are really in.
    grids: Mapping[str, int] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    sites: Mapping[str, Site] = field(default_factory=dict)
    excluded: tuple[Exclusion, ...] = ()
    # Time that the recording's own notes mark as bad, and that the study has taken back in.
    included: tuple[Exclusion, ...] = ()
    # Those whose marks are compared and make the gold standards; empty until the study has settled it.
    reviewers: tuple[str, ...] = ()
    # What the reviewers agreed on; gains are by pane, in microvolts per millimetre.
    criteria: str = ""
    gains: Mapping[str, float] = field(default_factory=dict)
    # The protocol: how long to mark, and the steps that are behind.
    minutes: int = 5
    steps_done: tuple[str, ...] = ()


def read_settings(folder: Path, fingerprint: str, known: StudySettings | None = None) -> StudySettings:
    """The settings. While their file is missing, as in a synced folder, `known` or the copy stands."""
    settings = _read(folder / FILE_NAME, fingerprint) or known or last_good_settings(folder, fingerprint)
    return settings or StudySettings()


def last_good_settings(folder: Path, fingerprint: str) -> StudySettings | None:
    with contextlib.suppress(HfoDeskError):
        return _read(folder / _COPY_NAME, fingerprint)
    return None


def restore_settings(folder: Path, fingerprint: str) -> None:
    """Puts the last good copy in the place of a damaged file, which is kept under another name."""
    if last_good_settings(folder, fingerprint) is None:
        raise HfoDeskError(
            f"{folder} has no good copy of its settings. Move {FILE_NAME} away, and set them again."
        )
    path = folder / FILE_NAME
    with contextlib.suppress(OSError):
        write_bytes(folder / f"{FILE_NAME}.damaged", path.read_bytes())
    write_bytes(path, (folder / _COPY_NAME).read_bytes())


def _read(path: Path, fingerprint: str) -> StudySettings | None:
    try:
        held = json.loads(path.read_text("utf-8-sig"))
        if held["format_version"] > FORMAT_VERSION:
            raise HfoDeskError(f"{path} has a newer format. It was left untouched; upgrade HFO Desk.")
        if held["fingerprint"] != fingerprint:
            raise HfoDeskError(
                f"{path} belongs to another recording. It was left untouched; keep each recording's "
                "study in a folder of its own."
            )
        return _parsed(held)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        lead = f"{path} is damaged or unreadable. It was left untouched, and the marks are not in it."
        if path.name == FILE_NAME and last_good_settings(path.parent, fingerprint):
            raise HfoDeskError(Advice(f"{lead} Restore the last good copy.", "restore")) from error
        raise HfoDeskError(
            f"{lead} Restore it from a backup, or move it away and choose the study's settings again."
        ) from error


def update_settings(
    folder: Path,
    fingerprint: str,
    change: Callable[[StudySettings], StudySettings],
    known: StudySettings | None = None,
) -> StudySettings:
    """Apply a change to the settings as they are on disk, which another reviewer may have changed."""
    path = folder / FILE_NAME
    lock = lock_for(path)
    if not try_to_acquire(lock, path, seconds=20):
        raise HfoDeskError("Another window is saving the study's settings. Try again in a moment.")
    try:
        settings = change(read_settings(folder, fingerprint, known))
        held = {"format_version": FORMAT_VERSION, "fingerprint": fingerprint, **asdict(settings)}
        held["sites"] = {
            name: site[:2] if site.resected is None else site for name, site in settings.sites.items()
        }
        content = json.dumps(held, indent=1, ensure_ascii=False).encode()
        write_bytes(path, content)
        with contextlib.suppress(HfoDeskError):
            write_bytes(folder / _COPY_NAME, content)
    finally:
        lock.release()
    return settings


def _site(region: object, soz: object, resected: object = None) -> Site:
    """The resection is stored only where it is known, and never in version 1."""
    return Site(str(region), *(None if flag is None else bool(flag) for flag in (soz, resected)))


def _exclusions(held: Iterable[Any]) -> tuple[Exclusion, ...]:
    return tuple(
        Exclusion(channel and str(channel), span and Span(*map(int, span))) for channel, span in held
    )


def _parsed(held: dict[str, Any]) -> StudySettings:
    return StudySettings(
        montage=str(held["montage"]),
        interval=Span(*map(int, held["interval"])) if held["interval"] else None,
        channels=tuple(map(str, held["channels"])) if held["channels"] else None,
        custom=tuple(map(str, held["custom"])),
        bad=tuple(map(str, held["bad"])),
        grids={electrode: int(width) for electrode, width in held["grids"].items()},
        units={contact: str(unit) for contact, unit in held["units"].items()},
        sites={name: _site(*entry) for name, entry in held["sites"].items()},
        # Earlier versions lack these.
        excluded=_exclusions(held.get("excluded", ())),
        included=_exclusions(held.get("included", ())),
        reviewers=tuple(map(str, held.get("reviewers", ()))),
        criteria=str(held["criteria"]),
        gains={pane: float(gain) for pane, gain in held["gains"].items()},
        minutes=int(held["minutes"]),
        steps_done=tuple(map(str, held["steps_done"])),
    )
