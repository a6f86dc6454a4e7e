"""Confirming who is about to mark."""

from collections.abc import Callable

from PyQt6.QtWidgets import QComboBox, QWidget

from hfodesk.gui.dialogs import FormDialog
from hfodesk.gui.widgets import form, label
from hfodesk.marks import Role
from hfodesk.workflows.study import Study


class ReviewerDialog(FormDialog):
    def __init__(self, parent: QWidget, study: Study, suggested: str, begin: Callable[[str], object]) -> None:
        super().__init__(parent, "Who Is Reviewing?", "Start")
        self._begin = begin
        self.name = QComboBox()
        self.name.setEditable(True)
        # Completion would turn a new name into a colleague's that begins alike.
        self.name.setCompleter(None)
        self.name.addItems([info.name for info in study.layers(Role.VISUAL)])
        self.name.setEditText(suggested)
        self.body.addWidget(label(study.recording.path.name, "heading"))
        self.body.addWidget(form({"&Reviewer": self.name}))
        self.body.addWidget(
            label(
                "Type your name, or pick it to go on where you left off. You will see only your own marks.",
                "hint",
            )
        )
        self.setMinimumWidth(420)
        self.name.setFocus()
        if (line := self.name.lineEdit()) is not None:
            line.selectAll()

    def submit(self) -> None:
        self._begin(self.name.currentText())
