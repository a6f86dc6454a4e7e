"""The last step of `island`: hold each oscillation against the criteria by which reviewers mark."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors.island.evidence import FAST_RIPPLE_HZ
from hfodesk.detectors.island.score import Floats, Oscillations
from hfodesk.marks.rejections import Rejection

USUAL_THRESHOLD = 14.5
# The criteria vouch for a ripple, so it needs only this share of the threshold. A fast ripple on a spike
# is too brief for them to tell much.
RIPPLE_SHARE = 0.5
_ENERGY_WEIGHT = 7.5

# For each criterion, the weight of each term.
Weights = Mapping[Rejection, Mapping[str, float]]
# Fitted by tests/benchmarks/island_fit.py. A change here is a new version of the method.
RIPPLE_WEIGHTS: Weights = {
    Rejection.FAINT: {"crest": 4.5, "hum_free": 12.7, "energy": 2.5, "one": -1.4},
    Rejection.FEW_CYCLES: {
        "cycles": 7.3,
        "own_cycles": 5.0,
        "below": -1.2,
        "hertz": 2.9,
        "score": -0.8,
        "one": 3.4,
    },
}
FAST_RIPPLE_WEIGHTS: Weights = {
    Rejection.FAINT: {"crest": 5.0, "hum_free": 12.5, "one": 2.5},
    Rejection.FEW_CYCLES: {"own_cycles": 1.8, "below": -1.6, "one": 1.8},
}


def judge(found: Oscillations, threshold: float) -> tuple[Floats, NDArray[np.intp]]:
    """Each one's margin, above 0 if it meets the criteria, and the criterion that it meets worst."""
    margin, weakest = np.empty(len(found)), np.empty(len(found), np.intp)
    fast = found["frequency"] >= FAST_RIPPLE_HZ
    for rows, weights in ((~fast, RIPPLE_WEIGHTS), (fast, FAST_RIPPLE_WEIGHTS)):
        each = margins(terms(found[rows], threshold), weights)
        margin[rows] = least(each)
        weakest[rows] = np.array([Rejection.FAINT, *weights])[each.argmin(axis=0)]
    return margin, weakest


def terms(found: Oscillations, threshold: float) -> dict[str, Floats]:
    """Logarithms, each near 0 for a borderline HFO."""
    needed = threshold * np.where(found["frequency"] < FAST_RIPPLE_HZ, RIPPLE_SHARE, 1)
    ratios = {
        "energy": found["score"] / needed,
        "score": found["score"] / USUAL_THRESHOLD,
        "crest": found["crest"] / 4 + 1e-3,
        "hum_free": found["hum_free"].clip(0.6, 1),
        "cycles": (found["cycles"] + 0.5) / 4.5,
        "own_cycles": (found["own_cycles"] + 0.5) / 4.5,
        "below": found["below"].clip(0.1, 3),
        "hertz": found["frequency"] / FAST_RIPPLE_HZ,
    }
    return {"one": np.ones(len(found)), **{name: np.log(ratio) for name, ratio in ratios.items()}}


def margins(values: Mapping[str, Floats], weights: Weights) -> Floats:
    """A row for the threshold, then one for each criterion."""
    sums = (sum(weight * values[name] for name, weight in each.items()) for each in weights.values())
    return np.array([_ENERGY_WEIGHT * values["energy"], *sums])


def least(each: Floats) -> Floats:
    """A soft minimum: to scrape past several criteria is to fail."""
    return np.asarray(-np.logaddexp.reduce(-each, axis=0))


def confidence(margin: Floats) -> Floats:
    """Over one half for those that pass."""
    return np.asarray(0.5 + 0.5 * margin / (np.abs(margin) + 3))
