"""The detector of Chaibi et al.: a support vector machine on six features of a sliding window."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from hfodesk.detectors.base import Model
from hfodesk.detectors.source import Source
from hfodesk.detectors.trained.classifier import SHARED_DEPARTURES, ModelArrays, TrainedDetector
from hfodesk.detectors.trained.window_features import FEATURE_COUNT, Features
from hfodesk.dsp.series import Samples

_LEAST_SCALE = 1e-3
# Kernel values at a time: they stay in the cache, and are too few for BLAS to set every core spinning.
_KERNEL_VALUES = 32_768
# Beyond this the kernel's values would be subnormal numbers, which are slow.
_LEAST_EXPONENT = -60


class KernelMachine:
    """The decision function of a support vector machine with a Gaussian kernel."""

    def __init__(self, arrays: ModelArrays) -> None:
        self._least, self._most, self._mean, self._scale = (
            arrays.numbers(name, FEATURE_COUNT) for name in ("least", "most", "mean", "scale")
        )
        vectors = arrays.numbers("support_vectors", None, FEATURE_COUNT)
        self._weights = arrays.numbers("weights", len(vectors)).astype(np.float32)
        self._intercept, gamma = float(arrays.numbers("intercept")), float(arrays.numbers("gamma"))
        if gamma <= 0 or (self._scale < _LEAST_SCALE).any():
            raise arrays.damaged("'gamma' and 'scale' must be positive")
        if (self._least > self._most).any():
            raise arrays.damaged("'least' exceeds 'most'")
        # Times a row of (x, |x|², 1), this gives -gamma |x - vector|² for every vector.
        terms = [*(2 * vectors.T), -np.ones(len(vectors)), -np.square(vectors).sum(axis=1)]
        self._exponents = (gamma * np.array(terms)).astype(np.float32)

    def __call__(self, features: Features) -> Samples:
        # The kernel knows nothing far from its examples, so an HFO larger than any of them would be lost.
        points = (np.clip(features, self._least, self._most) - self._mean) / self._scale
        rows = np.column_stack([points, np.square(points).sum(axis=1), np.ones(len(points))]).astype(
            np.float32
        )
        scores, batch = np.empty(len(rows), np.float32), _KERNEL_VALUES // len(self._weights)
        for first in range(0, len(rows), batch):
            kernel = rows[first : first + batch] @ self._exponents
            np.exp(np.clip(kernel, _LEAST_EXPONENT, 0, out=kernel), out=kernel)
            scores[first : first + batch] = np.einsum("ij,j->i", kernel, self._weights)
        return scores + np.float32(self._intercept)


class SvmDetector(TrainedDetector):
    name = "svm"
    title = "Support vector machine (Chaibi)"
    source = Source(
        "Chaibi et al.",
        ("beta", "min_peaks", "low_hz", "high_hz"),
        (
            *SHARED_DEPARTURES,
            "Each feature is held within the range seen in training.",
        ),
    )
    summary = "Choose it to learn from your own marks, given 20 or more HFOs and as many baselines."

    def fit(self, features: Features, is_hfo: NDArray[np.bool_]) -> Model:
        from sklearn.svm import SVC

        values = features.astype(np.float64)
        mean, scale, gamma = (
            values.mean(axis=0),
            np.maximum(values.std(axis=0), _LEAST_SCALE),
            1 / FEATURE_COUNT,
        )
        machine = SVC(C=1.0, gamma=gamma, class_weight="balanced").fit((values - mean) / scale, is_hfo)
        return {
            "least": values.min(axis=0),
            "most": values.max(axis=0),
            "mean": mean,
            "scale": scale,
            "gamma": np.array(gamma),
            "support_vectors": np.array(machine.support_vectors_),
            "weights": np.array(machine.dual_coef_[0]),
            "intercept": np.array(machine.intercept_[0]),
        }

    def classifier(self, arrays: ModelArrays) -> KernelMachine:
        return KernelMachine(arrays)
