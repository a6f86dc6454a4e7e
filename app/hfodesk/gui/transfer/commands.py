"""Importing and exporting marks from the window."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from hfodesk.gui.common.context import Desk
from hfodesk.gui.common.dialogs import FormDialog, choose_file, choose_target
from hfodesk.gui.common.widgets import combo, form, label
from hfodesk.gui.transfer.import_dialog import ImportDialog
from hfodesk.marks import Layer
from hfodesk.workflows.transfer.marks import (
    EXPORT_FORMATS,
    IMPORT_SUFFIXES,
    check_export,
    export_layer,
    export_paths,
    preview_import,
)


def bind_transfer_commands(desk: Desk, parent: QWidget) -> None:
    filters = [f"Marks ({' '.join(f'*{suffix}' for suffix in IMPORT_SUFFIXES)})", "All files (*)"]
    desk.commands.bind(
        "import", lambda: choose_file(parent, "Import Marks", filters, partial(import_file, desk, parent))
    )
    desk.commands.bind("export", lambda: ExportDialog(desk, parent).open())


def import_file(desk: Desk, parent: QWidget, path: Path) -> None:
    desk.jobs.run(
        parent,
        lambda _: preview_import(desk.session.study, path),
        lambda preview: ImportDialog(desk, parent, path, preview).open(),
    )


def export_to_file(desk: Desk, parent: QWidget, name: str, layer: Callable[[], Layer]) -> None:
    def write(path: Path) -> None:
        desk.jobs.run(
            parent,
            lambda _: export_layer(desk.session.study, layer(), path),
            lambda count: desk.say(f"Exported {count:,} marks to {path.name}."),
        )

    def written(path: Path) -> list[Path]:
        check_export(desk.session.study, path)
        return export_paths(path)

    choose_target(parent, f"Export {name}", name, EXPORT_FORMATS, write, written)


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
