"""The list of a cohort's recordings, each with its state."""

from collections.abc import Sequence

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QKeyEvent

from hfodesk.batch.cohort import Member
from hfodesk.batch.state import State
from hfodesk.gui.common.signals import Signal
from hfodesk.gui.common.tables import Cell, Table
from hfodesk.plurals import counted

HEADERS = ("Recording", "Detected", "Validated", "Marked", "Agreement", "Notes")
_NONE = "–"
_WIDEST_CELL = 60


class RecordingTable(Table):
    # By a double click or Return.
    opened = Signal(int)

    def __init__(self) -> None:
        super().__init__("Recordings")
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.doubleClicked.connect(lambda index: self.opened.emit(index.row()))

    def redraw(self) -> None:
        """Without a reset, which would drop the selection and half of a double click."""
        self._model.made.clear()
        self.resizeColumnsToContents()
        self._widths = [self.columnWidth(place) for place in range(len(HEADERS))]
        self._share_width()
        if (viewport := self.viewport()) is not None:
            viewport.update()

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event is None or event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            super().keyPressEvent(event)
        elif self.currentIndex().isValid() and not event.isAutoRepeat():
            self.opened.emit(self.currentIndex().row())


def cells(member: Member, state: State | None, agreement: str | None) -> list[Cell | str]:
    name = Cell(member.path.name if len(member.name) > _WIDEST_CELL else member.name, member.name)
    if state is None:
        return [name, "…", "", "", "", ""]
    if state.error:
        return [name, "", "", "", "", Cell("Cannot be read", state.error)]
    compared = [agreement or "Compared"] if state.compared else []
    count = len(state.warnings)
    notes = Cell(counted(count, "warning") if count else "", "\n".join(state.warnings))
    return [name, *map(_listed, (state.runs, state.validated, state.marked, compared)), notes]


def _listed(phrases: Sequence[str]) -> Cell:
    text = "; ".join(phrases) or _NONE
    return Cell(text if len(text) <= _WIDEST_CELL else f"{text[: _WIDEST_CELL - 1]}…", "\n".join(phrases))
