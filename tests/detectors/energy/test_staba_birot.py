"""The two-stage detectors: each stage against a direct formula, and what only the second rejects."""

import numpy as np
import pytest
from scipy.signal import filtfilt, find_peaks, periodogram

from hfodesk.detectors import explain_detection, get_detector, sweep_detector
from hfodesk.detectors.energy import birot
from hfodesk.dsp.fir import Band, band_pass
from hfodesk.marks import Span
from tests.detectors.signals import EVERYTHING, RATES, Signals, detect, noise, seconds
from tests.detectors.trials import birot_statistics, staba_statistics, trial_epoch

STABA, BIROT = get_detector("staba"), get_detector("birot")
both = pytest.mark.parametrize("detector", [STABA, BIROT], ids=["staba", "birot"])


def filtered(samples):
    return filtfilt(band_pass(Band(80.0, 500.0), 2000).taps, 1, samples.astype(float))


def spike(count, at):
    return 300 * np.exp(-np.abs(np.arange(count) / 2000 - at) / 0.005).astype(np.float32)


def explained(detector, samples, start, stop):
    about = Span.from_seconds(start, stop)
    return explain_detection(Signals(A=(2000, samples)), detector, {}, "A", EVERYTHING, about)


@both
@pytest.mark.parametrize("rate", RATES)
def test_bursts_are_found_on_both_sides_of_a_gap(detector, rate):
    signals = Signals(A=(rate, {0: noise(rate, 10, [4]), 20.25: noise(rate, 10, [7], seed=1)}))
    run = detect(signals, detector=detector)
    assert seconds(run) == pytest.approx(np.array([[4, 4.05], [27.25, 27.3]]), abs=0.025)


@both
def test_a_sweep_runs_from_most_of_the_time_to_nothing(detector):
    main = detector.thresholds[0]
    values = [{main.name: value} for value in main.sweep]
    signals = Signals(A=(2000, noise(2000, 20, [5], amplitude=5)))
    runs = sweep_detector(signals, detector, {}, ["A"], EVERYTHING, values, jobs=1)
    assert np.diff(seconds(runs[0])).sum() > 2
    assert not len(seconds(runs[-1]))


def test_staba_holds_the_rms_and_the_rectified_signal_against_their_means_and_sds():
    samples = noise(2000, 20, [10])
    rectified = np.abs(filtered(samples))
    rms = np.sqrt(np.convolve(rectified**2, np.ones(6) / 6, "same"))
    curves = explained(STABA, samples, 9.9, 10.1)
    for curve, direct, sds in zip(curves, (rms, rectified), (5, 3), strict=True):
        assert curve.values == pytest.approx(direct[19_800:20_200], abs=1e-3)
        assert curve.threshold == pytest.approx(direct.mean() + sds * direct.std(), rel=1e-3)


def test_staba_counts_two_peaks_a_cycle():
    signals = Signals(A=(2000, noise(2000, 20, [10])))  # ten cycles
    assert len(seconds(detect(signals, detector=STABA, min_peaks=20))) == 1
    assert len(seconds(detect(signals, detector=STABA, min_peaks=23))) == 0


def test_staba_rejects_two_cycles_that_pass_its_first_stage():
    samples = noise(2000, 20)
    samples[20_000:20_030] += 5 * np.sin(2 * np.pi * np.arange(30) / 15)
    rectified = np.abs(filtered(samples))
    assert len(find_peaks(rectified[19_980:20_040], rectified.mean() + 3 * rectified.std())[0]) < 6
    signals = Signals(A=(2000, samples))
    assert len(seconds(detect(signals, detector=STABA, min_peaks=1))) == 1
    assert len(seconds(detect(signals, detector=STABA))) == 0


