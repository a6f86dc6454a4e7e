"""Making and changing marks, in a visual layer or among verdicts."""

from collections.abc import Sequence
from dataclasses import replace

from hfodesk.errors import HfoDeskError
from hfodesk.marks import HFO_KINDS, Kind, Layer, Mark, MarkTable, Origin, Span
from hfodesk.marks.table import UNSURE
from hfodesk.store import LayerStore
from hfodesk.workflows.marking.criteria import LEAST_APART
from hfodesk.workflows.marking.layer_editor import LayerEditor
from hfodesk.workflows.study.study import Study


class MarkEditor(LayerEditor):
    def __init__(self, study: Study, new: Layer, store: LayerStore | None = None) -> None:
        super().__init__(store or study.store, new)
        self._study = study
        if notes := self.layer.as_visual.mark_notes:
            self._keep_notes(
                {
                    key: text
                    for key, text in notes.items()
                    if self.layer.all_marks.row_of(int(key)) is not None
                }
            )

    def visible(self, span: Span) -> MarkTable:
        """The marks to draw, which can be selected and edited."""
        return self.layer.all_marks.take(self.layer.all_marks.rows_in(span))

    def add(self, channel: str, span: Span, kind: Kind) -> int:
        mark = Mark(self.new_id(), channel, *self._placed(channel, span), kind)
        self.edit(f"new {kind.label.lower()}", put=[mark])
        return mark.id

    def add_on(self, channels: Sequence[str], span: Span, kind: Kind) -> int:
        """One mark on each, as one step of undo. Gives the id of the first."""
        if len(channels) == 1:
            return self.add(channels[0], span, kind)
        marks = [Mark(self.new_id(), name, *self._placed(name, span), kind) for name in channels]
        self.edit(f"{len(marks)} new marks", put=marks)
        return marks[0].id

    def too_close(self, mark: Mark) -> Mark | None:
        """Another of its kind that the criteria make one event with it."""
        marks = self.layer.marks
        near = (marks[row] for row in marks.rows_in(Span(mark.start - LEAST_APART, mark.stop + LEAST_APART)))
        alike = (
            each
            for each in near
            if (each.channel, each.kind) == (mark.channel, mark.kind) and each.id != mark.id
        )
        # A detector's candidates are judged, not joined.
        drawn = (each for each in alike if Origin.DETECTED not in (each.origin, mark.origin))
        return next(drawn, None) if mark.kind in (*HFO_KINDS, Kind.SPIKE) else None

    def join(self, mark: Mark, other: Mark) -> None:
        whole = Span(min(mark.start, other.start), max(mark.stop, other.stop))
        if self._placed(mark.channel, whole) != whole:
            raise HfoDeskError("A gap in the recording lies between them, so they stay two marks.")
        self.edit("join", put=[replace(mark, start=whole.start, stop=whole.stop)], remove=[other.id])
        self.set_note(mark, "; ".join(filter(None, dict.fromkeys(map(self.note_of, (mark, other))))))

    def toggle_unsure(self, mark: Mark) -> None:
        extras = {name: value for name, value in mark.extras.items() if name != UNSURE}
        self.edit(
            "unsure flag",
            put=[replace(mark, extras=extras if mark.extras.get(UNSURE) else {**extras, UNSURE: 1.0})],
        )

    def note_of(self, mark: Mark) -> str:
        return (self.layer.as_visual.mark_notes or {}).get(str(mark.id), "")

    def set_note(self, mark: Mark, text: str) -> None:
        self.check_writable()
        notes = {**(self.layer.as_visual.mark_notes or {}), str(mark.id): " ".join(text.split())}
        self._keep_notes({key: note for key, note in notes.items() if note})
        self._publish(self.layer)
        self.edited.emit()

    def move(self, mark: Mark, span: Span) -> None:
        start, stop = self._placed(mark.channel, span)
        self.edit("moved edge", put=[replace(mark, start=start, stop=stop)])

    def change_kind(self, mark: Mark, kind: Kind) -> None:
        if kind is not mark.kind:
            self.edit("change of kind", put=[replace(mark, kind=kind)])

    def delete(self, mark: Mark) -> None:
        self.edit("deletion", remove=[mark.id])

    def record_reveal(self, span: Span, what: str) -> None:
        """It cannot be undone."""
        self.check_writable()
        self._publish(self.layer.with_reveal(span, what))

    def _keep_notes(self, notes: dict[str, str]) -> None:
        self.remember(replace(self.layer.as_visual, mark_notes=notes or None))

    def _placed(self, channel: str, span: Span) -> Span:
        """The span, cut to the recorded piece that holds most of it: no mark crosses a gap."""
        self._study.recording.channel(channel)
        pieces = self._study.recording.recorded.clip(span)
        if not pieces:
            raise HfoDeskError("Nothing was recorded there. Place the mark on a trace.")
        return max(pieces, key=lambda piece: piece.length)
