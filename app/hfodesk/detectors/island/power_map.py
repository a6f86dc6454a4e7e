"""The first step of `island`: whiten an epoch, and map its power in time and frequency."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hfodesk.detectors.engine.epochs import Epoch, Piece
from hfodesk.dsp.cycles import band_gain
from hfodesk.dsp.fir import Band
from hfodesk.dsp.series import Indices, Samples

Spectra = NDArray[np.complex64]

WINDOW_S = 0.256
_USUAL = Band(80.0, 500.0)
# In columns of the map: the length of one transform, and the tapered margin dropped at each of its ends.
_BLOCK, _MARGIN = 2048, 128
_ROWS_PER_OCTAVE = 7
# The standard deviation of each row's wavelet.
_ROW_CYCLES = 1.8
# A line of hum stands this many times over the median power of the bins about it.
_LINE_POWER, _LINE_BINS = 13.0, 192
# It is found, give or take these bins, in over this share of the blocks.
_LINE_WANDER_BINS, _LINE_SHARE = 4, 0.6
# Lines no further apart than this, over so wide a range, come from events that repeat like clockwork.
_COMB_APART_HZ, _COMB_HZ = 3.5, 20.0
_DEEPEST_BACKGROUND = 1e-7
# The background's rise is measured in steps of this many columns, as a median over this many steps.
_RISE_COLUMNS, _RISE_STEPS = 32, 11


class Grid:
    """The sizes and frequencies for one rate. It reaches beyond the band, where transients show too."""

    def __init__(self, band: Band, rate: float) -> None:
        from scipy.fft import next_fast_len

        self.band, self.rate = band, rate
        # A narrow band is judged on the whole map too: within it alone, a spike looks like an oscillation.
        low, high = Band(min(band.low, _USUAL.low), max(band.high, _USUAL.high)).at_rate(rate)
        self.bottom, self.top = 0.4 * low, min(1.4 * high, rate / 2)
        self.window = next_fast_len(round(WINDOW_S * rate), real=True)
        self.bins = slice(int(self.bottom * self.window / rate), int(self.top * self.window / rate) + 1)
        self.frequencies = np.fft.rfftfreq(self.window, 1 / rate)[self.bins]
        # Samples to a column of the map.
        self.stride = max(int(2 * rate / high), 1)
        self.column_rate = rate / self.stride
        count = round(_ROWS_PER_OCTAVE * np.log2(high / low)) + 1
        self.rows = np.geomspace(low, high, count)

    def row_at(self, frequencies: NDArray[np.floating]) -> Indices:
        return np.asarray(np.abs(np.log(frequencies[:, None] / self.rows)).argmin(axis=1))

    def passed(self, frequencies: NDArray[np.floating]) -> NDArray[np.floating]:
        """The gain that fades out both ends of the grid, gently so as not to ring."""
        rise = np.clip(frequencies / self.bottom - 1, 0, 1)
        fall = np.clip((1 - frequencies / self.top) / 0.12, 0, 1)
        return np.asarray(np.sin(np.pi / 2 * rise) ** 2 * np.sin(np.pi / 2 * fall) ** 2)


@dataclass(frozen=True, eq=False)
class Whitened:
    """A piece whose background is white, and its power by row and column, in which the background is 1."""

    piece: Piece
    samples: Samples
    power: Samples
    # What undoes the whitening, at the frequencies of the grid.
    colour: NDArray[np.floating]
    # By block, the power of the lines of hum that were cut out: in the ripple band, and in the fast one.
    hum: NDArray[np.floating]

    @cached_property
    def background_rise(self) -> Samples:
        """By row and step, the rise of the background over a second or so, in each half of the rows."""
        rows, columns = self.power.shape
        firsts = np.arange(0, columns, _RISE_COLUMNS)
        rise = np.empty((rows, len(firsts)), np.float32)
        for half in (slice(rows // 2), slice(rows // 2, None)):
            means = np.add.reduceat(self.power[half].mean(axis=0), firsts) / np.diff(firsts, append=columns)
            about = sliding_window_view(np.pad(means, _RISE_STEPS // 2, "reflect"), _RISE_STEPS)
            rise[half] = np.maximum(np.sort(about)[:, _RISE_STEPS // 2], 1)
        return rise

    def hum_at(self, grid: Grid, samples: NDArray[np.floating], fast: bool) -> NDArray[np.floating]:
        blocks = (samples // (grid.stride * (_BLOCK - 2 * _MARGIN))).astype(np.intp)
        return np.asarray(self.hum[int(fast)].take(blocks, mode="clip"))

    def background_rise_at(self, rows: Indices | int, columns: Indices) -> Samples:
        steps = np.clip(columns // _RISE_COLUMNS, 0, self.background_rise.shape[1] - 1)
        return np.asarray(self.background_rise[rows, steps])

    def peaks(self, least: float, reach: int) -> Indices:
        """The columns that stand this far over the background, and highest within `reach` columns."""
        highest = self.power.max(axis=0)
        columns = np.flatnonzero(highest > least)
        over = self.power[:, columns] / self.background_rise[:, columns // _RISE_COLUMNS]
        columns = columns[over.max(axis=0) > least]
        about = highest.take(columns[:, None] + np.arange(-reach, reach + 1), mode="clip")
        return np.asarray(columns[highest[columns] >= about.max(axis=1)])

    def spectra(self, grid: Grid, centres: Indices) -> Spectra:
        """Of a window about each sample; the background has unit power in each bin."""
        from scipy.fft import rfft

        half = grid.window // 2
        windows = self.samples.take(centres[:, None] + np.arange(-half, grid.window - half), mode="clip")
        tapered = windows * taper(grid.window, grid.window // 8)
        return np.asarray(rfft(tapered)[:, grid.bins] / np.float32(np.sqrt(grid.window)), np.complex64)


def whiten(epoch: Epoch, grid: Grid) -> tuple[list[Whitened], NDArray[np.floating]]:
    """Each piece whitened, and the gain that did it at the grid's frequencies."""
    from scipy.fft import irfft

    size, margin = _BLOCK * grid.stride, _MARGIN * grid.stride
    frequencies = np.fft.rfftfreq(size, 1 / grid.rate)

    def samples(spectra: Spectra, piece: Piece) -> Samples:
        return np.asarray(irfft(spectra, size)[:, margin:-margin].ravel()[: piece.length], np.float32)

    blocks = {piece: _block_spectra(piece, size, margin) for piece in epoch.pieces}
    hum = {piece: _cut_lines(spectra, frequencies, grid) for piece, spectra in blocks.items()}
    background = _background([samples(spectra, piece) for piece, spectra in blocks.items()], grid)
    gain = np.exp(np.interp(frequencies, grid.frequencies, -0.5 * np.log(background)))
    gain *= grid.passed(frequencies)
    whitened = []
    for piece, spectra in blocks.items():
        spectra *= gain.astype(np.float32)
        power = _power(piece, spectra, frequencies, grid)
        whitened.append(Whitened(piece, samples(spectra, piece), power, np.sqrt(background), hum[piece]))
    return whitened, grid.passed(grid.frequencies) / np.sqrt(background)


