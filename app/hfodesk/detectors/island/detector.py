"""Our own detector: oscillations that stand alone in time and frequency once transients are taken out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors.base import Detector, Model
from hfodesk.detectors.engine.epochs import Epoch, Piece
from hfodesk.detectors.findings import CONFIDENCE, Events, Explanation, Findings
from hfodesk.detectors.island.power_map import Grid, whiten
from hfodesk.detectors.island.score import Oscillations, joined, oscillations
from hfodesk.detectors.island.shapes import Shapes
from hfodesk.detectors.parameters import Parameter, Settings, band_parameters
from hfodesk.detectors.source import Source
from hfodesk.dsp.fir import Band
from hfodesk.errors import HfoDeskError
from hfodesk.marks import SECOND, Kind, Span

FAST_RIPPLE_HZ = 250.0
_LOWEST_RATE = 400
_LOW, _HIGH = band_parameters(80.0, 500.0)


ScoredPieces = list[tuple[Piece, Oscillations]]


class IslandDetector(Detector[Shapes, ScoredPieces]):
    name = "island"
    title = "Island"
    source = Source("HFO Desk's own method")
    summary = (
        "The default: it tells HFOs from spikes, also when one rides on the other, and names their band."
    )
    parameters = (
        Parameter(
            "threshold",
            "Threshold",
            "times background",
            "Energy against the surroundings. Lower finds more events, and more false ones.",
            float,
            14.5,
            1,
            1000,
            (4, 6, 8, 9, 10, 11, 12, 13, 14.5, 16, 18, 20, 24, 28, 34, 40, 50, 70, 100, 200),
        ),
        replace(_LOW, minimum=60),
        _HIGH,
        Parameter("epoch_s", "Background epoch", "s", "Time that shares a spectrum.", float, 120.0, 5, 600),
    )
    preset_changes: ClassVar[Mapping[str, Settings]] = {"default": {}}
    cost = 0.6

    def band_at(self, settings: Settings, rate: float) -> Band:
        if rate < _LOWEST_RATE:
            raise HfoDeskError(
                f"At a sampling rate of {rate:g} Hz the island detector cannot tell an HFO from a spike. "
                f"Use a recording sampled at {_LOWEST_RATE} Hz or more, or another detector."
            )
        return super().band_at(settings, rate)

    def prepare(self, settings: Settings, rate: float, model: Model | None) -> Shapes:
        return Shapes(Grid(self.band_at(settings, rate), rate))

    def measure(self, epoch: Epoch, settings: Settings, plan: Shapes) -> ScoredPieces:
        pieces, gain = whiten(epoch, plan.grid)
        dictionary = plan.whitened(gain)
        return [(each.piece, oscillations(each, dictionary)) for each in pieces]

    def decide(self, measure: ScoredPieces, settings: Settings) -> Findings:
        events = []
        for piece, found in measure:
            for kind, rows in _by_kind(found["frequency"]).items():
                kept = joined(found[rows & (found["score"] > settings["threshold"])])
                starts, stops = (piece.times(kept[edge]) for edge in ("start", "stop"))
                confidence = 1 - settings["threshold"] / kept["score"]
                events.append(Events(starts, stops, kind, {CONFIDENCE: confidence}))
        return Findings(events)

    def explain(self, measure: ScoredPieces, settings: Settings, about: Span) -> list[Explanation]:
        curves = []
        for piece, found in measure:
            if not piece.span.start <= (about.start + about.stop) // 2 < piece.span.stop:
                continue
            samples = np.arange(*piece.indices(about))
            for kind, rows in _by_kind(found["frequency"]).items():
                scores = np.zeros(len(samples), np.float32)
                for each in found[rows]:
                    inside = slice(*np.searchsorted(samples, [each["start"], each["stop"]]))
                    scores[inside] = np.maximum(scores[inside], each["score"])
                label = f"{kind.name.replace('_', ' ').capitalize()} score"
                times = piece.times(samples) / SECOND
                curves.append(Explanation(label, "times background", times, scores, settings["threshold"]))
        return curves


def _by_kind(frequencies: NDArray[np.floating]) -> dict[Kind, NDArray[np.bool_]]:
    return {Kind.RIPPLE: frequencies < FAST_RIPPLE_HZ, Kind.FAST_RIPPLE: frequencies >= FAST_RIPPLE_HZ}
