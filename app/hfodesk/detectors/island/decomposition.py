"""One of `island`'s candidates taken apart, in microvolts, for the user to see."""

from __future__ import annotations

import numpy as np

from hfodesk.detectors.findings import Decomposition
from hfodesk.detectors.island.evidence import FAST_RIPPLE_HZ, screen_gain
from hfodesk.detectors.island.power_map import Spectra, Whitened
from hfodesk.detectors.island.score import LEAST_ENERGY
from hfodesk.detectors.island.shapes import Dictionary
from hfodesk.dsp.series import Samples
from hfodesk.marks import SECOND, Kind

# Drawn with this many values a cycle, or the crests would fall between samples.
_VALUES_PER_CYCLE = 12


def decomposed(whitened: Whitened, dictionary: Dictionary, found: np.void) -> Decomposition:
    grid, fast = dictionary.shapes.grid, bool(found["frequency"] >= FAST_RIPPLE_HZ)
    centre = int(found["window"])
    window = whitened.spectra(grid, np.array([centre]))
    transient = dictionary.transients(dictionary.pursue(window, LEAST_ENERGY[True]))
    finer = int(np.ceil(_VALUES_PER_CYCLE * found["frequency"] / grid.rate))
    # Without the window's tapered ends.
    shown = slice(finer * (grid.window // 8), finer * (grid.window - grid.window // 8))
    places = (centre - grid.window // 2 + np.arange(finer * grid.window) / finer)[shown]

    def microvolts(spectra: Spectra, gain: Samples | float = 1.0) -> Samples:
        whole = np.zeros(grid.window // 2 + 1, complex)
        whole[grid.bins] = spectra[0] * whitened.colour * gain
        values = np.fft.irfft(whole, finer * grid.window) * finer * np.sqrt(grid.window)
        return np.asarray(values[shown], np.float32)

    screen = screen_gain(grid.frequencies, grid, fast).astype(np.float32)
    return Decomposition(
        Kind.FAST_RIPPLE if fast else Kind.RIPPLE,
        whitened.piece.times(places) / SECOND,
        trace=microvolts(window),
        transient=microvolts(transient),
        filtered=microvolts(window, screen),
        oscillation=microvolts(window - transient, screen),
        counted=slice(*np.searchsorted(places, [found["counted_start"], found["counted_stop"]]).tolist()),
        cycles=float(found["cycles"]),
        crest=float(found["crest"]),
    )
