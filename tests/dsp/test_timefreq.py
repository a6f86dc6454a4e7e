import numpy as np
import pytest

from hfodesk.dsp.timefreq import contour_lines, morlet_power

RATE = 2000


def test_a_sinusoid_reads_its_squared_amplitude_and_falls_off_as_a_gaussian():
    power = morlet_power(3 * np.sin(2 * np.pi * 120 * np.arange(1000) / RATE) + 500, RATE, [120, 140, 400])
    assert power.dtype == np.float32
    assert power[:, 500] == pytest.approx([9, 9 * np.exp(-1), 0], abs=1e-3)


@pytest.mark.parametrize("step", [1, 2, 3, 7])
def test_it_equals_a_convolution_in_time(step):
    samples = np.random.default_rng(0).normal(size=1001)
    time, sd = np.arange(-200, 201) / RATE, 7 / (2 * np.pi * 150)
    window = np.exp(-((time / sd) ** 2) / 2)
    wavelet = 2 * window / window.sum() * np.exp(2j * np.pi * 150 * time)
    expected = np.abs(np.convolve(samples, wavelet, "same"))[::step] ** 2
    power = morlet_power(samples, RATE, [150], step=step)[0]
    assert power.shape == expected.shape
    assert power[100 // step : -100 // step] == pytest.approx(expected[100 // step : -100 // step], abs=1e-4)


def test_nothing_and_gaps_give_finite_maps():
    assert morlet_power([], RATE, [100, 200]).shape == (2, 0)
    assert not morlet_power([np.nan, 4, 4], RATE, [100]).any()


def test_contours_of_a_cone_are_closed_circles_in_column_row_order():
    rows, columns = np.mgrid[:21, :41]
    lines = contour_lines(-np.hypot(columns - 25, rows - 10), [-8, -4])
    for line, radius in zip(lines, [8, 4], strict=True):
        assert np.hypot(*(line - (25, 10)).T) == pytest.approx(radius, abs=0.05)
        assert (line[0] == line[-1]).all()
    assert contour_lines(np.ones((1, 5)), [0.5]) == []
