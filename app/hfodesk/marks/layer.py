"""A layer: one reviewer's marks, one detector run, or one reviewer's validation of a run."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from hfodesk.caveats import Caveat
from hfodesk.errors import HfoDeskError
from hfodesk.marks.coverage import Coverage
from hfodesk.marks.kinds import HFO_KINDS, Kind, Origin
from hfodesk.marks.settings import HasSettings, SettingsView
from hfodesk.marks.spans import Span, Spans
from hfodesk.marks.table import MarkTable, now


class Role(StrEnum):
    VISUAL = "visual"
    DETECTOR = "detector"
    VALIDATION = "validation"


# The track of a frozen copy that holds the study's exclusions as they were at a comparison.
EXCLUDED_THEN = "excluded when compared"
# The track of a run that holds the examples it was trained on.
TRAINING = "training"
_COMPARED = "compared, as "
# Why a span was kept as it stood, other than for a comparison or for what its reviewer saw.
SENT, SENT_MINUTE, JUDGED_BY = "sent to a colleague", "sent as the first minute", "used to judge a detector"


@dataclass(frozen=True)
class Reveal:
    """The moment from which a span's marks are no longer blind.

    Their reviewer could see other layers there, or they were sent, or compared with others.
    """

    span: Span
    time: int
    what: str

    @classmethod
    def of_comparison(cls, span: Span, standing: str) -> Reveal:
        return cls(span, now(), _COMPARED + standing)

    @property
    def is_sight(self) -> bool:
        """Whether the layer's own reviewer saw other layers."""
        return self.standing is None and self.what not in (SENT, SENT_MINUTE, JUDGED_BY)

    @property
    def standing(self) -> str | None:
        """For a comparison, what the layer's marks could then be called."""
        return self.what.removeprefix(_COMPARED) if self.what.startswith(_COMPARED) else None


class Converter(Protocol):
    """Makes other libraries' objects of a layer, for which it needs the recording."""

    def dataframe(self, layer: Layer, measurements: bool, rejected: bool) -> Any: ...

    def annotations(self, layer: Layer) -> Any: ...

    def caveats(self, layer: Layer) -> list[Caveat]: ...


