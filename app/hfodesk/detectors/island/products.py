"""Inner products of complex vectors, in blocks too small for BLAS to set every core spinning."""

from __future__ import annotations

import numpy as np

from hfodesk.detectors.island.power_map import Spectra
from hfodesk.dsp.series import Samples

_ROWS = 16
# OpenBLAS keeps to one thread up to this many multiplications.
_MOST_PRODUCTS = 1 << 18


class Correlator:
    def __init__(self, vectors: Spectra) -> None:
        self._count, depth = len(vectors), 2 * vectors.shape[1]
        width = max(_MOST_PRODUCTS // (_ROWS * depth) // 16 * 16, 2)
        # As real numbers: two rows for each vector give the real and the imaginary part of its product.
        real = np.stack([vectors, 1j * vectors], axis=1).view(np.float32).reshape(-1, depth)
        self._blocks = np.ascontiguousarray(_blocked(real, width).transpose(0, 2, 1))

    def sizes(self, others: Spectra) -> Samples:
        """The magnitude of each other vector's product with each of ours."""
        rows = _blocked(np.ascontiguousarray(others).view(np.float32), _ROWS)
        count, _, width = self._blocks.shape
        products = np.empty((len(rows), _ROWS, count, width), np.float32)
        np.matmul(rows[:, None], self._blocks, out=products.transpose(0, 2, 1, 3))
        return np.abs(products.reshape(-1, count * width).view(np.complex64)[: len(others), : self._count])


def _blocked(rows: Samples, size: int) -> Samples:
    blocks = np.zeros((-(-len(rows) // size), size, rows.shape[1]), np.float32)
    blocks.reshape(-1, rows.shape[1])[: len(rows)] = rows
    return blocks
