"""Saying that time which counts as reviewed was not."""

from PyQt6.QtWidgets import QWidget

from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import FormDialog
from hfodesk.gui.common.widgets import CheckList, SpanPicker, combo, form, label
from hfodesk.marks import Kind

_TAKEN = "That no longer counts as reviewed. Its marks are kept, and Ctrl+Z undoes this."


def take_back_page(context: WorkspaceContext) -> None:
    viewport = context.session.viewport
    context.session.marking.take_back(viewport.channels, viewport.view.span, viewport.view.searched_for)
    context.say(_TAKEN)


class TakeBackDialog(FormDialog):
    def __init__(self, parent: QWidget, context: WorkspaceContext) -> None:
        super().__init__(parent, "Take Back Coverage", "Take Back")
        self._context = context
        study, viewport = context.session.study, context.session.viewport
        self.channels = CheckList()
        self.channels.fill(viewport.all_channels, viewport.channels)
        self.span = SpanPicker(
            study,
            {
                "This page": lambda: viewport.view.span,
                "The first minute": lambda: study.first_minute,
                "The whole recording": lambda: study.whole,
            },
        )
        self.kind = combo([("HFOs", Kind.HFO), ("Spikes", Kind.SPIKE)])
        self.kind.setCurrentIndex(int(viewport.view.spike_page))
        self.body.addWidget(
            form({"Channels": self.channels.with_buttons(), "Span": self.span, "Reviewed for": self.kind})
        )
        self.body.addWidget(label("This time counts in no rate until you look at it again.", "hint"))
        self.resize(440, 420)

    def submit(self) -> None:
        session = self._context.session
        channels = session.study.checked_channels(self.channels.checked())
        session.marking.take_back(channels, self.span.span(), Kind(self.kind.currentData()))
        self._context.say(_TAKEN)
