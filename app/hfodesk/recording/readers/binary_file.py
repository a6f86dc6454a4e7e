"""Positioned reads that any thread may make, and that fail with a message when the file does."""

import os
import threading
from collections.abc import Iterable
from pathlib import Path

from hfodesk.recording.source import RecordingError, closed, shrunk, vanished


class BinaryFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = threading.Lock()
        try:
            self._file = path.open("rb", buffering=0)
            status = os.fstat(self._file.fileno())
            self.size, self._links = status.st_size, status.st_nlink
        except OSError as error:
            raise RecordingError(
                f"Cannot open {path}: {error.strerror}. Check that you may read it, or copy it elsewhere."
            ) from error

    def read(self, position: int, count: int) -> bytes:
        content = bytearray(count)
        self.fill(memoryview(content), [position], count)
        return bytes(content)

    def fill(self, target: memoryview, positions: Iterable[int], count: int) -> None:
        """Put `count` bytes from each position into `target`, end to end."""
        seek, read_into = self._file.seek, self._file.readinto
        filled = 0
        with self._lock:
            if self._file.closed:
                raise closed(self.path)
            try:
                # A deleted file would go on reading through its handle, until the user came to open it again.
                if self._links and not os.fstat(self._file.fileno()).st_nlink:
                    raise vanished(self.path)
                for position in positions:
                    seek(position)
                    end = filled + count
                    while filled < end:
                        got = read_into(target[filled:end])
                        if not got:
                            raise shrunk(self.path)
                        filled += got
            except OSError as error:
                raise RecordingError(
                    f"Cannot read {self.path}: {error.strerror}. Reconnect its drive and open it again. "
                    "Marks are stored apart from it and are not affected."
                ) from error

    def close(self) -> None:
        with self._lock:
            self._file.close()