@pytest.mark.parametrize(("peaks", "events"), [(5, 0), (6, 1)])
def test_staba_needs_six_rectified_peaks(peaks, events):
    # Each half cycle of 200 Hz is one rectified peak of 5 µV. The noise in the band has an SD of 0.65 µV,
    # so a peak must exceed (0.8 + 3 * 0.6) * 0.65 = 1.7 µV, which the filter's ringing does not.
    samples = noise(2000, 20)
    samples[19_900:20_100] = 0
    samples[20_000 : 20_000 + 5 * peaks] = 5 * np.sin(np.pi * np.arange(5 * peaks) / 5)
    assert len(find_peaks(np.abs(filtered(samples))[19_950:20_050], 1.7)[0]) == peaks
    signals = Signals(A=(2000, samples))
    assert len(detect(signals, detector=STABA, min_peaks=1).marks) == 1
    assert len(detect(signals, detector=STABA).marks) == events


def test_birot_holds_the_hann_weighted_energy_against_its_median():
    samples = noise(2000, 20, [10])
    window = np.sin(np.pi * np.arange(1, 41) / 41) ** 2
    direct = np.convolve(filtered(samples) ** 2, window / window.sum(), "same")
    energy, ratio = explained(BIROT, samples, 9.9, 10.1)
    assert energy.values == pytest.approx(direct[19_800:20_200], rel=1e-3)
    assert energy.threshold == pytest.approx(BIROT.configure()["threshold"] * np.median(direct), rel=1e-2)
    assert ratio.times[ratio.values > 20] == pytest.approx(10.025, abs=0.08)
    assert len(ratio.times) == len(ratio.values)


def test_birot_stays_quiet_on_noise_with_a_steep_spectrum_where_version_1_did_not():
    hz = np.maximum(np.fft.rfftfreq(240_000, 1 / 2000), 10)
    samples = np.fft.irfft(np.fft.rfft(noise(2000, 120)) * (hz / 100) ** -2.0).astype(np.float32)
    signals = Signals(A=(2000, samples + noise(2000, 120, [50], amplitude=6) - noise(2000, 120)))
    found = seconds(detect(signals, detector=BIROT))
    assert len(found) <= 3
    assert np.abs(found[:, 0] - 50).min() < 0.02
    stored = {name: value for name, value in BIROT.configure().items() if name != "usual_spread"}
    assert len(detect(signals, detector=BIROT, **BIROT.as_made(stored, 1)).marks) > 10


def test_the_power_ratio_of_two_tones_is_that_of_their_squared_amplitudes_whatever_the_offset():
    times = np.arange(2000) / 2000
    samples = 5000 + 2 * np.sin(2 * np.pi * 40 * times) + 6 * np.sin(2 * np.pi * 200 * times)
    ratio = birot.PowerRatio(Band(80, 500), 2000).at(trial_epoch(samples, 2000).pieces[0], np.array([700]))
    assert ratio == pytest.approx([9], rel=0.01)


def test_the_power_ratio_is_that_of_a_periodogram():
    samples, window = noise(2000, 1), np.hanning(258)[1:-1]
    part = samples[872:1128] - np.average(samples[872:1128], weights=window)
    hz, power = periodogram(part, 2000, window, detrend=False, return_onesided=False)
    direct = power[(hz >= 80) & (hz <= 500)].sum() / power[(hz >= 0) & (hz < 80)].sum()
    ratio = birot.PowerRatio(Band(80, 500), 2000).at(trial_epoch(samples, 2000).pieces[0], np.array([1000]))
    assert ratio == pytest.approx([direct], rel=1e-4)


def test_birot_rejects_a_spike_that_passes_its_first_stage():
    signals = Signals(A=(2000, noise(2000, 20, [5]) + spike(40_000, 12)))
    assert seconds(detect(signals, detector=BIROT, min_ratio=0))[:, 1].max() > 12
    assert seconds(detect(signals, detector=BIROT)) == pytest.approx(np.array([[5, 5.05]]), abs=0.025)


@pytest.mark.parametrize("statistics", [staba_statistics, birot_statistics])
@pytest.mark.parametrize("rate", [1600, 2000])
def test_both_stage_statistics_rise_with_an_hfo_and_ignore_the_gain(statistics, rate):
    quiet = statistics(noise(rate, 1), rate)
    samples = noise(rate, 1, [0.5], amplitude=4)
    loud = statistics(samples, rate)
    assert (np.array(loud) > quiet).all()
    assert statistics(100.0 * samples, rate) == pytest.approx(loud, rel=1e-3)
    assert statistics(np.zeros(rate), rate) == (0, 0)
