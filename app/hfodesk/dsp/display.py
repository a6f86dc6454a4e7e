"""The display filter: a 4th-order Butterworth high-pass run forward and backward.

Applied as a gain on the spectrum, which gives the same result without the time to load scipy.signal.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from hfodesk.dsp.timefreq import quick_size

Samples = NDArray[np.float64]
ORDER = 4
# How much signal on each side of a page makes its edges true.
PADDING_SECONDS = 0.12
# A pane needs some band between its cut-off and half the sampling rate.
LEAST_RATE_PER_CUTOFF = 2.4


def can_show(cutoff: float | None, rate: float) -> bool:
    return cutoff is None or rate >= LEAST_RATE_PER_CUTOFF * cutoff


def filter_for_display(
    samples: NDArray[np.floating], rate: float, cutoffs: Sequence[float | None]
) -> list[Samples]:
    """The signal, along its last axis, through each high-pass; None stands for no high-pass."""
    signal = np.asarray(samples, np.float64)
    count = signal.shape[-1]
    # Mirrored ends keep the edge of a recording, or of a gap, from ringing like an HFO.
    before = int(PADDING_SECONDS * rate) + 1
    size = quick_size(count + 2 * before)
    widths = [(0, 0)] * (signal.ndim - 1) + [(before, size - count - before)]
    spectrum = np.fft.rfft(np.pad(signal, widths, mode="reflect", reflect_type="odd"))
    return [
        np.fft.irfft(spectrum * _response(size, rate, cutoff), size)[..., before : before + count]
        if cutoff
        else signal
        for cutoff in cutoffs
    ]


@lru_cache(maxsize=32)
def _response(size: int, rate: float, cutoff: float) -> Samples:
    frequencies = np.fft.rfftfreq(size, 1 / rate)
    passed = np.tan(np.pi * frequencies / rate) ** (2 * ORDER)
    return np.asarray(passed / (passed + np.tan(np.pi * cutoff / rate) ** (2 * ORDER)))
