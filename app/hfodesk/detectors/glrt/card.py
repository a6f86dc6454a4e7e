"""Tamayo's (2018) likelihood ratio detector with its second stage on the unfiltered signal."""

from __future__ import annotations

import numpy as np

from hfodesk.detectors.glrt.detector import SHARED_DEPARTURES, SHARED_PARAMETERS, GlrtDetector, SpikeTest
from hfodesk.detectors.glrt.stages import Sinusoids, Stages
from hfodesk.detectors.glrt.statistics import best_sinusoids
from hfodesk.detectors.parameters import Settings
from hfodesk.detectors.source import Source
from hfodesk.dsp.autoregression import Floats, card, whiten

# The unfiltered signal holds the slow rhythms too, so it may need a higher order than the high-passed one.
_EXTRA_ORDER = 2
# Hann envelopes as long as the window and its halvings, but of this many samples at least.
_ENVELOPES, _NARROWEST_ENVELOPE = 5, 12


class CardStages(Stages):
    """With the whitening filter and the frequency fitted together to each anomaly's own window."""

    def whitened(self, raw: Floats, filtered: Floats, background: Floats) -> tuple[Floats, Floats, Floats]:
        # A sinusoid that fills the window fits a brief burst so badly that the AR model would absorb it.
        _, onsets, durations = best_sinusoids(*super().whitened(raw, filtered, background), self.half)
        away = np.arange(raw.shape[1]) - (onsets + (durations + self.order) / 2)[:, None]
        widths = np.maximum(raw.shape[1] / 2.0 ** np.arange(_ENVELOPES), _NARROWEST_ENVELOPE)
        envelopes = np.cos(np.pi * np.clip(away / widths[:, None, None], -0.5, 0.5)) ** 2
        most_order, highest = self.order + _EXTRA_ORDER, self.band.high / self.rate
        models, variances, frequencies = card(raw, envelopes, most_order, highest)
        errors = whiten(raw, models)
        errors -= errors.mean(axis=1, keepdims=True)
        return errors / np.sqrt(variances)[:, None], models, frequencies


class GlrtCardDetector(GlrtDetector):
    name = "glrt-card"
    title = "GLRT with CARD (Tamayo 2018)"
    source = Source(
        "Tamayo (2018)",
        ("threshold", "false_alarm_percent", "low_hz", "window_ms", "order"),
        (
            *SHARED_DEPARTURES,
            "The sinusoid lies under a Hann envelope of 16 to 250 ms, and does not fill the window.",
        ),
    )
    summary = (
        "Choose to judge oscillations in the unfiltered signal; it lets more large spikes through than GLRT."
    )
    cost = 2.5
    parameters = SHARED_PARAMETERS
    stages_type = CardStages

    def spike_test(self, found: Sinusoids, settings: Settings) -> SpikeTest:
        return SpikeTest("Frequency", "Hz", found.hertz, settings["low_hz"])
