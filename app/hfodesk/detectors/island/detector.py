"""Our own detector: oscillations that stand alone in time and frequency once transients are taken out."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors.base import Detector, Model
from hfodesk.detectors.engine.epochs import Epoch, Piece
from hfodesk.detectors.findings import CONFIDENCE, Decomposition, Events, Explanation, Findings
from hfodesk.detectors.island.criteria import USUAL_THRESHOLD, confidence, judge
from hfodesk.detectors.island.decomposition import decomposed
from hfodesk.detectors.island.evidence import FAST_RIPPLE_HZ
from hfodesk.detectors.island.power_map import Grid, Whitened, whiten
from hfodesk.detectors.island.score import Floats, Oscillations, joined, oscillations
from hfodesk.detectors.island.shapes import Dictionary, Shapes
from hfodesk.detectors.parameters import Parameter, Settings, band_parameters
from hfodesk.detectors.source import Source
from hfodesk.dsp.fir import Band
from hfodesk.errors import HfoDeskError
from hfodesk.marks import REJECTED, SECOND, Kind, Span, Spans
from hfodesk.marks.spans import Times

_LOWEST_RATE = 400
_LOW, _HIGH = band_parameters(80.0, 500.0)
# Nothing is detected this close to where the signal breaks off: half of its background is missing.
_EDGE_S = 0.05


@dataclass(frozen=True, eq=False)
class Scored:
    whitened: Whitened
    dictionary: Dictionary
    found: Oscillations


class IslandDetector(Detector[Shapes, list[Scored]]):
    name = "island"
    title = "Island"
    source = Source(
        "HFO Desk's own method",
        outline="It removes steady hum, whitens each channel by its median spectrum, and splits the signal "
        "around each peak of a wavelet map into transients and oscillations by matching pursuit. An "
        "oscillation is a candidate if its energy stands out from its surroundings. It demands no fixed "
        "number of cycles, so some detections measure under four.",
    )
    summary = (
        "The default. On real examples that an AI model labelled, it was the best of the fifteen at telling "
        "HFOs from spikes and background."
    )
    parameters = (
        Parameter(
            "threshold",
            "Threshold",
            "times background",
            "Energy against the surroundings. Lower finds more events, and more false ones.",
            float,
            USUAL_THRESHOLD,
            1,
            1000,
            (4, 6, 8, 9, 10, 11, 12, 13, 14.5, 16, 18, 20, 24, 28, 34, 40, 50, 70, 100, 200),
        ),
        replace(_LOW, minimum=60),
        _HIGH,
        Parameter("epoch_s", "Background epoch", "s", "Time that shares a spectrum.", float, 120.0, 5, 600),
        Parameter(
            "criteria",
            "Apply the marking criteria",
            "",
            "Reject what has too few cycles or does not stand out.",
            bool,
            True,
        ),
    )
    preset_changes: ClassVar[Mapping[str, Settings]] = {"default": {}}
    version = 2
    cost = 0.6

    def as_made(self, parameters: Settings, version: int) -> Settings:
        return parameters if version > 1 else {**parameters, "criteria": False}

    def band_at(self, settings: Settings, rate: float) -> Band:
        if rate < _LOWEST_RATE:
            raise HfoDeskError(
                f"At a sampling rate of {rate:g} Hz the island detector cannot tell an HFO from a spike. "
                f"Use a recording sampled at {_LOWEST_RATE} Hz or more, or another detector."
            )
        return super().band_at(settings, rate)

    def prepare(self, settings: Settings, rate: float, model: Model | None) -> Shapes:
        return Shapes(Grid(self.band_at(settings, rate), rate))

    def measure(self, epoch: Epoch, settings: Settings, plan: Shapes) -> list[Scored]:
        pieces, gain = whiten(epoch, plan.grid)
        dictionary, criteria = plan.whitened(gain), bool(settings["criteria"])
        return [Scored(each, dictionary, oscillations(each, dictionary, criteria)) for each in pieces]

    def decide(self, measure: list[Scored], settings: Settings) -> Findings:
        events: list[Events] = []
        choose = _by_criteria if settings["criteria"] else _by_score
        for each in measure:
            for kind, rows in _by_kind(each.found["frequency"]).items():
                events += choose(each.whitened.piece, each.found[rows], kind, settings["threshold"])
        return Findings(events)

    def explain(
        self, measure: list[Scored], settings: Settings, about: Span
    ) -> list[Explanation | Decomposition]:
        shown: list[Explanation | Decomposition] = []
        for each in measure:
            piece, middle = each.whitened.piece, (about.start + about.stop) // 2
            if not piece.span.start <= middle < piece.span.stop:
                continue
            for kind, rows in _by_kind(each.found["frequency"]).items():
                found = each.found[rows]
                if not settings["criteria"]:
                    shown.append(_score_curve(piece, found, kind, settings["threshold"], about))
                elif (cause := _cause_at(piece, found, settings["threshold"], middle)) is not None:
                    shown.append(decomposed(each.whitened, each.dictionary, cause))
        return shown


def _by_score(piece: Piece, found: Oscillations, kind: Kind, threshold: float) -> Iterator[Events]:
    found = found[found["score"] > threshold]
    kept, _ = joined(found, found["score"])
    yield Events(*_times(piece, kept), kind, {CONFIDENCE: 1 - threshold / kept["score"]})


def _by_criteria(piece: Piece, found: Oscillations, kind: Kind, threshold: float) -> Iterator[Events]:
    for events, margin, rejection in _judged(piece, found, threshold):
        yield Events(*_times(piece, events), kind, {CONFIDENCE: confidence(margin), REJECTED: rejection})


def _judged(
    piece: Piece, found: Oscillations, threshold: float
) -> Iterator[tuple[Oscillations, Floats, Floats]]:
    """The events that pass, then those that only the criteria reject; with their margins and rejections."""
    edge = _EDGE_S * piece.rate
    found = found[(found["start"] >= edge) & (found["stop"] <= piece.length - edge)]
    margin, weakest = judge(found, threshold)
    passed = margin > 0
    # A reviewer would mark all the cycles that stand out, though one burst fits only some.
    counted = passed & (found["cycles"] > 0)
    found["start"][counted] = np.minimum(found["start"], found["counted_start"])[counted].clip(edge)
    found["stop"][counted] = np.maximum(found["stop"], found["counted_stop"])[counted].clip(
        0, piece.length - edge
    )
    kept, best = joined(found[passed], margin[passed])
    yield kept, margin[passed][best], np.zeros(len(kept))
    failed = (
        ~passed & (found["score"] > threshold) & ~Spans(*_times(piece, kept)).overlaps(*_times(piece, found))
    )
    rejected, best = joined(found[failed], margin[failed])
    yield rejected, margin[failed][best], weakest[failed][best].astype(float)


def _cause_at(piece: Piece, found: Oscillations, threshold: float, time: int) -> np.void | None:
    """The oscillation that decided about the event at this time."""
    for events, _, _ in _judged(piece, found, threshold):
        starts, stops = _times(piece, events)
        for row in np.flatnonzero((starts <= time) & (time <= stops)):
            cause: np.void = events[row]
            return cause
    return None


def _score_curve(piece: Piece, found: Oscillations, kind: Kind, threshold: float, about: Span) -> Explanation:
    samples = np.arange(*piece.indices(about))
    scores = np.zeros(len(samples), np.float32)
    for each in found:
        inside = slice(*np.searchsorted(samples, [each["start"], each["stop"]]))
        scores[inside] = np.maximum(scores[inside], each["score"])
    label = f"{kind.name.replace('_', ' ').capitalize()} score"
    return Explanation(label, "times background", piece.times(samples) / SECOND, scores, threshold)


def _times(piece: Piece, found: Oscillations) -> tuple[Times, Times]:
    return piece.times(found["start"]), piece.times(found["stop"])


def _by_kind(frequencies: NDArray[np.floating]) -> dict[Kind, NDArray[np.bool_]]:
    return {Kind.RIPPLE: frequencies < FAST_RIPPLE_HZ, Kind.FAST_RIPPLE: frequencies >= FAST_RIPPLE_HZ}
