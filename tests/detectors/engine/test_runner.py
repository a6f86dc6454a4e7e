import threading
from dataclasses import replace

import numpy as np
import pytest

from hfodesk.detectors import explain_detection, run_detector, sweep_detector
from hfodesk.detectors.energy.rms import RmsDetector
from hfodesk.detectors.engine import epochs
from hfodesk.detectors.findings import Findings
from hfodesk.errors import Cancelled, HfoDeskError
from hfodesk.marks import Kind, Span, Spans
from tests.detectors.signals import EVERYTHING, RMS, Signals, detect, noise, seconds


def spans(*pairs):
    return Spans.of(Span.from_seconds(*pair) for pair in pairs)


def test_each_epoch_has_its_own_threshold_and_a_short_last_one_joins():
    samples = np.concatenate([noise(1000, 10, [5]), 100 * noise(1000, 14, [5], seed=1)])
    signals = Signals(A=(1000, samples))
    assert seconds(detect(signals))[:, 0].round().tolist() == [15]

    def threshold(at):
        about = Span.from_seconds(at, at + 0.1)
        return explain_detection(signals, RMS, {"epoch_s": 10}, "A", EVERYTHING, about)[0].threshold

    assert 50 * threshold(5) < threshold(11) == threshold(23)
    assert seconds(detect(signals, epoch_s=10))[0, 0].round() == 5


@pytest.mark.parametrize("start", [9.95, 9.975, 9.998, 10])
def test_an_event_on_the_edge_of_two_epochs_is_one(start):
    run = detect(Signals(A=(2000, noise(2000, 20, [4, start, 15]))), epoch_s=10)
    np.testing.assert_allclose(seconds(run), [[4, 4.05], [start, start + 0.05], [15, 15.05]], atol=0.003)


def test_nothing_is_filtered_or_joined_across_a_gap():
    parts = {0: noise(2000, 10, [9.95]), 10.004: noise(2000, 10, [0], seed=1) + 9000, 30: noise(2000, 0.3)}
    signals = Signals(A=(2000, parts))
    run = detect(signals)
    np.testing.assert_allclose(seconds(run), [[9.95, 10], [10.004, 10.054]], atol=0.003)
    assert run.coverage["A"] == spans((0, 10), (10.004, 20.004))
    assert run.notes == ("A: 0.3 s left out where there is less than 1 s of unbroken signal.",)
    assert explain_detection(signals, RMS, {}, "A", EVERYTHING, Span.from_seconds(25, 26)) == []


@pytest.mark.parametrize("rate", [2048, 999.412])
def test_only_the_span_is_analysed(rate):
    span = Span.from_seconds(5.0001, 20.025)
    run = detect(Signals(A=(rate, noise(rate, 30, [4, 12, 20, 21]))), span, epoch_s=5)
    np.testing.assert_allclose(seconds(run), [[12, 12.05], [20, 20.025]], atol=0.003)
    assert run.coverage["A"] == Spans.of([span])


def test_bad_channels_are_reported_and_the_rest_analysed():
    good = noise(1000, 20, [3])
    holed, paused = good.copy(), good.copy()
    holed[[10_050, 10_060]] = np.nan, np.inf
    paused[8000:12_000] = 3000
    run = detect(
        Signals(
            flat=(1000, np.full(20_000, 7, np.float32)),
            nan=(1000, np.full(20_000, np.nan, np.float32)),
            short=(1000, good[:3]),
            slow=(200, good),
            clipped=(1000, np.clip(good + 90 * np.sin(np.arange(20_000, dtype=np.float32) / 400), -88, 999)),
            holed=(1000, holed),
            paused=(1000, paused),
            good=(1000, good),
        ),
        preset="common",
    )
    notes = dict(note.split(": ", 1) for note in run.notes)
    words = {
        "flat": "flat", "nan": "not numbers", "short": "less than 1 s", "slow": "200 Hz",
        "clipped": "clipped", "holed": "0.1 s left out", "paused": "4.2 s left out",
    }  # fmt: skip
    assert notes.keys() == words.keys()
    assert all(word in notes[name] for name, word in words.items())
    assert sorted(mark.channel for mark in run.marks) == ["clipped", "good", "holed", "paused"]
    assert run.marks.ids.tolist() == [1, 2, 3, 4]
    assert run.coverage.channels == ("clipped", "holed", "paused", "good")
    assert run.coverage["paused"] == spans((0, 7.9), (12.1, 20))


