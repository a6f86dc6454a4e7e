"""Starting the application."""

import signal
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtCore import QEvent, QEventLoop, QObject, QTimer, qInstallMessageHandler
from PyQt6.QtGui import QFileOpenEvent, QIcon
from PyQt6.QtWidgets import QApplication

from hfodesk.errors import HfoDeskError
from hfodesk.files import resource_path
from hfodesk.gui.common import theme
from hfodesk.gui.common.dialogs import TITLE, guarded
from hfodesk.gui.common.preferences import Preferences
from hfodesk.gui.faults import FaultHandler
from hfodesk.gui.main_window import MainWindow
from hfodesk.workflows.study.study import Study


class FileOpenFilter(QObject):
    """macOS hands a double-clicked file over as an event, not as an argument."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self._window = window

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if isinstance(event, QFileOpenEvent):
            guarded(self._window, partial(self._window.opener.open, Path(event.file())))()
            return True
        return False


def application() -> QApplication:
    running: object = QApplication.instance()
    app = running if isinstance(running, QApplication) else QApplication(sys.argv[:1])
    app.setApplicationName(TITLE)
    app.setDesktopFileName("hfodesk")
    app.setWindowIcon(QIcon(str(resource_path("icon.svg"))))
    app.setStyle("Fusion")
    return app


def remembered_store(recording: Path) -> Path | None:
    return Preferences().store_of(recording)


def run(begin: Callable[[MainWindow], object]) -> int:
    app = application()
    window = MainWindow()
    faults = FaultHandler(window, window.save_marks)
    faults.install()
    if (hints := app.styleHints()) is not None:
        # The palette changes just after this signal.
        hints.colorSchemeChanged.connect(lambda: QTimer.singleShot(0, theme.restyle))
    window.show()
    file_opens = FileOpenFilter(window)
    if sys.platform == "darwin":
        app.installEventFilter(file_opens)
    guarded(window, lambda: begin(window))()
    # Python sees a signal at the next timer tick, and closes as the user would.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: window.close())
    ticker = QTimer()
    ticker.timeout.connect(lambda: None)
    ticker.start(300)
    return app.exec()


def screenshot_concordance(study: Study, reviewer: str, path: Path) -> None:
    """Save a picture of the window with the first minute's agreement, which reveals that minute."""
    # Drawing off screen makes Qt remark on windows that nobody sees.
    qInstallMessageHandler(lambda *_: None)
    app = application()
    window = MainWindow(remembers=False)
    window.resize(1600, 900)
    window.show()
    window.show_study(study, reviewer)
    workspace = window.workspace
    assert workspace is not None
    workspace.traces.show_guide(False)
    workspace.context.session.marking.reveal(study.first_minute, "the agreement")
    window.commands["panel_agreement"].trigger()
    workspace.concordance.compare.click()
    while window.jobs.pending:
        app.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    workspace.concordance.draw_marks.click()
    app.processEvents()
    saved = window.grab().save(str(path))
    window.close()
    if not saved:
        raise HfoDeskError(
            f"Cannot write the screenshot {path}. Name a .png file in a folder you may write to."
        )
