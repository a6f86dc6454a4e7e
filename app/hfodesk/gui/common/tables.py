"""Read-only tables whose cells are made as they come into view."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from PyQt6.QtCore import QAbstractTableModel, QModelIndex, Qt
from PyQt6.QtGui import QColor, QKeyEvent, QResizeEvent
from PyQt6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from hfodesk.gui.common.signals import Signal
from hfodesk.gui.common.widgets import tooltip

_ROOT = QModelIndex()
_MEASURED_ROWS = 30


class Cell(NamedTuple):
    text: str
    tip: str = ""
    background: QColor | None = None


class _Model(QAbstractTableModel):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.headers: Sequence[str] = ()
        self.count = 0
        self.make_row: Callable[[int], Sequence[Cell | str]] = lambda _: ()
        self.made: dict[int, Sequence[Cell | str]] = {}

    def rowCount(self, parent: QModelIndex = _ROOT) -> int:
        return 0 if parent.isValid() else self.count

    def columnCount(self, parent: QModelIndex = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.headers)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        across = orientation == Qt.Orientation.Horizontal
        return self.headers[section] if across and role == Qt.ItemDataRole.DisplayRole else None

    def cell(self, row: int, column: int) -> Cell:
        if row not in self.made:
            self.made[row] = self.make_row(row)
        held = self.made[row][column]
        return Cell(held) if isinstance(held, str) else held

    def data(self, index: QModelIndex, role: int = 0) -> Any:
        if role == Qt.ItemDataRole.DisplayRole:
            return self.cell(index.row(), index.column()).text
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(self.cell(index.row(), index.column()).tip)
        if role == Qt.ItemDataRole.BackgroundRole:
            return self.cell(index.row(), index.column()).background
        if role == Qt.ItemDataRole.TextAlignmentRole and index.column():
            return Qt.AlignmentFlag.AlignCenter
        return None


class Table(QTableView):
    # A row and column that the user chose, by mouse or keys.
    chosen = Signal(int, int)

    def __init__(self, name: str) -> None:
        super().__init__()
        self._most_rows = 0
        self._widths: list[int] = []
        self.setAccessibleName(name)
        small = self.font()
        small.setPointSizeF(small.pointSizeF() * 0.92)
        self.setFont(small)
        self._model = _Model(self)
        self.setModel(self._model)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.setShowGrid(False)
        self.setAlternatingRowColors(True)
        self.setMinimumHeight(130)
        side, top = self.verticalHeader(), self.horizontalHeader()
        assert side is not None and top is not None
        side.hide()
        side.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        side.setDefaultSectionSize(self.fontMetrics().height() + 8)
        top.setResizeContentsPrecision(_MEASURED_ROWS)
        top.setHighlightSections(False)
        self.clicked.connect(lambda index: self.chosen.emit(index.row(), index.column()))

    @property
    def row_count(self) -> int:
        return self._model.count

    def text(self, row: int, column: int) -> str:
        return self._model.cell(row, column).text

    def show_rows(self, headers: Sequence[str], rows: Sequence[Sequence[Cell | str]]) -> None:
        self.show_lazily(headers, len(rows), rows.__getitem__)

    def show_lazily(
        self, headers: Sequence[str], count: int, make_row: Callable[[int], Sequence[Cell | str]]
    ) -> None:
        model = self._model
        refit = headers != model.headers or min(count, model.count) < _MEASURED_ROWS
        bar = self.verticalScrollBar()
        place = bar.value() if bar else 0
        model.beginResetModel()
        model.headers, model.count, model.make_row, model.made = headers, count, make_row, {}
        model.endResetModel()
        if bar is not None:
            bar.setValue(place)
        if refit:
            self.resizeColumnsToContents()
            self._widths = [self.columnWidth(place) for place in range(len(headers))]
            self._share_width()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        self._share_width()

    def _share_width(self) -> None:
        viewport = self.viewport()
        spare = max(viewport.width() - sum(self._widths), 0) if viewport else 0
        for place, width in enumerate(self._widths):
            self.setColumnWidth(place, width + spare // len(self._widths))

    def fit_rows(self, most: int) -> None:
        """As tall as its rows, up to so many, with room for a scroll bar if the columns need one."""
        self._most_rows = most
        top, side, bar = self.horizontalHeader(), self.verticalHeader(), self.horizontalScrollBar()
        assert top is not None and side is not None and bar is not None
        rows = min(self.row_count, most) * side.defaultSectionSize()
        self.setFixedHeight(
            top.sizeHint().height() + rows + 3 + (bar.sizeHint().height() if bar.maximum() else 0)
        )

    def updateGeometries(self) -> None:
        super().updateGeometries()
        if self._most_rows:
            self.fit_rows(self._most_rows)

    def select(self, row: int | None) -> None:
        if row is None:
            self.clearSelection()
        else:
            self.selectRow(row)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        before = self.currentIndex()
        super().keyPressEvent(event)
        index = self.currentIndex()
        entered = event is not None and event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
        if index.isValid() and (entered or index != before):
            self.chosen.emit(index.row(), index.column())
