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
    """Keeps the newest layer that it was given on disk, also if the file is lost or replaced.

    `report` is called on the saving thread after each attempt.
    """

    def __init__(self, writer: LayerWriter, report: Callable[[], None], stored: Layer | None = None) -> None:
        """`stored` is what the writer's file holds now."""
        self.problem: str | None = None
        self._writer = writer
        self._report = report
        self._newest = self._saved = stored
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

    def flush(self, thoroughly: bool = True) -> bool:
        """Save now, on this thread, and tell whether everything is on disk."""
        with self._writing:
            layer = self._newest
            if layer is None:
                return True
            try:
                if self._writer.is_intact(thoroughly) and layer is self._saved:
                    return True
                self._saved = None
                self._writer.write(layer)
            except HfoDeskError as error:
                self._saved, self.problem = None, str(error)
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
            self.flush(thoroughly=False)
