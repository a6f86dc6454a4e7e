"""Leaving channels and spans out, for the whole study or for one reviewer."""

from PyQt6.QtWidgets import QCheckBox, QListWidget, QWidget

from hfodesk.gui.common.dialogs import FormDialog
from hfodesk.gui.common.widgets import CheckList, SpanPicker, button, column, combo, form, label, row
from hfodesk.marks.exclusions import Exclusion
from hfodesk.workflows.session.session import Session

_MEANINGS = {
    True: "Excluded time counts in no layer's rates or scores, in no detector's later runs, and in nobody's "
    "queue of candidates. Its marks are kept.",
    False: "Excluded time counts in neither your marks nor your verdicts. Detectors and other reviewers "
    "still use it. Its marks are kept.",
}


class ExcludeDialog(FormDialog):
    def __init__(self, parent: QWidget, session: Session, channel: str | None) -> None:
        super().__init__(parent, "Exclude a Channel or Span", "Apply")
        self._session = session
        study = session.study
        self.channels = CheckList()
        self.channels.fill(session.viewport.all_channels, [channel] if channel else ())
        self.span = SpanPicker(
            study,
            {"The whole recording": lambda: study.whole, "This page": lambda: session.viewport.view.span},
        )
        self.scope = combo([("The whole study", True), ("Only my own layers", False)])
        self.meaning, self.restore = label(role="hint"), QCheckBox("&Take this back in instead")
        self.listed = QListWidget()
        self.listed.setAccessibleName("The study's exclusions")
        self.listed.setMaximumHeight(5 * self.fontMetrics().height())
        self._standing = QWidget()
        heading = row(label("The study excludes", "heading"), button("Take Back", self._take_back))
        column(self._standing, heading, self.listed, margin=0)
        choices = form({"Channels": self.channels.with_buttons(), "Span": self.span, "For": self.scope})
        for part in (choices, self.meaning, self.restore, self._standing):
            self.body.addWidget(part)
        self.scope.currentIndexChanged.connect(self._follow)
        self.resize(460, 520)
        self._follow()

    def submit(self) -> None:
        session, span = self._session, self.span.span()
        channels = session.study.checked_channels(self.channels.checked())
        if not self.scope.currentData():
            session.marking.exclude(channels, span, not self.restore.isChecked())
        elif len(channels) == self.channels.count() > 1:
            session.exclude_from_study([Exclusion(None, span)])
        else:
            session.exclude_from_study(Exclusion(name, span) for name in channels)

    def _take_back(self) -> None:
        self._session.exclude_from_study(taken_back=[self._exclusions[max(self.listed.currentRow(), 0)]])
        self._follow()

    def _follow(self) -> None:
        for_study, self._exclusions = self.scope.currentData(), self._session.study.exclusions
        self.meaning.setText(_MEANINGS[for_study])
        self.restore.setVisible(not for_study)
        self.listed.clear()
        self.listed.addItems(list(map(str, self._exclusions)))
        self.listed.setCurrentRow(0)
        self._standing.setVisible(for_study and bool(self._exclusions))
