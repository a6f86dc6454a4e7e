"""Going to the recording's own annotations."""

from PyQt6.QtWidgets import QLineEdit, QWidget

from hfodesk.errors import HfoDeskError
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import FormDialog
from hfodesk.gui.common.tables import Table
from hfodesk.gui.common.widgets import form
from hfodesk.workflows.viewing.annotations import Annotations


def bind_annotation_commands(context: WorkspaceContext, parent: QWidget) -> None:
    annotations = context.session.annotations

    def step(forward: bool) -> None:
        found = annotations.step(forward)
        context.say(
            f"{found.start:.3f} s: {found.text}"
            if found
            else f"No {'later' if forward else 'earlier'} annotation."
        )

    def choose() -> None:
        if not annotations.all:
            raise HfoDeskError("This recording has no annotations of its own.")
        AnnotationsDialog(parent, annotations).open()

    context.commands.bind("annotations", choose)
    context.commands.bind("next_annotation", lambda: step(True))
    context.commands.bind("previous_annotation", lambda: step(False))
    context.reading.run(parent, lambda _: context.session.study.recording.annotations(), annotations.adopt)


class AnnotationsDialog(FormDialog):
    def __init__(self, parent: QWidget, annotations: Annotations) -> None:
        super().__init__(parent, "The Recording's Annotations", "Go")
        self._annotations = annotations
        self.search, self.table = QLineEdit(), Table("Annotations")
        self.search.textChanged.connect(self._list)
        self.table.doubleClicked.connect(self.accept)
        self.body.addWidget(form({"&Find": self.search}))
        self.body.addWidget(self.table)
        self.resize(560, 440)
        self.search.setFocus()
        self._list()

    def submit(self) -> None:
        if not self._shown:
            raise HfoDeskError("No annotation has that text.")
        self._annotations.go_to(self._shown[max(self.table.currentIndex().row(), 0)])

    def _list(self) -> None:
        wanted = self.search.text().casefold()
        shown = self._shown = [each for each in self._annotations.all if wanted in each.text.casefold()]
        self.table.show_lazily(
            ("Time (s)", "Length (s)", "Text"),
            len(shown),
            lambda at: (f"{shown[at].start:.3f}", f"{shown[at].duration:g}", shown[at].text),
        )
        self.table.select(0 if shown else None)
