"""The two likelihood ratios of Tamayo (2018): a change of AR model, and a sinusoid in AR noise."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hfodesk.dsp.autoregression import Floats, sliding_variances, whiten
from hfodesk.dsp.series import Indices, Samples

_FRAME_LENGTHS = 4
# In a shorter frame, a burst near half the sampling rate merges with its mirror image.
_SHORTEST_FRAME = 15
_PADDING = 4
# One sample after the whitening filter's start-up would fit any frequency.
_FEWEST_TERMS = 2


def anomaly(samples: Floats, order: int, half: int) -> Floats:
    """Twice the logarithm of eq. 36, for every window of two halves along the last axis."""
    halves, whole = (np.log(each) for each in sliding_variances(samples, order, (half, 2 * half)))
    return np.asarray(half * (2 * whole - halves[..., :-half] - halves[..., half:]))


def local_peaks(curve: Samples, reach: int) -> Indices:
    """Where the curve is positive and higher than anywhere else within `reach` samples."""
    highest = np.pad(curve, reach)
    width = 1
    while width < reach:
        step = min(width, reach - width)
        highest, width = np.maximum(highest[:-step], highest[step:]), width + step
    return np.flatnonzero((curve > highest[: len(curve)]) & (curve >= highest[reach + 1 :]))


def peak_frequencies(rows: Floats, longest: int, lowest: float, highest: float) -> Floats:
    """Each row's strongest frequency, in cycles a sample, over frames of `longest` samples and its halvings.

    One periodogram of the whole row would drown a burst that fills a twentieth of it.
    """
    best, frequencies = np.zeros(len(rows)), np.full(len(rows), lowest)
    for length in (max(longest >> halvings, _SHORTEST_FRAME) for halvings in range(_FRAME_LENGTHS)):
        size = max(1 << (_PADDING * length - 1).bit_length(), 1 << int(2 / (highest - lowest)).bit_length())
        first, last = int(np.ceil(lowest * size)), int(highest * size) + 1
        taper = np.hanning(length + 2)[1:-1]
        frames = sliding_window_view(rows, length, axis=1)[:, :: length // 3] * (
            taper / np.hypot.reduce(taper)
        )
        heights = np.abs(np.fft.rfft(frames, size)[..., first:last]).max(axis=1)
        frequencies = np.where(
            heights.max(axis=1) > best, (first + heights.argmax(axis=1)) / size, frequencies
        )
        best = np.maximum(best, heights.max(axis=1))
    return frequencies


def best_sinusoids(
    errors: Floats, models: Floats, frequencies: Floats, longest: int
) -> tuple[Floats, Indices, Indices]:
    """Eq. 61 for each row of prediction errors of unit variance: its greatest value, onset and duration."""
    order, every = models.shape[1] - 1, np.arange(len(errors))
    replicas = whiten(np.cos(2 * np.pi * frequencies[:, None] * np.arange(longest)), models)
    energies = np.maximum(np.cumsum(replicas**2, axis=1), np.finfo(np.float64).tiny)
    heights, onsets = np.zeros(replicas.shape), np.zeros(replicas.shape, np.intp)
    errors32, replicas32 = errors.astype(np.float32), replicas.astype(np.float32)
    # A duration's correlations, at every onset, are those of the one before plus one term.
    sums = np.zeros_like(errors32)
    for term in range(replicas.shape[1]):
        sums = sums[:, : errors.shape[1] - term]
        sums += replicas32[:, term, None] * errors32[:, term:]
        if term + 1 >= _FEWEST_TERMS:
            onsets[:, term] = np.abs(sums).argmax(axis=1)
            heights[:, term] = sums[every, onsets[:, term]]
    ratios = heights**2 / energies
    terms = ratios.argmax(axis=1)
    return ratios[every, terms], onsets[every, terms], terms + 1 + order
