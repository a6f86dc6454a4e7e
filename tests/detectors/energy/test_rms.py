import numpy as np
import pytest

from hfodesk.detectors import CONFIDENCE, explain_detection
from hfodesk.detectors.engine import epochs
from hfodesk.dsp.fir import Band
from hfodesk.marks import Kind, Origin, Span
from tests.detectors import plain
from tests.detectors.signals import EVERYTHING, RATES, RMS, Signals, detect, noise, seconds


def plain_rms(samples, rate, threshold_sd):
    energy = plain.rms(samples, rate, Band(100, 500), 0.003)
    threshold = energy.mean() + threshold_sd * energy.std()
    return plain.events(energy > threshold, rate, 0.006, 0.010), energy, threshold


@pytest.mark.parametrize("preset", RMS.presets)
@pytest.mark.parametrize("rate", RATES)
def test_bursts_are_found_with_their_edges(rate, preset):
    run = detect(Signals(A=(rate, noise(rate, 30, [3, 17.5, 28]))), preset=preset)
    np.testing.assert_allclose(seconds(run), [[3, 3.05], [17.5, 17.55], [28, 28.05]], atol=0.003)
    assert {(mark.kind, mark.origin) for mark in run.marks} == {(Kind.HFO, Origin.DETECTED)}
    assert all(0.4 < mark.extras[CONFIDENCE] < 1 for mark in run.marks)


@pytest.mark.parametrize("rate", RATES)
def test_it_equals_the_plain_version(rate):
    samples = noise(rate, 20, [2, 2.058, 9], amplitude=2)
    expected, energy, threshold = plain_rms(samples, rate, 0.5)
    signals = Signals(A=(rate, samples))
    assert len(expected) > 20
    np.testing.assert_allclose(seconds(detect(signals, threshold_sd=0.5)), expected, rtol=0, atol=1e-6)

    [shown] = explain_detection(
        signals, RMS, {"threshold_sd": 0.5}, "A", EVERYTHING, Span.from_seconds(8, 10)
    )
    assert shown.threshold == pytest.approx(threshold, rel=1e-5)
    np.testing.assert_allclose(shown.times[[0, -1]], [8, 10], atol=1.01 / rate)
    np.testing.assert_allclose(shown.values, energy[np.rint(shown.times * rate).astype(int)], atol=1e-4)


def test_noise_on_a_large_slow_wave_has_no_events():
    wave = 5000 + 800 * np.sin(np.arange(60_000) / 100, dtype=np.float32)
    assert len(detect(Signals(A=(2000, noise(2000, 30) + wave))).marks) == 0


@pytest.mark.parametrize(("chunk", "kept"), [(997, 10**9), (5003, 0)])
def test_chunking_changes_nothing(monkeypatch, chunk, kept):
    samples = noise(2000, 30, [4, 9.98], amplitude=3)
    samples[30_000:33_000] = 0
    signals = Signals(A=(2000, samples))
    whole = detect(signals, threshold_sd=0.5, epoch_s=10)
    monkeypatch.setattr(epochs, "CHUNK", chunk)
    monkeypatch.setattr(epochs, "_MOST_SAMPLES_KEPT", kept)
    cut = detect(signals, threshold_sd=0.5, epoch_s=10)
    assert len(whole.marks) > 20
    np.testing.assert_array_equal(seconds(cut), seconds(whole))
    np.testing.assert_allclose(cut.marks.extra(CONFIDENCE), whole.marks.extra(CONFIDENCE), atol=1e-6)
    assert (cut.coverage, cut.notes) == (whole.coverage, whole.notes)
