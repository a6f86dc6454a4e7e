"""Matching pursuit with Gabor atoms (Mallat and Zhang 1993), on many short rows at once."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hfodesk.dsp.series import Samples
from hfodesk.dsp.timefreq import quick_size

_FRAME_SDS = 6
# The refinement's steps, as shares of the dictionary's own spacing.
_STEPS = (0.5, 0.25, 0.125)
_MOVES = np.concatenate([np.eye(3), -np.eye(3), np.zeros((1, 3))]).astype(np.float32)


class Atoms(NamedTuple):
    """One for each row: amplitude * exp(-((n - centre) / sd)^2 / 2) * cos(2 pi frequency n + any phase)."""

    centre: Samples
    sd: Samples
    frequency: Samples
    amplitude: Samples


def pursue(rows: Samples, count: int, highest: float) -> Iterator[Atoms]:
    """Take out the atom that explains most, `count` times. `highest` is in cycles a sample."""
    rest = rows.astype(np.float32)
    for _ in range(count):
        shape = _best_in_dictionary(rest, highest)
        for step in _STEPS:
            energy = _fit(rest, _moved(shape, step * _MOVES, rows.shape[1]))[0]
            # To the top of a parabola along each axis, but no further than the step.
            up, down, here = energy[:, :3], energy[:, 3:6], energy[:, 6:]
            shift = (up - down) / np.maximum(2 * (2 * here - up - down), np.abs(up - down) + 1e-30)
            shape = _moved(shape, step * shift[:, None], rows.shape[1])[..., 0]
        _, amplitude, wave = _fit(rest, shape[..., None])
        rest -= wave[:, 0]
        yield Atoms(shape[0], shape[1], shape[2], amplitude[:, 0])


def _best_in_dictionary(rows: Samples, highest: float) -> Samples:
    """Centre, SD and frequency, from short-time transforms whose windows are an octave apart."""
    best, shape = np.full(len(rows), -1.0), np.zeros((3, len(rows)), np.float32)
    sd = max(round(0.5 / highest), 1)
    while sd <= rows.shape[1] / 4:
        half = quick_size(max(_FRAME_SDS * sd // 2, 8))
        window = np.exp(-0.5 * (np.arange(-half, half, dtype=np.float32) / sd) ** 2)
        frames = sliding_window_view(np.pad(rows, ((0, 0), (half, half - 1))), 2 * half, axis=1)[:, ::sd]
        # Not the bin at half the rate: the fit is symmetric about it, so no refinement would leave it.
        lines = min(math.floor(2 * half * highest) + 1, half)
        spectra = np.fft.rfft(frames * window, norm="ortho")[..., :lines]
        # Near either end of the spectrum, an atom's cosine and sine differ in energy.
        squares = np.fft.fft(window**2).real
        mirrored = squares[: 2 * lines : 2]
        even, odd = squares[0] + mirrored, np.maximum(squares[0] - mirrored, 1e-3)
        energy = spectra.real**2 / even + spectra.imag**2 / odd
        flat = energy.reshape(len(rows), -1)
        frame, line = np.divmod(flat.argmax(axis=1), energy.shape[2])
        top = flat.max(axis=1) * half
        shape = np.where(top > best, [frame * sd, np.full(len(rows), sd), line / (2 * half)], shape)
        best, sd = np.maximum(best, top), 2 * sd
    return shape.astype(np.float32)


def _moved(shape: Samples, moves: Samples, length: int) -> Samples:
    centre, sd, frequency = shape[..., None]
    return np.array(
        [
            np.clip(centre + moves[..., 0] * sd, 0, length - 1),
            np.clip(sd * 2 ** moves[..., 1], 0.5, length),
            np.clip(frequency + moves[..., 2] / (_FRAME_SDS * sd), 0, 0.5),
        ],
        np.float32,
    )


def _fit(rows: Samples, shapes: Samples) -> tuple[Samples, Samples, Samples]:
    """The energy, amplitude and waveform of each shape's least-squares fit to its row."""
    centre, sd, frequency = shapes[..., None]
    lags = np.arange(rows.shape[1], dtype=np.float32) - centre
    # Bounded, since subnormal numbers are slow.
    bell = np.exp(-0.5 * np.minimum(np.square(lags / sd), 50))
    phase = 2 * np.pi * frequency * lags
    even, odd = bell * np.cos(phase), bell * np.sin(phase)
    ee, eo, oo = (np.einsum("rsn,rsn->rs", a, b) for a, b in ((even, even), (even, odd), (odd, odd)))
    on_even, on_odd = np.einsum("rsn,rn->rs", even, rows), np.einsum("rsn,rn->rs", odd, rows)
    # A little ridge, since the sine vanishes at no frequency.
    ridge = 1e-4 * (ee + oo)
    ee, oo = ee + ridge, oo + ridge
    a, b = np.array([oo * on_even - eo * on_odd, ee * on_odd - eo * on_even]) / (ee * oo - eo**2)
    return a * on_even + b * on_odd, np.hypot(a, b), a[..., None] * even + b[..., None] * odd
