"""What happens on an error that nothing expected: save, log, tell, and go on."""

import sys
import threading
from collections.abc import Callable

from PyQt6.QtCore import QObject, Qt
from PyQt6.QtWidgets import QWidget

from hfodesk.errors import HfoDeskError
from hfodesk.gui.common.dialogs import tell
from hfodesk.gui.common.signals import Signal
from hfodesk.workflows.faults import describe, log_fault


class FaultHandler(QObject):
    _raised = Signal(object)

    def __init__(self, window: QWidget, save: Callable[[], bool]) -> None:
        super().__init__()
        self._window, self._save = window, save
        self._told: set[str] = set()
        # Queued, since the error may come from another thread or from the middle of painting.
        self._raised.connect(self._handle, Qt.ConnectionType.QueuedConnection)

    def install(self) -> None:
        sys.excepthook = lambda _, error, __: self._raised.emit(error)
        threading.excepthook = lambda raised: self._raised.emit(raised.exc_value)

    def _handle(self, error: BaseException) -> None:
        if isinstance(error, HfoDeskError):
            tell(self._window, str(error))
            return
        saved = self._save()
        # A fault in painting would come back with every repaint, the message's own included.
        if (fault := describe(error)) not in self._told:
            self._told.add(fault)
            marks = (
                "Your marks are saved."
                if saved
                else "Your latest marks are NOT saved; see the notice above the traces."
            )
            tell(
                self._window,
                f"Something went wrong in HFO Desk ({type(error).__name__}). {marks}\n\n{log_fault(error)}",
            )
