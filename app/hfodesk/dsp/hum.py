"""Mains hum, fitted as harmonics that change slowly, so that it can be subtracted.

A notch answers every spike with a train at the mains frequency. Here each harmonic is measured in frames of
four cycles, and frames that stand out from their neighbours get no weight. Frames and tiles lie on the
recording's own grid of samples, so the fit does not depend on where a page begins.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from hfodesk.dsp.blas import single_threaded_blas

Floats = NDArray[np.float64]
Phasors = NDArray[np.complex64]

_HOP_CYCLES = 2
_MOST_HARMONICS = 40
_OFFSETS_HZ = np.linspace(-0.3, 0.3, 121)
# In frames. A tile has one mains frequency; its middle is used, and fades into the next tile's.
_TILE, _STEP, _FADE = 51, 20, 8
_REACH = (_STEP + _FADE) // 2
# A burst must fill half of this to move the running median.
_MEDIAN = 19
_SMOOTHING = 4.0
# Steadiness is about 1 for noise and _TILE for pure hum. Between these a harmonic is faded in.
_ABSENT, _PRESENT = 7.0, 14.0
_CERTAIN = 20.0
# In median distances from the fit.
_OUTLIER = 3.5
# Shares: of the expected hum, of the signal's slope, and of the largest harmonic.
_DROPOUT, _STRONG, _LEAKAGE = 0.7, 0.25, 0.005
_FLAT_SECONDS = 0.01

# The longest tile. So much signal on each side of a stretch makes its fit final.
TILE_SECONDS = (_TILE + 3) * _HOP_CYCLES / 50


class _Comb(NamedTuple):
    """Harmonics that are fitted together."""

    rate: float
    mains: int
    aliased: bool = False

    @property
    def harmonics(self) -> NDArray[np.int_]:
        """Those far enough from half the rate to be told from their mirror images."""
        numbers, cycle = np.arange(1, _MOST_HARMONICS + 1), self.rate / self.mains
        if not self.aliased:
            return numbers[numbers <= cycle / 2 - 0.15]
        # Aliases that land on the harmonics cannot be fitted apart from them.
        apart = abs(cycle - round(cycle)) > 0.1
        return numbers[(numbers >= cycle / 2 + 0.15) & (numbers < cycle - 1) & apart]


def fit_hum(samples: NDArray[np.floating], rate: float, mains: int, first: int = 0) -> Floats:
    """The hum in each row of finite samples; `first` is the index of their first sample in the recording.

    It is zero where there is too little signal to tell hum from an oscillation.
    """
    with single_threaded_blas():
        hum = _fit_comb(samples, _Comb(rate, mains), first)
        # Aliases left behind would beat like a run of fast ripples. They show only where hum is strong.
        strong = np.abs(np.diff(hum)).sum(1) > _STRONG * np.abs(np.diff(samples)).sum(1)
        if strong.any():
            hum[strong] += _fit_comb(samples[strong] - hum[strong], _Comb(rate, mains, aliased=True), first)
    _spare_flat(hum, samples, max(round(_FLAT_SECONDS * rate), 4))
    return hum


def hum_evidence(samples: NDArray[np.floating], rate: float, mains: int) -> float:
    """How plainly the rows, each about a tile long, hold this mains. It is 0 if they do not."""
    comb = _Comb(rate, mains)
    with single_threaded_blas():
        measured = _measure(samples, comb, 0)
        if measured is None:
            return 0.0
        _, steadiness = _tune(measured[0][:, :, None, :_TILE], comb)
    # 50 and 60 Hz share the multiples of 300 Hz.
    weights = np.where(comb.harmonics * mains % 300, 1, 0.01)
    return float(np.maximum(steadiness[..., 0] - _CERTAIN, 0).sum(0) @ weights)


def _fit_comb(samples: NDArray[np.floating], comb: _Comb, first: int) -> Floats:
    measured = _measure(samples, comb, first)
    if measured is None:
        return np.zeros(samples.shape)
    frames, origin = measured
    hop, _, synthesis = _bases(comb)
    # Two more frames at each end carry the fit to the very edge of the signal.
    fitted = _fit_frames(frames, origin, comb)
    fitted[..., 2:-2] *= _presence(frames, fitted[..., 2:-2])
    fitted *= _carrier(origin - 2, fitted.shape[-1], comb)
    waves = np.ascontiguousarray(fitted.transpose(0, 2, 1)).view(np.float32) @ synthesis
    joined = (waves[:, :-1, hop:] + waves[:, 1:, :hop]).reshape(len(samples), -1)
    return np.asarray(joined[:, first - (origin - 2) * hop :][:, : samples.shape[-1]], np.float64)


@lru_cache(maxsize=16)
def _bases(comb: _Comb) -> tuple[int, Floats, NDArray[np.float32]]:
    """The hop in samples, and the matrices from a frame to its phasors and back."""
    hop = round(_HOP_CYCLES * comb.rate / comb.mains)
    away = np.arange(-hop, hop) / hop
    turns = np.outer(away * hop / comb.rate, comb.harmonics * comb.mains)
    waves = np.exp(-2j * np.pi * turns).view(np.float64)
    # Fitting a parabola too keeps slow waves out of the harmonics.
    design = np.hstack([waves, np.vander(away, 3)])
    taper = np.cos(np.pi / 2 * away)
    analysis = (np.linalg.pinv(design * taper[:, None]) * taper)[:-3].T
    return hop, np.ascontiguousarray(analysis), (waves.T * (1 - np.abs(away))).astype(np.float32)


def _carrier(origin: int, count: int, comb: _Comb) -> Phasors:
    """The phase of each exact harmonic at the middle of each frame."""
    turns = np.arange(origin, origin + count) * (_bases(comb)[0] * comb.mains / comb.rate) % 1
    return _rotation(np.outer(comb.harmonics, turns))


def _rotation(turns: Floats) -> Phasors:
    angles = (2 * np.pi * turns).astype(np.float32)
    return np.stack([np.cos(angles), np.sin(angles)], -1).view(np.complex64)[..., 0]


def _measure(samples: NDArray[np.floating], comb: _Comb, first: int) -> tuple[Phasors, int] | None:
    """Phasors by row, harmonic and frame, and the first frame's number. Frame n is about sample n × hop."""
    if not len(comb.harmonics):
        return None
    hop, analysis, _ = _bases(comb)
    skipped = -first % hop
    count = (samples.shape[-1] - skipped) // hop - 1
    if count < _MEDIAN:
        return None
    hops = samples[:, skipped : skipped + (count + 1) * hop].astype(np.float64).reshape(len(samples), -1, hop)
    parts = hops[:, :-1] @ analysis[:hop] + hops[:, 1:] @ analysis[hop:]
    origin = (first + skipped) // hop + 1
    frames = parts.astype(np.float32).view(np.complex64).transpose(0, 2, 1)
    return frames * _carrier(origin, count, comb).conj(), origin


