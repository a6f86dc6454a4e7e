"""Choosing whose marks the study compares, and renaming and removing reviewers."""

from collections.abc import Callable

from PyQt6.QtWidgets import QLineEdit, QWidget

from hfodesk.errors import HfoDeskError
from hfodesk.gui.common.dialogs import FormDialog, ask
from hfodesk.gui.common.widgets import CheckList, button, form, label, row
from hfodesk.workflows.study import reviewers
from hfodesk.workflows.study.study import Study

# Takes a reviewer, a change that needs their layers closed, and their name afterwards if they stay.
WhileClosed = Callable[[str, Callable[[], object], str | None], None]
_HINT = "The ticked ones are compared, and make the gold standards, unless you choose others for a result."


class ReviewersDialog(FormDialog):
    def __init__(self, parent: QWidget, study: Study, while_closed: WhileClosed) -> None:
        super().__init__(parent, "The Study's Reviewers", "Save")
        self._study, self._while_closed = study, while_closed
        self.people, self.new_name, self.outcome = CheckList(), QLineEdit(), label(role="hint")
        self.people.setAccessibleName("Reviewers")
        self.new_name.setPlaceholderText("For the highlighted one")
        changes = row(self.new_name, button("Rename", self._rename), button("Remove…", self._ask_to_remove))
        for part in (label(_HINT, "hint"), self.people, form({"&New name": changes}), self.outcome):
            self.body.addWidget(part)
        self.resize(520, 340)
        self._list()

    def submit(self) -> None:
        reviewers.set_reviewers(self._study, self.people.checked())

    def _list(self) -> None:
        self.people.fill(reviewers.known_people(self._study), reviewers.usual_reviewers(self._study))
        self.people.setCurrentRow(0)

    def _highlighted(self) -> str:
        if (item := self.people.currentItem()) is None:
            raise HfoDeskError("There is no reviewer yet.")
        return item.text()

    def _rename(self) -> None:
        old, new = self._highlighted(), self.new_name.text().strip()
        self._while_closed(old, lambda: reviewers.rename_reviewer(self._study, old, new), new)
        self.outcome.setText(f'"{old}" is now "{new}".')
        self.new_name.clear()
        self._list()

    def _ask_to_remove(self) -> None:
        name = self._highlighted()

        def remove() -> None:
            folder = reviewers.remove_reviewer(self._study, name)
            self.outcome.setText(f"Moved to {folder}. Drop a file from there on the window to bring it back.")
            self._list()

        question = f'Take the marks and verdicts of "{name}" out of this study? Their files are kept.'
        ask(self, question, {"Remove": lambda: self._while_closed(name, remove, None)})
