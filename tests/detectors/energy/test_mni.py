import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from hfodesk.detectors import explain_detection, get_detector, sweep_detector
from hfodesk.dsp.entropy import WaveletEntropy
from hfodesk.dsp.fir import Band
from hfodesk.marks import Span, Spans
from tests.detectors import plain
from tests.detectors.signals import EVERYTHING, RATES, Signals, detect, noise, seconds

MNI, BAND = get_detector("mni"), Band(80, 450)


def tone(rate, length_s, hz, amplitude=3):
    return (amplitude * np.sin(2 * np.pi * hz * np.arange(round(rate * length_s)) / rate)).astype(np.float32)


def averaged(rms):
    """Over 12.5 ms at 2,000 Hz."""
    return np.convolve(np.pad(rms, 12, "reflect"), np.ones(25) / 25, "valid")


def track(run, name):
    return run.tracks[name]["A"]


def explained(signals, settings, at):
    [shown] = explain_detection(
        signals, MNI, settings, "A", EVERYTHING, Span.from_seconds(at - 0.1, at + 0.1)
    )
    return shown


def test_its_thresholds_name_their_branches():
    first, second = MNI.thresholds
    assert (first.track, second.track) == ("branch baseline", "branch continuous")
    assert len(first.sweep) == len(second.sweep)
    assert all(
        list(each.sweep) == sorted(each.sweep) and each.default in each.sweep for each in MNI.thresholds
    )


@pytest.mark.parametrize("rate", RATES)
def test_noise_is_baseline_and_a_burst_in_it_is_not(rate):
    run = detect(Signals(A=(rate, noise(rate, 10, [5.03]))), detector=MNI)
    assert track(run, "baseline").total > 9.5e6
    assert not track(run, "baseline").clip(Span.from_seconds(5.04, 5.06))
    assert track(run, "branch baseline") == run.coverage["A"]
    assert not track(run, "branch continuous")


@pytest.mark.parametrize("hz", [110, 160, 300])
@pytest.mark.parametrize("rate", RATES)
def test_a_continuous_oscillation_is_not_baseline_and_a_burst_on_it_is_found(rate, hz):
    run = detect(Signals(A=(rate, noise(rate, 10, [5], amplitude=60) + tone(rate, 10, hz))), detector=MNI)
    assert not track(run, "baseline")
    assert track(run, "branch continuous") == run.coverage["A"]
    # The threshold lies just over the oscillation, so a little of the filter's ringing passes it too.
    np.testing.assert_allclose(seconds(run), [[5, 5.05]], rtol=0, atol=0.01)


@pytest.mark.parametrize(
    ("rate", "exponent", "branch"), [(2000, 0, "baseline"), (2048, 2, "baseline"), (1024, 3, "continuous")]
)
def test_clear_bursts_are_found_all_over_the_band_and_little_else(rate, exponent, branch):
    hz = np.maximum(np.fft.rfftfreq(60 * rate, 1 / rate), 10)
    background = np.fft.irfft(np.fft.rfft(noise(rate, 60)) * (hz / 100) ** (-exponent / 2)).astype(np.float32)
    quiet = detect(Signals(A=(rate, background)), detector=MNI)
    assert len(quiet.marks) <= 1
    assert track(quiet, f"branch {branch}") == quiet.coverage["A"]
    crest, starts = 8 * plain.filtered(background, rate, BAND).std(), np.arange(1, 59, 3)
    for frequency in (80, 90, 120, 160, 300, 450):
        samples, burst = background.copy(), tone(rate, 0.08, frequency, crest)
        for start in starts * rate:
            samples[start : start + len(burst)] += burst * np.hanning(len(burst))
        marks = detect(Signals(A=(rate, samples)), detector=MNI).marks
        assert (
            Spans(marks.starts, marks.stops).overlaps(starts * 10**6, starts * 10**6 + 80_000).mean() >= 0.9
        )


def test_a_channel_keeps_one_branch_though_its_minutes_differ():
    samples = noise(1000, 120) + tone(1000, 120, 160)
    samples[10_000:17_000] = noise(1000, 7)
    run = detect(Signals(A=(1000, samples)), detector=MNI)
    assert track(run, "branch continuous") == run.coverage["A"]
    samples[70_000:74_000] = noise(1000, 4)
    run = detect(Signals(A=(1000, samples)), detector=MNI)
    assert track(run, "branch baseline") == run.coverage["A"]


def test_the_continuous_branch_has_a_threshold_for_each_minute_of_recorded_time():
    minute = noise(1000, 60) + tone(1000, 60, 160)
    signals = Signals(A=(1000, {0: minute[:20_000], 30: np.r_[minute[20_000:], 2 * minute]}))
    first, same, second = (explained(signals, {}, at).threshold for at in (10, 69, 71))
    assert first == same == pytest.approx(second / 2, rel=0.01)