def _turns_a_frame(comb: _Comb) -> Floats:
    """By harmonic and offset from the nominal frequency."""
    return np.outer(comb.harmonics, _OFFSETS_HZ) * (_bases(comb)[0] / comb.rate)


@lru_cache(maxsize=8)
def _combs(comb: _Comb) -> Phasors:
    return _rotation(-_turns_a_frame(comb)[:, None, :] * np.arange(_TILE)[:, None])


def _tune(tiles: Phasors, comb: _Comb) -> tuple[NDArray[np.intp], NDArray[np.float32]]:
    """The best offset by row and tile, and there the steadiness by row, harmonic and tile."""
    rows, harmonics, count, length = tiles.shape
    # Phase alone, so that a spike counts no more than any other frame.
    sizes = np.abs(tiles) + np.float32(1e-6)
    phases = tiles * (1 / sizes)
    sums = phases.transpose(1, 0, 2, 3).reshape(harmonics, -1, length) @ _combs(comb)[:, :length]
    steadiness = np.abs(sums) ** 2 / length
    # What a very strong harmonic leaks into the others is steady too, at a misleading offset.
    levels = sizes.mean(-1).transpose(1, 0, 2).reshape(harmonics, -1, 1)
    votes = np.minimum(levels / (_LEAKAGE * levels.max(0)), 1)
    best = ((steadiness * votes) ** 2).sum(0).argmax(-1)
    found = steadiness[:, np.arange(len(best)), best].reshape(harmonics, rows, count)
    return best.reshape(rows, count), found.transpose(1, 0, 2)


