"""The matching pursuit detector, after Chaibi et al.: Gabor atoms in the band that are large and last."""

from __future__ import annotations

import numpy as np

from hfodesk.detectors.engine.epochs import Epoch
from hfodesk.detectors.parameters import Parameter, Settings, band_parameters
from hfodesk.detectors.source import FIRST_PASS_ONLY, after_chaibi
from hfodesk.detectors.timefreq.bursts import MIN_CYCLES, Bursts
from hfodesk.detectors.timefreq.first_pass import FIRST_PASS, FirstPass, PartsDetector, Tiles
from hfodesk.detectors.timefreq.morlet_map import MAP_EPOCH
from hfodesk.dsp.fir import Band
from hfodesk.dsp.gabor import pursue

# An atom lasts from this many SDs before its centre to as many after.
_REACH_SDS = 2
# Atoms go beyond the band, so that what lies just above is not forced into it.
_DICTIONARY_TOP = 1.25
_HELP = "An atom's least amplitude, against the background at its frequency. Lower finds more false events."
_SWEEP = (0.5, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6, 7, 8, 10, 12, 15, 20, 40)


class MpDetector(PartsDetector):
    name = "mp"
    title = "Matching pursuit (after Chaibi)"
    source = after_chaibi(FIRST_PASS_ONLY)
    summary = "It fits sharp transients and oscillations as separate atoms, but still takes many real spikes."
    curve_label = "Atom amplitude"
    cost = 10.0
    parameters = (
        Parameter("threshold", "Threshold", "× background", _HELP, float, 5.0, 0, 1000, _SWEEP),
        *band_parameters(80.0, 450.0),
        MIN_CYCLES,
        Parameter("atoms", "Atoms", "", "How many atoms are fitted to each window of 0.2 s.", int, 8, 1, 50),
        FIRST_PASS,
        MAP_EPOCH,
    )

    def take_apart(self, epoch: Epoch, first_pass: FirstPass, settings: Settings, band: Band) -> list[Bursts]:
        return [_atoms(tiles, first_pass, int(settings["atoms"]), band) for tiles in first_pass.tiles]


def _atoms(tiles: Tiles, first_pass: FirstPass, count: int, band: Band) -> Bursts:
    rate, found = tiles.piece.rate, [np.empty((4, 0))]
    for firsts, windows in tiles.windows():
        # The first difference flattens the spectrum; else slow waves would use up the atoms.
        for atoms in pursue(np.diff(windows), count, min(_DICTIONARY_TOP * band.high / rate, 0.5)):
            tiles.piece.checkpoint()
            centres, reach, hertz = atoms.centre + 0.5, _REACH_SDS * atoms.sd, atoms.frequency * rate
            starts, stops = np.maximum(centres - reach, 0), np.minimum(centres + reach, windows.shape[1])
            keep = (hertz >= band.low) & (hertz <= band.high) & tiles.reached(starts, stops)
            found.append(np.array([firsts + starts, firsts + stops, hertz, atoms.amplitude])[:, keep])
    starts, stops, hertz, steps = np.concatenate(found, axis=1)
    microvolts = steps / (2 * np.sin(np.pi * hertz / rate))
    return Bursts(tiles.piece, starts, stops, hertz, microvolts / first_pass.background_amplitude(hertz))
