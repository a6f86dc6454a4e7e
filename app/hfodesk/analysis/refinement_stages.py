"""The four tests of Zhou et al. (2022) on one candidate, in each band apart."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from hfodesk.analysis.excerpt import TOP_SHARE_OF_RATE, Excerpt, Floats, middle_value, smooth_background
from hfodesk.dsp.fir import Band
from hfodesk.dsp.timefreq import contour_lines, morlet_power
from hfodesk.marks import Kind

KEPT, PEAKS, POWER, MORPHOLOGY, CENTRING = range(5)
FEATURES = (
    "peak_ratio",
    "mean_power",
    "power_ratio",
    "persistence",
    "lasting_power",
    "lasting_ratio",
    "closed_contours",
    "island_start_ms",
    "island_stop_ms",
    "weighted_hz",
)
CONTEXT_S = 0.3
FAST_RIPPLE_HZ = 240.0
BANDS = (Band(80, FAST_RIPPLE_HZ), Band(FAST_RIPPLE_HZ, 520))
CENTRE_S, LEAST_PEAK_RATIO = 0.05, 0.6
# For each band. At the paper's 2 SD, the peaks of noise outnumber those of most fast ripples.
PEAK_SDS = (2.5, 2.75)
TRANSIENT_S, TRANSIENT_POWER, BROAD_RATIO = 0.01, 0.2, 0.7
# An impulse keeps exp(-1.5 ** 2) = 0.11 of its power 1.5 wavelet deviations away; an oscillation, far more.
OMEGA0, PERSISTENCE_SDS, LEAST_PERSISTENCE = 7.0, 1.5, 0.25
# Muscle lasts, but is broader still.
MUSCLE_S, MUSCLE_POWER = 0.1, 0.4
LEVELS, LOWEST_LEVEL, LEAST_CONTOURS = 50, 0.6, 3
# The map reaches past the bands, or no contour could close about an event at their edge.
_MAP_HZ = 60 * 2 ** (np.arange(42) / 12)
_COLUMNS_PER_S = 500
_ISLAND_REACH_S = 0.1
_LEAST_RECORDED_S = 0.25


@dataclass
class Ruling:
    """`stage` is the first test that failed, or KEPT."""

    stage: int
    strength: float = 0.0
    features: dict[str, float] = field(default_factory=dict)

    @property
    def kind(self) -> Kind:
        return Kind.FAST_RIPPLE if self.features["weighted_hz"] > FAST_RIPPLE_HZ else Kind.RIPPLE


class Candidate:
    def __init__(self, excerpt: Excerpt) -> None:
        self._excerpt = excerpt
        self._step = max(int(excerpt.rate // _COLUMNS_PER_S), 1)
        self._column_s = self._step / excerpt.rate
        self._hz = _MAP_HZ[: np.searchsorted(_MAP_HZ, (TOP_SHARE_OF_RATE + 0.03) * excerpt.rate)]

    def rulings(self) -> list[Ruling]:
        """One for each band that the recording holds; none if there is too little signal to judge."""
        excerpt = self._excerpt
        if excerpt.real.stop - excerpt.real.start < _LEAST_RECORDED_S * excerpt.rate:
            return []
        bands = zip(map(excerpt.usable, BANDS), PEAK_SDS, strict=True)
        return [self._judge(band, peak_sds) for band, peak_sds in bands if band]

    @cached_property
    def _map(self) -> Floats:
        """Power in multiples of the background at each frequency."""
        excerpt, step = self._excerpt, self._step
        power = morlet_power(excerpt.padded, excerpt.rate, self._hz, OMEGA0, step)
        typical = middle_value(power[:, excerpt.real.start // step : excerpt.real.stop // step])
        return np.asarray(power / smooth_background(self._hz, typical, 2)[:, None])

    def _judge(self, band: Band, peak_sds: float) -> Ruling:
        excerpt = self._excerpt
        size = np.abs(excerpt.filtered(band))
        centre = excerpt.marked.start + int(size[excerpt.marked].argmax())
        features = {"peak_ratio": self._peak_ratio(size, centre, peak_sds)}
        if features["peak_ratio"] < LEAST_PEAK_RATIO:
            return Ruling(PEAKS, features["peak_ratio"], features)

        column = round(centre / self._step)
        in_band = (self._hz >= band.low) & (self._hz <= band.high)
        power, ratio = self._breadth(column, TRANSIENT_S)
        lasting_power, lasting_ratio = self._breadth(column, MUSCLE_S)
        persistence = self._persistence(column, in_band)
        features.update(mean_power=power, power_ratio=ratio, persistence=persistence)
        features.update(lasting_power=lasting_power, lasting_ratio=lasting_ratio)
        transient = power > TRANSIENT_POWER and ratio > BROAD_RATIO and persistence < LEAST_PERSISTENCE
        if transient or (lasting_power > MUSCLE_POWER and lasting_ratio > BROAD_RATIO):
            return Ruling(POWER, features["peak_ratio"], features)

        columns = self._columns(column, _ISLAND_REACH_S)
        near = self._map[:, columns]
        contours, strength = _highest_island(near, in_band)
        features["closed_contours"] = len(contours)
        if len(contours) < LEAST_CONTOURS:
            return Ruling(MORPHOLOGY, strength, features)

        boundary = contours[0]
        times = (boundary[:, 0] + columns.start - centre / self._step) * self._column_s * 1000
        features["island_start_ms"], features["island_stop_ms"] = float(times.min()), float(times.max())
        features["weighted_hz"] = _weighted_frequency(near, self._hz, boundary)
        return Ruling(KEPT if times.min() < 0 < times.max() else CENTRING, strength, features)

    def _peak_ratio(self, size: Floats, centre: int, peak_sds: float) -> float:
        """The share of the large peaks and troughs about the event that lie in its middle."""
        real, rate = self._excerpt.real, self._excerpt.rate
        first = max(centre - round(CONTEXT_S * rate), real.start)
        around = size[first : min(centre + round(CONTEXT_S * rate), real.stop)]
        least = max(peak_sds * math.sqrt(around @ around / len(around)), 1e-6)
        inner = around[1:-1]
        peaks = np.flatnonzero((inner > least) & (inner > around[:-2]) & (inner >= around[2:])) + first + 1
        return float(np.mean(np.abs(peaks - centre) <= CENTRE_S * rate)) if len(peaks) else 0.0

    def _breadth(self, column: int, seconds: float) -> tuple[float, float]:
        """The spectrum about the event: its mean, scaled to its maximum, and the share that is raised."""
        rows = (self._hz >= BANDS[0].low) & (self._hz <= BANDS[-1].high)
        spectrum = self._map[rows, self._columns(column, seconds / 2)].mean(axis=1)
        usual = self._map[rows, self._columns(column, CONTEXT_S)].mean()
        return float(spectrum.mean() / spectrum.max()), float(np.mean(spectrum > usual))

    def _persistence(self, column: int, in_band: NDArray[np.bool_]) -> float:
        """The share of its power that the band's strongest frequency keeps just before and after."""
        row = np.flatnonzero(in_band)[self._map[in_band, column].argmax()]
        power = self._map[row]
        away = PERSISTENCE_SDS * OMEGA0 / (2 * np.pi * self._hz[row]) / self._column_s
        sides = np.interp([column - away, column + away], np.arange(len(power)), power)
        return float(sides.mean() / power[column])

    def _columns(self, middle: int, seconds: float) -> slice:
        reach = round(seconds / self._column_s)
        return slice(max(middle - reach, 0), middle + reach + 1)


