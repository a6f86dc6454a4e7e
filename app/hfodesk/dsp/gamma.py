"""The gamma distribution that fits some positive values best, by maximum likelihood."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hfodesk.dsp.series import Samples

_LEAST_VALUE = np.float32(1e-20)
# Values that are all equal have no spread, and an infinite shape.
_LEAST_SPREAD = 1e-7
_NEWTON_STEPS = 3


class GammaFit(NamedTuple):
    """All that the fit needs to know of the values, so that some can be taken out again."""

    size: int
    total: float
    log_total: float

    @classmethod
    def of(cls, values: Samples) -> GammaFit:
        logs = np.log(np.maximum(values, _LEAST_VALUE))
        return cls(len(values), float(values.sum(dtype=np.float64)), float(logs.sum(dtype=np.float64)))

    def without(self, values: Samples) -> GammaFit:
        gone = GammaFit.of(values)
        return GammaFit(self.size - gone.size, self.total - gone.total, self.log_total - gone.log_total)

    def percentile(self, percent: float) -> float:
        from scipy.special import digamma, gammainccinv, zeta

        mean = max(self.total / self.size, float(_LEAST_VALUE))
        spread = max(math.log(mean) - self.log_total / self.size, _LEAST_SPREAD)
        # Solves log(shape) - digamma(shape) = spread, from the root of its series for large shapes.
        shape = (3 - spread + math.sqrt((spread - 3) ** 2 + 24 * spread)) / (12 * spread)
        for _ in range(_NEWTON_STEPS):
            shape -= float((math.log(shape) - digamma(shape) - spread) / (1 / shape - zeta(2, shape)))
        return float(gammainccinv(shape, 1 - percent / 100)) * mean / shape
