"""The permissive first pass of the costly detectors: which tenths of a second deserve a closer look."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, TypeVar

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors.base import Detector, Model
from hfodesk.detectors.engine.epochs import Epoch, Piece
from hfodesk.detectors.findings import Explanation, Findings
from hfodesk.detectors.parameters import Parameter, Settings
from hfodesk.detectors.timefreq.bursts import Bursts
from hfodesk.detectors.timefreq.morlet_map import MorletMap
from hfodesk.dsp.fir import Band
from hfodesk.dsp.series import Indices, Samples
from hfodesk.marks import Span, Spans

EXAMINED = "examined"
TILE_S = 0.1
FIRST_PASS = Parameter(
    "first_pass",
    "First pass",
    "× background",
    "Only time whose wavelet power exceeds this is examined. Lower is slower and loses less; 0 examines all.",
    float,
    7.0,
    0,
    100,
)
_ROWS_AN_OCTAVE = 5
# Samples worked on at a time: they stay in the cache, and a cancel is noticed soon.
_BATCH_SAMPLES = 1 << 14

Measure = TypeVar("Measure")


@dataclass(frozen=True, eq=False)
class Tiles:
    """Some tiles of a piece, by their first samples. A tile's window adds half a tile on either side."""

    piece: Piece
    starts: Indices

    @property
    def size(self) -> int:
        return tile_size(self.piece.rate)

    @property
    def spans(self) -> Spans:
        stops = np.minimum(self.starts + self.size, self.piece.length)
        return Spans(self.piece.times(self.starts), self.piece.times(stops))

    def windows(self) -> Iterator[tuple[Indices, Samples]]:
        """Batches of windows, a row each, with the first sample of each."""
        size, count = self.size, max(_BATCH_SAMPLES // (2 * self.size), 1)
        for at in range(0, len(self.starts), count):
            firsts = self.starts[at : at + count] - size // 2
            yield firsts, np.stack([self.piece.read(first, first + 2 * size) for first in firsts.tolist()])

    def reached(self, starts: NDArray[np.number], stops: NDArray[np.number]) -> NDArray[np.bool_]:
        """Whether each range, in samples from the start of its window, reaches the window's tile."""
        return (stops > self.size // 2) & (starts < self.size // 2 + self.size)


def tile_size(rate: float) -> int:
    return 2 * round(TILE_S * rate / 2)


class FirstPass:
    """The tiles in which a coarse Morlet map exceeds the threshold at any frequency."""

    def __init__(self, epoch: Epoch, band: Band, threshold: float) -> None:
        rows = math.ceil(_ROWS_AN_OCTAVE * math.log2(band.high / band.low)) + 1
        coarse = MorletMap(epoch, np.geomspace(band.low, band.high, rows))
        self._frequencies, self._background = coarse.frequencies, coarse.background
        self.tiles = []
        for piece, power in coarse.maps:
            size = tile_size(piece.rate)
            over = np.flatnonzero(power.max(axis=0) >= threshold) * coarse.step
            starts = np.unique(over // size) * size
            # Of the context, only as much as an event on the epoch's edge can reach.
            near = (starts >= piece.own.start - 3 * size) & (starts < piece.own.stop + 2 * size)
            self.tiles.append(Tiles(piece, starts[near]))

    @property
    def tracks(self) -> dict[str, Spans]:
        return {EXAMINED: Spans.of(span for tiles in self.tiles for span in tiles.spans)}

    def background_amplitude(self, hertz: NDArray[np.float64]) -> NDArray[np.float64]:
        """The RMS of the background's wavelet envelope at these frequencies, in microvolts."""
        return np.exp(np.interp(hertz, self._frequencies, np.log(self._background)) / 2)


class BandDetector(Detector[Band, Measure]):
    """A detector whose only plan is the band that the rate allows."""

    def prepare(self, settings: Settings, rate: float, model: Model | None) -> Band:
        return self.band_at(settings, rate)


@dataclass(frozen=True, eq=False)
class Parts:
    bursts: list[Bursts]
    tracks: dict[str, Spans]


class PartsDetector(BandDetector[Parts]):
    """Takes the examined tiles apart into scored bursts, and keeps those over the main threshold."""

    curve_label: ClassVar[str]

    @abstractmethod
    def take_apart(self, epoch: Epoch, first_pass: FirstPass, settings: Settings, band: Band) -> list[Bursts]:
        """The bursts in each piece's tiles."""

    def measure(self, epoch: Epoch, settings: Settings, plan: Band) -> Parts:
        first_pass = FirstPass(epoch, plan, settings["first_pass"])
        found = self.take_apart(epoch, first_pass, settings, plan)
        return Parts([bursts.lasting(settings) for bursts in found], first_pass.tracks)

    def decide(self, measure: Parts, settings: Settings) -> Findings:
        threshold = settings[self.thresholds[0].name]
        return Findings([bursts.events(threshold) for bursts in measure.bursts], measure.tracks)

    def explain(self, measure: Parts, settings: Settings, about: Span) -> list[Explanation]:
        main = self.thresholds[0]
        return [
            curve
            for bursts in measure.bursts
            for curve in bursts.explain(self.curve_label, main.unit, settings[main.name], about)
        ]
