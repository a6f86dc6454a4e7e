"""One reviewer's visual marking."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Coverage, Kind, Layer, Role, Span, Spans
from hfodesk.marks.spans import covered_by
from hfodesk.recording.survey import stuck_channels
from hfodesk.store.folder import checked_name
from hfodesk.workflows.marking.gains import gain_tracks, with_gain
from hfodesk.workflows.marking.layer_editor import Edit, Unseen
from hfodesk.workflows.marking.mark_editor import MarkEditor
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.viewing.pages import Page
from hfodesk.workflows.viewing.viewport import Pane, View

LOOK_SECONDS = 0.25
WIDEST_HFO_PAGE = 1_200_000


class _Place(NamedTuple):
    channels: tuple[str, ...]
    span: Span
    kind: Kind
    counts: bool


class VisualMarking(MarkEditor):
    """A reviewer's marks, and the time that they have reviewed.

    A page counts once it has stood on screen, if it was searched: turned to or from, or marked on.
    A page that was only opened, jumped to or reached by changing channels does not.
    """

    def __init__(self, study: Study, reviewer: str) -> None:
        name = checked_name(reviewer)
        super().__init__(study, Layer(name, Role.VISUAL, study.recording.fingerprint, author=name))
        self._reviewed: tuple[Coverage, Coverage, object, Spans, Spans] | None = None
        self._place: _Place | None = None
        # The channels of the page on screen that were excluded, since a contact is flat or at its rail.
        self.stuck: list[str] = []
        # The page on screen, once it has stood there; and whether it was searched.
        self._stood: tuple[Page, View] | None = None
        self._searched = False
        # Coverage that was taken back on this page must not come straight back.
        self._withheld: dict[Kind, Coverage] = {}
        self._missed: tuple[Spans, Spans, Spans] | None = None
        self._passed: dict[tuple[tuple[str, ...], Kind], Spans] = {}

    def exclude(self, channels: Sequence[str], span: Span, excluded: bool = True) -> None:
        """Leave time out of this reviewer's own layers, or take it back in. Its marks are kept."""
        chosen, before = Coverage.uniform(channels, Spans.of([span])), self.layer.excluded
        self.edit("exclusion", excluded=before | chosen if excluded else before - chosen)

    def excluded(self, channels: Sequence[str]) -> Coverage:
        """By the study, or by this reviewer."""
        by_study = self._study.excluded(channels)
        return by_study | self.layer.excluded if by_study else self.layer.excluded

    def looked_at(self, page: Page, view: View) -> None:
        """Note that a page has stood on screen for LOOK_SECONDS."""
        self._stood = page, view
        if self._searched:
            self.count_page(page, view)

    def note_searched(self) -> None:
        """The reviewer has turned to the page on screen, marks on it, or turns from it."""
        was_searched, self._searched = self._searched, True
        if self._stood and not was_searched:
            self.count_page(*self._stood)

    def turn_away(self) -> None:
        """The reviewer turns from the page on screen. If it has not stood there, it passed too fast."""
        self.note_searched()
        place = self._place
        if place and place.counts and not (self._stood or self._withheld or self.read_only_reason):
            key, time = (place.channels, place.kind), self._study.recording.recorded.clip(place.span)
            self._passed[key] = self._passed.get(key, Spans()) | time

    def count_page(self, page: Page, view: View) -> None:
        """Count a page as reviewed, on the channels that show a signal."""
        if self.read_only_reason or not (view.spike_page or page.span.length <= WIDEST_HFO_PAGE):
            return
        panes, stuck = view.panes[:2], stuck_channels(self._study.recording, page.channels, page.span)
        channels = [
            name
            for row, name in enumerate(page.channels)
            if page.can_show(panes[0], row) and name not in stuck
        ]
        seen = Coverage.uniform(channels, self._study.recording.recorded.clip(page.span))
        if withheld := self._withheld.get(view.searched_for):
            seen -= withheld
        layer = self.layer
        if stuck:
            # Or the page would be left to review for ever.
            layer = replace(layer, excluded=layer.excluded | Coverage.uniform(stuck, Spans.of([page.span])))
            self.stuck = [name for name in page.channels if name in stuck]
        tracks = layer.tracks
        for pane in panes:
            tracks = with_gain(tracks, pane, view.gains[pane], seen)
        if panes == (Pane.UNFILTERED,):
            self._publish(replace(layer, seen_spike=layer.seen_spike | seen, tracks=tracks))
        else:
            self._publish(replace(layer, seen_hfo=layer.seen_hfo | seen, tracks=tracks))

    def follow_page(self, view: View, channels: tuple[str, ...], marking: bool) -> None:
        """Note what is on screen now."""
        counts = marking and (view.spike_page or view.span.length <= WIDEST_HFO_PAGE)
        if (place := _Place(channels, view.span, view.searched_for, counts)) != self._place:
            self._place, self._stood, self._searched, self._withheld = place, None, False, {}
            self.stuck = []

    def _placed(self, channel: str, span: Span) -> Span:
        placed, page = super()._placed(channel, span), self._place
        if page and channel in page.channels and Spans.of([page.span]).overlaps(*placed):
            self.note_searched()
        return placed

    def too_fast(self, channels: tuple[str, ...], view: View) -> Spans:
        """What was paged through too quickly in this sitting and is still unreviewed, but for this page."""
        passed = self._passed.get((channels, view.searched_for))
        if not passed:
            return Spans.of([])
        done = self.reviewed(channels, view.searched_for)
        if self._missed is None or self._missed[0] is not passed or self._missed[1] is not done:
            self._missed = passed, done, passed - done
        left = self._missed[2]
        return left - Spans.of([view.span]) if left.overlaps(*view.span) else left

    def take_back(self, channels: Sequence[str], span: Span, kind: Kind) -> None:
        """Count time as not reviewed after all. Its marks are kept."""
        chosen = Coverage.uniform(channels, Spans.of([span]))
        time = chosen & (self.layer.seen_spike if kind is Kind.SPIKE else self.layer.seen_hfo)
        if not time:
            raise HfoDeskError("None of that counts as reviewed, so there is nothing to take back.")
        tracks = {key: track & time for key, track in gain_tracks(self.layer.tracks, kind).items()}
        for key, passed in self._passed.items():
            if key[1] is kind and set(key[0]) & set(channels):
                self._passed[key] = passed - Spans.of([span])
        self.edit("taking back coverage", unseen=Unseen(kind, time, tracks))

    def _edited(self, edit: Edit) -> Layer:
        layer, unseen = super()._edited(edit), edit.unseen
        if unseen is None:
            return layer
        kind, tracks = unseen.kind, dict(layer.tracks)
        seen, withheld = layer.seen_spike if kind is Kind.SPIKE else layer.seen_hfo, self._withheld
        if unseen.restored:
            # What was looked at again since keeps its newer gain.
            for key, track in unseen.tracks.items():
                tracks[key] = tracks.get(key, Coverage()) | (track - seen)
            seen |= unseen.time
            withheld[kind] = withheld.get(kind, Coverage()) - unseen.time
        else:
            tracks |= {key: track - unseen.time for key, track in gain_tracks(tracks, kind).items()}
            seen -= unseen.time
            withheld[kind] = withheld.get(kind, Coverage()) | unseen.time
        layer = replace(layer, tracks={key: track for key, track in tracks.items() if track})
        return replace(layer, seen_spike=seen) if kind is Kind.SPIKE else replace(layer, seen_hfo=seen)

    def reviewed(self, channels: Sequence[str], kind: Kind = Kind.HFO) -> Spans:
        """The time that is reviewed or excluded on every one of these channels."""
        return self.progress(channels, kind)[0]

    def progress(self, channels: Sequence[str], kind: Kind) -> tuple[Spans, Spans]:
        """What `reviewed` gives, and the part of it that is excluded on all these channels."""
        layer = self.layer
        seen = layer.seen_spike if kind is Kind.SPIKE else layer.seen_hfo
        # Asked at every page turn, and nearly always the same.
        known, asked = self._reviewed, (channels, self._study.settings)
        if known and known[0] is seen and known[1] is layer.excluded and known[2] == asked:
            return known[3:]
        recorded, excluded = self._study.recording.recorded, self.excluded(channels)
        done, left_out = (
            covered_by([recorded, *(time[name] for name in channels)], len(channels) + 1)
            for time in (seen.only(channels) | excluded, excluded)
        )
        self._reviewed = seen, layer.excluded, asked, done, left_out
        return done, left_out

    def share_reviewed(self, channels: Sequence[str], span: Span, kind: Kind = Kind.HFO) -> float:
        """Of the time that is not excluded."""
        done, left_out = (time.clip(span).total for time in self.progress(channels, kind))
        wanted = self._study.recording.recorded.clip(span).total - left_out
        return (done - left_out) / wanted if wanted else 1.0

    def has_seen_others(self, span: Span) -> bool:
        return bool(self.layer.seen_others.contains(span.start, span.stop))

    def reveal(self, span: Span, what: str) -> None:
        """Record that the reviewer is about to see other layers in a span, unless they have before."""
        if not self.has_seen_others(span):
            self.record_reveal(span, what)


def share_covered(study: Study, layer: Layer, span: Span, kind: Kind = Kind.HFO) -> float:
    """How much is reviewed, over the study's channels, of the time in a span that is not excluded."""
    recorded, excluded = study.recording.recorded.clip(span), study.excluded(study.channels) | layer.excluded
    seen = layer.seen_spike if kind is Kind.SPIKE else layer.seen_hfo
    wanted = {name: recorded - excluded[name] for name in study.channels}
    total = sum(time.total for time in wanted.values())
    return sum((seen[name] & time).total for name, time in wanted.items()) / total if total else 1.0


def share_text(study: Study, layer: Layer, span: Span) -> str:
    """Rounded down, so that 100% means all; and only nothing reads 0%."""
    share = share_covered(study, layer, span)
    return "under 1%" if 0 < share < 0.01 else f"{int(100 * share)}%"
