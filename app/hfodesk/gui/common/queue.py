"""The detector runs in progress and in waiting."""

from PyQt6.QtCore import QTimer
from PyQt6.QtWidgets import QProgressBar, QWidget

from hfodesk.gui.common.jobs import Jobs
from hfodesk.gui.common.widgets import button, column, label, row, show_lines
from hfodesk.reporting.wording import duration_text

_REFRESH_MILLISECONDS = 200


class RunQueue(QWidget):
    def __init__(self, runs: Jobs) -> None:
        super().__init__()
        self._runs = runs
        self.progress = QProgressBar()
        self.cancel = button("Cancel", self._cancel_current)
        self.cancel_all = button("Cancel All", runs.cancel_all)
        self.status = label(role="hint")
        column(self, row(self.progress, self.cancel, self.cancel_all), self.status, margin=0)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._follow)
        runs.changed.connect(self._follow)
        self._follow()

    def _cancel_current(self) -> None:
        for job in self._runs.pending[:1]:
            job.cancel.set()

    def _follow(self) -> None:
        pending = self._runs.pending
        self.setVisible(bool(pending))
        if not pending:
            self._timer.stop()
            return
        self._timer.start(_REFRESH_MILLISECONDS)
        job, *waiting = pending
        self.progress.setValue(int(job.fraction * 100))
        self.cancel_all.setVisible(bool(waiting))
        left = "starting" if job.seconds_left is None else f"{duration_text(job.seconds_left)} left"
        later = [f"Waiting: {', '.join(other.title for other in waiting)}"] if waiting else []
        show_lines(self.status, [f"{job.title}: {left}", *later])
