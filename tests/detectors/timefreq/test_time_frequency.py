"""`cmor`, `hht`, `mp` and `bump`, and the first pass of the last three."""

import numpy as np
import pytest

from hfodesk.detectors import get_detector, sweep_detector
from hfodesk.detectors.engine.epochs import ChannelEpochs
from hfodesk.detectors.timefreq.bursts import Bursts
from hfodesk.detectors.timefreq.morlet_map import MorletMap
from hfodesk.marks import Span, Spans
from tests.detectors.signals import EVERYTHING, RATES, Signals, detect, noise, seconds

COSTLY = ("hht", "mp", "bump")
every_detector = pytest.mark.parametrize("name", ["cmor", *COSTLY])


def with_bursts(rate, length, centres, hertz=200, sd=0.01, amplitude=12):
    samples = noise(rate, length)
    for centre in centres:
        lags = np.arange(len(samples)) / rate - centre
        samples += amplitude * np.exp(-0.5 * (lags / sd) ** 2) * np.cos(2 * np.pi * hertz * lags)
    return samples


def run(name, samples, rate=2000, **overrides):
    return detect(Signals(X=(rate, samples)), detector=get_detector(name), **overrides)


def marks_at(found, time):
    return [mark for mark in found.marks if mark.start < time * 1e6 < mark.stop]


def epoch_of(samples):
    return ChannelEpochs(Signals(X=(2000, samples)), "X", EVERYTHING, 60).load(0)


@every_detector
@pytest.mark.parametrize("rate", RATES)
def test_a_burst_is_marked_once_at_its_time_and_frequency(name, rate):
    # In the middle of a tile, on the edge of two, and on the edge of two epochs.
    centres = [2.05, 3.5, 5.0]
    found = run(name, with_bursts(rate, 10, centres), rate, epoch_s=5)
    assert len(found.marks) <= len(centres) + 2
    for centre in centres:
        (mark,) = marks_at(found, centre)
        assert (mark.start + mark.stop) / 2e6 == pytest.approx(centre, abs=0.012)
        assert 25_000 < mark.stop - mark.start < 100_000
        # A burst that is split between modes reads low.
        assert mark.extras["frequency"] == pytest.approx(200, rel=0.25 if name == "hht" else 0.05)
        assert 0 < mark.extras["confidence"] < 1


@every_detector
def test_the_gain_of_a_channel_changes_nothing(name):
    samples = with_bursts(2000, 6, [2, 4])
    assert seconds(run(name, samples * 1024)) == pytest.approx(seconds(run(name, samples)), abs=1e-3)


@every_detector
def test_a_burst_of_too_few_cycles_is_left_out(name):
    assert not marks_at(run(name, with_bursts(2000, 6, [3]), min_cycles=20), 3)


@pytest.mark.parametrize("name", ["cmor", "mp", "bump"])
def test_a_smooth_spike_is_no_hfo(name):
    assert not marks_at(run(name, with_bursts(2000, 6, [3], hertz=0, sd=0.004, amplitude=60)), 3)


@every_detector
def test_no_mark_reaches_into_a_gap(name):
    parts = {0: with_bursts(2000, 4, [3.98]), 10: with_bursts(2000, 4, [0.02])}
    found = run(name, parts)
    assert marks_at(found, 3.98) and marks_at(found, 10.02)
    assert found.coverage["X"].contains(found.marks.starts, found.marks.stops).all()


@every_detector
def test_a_sweep_runs_from_many_marks_to_none(name):
    detector, signals = get_detector(name), Signals(X=(2000, noise(2000, 10)))
    main = detector.thresholds[0]
    variants = [{main.name: value} for value in main.sweep]
    runs = sweep_detector(signals, detector, detector.configure(), ["X"], EVERYTHING, variants, jobs=1)
    assert len(runs[0].marks) > 5 and not len(runs[-1].marks)


@every_detector
def test_the_explanation_is_over_its_threshold_at_the_burst(name):
    detector = get_detector(name)
    settings = detector.configure()
    plan = detector.prepare(settings, 2000, None)
    measure = detector.measure(epoch_of(with_bursts(2000, 6, [3])), settings, plan)
    (curve,) = detector.explain(measure, settings, Span.from_seconds(2.8, 3.2))
    assert np.interp(3, curve.times, curve.values) > curve.threshold > curve.values[0]
    assert not detector.explain(measure, settings, Span.from_seconds(20, 21))


@pytest.mark.parametrize("name", COSTLY)
def test_the_examined_track_shows_what_the_first_pass_let_through(name):
    samples = with_bursts(2000, 6, [3.05])
    assert run(name, samples, first_pass=30).tracks["examined"]["X"] == Spans([3_000_000], [3_100_000])
    assert run(name, samples, first_pass=0).tracks["examined"]["X"] == Spans([0], [6_000_000])
    faint = with_bursts(2000, 6, [3.05], amplitude=2.3)
    assert not len(run(name, faint, first_pass=100).marks)


def test_the_background_of_white_noise_is_that_of_theory():
    hertz = np.array([100.0, 200, 400])
    morlet = MorletMap(epoch_of(noise(2000, 60)), hertz)
    # The gain is 2 exp(-(7 (f / centre - 1))^2 / 2), and the noise has 1 / 2000 of its power in each hertz.
    assert morlet.background == pytest.approx(4 * np.sqrt(np.pi) * hertz / 7 / 2000, rel=0.12)
    assert morlet.maps[0][1].mean() == pytest.approx(1, rel=0.1)


def test_overlapping_bursts_join_and_keep_the_numbers_of_the_greatest():
    piece = epoch_of(noise(2000, 2)).pieces[0]
    numbers = [[900, 1000, 300, 8], [100, 400, 90, 4], [150, 200, 120, 10], [390, 950, 200, 1]]
    events = Bursts(piece, *np.array(numbers, float).T).events(2)
    assert (events.starts.tolist(), events.stops.tolist()) == ([50_000, 450_000], [200_000, 500_000])
    assert events.extras["frequency"].tolist() == [120, 300]
    assert events.extras["confidence"] == pytest.approx([0.8, 0.75])
