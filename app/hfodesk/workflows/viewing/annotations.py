"""The recording's own annotations, such as seizures and sleep stages."""

from collections.abc import Sequence

import numpy as np

from hfodesk.marks import SECOND, Span, to_us
from hfodesk.recording import Annotation
from hfodesk.workflows.events import Event
from hfodesk.workflows.viewing.viewport import Viewport


class Annotations:
    """Empty until they have been read, which can take a pass over the file."""

    def __init__(self, viewport: Viewport) -> None:
        self.changed = Event()
        self._viewport = viewport
        self.adopt(())

    def adopt(self, annotations: Sequence[Annotation]) -> None:
        self.all = annotations
        self.starts = np.array([round(each.start * SECOND) for each in annotations], np.int64)
        self._visited: tuple[Span, int] | None = None
        self.changed.emit()

    def within(self, span: Span) -> Sequence[Annotation]:
        """Those that begin in a span."""
        first, last = np.searchsorted(self.starts, span).tolist()
        return self.all[first:last]

    def go_to(self, annotation: Annotation) -> None:
        start = to_us(annotation.start)
        self._viewport.centre(Span(start, start))
        self._visited = self._viewport.view.span, start

    def step(self, forward: bool) -> Annotation | None:
        """From the one that was last gone to, or else from the page's start."""
        page = self._viewport.view.span
        time = self._visited[1] if self._visited and self._visited[0] == page else page.start - forward
        place = int(np.searchsorted(self.starts, time, "right" if forward else "left")) - (not forward)
        if not 0 <= place < len(self.all):
            return None
        self.go_to(self.all[place])
        return self.all[place]
