"""A study's montage as it is being edited."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from hfodesk.errors import HfoDeskError
from hfodesk.recording import montage_channels
from hfodesk.store import StudySettings
from hfodesk.workflows.study.study import CUSTOM, Study, without_bad


@dataclass
class MontageDraft:
    study: Study
    montage: str
    channels: list[str]
    bad: set[str] = field(default_factory=set)
    units: dict[str, str] = field(default_factory=dict)
    grids: dict[str, int] = field(default_factory=dict)
    began_with: StudySettings = field(default_factory=StudySettings)

    @classmethod
    def of(cls, study: Study) -> "MontageDraft":
        held = study.settings
        return cls(
            study,
            study.montage,
            list(study.montage_channels),
            set(held.bad),
            dict(held.units),
            dict(held.grids),
            held,
        )

    def start_from(self, montage: str) -> None:
        """Rebuild the list from the contacts' names."""
        if montage != CUSTOM:
            # On a second handle, so that the window's recording is untouched until this is saved.
            with self.study.recording.opener()() as recording:
                recording.adjust(self.units, self.bad)
                self.channels = list(montage_channels(recording, montage, self.grids))
        self.montage = montage

    def set_bad(self, contact: str, bad: bool) -> None:
        self.bad = self.bad | {contact} if bad else self.bad - {contact}
        self.start_from(self.montage)
        self.channels = list(without_bad(self.study.recording, self.channels, self.bad))

    def set_grid(self, electrode: str, width: int) -> None:
        """A width of 0 makes it a strip again."""
        self.grids = {name: each for name, each in {**self.grids, electrode: width}.items() if each}
        if self.montage == CUSTOM:
            with self.study.recording.opener()() as recording:
                across = set(montage_channels(recording, "auto")) - set(
                    montage_channels(recording, "auto", self.grids)
                )
            self.channels = [name for name in self.channels if name not in across]
        self.start_from(self.montage)

    def add(self, first: str, second: str | None, place: int) -> None:
        name = self.study.recording.channel(first if second is None else f"{first}-{second}").name
        if name in self.channels:
            raise HfoDeskError(f"{name} is in the montage already.")
        if self.bad & {first, second}:
            raise HfoDeskError(f"{name} has a bad contact. Untick it first.")
        self.channels.insert(place, name)
        self.montage = CUSTOM

    def remove(self, place: int) -> None:
        del self.channels[place]
        self.montage = CUSTOM

    def move(self, place: int, steps: int) -> int:
        target = min(max(place + steps, 0), len(self.channels) - 1)
        self.channels.insert(target, self.channels.pop(place))
        self.montage = CUSTOM
        return target

    def save(self) -> None:
        """Only what was changed here, so that what a colleague has set meanwhile stays."""
        self.study.update(self._changes)

    def _changes(self) -> dict[str, Any]:
        then, now = self.began_with, self.study.settings
        is_custom = self.montage == CUSTOM
        return {
            "montage": self.montage if self.montage != then.montage or is_custom else now.montage,
            "custom": self.study.checked_channels(self.channels) if is_custom else now.custom,
            "bad": tuple(sorted(({*now.bad} | self.bad - {*then.bad}) - ({*then.bad} - self.bad))),
            "units": _merged(then.units, self.units, now.units),
            "grids": _merged(then.grids, self.grids, now.grids),
        }


def _merged(then: Mapping[str, Any], mine: Mapping[str, Any], now: Mapping[str, Any]) -> dict[str, Any]:
    changed = {key: mine.get(key) for key in {*then, *mine} if mine.get(key) != then.get(key)}
    return {key: value for key, value in {**now, **changed}.items() if value is not None}
