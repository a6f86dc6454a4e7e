"""Going to a time that is typed."""

from PyQt6.QtWidgets import QLineEdit, QWidget

from hfodesk.gui.common.dialogs import FormDialog
from hfodesk.gui.common.widgets import form, label
from hfodesk.marks import Span, to_seconds
from hfodesk.workflows.session import Session
from hfodesk.workflows.study.times import parse_time


class GoToDialog(FormDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Go to Time", "Go")
        self._session = session
        self.time = QLineEdit(f"{to_seconds(sum(session.viewport.view.span) // 2):.10g}")
        self.time.selectAll()
        self.body.addWidget(form({"&Time": self.time}))
        self.body.addWidget(label(f"Seconds, or minutes:seconds, from {session.study.whole}.", "hint"))
        self.time.setFocus()

    def submit(self) -> None:
        time = self._session.study.checked_time(parse_time(self.time.text()))
        self._session.viewport.centre(Span(time, time))
