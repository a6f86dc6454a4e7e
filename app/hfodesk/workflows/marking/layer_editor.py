"""A layer open for editing: every change can be undone, and is saved without being asked."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from hfodesk.errors import HfoDeskError
from hfodesk.files import WriteError
from hfodesk.marks import Coverage, Kind, Layer, Mark, MarkTable
from hfodesk.marks.settings import SettingsView
from hfodesk.marks.table import now
from hfodesk.store import Autosaver, LayerBusy, LayerStore, LayerWriter
from hfodesk.store.rescue import rescue
from hfodesk.workflows.events import Event


@dataclass(frozen=True)
class Unseen:
    """Coverage that is taken back, or given again by an undo, with the gains at which it was earned."""

    kind: Kind
    time: Coverage
    tracks: Mapping[str, Coverage] = field(default_factory=dict)
    restored: bool = False


@dataclass(frozen=True)
class Edit:
    label: str
    removed: MarkTable
    added: MarkTable
    excluded_before: Coverage
    excluded_after: Coverage
    unseen: Unseen | None = None

    def inverse(self) -> "Edit":
        unseen = self.unseen and replace(self.unseen, restored=not self.unseen.restored)
        return Edit(self.label, self.added, self.removed, self.excluded_after, self.excluded_before, unseen)


class LayerEditor:
    def __init__(self, store: LayerStore, new: Layer) -> None:
        """Open the stored layer of `new`'s name, or begin with `new`."""
        # Any change, and those among them that can be undone.
        self.changed = Event()
        self.edited = Event()
        # Emitted on the saving thread.
        self.save_attempted = Event()
        self.read_only_reason: str | None = None
        self._done: list[Edit] = []
        self._undone: list[Edit] = []
        writer = store.writer(new.name)
        try:
            self._claim(writer)
            stored = writer.read()
            if stored is not None and stored.role is not new.role:
                raise HfoDeskError(f'"{stored.name}" names a {stored.role} layer. Choose another name.')
        except BaseException:
            writer.close()
            raise
        self.layer = stored or new
        self._saver = Autosaver(writer, self.save_attempted.emit, None if self.read_only_reason else stored)
        # Where the work went, if it could not be saved on closing.
        self.rescued = ""
        kept = [self.layer.all_marks, *([self.layer.frozen.all_marks] if self.layer.frozen else [])]
        self._last_id = max(int(marks.ids.max(initial=0)) for marks in kept)
        if stored is None:
            self._publish(new)

    @property
    def save_problem(self) -> str | None:
        return self._saver.problem

    @property
    def is_saved(self) -> bool:
        return self._saver.is_saved

    @property
    def next_undo(self) -> str | None:
        return self._done[-1].label if self._done else None

    @property
    def next_redo(self) -> str | None:
        return self._undone[-1].label if self._undone else None

    def mark(self, mark_id: int | None) -> Mark | None:
        row = None if mark_id is None else self.layer.all_marks.row_of(mark_id)
        return None if row is None else self.layer.all_marks[row]

    def new_id(self) -> int:
        self._last_id += 1
        return self._last_id

    def edit(
        self,
        label: str,
        put: Iterable[Mark] = (),
        remove: Iterable[int] = (),
        excluded: Coverage | None = None,
        unseen: Unseen | None = None,
    ) -> None:
        """One step of undo: put marks in the place of those with their ids, remove others, or exclude."""
        self.check_writable()
        stamp = now()
        added = MarkTable.of(replace(mark, created=mark.created or stamp, changed=stamp) for mark in put)
        marks, before = self.layer.all_marks, self.layer.excluded
        removed = marks.take(np.isin(marks.ids, [*remove, *added.ids]))
        after = before if excluded is None else excluded
        self._done.append(Edit(label, removed, added, before, after, unseen))
        self._undone.clear()
        self._apply(self._done[-1])

    def undo(self) -> Edit | None:
        """Returns the change that it made, if there was one to make."""
        return self._step(self._done, self._undone)

    def redo(self) -> Edit | None:
        return self._step(self._undone, self._done)

    def remember(self, settings: SettingsView) -> None:
        """Keep settings with the layer. They are not edits, so nothing is announced or undone."""
        layer = self.layer.with_settings(settings)
        if layer.settings != self.layer.settings:
            self._publish(layer, quietly=True)

    def check_writable(self) -> None:
        if self.read_only_reason:
            raise HfoDeskError(self.read_only_reason)

    def flush(self) -> bool:
        return self._saver.flush()

    def move_to(self, store: LayerStore) -> None:
        """Save in another folder from now on."""
        writer = store.writer(self.layer.name)
        try:
            if writer.path.exists():
                raise HfoDeskError(
                    f'{store.folder} already holds a layer named "{self.layer.name}". Choose another folder.'
                )
            writer.write(self.layer)
        except BaseException:
            writer.close()
            raise
        old, self._saver = self._saver, Autosaver(writer, self.save_attempted.emit, self.layer)
        old.close()
        self.save_attempted.emit()

    def close(self) -> bool:
        """Tells whether everything was saved."""
        for event in (self.changed, self.edited, self.save_attempted):
            event.clear()
        if not (saved := self._saver.close()) and len(self.layer.all_marks):
            self.rescued = rescue(self.layer)
        return saved

    def _claim(self, writer: LayerWriter) -> None:
        try:
            writer.acquire()
        except LayerBusy as busy:
            self.read_only_reason = f"Read-only: {busy}"
        except WriteError:
            # Work goes on in memory; the first save reports the cause.
            pass

    def _step(self, source: list[Edit], target: list[Edit]) -> Edit | None:
        if not source:
            return None
        target.append(source.pop().inverse())
        self._apply(target[-1])
        return target[-1]

    def _apply(self, edit: Edit) -> None:
        self._publish(self._edited(edit))
        self.edited.emit()

    def _edited(self, edit: Edit) -> Layer:
        marks = self.layer.all_marks.edited(edit.removed.ids, edit.added)
        return replace(self.layer, all_marks=marks, excluded=edit.excluded_after)

    def _publish(self, layer: Layer, quietly: bool = False) -> None:
        self.layer = layer
        if not self.read_only_reason:
            self._saver.submit(layer, urgent=not quietly)
        if not quietly:
            self.changed.emit()
