import numpy as np
import pytest

from hfodesk.detectors import get_detector
from hfodesk.detectors.engine.epochs import ChannelEpochs
from hfodesk.detectors.glrt import stages as glrt_stages
from hfodesk.detectors.glrt.statistics import anomaly, best_sinusoids, local_peaks
from hfodesk.dsp.autoregression import whiten
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Span
from hfodesk.simulate import RHYTHMS, events
from hfodesk.simulate.background import Background
from tests.detectors.signals import EVERYTHING, Signals, detect, noise, seconds
from tests.dsp.test_autoregression import direct_fit, process


@pytest.fixture(params=["glrt", "glrt-card"])
def detector(request):
    return get_detector(request.param)


def background(rate, length, seed=5):
    return Background(RHYTHMS, rate).generate(round(length * rate), np.random.default_rng(seed))


def share_found(run, times):
    starts, stops = seconds(run).T
    return np.mean([np.any((starts < time + 0.02) & (stops > time - 0.02)) for time in times])


def measured(detector, samples):
    settings = detector.configure()
    epoch = ChannelEpochs(Signals(A=(2000, samples)), "A", EVERYTHING, 120).load(0)
    return detector.measure(epoch, settings, detector.prepare(settings, 2000, None))


def test_the_anomaly_is_equation_36_at_every_sample():
    x = process(160) * np.repeat([1, 3], 80)
    direct = []
    for at in range(101):
        whole, first, second = (direct_fit(x[at + a : at + b], 4)[1] for a, b in ((0, 60), (0, 30), (30, 60)))
        direct.append(2 * np.log((whole**2 / (first * second)) ** (60 / 4)))
    np.testing.assert_allclose(anomaly(x, 4, 30), direct, atol=1e-6)


@pytest.mark.parametrize("seed", range(3))
def test_the_sinusoid_is_equation_61_at_its_best_onset_and_duration(seed):
    x, model = process(80, seed), np.array([1, -1.1, 0.5])
    direct = []
    for duration in range(4, 41):
        replica = np.convolve(np.cos(2 * np.pi * 0.13 * np.arange(duration)), model, "valid")
        for onset in range(81 - duration):
            errors = np.convolve(x[onset : onset + duration], model, "valid")
            direct.append(((replica @ errors) ** 2 / (replica @ replica), onset, duration))
    fast = best_sinusoids(whiten(x[None], model[None]), model[None], np.array([0.13]), 40)
    assert np.ravel(fast) == pytest.approx(max(direct), rel=1e-5)


@pytest.mark.parametrize("reach", [1, 5, 8, 25])
def test_a_peak_is_the_highest_within_reach(reach):
    curve = np.random.default_rng(reach).random(300).astype(np.float32)
    direct = [at for at in range(300) if curve[at] == curve[max(at - reach, 0) : at + reach + 1].max()]
    assert local_peaks(curve, reach).tolist() == direct


def test_each_stage_passes_a_twentieth_of_fresh_event_free_trials(detector):
    plan = detector.prepare(detector.configure(), 400, None)
    heights, found = plan.stages.trials(background(400, 1000).astype(np.float32).reshape(1000, 400))
    assert np.mean(heights > plan.anomaly_threshold) == pytest.approx(0.05, abs=0.025)
    assert np.mean(found.ratios > plan.sinusoid_threshold) == pytest.approx(0.05, abs=0.025)


@pytest.mark.parametrize(("rate", "hertz", "top"), [(200, 88, 98), (400, 130, 196), (1600, 300, 500)])
def test_bursts_are_found_at_the_rates_of_the_thesis(detector, rate, hertz, top):
    samples, centres = background(rate, 42), np.arange(2, 42, 2)
    for centre in centres:
        away = np.arange(len(samples)) / rate - centre
        samples += 30 * np.exp(-2 * (away * hertz / 5) ** 2) * np.sin(2 * np.pi * hertz * away + centre)
    run = detect(Signals(A=(rate, samples.astype(np.float32))), detector=detector)
    assert detector.band_at(detector.configure(), rate) == (80, top)
    assert share_found(run, centres) >= 0.8
    assert len(run.marks) <= 24
    assert np.median(run.marks.extra("frequency")) == pytest.approx(hertz, rel=0.05)


@pytest.mark.parametrize("rate", [999.412, 2048, 5000])
def test_a_burst_is_marked_once_from_its_onset_to_its_end(detector, rate):
    run = detect(Signals(A=(rate, noise(rate, 6, [0.2, 3, 5.7]))), detector=detector, threshold=3)
    np.testing.assert_allclose(seconds(run), [[0.2, 0.25], [3, 3.05], [5.7, 5.75]], atol=0.01)
    assert ((run.marks.extra("confidence") > 0) & (run.marks.extra("confidence") < 1)).all()


def test_the_cycle_count_rejects_spikes_that_pass_both_stages():
    samples, random, centres = background(1600, 42), np.random.default_rng(0), np.arange(2, 42, 2)
    for centre in centres:
        samples[centre * 1600 - 320 : centre * 1600 + 321] += 400 * events.spike(1600, random).waveform
    signals, glrt = Signals(A=(1600, samples.astype(np.float32))), get_detector("glrt")
    assert share_found(detect(signals, detector=glrt, min_cycles=0), centres) >= 0.9
    assert share_found(detect(signals, detector=glrt), centres) <= 0.1


def test_a_burst_under_the_band_is_rejected(detector):
    away = np.arange(12000) / 2000 - 3
    samples = noise(2000, 6) + 200 * np.exp(-2 * (away / 0.04) ** 2) * np.sin(2 * np.pi * 65 * away)
    signals = Signals(A=(2000, samples.astype(np.float32)))
    assert len(detect(signals, detector=detector).marks) == 0
    assert share_found(detect(signals, detector=detector, low_hz=50), [3]) == 1


def test_gain_offset_and_a_brief_flat_stretch_lose_no_burst(detector):
    samples = noise(2000, 8, [2, 6])
    plain = seconds(detect(Signals(A=(2000, samples)), detector=detector))
    samples = samples * 1000 + 50_000
    samples[7500:8700] = 50_000
    run = detect(Signals(A=(2000, samples)), detector=detector)
    np.testing.assert_allclose(seconds(run)[[0, -1]], plain, atol=1e-3)


def test_a_sweep_fits_no_sinusoid_twice(detector, monkeypatch):
    measure = measured(detector, noise(2000, 10, [3, 7]))
    detector.decide(measure, detector.configure(None, {"threshold": 0.1}))
    monkeypatch.delattr(glrt_stages, "best_sinusoids")
    sweep = [detector.configure(None, {"threshold": value}) for value in detector.thresholds[0].sweep]
    counts = [len(detector.decide(measure, settings).events[0].starts) for settings in sweep]
    assert counts == sorted(counts, reverse=True)
    assert counts[0] > 10
    assert counts[-1] == 0


def test_every_explained_curve_passes_its_threshold_at_a_detection(detector):
    measure = measured(detector, noise(2000, 6, [3]))
    curves = detector.explain(measure, detector.configure(), Span.from_seconds(2.7, 3.3))
    assert [curve.values.max() > curve.threshold for curve in curves] == [True] * 3


def test_a_rate_that_leaves_no_band_is_refused_by_name(detector):
    with pytest.raises(HfoDeskError, match=r"128 Hz.*184 Hz or more"):
        detect(Signals(A=(128, noise(128, 5))), detector=detector)
