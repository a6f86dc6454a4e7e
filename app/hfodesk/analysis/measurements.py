"""What a mark measures: its frequency, length, size, and how it stands to its background."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator

import numpy as np

from hfodesk.analysis.excerpt import Excerpt, Floats, middle_value, read_excerpt
from hfodesk.analysis.oscillation import LEAST_BACKGROUND_S, LEAST_CYCLES, Oscillation, oscillation_in
from hfodesk.dsp.fir import Band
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
_CONTEXT_S = 0.4
_SPIKE_REACH_S, _SPIKE_SDS = 0.03, 5.0
# Fewer cycles than this may be the spike's own ringing, and count only by this share against it.
_RINGING_CYCLES, _RINGING_SHARE = 3.0, 0.15
# The median square of Gaussian noise, in variances.
_MEDIAN_SQUARE = 0.4549
# In square microvolts: below this there is only rounding.
_SILENCE = 1e-12
_SAMPLES_PER_CYCLE = 12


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
        values["snr_db"] = 10 * math.log10(power / _background_power(excerpt, filtered, excerpt.marked))
    if mark.kind in HFO_KINDS:
        values["amplitude_uv"] = _peak_to_peak(excerpt, band)
        own, bands = _oscillations(excerpt, mark.kind)
        if own:
            values["peak_hz"], values["cycles"] = own.hertz, own.cycles
            values["on_spike"] = _on_spike(excerpt, bands)
    return values


def cycle_times(recording: Recording, mark: Mark) -> tuple[float, ...]:
    """In seconds, the negative crest of each cycle that `measure_mark` counts."""
    excerpt = read_excerpt(recording, mark, _CONTEXT_S) if mark.kind in HFO_KINDS else None
    own = excerpt and _oscillations(excerpt, mark.kind)[0]
    return tuple((excerpt.start + own.crests / excerpt.rate).tolist()) if excerpt and own else ()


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


def _background_power(excerpt: Excerpt, filtered: Floats, marked: slice) -> float:
    real = excerpt.real
    flanks = np.concatenate([filtered[real.start : marked.start], filtered[marked.stop : real.stop]])
    if len(flanks) < LEAST_BACKGROUND_S * excerpt.rate:
        return math.nan
    power = float(middle_value(flanks**2)) / _MEDIAN_SQUARE
    return power if power > _SILENCE else math.nan


def _peak_to_peak(excerpt: Excerpt, band: Band) -> float:
    # With few samples a cycle, the crests fall between them.
    finer = math.ceil(_SAMPLES_PER_CYCLE * band.high / excerpt.rate)
    fine = excerpt.filtered(band, finer)
    return float(np.ptp(fine[excerpt.marked.start * finer : excerpt.marked.stop * finer]))


def _oscillations(excerpt: Excerpt, kind: Kind) -> tuple[Oscillation | None, list[Oscillation]]:
    """That of a mark's own band, and those of both bands."""
    kinds = [each for each in (Kind.RIPPLE, Kind.FAST_RIPPLE) if excerpt.usable(_BANDS[each])]
    seen = {each: oscillation_in(excerpt, each is Kind.FAST_RIPPLE) for each in kinds}
    bands = [each for each in seen.values() if each]
    return seen.get(kind) if kind is not Kind.HFO else max(bands, key=_plainness, default=None), bands


def _plainness(oscillation: Oscillation) -> tuple[bool, float]:
    return oscillation.cycles >= LEAST_CYCLES, oscillation.prominence


def _on_spike(excerpt: Excerpt, bands: list[Oscillation]) -> float:
    """Judged about the oscillation in the lowest band that has one, so that marks of one event agree."""
    event = next((each for each in bands if each.cycles >= 1), None)
    about = event.samples if event else excerpt.marked
    slow = excerpt.filtered(_SPIKE_BAND)
    reach = round(_SPIKE_REACH_S * excerpt.rate)
    near = slow[about.start - reach : about.stop + reach]
    least = _SPIKE_SDS * math.sqrt(_background_power(excerpt, slow, about))
    if math.isnan(least):
        return math.nan
    # A large, short ripple leaks into the spike's band, but by less than this.
    leak = max(each.crest * (1 if each.cycles >= _RINGING_CYCLES else _RINGING_SHARE) for each in bands)
    return float(np.abs(near).max() > least and np.ptp(near) > leak)
