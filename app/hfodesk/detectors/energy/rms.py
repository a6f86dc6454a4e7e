"""The RMS detector of Staba et al. (2002) as Zelmann et al. (2012) ran it: without the count of peaks."""

from __future__ import annotations

from functools import partial

import numpy as np

from hfodesk.detectors.energy.band_energy import BandEnergyDetector
from hfodesk.detectors.energy.curve import (
    Energy,
    duration_parameters,
    sd_parameter,
    window_parameter,
    window_width,
)
from hfodesk.detectors.engine.epochs import Epoch, Piece
from hfodesk.detectors.parameters import Settings, band_parameters, epoch_parameter
from hfodesk.detectors.source import FILTER, Source
from hfodesk.dsp.fir import ZeroPhaseFilter
from hfodesk.dsp.series import Samples, moving_sum


class RmsDetector(BandEnergyDetector):
    name = "rms"
    title = "RMS (Staba 2002)"
    source = Source(
        "Staba et al. (2002), as run by Zelmann et al. (2012)",
        ("threshold_sd", "low_hz", "high_hz", "window_ms", "min_duration_ms", "join_ms"),
        (
            "Staba's count of rectified peaks is left out.",
            "The default threshold epoch is RIPPLELAB's.",
            FILTER,
        ),
    )
    summary = "Quick, and the usual yardstick in the literature. It takes spikes too."
    curve_label = "RMS"
    parameters = (
        sd_parameter("RMS"),
        *band_parameters(100.0, 500.0),
        window_parameter("RMS window", 3.0),
        *duration_parameters(6.0, 10.0),
        epoch_parameter(600.0),
    )

    def measure(self, epoch: Epoch, settings: Settings, plan: ZeroPhaseFilter) -> Energy:
        return Energy(epoch, partial(band_rms, plan, window_width(settings, epoch.rate)))


def band_rms(band: ZeroPhaseFilter, width: int, piece: Piece, first: int, last: int) -> Samples:
    """The RMS of the filtered signal in a window of `width` samples about each sample."""
    filtered = band.read(piece.read, first - width // 2, last + (width - 1) // 2)
    power = moving_sum(np.square(filtered, out=filtered), width)
    power /= width
    return np.sqrt(power, out=power)
