"""The main window, which assembles a workspace for each recording and reviewer."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PyQt6.QtWidgets import QMainWindow, QMenu, QStackedWidget, QStatusBar

from hfodesk.errors import HfoDeskError
from hfodesk.gui import help as help_sheets
from hfodesk.gui.commands import Commands
from hfodesk.gui.desk import Desk
from hfodesk.gui.dialogs import TITLE, ask, choose_file, choose_folder, guarded
from hfodesk.gui.jobs import Jobs
from hfodesk.gui.preferences import Preferences, home
from hfodesk.gui.reviewer_dialog import ReviewerDialog
from hfodesk.gui.sharing import add_layer_file
from hfodesk.gui.simulate_dialog import SimulateDialog
from hfodesk.gui.start_screen import StartScreen
from hfodesk.gui.transfer_dialogs import import_file
from hfodesk.gui.widgets import caption, label
from hfodesk.gui.workspace import Workspace
from hfodesk.recording import RECORDING_SUFFIXES
from hfodesk.simulate import Scenario
from hfodesk.workflows.demo import DEMO_REVIEWER, make_demo
from hfodesk.workflows.session import Session
from hfodesk.workflows.sharing import is_layer_file
from hfodesk.workflows.simulation import write_simulation
from hfodesk.workflows.study import Study, open_study
from hfodesk.workflows.transfer import IMPORT_SUFFIXES

_MESSAGE_MILLISECONDS = 6000


class MainWindow(QMainWindow):
    def __init__(self, remembers: bool = True) -> None:
        super().__init__()
        self.study: Study | None = None
        self.workspace: Workspace | None = None
        self.preferences = Preferences(remembers)
        self.commands = Commands(self)
        self.jobs, self.runs, self.reading = Jobs(), Jobs(), Jobs()
        self.start_screen = StartScreen(self.commands, self.open_recording)
        self._screens = QStackedWidget()
        self._screens.addWidget(self.start_screen)
        self.setCentralWidget(self._screens)
        self.reviewer_label = label(role="heading", wrap=False)
        self._status = QStatusBar()
        self._status.addPermanentWidget(self.reviewer_label)
        self.setStatusBar(self._status)
        self._recent_menu = QMenu(self)
        self.commands["recent"].setMenu(self._recent_menu)
        self.setAcceptDrops(True)
        self.resize(1360, 740)
        handlers: dict[str, Callable[[], object]] = {
            "open": self._choose_recording,
            "demo": self.open_demo,
            "simulate": lambda: SimulateDialog(self, self._open_simulated).open(),
            "quit": self.close,
            "keys": lambda: help_sheets.show_keys(self, self.commands),
            "criteria": lambda: help_sheets.show_criteria(self, self.study),
            "about": lambda: help_sheets.show_about(self),
        }
        for name, handler in handlers.items():
            self.commands.bind(name, handler, permanent=True)
        self._show_names()

    def say(self, text: str) -> None:
        self._status.showMessage(text, _MESSAGE_MILLISECONDS)

    def open_recording(self, path: Path) -> None:
        self._open(path.name, partial(open_study, path, self.preferences.store_of(path)), None)

    def open_demo(self) -> None:
        self._open("the demo", lambda: open_study(make_demo(home() / "demo")), DEMO_REVIEWER)

    def show_study(self, study: Study, reviewer: str | None = None) -> None:
        """Take over an open study. Without a reviewer's name, ask for it."""
        self._close_study()
        self.study = study
        self.preferences.remember(study.recording.path, study.store.folder)
        self._show_names()
        if reviewer is None:
            self._ask_reviewer(self.preferences.get("reviewer", ""))
        else:
            self._begin(reviewer)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        def leave() -> None:
            self._close_study()
            self.close()

        if event is not None and self.study is not None:
            event.ignore()
            self._when_safe(leave, ends_runs=True)
            event.setAccepted(self.study is None)
        if self.study is None:
            self.jobs.drain()

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event is not None and _dropped(event):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if event is not None and (path := _dropped(event)):
            guarded(self, partial(self._take_dropped, path))()

    def _open_simulated(self, path: Path, scenario: Scenario) -> None:
        def make() -> Study:
            write_simulation(path, scenario)
            return open_study(path)

        self._open(path.name, make, None)

    def _take_dropped(self, path: Path) -> None:
        is_marks = path.suffix.lower() in set(IMPORT_SUFFIXES) - set(RECORDING_SUFFIXES)
        if not (is_marks or is_layer_file(path)):
            self.open_recording(path)
        elif self.workspace is None:
            raise HfoDeskError("That file holds marks. Open its recording first, then drop it again.")
        else:
            (add_layer_file if is_layer_file(path) else import_file)(
                self.workspace.desk, self.workspace, path
            )

    def _choose_recording(self) -> None:
        patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in RECORDING_SUFFIXES)
        choose_file(
            self, "Open Recording", [f"Recordings ({patterns})", "All files (*)"], self.open_recording
        )

    def _open(self, name: str, opener: Callable[[], Study], reviewer: str | None) -> None:
        def start() -> None:
            self.say(f"Opening {name}…")
            self.jobs.run(self, lambda _: opener(), lambda study: self.show_study(study, reviewer))

        self._when_safe(start, ends_runs=True)

    def _ask_reviewer(self, suggested: str) -> None:
        def begin(name: str) -> None:
            self._begin(name)
            self.preferences.set("reviewer", name.strip())

        assert self.study is not None
        dialog = ReviewerDialog(self, self.study, suggested, begin)
        dialog.rejected.connect(self._close_study)
        dialog.open()

    def _begin(self, reviewer: str) -> None:
        assert self.study is not None
        desk = Desk(
            Session(self.study, reviewer), self.commands, self.jobs, self.runs, self.reading, self.say
        )
        self.workspace = Workspace(desk)
        self._screens.addWidget(self.workspace)
        self._screens.setCurrentWidget(self.workspace)
        self._status.insertPermanentWidget(0, self.workspace.notices.status)
        self.commands.bind("switch_reviewer", partial(self._when_safe, self._switch_reviewer))
        self.commands.bind("close", partial(self._when_safe, self._close_study, ends_runs=True))
        self.commands.bind("save_elsewhere", self._save_elsewhere)
        self.workspace.traces.setFocus()
        self._show_names()

    def _switch_reviewer(self) -> None:
        self._end_session()
        self._ask_reviewer("")

    def _save_elsewhere(self) -> None:
        def move(parent: Path) -> None:
            if self.workspace is not None and self.study is not None:
                try:
                    self.workspace.desk.session.save_elsewhere(parent)
                finally:
                    self.preferences.remember(self.study.recording.path, self.study.store.folder)
                self.say(f"The study is now kept in {self.study.store.folder}.")

        choose_folder(self, "Keep the Study in Another Folder", move)

    def _when_safe(self, then: Callable[[], object], ends_runs: bool = False) -> None:
        """Go on, unless that would lose marks or a detector run; then ask first."""
        if self.workspace is not None and not self.workspace.desk.session.flush():
            problem = self.workspace.desk.session.save_problem
            choices = {"Save in Another Folder…": self._save_elsewhere, "Discard Unsaved Marks": then}
            ask(self, f"Your latest marks are not saved. {problem}", choices)
        elif ends_runs and self.runs.pending:
            ask(self, "A detector is still running, and its result would be lost.", {"Stop It": then})
        else:
            then()

    def _end_session(self) -> None:
        workspace, self.workspace = self.workspace, None
        if workspace is not None:
            self._screens.removeWidget(workspace)
            workspace.retire()
            workspace.desk.session.close()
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
        reviewer = self.workspace.desk.session.reviewer if self.workspace else ""
        recording = self.study.recording.path.name if self.study else ""
        self.setWindowTitle(" – ".join(filter(None, [recording, reviewer, TITLE])))
        self.reviewer_label.setText(f"Reviewer: {reviewer}" if reviewer else "")
        self._status.clearMessage()
        recent = self.preferences.recent
        self.start_screen.show_recent(recent)
        self._recent_menu.clear()
        for path in recent:
            self._recent_menu.addAction(caption(str(path)), guarded(self, partial(self.open_recording, path)))
        self.commands["recent"].setEnabled(bool(recent))


def _dropped(event: QDropEvent) -> Path | None:
    held = event.mimeData()
    files = [url.toLocalFile() for url in held.urls() if url.isLocalFile()] if held else []
    return Path(files[0]) if files else None
