"""Samples of one rate and one type, stored without anything between them."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hfodesk.recording.readers.binary_file import BinaryFile


class Frames:
    """A frame is one sample of each signal. `spare` counts the bytes after the last whole one."""

    def __init__(self, file: BinaryFile, dtype: str, width: int, start: int = 0) -> None:
        self._file, self._dtype, self._width, self._start = file, np.dtype(dtype), width, start
        self._frame = width * self._dtype.itemsize
        self.length, self.spare = divmod(max(file.size - start, 0), self._frame)

    def interleaved(self, signals: Sequence[int], first: int, last: int, dtype: str = "f4") -> NDArray[Any]:
        values = np.empty((len(signals), last - first), dtype)
        step = max(1, (1 << 20) // self._frame)
        for done in range(0, last - first, step):
            block = np.empty((min(step, last - first - done), self._width), self._dtype)
            position = self._start + (first + done) * self._frame
            self._file.fill(block.data.cast("B"), [position], block.nbytes)
            values[:, done : done + step] = block[:, signals].T
        return values

    def one_after_another(self, signals: Sequence[int], first: int, last: int) -> NDArray[Any]:
        block = np.empty((len(signals), last - first), self._dtype)
        positions = [self._start + (each * self.length + first) * block.itemsize for each in signals]
        self._file.fill(block.ravel().view(np.uint8).data, positions, (last - first) * block.itemsize)
        return block.astype(np.float32)