def _highest_island(power: Floats, in_band: NDArray[np.bool_]) -> tuple[list[Floats], float]:
    """The closed contours, outermost first, about the band's highest summit that has enough; its height."""
    inner = power[1:-1, 1:-1]
    across = np.maximum(np.maximum(power[:, :-2], power[:, 2:]), power[:, 1:-1])
    summits = np.argwhere(inner >= np.maximum(np.maximum(across[:-2], across[2:]), across[1:-1])) + 1
    heights = power[summits[:, 0], summits[:, 1]]
    top = power[in_band].max()
    levels = top * np.arange(round(LOWEST_LEVEL * LEVELS), LEVELS) / LEVELS
    order = [i for i in np.argsort(-heights) if heights[i] > levels[0]]
    if not in_band[summits[order, 0]].any():
        return [], 0.0
    points = summits[order, ::-1].astype(np.float64)
    groups: dict[int, list[Floats]] = {}
    for line in contour_lines(power, levels):
        # A contour belongs to the highest summit within it. That about a valley holds none.
        if (line[0] == line[-1]).all() and (held := _encloses(line, points)).any():
            groups.setdefault(order[held.argmax()], []).append(line)
    found = [(groups.get(i, []), float(heights[i])) for i in order if in_band[summits[i, 0]]]
    return next((group for group in found if len(group[0]) >= LEAST_CONTOURS), found[0])


def _encloses(line: Floats, points: Floats) -> NDArray[np.bool_]:
    """By the number of times that a closed line winds about each point."""
    offsets = (line[:, 0] + 1j * line[:, 1]) - (points[:, :1] + 1j * points[:, 1:])
    return np.asarray(np.abs(np.angle(offsets[:, 1:] * offsets[:, :-1].conj()).sum(axis=1)) > np.pi)


def _weighted_frequency(power: Floats, hz: Floats, boundary: Floats) -> float:
    (left, low), (right, high) = np.ceil(boundary.min(axis=0)), np.floor(boundary.max(axis=0))
    rows, columns = np.mgrid[int(low) : int(high) + 1, int(left) : int(right) + 1].reshape(2, -1)
    inside = _encloses(boundary, np.column_stack([columns, rows]).astype(np.float64))
    return float(np.average(hz[rows[inside]], weights=power[rows[inside], columns[inside]]))
