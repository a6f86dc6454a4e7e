"""Asking who is about to mark. No name is ever filled in, so that a stray Enter shows nobody's marks."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtWidgets import QDialogButtonBox, QLineEdit, QListWidget, QWidget

from hfodesk.errors import HfoDeskError
from hfodesk.gui.common.dialogs import FormDialog, ask
from hfodesk.gui.common.widgets import caption, form, label
from hfodesk.workflows.study.reviewers import known_people, possibly_meant
from hfodesk.workflows.study.study import Study

_MOST_OFFERED = 3


class ReviewerDialog(FormDialog):
    def __init__(self, parent: QWidget, study: Study, begin: Callable[[str], object]) -> None:
        super().__init__(parent, "Who Is Reviewing?", "Start")
        self._study, self._begin = study, begin
        self.name = QLineEdit()
        self.name.setPlaceholderText("Your name or initials")
        fields: dict[str, QWidget] = {"&Reviewer": self.name}
        if known := known_people(study):
            self.earlier = fields["&Or resume as"] = QListWidget()
            self.earlier.addItems(known)
            self.earlier.setMaximumHeight(100)
            # Not the current row, which a mere Tab into the list would set.
            self.earlier.itemSelectionChanged.connect(self._take_selected)
        self.body.addWidget(label(study.recording.path.name, "heading"))
        self.body.addWidget(form(fields))
        self.body.addWidget(label("You will see only your own marks, until you ask to see others.", "hint"))
        if (cancel := self.buttons.button(QDialogButtonBox.StandardButton.Cancel)) is not None:
            cancel.setText("Close Recording")
        self.setMinimumWidth(420)
        self.name.setFocus()

    def accept(self) -> None:
        name = self.name.text().strip()
        if not (alike := possibly_meant(self._study, name)[:_MOST_OFFERED]):
            super().accept()
            return
        choices: dict[str, Callable[[], object]] = {
            **{f"I Am {caption(other)}": partial(self._start_as, other) for other in alike},
            f"New Reviewer {caption(name)}": partial(self._start_as, name),
        }
        ask(self, f'Nobody is named "{name}" in this study. Did you mean "{alike[0]}"?', choices)

    def submit(self) -> None:
        if not self.name.text().strip():
            raise HfoDeskError("Type your name. Your marks are kept under it.")
        self._begin(self.name.text())

    def _start_as(self, name: str) -> None:
        self.name.setText(name)
        super().accept()

    def _take_selected(self) -> None:
        for item in self.earlier.selectedItems():
            self.name.setText(item.text())
