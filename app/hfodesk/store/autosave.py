"""Saving a layer in the background, soon after each change."""

import threading
from collections.abc import Callable

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Layer
from hfodesk.store.folder import LayerWriter

# Long enough to gather a burst of changes, short enough to have each on disk within a second.
GATHER_SECONDS = 0.2
ROUND_SECONDS = 3.0


class Autosaver:
    """Writes the newest layer that it was given, and keeps trying while that fails.

    `report` is called on the saving thread after each attempt.
    """

    def __init__(self, writer: LayerWriter, report: Callable[[], None]) -> None:
        self.problem: str | None = None
        self._writer = writer
        self._report = report
        self._newest: Layer | None = None
        self._saved: Layer | None = None
        self._writing = threading.Lock()
        self._wanted = threading.Event()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="autosave", daemon=True)
        self._thread.start()

    @property
    def is_saved(self) -> bool:
        return self._saved is self._newest

    def submit(self, layer: Layer, urgent: bool = True) -> None:
        """What is not urgent, such as the place on screen, waits for the next round."""
        self._newest = layer
        if urgent:
            self._wanted.set()

    def flush(self) -> bool:
        """Save now, on this thread, and tell whether everything is on disk."""
        with self._writing:
            layer = self._newest
            if layer is None or layer is self._saved:
                return True
            try:
                self._writer.write(layer)
            except HfoDeskError as error:
                self.problem = str(error)
            except Exception as error:  # Saving must outlive any fault, and say that it failed.
                self.problem = f"Saving failed unexpectedly ({type(error).__name__})."
            else:
                self._saved, self.problem = layer, None
        self._report()
        return self.problem is None

    def close(self) -> bool:
        self._closing.set()
        self._wanted.set()
        self._thread.join()
        saved = self.flush()
        self._writer.close()
        return saved

    def _run(self) -> None:
        while not self._closing.is_set():
            self._wanted.wait(ROUND_SECONDS)
            self._closing.wait(GATHER_SECONDS)
            self._wanted.clear()
            self.flush()
