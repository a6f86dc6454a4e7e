"""A page of many channels, filtered and reduced to each pixel column's least and greatest value."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from hfodesk.dsp.hum import TILE_SECONDS, fit_hum
from hfodesk.marks import Span
from hfodesk.recording import Recording
from hfodesk.workflows.viewing.viewport import GAINS

Values = NDArray[np.float32]
# So many cycles of the lowest cut-off on each side make a page's edges true.
_SETTLING_CYCLES = 0.8


class Wanted(NamedTuple):
    channels: tuple[str, ...]
    span: Span
    columns: int
    high_pass: float | None
    low_pass: float | None
    mains: int | None


class Envelope(NamedTuple):
    """Microvolts by channel and column; NaN where nothing was recorded."""

    wanted: Wanted
    low: Values
    high: Values

    def fitting_gain(self, row_millimetres: float) -> float | None:
        """The gain at which the typical channel fills half of its row."""
        sizes = np.fmax.reduce(self.high, 1) - np.fmin.reduce(self.low, 1)
        if not (sizes > 0).any():
            return None
        wanted = 2 * float(np.median(sizes[sizes > 0])) / row_millimetres
        return min(GAINS, key=lambda gain: abs(math.log(gain / wanted)))

    def peak_to_peak(self, channel: str, span: Span) -> float | None:
        """None unless the span is all on the page, and holds signal."""
        page, columns = self.wanted.span, self.wanted.columns
        if channel not in self.wanted.channels or span.start < page.start or span.stop > page.stop:
            return None
        first, last = ((time - page.start) * columns // page.length for time in span)
        place = self.wanted.channels.index(channel), slice(first, last + 1)
        if np.isnan(self.low[place]).all():
            return None
        return float(np.nanmax(self.high[place]) - np.nanmin(self.low[place]))


def load_envelope(recording: Recording, wanted: Wanted) -> Envelope:
    start, stop = wanted.span.seconds
    margin = max(_SETTLING_CYCLES / (wanted.high_pass or wanted.low_pass or math.inf), 0.05)
    reach = max(margin, TILE_SECONDS if wanted.mains else 0)
    edges = np.linspace(start, stop, wanted.columns + 1)
    low, high = np.full((2, len(wanted.channels), wanted.columns), np.nan, np.float32)
    # A few channels at a time, which bounds memory on a long page.
    for top in range(0, len(wanted.channels), 32):
        alike: dict[tuple[float, float, int], dict[int, Values]] = defaultdict(dict)
        read = recording.read_traces(wanted.channels[top : top + 32], start - reach, stop + reach)
        for row, traces in enumerate(read, top):
            for trace in traces:
                alike[trace.start, trace.rate, len(trace.samples)][row] = trace.samples
        for (first, rate, count), members in alike.items():
            places = (edges - first) * rate
            inside = np.flatnonzero((places[1:] > 0) & (places[:-1] < count))
            if not len(inside):
                continue
            block = np.stack(list(members.values()))
            if wanted.mains:
                block -= fit_hum(block, rate, wanted.mains, math.floor(first * rate + 0.382))
            places = places[inside[0] : inside[-1] + 2].clip(0, count - 1)
            short = (
                max(round(margin * rate - places[0]), 0),
                max(round(margin * rate - count + places[-1]), 0),
            )
            target = list(members), slice(inside[0], inside[-1] + 1)
            low[target], high[target] = _extremes(_filtered(block, rate, wanted, short), places)
    return Envelope(wanted, low, high)


def _filtered(block: Values, rate: float, wanted: Wanted, short: tuple[int, int]) -> Values:
    """Second-order Butterworth filters, forward and backward. `short` is the margin that the ends lack."""
    block -= block.mean(1, keepdims=True)
    if not (wanted.high_pass or wanted.low_pass):
        return block
    count = block.shape[1]
    size = fft.next_fast_len(count + sum(short), True)
    frequencies = fft.rfftfreq(size, 1 / rate)
    gain = np.ones(len(frequencies), np.float32)
    if wanted.high_pass:
        gain *= 1 - 1 / (1 + (frequencies / wanted.high_pass) ** 4)
    if wanted.low_pass:
        gain /= 1 + (frequencies / wanted.low_pass) ** 4
    spectrum = fft.rfft(np.pad(block, [(0, 0), (short[0], size - count - short[0])], mode="reflect"))
    spectrum *= gain
    return np.asarray(fft.irfft(spectrum, size, overwrite_x=True)[:, short[0] : short[0] + count])


def _extremes(block: Values, places: NDArray[np.floating]) -> tuple[Values, Values]:
    """Each column takes in the line's value at both its edges, so that neighbours join."""
    before, after = np.floor(places).astype(int), np.ceil(places).astype(int)
    by_time = np.ascontiguousarray(block[:, before[0] : after[-1] + 1].T)
    share = (places - before).astype(np.float32)[:, None]
    before, after = before - before[0], after - before[0]
    at_edges = by_time[before] * (1 - share) + by_time[after] * share
    low, high = np.minimum(at_edges[:-1], at_edges[1:]), np.maximum(at_edges[:-1], at_edges[1:])
    held = (after[:-1] <= before[1:])[:, None]
    least, most = low.copy(), high.copy()
    for step in range(int((before[1:] - after[:-1]).max()) + 1):
        values = by_time[np.minimum(after[:-1] + step, before[1:])]
        np.minimum(least, values, out=least)
        np.maximum(most, values, out=most)
    return np.where(held, least, low).T, np.where(held, most, high).T
