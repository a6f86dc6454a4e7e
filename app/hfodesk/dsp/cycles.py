"""Counting the successive oscillations of a filtered trace that stand out from the background beside them.

Each function takes many traces at once, one in each row. A shorter one ends in zeros.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hfodesk.dsp.series import Indices

Floats = NDArray[np.floating]
Analytic = NDArray[np.complexfloating]

# A run goes on while it is this many times the background's RMS.
_GOES_ON = 2.0
# Its ends must be plainer, or noise beside it would count: this share of its crest, but no more than
# this many times the background.
_END_SHARE, _PLAIN = 0.42, 2.8
# Beside a far greater crest, as at the gain that shows it whole, less than this share is lost to the eye.
_LEAST_SHARE = 0.1
# The background is read from this quantile of the envelope, so that neighbouring events barely move it.
_QUANTILE = 0.4
_QUANTILE_IN_RMS = float(np.sqrt(-2 * np.log(1 - _QUANTILE)))
_MIDDLE_HZ = {False: 165.0, True: 375.0}
# The envelope is averaged over about one cycle, or noise would cut a burst in two.
_SMOOTHING_S = {False: 0.007, True: 0.003}


@dataclass(frozen=True, eq=False)
class Counted:
    cycles: Floats
    # The first counted sample, and the one after the last.
    first: Indices
    last: Indices
    # Over the background's RMS.
    crest: Floats
    # Whether a longer trace might have given a longer run.
    cut_short: NDArray[np.bool_]


def band_gain(hertz: Floats, fast: bool, lowest: float = 80.0, highest: float = 500.0) -> Floats:
    """The split screen's high-pass for ripples or fast ripples, with what lies above that band taken off."""
    low, high = (250.0, 1.12 * highest) if fast else (lowest, 290.0)
    return np.asarray((1 - 1 / (1 + (hertz / low) ** 8)) / (1 + (hertz / high) ** 8))


def quantile_among(values: Floats, chosen: NDArray[np.bool_], share: float) -> Floats:
    """The value with `share` of a row's chosen values below it. Infinite where none is chosen."""
    ordered = np.where(chosen, values, np.inf)
    ordered.sort()
    return np.asarray(ordered[np.arange(len(ordered)), (chosen.sum(axis=1) * share).astype(np.intp)])


def background_rms(envelope: Floats, beside: NDArray[np.bool_]) -> Floats:
    return quantile_among(envelope, beside, _QUANTILE) / _QUANTILE_IN_RMS


def between(first: Indices, last: Indices, length: int) -> NDArray[np.bool_]:
    """A row of `length` for each pair, true from `first` up to `last`."""
    places = np.arange(length, dtype=np.int32)
    return (places >= first.astype(np.int32)[:, None]) & (places < last.astype(np.int32)[:, None])


def count_cycles(
    trace: Analytic, rate: float, fast: bool, background: Floats, seed: NDArray[np.bool_]
) -> Counted:
    """The unbroken run of oscillations about the highest crest among the samples of `seed`."""
    envelope, length = np.abs(trace), trace.shape[1]
    crest = envelope.max(axis=1, where=seed, initial=0)
    reach = round(_SMOOTHING_S[fast] * rate / 2)
    level = np.maximum(_GOES_ON * background, _LEAST_SHARE * crest)
    first, last = run_about(_averaged(envelope, reach), seed, level)
    cut_short = (first <= reach) | (last >= length - reach)
    ends = np.maximum(level, np.minimum(_END_SHARE * crest, _PLAIN * background))
    plain = (envelope >= ends[:, None]) & between(first, last, length)
    first = plain.argmax(axis=1)
    last = np.where(plain.any(axis=1), length - plain[:, ::-1].argmax(axis=1), first)
    # About the band's middle, since a trace may have under two samples a cycle.
    usual = 2 * np.pi * _MIDDLE_HZ[fast] / rate
    steps = np.angle(trace[:, 1:] * trace[:, :-1].conj() * complex(np.exp(-1j * usual))) + usual
    turned = steps.sum(axis=1, where=between(first, last, length - 1) & (envelope[:, 1:] > 0))
    return Counted(np.maximum(turned / (2 * np.pi), 0), first, last, crest / background, cut_short)


def run_about(envelope: Floats, seed: NDArray[np.bool_], level: Floats) -> tuple[Indices, Indices]:
    """The samples at `level` or over, on both sides of the highest in `seed`; none if that is under it."""
    top, places = np.where(seed, envelope, -1).argmax(axis=1), np.arange(envelope.shape[1])
    under = envelope < level[:, None]
    before, after = under & (places <= top[:, None]), under & (places >= top[:, None])
    first = np.where(before.any(axis=1), len(places) - before[:, ::-1].argmax(axis=1), 0)
    last = np.where(after.any(axis=1), after.argmax(axis=1), len(places))
    return np.minimum(first, last), last


def _averaged(values: Floats, reach: int) -> Floats:
    total = values.copy()
    for shift in range(1, reach + 1):
        total[:, shift:] += values[:, :-shift]
        total[:, :-shift] += values[:, shift:]
    return np.asarray(total / (2 * reach + 1))
