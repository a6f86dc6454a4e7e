"""The main window, which assembles a workspace for each recording and reviewer."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PyQt6.QtWidgets import QMainWindow, QStackedWidget, QStatusBar

from hfodesk.gui import help as help_pages
from hfodesk.gui.appearance import bind_appearance_commands
from hfodesk.gui.common.commands import Commands
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import TITLE, choose_folder, guarded
from hfodesk.gui.common.jobs import Job, Jobs
from hfodesk.gui.common.preferences import Preferences
from hfodesk.gui.common.widgets import label
from hfodesk.gui.opening import Opener, dropped_path
from hfodesk.gui.safekeeping import when_safe
from hfodesk.gui.start_screen import StartScreen
from hfodesk.gui.study.reviewer_dialog import ReviewerDialog
from hfodesk.gui.study.reviewers_dialog import ReviewersDialog
from hfodesk.gui.workspace import Workspace
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.study.reviewers import possibly_meant
from hfodesk.workflows.study.study import Study

if TYPE_CHECKING:
    from hfodesk.batch.cohort import Member
    from hfodesk.gui.cohort.screen import CohortScreen

_MESSAGE_MILLISECONDS = 8000
_LARGEST_FIRST_SIZE = (1800, 1050)


class MainWindow(QMainWindow):
    def __init__(self, remembers: bool = True) -> None:
        super().__init__()
        self.study: Study | None = None
        self.workspace: Workspace | None = None
        self.cohort_screen: CohortScreen | None = None
        self.preferences, self.commands = Preferences(remembers), Commands(self)
        self.jobs, self.runs, self.reading = Jobs(), Jobs(), Jobs()
        self._opening: Job | None = None
        self.opener = Opener(self, self.commands, self.preferences, self._load)
        self.start_screen = StartScreen(self.commands, self.opener.open)
        self._screens = QStackedWidget()
        self._screens.addWidget(self.start_screen)
        self.setCentralWidget(self._screens)
        self.reviewer_label = label(role="heading", wrap=False)
        self._status = QStatusBar()
        self._status.addPermanentWidget(self.reviewer_label)
        self.setStatusBar(self._status)
        self.setAcceptDrops(True)
        handlers: dict[str, Callable[[], object]] = {
            "batch": self._open_batch,
            "open_folder": lambda: choose_folder(self, "Open Folder", self.show_folder),
            "quit": self.close,
            "manual": self._show_manual,
            "keys": lambda: help_pages.show_keys(self, self.commands),
            "criteria": lambda: help_pages.show_criteria(self, self.study),
            "about": lambda: help_pages.show_about(self),
        }
        for name, handler in handlers.items():
            self.commands.bind(name, handler, permanent=True)
        bind_appearance_commands(self.commands, self.preferences)
        if not self.restoreGeometry(self.preferences.layout("window")) and (screen := self.screen()):
            room = screen.availableSize() * 0.95
            self.resize(min(room.width(), _LARGEST_FIRST_SIZE[0]), min(room.height(), _LARGEST_FIRST_SIZE[1]))
        self._show_names()

    def show_study(self, study: Study, reviewer: str | None = None) -> None:
        """Take over an open study. Without a reviewer's name, ask for it."""
        self._close_study()
        if self.cohort_screen:
            self.cohort_screen.reading.cancel_all()
        self.study, study.blinded = study, True
        self.preferences.remember(study.recording.path, study.folder)
        self._show_names()
        if reviewer is None:
            self._ask_reviewer()
        elif possibly_meant(study, reviewer):
            dialog = self._ask_reviewer()
            dialog.name.setText(reviewer)
            dialog.accept()
        else:
            self._begin(reviewer)

    def show_folder(self, folder: Path) -> None:
        # Loaded late, as it brings in the detectors.
        from hfodesk.gui.cohort.screen import CohortScreen

        def show() -> None:
            if self.cohort_screen is None:
                self.cohort_screen = CohortScreen(self.commands, self._open_member)
                self._screens.addWidget(self.cohort_screen)
            if self._context:
                self.cohort_screen.viewer.setText(self._context.session.reviewer)
            self._close_study()
            self.cohort_screen.show_folder(folder)
            self._show_names()

        when_safe(self._context, self, show)

    def save_marks(self) -> bool:
        return self._context is None or self._context.session.flush()

    def closeEvent(self, event: QCloseEvent | None) -> None:
        def leave() -> None:
            self._close_study()
            self.close()

        if event is not None and self.study is not None:
            when_safe(self._context, self, leave)
            event.setAccepted(self.study is None)
        if self.study is None:
            self.jobs.drain()
            if self.cohort_screen:
                self.cohort_screen.stop()
            self.preferences.keep_layout("window", self.saveGeometry())

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event is not None and dropped_path(event):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if (path := dropped_path(event)) and path.is_dir():
            self.show_folder(path)
        elif path:
            guarded(self, partial(self.opener.take_dropped, path, self._context))()

    @property
    def _context(self) -> WorkspaceContext | None:
        return self.workspace.context if self.workspace else None

    def _say(self, text: str) -> None:
        self._status.showMessage(text, _MESSAGE_MILLISECONDS)

    def _load(self, name: str, opener: Callable[[], Study], reviewer: str | None) -> None:
        def opened(study: Study) -> None:
            when_safe(self._context, self, partial(self.show_study, study, reviewer))

        self._say(f"Opening {name}…")
        self._opening = self.jobs.run(self, lambda _: opener(), opened)

    def _show_manual(self) -> None:
        from hfodesk.gui.manual import Manual

        on_start = "start.md" if self.start_screen.isVisible() else "cohorts.md"
        Manual(self, self.workspace.manual_page if self.workspace else on_start).show()

    def _open_batch(self) -> None:
        from hfodesk.gui.batch.run_dialog import BatchDialog

        dialog = BatchDialog(self, self._context.session if self._context else None)
        if (screen := self.cohort_screen) and screen.folder:
            dialog.start_from(screen.folder, screen.studies)
            dialog.finished.connect(screen.refresh)
        dialog.open()

    def _open_member(self, member: "Member") -> None:
        assert self.cohort_screen is not None
        self.cohort_screen.select(member)
        self._load(member.name, partial(member.open, None), self.cohort_screen.viewer.text().strip() or None)

    def _next_recording(self) -> None:
        """From the highlighted one, so that a recording that cannot be opened is passed by the next press."""
        assert self.cohort_screen is not None
        members = self.cohort_screen.cohort.members

        def finish() -> None:
            self._leave_recording()
            self._say("That was the last recording of the folder.")

        # A held key must not pass recordings by while one is being opened.
        if self._opening in self.jobs.pending:
            return
        if (following := self.cohort_screen.table.currentIndex().row() + 1) < len(members):
            self._open_member(members[following])
        else:
            when_safe(self._context, self, finish)

    def _leave_recording(self) -> None:
        self._close_study()
        if self.cohort_screen:
            self.cohort_screen.refresh()

    def _join_cohort(self, context: WorkspaceContext) -> None:
        if (screen := self.cohort_screen) is None:
            return
        screen.viewer.setText(context.session.reviewer)
        self.commands.bind("cohort", partial(when_safe, context, self, self._leave_recording))
        if member := screen.member_at(context.session.study.recording.path):
            screen.select(member)
            self.commands.bind("next_recording", self._next_recording)

    def _ask_reviewer(self) -> ReviewerDialog:
        assert self.study is not None
        dialog = ReviewerDialog(self, self.study, self._begin)
        dialog.rejected.connect(self._leave_recording)
        dialog.open()
        return dialog

    def _open_reviewers(self) -> None:
        assert self.study is not None
        dialog = ReviewersDialog(self, self.study, self._while_closed)
        dialog.finished.connect(self._follow_reviewers)
        dialog.open()

    def _while_closed(self, reviewer: str, change: Callable[[], object], afterwards: str | None) -> None:
        if self._context is None or not self._context.session.is_reviewer(reviewer):
            change()
            return
        self._end_session()
        try:
            change()
        except BaseException:
            self._begin(reviewer)
            raise
        if afterwards is not None:
            self._begin(afterwards)

    def _follow_reviewers(self) -> None:
        if self._context is None:
            self._ask_reviewer()
        else:
            self._context.layers_changed.emit()

    def _begin(self, reviewer: str) -> None:
        assert self.study is not None
        session = Session(self.study, reviewer)
        context = WorkspaceContext(
            session, self.commands, self.preferences, self.jobs, self.runs, self.reading, self._say
        )
        self.workspace = Workspace(context)
        self._screens.addWidget(self.workspace)
        self._screens.setCurrentWidget(self.workspace)
        self._status.insertPermanentWidget(0, self.workspace.notices.status_line)
        self.commands.bind(
            "switch_reviewer", partial(when_safe, context, self, self._switch_reviewer, ends_runs=False)
        )
        self.commands.bind(
            "reviewers", partial(when_safe, context, self, self._open_reviewers, ends_runs=False)
        )
        self.commands.bind("close", partial(when_safe, context, self, self._leave_recording))
        self._join_cohort(context)
        self.workspace.traces.setFocus()
        self._show_names()

    def _switch_reviewer(self) -> None:
        self._end_session()
        self._ask_reviewer()

    def _end_session(self) -> None:
        workspace, self.workspace = self.workspace, None
        if workspace is not None:
            workspace.retire()
            self._screens.removeWidget(workspace)
            workspace.context.session.close()
        self._show_names()

    def _close_study(self) -> None:
        self.runs.drain()
        study, self.study = self.study, None
        self._end_session()
        if study is not None:
            # Closing the file ends a pass over it.
            study.close()
        self.reading.drain()

    def _show_names(self) -> None:
        reviewer = self._context.session.reviewer if self._context else ""
        recording = self.study.recording.path.name if self.study else ""
        if self.workspace is None and (screen := self.cohort_screen):
            recording = recording or screen.title.text()
            self._screens.setCurrentWidget(screen)
            screen.table.setFocus()
        self.setWindowTitle(" – ".join(filter(None, [recording, reviewer, TITLE])))
        self.reviewer_label.setText(f"Reviewer: {reviewer}" if reviewer else "")
        self._status.clearMessage()
        self.start_screen.show_recent(self.opener.list_recent())
