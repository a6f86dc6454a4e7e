"""What a mark measures: its frequency, length, size, and how it stands to its background."""

from __future__ import annotations

import math
import threading
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import ThreadPoolExecutor

import numpy as np
from numpy.typing import NDArray

from hfodesk.analysis.excerpt import Batch, Excerpt, cut, read_excerpt
from hfodesk.analysis.oscillation import LEAST_BACKGROUND_S, LEAST_CYCLES, Oscillations, oscillations_in
from hfodesk.dsp.cycles import Floats, between, quantile_among
from hfodesk.dsp.fir import Band
from hfodesk.dsp.series import Indices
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
# Each thread holds about so many samples at a time, reckoning a second for each mark.
_SAMPLES_AT_ONCE, _THREADS = 1_000_000, 2


def measure_mark(recording: Recording, mark: Mark) -> dict[str, float]:
    """Each of MEASUREMENTS, NaN where undefined."""
    extras = measured(recording, MarkTable.of([mark])).extras
    return {name: float(extras[name][0]) for name in MEASUREMENTS}


def cycle_times(recording: Recording, mark: Mark) -> tuple[float, ...]:
    """In seconds, the negative crest of each cycle that `measure_mark` counts."""
    excerpt = read_excerpt(recording, mark, _CONTEXT_S) if mark.kind in HFO_KINDS else None
    if excerpt is None or not excerpt.usable(_BANDS.get(mark.kind, _HFO_BAND)):
        return ()
    bands, chosen = _oscillations(Batch([excerpt]), mark.kind)
    return tuple((excerpt.start + bands[chosen[0]].crests(0) / excerpt.rate).tolist())


def measured(
    recording: Recording,
    marks: MarkTable,
    *,
    only: Collection[str] = MEASUREMENTS,
    progress: Callable[[float], None] | None = None,
    cancel: threading.Event | None = None,
) -> MarkTable:
    """The marks with MEASUREMENTS as extras, or with `only` some of them, which is quicker."""
    columns = {name: np.full(len(marks), np.nan) for name in MEASUREMENTS}
    columns["duration_ms"] = (marks.stops - marks.starts) / 1000
    step = math.ceil(_SAMPLES_AT_ONCE / max(2000, *(each.rate for each in recording.contacts)))
    reading = threading.Lock()

    def measure_from(first: int) -> float:
        alike: dict[tuple[Kind, float, int], dict[int, Excerpt]] = defaultdict(dict)
        # Reading is mostly Python, so two threads at it would only hinder each other.
        with reading:
            for row in range(first, last := min(first + step, len(marks))):
                if cancel is not None and cancel.is_set():
                    raise Cancelled
                if excerpt := read_excerpt(recording, mark := marks[row], _CONTEXT_S):
                    alike[mark.kind, excerpt.rate, len(excerpt.padded)][row] = excerpt
        for (kind, _, _), excerpts in alike.items():
            for name, values in _measurements(list(excerpts.values()), kind, only):
                columns[name][list(excerpts)] = values
        return last / len(marks)

    # Once it has freed a large block, glibc reuses smaller ones, and does not fault them in for each batch.
    np.empty(30_000_000, np.uint8)
    with ThreadPoolExecutor(_THREADS, "measure") as pool:
        for done in pool.map(measure_from, range(0, len(marks), step)):
            if progress:
                progress(done)
    return marks.with_extras({name: columns[name] for name in only})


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


def _measurements(excerpts: list[Excerpt], kind: Kind, only: Collection[str]) -> Iterator[tuple[str, Floats]]:
    """Those of the measurements that are defined for the kind and the sampling rate."""
    if kind not in HFO_KINDS:
        yield "amplitude_uv", np.array([np.ptp(each.unfiltered_mark) for each in excerpts])
    if (band := excerpts[0].usable(_BANDS.get(kind, _HFO_BAND))) is None:
        return
    batch = Batch(excerpts)
    if "snr_db" in only:
        yield "snr_db", _snr_db(batch, band)
    if kind not in HFO_KINDS:
        return
    if "amplitude_uv" in only:
        yield "amplitude_uv", _peak_to_peak(batch, band)
    bands, chosen = _oscillations(batch, kind)
    cycles = chosen.choose([each.cycles for each in bands])
    yield "cycles", cycles
    yield "on_spike", np.where(np.isnan(cycles), np.nan, _on_spike(batch, bands))
    if "peak_hz" in only:
        yield "peak_hz", batch.rate * chosen.choose([each.cycles_per_sample() for each in bands])


def _snr_db(batch: Batch, band: Band) -> Floats:
    squares = batch.filtered(band) ** 2
    power = squares.mean(axis=1, where=batch.marked)
    power[power <= _SILENCE] = np.nan
    return np.asarray(10 * np.log10(power / _background_power(batch, squares, batch.marked)))


def _background_power(batch: Batch, squares: Floats, event: NDArray[np.bool_]) -> Floats:
    flanks = batch.real & ~event
    power = quantile_among(squares, flanks, 0.5) / _MEDIAN_SQUARE
    enough = flanks.sum(axis=1) >= LEAST_BACKGROUND_S * batch.rate
    return np.where(enough & (power > _SILENCE), power, np.nan)


def _peak_to_peak(batch: Batch, band: Band) -> Floats:
    # With few samples a cycle, the crests fall between them.
    finer = math.ceil(_SAMPLES_PER_CYCLE * band.high / batch.rate)
    inside = cut(batch.filtered(band, finer), batch.first * finer, batch.last * finer)
    return np.asarray(np.ptp(inside, axis=1))


def _oscillations(batch: Batch, kind: Kind) -> tuple[list[Oscillations], Indices]:
    """Those of the ripple band and, if the rate allows, the fast ripple band; and which is each mark's."""
    kinds = [each for each in (Kind.RIPPLE, Kind.FAST_RIPPLE) if batch.usable(_BANDS[each])]
    bands = [oscillations_in(batch, each is Kind.FAST_RIPPLE) for each in kinds]
    if kind is not Kind.HFO:
        return bands, np.full(len(batch.first), kinds.index(kind))
    # An unclassified mark takes a band that has enough cycles, and of equals the more prominent.
    enough = np.array([each.cycles >= LEAST_CYCLES for each in bands])
    prominence = np.nan_to_num([each.prominence for each in bands])
    return bands, np.where(enough == enough.any(axis=0), prominence, -1).argmax(axis=0)


def _on_spike(batch: Batch, bands: list[Oscillations]) -> Floats:
    """Judged about the oscillation in the lowest band that has one, so that marks of one event agree."""
    has_one = [each.cycles >= 1 for each in bands]
    first = np.select(has_one, [each.first for each in bands], batch.first)
    last = np.select(has_one, [each.last for each in bands], batch.last)
    slow, reach = batch.filtered(_SPIKE_BAND), round(_SPIKE_REACH_S * batch.rate)
    near = cut(slow, first - reach, last + reach)
    least = _SPIKE_SDS * np.sqrt(_background_power(batch, slow**2, between(first, last, batch.size)))
    # A large, short ripple leaks into the spike's band, but by less than this.
    leaks = [each.crest * np.where(each.cycles >= _RINGING_CYCLES, 1, _RINGING_SHARE) for each in bands]
    stands_out = (np.abs(near).max(axis=1) > least) & (np.ptp(near, axis=1) > np.fmax.reduce(leaks))
    return np.where(np.isnan(least), np.nan, stands_out)
