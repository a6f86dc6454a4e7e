"""A recording together with its layers and the choices that its reviewers share."""

import contextlib
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

from hfodesk.caveats import Caveat, note
from hfodesk.errors import HfoDeskError, options_of, prefixed
from hfodesk.marks import SECOND, Coverage, Layer, Role, Span, Spans, to_us
from hfodesk.marks.candidates import Candidates
from hfodesk.marks.exclusions import Exclusion
from hfodesk.marks.verdicts import digest
from hfodesk.recording import Recording, montage_channels, open_recording
from hfodesk.store import (
    ComparedStore,
    LayerInfo,
    LayerStore,
    Site,
    StudySettings,
    read_settings,
    update_settings,
)
from hfodesk.store.folder import checked_name
from hfodesk.store.settings import restore_settings
from hfodesk.workflows.study.adoption import adopted
from hfodesk.workflows.study.caveats import signal_caveats
from hfodesk.workflows.study.exclusions import excluded_time
from hfodesk.workflows.study.frames import Frames
from hfodesk.workflows.study.location import default_store, found_store

CUSTOM = "custom"
MINUTE = 60 * SECOND
_MONTAGE_FIELDS = {"montage", "custom", "bad", "grids"}


class Study:
    """An open recording, with its stored layers and shared settings."""

    def __init__(
        self,
        recording: Recording,
        folder: Path,
        montage: str | None = None,
        settings: StudySettings | None = None,
    ) -> None:
        """`settings` stand in for the stored ones."""
        self.recording = recording
        self.store = LayerStore(folder, recording.fingerprint)
        self.whole = Span(0, to_us(recording.duration))
        # Set by the window, which must not read a layer without a reveal.
        self.blinded = False
        self._montage = montage
        self._settings_problem: list[str] = []
        self._bad_time: list[Exclusion] | None = None
        try:
            self._adopt(settings or read_settings(folder, recording.fingerprint))
        except HfoDeskError as error:
            self._adopt(StudySettings())
            self._settings_problem = list(error.lines)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.recording.close()

    @property
    def compared(self) -> ComparedStore:
        return ComparedStore(self.store)

    @property
    def folder(self) -> Path:
        return self.store.folder

    @property
    def interval(self) -> Span:
        return self.settings.interval or self.whole

    @property
    def intervals(self) -> tuple[Span, ...]:
        """The stretches that are analysed, in order of time."""
        return (self.interval,)

    @property
    def first_minute(self) -> Span:
        return Span(self.interval.start, min(self.interval.start + MINUTE, self.interval.stop))

    @property
    def problems(self) -> list[str]:
        """One message for each file in the study's folder that cannot be used."""
        return [*self._settings_problem, *self.store.listing().problems]

    @property
    def opening_caveats(self) -> list[Caveat]:
        """What is to be said of the recording and the study's folder, whatever is done with them."""
        return self._caveats(self.montage_channels)

    def caveats(self, channels: Iterable[str]) -> list[Caveat]:
        """What every result on these channels must say of the recording and the study. It may refuse."""
        self.check_settings()
        return self._caveats(channels)

    def _caveats(self, channels: Iterable[str]) -> list[Caveat]:
        unusable = (note("study_file", text) for text in self.problems)
        return [*unusable, *signal_caveats(self.recording, channels)]

    def check_settings(self) -> None:
        """Refuses any result while bad contacts or excluded time would count in it."""
        if self._settings_problem:
            raise HfoDeskError(
                prefixed("There are no results until this is mended. ", self._settings_problem[0])
            )
        contacts = self.recording.contacts
        if all(each.bad for each in [each for each in contacts if each.brain] or contacts):
            raise HfoDeskError("Every channel is marked bad, so none is left to analyse. Take some back.")

    def layers(self, *roles: Role) -> list[LayerInfo]:
        return [info for info in self.store.listing().layers if not roles or info.role in roles]

    def find(self, name: str) -> LayerInfo | None:
        return self.store.listing().find(name)

    def info(self, name: str) -> LayerInfo:
        return self.store.info(name)

    def new_name(self, name: str) -> str:
        """A name for a new layer, checked."""
        if self.find(name := checked_name(name)):
            raise HfoDeskError(f'A layer named "{name}" exists already. Choose another name.')
        return name

    def free_name(self, stem: str) -> str:
        return self.store.free_name(stem)

    def layer(self, name: str) -> Layer:
        if not isinstance(name, str):
            raise HfoDeskError('study.layer takes the name of a layer, such as study.layer("A").')
        if self.blinded:
            raise RuntimeError("In the window, a layer is read only through workflows.blinding.gate.")
        return self.adopted(self.store.read(name))

    def adopted(self, layer: Layer, authors_exclusions: Coverage | None = None) -> Layer:
        """A layer under all that the study has to say of it: exclusions, and what comparisons kept.

        Every statistic begins with this, and doing it twice changes nothing. A validation is also under
        its author's own exclusions, which are read from their layer unless given.
        """
        held = adopted(self, layer, authors_exclusions)
        return held if held.converter else replace(held, converter=Frames.of(self, held))

    @property
    def exclusions(self) -> list[Exclusion]:
        """What no layer counts: the time that the recording marks as bad, and what reviewers excluded."""
        if self._bad_time is None:
            self._bad_time = self.recording.bad_time()
        marked = (each for each in self._bad_time if each not in self.settings.included)
        return list(dict.fromkeys([*marked, *self.settings.excluded]))

    def excluded(self, channels: Iterable[str]) -> Coverage:
        """The time that the exclusions take from each of these channels."""
        # Asked at every page turn, and a recording may mark thousands of stretches.
        known, channels = self._excluded, list(channels)
        if new := [name for name in channels if name not in known]:
            found = excluded_time(self.recording, self.exclusions, new, self.whole)
            known.update({name: found[name] for name in new})
        return Coverage({name: known[name] for name in channels})

    def excluded_for(self, author: str, channels: Iterable[str], own: Coverage | None = None) -> Coverage:
        """With what a reviewer has excluded from their own layers."""
        if own is None:
            info = self.find(author)
            own = self.store.read(author).excluded if info and info.role is Role.VISUAL else Coverage()
        return self.excluded(channels) | own

    def exclude(self, added: Iterable[Exclusion] = (), taken_back: Iterable[Exclusion] = ()) -> None:
        """For every layer and every reviewer."""
        added, taken_back = list(map(self._checked, added)), list(taken_back)

        def changes() -> dict[str, Any]:
            standing = self.exclusions
            gone = [each if each in standing else self._checked(each) for each in taken_back]
            if unknown := [each for each in gone if each not in standing]:
                listed = "; ".join(map(str, standing)) or "nothing"
                raise HfoDeskError(f"The study has no exclusion of {unknown[0]}. It excludes {listed}.")
            kept = [each for each in self.settings.excluded if each not in gone]
            marked_bad = [each for each in gone if each in (self._bad_time or ())]
            return {
                "excluded": tuple(dict.fromkeys([*kept, *added])),
                "included": (*self.settings.included, *marked_bad),
            }

        self.update(changes)

    def candidates(self, run: Layer, excluded: Coverage) -> Candidates:
        """Those on a channel that the study leaves out, or that has a bad contact, need no verdict either."""
        channels = run.seen_hfo.channels
        left_out = set(channels) - set(self.ordered(channels))
        return Candidates(run, excluded | Coverage.uniform(left_out, Spans.of([self.whole])))

    def run_of(self, validation: Layer) -> Layer | None:
        """The run that these verdicts are on, if the study still has it."""
        settings = validation.as_validation
        run = self.store.read(settings.run) if self.find(settings.run) else None
        run = run and run.within(run.as_run.span or self.whole)
        return run if run and digest(run.all_marks) == settings.run_digest else None

    def site(self, channel: str) -> Site:
        return self.settings.sites.get(channel, Site())

    def set_sites(self, sites: Mapping[str, Site]) -> None:
        def changes() -> dict[str, Any]:
            merged = {**self.settings.sites, **sites}
            return {"sites": {name: site for name, site in merged.items() if site != Site()}}

        self.update(changes)

    @property
    def can_restore_settings(self) -> bool:
        return any("restore" in options_of(problem) for problem in self._settings_problem)

    def restore_settings(self) -> None:
        """Go back to the last good copy of damaged settings."""
        if self._settings_problem:
            restore_settings(self.folder, self.recording.fingerprint)
            self.refresh()

    def refresh(self) -> bool:
        """Take up what another reviewer changed in the shared settings, and tell whether there was any."""
        with contextlib.suppress(HfoDeskError):
            known = None if self._settings_problem else self.settings
            if (settings := read_settings(self.folder, self.recording.fingerprint, known)) != known:
                self._adopt(settings)
                self._settings_problem = []
                return True
        return False

    def configure(self, **changes: Any) -> None:
        """Change the shared settings, named as the fields of StudySettings, and save them."""
        self.update(lambda: changes)

    def update(self, changes: Callable[[], dict[str, Any]]) -> None:
        """As `configure`, for changes that build on the settings.

        They are worked out while the settings are locked and up to date, so that none made elsewhere is lost.
        """
        before, fingerprint = (self.settings, self._montage), self.recording.fingerprint

        def changed(stored: StudySettings) -> StudySettings:
            # Taken up before it is written, so that what does not fit the recording is never saved.
            self._adopt(stored)
            wanted = self._checked_changes(changes())
            if "montage" in wanted:
                self._montage = None
                self._adopt(stored)
            listed = self.montage_channels
            self._adopt(replace(stored, **wanted))
            if stored.channels and "channels" not in wanted and wanted.keys() & _MONTAGE_FIELDS:
                # A choice of channels outlasts a change of montage, and takes in the pairs that are new.
                kept = (
                    name for name in self.montage_channels if name in stored.channels or name not in listed
                )
                self._adopt(replace(self.settings, channels=tuple(kept) or None))
            return self.settings

        try:
            self.store.check_present()
            update_settings(self.store.folder, fingerprint, changed, self.settings)
            self.store.check_present()
        except HfoDeskError:
            self._montage = before[1]
            self._adopt(before[0])
            raise
        self._settings_problem = []

    def _checked_changes(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        checked = dict(changes)
        if changes.get("interval"):
            checked["interval"] = self.checked_span(changes["interval"])
        if changes.get("channels") is not None:
            checked["channels"] = self.checked_channels(changes["channels"])
        if checked.get("interval", self.settings.interval) != self.settings.interval:
            # Another interval has another first minute, so the protocol begins again.
            checked |= {"steps_done": (), "minutes": StudySettings.minutes}
        if "custom" in changes:
            checked["custom"] = tuple(self.recording.channel(name).name for name in changes["custom"])
        return checked

    def checked_span(self, span: Span | None) -> Span:
        """The part of a span that lies in the recording; the study's interval for None."""
        if span is None:
            return self.interval
        if not 0 <= span.start < min(span.stop, self.whole.stop):
            raise HfoDeskError(f"{span} is not a span of this recording, which runs from {self.whole}.")
        return Span(span.start, min(span.stop, self.whole.stop))

    def checked_time(self, time: int) -> int:
        if not 0 <= time <= self.whole.stop:
            raise HfoDeskError(f"That time is outside the recording, which runs from {self.whole}.")
        return time

    def checked_channels(self, channels: Sequence[str] | None) -> tuple[str, ...]:
        """Channels that the recording can give; the study's own for None."""
        wanted = self.channels if channels is None else channels
        chosen = tuple(dict.fromkeys(self.recording.channel(name).name for name in wanted))
        if not chosen:
            raise HfoDeskError("No channel is chosen. Choose at least one, or another montage.")
        return chosen

    def ordered(self, channels: Iterable[str]) -> list[str]:
        """In the montage's order, then the rest, less those that the study leaves out."""
        given = dict.fromkeys(channels)
        others = [name for name in given if name not in self.montage_channels]
        return [name for name in self.channels if name in given] + list(
            without_bad(self.recording, others, self._bad)
        )

    def _checked(self, exclusion: Exclusion) -> Exclusion:
        channel = exclusion.channel and self.recording.channel(exclusion.channel).name
        span = exclusion.span and self.checked_span(exclusion.span)
        if channel is None and span in (None, self.whole):
            raise HfoDeskError("That would exclude everything. Name some channels, or a shorter span.")
        return Exclusion(channel, None if span == self.whole else span)

    def _adopt(self, settings: StudySettings) -> None:
        recording, montage = self.recording, self._montage or settings.montage
        recording.adjust(settings.units, settings.bad)
        listed = (
            settings.custom if montage == CUSTOM else montage_channels(recording, montage, settings.grids)
        )
        self._bad = {contact.name for contact in recording.contacts if contact.bad}
        self.settings, self.montage = settings, montage
        self._excluded: dict[str, Spans] = {}
        self.montage_channels = without_bad(recording, listed, self._bad) if montage == CUSTOM else listed
        chosen = (
            without_bad(recording, settings.channels or (), self._bad) if montage == settings.montage else ()
        )
        self.channels = chosen or self.montage_channels


def without_bad(recording: Recording, channels: Iterable[str], bad: set[str]) -> tuple[str, ...]:
    """Those with no bad contact of their own; an average reference leaves bad contacts out by itself."""

    def is_sound(name: str) -> bool:
        if not bad or not recording.has_channel(name):
            return True
        return bad.isdisjoint(recording.channel(name).own_contacts)

    return tuple(filter(is_sound, channels))


def open_study(
    path: str | os.PathLike[str], store: str | os.PathLike[str] | None = None, montage: str | None = None
) -> Study:
    """Open a recording and its layers. Nothing is written until there is something to save."""
    recording = open_recording(Path(path))
    try:
        return Study(
            recording,
            found_store(recording, Path(store) if store else default_store(recording.path)),
            montage,
        )
    except BaseException:
        recording.close()
        raise
