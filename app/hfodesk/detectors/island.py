"""Our own detector: oscillations that stand alone in time and frequency once transients are taken out."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors.base import Detector, Model
from hfodesk.detectors.epochs import Epoch
from hfodesk.detectors.findings import CONFIDENCE, Events, Explanation, Findings
from hfodesk.detectors.island_map import Grid, Whitened, whiten
from hfodesk.detectors.island_shapes import Dictionary, Shapes
from hfodesk.detectors.parameters import Parameter, Settings, band_parameters
from hfodesk.dsp.series import Indices, Samples
from hfodesk.marks import SECOND, Kind, Span

FAST_RIPPLE_HZ = 250.0
# A peak of the map with this power, and the greatest within this time, gets a closer look.
_CANDIDATE_POWER, _CANDIDATE_APART_S = 8.0, 0.028
_WINDOWS_AT_ONCE = 128
_FLANK_S = 0.25
# An event's edges, in standard deviations of its envelope.
_EDGE_WIDTHS = 1.8
P = dict(shadow=0.15, flank=2.0, clutter=1.4, short=1.3, cp=1.0)

# One row for each oscillation; `start` and `stop` count the piece's samples.
_OSCILLATION = np.dtype([(name, float) for name in ("start", "stop", "frequency", "score", "energy", "shadow", "flank", "clutter", "cycles", "total")])
Oscillations = NDArray[np.void]


@dataclass(frozen=True, eq=False)
class Islands:
    grid: Grid
    pieces: list[tuple[Whitened, Oscillations]]


class IslandDetector(Detector[Shapes, Islands]):
    name = "island"
    title = "Island"
    summary = "Finds ripples and fast ripples, also on spikes, and passes over spikes alone and artifacts."
    parameters = (
        Parameter(
            "threshold",
            "Threshold",
            "× background",
            "An oscillation's energy against what surrounds it. Lower finds more events, and more false ones.",
            float,
            13.0,
            1,
            1000,
            (4, 6, 8, 9, 10, 11, 12, 13, 14, 16, 18, 20, 24, 28, 34, 40, 50, 70, 100, 200),
        ),
        *band_parameters(80.0, 500.0),
        Parameter(
            "epoch_s", "Background epoch", "s", "Length of recording for each background.", float, 120.0, 5, 600
        ),
    )
    preset_changes = {"default": {}}  # noqa: RUF012
    cost = 0.8

    def prepare(self, settings: Settings, rate: float, model: Model | None) -> Shapes:
        return Shapes(Grid(self.band_at(settings, rate), rate))

    def measure(self, epoch: Epoch, settings: Settings, plan: Shapes) -> Islands:
        pieces, gain = whiten(epoch, plan.grid)
        dictionary = plan.whitened(gain)
        return Islands(plan.grid, [(piece, _oscillations(piece, dictionary)) for piece in pieces])

    def decide(self, measure: Islands, settings: Settings) -> Findings:
        events = []
        for whitened, found in measure.pieces:
            for kind, rows in _by_kind(found["frequency"]).items():
                kept = _joined(found[rows & (found["score"] > settings["threshold"])])
                starts, stops = (whitened.piece.times(kept[edge]) for edge in ("start", "stop"))
                confidence = 1 - settings["threshold"] / kept["score"]
                events.append(Events(starts, stops, kind, {CONFIDENCE: confidence}))
        return Findings(events)

    def explain(self, measure: Islands, settings: Settings, about: Span) -> list[Explanation]:
        curves = []
        for whitened, found in measure.pieces:
            piece = whitened.piece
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
                curves.append(Explanation(label, "× background", times, scores, settings["threshold"]))
        return curves


def _by_kind(frequencies: NDArray[np.floating]) -> dict[Kind, NDArray[np.bool_]]:
    return {Kind.RIPPLE: frequencies < FAST_RIPPLE_HZ, Kind.FAST_RIPPLE: frequencies >= FAST_RIPPLE_HZ}


def _oscillations(whitened: Whitened, dictionary: Dictionary) -> Oscillations:
    centres = _candidates(whitened.power, dictionary.shapes.grid)
    spectra = whitened.spectra(dictionary.shapes.grid, centres)
    found = [np.empty(0, _OSCILLATION)]
    shapes, grid = dictionary.shapes, dictionary.shapes.grid
    for first in range(0, len(centres), _WINDOWS_AT_ONCE):
        whitened.piece.checkpoint()
        parts = dictionary.pursue(spectra[first : first + _WINDOWS_AT_ONCE])
        frequency = shapes.frequency[parts.shape]
        in_band = (frequency >= 0.97 * grid.band.low) & (frequency <= 1.05 * grid.band.high)
        chosen = in_band & (shapes.cycles[parts.shape] > 0) & (parts.energy > 0)
        window, shape = np.nonzero(chosen)[0], parts.shape[chosen]
        middle = centres[first + window] + shapes.time[shape] * grid.rate
        half = _EDGE_WIDTHS * shapes.width[shape] * grid.rate
        rows = np.empty(len(shape), _OSCILLATION)
        rows["start"], rows["stop"] = np.clip([middle - half, middle + half], 0, whitened.piece.length)
        rows["frequency"] = frequency[chosen]
        rows["energy"], rows["shadow"] = parts.energy[chosen], dictionary.shadows(parts)[chosen]
        rows["flank"] = _flanks(whitened.power, grid, rows)
        rows["clutter"] = dictionary.clutter(parts.residue[window], shape)
        rows["cycles"] = shapes.cycles[shape]
        rows["total"] = parts.energy.sum(axis=1)[window]
        rows["score"] = score(rows)
        found.append(rows[rows["stop"] > rows["start"]])
    return np.concatenate(found)


def score(r):
    level = np.maximum(1, np.maximum(r["flank"] / P["flank"], (r["clutter"] / P["clutter"]) ** P["cp"]))
    return r["energy"] / (level + P["shadow"] * r["shadow"] / 13) / np.where(r["cycles"] < 1, P["short"], 1)


def _candidates(power: Samples, grid: Grid) -> Indices:
    """The samples at which the map peaks."""
    highest = power.max(axis=0)
    columns = np.flatnonzero(highest > _CANDIDATE_POWER)
    reach = round(_CANDIDATE_APART_S * grid.rate / grid.stride)
    about = highest.take(columns[:, None] + np.arange(-reach, reach + 1), mode="clip")
    return np.asarray(columns[highest[columns] >= about.max(axis=1)] * grid.stride)


def _flanks(power: Samples, grid: Grid, found: Oscillations) -> Samples:
    """The usual power at each oscillation's frequency just before it or just after, whichever is more."""
    row = np.abs(np.log(found["frequency"][:, None] / grid.rows)).argmin(axis=1)
    away = np.linspace(0, _FLANK_S * grid.rate, 33)
    samples = np.array([found["start"][:, None] - away, found["stop"][:, None] + away])
    columns = np.abs(samples / grid.stride).astype(np.intp)
    last = power.shape[1] - 1
    medians = np.sort(power[row[:, None], last - np.abs(last - columns)])[..., len(away) // 2]
    return np.asarray(medians.max(axis=0) / np.log(2), np.float32)


def _joined(found: Oscillations) -> Oscillations:
    """Oscillations that overlap as one event, with the best of their scores."""
    if not len(found):
        return found
    found = found[np.argsort(found["start"])]
    reach = np.maximum.accumulate(found["stop"])
    firsts = np.flatnonzero(np.append(True, found["start"][1:] > reach[:-1]))
    joined = found[firsts]
    for name in ("stop", "score"):
        joined[name] = np.maximum.reduceat(found[name], firsts)
    return joined
