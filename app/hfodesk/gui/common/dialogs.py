"""Messages and questions. None blocks: each calls back, so background work goes on being shown."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QLabel,
    QMessageBox,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from hfodesk.errors import HfoDeskError

TITLE = "HFO Desk"
_ARROWS = {
    "backButton": Qt.ArrowType.LeftArrow,
    "forwardButton": Qt.ArrowType.RightArrow,
    "toParentButton": Qt.ArrowType.UpArrow,
}


def guarded(parent: QWidget, action: Callable[[], object]) -> Callable[..., None]:
    """A slot that ignores its signal's arguments, and shows a refusal as a message."""

    def slot(*_: object) -> None:
        try:
            action()
        except HfoDeskError as error:
            tell(parent, str(error))

    return slot


def tell(parent: QWidget, text: str, icon: QMessageBox.Icon = QMessageBox.Icon.Warning) -> None:
    _box(parent, text, icon).open()


def inform(parent: QWidget, text: str) -> None:
    tell(parent, text, QMessageBox.Icon.Information)


def ask(parent: QWidget, text: str, choices: dict[str, Callable[[], object]]) -> None:
    """Offer the choices and Cancel, which is the default, so that a stray Enter does nothing."""
    box = _box(parent, text, QMessageBox.Icon.Question)
    window = parent.window() or parent
    for label, action in choices.items():
        choice = box.addButton(label, QMessageBox.ButtonRole.AcceptRole)
        assert choice is not None
        choice.clicked.connect(guarded(window, action))
    box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
    box.open()


def choose_file(parent: QWidget, title: str, filters: Sequence[str], then: Callable[[Path], object]) -> None:
    dialog = _file_dialog(parent, title, filters, then)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.open()


def choose_folder(parent: QWidget, title: str, then: Callable[[Path], object]) -> None:
    dialog = _file_dialog(parent, title, (), then)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.setOption(QFileDialog.Option.ShowDirsOnly)
    dialog.open()


def choose_target(
    parent: QWidget,
    title: str,
    name: str,
    formats: dict[str, str],
    then: Callable[[Path], object],
    written: Callable[[Path], Sequence[Path]] = lambda path: [path],
) -> None:
    """Pick a file to write; `formats` maps extensions to their names. Overwriting is asked about."""
    filters = {f"{label} (*{suffix})": suffix for suffix, label in formats.items()}

    def chosen(path: Path) -> None:
        if path.suffix.lower() not in formats:
            path = path.with_name(path.name + filters[dialog.selectedNameFilter()])
        if existing := [other.name for other in written(path) if other.exists()]:
            ask(parent, f"Replace {' and '.join(existing)}?", {"Replace": lambda: then(path)})
        else:
            then(path)

    dialog = _file_dialog(parent, title, list(filters), chosen)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
    dialog.selectFile("".join(c if c.isalnum() or c in " -_" else "_" for c in name))
    dialog.open()


class FormDialog(QDialog):
    """Stays open, with the reason shown, for as long as `submit` refuses."""

    def __init__(self, parent: QWidget, title: str, confirm: str = "OK") -> None:
        super().__init__(parent.window())
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.body = QVBoxLayout()
        self.problem = QLabel()
        self.problem.setTextFormat(Qt.TextFormat.PlainText)
        self.problem.setWordWrap(True)
        self.problem.setProperty("role", "warning")
        self.problem.hide()
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel, self)
        confirm_button = self.buttons.addButton(confirm, QDialogButtonBox.ButtonRole.AcceptRole)
        assert confirm_button is not None
        self.confirm = confirm_button
        self.confirm.setDefault(True)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        outer = QVBoxLayout(self)
        outer.addLayout(self.body)
        outer.addWidget(self.problem)
        outer.addWidget(self.buttons)

    def showEvent(self, event: QShowEvent | None) -> None:
        """Typing goes to the first field. On a button, a space would close the dialog, and the rest of the
        sentence would reach the window as commands.
        """
        super().showEvent(event)
        buttons: list[object] = [self.buttons, *self.buttons.buttons()]
        focused: object = self.focusWidget()
        if focused is None or focused in buttons:
            fields = (
                each
                for each in self.findChildren(QWidget)
                if each not in buttons and each.focusPolicy() & Qt.FocusPolicy.TabFocus
                if each.isVisible() and each.isEnabled()
            )
            next(fields, self.confirm).setFocus()

    def submit(self) -> None:
        raise NotImplementedError

    def accept(self) -> None:
        try:
            self.submit()
        except HfoDeskError as error:
            self.show_problem(str(error))
        else:
            super().accept()

    def show_problem(self, text: str) -> None:
        self.problem.setText(text)
        self.problem.setVisible(bool(text))
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))


def _box(parent: QWidget, text: str, icon: QMessageBox.Icon) -> QMessageBox:
    box = QMessageBox(icon, TITLE, "", parent=parent.window())
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    return box


def _file_dialog(
    parent: QWidget, title: str, filters: Sequence[str], then: Callable[[Path], object]
) -> QFileDialog:
    dialog = QFileDialog(parent.window(), title)
    dialog.setNameFilters(filters)
    # Qt's own dialog has black arrows, which vanish in the dark look; drawn ones take the text's colour.
    for name, arrow in _ARROWS.items():
        for found in dialog.findChildren(QToolButton, name):
            found.setArrowType(arrow)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.accepted.connect(guarded(parent, lambda: then(Path(dialog.selectedFiles()[0]))))
    return dialog
