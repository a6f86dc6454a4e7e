"""Choosing the montage, interval and channels that a study's reviewers share."""

from PyQt6.QtWidgets import QWidget

from hfodesk.gui.dialogs import FormDialog
from hfodesk.gui.widgets import CheckList, SpanPicker, combo, form, label
from hfodesk.recording import MONTAGES, montage_channels
from hfodesk.workflows.session import Session


class StudyDialog(FormDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Study Interval and Channels", "Save")
        self._session = session
        study = session.study
        self.montage = combo((name.capitalize(), name) for name in MONTAGES)
        self.montage.setCurrentIndex(self.montage.findData(study.montage))
        self.montage.currentIndexChanged.connect(self._list_channels)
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
                    "&Montage": self.montage,
                    "Channels": self.channels.with_buttons(),
                }
            )
        )
        self.resize(440, 520)

    def submit(self) -> None:
        study, interval, chosen = self._session.study, self.interval.span(), self.channels.checked()
        study.configure(
            montage=self.montage.currentData(),
            interval=None if interval == study.whole else interval,
            channels=None if chosen and len(chosen) == self.channels.count() else chosen,
        )
        self._session.follow_study()

    def _list_channels(self) -> None:
        names = montage_channels(self._session.study.recording, self.montage.currentData())
        self.channels.fill(names, names)
