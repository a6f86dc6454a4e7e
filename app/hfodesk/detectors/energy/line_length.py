"""The line-length detector of Gardner et al. (2007) and Worrell et al. (2008), as Zelmann et al. ran it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import ClassVar

import numpy as np

from hfodesk.detectors.energy.band_energy import BandEnergyDetector
from hfodesk.detectors.energy.curve import Energy, duration_parameters, window_parameter, window_width
from hfodesk.detectors.engine.epochs import Epoch, Piece
from hfodesk.detectors.parameters import COMMON_BAND, Parameter, Settings, band_parameters, epoch_parameter
from hfodesk.detectors.source import FILTER, Source
from hfodesk.dsp.fir import ZeroPhaseFilter
from hfodesk.dsp.series import Samples, moving_sum


class LineLengthDetector(BandEnergyDetector):
    name = "line-length"
    title = "Line length (Gardner 2007)"
    source = Source(
        "Gardner et al. (2007) and Worrell et al. (2008), as run by Zelmann et al. (2012)",
        ("percentile", "low_hz", "high_hz", "first_difference", "epoch_s"),
        (
            "The default window and least duration are RIPPLELAB's.",
            FILTER,
        ),
    )
    summary = "To repeat the method of Worrell et al. (2008); it marks a fixed share of every channel."
    curve_label = "Line length"
    cost = 0.15
    parameters = (
        Parameter(
            "percentile",
            "Threshold",
            "%",
            "The percentile that the line length must exceed. Lower finds more events, and more false ones.",
            float,
            95.0,
            1,
            99.99,
            sweep=(10, 20, 30, 40, 50, 60, 65, 70, 75, 80, 85, 88, 90, 92.5, 95, 96.5, 97.5, 99, 99.5, 99.9),
        ),
        *band_parameters(80.0, 1000.0),
        Parameter(
            "first_difference",
            "First difference",
            "",
            "Flatten the spectrum first, which favours the higher frequencies.",
            bool,
            True,
        ),
        window_parameter("Line-length window", 5.0),
        *duration_parameters(12.0, 0.0),
        epoch_parameter(180.0),
    )
    preset_changes: ClassVar[Mapping[str, Settings]] = {
        "published": {},
        "common": {**COMMON_BAND, "first_difference": False},
    }

    def measure(self, epoch: Epoch, settings: Settings, plan: ZeroPhaseFilter) -> Energy:
        # Filter and difference commute, so the equaliser is one more difference of the filtered signal.
        differences = 2 if settings["first_difference"] else 1
        return Energy(epoch, partial(_line_length, plan, window_width(settings, epoch.rate), differences))

    def threshold(self, energy: Energy, settings: Settings) -> float:
        return energy.percentile(settings["percentile"])


def _line_length(
    band: ZeroPhaseFilter, width: int, differences: int, piece: Piece, first: int, last: int
) -> Samples:
    reach = width + differences - 1
    steps = np.diff(band.read(piece.read, first - (reach + 1) // 2, last + reach // 2), differences)
    return moving_sum(np.abs(steps, out=steps), width)
