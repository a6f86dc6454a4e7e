"""Small parts that panels and dialogs share. Text given to them is always shown as plain text."""

import html
from collections.abc import Callable, Iterable
from typing import Any

from PyQt6.QtCore import QEvent, QObject, Qt
from PyQt6.QtGui import QAction, QKeyEvent
from PyQt6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QTabWidget,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from hfodesk.gui.common.dialogs import guarded
from hfodesk.gui.common.signals import Signal
from hfodesk.marks import Span
from hfodesk.workflows.study.study import Study


def label(text: str = "", role: str = "", wrap: bool = True) -> QLabel:
    """`role` picks a style from resources/style.qss: heading, hint or warning."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    return made


def show_lines(target: QLabel, lines: Iterable[str]) -> None:
    target.setText("\n".join(lines))
    target.setVisible(bool(target.text()))


def tooltip(text: str) -> str:
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def caption(text: str) -> str:
    """For buttons and menus, which read a lone ampersand as a shortcut."""
    return text.replace("&", "&&")


def button(text: str, action: Callable[[], object], tip: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setAutoDefault(False)
    made.setToolTip(tooltip(tip))
    made.clicked.connect(guarded(made, action))
    return made


def small_button(text: str, action: Callable[[], object]) -> QToolButton:
    made = QToolButton()
    made.setText(text)
    made.setAutoRaise(True)
    made.setProperty("role", "link")
    made.clicked.connect(guarded(made, action))
    return made


def action_button(action: QAction, text: str) -> QToolButton:
    made = QToolButton()
    action.setIconText(text)
    made.setDefaultAction(action)
    made.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return made


def row(*parts: QWidget | None) -> QWidget:
    """Side by side; None takes up the slack."""
    made = QWidget()
    layout = QHBoxLayout(made)
    layout.setContentsMargins(0, 0, 0, 0)
    for part in parts:
        if part is None:
            layout.addStretch()
        else:
            layout.addWidget(part)
    return made


def column(owner: QWidget, *parts: QWidget | None, margin: int = 8) -> QVBoxLayout:
    layout = QVBoxLayout(owner)
    layout.setContentsMargins(margin, margin, margin, margin)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        else:
            layout.addWidget(part)
    return layout


def form(fields: dict[str, QWidget]) -> QWidget:
    made = QWidget()
    layout = QFormLayout(made)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for name, field in fields.items():
        layout.addRow(name, field)
    return made


def combo(choices: Iterable[tuple[str, object]] = ()) -> QComboBox:
    made = QComboBox()
    narrow(made)
    refill(made, choices)
    return made


class _WheelFilter(QObject):
    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if event is None or event.type() != QEvent.Type.Wheel:
            return False
        event.ignore()
        return True


def leave_wheel_to_scroll(field: Any) -> None:
    """Someone who scrolls a list or a panel must not change the fields that pass under the pointer."""
    if field.focusPolicy() == Qt.FocusPolicy.WheelFocus:
        field.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
    field.installEventFilter(_WheelFilter(field))


def narrow(box: QComboBox) -> None:
    """Keep a long entry from pushing its panel wider, and the wheel from changing the choice."""
    leave_wheel_to_scroll(box)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(8)


def refill(box: QComboBox, choices: Iterable[tuple[str, object]]) -> None:
    """Replace the choices without a signal, keeping the current one if it is still among them."""
    current = box.currentText()
    box.blockSignals(True)
    box.clear()
    for text, value in choices:
        box.addItem(text, value)
    box.setCurrentIndex(max(box.findText(current), 0))
    box.blockSignals(False)


def keeps_arrows(event: QEvent | None) -> bool:
    """For a widget's `event`: claim the left and right keys, which everywhere else turn pages."""
    claimed = (
        isinstance(event, QKeyEvent)
        and event.type() == QEvent.Type.ShortcutOverride
        and event.key() in (Qt.Key.Key_Left, Qt.Key.Key_Right)
    )
    if claimed and event is not None:
        event.accept()
    return claimed


def seconds_box(most: float, value: float = 0) -> QDoubleSpinBox:
    made = QDoubleSpinBox()
    made.setDecimals(3)
    made.setRange(0, most)
    made.setSuffix(" s")
    made.setValue(value)
    return made


class SpanPicker(QWidget):
    """A named span, which is looked up when asked for, or any other by its start and end."""

    changed = Signal()

    def __init__(self, study: Study, named: dict[str, Callable[[], Span]]) -> None:
        super().__init__()
        self._study = study
        self.choice = combo([*named.items(), ("Another span", None)])
        start, stop = next(iter(named.values()))().seconds
        most = study.recording.duration + 0.001
        self.start, self.stop = seconds_box(most, start), seconds_box(most, stop)
        self._times = row(self.start, label("to", wrap=False), self.stop)
        self._times.hide()
        column(self, self.choice, self._times, margin=0)
        self.choice.currentIndexChanged.connect(lambda: self._times.setVisible(not self.choice.currentData()))
        for signal in (self.choice.currentIndexChanged, self.start.valueChanged, self.stop.valueChanged):
            signal.connect(self.changed)

    def span(self) -> Span:
        named = self.choice.currentData()
        typed = Span.from_seconds(self.start.value(), self.stop.value())
        return self._study.checked_span(named() if named else typed)

    def show_span(self, span: Span) -> None:
        self.choice.setCurrentIndex(self.choice.count() - 1)
        self.start.setValue(span.seconds[0])
        self.stop.setValue(span.seconds[1])


class Tabs(QTabWidget):
    """Tabs that the arrow keys can reach."""

    def __init__(self, pages: dict[str, QWidget]) -> None:
        super().__init__()
        self.setDocumentMode(True)
        for title, page in pages.items():
            self.addTab(page, title)

    def event(self, event: QEvent | None) -> bool:
        bar = self.tabBar()
        return (bar is not None and bar.hasFocus() and keeps_arrows(event)) or super().event(event)


class CheckList(QListWidget):
    def fill(self, names: Iterable[str], checked: Iterable[str] = ()) -> None:
        chosen = set(checked)
        self.blockSignals(True)
        self.clear()
        for name in names:
            item = QListWidgetItem(name, self)
            item.setCheckState(Qt.CheckState.Checked if name in chosen else Qt.CheckState.Unchecked)
        self.blockSignals(False)

    def entries(self) -> list[QListWidgetItem]:
        return [item for index in range(self.count()) if (item := self.item(index)) is not None]

    def checked(self) -> list[str]:
        return [item.text() for item in self.entries() if item.checkState() == Qt.CheckState.Checked]

    def check_all(self, checked: bool) -> None:
        for item in self.entries():
            item.setCheckState(Qt.CheckState.Checked if checked else Qt.CheckState.Unchecked)

    def fit_rows(self, most: int) -> None:
        self.setFixedHeight(
            max(min(self.count(), most), 1) * max(self.sizeHintForRow(0), self.fontMetrics().height()) + 6
        )

    def with_buttons(self) -> QWidget:
        holder = QWidget()
        choose = row(
            button("All", lambda: self.check_all(True)), button("None", lambda: self.check_all(False)), None
        )
        column(holder, self, choose, margin=0)
        return holder
