"""Choosing the interval and channels that a study's reviewers share."""

from PyQt6.QtWidgets import QWidget

from hfodesk.gui.common.dialogs import FormDialog
from hfodesk.gui.common.widgets import CheckList, SpanPicker, form, label
from hfodesk.workflows.session.session import Session


class StudyDialog(FormDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Study Interval and Channels", "Save")
        self._session = session
        study = session.study
        self.interval = SpanPicker(study, {"The whole recording": lambda: study.whole})
        if study.interval != study.whole:
            self.interval.show_span(study.interval)
        self.channels = CheckList()
        self.channels.fill(study.montage_channels, study.channels)
        hint = "All reviewers share these. The interval is usually slow-wave sleep. No mark is lost."
        self.body.addWidget(label(hint, "hint"))
        self.body.addWidget(
            form(
                {
                    "&Interval": self.interval,
                    "Channels": self.channels.with_buttons(),
                }
            )
        )
        self.resize(440, 520)

    def submit(self) -> None:
        study, interval, chosen = self._session.study, self.interval.span(), self.channels.checked()
        study.configure(
            montage=study.montage,
            interval=None if interval == study.whole else interval,
            channels=None if chosen and len(chosen) == self.channels.count() else chosen,
        )
        self._session.follow_study()
