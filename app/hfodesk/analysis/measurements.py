"""What a mark measures: its frequency, length, size, and how it stands to its background."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from hfodesk.analysis.excerpt import Excerpt, Floats, middle_value, read_excerpt, smooth_background
from hfodesk.dsp.fir import Band
from hfodesk.dsp.timefreq import quick_size
from hfodesk.errors import Cancelled
from hfodesk.marks import HFO_KINDS, Kind, Mark, MarkTable
from hfodesk.recording import Recording

MEASUREMENTS: dict[str, str] = {
    "peak_hz": "Peak Hz",
    "duration_ms": "ms",
    "cycles": "Cycles",
    "amplitude_uv": "µV",
    "snr_db": "SNR dB",
    "on_spike": "On spike",
}
_HFO_BAND, _SPIKE_BAND = Band(80, 500), Band(20, 60)
_BANDS = {Kind.RIPPLE: Band(80, 250), Kind.FAST_RIPPLE: Band(250, 500), Kind.SPIKE: _SPIKE_BAND}
_CONTEXT_S, _LEAST_BACKGROUND_S = 0.4, 0.1
_SPIKE_REACH_S, _SPIKE_SDS = 0.03, 5.0
# The median square of Gaussian noise, in variances.
_MEDIAN_SQUARE = 0.4549
# In square microvolts: below this there is only rounding.
_SILENCE = 1e-12
_BACKGROUND_WINDOW_S, _SAMPLES_PER_CYCLE = 0.05, 12
# A mark's kind is a judgement, so its peak may lie a little outside the kind's band.
_PEAK_LEEWAY = 1.06


def measure_mark(recording: Recording, mark: Mark) -> dict[str, float]:
    """Each of MEASUREMENTS, NaN where undefined."""
    values = dict.fromkeys(MEASUREMENTS, math.nan)
    values["duration_ms"] = (mark.stop - mark.start) / 1000
    excerpt = read_excerpt(recording, mark, _CONTEXT_S)
    if excerpt is None:
        return values
    if mark.kind not in HFO_KINDS:
        values["amplitude_uv"] = float(np.ptp(excerpt.unfiltered_mark))
    band = excerpt.usable(_BANDS.get(mark.kind, _HFO_BAND))
    if band is None:
        return values
    filtered = excerpt.filtered(band)
    inside = filtered[excerpt.marked]
    power = float(inside @ inside) / len(inside)
    if power > _SILENCE:
        values["snr_db"] = 10 * math.log10(power / _background_power(excerpt, filtered))
    if mark.kind in HFO_KINDS:
        values["amplitude_uv"] = _peak_to_peak(excerpt, band)
        values["peak_hz"] = _peak_frequency(excerpt, band) if power > _SILENCE else math.nan
        values["cycles"] = values["peak_hz"] * values["duration_ms"] / 1000
        values["on_spike"] = _on_spike(excerpt, values["amplitude_uv"])
    return values


def measured(
    recording: Recording,
    marks: MarkTable,
    *,
    progress: Callable[[float], None] | None = None,
    cancel: threading.Event | None = None,
) -> MarkTable:
    """The marks with MEASUREMENTS as extras."""
    columns = {name: np.full(len(marks), np.nan) for name in MEASUREMENTS}
    for row in watched(len(marks), progress, cancel):
        for name, value in measure_mark(recording, marks[row]).items():
            columns[name][row] = value
    return marks.with_extras(columns)


def watched(
    count: int, progress: Callable[[float], None] | None, cancel: threading.Event | None
) -> Iterator[int]:
    """Counts from 0, telling the share done and stopping when asked to."""
    for done in range(count):
        if cancel is not None and cancel.is_set():
            raise Cancelled
        if progress and done % 50 == 0:
            progress(done / count)
        yield done
    if progress:
        progress(1.0)


def _background_power(excerpt: Excerpt, filtered: Floats) -> float:
    real, marked = excerpt.real, excerpt.marked
    flanks = np.concatenate([filtered[real.start : marked.start], filtered[marked.stop : real.stop]])
    if len(flanks) < _LEAST_BACKGROUND_S * excerpt.rate:
        return math.nan
    power = float(middle_value(flanks**2)) / _MEDIAN_SQUARE
    return power if power > _SILENCE else math.nan


def _peak_to_peak(excerpt: Excerpt, band: Band) -> float:
    # With few samples a cycle, the crests fall between them.
    finer = math.ceil(_SAMPLES_PER_CYCLE * band.high / excerpt.rate)
    fine = excerpt.filtered(band, finer)
    return float(np.ptp(fine[excerpt.marked.start * finer : excerpt.marked.stop * finer]))


def _on_spike(excerpt: Excerpt, amplitude: float) -> float:
    slow = excerpt.filtered(_SPIKE_BAND)
    reach = round(_SPIKE_REACH_S * excerpt.rate)
    near = slow[excerpt.marked.start - reach : excerpt.marked.stop + reach]
    least = _SPIKE_SDS * math.sqrt(_background_power(excerpt, slow))
    if math.isnan(least):
        return math.nan
    # A large, short ripple leaks into the spike's band, but by less than this.
    return float(np.abs(near).max() > least and np.ptp(near) > amplitude / 2)


def _peak_frequency(excerpt: Excerpt, band: Band) -> float:
    """The spectral peak that stands highest over the background; the flank of a spike is no peak."""
    rate, marked = excerpt.rate, excerpt.marked
    # Differencing flattens the spectrum, so that slow waves do not leak through the window.
    flattened = np.diff(excerpt.padded, 2)
    margin = min((marked.stop - marked.start) // 2 + 2, marked.start - 1, len(flattened) - marked.stop)
    piece = flattened[marked.start - 1 - margin : marked.stop - 1 + margin]
    search = Band(band.low / _PEAK_LEEWAY, band.high * _PEAK_LEEWAY)
    hz, power = _spectra(piece, rate, max(quick_size(len(piece)), quick_size(round(rate / 2))), search)
    width = round(_BACKGROUND_WINDOW_S * rate)
    around = flattened[excerpt.real]
    if len(around) < width:
        return math.nan
    coarse_hz, windows = _spectra(
        around[: len(around) // width * width].reshape(-1, width), rate, 2 * width, search
    )
    background = smooth_background(coarse_hz, middle_value(windows.T), 1)
    whitened = power / np.interp(hz, coarse_hz, background)
    peaks = _local_maxima(whitened)
    if not len(peaks):
        return math.nan
    best = hz[peaks[whitened[peaks].argmax()]]
    # Whitening tilts a broad peak upward, so prefer its place in the spectrum as recorded.
    recorded = hz[_local_maxima(power / np.sin(np.pi * hz / rate) ** 4)]
    near = recorded[np.abs(recorded - best) < 0.1 * best]
    return float(near[np.abs(near - best).argmin()] if len(near) else best)


def _spectra(pieces: Floats, rate: float, size: int, band: Band) -> tuple[Floats, Floats]:
    bins = np.arange(
        math.floor(band.low * size / rate), min(math.ceil(band.high * size / rate), size // 2) + 1
    )
    spectra = np.fft.rfft(pieces * np.hanning(pieces.shape[-1]), size)[..., bins]
    return bins * rate / size, spectra.real**2 + spectra.imag**2


def _local_maxima(values: Floats) -> NDArray[np.intp]:
    return np.flatnonzero((values[1:-1] > values[:-2]) & (values[1:-1] >= values[2:])) + 1