def test_a_run_stored_by_version_1_is_explained_as_it_was_made():
    stored = {
        name: value for name, value in MNI.configure().items() if name not in ("smoothing_ms", "branch_s")
    }
    samples = np.r_[noise(2000, 60), noise(2000, 60) + tone(2000, 60, 160)]
    energy = plain.rms(samples, 2000, BAND, 0.002)
    for at, label in ((30, "baseline"), (90, "continuous")):
        shown = explained(Signals(A=(2000, samples)), MNI.as_made(stored, 1), at)
        assert label in shown.label
        np.testing.assert_allclose(shown.values, energy[at * 2000 - 200 : at * 2000 + 200], atol=1e-4)


def test_each_threshold_acts_only_in_its_own_branch():
    samples = noise(1000, 120) + tone(1000, 120, 160)
    samples[10_000:17_000], samples[70_000:74_000] = noise(1000, 7), noise(1000, 4)
    lowered = [{}, {"baseline_percentile": 50}, {"continuous_percentile": 50}]
    usual, first, second = sweep_detector(
        Signals(A=(1000, samples)), MNI, {"branch_s": 60}, ["A"], EVERYTHING, lowered
    )
    assert track(usual, "branch baseline") == Spans.of([Span.from_seconds(0, 60)])
    assert track(usual, "branch continuous") == Spans.of([Span.from_seconds(60, 120)])

    def time_marked(run):
        marked = Spans(run.marks.starts, run.marks.stops)
        return np.array([marked.clip(Span.from_seconds(at, at + 55)).total for at in (0, 65)])

    assert np.sign(time_marked(first) - time_marked(usual)).tolist() == [1, 0]
    assert np.sign(time_marked(second) - time_marked(usual)).tolist() == [0, 1]


@pytest.mark.parametrize("rate", RATES)
def test_entropy_equals_the_plain_version(rate):
    rising = tone(rate, 6, 130) * np.linspace(0, 12 / np.sqrt(rate), round(6 * rate))
    length = round(0.125 * rate)
    segments = sliding_window_view(plain.filtered(noise(rate, 6) + rising, rate, BAND), length)[
        :: length // 2
    ]
    expected = plain.least_entropies(segments, rate)
    assert 0.2 < np.mean(expected > 0.67) < 0.8
    entropy = WaveletEntropy(BAND, rate, length)
    for gain in (1e-6, 1, 1e9):
        np.testing.assert_allclose(entropy.least((gain * segments).astype(np.float32)), expected, atol=0.005)


def test_the_baseline_branch_equals_the_plain_version():
    samples = noise(2000, 33, [4, 15, 25], amplitude=4) * np.linspace(1, 3, 66_000, dtype=np.float32)
    signals, settings = Signals(A=(2000, samples)), {"baseline_percentile": 70}
    run, energy = detect(signals, detector=MNI, **settings), averaged(plain.rms(samples, 2000, BAND, 0.002))
    baseline = np.concatenate([np.arange(a // 500, b // 500) for a, b in track(run, "baseline")])
    thresholds = np.empty(len(samples))
    for index, block in enumerate(np.split(baseline, [20_000, 40_000])):
        thresholds[block[0] if index else 0 :] = plain.gamma_percentile(energy[block], 70)
    expected = plain.events(energy > thresholds, 2000, 0.010, 0.010)
    assert len(expected) > 10
    np.testing.assert_allclose(seconds(run), expected, rtol=0, atol=1e-6)
    for at in (4, 15, 32):
        shown = explained(signals, settings, at)
        assert shown.threshold == pytest.approx(thresholds[at * 2000], rel=1e-5)
        np.testing.assert_allclose(shown.values, energy[at * 2000 - 200 : at * 2000 + 200], atol=1e-4)


def test_the_iteration_equals_the_plain_version_and_uncovers_smaller_events():
    large = noise(2000, 20, np.arange(1, 19, 0.4), amplitude=80)
    samples = large + noise(2000, 20, [19.5], seed=1, amplitude=12) + tone(2000, 20, 110)
    rms = plain.rms(samples, 2000, BAND, 0.002)
    energy, kept, levels = np.maximum(rms, 0.75 * averaged(rms)), np.ones(len(samples), bool), []
    while True:
        levels.append(plain.gamma_percentile(energy[kept], 95))
        if not (found := list(plain.long_runs(kept & (energy > levels[-1]), 2000, 0.010))):
            break
        for start, stop in found:
            kept[start:stop] = False
    signals = Signals(A=(2000, samples))
    assert levels[-1] < 12 / np.sqrt(2) < levels[0]
    assert explained(signals, {}, 5).threshold == pytest.approx(levels[-1], rel=1e-5)
    found = seconds(detect(signals, detector=MNI))
    np.testing.assert_allclose(
        found, plain.events(energy > levels[-1], 2000, 0.010, 0.010), rtol=0, atol=1e-6
    )
    np.testing.assert_allclose(found[-1], [19.5, 19.55], rtol=0, atol=0.005)


@pytest.mark.parametrize("samples", [tone(2000, 5, 250), np.arange(10_000, dtype=np.float32)])
def test_signals_without_noise_give_a_threshold_at_every_setting(samples):
    for percent in (1, 95, 99.9999999999):
        settings = dict.fromkeys(("baseline_percentile", "continuous_percentile"), percent)
        assert 0 <= explained(Signals(A=(2000, samples)), settings, 2).threshold < 50
