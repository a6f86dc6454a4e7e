"""Confirming who is about to mark."""

from collections.abc import Callable

from PyQt6.QtWidgets import QDialogButtonBox, QLineEdit, QListWidget, QWidget

from hfodesk.gui.common.dialogs import FormDialog
from hfodesk.gui.common.widgets import form, label
from hfodesk.marks import Role
from hfodesk.workflows.study.study import Study


class ReviewerDialog(FormDialog):
    def __init__(self, parent: QWidget, study: Study, suggested: str, begin: Callable[[str], object]) -> None:
        super().__init__(parent, "Who Is Reviewing?", "Start")
        self._begin = begin
        self.name = QLineEdit(suggested)
        self.name.setPlaceholderText("Your name or initials")
        self.name.selectAll()
        fields: dict[str, QWidget] = {"&Reviewer": self.name}
        if known := [info.name for info in study.layers(Role.VISUAL)]:
            self.earlier = fields["&Or resume as"] = QListWidget()
            self.earlier.addItems(known)
            self.earlier.setMaximumHeight(100)
            self.earlier.currentTextChanged.connect(self.name.setText)
        self.body.addWidget(label(study.recording.path.name, "heading"))
        self.body.addWidget(form(fields))
        self.body.addWidget(label("You will see only your own marks, until you ask to see others.", "hint"))
        if (cancel := self.buttons.button(QDialogButtonBox.StandardButton.Cancel)) is not None:
            cancel.setText("Close Recording")
        self.setMinimumWidth(420)
        self.name.setFocus()

    def submit(self) -> None:
        self._begin(self.name.text())
