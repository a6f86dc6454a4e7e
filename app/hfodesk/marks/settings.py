"""Typed views of the JSON that a layer keeps as its settings. Each field's name is its stored key."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from hfodesk.caveats import Caveat, note
from hfodesk.marks.spans import Span


@dataclass(frozen=True)
class SettingsView:
    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> Self:
        held = (each.name for each in fields(cls) if settings.get(each.name) is not None)
        return cls(**{key: _PARSERS.get(key, _as_stored)(settings[key]) for key in held})

    def to_json(self) -> dict[str, Any]:
        """Without the fields that are not set."""
        return {key: _plain(value) for key, value in vars(self).items() if value is not None and value != ""}

    def over(self, settings: Mapping[str, Any]) -> dict[str, Any]:
        """Settings in which this view's keys are as here, and all others as they were."""
        return {key: value for key, value in settings.items() if key not in vars(self)} | self.to_json()


@dataclass(frozen=True)
class VisualSettings(SettingsView):
    # The reviewer's place and display.
    view: Mapping[str, Any] | None = None
    first_minute_finished: Span | None = None
    # By mark's id. That of a deleted mark stays until the layer is next opened, for the sake of undo.
    mark_notes: Mapping[str, str] | None = None


@dataclass(frozen=True)
class CalibrationRecord(SettingsView):
    reviewers: tuple[str, ...]
    goal: str
    span: Span


@dataclass(frozen=True)
class RunSettings(SettingsView):
    # Empty for detections that were imported, or refined from visual marks.
    detector: str = ""
    preset: str = ""
    parameters: Mapping[str, float] = field(default_factory=dict)
    span: Span | None = None
    # The texts of its caveats, which is all that earlier releases wrote and read.
    notes: tuple[str, ...] = ()
    calibration: CalibrationRecord | None = None
    refined_from: str = ""
    # By which a batch knows the run as its own finished work.
    batch_key: str = ""
    # Of the detector's method. Runs from before this was recorded are of version 1.
    version: int | None = None


@dataclass(frozen=True)
class AuditSample(SettingsView):
    seed: int
    # Candidates' ids, in the order in which they are shown.
    sample: tuple[int, ...]


@dataclass(frozen=True)
class ValidationSettings(SettingsView):
    run: str = ""
    run_digest: str = ""
    audit: AuditSample | None = None
    arrangement: Mapping[str, Any] | None = None
    # The id of the candidate on screen.
    current: int | None = None
    # How many candidates lack a verdict. It stays with a validation that is exported and imported.
    unjudged: int | None = None
    # The lowest and highest frequency that the run searched, in hertz.
    band: tuple[float, float] | None = None
    # For a consensus, the two reviewers whose verdicts it began from; its author is the first.
    consensus_of: tuple[str, ...] | None = None
    # The seed of each channel's random order, and how far along that order the sample has come.
    sample_seed: int | None = None
    sampled: Mapping[str, int] | None = None
    # By candidate's id, the verdicts on gallery tiles whose page is not finished.
    tiles: Mapping[str, int] | None = None
    # A script gave verdicts in it.
    scripted: bool | None = None


@dataclass(frozen=True)
class MissCheckSettings(SettingsView):
    run: str = ""
    run_digest: str = ""
    channels: tuple[str, ...] = ()
    seed: int = 0
    # Those drawn so far: the place of the first channel, and the start.
    pages: tuple[tuple[int, int], ...] = ()
    # Numbers of pages: wanted, finished, finished in revealed time, and in the last result shown.
    goal: int = 0
    finished: int = 0
    after_reveal: int = 0
    shown_after: int = 0
    changed_after_result: bool = False


@dataclass(frozen=True)
class Provenance(SettingsView):
    """What a layer of any role carries through an export and an import."""

    # Its marks were made or changed after a reveal.
    not_independent: bool = False
    gold_standard: str = ""
    # Those whose marks a gold standard is made from.
    reviewers: tuple[str, ...] | None = None
    # The format of the file that it was imported from.
    imported_from: str = ""
    # It was exported from marks that were made blind here, and has not been edited since.
    marked_blind: bool | None = None
    # Neither the file nor the user said what time was reviewed, or whether these channels were.
    assumed_span: Span | None = None
    assumed_channels: tuple[str, ...] | None = None
    # The channels on which its detector's thresholds rest on time that was excluded only later.
    excluded_after_run: tuple[str, ...] | None = None
    # How many unsure verdicts an export left out.
    unsure: int | None = None
    # It is what `reviewers` settled on in a discussion, and how many disagreements they have left open.
    consensus: bool | None = None
    undecided: int | None = None
    # What its detector noticed of the signal, or what is to be said of a gold standard's reviewers.
    caveats: tuple[Caveat, ...] | None = None


class HasSettings:
    settings: Mapping[str, Any]

    @property
    def as_visual(self) -> VisualSettings:
        return VisualSettings.of(self.settings)

    @property
    def as_run(self) -> RunSettings:
        return RunSettings.of(self.settings)

    @property
    def as_validation(self) -> ValidationSettings:
        return ValidationSettings.of(self.settings)

    @property
    def as_miss_check(self) -> MissCheckSettings:
        return MissCheckSettings.of(self.settings)

    @property
    def provenance(self) -> Provenance:
        return Provenance.of(self.settings)

    @property
    def consensus_of(self) -> tuple[str, ...]:
        """The reviewers whose consensus this is, on marks or on verdicts; empty for any other layer."""
        on_marks = self.provenance.reviewers if self.provenance.consensus else None
        return self.as_validation.consensus_of or on_marks or ()

    @property
    def stored_caveats(self) -> tuple[Caveat, ...]:
        """The caveats that were raised when it was made. Earlier releases stored only their sentences."""
        held = self.provenance.caveats
        return tuple(note("legacy", text) for text in self.as_run.notes) if held is None else held

    @property
    def searched_band(self) -> tuple[float, float] | None:
        """In hertz, for a run or the verdicts on one; None where no detector's filter limited it."""
        parameters = self.as_run.parameters
        return (
            (parameters["low_hz"], parameters["high_hz"])
            if "low_hz" in parameters
            else self.as_validation.band
        )


def _as_stored(value: Any) -> Any:
    return value


def _plain(value: Any) -> Any:
    if isinstance(value, SettingsView | Caveat):
        return value.to_json()
    return [_plain(each) for each in value] if isinstance(value, tuple) else value


_PARSERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("span", "first_minute_finished", "assumed_span"), Span._make),
    **dict.fromkeys(
        ("notes", "reviewers", "sample", "assumed_channels", "excluded_after_run", "band"), tuple
    ),
    "calibration": CalibrationRecord.of,
    "audit": AuditSample.of,
    "caveats": lambda caveats: tuple(map(Caveat.from_json, caveats)),
    "channels": tuple,
    "consensus_of": tuple,
    "pages": lambda pages: tuple(map(tuple, pages)),
}
