import numpy as np
import pytest
from scipy import signal

from hfodesk.dsp.display import filter_for_display


@pytest.mark.parametrize(("rate", "cutoff"), [(2000, 80), (2048, 250), (1000, 250), (999.412, 80)])
def test_equals_a_butterworth_run_forward_and_backward(rate, cutoff):
    samples = np.cumsum(np.random.default_rng(0).normal(size=3000))
    wanted = signal.sosfiltfilt(signal.butter(4, cutoff, "highpass", fs=rate, output="sos"), samples)
    (found,) = filter_for_display(samples, rate, [cutoff])
    assert found[300:-300] == pytest.approx(wanted[300:-300], abs=1e-6)


@pytest.mark.parametrize("cutoff", [80, 250])
@pytest.mark.parametrize("width", [0.001, 0.003, 0.01])
def test_a_spike_rings_for_fewer_than_four_cycles(cutoff, width):
    (rung,) = filter_for_display(np.exp(-np.abs(np.arange(-1000, 1000) / 2000) / width), 2000, [cutoff])
    visible = np.flatnonzero(np.abs(rung) > 0.05 * np.abs(rung).max())
    assert 0 < np.count_nonzero(np.diff(np.signbit(rung[visible[0] : visible[-1] + 1]))) / 2 < 4
