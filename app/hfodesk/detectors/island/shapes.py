"""The second step of `island`: take a window apart into transients and oscillations by matching pursuit."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors.island.power_map import Grid, Spectra
from hfodesk.dsp.blas import single_threaded_blas
from hfodesk.dsp.series import Indices, Samples

# Shapes are centred up to this far from the middle of a window.
REACH_S = 0.04
# The standard deviations of the oscillations' envelopes, in cycles. An event lasts about four of them.
_CYCLES = (0.75, 1.15, 1.8, 2.8, 4.2)
# A wavelet this short is a transient.
_TRANSIENT_CYCLES = 0.42
_WIDEST_S = 0.03
# The spectra of transients before whitening: impulse, step, corner and bend; then rounded peaks.
_SLOPES = (0, 1, 2, 3)
_ROUNDED_HZ = (40, 55, 75, 100, 140, 200, 300)
# A large spike can use up every turn, so the last are kept for what is faster than this.
_MOST_PARTS, _OPEN_TURNS, _FAST_HZ = 9, 6, 200.0
# A shape narrower than this is sought in the middle of the window alone, which halves the work.
_NARROW_S = 0.007
# The standard deviations of the region in which residual power is measured: in log frequency, and in time.
_RESIDUAL_SPREAD, _RESIDUAL_S = 0.6, 0.035


class Shapes:
    """Spectra of unit energy, each at a range of times. An oscillation has `cycles`; a transient has 0."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        hertz = grid.frequencies
        # Spectrum, frequency, cycles, width in seconds, and the step between its times.
        forms = [(hertz**-slope, 0.0, 0.0, 0.002, 0.5 / grid.top) for slope in map(float, _SLOPES)]
        forms += [(np.exp(-((hertz / top) ** 2)), 0.0, 0.0, 0.4 / top, 0.2 / top) for top in _ROUNDED_HZ]
        unwhitened = len(forms)
        for cycles in (_TRANSIENT_CYCLES, *_CYCLES):
            highest = min(0.94 * grid.top, 1.2 * grid.rows[-1])
            spread = 1 / (2 * np.pi * cycles)
            for centre in np.exp(np.arange(np.log(0.65 * grid.rows[0]), np.log(highest), spread)):
                if (width := cycles / centre) <= _WIDEST_S:
                    spectrum = np.exp(-0.5 * ((hertz / centre - 1) / spread) ** 2) * grid.passed(hertz)
                    forms.append((spectrum, centre, cycles * (cycles in _CYCLES), width, 1.1 * width))
        times = [np.arange(-(REACH_S // step), REACH_S // step + 1) * step for *_, step in forms]
        form = np.repeat(np.arange(len(forms)), [len(each) for each in times])
        wide = np.array([each[3] > _NARROW_S for each in forms])[form]
        order = np.argsort(wide, kind="stable")
        self.form, self.time, self.narrow = form[order], np.concatenate(times)[order], int((~wide).sum())
        self.frequency, self.cycles, self.width = np.array([each[1:4] for each in forms])[self.form].T
        in_band = (self.frequency >= 0.97 * grid.band.low) & (self.frequency <= 1.05 * grid.band.high)
        self.is_hfo = in_band & (self.cycles > 0)
        self._magnitudes = np.array([each[0] for each in forms])
        self._unwhitened = unwhitened

    @cached_property
    def _delays(self) -> Spectra:
        delay = self.time[:, None] + self.grid.window // 2 / self.grid.rate
        return np.asarray(np.exp(-2j * np.pi * delay * self.grid.frequencies), np.complex64)

    def whitened(self, gain: NDArray[np.floating]) -> Dictionary:
        magnitudes = self._magnitudes.copy()
        magnitudes[: self._unwhitened] *= gain
        magnitudes /= np.linalg.norm(magnitudes, axis=1, keepdims=True) + 1e-300
        # Subnormal numbers would slow every product.
        single = np.where(magnitudes > 1e-6, magnitudes, 0).astype(np.float32)
        return Dictionary(self, single, single[self.form] * self._delays)


@dataclass(frozen=True, eq=False)
class Parts:
    """For each window, the shapes found in it, the greatest first, their sizes, and what is left."""

    shape: Indices
    size: Spectra
    energy: Samples
    residue: Spectra


@dataclass(frozen=True, eq=False)
class Dictionary:
    """The shapes as one epoch's whitening leaves them."""

    shapes: Shapes
    magnitudes: Samples
    spectra: Spectra

    @cached_property
    def _templates(self) -> tuple[Spectra, Spectra]:
        """The narrow shapes and the wide ones as conjugate columns, to correlate windows with."""
        narrow, wide = np.split(self.spectra, [self.shapes.narrow])
        return self._middle(narrow).conj().T, wide.conj().T

    def _middle(self, spectra: Spectra) -> Spectra:
        """As complex waves, over the time that narrow shapes reach."""
        from scipy.fft import ifft, next_fast_len

        grid, size = self.shapes.grid, next_fast_len(spectra.shape[1])
        reach = round(size * (REACH_S + 2 * _NARROW_S) * grid.rate / grid.window)
        return np.ascontiguousarray(
            ifft(spectra, size, norm="ortho")[:, size // 2 - reach : size // 2 + reach + 1]
        )

    def pursue(self, windows: Spectra, least_energy: float) -> Parts:
        narrow, wide = self._templates
        slow = self.shapes.frequency < _FAST_HZ
        slow[self.shapes.form < len(_SLOPES)] = False
        shape = np.zeros((len(windows), _MOST_PARTS), np.intp)
        sizes = np.zeros(shape.shape, np.complex64)
        residue, active = windows.copy(), np.arange(len(windows))
        for turn in range(_MOST_PARTS):
            if not len(left := residue[active]):
                break
            with single_threaded_blas():
                fits = np.empty((len(left), len(slow)), np.float32)
                np.abs(self._middle(left) @ narrow, out=fits[:, : self.shapes.narrow])
                np.abs(left @ wide, out=fits[:, self.shapes.narrow :])
            if turn >= _OPEN_TURNS:
                fits *= ~slow
            best = fits.argmax(axis=1)
            size = np.einsum("wf,wf->w", left, self.spectra[best].conj())
            strong = np.abs(size) ** 2 > least_energy
            active, best, size = active[strong], best[strong], size[strong]
            shape[active, turn], sizes[active, turn] = best, size
            residue[active] -= size[:, None] * self.spectra[best]
        return Parts(shape, sizes, np.abs(sizes) ** 2, residue)

    def transients(self, parts: Parts) -> Spectra:
        """For each window, the sum of the parts that are no oscillation."""
        sizes = parts.size * (self.shapes.cycles[parts.shape] == 0)
        total = np.zeros_like(parts.residue)
        for shape, size in zip(parts.shape.T, sizes.T, strict=True):
            rows = np.flatnonzero(size)
            total[rows] += size[rows, None] * self.spectra[shape[rows]]
        return total

    def overlapping_energy(self, parts: Parts) -> Samples:
        """The energy that transients and greater parts put at each part's time and frequency."""
        shapes = self.shapes
        magnitudes = self.magnitudes[shapes.form[parts.shape]]
        in_frequency = np.einsum("wif,wjf->wij", magnitudes, magnitudes) ** 2
        time, width = shapes.time[parts.shape], shapes.width[parts.shape]
        reach = width[:, :, None] ** 2 + width[:, None] ** 2
        in_time = np.exp(-((time[:, :, None] - time[:, None]) ** 2) / (4 * reach))
        counted = np.tri(_MOST_PARTS, k=-1, dtype=bool) | (shapes.cycles[parts.shape] == 0)[:, None]
        return np.asarray((in_frequency * in_time * counted * parts.energy[:, None]).sum(axis=2), np.float32)

    def residual_power(
        self, residue: Spectra, time: NDArray[np.floating], frequency: NDArray[np.floating]
    ) -> Samples:
        """The power left unexplained about a time and frequency; 1 for plain background.

        It is a geometric mean over time, so that the brief remains of a spike count for little.
        """
        from scipy.fft import ifft, next_fast_len

        grid = self.shapes.grid
        log_distance = np.log(grid.frequencies) - np.log(frequency)[:, None]
        near = np.exp(-0.5 * (log_distance / _RESIDUAL_SPREAD) ** 2)
        near /= np.linalg.norm(near * grid.passed(grid.frequencies), axis=1, keepdims=True)
        size = next_fast_len(residue.shape[1])
        power = np.abs(ifft(residue * near.astype(np.float32), size, norm="forward")) ** 2
        times = (np.arange(size) / size - 0.5) * grid.window / grid.rate
        weights = np.exp(-0.5 * ((times - time[:, None]) / _RESIDUAL_S) ** 2)
        mean_log = (np.log(power + 1e-9) * weights).sum(axis=1) / weights.sum(axis=1)
        return np.asarray(np.exp(mean_log + np.euler_gamma), np.float32)