def _block_spectra(piece: Piece, size: int, margin: int) -> Spectra:
    from scipy.fft import rfft

    step = size - 2 * margin
    samples = np.zeros(-(-piece.length // step) * step + 2 * margin, np.float32)
    filled = samples[: piece.length + 2 * margin]
    filled[margin:-margin] = own = piece.read(0, piece.length)
    filled[:margin] = _continued(own[::-1], margin, piece.rate)[::-1]
    filled[-margin:] = _continued(own, margin, piece.rate)
    filled -= filled[-margin:].mean()
    filled[-margin:] *= taper(2 * margin, margin)[margin:]
    blocks = sliding_window_view(samples, size)[::step]
    blocks = blocks - blocks.mean(axis=1, keepdims=True)
    blocks *= taper(size, margin)
    return np.asarray(rfft(blocks), np.complex64)


def _continued(samples: Samples, count: int, rate: float) -> Samples:
    """Repeats the last tenths of a second, which keeps 50 and 60 Hz in phase. Reflected hum would ring."""
    period = round(min((rate * tenths / 10 for tenths in range(1, 6)), key=lambda n: abs(n - round(n))))
    return np.asarray(samples[-1] + np.cumsum(np.resize(np.diff(samples[-period - 1 :]), count)), np.float32)


def _cut_lines(spectra: Spectra, frequencies: NDArray[np.floating], grid: Grid) -> NDArray[np.floating]:
    """Cut out the few bins of each line of hum, and give their power. A wider notch would ring."""
    groups = int(grid.top / (grid.rate / 2) * spectra.shape[1]) // _LINE_BINS
    used = spectra[:, : groups * _LINE_BINS]
    power = np.square(np.abs(used)).reshape(len(used), groups, _LINE_BINS)
    usual = np.sort(power)[..., _LINE_BINS // 2, None]
    lines = (power > _LINE_POWER * usual).reshape(used.shape)
    # Cutting a passing burst of hum would leave its two ends, which look like HFOs.
    lasting = _widened(lines, _LINE_WANDER_BINS).mean(axis=0) > _LINE_SHARE
    cut = _widened(lines & _without_combs(lasting, frequencies[1]), 2)
    blocks, bins = np.nonzero(cut)
    used[cut] = 0
    removed = 2 * power.reshape(used.shape)[cut] / (_BLOCK * grid.stride) ** 2
    gains = (band_gain(frequencies[bins], fast) ** 2 for fast in (False, True))
    return np.array([np.bincount(blocks, removed * gain, len(used)) for gain in gains])


def _without_combs(lasting: NDArray[np.bool_], bin_hz: float) -> NDArray[np.bool_]:
    bins = np.flatnonzero(lasting)
    for chain in np.split(bins, np.flatnonzero(np.diff(bins) * bin_hz > _COMB_APART_HZ) + 1):
        if len(chain) and (chain[-1] - chain[0]) * bin_hz > _COMB_HZ:
            lasting[chain] = False
    return lasting


def _widened(mask: NDArray[np.bool_], by: int) -> NDArray[np.bool_]:
    wide = mask.copy()
    for shift in range(1, by + 1):
        wide[:, shift:] |= mask[:, :-shift]
        wide[:, :-shift] |= mask[:, shift:]
    return wide


def _background(pieces: list[Samples], grid: Grid) -> NDArray[np.floating]:
    """The power at each frequency, from the median over windows: events barely move it."""
    from scipy.fft import rfft

    size = grid.window
    hann = np.hanning(size).astype(np.float32)
    windows = np.concatenate([each[: len(each) // size * size].reshape(-1, size) for each in pieces])
    windows -= windows.mean(axis=1, keepdims=True)
    power = np.square(np.abs(rfft(windows * hann)[:, grid.bins])).T
    median = np.sort(power)[:, len(windows) // 2].astype(float) / (np.log(2) * np.square(hann).sum())
    level = np.log(np.maximum(median, _DEEPEST_BACKGROUND * median.max() + 1e-20))
    # Few windows give a rough estimate, which needs more smoothing.
    width = grid.frequencies[:, None] * 0.03 * max(200 / len(windows), 1) ** 0.4
    weights = np.exp(-0.5 * ((grid.frequencies - grid.frequencies[:, None]) / width) ** 2)
    return np.asarray(np.exp((weights * level).sum(axis=1) / weights.sum(axis=1)))


def _power(piece: Piece, spectra: Spectra, frequencies: NDArray[np.floating], grid: Grid) -> Samples:
    """A short inverse transform of the bins about a row gives its envelope already decimated."""
    from scipy.fft import ifft

    power = np.empty((len(grid.rows), len(spectra), _BLOCK - 2 * _MARGIN), np.float32)
    for row, centre in zip(power, grid.rows, strict=True):
        piece.checkpoint()
        first = max(round(centre / frequencies[1]) - _BLOCK // 2, 0)
        near = slice(first, first + _BLOCK)
        wavelet = np.exp(-0.5 * (2 * np.pi * _ROW_CYCLES * (frequencies[near] / centre - 1)) ** 2)
        wavelet /= np.sqrt(np.square(wavelet).sum() * _BLOCK * grid.stride)
        envelope = ifft(
            spectra[:, near] * wavelet.astype(np.float32), _BLOCK, norm="forward", overwrite_x=True
        )
        np.square(np.abs(envelope[:, _MARGIN:-_MARGIN], out=row), out=row)
    return power.reshape(len(grid.rows), -1)[:, : -(-piece.length // grid.stride)]


def taper(size: int, edge: int) -> Samples:
    inward = np.minimum(np.arange(size), np.arange(size)[::-1]) + 0.5
    return np.asarray(np.sin(np.pi / 2 * np.minimum(inward / edge, 1)) ** 2, np.float32)
