import numpy as np
import pytest
from pyedflib import highlevel

from hfodesk.detectors import DETECTOR_NAMES, get_detector, run_detector, sweep_detector
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Coverage, Span, Spans
from hfodesk.recording import open_recording
from tests.detectors.signals import EVERYTHING, RMS, Signals, detect, noise, seconds

STARTS = np.array([start for start in np.arange(0.5, 16, 0.65) if not 7.8 < start < 9.2])
CLEAN = noise(2000, 16)
for first in (STARTS * 2000).astype(int):
    CLEAN[first : first + 100] += 12 * np.hanning(100) * np.sin(2 * np.pi * 0.12 * np.arange(100))
NOISY = CLEAN.copy()
NOISY[16_000:18_000] += 300 * noise(2000, 1, seed=1)
SECOND = Coverage({"A": Spans.of([Span.from_seconds(8, 9)])})
HFOS = Spans(STARTS * 1e6, STARTS * 1e6 + 50_000)


def run(detector, samples, **options):
    signals = Signals(A=(2000, samples))
    if detector.needs_training:
        marks = Coverage({"A": HFOS}), Coverage({"A": Spans(HFOS.stops + 50_000, HFOS.stops + 150_000)})
        options["model"] = detector.train(
            signals, detector.configure(), *marks, options.get("excluded", Coverage())
        )
    # HFOs fill so much of this signal that 5 SD would be out of reach.
    lower = {"threshold_sd": 2} if detector.name in ("rms", "staba", "hilbert") else {}
    return detect(signals, detector=detector, options={"jobs": 1, **options}, **lower)


@pytest.mark.parametrize("name", DETECTOR_NAMES)
def test_excluded_noise_acts_as_a_gap_and_the_count_comes_back(name):
    detector = get_detector(name)
    found = run(detector, NOISY, excluded=SECOND)
    gap = run(detector, {0: CLEAN[:16_000], 9: CLEAN[18_000:]})
    assert np.array_equal(seconds(found), seconds(gap))
    assert found.coverage == gap.coverage
    assert not SECOND["A"].overlaps(found.marks.starts, found.marks.stops).any()
    assert len(found.marks) == pytest.approx(len(run(detector, CLEAN).marks), rel=0.15)
    assert len(found.marks)


def test_workers_honour_it():
    here, there = (run(RMS, NOISY, excluded=SECOND, jobs=jobs) for jobs in (1, 2))
    assert np.array_equal(seconds(here), seconds(there))
    assert there.notes == ("A: 1 s left out where the study excludes it.",)


@pytest.mark.parametrize("name", ["island", "mp", "glrt"])
def test_no_detection_reaches_into_an_exclusion_that_cuts_its_event(name):
    cuts = Spans(HFOS.starts[::3] + 35_123, HFOS.starts[::3] + 36_000)
    marks = run(get_detector(name), CLEAN, excluded=Coverage({"A": cuts})).marks
    assert not cuts.overlaps(marks.starts, marks.stops).any()


def test_an_excluded_channel_is_named_and_nothing_left_is_refused():
    signals, always = Signals(A=(2000, CLEAN), B=(2000, CLEAN)), Spans.of([EVERYTHING])
    found = detect(signals, options={"excluded": Coverage({"A": always})})
    assert (found.coverage.channels, found.notes) == (("B",), ("A: Not analysed: the study excludes it.",))
    with pytest.raises(HfoDeskError, match="excludes all"):
        detect(signals, options={"excluded": Coverage.uniform("AB", always)})


def test_a_sweep_of_a_part_has_the_epochs_of_the_whole_run():
    # With the second gone, the epochs end at 5, 11 and 16 s.
    signals, settings = Signals(A=(2000, NOISY)), {"epoch_s": 5, "threshold_sd": 2}
    (part,) = sweep_detector(
        signals, RMS, settings, "A", EVERYTHING, [{}], excluded=SECOND, needed=Span.from_seconds(10, 10.5)
    )
    assert list(part.coverage["A"]) == [Span.from_seconds(5, 8), Span.from_seconds(9, 11)]


@pytest.mark.parametrize(("note", "jobs"), [("boundary", 1), ("EDGE boundary", 2), ("New Segment", 1)])
def test_the_step_at_a_join_is_not_filtered(tmp_path, note, jobs):
    samples = noise(2000, 20) + 500 * (np.arange(40_000) >= 20_000)
    header = highlevel.make_signal_header("A1", "uV", 2000, -1000, 1000)
    for name, text in (("joined", note), ("plain", "the boundary of a cortex")):
        highlevel.write_edf(
            str(tmp_path / f"{name}.edf"), [samples], [header], {"annotations": [[10, 0, text]]}
        )
        with open_recording(tmp_path / f"{name}.edf") as recording:
            found = run_detector(recording, RMS, {}, ["A1"], EVERYTHING, jobs=jobs)
        assert found.coverage["A1"].total == 20_000_000
        assert bool(len(found.marks.rows_in(Span.from_seconds(9.9, 10.1)))) == (name == "plain")
