"""Making and changing marks, in a visual layer or among verdicts."""

from dataclasses import replace

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Kind, Layer, Mark, MarkTable, Span
from hfodesk.store import LayerStore
from hfodesk.workflows.marking.layer_editor import LayerEditor
from hfodesk.workflows.study.study import Study


class MarkEditor(LayerEditor):
    def __init__(self, study: Study, new: Layer, store: LayerStore | None = None) -> None:
        super().__init__(store or study.store, new)
        self._study = study

    def visible(self, span: Span) -> MarkTable:
        """The marks to draw, which can be selected and edited."""
        return self.layer.all_marks.take(self.layer.all_marks.rows_in(span))

    def add(self, channel: str, span: Span, kind: Kind) -> int:
        mark = Mark(self.new_id(), channel, *self._placed(channel, span), kind)
        self.edit(f"new {kind.label.lower()}", put=[mark])
        return mark.id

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

    def _placed(self, channel: str, span: Span) -> Span:
        """The span, cut to the recorded piece that holds most of it: no mark crosses a gap."""
        self._study.recording.channel(channel)
        pieces = self._study.recording.recorded.clip(span)
        if not pieces:
            raise HfoDeskError("Nothing was recorded there. Place the mark on a trace.")
        return max(pieces, key=lambda piece: piece.length)
