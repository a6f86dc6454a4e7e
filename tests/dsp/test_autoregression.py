import numpy as np
import pytest
from scipy.signal import lfilter

from hfodesk.dsp.autoregression import card, modified_covariance, sliding_variances, whiten

MODEL = [1, -1.2, 0.6]


def process(length, seed=0):
    return lfilter([1], MODEL, np.random.default_rng(seed).normal(size=length))


def direct_fit(x, order):
    """Least squares on the forward and backward prediction equations, written out."""
    runs = [x[n : n + order + 1] for n in range(len(x) - order)]
    equations = np.array([run[::-1] for run in runs] + runs)
    weights = np.linalg.lstsq(equations[:, 1:], -equations[:, 0])[0]
    return np.append(1, weights), np.mean((equations[:, 0] + equations[:, 1:] @ weights) ** 2)


@pytest.mark.parametrize("order", [1, 4, 7])
def test_sliding_variances_match_least_squares_in_every_window(order):
    x = process(150)
    for width, fast in zip((30, 61), sliding_variances(x, order, (30, 61)), strict=True):
        direct = [direct_fit(x[at : at + width], order)[1] for at in range(151 - width)]
        np.testing.assert_allclose(fast, direct, rtol=1e-7)


def test_batched_fits_match_least_squares_and_whiten():
    rows = process(600).reshape(3, 200)
    models, variances = modified_covariance(rows, 4)
    for row, model, variance, errors in zip(rows, models, variances, whiten(rows, models), strict=True):
        expected, least = direct_fit(row, 4)
        np.testing.assert_allclose([*model, variance], [*expected, least], rtol=1e-7)
        np.testing.assert_allclose(errors, np.convolve(row, model, "valid"), atol=1e-10)


def test_card_separates_a_sinusoid_from_its_process_and_offset():
    x = process(4000) + 2 * np.sin(2 * np.pi * 0.25 * np.arange(4000) + 1) + 500
    models, variances, frequencies = card(x[None], np.ones((1, 1, 4000)), 6, 0.45)
    assert frequencies[0] == pytest.approx(0.25, abs=1e-4)
    assert variances[0] == pytest.approx(1, abs=0.06)
    np.testing.assert_allclose(models[0], [*MODEL, 0, 0, 0, 0], atol=0.04)


@pytest.mark.parametrize("seed", range(4))
def test_card_matches_a_regression_at_every_envelope_order_and_frequency(seed):
    x, n = process(67, seed), np.arange(64)
    envelopes = np.array([np.ones(67), np.hanning(67)])
    fits = []
    for envelope in envelopes[:, 3:]:
        for order in range(4):
            for frequency in np.arange(3, 52) / 128:
                waves = [envelope * wave(2 * np.pi * frequency * n) for wave in (np.cos, np.sin)]
                design = np.column_stack([np.ones(64), *waves, *(x[2 - k : 66 - k] for k in range(order))])
                error = np.linalg.lstsq(design, x[3:])[1][0]
                fits.append((64 * np.log(error) + order * np.log(64), error / 64, frequency))
    _, variances, frequencies = card(x[None], envelopes[:, None], 3, 0.4)
    assert (variances[0], frequencies[0]) == pytest.approx(min(fits)[1:])


@pytest.mark.parametrize("level", [0.0, 7.0])
def test_a_flat_row_gives_a_positive_variance(level):
    rows = np.full((1, 100), level)
    assert (sliding_variances(rows, 4, (50,))[0] > 0).all()
    assert modified_covariance(rows, 4)[1] > 0
    assert card(rows, np.ones((1, 1, 100)), 6, 0.4)[1] > 0
