"""The lines that say when marks are not saved, gains are not as agreed, or a file is amiss."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QFrame, QHBoxLayout, QWidget

from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.cures import with_places
from hfodesk.gui.common.dialogs import inform
from hfodesk.gui.common.signals import Signal
from hfodesk.gui.common.widgets import button, column, label, row
from hfodesk.workflows.marking.gains import gain_reminder
from hfodesk.workflows.marking.placing import out_of_montage


class Notice(QFrame):
    def __init__(self, *buttons: QWidget) -> None:
        super().__init__()
        self.setProperty("role", "notice")
        self.message = label()
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 4, 6, 4)
        layout.addWidget(self.message, 1)
        for part in buttons:
            layout.addWidget(part)
        self.hide()

    def show_text(self, text: str) -> None:
        self.message.setText(text)
        self.setVisible(bool(text))


class Notices(QWidget):
    _save_attempted = Signal()

    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self._session = session = context.session
        self._found: list[str] = []
        self.status, self.too_fast = label(wrap=False), label(role="warning", wrap=False)
        self.status_line = row(self.too_fast, self.status)
        self.gains = Notice(button("Use the Agreed Gains", context.commands["agreed_gains"].trigger))
        self.elsewhere = button("Save in Another Folder…", context.commands["save_elsewhere"].trigger)
        self.saving = Notice(self.elsewhere)
        self._more = button("Show All", lambda: inform(self, "\n\n".join(self._found)))
        self.restore = button("Restore the Last Good Copy", session.restore_settings)
        self.opening = Notice(self.restore, self._more, button("Dismiss", lambda: self.opening.hide()))
        column(self, self.saving, self.opening, self.gains, margin=0).setSpacing(0)
        self._save_attempted.connect(self._follow_saving, Qt.ConnectionType.QueuedConnection)
        session.save_attempted.connect(self._save_attempted.emit)
        session.edited.connect(self._follow_saving)
        context.layers_changed.connect(self._follow_problems)
        session.protocol.changed.connect(self._follow_problems)
        self._follow_saving()
        self._follow_problems()
        for event in (
            session.viewport.changed,
            session.marking.changed,
            session.protocol.changed,
            session.activity_changed,
        ):
            event.connect(self._follow_marking)
        self._follow_marking()

    def _follow_marking(self) -> None:
        session, viewport = self._session, self._session.viewport
        marking = session.activity.is_marking
        self.gains.show_text(gain_reminder(viewport.view, session.study.settings.gains) if marking else "")
        missed = marking and session.marking.too_fast(viewport.channels, viewport.view)
        self.too_fast.setText("Some pages passed too fast to count. C goes back." if missed else "")

    def _follow_saving(self) -> None:
        session = self._session
        read_only, problem = session.editor.read_only_reason, session.save_problem
        self.elsewhere.setVisible(not read_only)
        unsaved = (
            f"Not saved. {problem} Your marks are kept in memory, and saving is tried again."
            if problem
            else ""
        )
        self.saving.show_text(read_only or unsaved)
        state = "All marks saved" if session.is_saved else "Saving…"
        self.status.setText("Read-only" if read_only else "NOT SAVED" if problem else state)

    def _follow_problems(self) -> None:
        study = self._session.study
        found = [
            *self._session.blinding.notices(),
            *study.problems,
            *out_of_montage(study, self._session.marking),
            *map(with_places, study.recording.warnings),
        ]
        if found != self._found:
            self._found = found
            self.restore.setVisible(study.can_restore_settings)
            self._more.setVisible(len(found) > 1)
            self.opening.show_text(
                "".join(found[:1]) + (f" (and {len(found) - 1} more)" if found[1:] else "")
            )
