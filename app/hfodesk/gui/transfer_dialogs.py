"""Importing and exporting marks from the window."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtWidgets import QLineEdit, QWidget

from hfodesk.gui.desk import Desk
from hfodesk.gui.dialogs import FormDialog, choose_file, choose_target, inform
from hfodesk.gui.widgets import SpanPicker, combo, form, label
from hfodesk.marks import Layer
from hfodesk.store.folder import checked_name
from hfodesk.workflows.transfer import export_layer, export_paths, import_marks

FORMATS = {".tsv": "BIDS events table"}


def bind_transfer_commands(desk: Desk, parent: QWidget) -> None:
    def import_file(path: Path) -> None:
        ImportDialog(desk, parent, path).open()

    filters = [f"{name} (*{suffix})" for suffix, name in FORMATS.items()]
    desk.commands.bind("import", lambda: choose_file(parent, "Import Marks", filters, import_file))
    desk.commands.bind("export", lambda: ExportDialog(desk, parent).open())


def export_to_file(desk: Desk, parent: QWidget, name: str, layer: Callable[[], Layer]) -> None:
    def write(path: Path) -> None:
        desk.jobs.run(
            parent,
            lambda _: export_layer(desk.session.study, layer(), path),
            lambda count: desk.say(f"Exported {count:,} marks to {path.name}."),
        )

    choose_target(parent, f"Export {name}", name, FORMATS, write, export_paths)


class ExportDialog(FormDialog):
    def __init__(self, desk: Desk, parent: QWidget) -> None:
        super().__init__(parent, "Export Marks", "Choose File…")
        self._desk, self._owner = desk, parent
        session = desk.session
        names = dict.fromkeys([session.reviewer, *(info.name for info in session.study.layers())])
        self.layer = combo((name, name) for name in names)
        self.body.addWidget(form({"&Layer": self.layer}))
        self.body.addWidget(label("What was reviewed goes in a JSON file beside the marks.", "hint"))

    def submit(self) -> None:
        desk, owner, name = self._desk, self._owner, self.layer.currentData()
        self.hide()

        def export() -> None:
            export_to_file(desk, owner, name, lambda: desk.session.layer(name))

        if name == desk.session.reviewer:
            export()
        else:
            desk.after_reveal(owner, desk.session.study.whole, f"the marks of {name}", export, [name])


class ImportDialog(FormDialog):
    def __init__(self, desk: Desk, parent: QWidget, path: Path) -> None:
        super().__init__(parent, f"Import {path.name}", "Import")
        self._desk, self._owner, self._path = desk, parent, path
        study = desk.session.study
        self.name = QLineEdit(study.store.free_name(path.stem))
        self.span = SpanPicker(
            study,
            {
                "As the file says, else all": lambda: study.whole,
                "The first minute": lambda: study.first_minute,
            },
        )
        self.body.addWidget(form({"Layer &name": self.name, "Reviewed span": self.span}))

    def submit(self) -> None:
        desk, owner, path, name = self._desk, self._owner, self._path, checked_name(self.name.text())
        span = self.span.span() if self.span.choice.currentIndex() else None

        def done(result: tuple[Layer, list[str]]) -> None:
            desk.layers_changed.emit()
            inform(owner, "\n\n".join([f'Imported "{name}".', *result[1]]))

        desk.jobs.run(owner, lambda _: import_marks(desk.session.study, path, name, span), done)
