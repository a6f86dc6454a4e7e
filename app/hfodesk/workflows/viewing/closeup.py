"""One event up close: its unfiltered trace, and a map on which an HFO is an island and a spike a column."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hfodesk.analysis.measurements import cycle_times
from hfodesk.dsp.display import can_show, filter_for_display
from hfodesk.dsp.timefreq import contour_lines, morlet_power
from hfodesk.marks import Kind, Mark, Span, to_seconds
from hfodesk.recording import Recording
from hfodesk.workflows.viewing.pages import Curve
from hfodesk.workflows.viewing.viewport import Pane

WIDTH = 300_000
# So that a cycle is some ten pixels wide, and a spike shows its slow wave.
_WIDTHS = {Kind.FAST_RIPPLE: 120_000, Kind.SPIKE: 600_000}
_SMOOTH_RATE = 4000
_WIDEST = 1_200_000
_BACKGROUND = 350_000
_LOWEST_HZ, _HIGHEST_HZ, _ROWS = 50.0, 600.0, 44
_COLUMNS = 150
_LEVELS = (0.4, 0.6, 0.8)
# The colour scale reaches at least this many times the background, so that noise stays dark.
_LEAST_TOP = 4.0


@dataclass(frozen=True, eq=False)
class Closeup:
    mark: Mark
    span: Span
    unfiltered: Curve
    filtered: Curve
    pane: Pane
    frequencies: NDArray[np.float64]
    # Amplitude over each frequency's background, scaled to 0..1, for the time of `unfiltered`.
    levels: NDArray[np.float32]
    # Points as shares of the map's width and height.
    contours: list[NDArray[np.float64]]
    # The time of each counted cycle's crest, in seconds.
    cycles: tuple[float, ...] = ()


def closeup(recording: Recording, mark: Mark, fitted: bool = False) -> Closeup | None:
    """None where there is no signal. A `fitted` one suits its width to the mark, and has its cycles."""
    width = min(max(_WIDTHS.get(mark.kind, WIDTH), 3 * mark.span.length // 2), _WIDEST) if fitted else WIDTH
    middle = (mark.start + mark.stop) // 2
    span = Span(middle - width // 2, middle + width // 2)
    (traces,) = recording.read_traces(
        [mark.channel], *Span(span.start - _BACKGROUND, span.stop + _BACKGROUND).seconds
    )
    trace = next(
        (t for t in traces if t.start <= to_seconds(middle) <= t.start + len(t.samples) / t.rate), None
    )
    if trace is None or len(trace.samples) < 16 or trace.rate < 4 * _LOWEST_HZ:
        return None
    fast = mark.kind is Kind.FAST_RIPPLE and can_show(Pane.FAST_RIPPLE.cutoff, trace.rate)
    pane = Pane.FAST_RIPPLE if fast else Pane.RIPPLE
    whole, filtered, flattened = filter_for_display(
        trace.samples, trace.rate, [None, pane.cutoff, _LOWEST_HZ / 2]
    )
    unfiltered = Curve(trace.start, trace.rate, whole).within(span)
    frequencies = np.geomspace(_LOWEST_HZ, min(_HIGHEST_HZ, 0.48 * trace.rate), _ROWS)
    step = max(round(to_seconds(width) * trace.rate / _COLUMNS), 1)
    power = morlet_power(flattened, trace.rate, frequencies, step=step)
    first = round((unfiltered.start - trace.start) * trace.rate / step)
    shown = power[:, first : first + max(len(unfiltered.samples) // step, 2)]
    levels = np.sqrt(shown / (np.median(power[:, ::4], axis=1, keepdims=True) + 1e-12))
    levels /= max(levels.max(), _LEAST_TOP)
    size = np.array(levels.shape[::-1])
    contours = [(line + 0.5) / size for line in contour_lines(levels, _LEVELS)]
    # With three samples a cycle, straight lines between them would hide the crests.
    finer = math.ceil(_SMOOTH_RATE / trace.rate) if fitted else 1
    smooth = np.fft.irfft(np.fft.rfft(filtered), finer * len(filtered)) * finer if finer > 1 else filtered
    band = Curve(trace.start, finer * trace.rate, smooth.astype(np.float32)).within(span)
    return Closeup(
        mark,
        span,
        unfiltered,
        band,
        pane,
        frequencies,
        levels,
        contours,
        cycle_times(recording, mark) if fitted else (),
    )