def test_a_lowered_band_and_a_shortened_epoch_are_told(monkeypatch):
    run = detect(Signals(A=(1000, noise(1000, 9)), B=(1000, noise(1000, 9))))
    assert run.notes == ("A, B: The band was lowered from 100–500 Hz to 100–480 Hz for the rate of 1000 Hz.",)
    monkeypatch.setattr(epochs, "LONGEST_EPOCH", 8000)
    assert "shortened to 4 s" in detect(Signals(A=(2000, noise(2000, 9)))).notes[0]


@pytest.mark.parametrize(
    ("rate", "channels", "span", "jobs", "message"),
    [
        (256, ["A"], EVERYTHING, 1, "256 Hz"),
        (2000, [], EVERYTHING, 1, "Choose a channel"),
        (2000, ["A"], Span(5, 5), 1, "ends after"),
        (2000, ["A"], Span.from_seconds(6, 9), 1, "Nothing was recorded from 6 to 9 s"),
        (2000, ["A"], EVERYTHING, 0, "1 or more"),
    ],
)
def test_an_impossible_run_is_refused(rate, channels, span, jobs, message):
    with pytest.raises(HfoDeskError, match=message):
        run_detector(Signals(A=(rate, noise(rate, 5))), RMS, {}, channels, span, jobs=jobs)


def test_progress_rises_to_one_and_cancel_stops_within_an_epoch(monkeypatch):
    signals, shares = Signals(A=(1000, noise(1000, 40))), []
    detect(signals, epoch_s=10, options={"progress": shares.append})
    assert shares == [0.25, 0.5, 0.75, 1]

    cancel = threading.Event()

    class Interrupted(RmsDetector):
        def measure(self, *arguments):
            cancel.set()
            super().measure(*arguments)
            pytest.fail("The epoch was measured to its end.")

    with pytest.raises(Cancelled):
        detect(signals, detector=Interrupted(), options={"cancel": cancel})


def test_a_sweep_measures_once_and_equals_separate_runs():
    measured = []

    class Counting(RmsDetector):
        def measure(self, epoch, *rest):
            measured.append(epoch)
            return super().measure(epoch, *rest)

    signals = Signals(A=(1000, noise(1000, 20, [4, 9], amplitude=4)))
    settings = [{"threshold_sd": value} for value in (0.5, 3, 40)]
    runs = sweep_detector(signals, Counting(), {}, ["A"], EVERYTHING, settings)
    assert len(measured) == 1
    assert [len(run.marks) for run in runs[1:]] == [2, 0]
    for run, setting in zip(runs, settings, strict=True):
        np.testing.assert_array_equal(seconds(run), seconds(detect(signals, **setting)))
    with pytest.raises(HfoDeskError, match="threshold_sd"):
        sweep_detector(signals, RMS, {}, ["A"], EVERYTHING, [{"low_hz": 90}])


def test_a_detector_may_have_a_model_kinds_and_tracks():
    class Trained(RmsDetector):
        needs_training = True

        def prepare(self, settings, rate, model):
            return super().prepare({**settings, "low_hz": float(model["low"][0])}, rate, model)

        def decide(self, measure, settings):
            [events] = super().decide(measure, settings).events
            both = [replace(events, kind=kind) for kind in (Kind.RIPPLE, Kind.FAST_RIPPLE)]
            return Findings(both, {"baseline": spans((8, 12), (90, 99))})

    signals = Signals(A=(2000, noise(2000, 20, [4])))
    with pytest.raises(HfoDeskError, match="must be trained"):
        detect(signals, detector=Trained())
    with pytest.raises(HfoDeskError, match="learns nothing"):
        RMS.train(signals, {}, None, None)
    run = detect(signals, detector=Trained(), epoch_s=10, options={"model": {"low": np.array([90])}})
    assert [mark.kind for mark in run.marks] == [Kind.RIPPLE, Kind.FAST_RIPPLE]
    assert run.tracks["baseline"]["A"] == spans((8, 12))
