"""The selected or dragged mark up close, and what can be said of it."""

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QLineEdit, QWidget

from hfodesk.errors import HfoDeskError
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import FormDialog
from hfodesk.gui.common.widgets import action_button, column, form, label, row, show_lines
from hfodesk.gui.marking.trace_view import TraceView
from hfodesk.gui.plots.closeup import CloseupView
from hfodesk.marks import Mark
from hfodesk.marks.table import UNSURE
from hfodesk.reporting.wording import describe_drag
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.viewing.closeup import closeup

# Often enough to follow a drag, and seldom enough not to slow it.
_FOLLOW_MILLISECONDS = 50
_LONGEST_NOTE = 500


class MarkBox(QWidget):
    def __init__(self, context: WorkspaceContext, traces: TraceView) -> None:
        super().__init__()
        self._session, self._traces = context.session, traces
        commands = context.commands
        self.closeup = CloseupView()
        self.closeup.setFixedHeight(self.closeup.minimumHeight())
        self.about = label()
        self.join = action_button(commands["join"], f"Join ({commands.key('join')})")
        flags = (
            action_button(commands[name], f"{text} ({commands.key(name)})")
            for name, text in (("unsure", "Unsure"), ("note", "Note"))
        )
        column(self, self.closeup, self.about, row(*flags, self.join, None), margin=0).setSpacing(3)
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._follow)
        traces.drag_changed.connect(self._follow_soon)
        for event in (self._session.choice_changed, self._session.edited):
            event.connect(self._follow_soon)
        self.hide()

    def _follow_soon(self) -> None:
        if not self._timer.isActive():
            self._timer.start(_FOLLOW_MILLISECONDS)

    def _follow(self) -> None:
        session, dragged = self._session, self._traces.dragged
        mark = (dragged or session.selected) if session.activity.is_marking else None
        self.setVisible(mark is not None)
        if mark is None:
            return
        try:
            self.closeup.show_closeup(closeup(session.study.recording, mark, fitted=True))
        except HfoDeskError:
            # The traces say why the file cannot be read.
            self.closeup.show_closeup(None)
        doubt = ", unsure" if mark.extras.get(UNSURE) else ""
        said = f"{mark.channel}: {describe_drag(session.study.recording, mark)[0]}{doubt}."
        show_lines(self.about, filter(None, [said, session.editor.note_of(mark)]))
        self.join.setVisible(dragged is None and session.editor.too_close(mark) is not None)


class NoteDialog(FormDialog):
    def __init__(self, parent: QWidget, session: Session, mark: Mark) -> None:
        super().__init__(parent, "Note on the Mark", "Save")
        self._editor, self._mark = session.marking, mark
        self.text = QLineEdit(self._editor.note_of(mark))
        self.text.setMaxLength(_LONGEST_NOTE)
        self.body.addWidget(form({"&Note": self.text}))
        self.body.addWidget(
            label("It goes with your layer and into exported tables, so do not name the patient.", "hint")
        )
        self.text.setFocus()

    def submit(self) -> None:
        self._editor.set_note(self._mark, self.text.text())
