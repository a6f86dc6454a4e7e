from dataclasses import replace

import numpy as np
import pyedflib
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

from hfodesk.errors import HfoDeskError
from hfodesk.marks import HFO_KINDS, Kind, MarkTable, Origin, Span
from hfodesk.simulate import RHYTHMS, Scenario, simulate, simulated_reviewer, write_edf
from hfodesk.simulate.background import autoregress

ONE = Scenario(channels=("A1-A2",), duration=60)
EMPTY = replace(ONE, ripples_per_minute=0, fast_ripples_per_minute=0, spikes_per_minute=0)


def high_passed(samples, rate=2000):
    return signal.sosfiltfilt(signal.butter(4, 80, "high", fs=rate, output="sos"), samples)


def test_recursion_equals_a_plain_loop():
    filters = np.array([[1, -0.9, 0.2], [1, 0.3, -0.1]])
    steps, noise = np.arange(20) // 10, np.random.default_rng(0).normal(size=20)
    expected = [3.0, -2.0]
    for step, value in zip(steps, noise, strict=True):
        expected.append(value - filters[step, 1] * expected[-1] - filters[step, 2] * expected[-2])
    assert_allclose(autoregress(filters, steps, noise, np.array([3.0, -2.0])), expected[2:])


def test_the_seed_decides():
    assert_array_equal(simulate(ONE).samples, simulate(ONE).samples)
    assert not np.array_equal(simulate(ONE).samples, simulate(replace(ONE, seed=1)).samples)


@pytest.mark.parametrize("rate", [512, 2000, 10_000])
def test_background_has_the_size_of_ieeg(rate):
    (samples,) = simulate(replace(EMPTY, rate=rate, duration=30)).samples
    assert 25 < samples.std() < 60
    assert 2 < high_passed(samples, rate).std() < 6


def test_a_rhythm_has_its_stated_spectrum():
    alpha = RHYTHMS[2]
    frequencies, power = signal.welch(
        simulate(replace(EMPTY, rhythms=(alpha,))).samples[0], 2000, nperseg=2000
    )
    assert 5 + power[5:].argmax() == pytest.approx(alpha.peak_hz, abs=1)
    slope = np.polyfit(np.log(frequencies[80:300]), np.log(power[80:300]), 1)[0]
    assert -slope == pytest.approx(alpha.slope, abs=0.25)


def test_events_are_where_and_what_the_truth_says():
    result, plain = simulate(ONE), simulate(EMPTY).samples[0]
    added, truth = result.samples[0] - plain, result.truth
    kinds = (Kind.RIPPLE, Kind.FAST_RIPPLE, Kind.SPIKE, Kind.BASELINE)
    assert [truth.is_kind([kind]).sum() for kind in kinds] == [30, 14, 14, 10]
    spikes, hfos = truth.spans("A1-A2", [Kind.SPIKE]), truth.spans("A1-A2", HFO_KINDS)
    assert hfos.overlaps(spikes.starts, spikes.stops).sum() == 6
    fast = high_passed(plain)
    for mark in truth:
        first, last = mark.start // 500, mark.stop // 500
        piece, centre = added[first:last], round((mark.start + mark.stop) / 1000)
        assert mark.origin is Origin.SIMULATED
        if mark.kind is Kind.BASELINE:
            assert np.abs(piece).max() < 0.1
        elif mark.kind is not Kind.SPIKE and not spikes.clip(Span(mark.start, mark.stop)):
            frequency = np.abs(np.fft.rfft(piece, 2000)).argmax()
            assert frequency == pytest.approx(mark.extras["frequency"], abs=3)
            assert (frequency > 250) == (mark.kind is Kind.FAST_RIPPLE)
            ratio = np.ptp(piece) / np.ptp(fast[centre - 1000 : centre])
            assert ratio == pytest.approx(mark.extras["event_to_noise"], rel=0.02)


def test_a_low_rate_carries_no_fast_ripples():
    assert not simulate(replace(ONE, rate=512)).truth.is_kind([Kind.FAST_RIPPLE]).any()


@pytest.mark.parametrize(
    "change",
    [
        {"rate": 0},
        {"duration": np.nan},
        {"channels": ()},
        {"seed": -1},
        {"spikes_per_minute": -1},
        {"ripples_per_minute": 500},
    ],
)
def test_impossible_scenarios_are_refused(change):
    with pytest.raises(HfoDeskError):
        simulate(replace(ONE, **change))


def test_reviewers_miss_mostly_faint_events_and_add_a_few():
    truth = simulate(
        Scenario(channels=("clear", "faint"), duration=300, rate=600, event_to_noise=(1.5, 0.55))
    ).truth
    marks = simulated_reviewer(truth, 1)
    for channel, (low, high) in {"clear": (0.9, 0.99), "faint": (0.15, 0.5)}.items():
        true, marked = (table.spans(channel, [Kind.RIPPLE]) for table in (truth, marks))
        assert low < marked.overlaps(true.starts, true.stops).mean() < high
        assert 0 < (~true.overlaps(marked.starts, marked.stops)).sum() < 0.1 * len(true)
    assert (marks.stops > marks.starts).all()
    assert_array_equal(marks.starts, simulated_reviewer(truth, 1).starts)
    assert not len(simulated_reviewer(MarkTable(), 1))


@pytest.mark.parametrize(("rate", "length"), [(2000, 4000), (2048, 5120), (2000, 1200), (500.5, 2002)])
def test_edf_round_trip(tmp_path, rate, length):
    samples = np.random.default_rng(0).normal(0, 50, (2, length))
    write_edf(tmp_path / "out.edf", ["A1", "A2"], rate, samples)
    with pyedflib.EdfReader(str(tmp_path / "out.edf")) as reader:
        assert reader.getSignalLabels() == ["A1", "A2"]
        assert reader.getSampleFrequency(1) == pytest.approx(rate)
        assert_allclose(reader.readSignal(1), samples[1], atol=0.005)


@pytest.mark.parametrize(
    ("name", "channel", "samples"),
    [
        ("a.edf", "x" * 17, [0] * 200),
        ("a.edf", "A", [np.nan] * 200),
        ("a.edf", "A", [0] * 201),
        ("no/a.edf", "A", [0] * 200),
    ],
)
def test_what_edf_cannot_hold_is_refused(tmp_path, name, channel, samples):
    with pytest.raises(HfoDeskError):
        write_edf(tmp_path / name, [channel], 200, [samples])
    assert not list(tmp_path.iterdir())
