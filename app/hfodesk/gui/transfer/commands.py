"""Importing and exporting marks from the window."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from hfodesk.caveats import texts
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import FormDialog, choose_file, choose_target
from hfodesk.gui.common.widgets import combo, form, label
from hfodesk.gui.transfer.import_dialog import ImportDialog
from hfodesk.marks import Layer
from hfodesk.plurals import counted
from hfodesk.workflows.study.caveats import unfinished_caveats
from hfodesk.workflows.transfer.marks import (
    EXPORT_FORMATS,
    IMPORT_SUFFIXES,
    check_export,
    export_layer,
    export_paths,
    preview_import,
)


def bind_transfer_commands(context: WorkspaceContext, parent: QWidget) -> None:
    filters = [f"Marks ({' '.join(f'*{suffix}' for suffix in IMPORT_SUFFIXES)})", "All files (*)"]
    context.commands.bind(
        "import", lambda: choose_file(parent, "Import Marks", filters, partial(import_file, context, parent))
    )
    context.commands.bind("export", lambda: ExportDialog(context, parent).open())


def import_file(context: WorkspaceContext, parent: QWidget, path: Path) -> None:
    context.jobs.run(
        parent,
        lambda _: preview_import(context.session.study, path),
        lambda preview: ImportDialog(context, parent, path, preview).open(),
    )


def export_to_file(context: WorkspaceContext, parent: QWidget, name: str, layer: Callable[[], Layer]) -> None:
    def write(path: Path) -> None:
        def work(_: object) -> list[str]:
            count = export_layer(context.session.study, held := layer(), path)
            return [f"Exported {counted(count, 'mark')} to {path.name}.", *texts(unfinished_caveats(held))]

        context.jobs.run(parent, work, lambda lines: context.say(" ".join(lines)))

    def written(path: Path) -> list[Path]:
        check_export(context.session.study, path)
        return export_paths(path)

    choose_target(parent, f"Export {name}", name, EXPORT_FORMATS, write, written)


class ExportDialog(FormDialog):
    def __init__(self, context: WorkspaceContext, parent: QWidget) -> None:
        super().__init__(parent, "Export Marks", "Choose File…")
        self._context, self._owner = context, parent
        session = context.session
        names = dict.fromkeys([session.reviewer, *(info.name for info in session.study.layers())])
        self.layer = combo((name, name) for name in names)
        self.layer.setCurrentIndex(max(self.layer.findData(context.recent[-1]), 0) if context.recent else 0)
        self.body.addWidget(form({"&Layer": self.layer}))
        self.body.addWidget(label("What was reviewed goes in a JSON file beside the marks.", "hint"))

    def submit(self) -> None:
        context, owner, name = self._context, self._owner, self.layer.currentData()
        self.hide()

        session = context.session
        context.after_reveal(
            owner,
            session.blinding.request_layer(session.study.whole, f"the marks of {name}", name),
            lambda revealed: export_to_file(context, owner, name, lambda: revealed.layer(name)),
        )
