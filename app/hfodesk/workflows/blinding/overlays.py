"""Other layers and gold standards, drawn on the traces where the reviewer has revealed them."""

from dataclasses import dataclass

import numpy as np

from hfodesk.marks import Mark, MarkTable
from hfodesk.workflows.events import Event
from hfodesk.workflows.marking.visual import VisualMarking


@dataclass(frozen=True, eq=False)
class Overlay:
    name: str
    marks: MarkTable
    # Which line under a trace it takes, and with that its colour.
    lane: int


class Overlays:
    def __init__(self, marking: VisualMarking) -> None:
        self.changed = Event()
        self.shown: dict[str, Overlay] = {}
        # The overlay and mark that the user clicked last.
        self.picked: tuple[str, Mark] | None = None
        self.pick_changed = Event()
        self._marking = marking

    def show(self, name: str, marks: MarkTable) -> None:
        """Only what lies in revealed time gets through, so no view can show more by mistake."""
        revealed = self._marking.layer.seen_others
        marks = marks.take(revealed.overlaps(marks.starts, marks.stops))
        taken = [overlay.lane for key, overlay in self.shown.items() if key != name]
        lane = int(np.setdiff1d(np.arange(len(taken) + 1), taken)[0])
        self.shown[name] = Overlay(name, marks, lane)
        self.changed.emit()

    def pick(self, name: str, mark_id: int) -> None:
        marks = self.shown[name].marks
        row = marks.row_of(mark_id)
        self.picked = None if row is None else (name, marks[row])
        self.pick_changed.emit()

    def step(self, name: str, time: int, forward: bool) -> Mark | None:
        """Pick the counted mark after or before the picked one, or else that time; None at the end."""
        marks = self.shown[name].marks.counted
        row = marks.row_of(self.picked[1].id) if self.picked and self.picked[0] == name else None
        row = (
            int(np.searchsorted(marks.starts, time)) - (not forward)
            if row is None
            else row + (1 if forward else -1)
        )
        if not 0 <= row < len(marks):
            return None
        self.pick(name, marks[row].id)
        return marks[row]

    def hide(self, *names: str) -> None:
        self.shown = {key: overlay for key, overlay in self.shown.items() if key not in names}
        self.changed.emit()
