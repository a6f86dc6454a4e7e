"""Positioned reads that any thread may make, and that fail with a message when the file does."""

import os
import threading
from collections.abc import Iterable
from pathlib import Path
from typing import BinaryIO

from hfodesk.recording.source import RecordingError, closed, overwritten, shrunk, vanished

_PROBES, _PROBE_BYTES = 8, 4096


class Probes:
    """A few pieces of a file as it was opened. They tell new content from a new date, or from growth."""

    def __init__(self, path: Path, file: BinaryIO) -> None:
        status = os.fstat(file.fileno())
        self._path, self._size, self._dates = path, status.st_size, (status.st_mtime_ns, status.st_ctime_ns)
        self._pieces = self._read(file)

    def check(self, status: os.stat_result, file: BinaryIO) -> None:
        """Raises if the file was cut short or written over."""
        if (dates := (status.st_mtime_ns, status.st_ctime_ns)) != self._dates:
            if status.st_size < self._size:
                raise shrunk(self._path)
            if self._read(file) != self._pieces:
                raise overwritten(self._path)
            self._dates = dates

    def _read(self, file: BinaryIO) -> list[bytes]:
        pieces = []
        # Not the start, since a header may be anonymised.
        for start in (self._size * place // (_PROBES + 1) for place in range(1, _PROBES + 1)):
            file.seek(start)
            pieces.append(file.read(min(_PROBE_BYTES, self._size - start)))
        return pieces


class BinaryFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = threading.Lock()
        try:
            self._file = path.open("rb", buffering=0)
            status = os.fstat(self._file.fileno())
            self.size, self._links = status.st_size, status.st_nlink
            self._probes = Probes(path, self._file)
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
                status = os.fstat(self._file.fileno())
                if self._links and not status.st_nlink:
                    raise vanished(self.path)
                self._probes.check(status, self._file)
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
