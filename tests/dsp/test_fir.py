import numpy as np
import pytest
from scipy import signal

from hfodesk.dsp import fir
from hfodesk.dsp.equiripple import Goal, equiripple
from hfodesk.dsp.fir import Band, band_pass
from hfodesk.dsp.series import read_reflected
from hfodesk.errors import HfoDeskError

COMMON = Band(80, 450)


def assert_specification(taps, band, rate):
    hz, response = signal.freqz(taps, worN=1 << 16, fs=rate)
    decibels = 20 * np.log10(np.abs(response) + 1e-20)
    assert decibels[(hz <= band.low - 10) | (hz >= band.high + 10)].max() < -59.99
    assert decibels[(hz >= band.low) & (hz <= band.high)].min() > -0.05
    assert decibels.max() < 0.05


@pytest.mark.parametrize("rate", [256, 999.412, 1000, 2000, 2048, 5000, 30000])
@pytest.mark.parametrize("wanted", [COMMON, Band(100, 500)])
def test_designs_meet_the_specification(wanted, rate):
    if rate == 256:
        wanted = Band(80, wanted.high)
    band = wanted.at_rate(rate)
    assert_specification(band_pass(band, rate).taps, band, rate)


@pytest.mark.parametrize("rate", [1000, 2048])
def test_the_equiripple_design_is_close_to_remez(rate):
    edges, half = np.array([0, 70, 80, 450, 460, rate / 2]) / rate, round(0.15 * rate)
    goals = [Goal(*edges[:2], 0, 1e-3), Goal(*edges[2:4], 1, 5e-3), Goal(*edges[4:], 0, 1e-3)]
    expected = signal.remez(2 * half + 1, edges, [0, 1, 0], weight=[5, 1, 5], grid_density=64)
    found = equiripple(half, goals)
    np.testing.assert_allclose(found, expected, atol=5e-4)
    stop_gains = [
        np.abs(signal.freqz(taps, worN=np.arange(460, 500, 0.02), fs=rate)[1]) for taps in (found, expected)
    ]
    assert stop_gains[0].max() < 1.15 * stop_gains[1].max()
    assert len(band_pass(COMMON, rate).taps) < 0.32 * rate  # a Kaiser design needs 0.42


def test_a_bad_equiripple_design_is_replaced(monkeypatch):
    monkeypatch.setattr(fir, "equiripple", lambda half, _: np.ones(2 * half + 1) / (2 * half + 1))
    assert_specification(band_pass.__wrapped__(COMMON, 2000).taps, COMMON, 2000)


def test_one_pass_equals_forward_and_backward_whatever_the_range():
    samples = np.random.default_rng(0).normal(500, 30, 30_000).astype(np.float32)
    band = band_pass(COMMON, 2000)

    def source(first, last):
        return read_reflected(lambda a, b: samples[a:b], len(samples), first, last)

    whole = band.read(source, 0, len(samples))
    assert whole.dtype == np.float32
    np.testing.assert_allclose(whole, signal.filtfilt(band.taps, 1, samples.astype(float)), atol=2e-3)
    for first, last in [(0, 1), (6000, 15_001), (29_990, 30_000)]:
        np.testing.assert_array_equal(band.read(source, first, last), whole[first:last])


def test_a_low_rate_lowers_the_band_or_is_refused():
    assert COMMON.at_rate(1000) == COMMON
    assert COMMON.at_rate(512) == Band(80, 236)
    with pytest.raises(HfoDeskError, match=r"200 Hz.*240 Hz or more"):
        COMMON.at_rate(200)
