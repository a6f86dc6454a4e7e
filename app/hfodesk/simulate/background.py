"""Time-varying autoregressive background (Tamayo 2018, section 2.4).

Tamayo fitted his AR sets to recordings; ours are derived from stated spectra. At 2 kHz an order of 15
cannot resolve a peak at 10 Hz, so each rhythm's peak is a second process, of order 2, that drifts in step.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_KNEE_HZ = 3.0
_FLOOR_MICROVOLTS_PER_ROOT_HZ = 0.03
_DRIFT_SECONDS = (1.0, 2.0)
_STEPS_PER_DRIFT = 64
_SETTLING_SECONDS = 1.0


@dataclass(frozen=True)
class Rhythm:
    """Power that falls as 1 / f**slope above 3 Hz, plus one peak. Amplitudes are RMS microvolts."""

    name: str
    broadband_rms: float
    slope: float
    order: int
    peak_hz: float
    peak_width_hz: float
    peak_rms: float


RHYTHMS = (
    Rhythm("delta", 42.0, 2.40, 10, 2.0, 2.0, 35.0),
    Rhythm("theta", 38.0, 2.35, 11, 6.0, 2.0, 25.0),
    Rhythm("alpha", 34.0, 2.30, 12, 10.0, 2.0, 22.0),
    Rhythm("beta", 30.0, 2.25, 14, 20.0, 6.0, 12.0),
    Rhythm("gamma", 28.0, 2.20, 15, 40.0, 10.0, 5.0),
)


class Background:
    """Never dwells on a rhythm: it is always on a 1 to 2 s passage to another, chosen at random."""

    def __init__(self, rhythms: Sequence[Rhythm], rate: float) -> None:
        self._rate = rate
        self._count = len(rhythms)
        order = max(rhythm.order for rhythm in rhythms)
        self._processes = (
            _passages([_broadband(r, rate, order) for r in rhythms], [r.broadband_rms for r in rhythms]),
            _passages([_resonance(r, rate) for r in rhythms], [r.peak_rms for r in rhythms]),
        )

    def generate(self, length: int, random: np.random.Generator) -> Floats:
        settling = round(_SETTLING_SECONDS * self._rate)
        samples = np.zeros(settling + length)
        pasts = [np.zeros(filters.shape[-1] - 1) for filters, _ in self._processes]
        done, rhythm = 0, int(random.integers(self._count))
        while done < len(samples):
            following = (rhythm + int(random.integers(1, max(self._count, 2)))) % self._count
            count = round(random.uniform(*_DRIFT_SECONDS) * self._rate)
            steps = np.arange(count) * _STEPS_PER_DRIFT // count
            target = samples[done : done + count]
            for (filters, gains), past in zip(self._processes, pasts, strict=True):
                noise = random.standard_normal(count) * gains[rhythm, following][steps]
                output = autoregress(filters[rhythm, following], steps, noise, past)
                past[:] = output[-len(past) :]
                target += output[: len(target)]
            done, rhythm = done + count, following
        return samples[settling:]


def autoregress(filters: Floats, steps: NDArray[np.int_], noise: Floats, past: Floats) -> Floats:
    """Solve sum over k of filters[steps[n], k] * x[n - k] = noise[n], where `past` precedes x."""
    from scipy.linalg.lapack import dtbtrs

    # The recursion is a banded triangular system, which LAPACK solves with no Python loop over samples.
    order = len(past)
    rows = np.take(filters[:, ::-1], np.append(np.zeros(order, int), steps), axis=0)
    rows[:order, :-1] = 0
    solution, _ = dtbtrs(rows.T, np.append(past, noise), uplo="U", trans="T", diag="U")
    return np.asarray(solution[order:])


def _broadband(rhythm: Rhythm, rate: float, padded_order: int) -> Floats:
    """Reflection coefficients for the stated spectrum, by the Levinson-Durbin recursion."""
    frequencies = np.linspace(0, rate / 2, round(8 * rate) + 1)
    power = 1 / (1 + (frequencies / _KNEE_HZ) ** rhythm.slope)
    power *= rhythm.broadband_rms**2 / np.trapezoid(power, frequencies)
    correlation = np.fft.irfft(power + _FLOOR_MICROVOLTS_PER_ROOT_HZ**2)
    reflections = np.zeros(padded_order)
    for order in range(rhythm.order):
        known = _polynomial(reflections[:order])
        reflections[order] = -(known @ correlation[order + 1 : 0 : -1]) / (known @ correlation[: order + 1])
    return reflections


def _resonance(rhythm: Rhythm, rate: float) -> Floats:
    radius = np.exp(-np.pi * rhythm.peak_width_hz / rate)
    return np.array([-2 * radius * np.cos(2 * np.pi * rhythm.peak_hz / rate) / (1 + radius**2), radius**2])


def _passages(reflections: Sequence[Floats], amplitudes: Sequence[float]) -> tuple[Floats, Floats]:
    """Filters and noise gains, indexed by the rhythm left, the rhythm approached, and the step.

    Reflection coefficients are what is interpolated: every filter on the way is then stable.
    """
    share = (np.arange(_STEPS_PER_DRIFT)[:, None] + 0.5) / _STEPS_PER_DRIFT
    ends = np.column_stack([amplitudes, reflections])
    path = ends[:, None, None] * (1 - share) + ends[None, :, None] * share
    return _polynomial(path[..., 1:]), path[..., 0] * np.sqrt(np.prod(1 - path[..., 1:] ** 2, axis=-1))


def _polynomial(reflections: Floats) -> Floats:
    result = np.zeros((*reflections.shape[:-1], reflections.shape[-1] + 1))
    result[..., 0] = 1
    for order in range(reflections.shape[-1]):
        result[..., 1 : order + 2] += reflections[..., order, None] * result[..., order::-1]
    return result
