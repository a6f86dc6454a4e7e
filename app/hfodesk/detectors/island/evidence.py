"""The fourth step of `island`: measure of each oscillation what a reviewer would look for."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hfodesk.detectors.island.power_map import Grid, Spectra, Whitened, taper
from hfodesk.dsp.cycles import Analytic, Counted, Floats, background_rms, band_gain, count_cycles, run_about

FAST_RIPPLE_HZ = 250.0
# The trace about an oscillation, whose tapered ends are not used.
_TRACE_S, _TAPER_S = 0.64, 0.04
_RIPPLE_TOP_HZ = 480.0
# The background begins this far from an oscillation's edge.
_CLEAR_S = 0.01
# The standard deviations, in cycles, of the wavelets that follow an oscillation and look below it.
_OWN_CYCLES, _BELOW_CYCLES = 0.5, 0.8
_BELOW = 0.5
# Its own cycles last while it is this share of its crest, and this many times its surroundings.
_OWN_SHARE, _OWN_LEVEL = 0.3, 1.5


@dataclass(frozen=True, eq=False)
class Traces:
    """The filtered trace about each oscillation, as on the split screen but without mains lines."""

    values: Analytic
    # The sample of the piece at which each begins, and the piece's samples to each of its own.
    firsts: NDArray[np.intp]
    stride: float
    background: Floats
    counted: Counted


def traces_about(whitened: Whitened, grid: Grid, starts: Floats, stops: Floats, fast: bool) -> Traces:
    from scipy.fft import ifft, next_fast_len, rfft

    size, length = next_fast_len(round(_TRACE_S * grid.rate), real=True), whitened.piece.length
    # Near an end, the trace is moved to lie in the piece.
    firsts = np.clip(np.rint((starts + stops - size) / 2).astype(np.intp), 0, length - size)
    windows = sliding_window_view(whitened.samples, size)[firsts] * taper(size, round(_TAPER_S * grid.rate))
    hertz = np.fft.rfftfreq(size, 1 / grid.rate)
    hertz = hertz[hertz <= (grid.top if fast else _RIPPLE_TOP_HZ)]
    gain = np.interp(hertz, grid.frequencies, whitened.colour) * screen_gain(hertz, grid, fast)
    count = next_fast_len(round(1.3 * len(hertz)))
    spectra = rfft(windows)[:, : len(hertz)] * (2 * gain / size).astype(np.float32)
    values, stride = ifft(spectra, count, norm="forward"), size / count
    places = np.arange(count, dtype=np.float32) * np.float32(stride)
    start, stop = ((edge - firsts)[:, None].astype(np.float32) for edge in (starts, stops))
    clear, margin = _CLEAR_S * grid.rate, _TAPER_S * grid.rate
    beside = ((places < start - clear) | (places > stop + clear)) & (
        abs(places - size / 2) < size / 2 - margin
    )
    background = np.maximum(background_rms(np.abs(values), beside), 1e-12)
    seed = (places >= start) & (places <= stop)
    return Traces(
        values, firsts, stride, background, count_cycles(values, grid.rate / stride, fast, background, seed)
    )


def own_cycles(
    oscillating: Spectra, grid: Grid, found: NDArray[np.void], time: Floats, level: Floats
) -> Floats:
    """How long each lasts in the whitened window once transients are taken out. `time` is from its middle."""
    envelope, times = _envelope(oscillating, grid, found["frequency"], _OWN_CYCLES, 2)
    seed = np.abs(times - time[:, None]) <= ((found["stop"] - found["start"]) / grid.rate / 2)[:, None]
    crest = envelope.max(axis=1, where=seed, initial=0)
    first, last = run_about(envelope, seed, np.maximum(_OWN_SHARE * crest, _OWN_LEVEL * np.sqrt(level)))
    return np.asarray((last - first) * (times[1] - times[0]) * found["frequency"])


def power_below(windows: Spectra, grid: Grid, found: NDArray[np.void], time: Floats) -> Floats:
    """An octave under each, at the same time. A transient has it there; an island on the map has not."""
    envelope, times = _envelope(windows, grid, _BELOW * found["frequency"], _BELOW_CYCLES, 1)
    reach = np.maximum((found["stop"] - found["start"]) / grid.rate / 4, 0.004)
    return np.asarray(
        envelope.max(axis=1, where=np.abs(times - time[:, None]) < reach[:, None], initial=0) ** 2
    )


def _envelope(
    windows: Spectra, grid: Grid, frequency: Floats, cycles: float, finer: int
) -> tuple[Floats, Floats]:
    """Through a wavelet of unit energy, with its times from the window's middle."""
    from scipy.fft import ifft, next_fast_len

    distinct, which = np.unique(frequency, return_inverse=True)
    wavelets = np.exp(-0.5 * (2 * np.pi * cycles * (grid.frequencies / distinct[:, None] - 1)) ** 2)
    wavelets /= np.linalg.norm(wavelets, axis=1, keepdims=True) + 1e-300
    # Subnormal numbers would slow the transform.
    single = np.where(wavelets > 1e-6, wavelets, 0).astype(np.float32)
    size = next_fast_len(finer * windows.shape[1])
    envelope = np.abs(ifft(windows * single[which], size, norm="forward"))
    return envelope, (np.arange(size) / size - 0.5) * grid.window / grid.rate


def screen_gain(hertz: Floats, grid: Grid, fast: bool) -> Floats:
    """The split screen's filter. A band that reaches beyond the usual one moves that edge with it."""
    return band_gain(hertz, fast, min(grid.band.low, 80.0), max(grid.band.high, 500.0))