def _fit_frames(frames: Phasors, origin: int, comb: _Comb) -> Phasors:
    """The hum's phasors, from two frames before the first to two after the last."""
    count = frames.shape[-1]
    length = min(_TILE, count)
    middles = np.arange(-((_REACH + 1 - origin) // _STEP) * _STEP - origin, count + _REACH + 1, _STEP)
    # At an edge a tile moves inward, since mirrored hum would be out of phase.
    starts, tile_of = np.unique(np.clip(middles - length // 2, 0, count - length), return_inverse=True)
    tiles = frames[..., starts[:, None] + np.arange(length)]
    best, steadiness = _tune(tiles, comb)
    row, harmonic, tile = lines = np.nonzero(steadiness > _ABSENT)
    turns = _turns_a_frame(comb)[harmonic, best[row, tile]][:, None]
    drift = _rotation(turns * np.arange(-2, length + 2))
    share = np.minimum((steadiness[lines][:, None] - _ABSENT) / (_PRESENT - _ABSENT), 1)
    # Off the nominal frequency, the frames' taper and the joining of frames each lose a little.
    kept = (np.sinc(2 * turns + 1) + np.sinc(2 * turns - 1)) / 2 + np.sinc(2 * turns)
    gain = (share / (kept * np.sinc(turns) ** 2)).astype(np.float32)
    slow = _robust_course(tiles[lines] * drift[:, 2:-2].conj())
    fits = np.zeros((*tiles.shape[:-1], length + 4), np.complex64)
    fits[lines] = slow[:, np.clip(np.arange(-2, length + 2), 0, length - 1)] * drift * gain
    fitted = np.zeros((*frames.shape[:-1], count + 4), np.complex64)
    for middle, index in zip(middles, tile_of, strict=True):
        start = starts[index]
        away = np.abs(np.arange(start - 2, start + length + 2) - middle)
        fade = np.clip((_REACH - away) / _FADE, 0, 1).astype(np.float32)
        fitted[..., start : start + length + 4] += fits[:, :, index] * fade
    return fitted


def _robust_course(lines: Phasors) -> Phasors:
    """The slow course of each row of phasors, in which bursts and spikes have no part."""
    length = lines.shape[-1]
    parts = np.stack([lines.real, lines.imag])
    medians = np.sort(sliding_window_view(parts, _MEDIAN, -1))[..., _MEDIAN // 2]
    guide = medians[..., np.clip(np.arange(length) - _MEDIAN // 2, 0, length - _MEDIAN)]
    smoother = _smoother(length)
    course = guide @ smoother
    for _ in range(3):
        rest = parts - course
        power = (rest**2).sum(0)
        typical = np.sort(power)[:, length // 2, None] + np.float32(1e-12)
        weights = (1 - np.minimum(power / _OUTLIER**2, typical) / typical) ** 2
        # A burst's faint ends lie in the frames beside it.
        beside = np.minimum(2 * weights, 1)
        weights[:, 1:] *= beside[:, :-1]
        weights[:, :-1] *= beside[:, 1:]
        course = (course + weights * rest) @ smoother
    # The median keeps a sudden start or end of hum, which smoothing would spread into the quiet beside it.
    apart = np.sqrt(((course - guide) ** 2).sum(0) / typical)
    course = guide + (course - guide) * (2 / np.maximum(apart, 2))
    return np.asarray(course[0] + 1j * course[1], np.complex64)


@lru_cache(maxsize=8)
def _smoother(length: int) -> NDArray[np.float32]:
    """Local regression: a parabola follows the crests of waxing hum, but would swing at the ends."""
    columns = []
    for middle in range(length):
        away = (np.arange(length) - middle) / _SMOOTHING
        root = np.exp(-(away**2) / 4)
        terms = 3 if min(middle, length - 1 - middle) >= _SMOOTHING * 1.5 else 1
        columns.append(np.linalg.pinv(np.vander(away, terms) * root[:, None])[-1] * root)
    return np.array(columns, np.float32).T


def _presence(frames: Phasors, fitted: Phasors) -> NDArray[np.float32]:
    """Below 1 in frames where the hum drops out for too short a time for the fit to follow."""
    # The fundamental lies among the EEG's own large waves.
    expected = np.abs(fitted[:, 1:])
    seen = (np.abs(frames[:, 1:]) * (expected > 0)).sum(1)
    # A ripple in antiphase can cancel one harmonic, so the largest is not counted on.
    least = expected.sum(1) - expected.max(1, initial=0)
    ratio = (seen + np.float32(1e-12)) / (least + np.float32(1e-12))
    return np.asarray(np.minimum(ratio / _DROPOUT, 1)[:, None] ** 2, np.float32)


def _spare_flat(hum: Floats, samples: NDArray[np.floating], least: int) -> None:
    """A clipped or blanked stretch holds no hum, so subtracting would draw some."""
    same = samples[:, 1:] == samples[:, :-1]
    for row in np.flatnonzero(np.count_nonzero(same, axis=1) >= least):
        edges = np.flatnonzero(np.diff(same[row], prepend=False, append=False)).reshape(-1, 2)
        for start, stop in edges[edges[:, 1] - edges[:, 0] >= least]:
            hum[row, start : stop + 1] = 0
