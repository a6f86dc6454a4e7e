import numpy as np
import pytest
from scipy import signal

from hfodesk.detectors import explain_detection, get_detector, sweep_detector
from hfodesk.detectors.engine import epochs
from hfodesk.dsp.fir import Band
from hfodesk.marks import Span
from tests.detectors import plain
from tests.detectors.signals import EVERYTHING, RATES, Signals, detect, noise, seconds

LINE_LENGTH, HILBERT = get_detector("line-length"), get_detector("hilbert")
OTHERS = ["line-length", "hilbert", "mni"]


@pytest.mark.parametrize("preset", ["published", "common"])
@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("name", OTHERS)
def test_a_large_burst_is_found_with_its_edges(name, rate, preset):
    run = detect(Signals(A=(rate, noise(rate, 20, [3, 17.53]))), preset=preset, detector=get_detector(name))
    # A percentile always finds something in the noise too.
    found = seconds(run)[run.marks.extra("confidence") > 0.6] if name == "line-length" else seconds(run)
    # Its moving average widens an event by up to half its length on either side.
    slack = 0.008 + (0.00625 if name == "mni" else 0)
    np.testing.assert_allclose(found, [[3, 3.05], [17.53, 17.58]], rtol=0, atol=slack)


def assert_same(detector, settings, rate, samples, energy, threshold, longer_than_s):
    signals, expected = Signals(A=(rate, samples)), plain.events(energy > threshold, rate, longer_than_s)
    assert len(expected) > 10
    found = seconds(detect(signals, detector=detector, **settings))
    np.testing.assert_allclose(found, expected, rtol=0, atol=1.01 / rate)
    [shown] = explain_detection(signals, detector, settings, "A", EVERYTHING, Span.from_seconds(0, 10))
    assert shown.threshold == pytest.approx(threshold, rel=1e-4)
    np.testing.assert_allclose(shown.values, energy, atol=1e-3)


@pytest.mark.parametrize("difference", [True, False])
@pytest.mark.parametrize("rate", [999.412, 2000])
def test_line_length_equals_the_plain_version(rate, difference):
    samples, width = noise(rate, 10, [2], amplitude=2), round(0.005 * rate)
    trace = plain.filtered(samples, rate, Band(80, 1000), width, difference)
    # The window is centred on its sample, counting the one that the first difference looks back to.
    first = width - (width + difference + 1) // 2 + difference
    energy = np.array([np.abs(np.diff(trace[first + i :][: width + 1])).sum() for i in range(len(samples))])
    threshold = np.percentile(energy, 60, method="inverted_cdf")
    settings = {"percentile": 60, "first_difference": difference}
    assert_same(LINE_LENGTH, settings, rate, samples, energy, threshold, 0.012)


@pytest.mark.parametrize("rate", [999.412, 2000, 5000])
def test_hilbert_equals_the_plain_version(rate):
    samples = noise(rate, 10, [2], amplitude=2) + 300
    energy = np.abs(signal.hilbert(plain.filtered(samples, rate, Band(180, 400), 4000)))[4000:-4000]
    threshold = energy.mean() + 0.25 * energy.std()
    assert_same(HILBERT, {"threshold_sd": 0.25}, rate, samples, energy, threshold, 0.010)


@pytest.mark.parametrize("name", OTHERS)
def test_a_sweep_runs_from_nearly_everything_to_nothing_in_noise(name):
    detector, signals = get_detector(name), Signals(A=(2000, noise(2000, 20)))
    main = detector.thresholds[0]
    runs = sweep_detector(signals, detector, {}, ["A"], EVERYTHING, [{main.name: v} for v in main.sweep])
    marked = [np.diff(seconds(run)).sum() for run in runs]
    assert marked == sorted(marked, reverse=True)
    assert marked[0] > 1.5
    assert marked[-1] == 0


@pytest.mark.parametrize("name", OTHERS)
def test_chunking_changes_nothing_around_gaps_and_flat_signal(monkeypatch, name):
    detector, samples = get_detector(name), noise(2000, 20, [4, 9.98], amplitude=5)
    samples[30_000:33_000] = 0
    signals = Signals(A=(2000, {0: samples, 25: noise(2000, 1.2)}))
    low = {detector.thresholds[0].name: detector.thresholds[0].sweep[5], "epoch_s": 10}
    whole = detect(signals, detector=detector, **low)
    monkeypatch.setattr(epochs, "CHUNK", 4999)
    cut = detect(signals, detector=detector, **low)
    assert len(whole.marks) >= 2
    np.testing.assert_array_equal(seconds(cut), seconds(whole))
    assert cut.tracks == whole.tracks
