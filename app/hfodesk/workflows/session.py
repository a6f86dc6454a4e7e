"""One reviewer at work on one study: all that a window shows of them."""

import shutil
from pathlib import Path

import numpy as np

from hfodesk.errors import HfoDeskError
from hfodesk.files import replacing
from hfodesk.marks import Kind, Layer, Mark
from hfodesk.store import LayerStore, update_settings
from hfodesk.workflows.editing import Edit
from hfodesk.workflows.events import Event
from hfodesk.workflows.overlays import Overlays
from hfodesk.workflows.review import Review
from hfodesk.workflows.study import Study, default_store
from hfodesk.workflows.viewport import Pane, View, Viewport


class Session:
    def __init__(self, study: Study, reviewer: str) -> None:
        self.study = study
        self.review = Review(study, reviewer)
        view = self.review.layer.settings.get("view")
        self.viewport = Viewport(study, View.from_json(view) if view else None)
        self.overlays = Overlays(self.review)
        # The kind that a drag marks; None leaves it to the pane.
        self.tool: Kind | None = None
        self.choice_changed = Event()
        self.selected_id: int | None = None
        # Emitted on a saving thread.
        self.save_attempted = Event()
        self.review.save_attempted.connect(self.save_attempted.emit)
        self.viewport.changed.connect(lambda: self.review.remember(view=self.viewport.view.to_json()))

    @property
    def reviewer(self) -> str:
        return self.review.layer.name

    @property
    def selected(self) -> Mark | None:
        return self.review.mark(self.selected_id)

    @property
    def save_problem(self) -> str | None:
        return self.review.save_problem

    @property
    def is_saved(self) -> bool:
        return self.review.is_saved

    def flush(self) -> bool:
        return self.review.flush()

    def layer(self, name: str) -> Layer:
        """The reviewer's own layer as it stands in memory, or another as it is stored."""
        return self.review.layer if name == self.reviewer else self.study.layer(name)

    def choose_tool(self, kind: Kind | None) -> None:
        self.tool = kind
        self.choice_changed.emit()

    def kind_for(self, pane: Pane) -> Kind:
        return self.tool or pane.kind

    def select(self, mark_id: int | None) -> None:
        self.selected_id = mark_id
        self.choice_changed.emit()

    def go_to(self, mark: Mark) -> None:
        self.viewport.centre(mark.span, mark.channel)
        self.select(mark.id)

    def step_mark(self, forward: bool) -> bool:
        """Go to the mark after or before the selected one, or else the page's start; False at the end."""
        marks, selected = self.review.layer.marks, self.selected
        if selected is not None and self.is_on_page(selected):
            row = (marks.row_of(selected.id) or 0) + (1 if forward else -1)
        else:
            row = int(np.searchsorted(marks.starts, self.viewport.view.start)) - (0 if forward else 1)
        if not 0 <= row < len(marks):
            return False
        self.go_to(marks[row])
        return True

    def is_on_page(self, mark: Mark) -> bool:
        span = self.viewport.view.span
        return mark.channel in self.viewport.channels and mark.start < span.stop and mark.stop > span.start

    def undo(self) -> None:
        self._show(self.review.undo())

    def redo(self) -> None:
        self._show(self.review.redo())

    def save_elsewhere(self, parent: Path) -> Path:
        """Go on in a new study folder inside `parent`, with copies of the other layers."""
        study = self.study
        store = LayerStore(parent / default_store(study.recording.path).name, study.store.fingerprint)
        if store.folder.resolve() == study.store.folder.resolve():
            raise HfoDeskError("That is where the study is kept now. Choose another folder.")
        self.review.move_to(store)
        others, study.store = study.layers(), store
        update_settings(store.folder, store.fingerprint, lambda _: study.settings)
        for info in others:
            if store.listing().find(info.name) is None and not (store.folder / info.path.name).exists():
                with replacing(store.folder / info.path.name) as copy:
                    shutil.copyfile(info.path, copy)
        return store.folder

    def close(self) -> bool:
        for event in (self.viewport.changed, self.overlays.changed, self.choice_changed):
            event.clear()
        return self.review.close()

    def _show(self, edit: Edit | None) -> None:
        # A change that happened off screen would go unnoticed.
        touched = [] if edit is None else [*edit.added, *edit.removed]
        if touched and not self.is_on_page(touched[0]):
            self.viewport.centre(touched[0].span, touched[0].channel)
        self.select(touched[0].id if touched else None)
