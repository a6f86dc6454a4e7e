import numpy as np
import pytest

from hfodesk.detectors import DEFAULT_DETECTOR, get_detector
from hfodesk.detectors.engine.epochs import ChannelEpochs
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Kind, Span
from tests.benchmarks.island_accuracy import accuracy, backgrounds, planted_on, touched
from tests.detectors.signals import EVERYTHING, RATES, Signals, detect, noise, seconds

ISLAND = get_detector("island")


def clock(rate, length=20):
    return np.arange(round(rate * length)) / rate


def burst(times, at, frequency, cycles, size):
    """Under a Hann window that lasts `cycles`."""
    place = np.clip((times - at) * frequency / cycles, -0.5, 0.5)
    return size * np.cos(np.pi * place) ** 2 * np.sin(2 * np.pi * frequency * (times - at))


def spike(times, at, size):
    return size * np.exp(np.minimum((times - at) / 0.006, (at - times) / 0.015))


def find(rate, added, **overrides):
    samples = noise(rate, len(added) / rate) + added
    return detect(Signals(A=(rate, samples.astype(np.float32))), detector=ISLAND, **overrides)


def kinds(run):
    return [mark.kind for mark in run.marks]


def test_it_is_the_default():
    assert DEFAULT_DETECTOR == "island"


@pytest.mark.parametrize("rate", RATES)
def test_each_band_gets_its_kind_and_tight_edges(rate):
    times = clock(rate)
    run = find(rate, burst(times, 5, 120, 9, 5) + burst(times, 12, 350, 14, 5))
    found = sorted(zip(seconds(run).tolist(), kinds(run), strict=True))
    assert [kind for _, kind in found] == [Kind.RIPPLE, Kind.FAST_RIPPLE]
    assert found[0][0] == pytest.approx([5 - 0.0375, 5 + 0.0375], abs=0.02)
    assert found[1][0] == pytest.approx([12 - 0.02, 12 + 0.02], abs=0.012)


def test_a_fast_ripple_on_a_ripple_is_both():
    times = clock(2000)
    assert sorted(kinds(find(2000, burst(times, 5, 110, 8, 8) + burst(times, 5, 380, 10, 5)))) == sorted(
        [Kind.RIPPLE, Kind.FAST_RIPPLE]
    )


def test_a_short_fast_ripple_is_found_on_a_spike_twenty_times_its_size_and_the_spike_alone_is_not():
    times = clock(2000)
    run = find(2000, spike(times, 5, 200) + spike(times, 10, 200) + burst(times, 10.003, 330, 5, 10))
    assert kinds(run) == [Kind.FAST_RIPPLE]
    assert seconds(run).mean() == pytest.approx(10.003, abs=0.004)


@pytest.mark.parametrize("size", [20, 500, 20_000])
def test_pops_are_passed_over(size):
    times = clock(2000)
    pops = sum(
        size * (times > at) * np.exp(-np.abs(times - at) / decay) for at, decay in ((5, 0.002), (9, 0.1))
    )
    assert not kinds(find(2000, pops))


@pytest.mark.parametrize("mains", [50, 59.93])
def test_mains_harmonics_neither_pass_for_hfos_nor_hide_one(mains):
    times = clock(2000)
    hum = sum(30 / n * np.sin(2 * np.pi * n * mains * times + n) for n in range(1, 9))
    run = find(2000, hum + burst(times, 7, 3 * mains, 10, 6))
    [(start, stop)] = seconds(run)
    assert 6.85 < start < 7 < stop < 7.15


def test_the_unit_of_amplitude_does_not_matter():
    samples = noise(2000, 20) + burst(clock(2000), 5, 150, 8, 4).astype(np.float32)
    small, large = (detect(Signals(A=(2000, samples * gain)), detector=ISLAND) for gain in (2**-10, 2**14))
    assert len(small.marks) == 1
    assert seconds(small).tolist() == seconds(large).tolist()


def test_an_event_on_the_edge_of_two_epochs_is_found_once():
    assert kinds(find(2000, burst(clock(2000), 10, 150, 8, 5), epoch_s=10)) == [Kind.RIPPLE]


def test_short_stretches_between_gaps_are_analysed():
    parts = {3 * n: noise(2000, 1.1, seed=n) for n in range(12)}
    parts[6] += burst(clock(2000, 1.1), 0.5, 150, 8, 5)
    run = detect(Signals(A=(2000, parts)), detector=ISLAND)
    assert seconds(run).mean(axis=1) == pytest.approx([6.5], abs=0.01)


def test_a_low_rate_gives_ripples_alone_and_a_lower_one_is_refused():
    assert set(kinds(run := find(512, burst(clock(512), 5, 130, 8, 7)))) == {Kind.RIPPLE}
    assert seconds(run)[0] == pytest.approx([4.97, 5.03], abs=0.01)
    with pytest.raises(HfoDeskError, match="256 Hz"):
        find(256, 0 * clock(256))


@pytest.mark.parametrize(("low", "high", "frequency"), [(60, 90, 70), (250, 500, 300), (500, 2000, 900)])
def test_other_bands(low, high, frequency):
    added = burst(clock(5000), 5, frequency, 6, 6) + burst(clock(5000), 9, 120, 8, 6)
    assert seconds(find(5000, added, low_hz=low, high_hz=high)).mean(axis=1) == pytest.approx([5], abs=0.03)


def test_without_the_criteria_the_explanation_is_over_the_threshold_just_where_the_event_is():
    signals = Signals(A=(2000, noise(2000, 20) + burst(clock(2000), 5, 150, 8, 5).astype(np.float32)))
    settings = ISLAND.configure(None, ISLAND.as_made({}, 1))
    epoch = ChannelEpochs(signals, "A", EVERYTHING, 120).load(0)
    measure = ISLAND.measure(epoch, settings, ISLAND.prepare(settings, 2000, None))
    ripple, fast = ISLAND.explain(measure, settings, Span.from_seconds(4.7, 5.3))
    over = ripple.times[ripple.values > ripple.threshold]
    assert over[[0, -1]] == pytest.approx(seconds(detect(signals, detector=ISLAND, **settings))[0], abs=0.001)
    assert fast.values.max() < fast.threshold


def test_accuracy_and_the_order_of_confidence_on_a_varied_simulation():
    signals, truth = planted_on(backgrounds(7, 6, 60), 7)
    scores = accuracy(detect(signals, detector=ISLAND).marks, truth)
    assert scores["F1"] > 0.9
    assert scores["kind"] > 0.95
    found = detect(signals, detector=ISLAND, threshold=6).all_marks
    true, confidence = touched(found, truth), found.extra("confidence")
    assert (confidence[true, None] > confidence[~true]).mean() > 0.9
