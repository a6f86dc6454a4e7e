import numpy as np
import pytest

from hfodesk.dsp.gamma import GammaFit
from tests.detectors.plain import gamma_percentile


@pytest.mark.parametrize("shape", [0.3, 1, 4, 200])
def test_it_equals_scipys_fit_after_values_are_taken_out(shape):
    values = np.random.default_rng(0).gamma(shape, 3, 5000).astype(np.float32)
    fit = GammaFit.of(values).without(values[:1000])
    for percent in (10, 95, 99.9999):
        expected = gamma_percentile(values[1000:].astype(float), percent)
        assert fit.percentile(percent) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("value", [0, 7])
def test_equal_values_are_their_own_percentile(value):
    assert GammaFit.of(np.full(100, value, np.float32)).percentile(95) == pytest.approx(value, abs=0.02)