@dataclass(frozen=True, eq=False)
class Layer(HasSettings):
    """One named set of marks, with the time that was reviewed or analysed to find them."""

    name: str
    role: Role
    fingerprint: str
    # With the candidates that were rejected or still lack a verdict.
    all_marks: MarkTable = field(default_factory=MarkTable)
    # What was looked at or analysed, gaps left out; `coverage` takes the exclusions off.
    seen_hfo: Coverage = field(default_factory=Coverage)
    seen_spike: Coverage = field(default_factory=Coverage)
    excluded: Coverage = field(default_factory=Coverage)
    author: str = ""
    simulated: bool = False
    # JSON values, read through the typed views of `HasSettings`.
    settings: Mapping[str, Any] = field(default_factory=dict)
    # Named stretches of time: the baselines that a detector found, or the gain that a reviewer used.
    tracks: Mapping[str, Coverage] = field(default_factory=dict)
    # What a trained detector learnt.
    model: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    reveals: tuple[Reveal, ...] = ()
    # The revealed spans as they stood when each was revealed.
    frozen: Layer | None = None
    # What the study excludes, and the author for all their layers. Not stored: `Study.adopted` fills it in.
    also_excluded: Coverage = field(default_factory=Coverage)
    # Only a part of the layer, made by `within`.
    is_part: bool = False
    # Not stored: `Study.adopted` fills it in.
    converter: Converter | None = None

    def to_dataframe(self, *, measurements: bool = True, rejected: bool = False) -> Any:
        """The marks as a pandas DataFrame with the columns of an export. Times are in seconds.

        measurements: add each mark's frequency, amplitude and so on. They are read from the recording,
            which is opened again, so the study may be closed.
        rejected: add the candidates that do not count.

        The table's `attrs["caveats"]` holds the layer's caveats.

        >>> table = study.layer("A").to_dataframe()
        """
        return self._converter().dataframe(self, measurements, rejected)

    def to_annotations(self) -> Any:
        """The counted marks as `mne.Annotations`, for `raw.set_annotations`. A pair names both contacts.

        Those of `find_hfos` fit the Raw that it was given, cropped or not. Those of a study fit the whole
        file as MNE reads it, so set them before you crop.

        >>> raw = mne.io.read_raw_edf("night.edf", verbose=False)
        >>> raw = raw.set_annotations(study.layer("A").to_annotations())
        """
        return self._converter().annotations(self)

    @property
    def caveats(self) -> list[Caveat]:
        """What a reader of these marks must know, of them and of their recording."""
        return self._converter().caveats(self)

    def _converter(self) -> Converter:
        if self.converter is None:
            raise HfoDeskError("This layer belongs to no recording. Get it from study.layer(name).")
        return self.converter

    @property
    def marks(self) -> MarkTable:
        """The marks that count: rejected candidates are left out."""
        return self.all_marks.counted

    @property
    def is_imported(self) -> bool:
        return bool(self.provenance.imported_from) or Origin.IMPORTED.code in self.all_marks.columns["origin"]

    @property
    def all_excluded(self) -> Coverage:
        return self.excluded | self.also_excluded

    def coverage(self, kind: Kind = Kind.HFO) -> Coverage:
        """The time that counts in comparisons."""
        return (self.seen_spike if kind is Kind.SPIKE else self.seen_hfo) - self.all_excluded

    def rated_coverage(self, kind: Kind = Kind.HFO) -> Coverage:
        """The time that counts in rates, which leaves out the layer's artifact marks too."""
        covered = self.coverage(kind)
        return covered - Coverage({name: self.events(name, Kind.ARTIFACT) for name in covered.channels})

    def events(self, channel: str, kind: Kind) -> Spans:
        """A channel's events of one kind. HFOs are ripples, fast ripples and unclassified ones joined."""
        return self.marks.spans(channel, HFO_KINDS if kind is Kind.HFO else (kind,))

    @property
    def judged_kinds(self) -> tuple[Kind, ...]:
        """The kinds on which this layer can be compared, in the order that tables show them."""
        hfos = bool(self.seen_hfo)
        bands = hfos and not self.marks.is_kind([Kind.HFO]).any()
        judged = {Kind.RIPPLE: bands, Kind.FAST_RIPPLE: bands, Kind.SPIKE: self.seen_spike, Kind.HFO: hfos}
        return tuple(kind for kind, holds in judged.items() if holds)

    @property
    def revealed(self) -> Spans:
        return Spans.of(reveal.span for reveal in self.reveals)

    @property
    def seen_others(self) -> Spans:
        """Where this layer's reviewer has seen other layers."""
        return Spans.of(reveal.span for reveal in self.reveals if reveal.is_sight)

    @property
    def compared(self) -> Spans:
        return Spans.of(reveal.span for reveal in self.reveals if reveal.standing is not None)

    def with_settings(self, view: SettingsView) -> Layer:
        return replace(self, settings=view.over(self.settings))

    def within(self, span: Span) -> Layer:
        """Only the marks that overlap a span, and the coverage inside it."""
        return replace(
            self,
            all_marks=self.all_marks.take(self.all_marks.rows_in(span)),
            seen_hfo=self.seen_hfo.clip(span),
            seen_spike=self.seen_spike.clip(span),
            frozen=self.frozen and self.frozen.within(span),
            is_part=True,
        )

    def with_reveal(self, span: Span, what: str) -> Layer:
        """Record a reveal, and keep the marks and coverage of its span as they now stand."""
        return self.freezing(self.blind(), (*self.reveals, Reveal(span, now(), what)))

    def with_comparisons(self, kept: Layer) -> Layer:
        """With what earlier comparisons kept of it, which outranks whatever its own file says."""
        blind = replace(self.blind(), reveals=kept.reveals, frozen=kept.frozen).blind()
        return self.freezing(blind, tuple(dict.fromkeys((*kept.reveals, *self.reveals))))

    def freezing(self, blind: Layer, reveals: tuple[Reveal, ...]) -> Layer:
        """With these reveals, in whose spans the blind marks are those of `blind`."""
        revealed = Spans.of(reveal.span for reveal in reveals)

        def inside(part: Coverage) -> Coverage:
            return part & Coverage.uniform(part.channels, revealed)

        frozen = Layer(
            self.name,
            self.role,
            self.fingerprint,
            blind.all_marks.take(revealed.overlaps(blind.all_marks.starts, blind.all_marks.stops)),
            inside(blind.seen_hfo),
            inside(blind.seen_spike),
            inside(blind.excluded),
            tracks={name: inside(track) for name, track in blind.tracks.items()},
        )
        return replace(self, reveals=reveals, frozen=frozen)

    def as_compared(self) -> Layer:
        """Blind, and under the exclusions of the time where it was compared, so its kappa never changes."""
        blind = self.blind()
        since = self.also_excluded - Coverage.uniform(self.also_excluded.channels, self.compared)
        return replace(blind, also_excluded=since | blind.tracks.get(EXCLUDED_THEN, Coverage()))

    def blind(self) -> Layer:
        """The layer as marked without sight of any other."""
        if self.frozen is None:
            return self
        revealed, kept, marks = self.revealed, self.frozen, self.all_marks
        # A layer that was imported again uses the same ids for other marks.
        is_kept = np.isin(marks.ids, kept.all_marks.ids) & np.isin(
            marks.columns["created"], kept.all_marks.columns["created"]
        )
        later = ~is_kept & ~revealed.contains(marks.starts, marks.stops)
        unseen = marks.take(later)
        # Of a mark that reaches into revealed time, the part outside it is still blind.
        starts, stops = unseen.starts.copy(), unseen.stops.copy()
        for row in np.flatnonzero(revealed.overlaps(starts, stops)):
            starts[row], stops[row] = max(
                Spans.of([unseen[row].span]) - revealed, key=lambda part: part.length
            )

        def merged(current: Coverage, then: Coverage) -> Coverage:
            return (current - Coverage.uniform(current.channels, revealed)) | then

        return replace(
            self,
            all_marks=MarkTable.concatenate([kept.all_marks, unseen.with_columns(start=starts, stop=stops)]),
            seen_hfo=merged(self.seen_hfo, kept.seen_hfo),
            seen_spike=merged(self.seen_spike, kept.seen_spike),
            excluded=merged(self.excluded, kept.excluded),
            tracks={
                name: merged(self.tracks.get(name, Coverage()), kept.tracks.get(name, Coverage()))
                for name in {**self.tracks, **kept.tracks}
            },
            reveals=(),
            frozen=None,
        )

    def changed_since_reveal(self, span: Span) -> bool:
        """Whether the marks or exclusions within a span differ from the blind ones."""
        if self.frozen is None:
            return False
        blind = self.blind()
        return not self.has_marks_of(blind, span) or self.excluded.clip(span) != blind.excluded.clip(span)

    def has_marks_of(self, other: Layer, span: Span) -> bool:
        """Whether the two have the same marks within a span, whatever their ids."""
        names = sorted({*self.marks.channels, *other.marks.channels})
        return np.array_equal(self._rows(span, names), other._rows(span, names))

    def _rows(self, span: Span, names: list[str]) -> NDArray[np.int64]:
        marks = self.marks
        places = np.array([names.index(name) for name in marks.channels], np.int64)
        keys = places[marks.columns["channel"]], marks.columns["kind"], marks.stops, marks.starts
        rows = np.array(keys)[:, marks.rows_in(span)]
        # They are in order of start already, so only those that start together need sorting.
        same = rows[-1, 1:] == rows[-1, :-1]
        tied = np.union1d(np.flatnonzero(same), np.flatnonzero(same) + 1)
        rows[:, tied] = rows[:, tied[np.lexsort(rows[:, tied])]]
        return rows
