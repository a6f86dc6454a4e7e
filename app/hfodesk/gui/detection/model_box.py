"""Where a trained detector's model comes from, and saving it."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import choose_file, choose_target
from hfodesk.gui.common.widgets import button, column, combo, form, label, refill, row
from hfodesk.workflows.detection.training import MODEL_FORMATS, Trained, load_model, save_model

_FROM_MARKS = ("Train on the reviewers' marks", None)


class ModelBox(QWidget):
    def __init__(self, context: WorkspaceContext, selected_run: Callable[[], str | None]) -> None:
        super().__init__()
        self._context, self._selected_run = context, selected_run
        self.source = combo([_FROM_MARKS])
        self.load = button(
            "Use a Saved Model…", lambda: choose_file(self, "Model", ["Trained models (*.npz)"], self._load)
        )
        self.save = button(
            "Save the Run's Model…", lambda: choose_target(self, "Model", "model", MODEL_FORMATS, self._save)
        )
        hint = "Training takes 20 or more agreed HFOs and 20 baselines. Choose whose under Reviewers."
        column(self, form({"Model": self.source}), label(hint, "hint"), row(self.load, self.save), margin=0)

    @property
    def loaded(self) -> Trained | None:
        trained: Trained | None = self.source.currentData()
        return trained

    def _load(self, path: Path) -> None:
        trained = load_model(path)
        refill(self.source, [_FROM_MARKS, (f"{path.name} ({trained.detector})", trained)])
        self.source.setCurrentIndex(1)

    def _save(self, path: Path) -> None:
        context, name = self._context, self._selected_run() or ""
        context.jobs.run(
            self,
            lambda _: save_model(context.session.blinding.model_of(name), path),
            lambda _: context.say(f'Saved the model of "{name}" as {path.name}.'),
        )
