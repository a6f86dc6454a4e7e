"""One page of traces, read and filtered for each pane."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hfodesk.dsp.display import PADDING_SECONDS, Samples, can_show, filter_for_display
from hfodesk.dsp.hum import TILE_SECONDS, fit_hum
from hfodesk.marks import Span
from hfodesk.recording import Recording, Trace
from hfodesk.workflows.viewing.viewport import GAINS, Pane

_BACKGROUND_MILLIMETRES = {Pane.RIPPLE: 0.7, Pane.FAST_RIPPLE: 0.5, Pane.UNFILTERED: 1.7}


@dataclass(frozen=True)
class Curve:
    """A gap-free piece of one trace, in microvolts; `start` is its first sample's time in seconds."""

    start: float
    rate: float
    samples: Samples

    def within(self, span: Span, extra: int = 0) -> "Curve":
        """The samples in a span, and so many more on each side."""
        first, last = (math.ceil((time - self.start) * self.rate - 1e-6) for time in span.seconds)
        first = max(first - extra, 0)
        return Curve(self.start + first / self.rate, self.rate, self.samples[first : max(last + extra, 0)])


@dataclass(frozen=True, eq=False)
class Page:
    span: Span
    channels: tuple[str, ...]
    rates: tuple[float, ...]
    # For each pane, each channel's curves; none where the rate is too low for the pane.
    curves: dict[Pane, list[list[Curve]]]

    def can_show(self, pane: Pane, row: int) -> bool:
        return can_show(pane.cutoff, self.rates[row])

    def fitting_gain(self, pane: Pane) -> float | None:
        """The gain at which the typical channel's background is small but plain to see."""
        sizes = [
            np.median(np.abs(curve.samples - np.median(curve.samples))) * 1.48
            for row in self.curves[pane]
            for curve in row
        ]
        if not sizes or not np.median(sizes) > 0:
            return None
        # Unfiltered, channels with spikes are far larger than the rest, and must not overlap.
        wanted = (
            float(np.quantile(sizes, 0.9 if pane is Pane.UNFILTERED else 0.5)) / _BACKGROUND_MILLIMETRES[pane]
        )
        return min(GAINS, key=lambda gain: abs(math.log(gain / wanted)))


def load_page(
    recording: Recording, channels: Sequence[str], span: Span, panes: Sequence[Pane], mains: int | None = None
) -> Page:
    start, stop = span.seconds
    padding = PADDING_SECONDS + (TILE_SECONDS if mains else 0)
    # Pieces of one shape are filtered together; on a usual page that is all of them.
    alike: dict[tuple[float, float, int], list[tuple[int, Trace]]] = defaultdict(list)
    for row, traces in enumerate(recording.read_traces(channels, start - padding, stop + padding)):
        for trace in traces:
            alike[trace.start, trace.rate, len(trace.samples)].append((row, trace))
    curves: dict[Pane, list[list[Curve]]] = {pane: [[] for _ in channels] for pane in panes}
    for (first, rate, count), members in alike.items():
        shown = [pane for pane in panes if can_show(pane.cutoff, rate) and count]
        if not shown:
            continue
        block: NDArray[np.floating] = np.stack([trace.samples for _, trace in members])
        skipped = 0
        if mains:
            # Only the fit needs the wide margins.
            skipped = max(math.ceil((start - PADDING_SECONDS - first) * rate), 0)
            kept = slice(skipped, max(math.ceil((stop + PADDING_SECONDS - first) * rate), 0))
            if not block[:, kept].size:
                continue
            # A piece after a gap may begin half a sample off the grid, where rounding is a toss-up.
            hum = fit_hum(block, rate, mains, math.floor(first * rate + 0.382))
            block = block[:, kept] - hum[:, kept]
        filtered = filter_for_display(block, rate, [pane.cutoff for pane in shown])
        for pane, rows in zip(shown, filtered, strict=True):
            for (row, _), samples in zip(members, rows, strict=True):
                curve = Curve(first + skipped / rate, rate, samples).within(span, extra=1)
                if len(curve.samples):
                    curves[pane][row].append(curve)
    return Page(span, tuple(channels), tuple(recording.rate(name) for name in channels), curves)
