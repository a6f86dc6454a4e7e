"""The envelope detector of Crépon et al. (2010), as Zelmann et al. (2012) ran it."""

from __future__ import annotations

from hfodesk.detectors.energy.band_energy import BandEnergyDetector
from hfodesk.detectors.energy.curve import Energy, duration_parameters, sd_parameter
from hfodesk.detectors.engine.epochs import Epoch
from hfodesk.detectors.parameters import Settings, band_parameters, epoch_parameter
from hfodesk.detectors.source import FILTER, Source
from hfodesk.dsp.fir import ZeroPhaseFilter


class HilbertDetector(BandEnergyDetector):
    name = "hilbert"
    title = "Hilbert envelope (Crépon 2010)"
    source = Source(
        "Crépon et al. (2010), as run by Zelmann et al. (2012)",
        ("threshold_sd", "low_hz", "high_hz"),
        (
            "The threshold counts from the envelope's mean, as in RIPPLELAB.",
            "The default least duration and threshold epoch are RIPPLELAB's.",
            FILTER,
        ),
    )
    summary = "For clear, fast events: as published, it looks only above 180 Hz."
    curve_label = "Envelope"
    parameters = (
        sd_parameter("envelope"),
        *band_parameters(180.0, 400.0),
        *duration_parameters(10.0, 0.0),
        epoch_parameter(3600.0),
    )

    def measure(self, epoch: Epoch, settings: Settings, plan: ZeroPhaseFilter) -> Energy:
        return Energy(epoch, lambda piece, first, last: plan.envelope(piece.read, first, last))
