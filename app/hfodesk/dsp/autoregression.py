"""Autoregressive fits, many at once. A model is its whitening filter: 1, a[1], ..., a[p]."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hfodesk.dsp.series import Indices

Floats = NDArray[np.float64]

# Added to each diagonal, as a share of the energy, so that a flat or perfectly predictable window solves.
_RIDGE = 1e-13
_TINY = 1e-30
_FREQUENCIES_PER_SAMPLE = 2


def sliding_variances(samples: Floats, order: int, widths: tuple[int, ...]) -> list[Floats]:
    """For each width, the modified covariance method's error variance in every window along the last axis."""
    length = samples.shape[-1]
    totals = np.zeros((order + 1, *samples.shape[:-1], length + 1))
    for lag, total in enumerate(totals):
        products = samples[..., : length - lag] * samples[..., lag:]
        np.cumsum(products, axis=-1, out=total[..., 1 : length - lag + 1])
    ridge = _RIDGE * totals[0, ..., -1:] + _TINY
    variances = []
    for width in widths:
        terms, count = width - order, length - width + 1
        sums = totals[..., terms:] - totals[..., :-terms]
        sums[0] += ridge
        # The upper triangle of every window's matrix: forward products plus backward ones.
        matrix = {
            (i, j): sums[j - i, ..., i : i + count] + sums[j - i, ..., order - j : order - j + count]
            for j in range(order + 1)
            for i in range(j + 1)
        }
        # Eliminating the predictors leaves the least error in the corner.
        for pivot in range(order, 0, -1):
            for j in range(pivot):
                factor = matrix[j, pivot] / matrix[pivot, pivot]
                for i in range(j + 1):
                    matrix[i, j] -= factor * matrix[i, pivot]
        variances.append(np.maximum(matrix[0, 0], ridge) / (2 * terms))
    return variances


def modified_covariance(rows: Floats, order: int) -> tuple[Floats, Floats]:
    """Each row's model and error variance, by least forward and backward prediction error."""
    lagged = _lagged(rows, order)
    forward = np.einsum("rin,rjn->rij", lagged, lagged)
    return _solve(forward + forward[:, ::-1, ::-1], 2 * lagged.shape[-1])


def whiten(rows: Floats, models: Floats) -> Floats:
    """Each row's prediction errors, from the first sample that has a whole past."""
    return np.asarray(np.einsum("ri,rin->rn", models, _lagged(rows, models.shape[1] - 1)))


def card(rows: Floats, envelopes: Floats, most_order: int, highest: float) -> tuple[Floats, Floats, Floats]:
    """Canonical autoregressive decomposition: each row as an offset, one sinusoid and an AR process.

    Gives the models, error variances and frequencies, the last in cycles a sample and up to `highest`.
    The sinusoid lies under one of the envelopes, which are indexed by choice, row and time.
    Envelope, frequency and order are those of least description length; a lower order is padded with zeros.
    """
    lagged, envelopes = _lagged(rows, most_order), envelopes[..., most_order:]
    lagged = lagged - lagged.mean(axis=-1, keepdims=True)
    count, every = lagged.shape[-1], np.arange(len(rows))
    size = 1 << (_FREQUENCIES_PER_SAMPLE * count - 1).bit_length()
    # Within a cycle a window of either end of the spectrum, sine and cosine are not independent.
    bins = np.arange(size // count + 1, min(int(highest * size), size // 2 - size // count) + 1)
    errors = np.stack(list(_errors_with_sinusoid(lagged, envelopes, size, bins)), axis=1)
    lengths = count * np.log(errors.min(axis=-1)) + np.arange(most_order + 1) * np.log(count)
    choices, orders = np.divmod(lengths.reshape(len(rows), -1).argmin(axis=1), most_order + 1)
    frequencies = bins[errors[every, choices, orders].argmin(axis=-1)] / size

    angles = 2 * np.pi * frequencies[:, None] * np.arange(count)
    waves = np.stack([np.cos(angles), np.sin(angles)], axis=1) * envelopes[choices, every, None]
    columns = np.concatenate([lagged, waves - waves.mean(axis=-1, keepdims=True)], axis=1)
    columns[:, : most_order + 1] *= (np.arange(most_order + 1) <= orders[:, None])[..., None]
    weights, variances = _solve(np.einsum("rin,rjn->rij", columns, columns), count)
    return weights[:, : most_order + 1], variances, frequencies


def _errors_with_sinusoid(lagged: Floats, envelopes: Floats, size: int, bins: Indices) -> Iterator[Floats]:
    """For each envelope, the least squared error at every row, order and frequency.

    With an orthonormal basis of the predictors, the sinusoid's gain at all frequencies comes from FFTs.
    """
    present, predictors = lagged[:, 0], lagged.copy()
    predictors[:, 0] = 1
    basis = np.linalg.qr(predictors.swapaxes(1, 2))[0].swapaxes(1, 2)
    shares = np.einsum("rin,rn->ri", basis, present)[..., None]
    energy = np.einsum("rn,rn->r", present, present)[:, None, None]
    without = energy - np.cumsum(shares**2, axis=1)
    for envelope in envelopes[:, :, None]:
        spectra = np.fft.rfft(basis * envelope, size)[..., bins]
        error = np.fft.rfft(present[:, None] * envelope, size)[..., bins] - np.cumsum(
            shares * spectra, axis=1
        )
        # The complex sinusoid's product with its conjugate and with itself, less the predictors' part.
        weight = np.sum(envelope**2, axis=-1, keepdims=True)
        norm = weight - np.cumsum(spectra.real**2 + spectra.imag**2, axis=1)
        skew = np.fft.fft(envelope**2, size)[..., 2 * bins] - np.cumsum(spectra**2, axis=1)
        gain = 2 * (norm * (error.real**2 + error.imag**2) - (skew.conj() * error**2).real)
        gain /= np.maximum(norm**2 - skew.real**2 - skew.imag**2, _RIDGE * weight**2 + _TINY)
        yield np.maximum(without - gain, _RIDGE * energy + _TINY)


def _lagged(rows: Floats, order: int) -> Floats:
    """Indexed by row, lag and time."""
    return sliding_window_view(rows, rows.shape[1] - order, axis=1)[:, ::-1]


def _solve(products: Floats, terms: int) -> tuple[Floats, Floats]:
    """The weights, the first being 1, that leave the least energy, and that energy for each term."""
    diagonal = np.arange(products.shape[-1])
    products[:, diagonal, diagonal] *= 1 + _RIDGE
    products[:, diagonal, diagonal] += _TINY
    weights = np.ones(products.shape[:2])
    weights[:, 1:] = -np.linalg.solve(products[:, 1:, 1:], products[:, 1:, :1])[..., 0]
    energy = np.einsum("ri,ri->r", weights, products[:, 0])
    return weights, np.maximum(energy, _RIDGE * products[:, 0, 0] + _TINY) / terms
