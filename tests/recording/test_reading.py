import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Spans
from hfodesk.recording import open_recording
from tests.recording.edf_files import noise, write

RAMP = {"A1": np.arange(400)}


@pytest.mark.parametrize("bdf", [False, True])
@pytest.mark.parametrize("per_record", [7, 1000, 40_000])
def test_any_window_of_any_layout(make, bdf, per_record):
    signals = noise([f"A{n}" for n in range(1, 17)], 4 * per_record, 2**23 if bdf else 2**15)
    recording = make(signals, bdf=bdf)
    expected = {
        "A9": signals["A9"],
        "A2-A1": signals["A2"] - signals["A1"],
        "A1-A16": signals["A1"] - signals["A16"],
        "A3-avg": signals["A3"] - np.mean(list(signals.values()), axis=0),
    }
    for first, last in [
        (0, 4 * per_record),
        *np.sort(np.random.default_rng(0).choice(4 * per_record, (4, 2), False)),
    ]:
        span = first / per_record, last / per_record
        traces = recording.read_traces(list(expected), *span)
        for (name, values), (trace,) in zip(expected.items(), traces, strict=True):
            assert_allclose(recording.read(name, *span), values[first:last], atol=1e-6)
            assert_allclose(trace.samples, values[first:last], atol=2 if bdf else 0.01)
            assert_array_equal(recording.stretches(name, 0, 4)[0].read(first, last), trace.samples)


@pytest.mark.parametrize(
    ("start", "stop", "expected"),
    [
        (0.1 + 0.2, 0.33, [30, 31, 32]),
        (0.055, 0.07, [6]),
        (-5, 0.02, [0, 1]),
        (3.98, 9, [398, 399]),
        (5, 6, []),
        (2, 1, []),
    ],
)
def test_windows_are_half_open_and_clipped(make, start, stop, expected):
    recording = make(RAMP)
    assert recording.read("A1", start, stop).tolist() == expected
    assert [v for trace in recording.read_traces(["A1"], start, stop)[0] for v in trace.samples] == expected


def test_pairs_of_different_ranges_and_units(make):
    recording = make(
        {"A1": [10] * 4, "A2": [20] * 4, "EKG": [99] * 4},
        unit=["mV", "uV", "uV"],
        low=[1, -50, 0],
        high=[2, 150, 100],
        digital_low=0,
        digital_high=100,
    )
    assert recording.read("A1-A2", 0, 1) == pytest.approx([1100 + 10])
    assert recording.read("A1-avg", 0, 1) == pytest.approx([1100 - 545])


def test_gaps_stay_gaps(make):
    recording = make(RAMP, onsets=[0.25, 1.25, 3.75, 4.75])
    assert (recording.duration, recording.gaps) == (5.5, ((2.0, 3.5),))
    assert recording.recorded == Spans.of([(0, 2_000_000), (3_500_000, 5_500_000)])
    assert_array_equal(recording.read("A1", 1.99, 3.51), [199, *[np.nan] * 150, 200])
    (traces,) = recording.read_traces(["A1"], 1.99, 3.52)
    assert [(trace.start, trace.samples.tolist()) for trace in traces] == [(1.99, [199]), (3.5, [200, 201])]
    assert recording.read_traces(["A1"], 2.1, 3) == [[]]
    _, second = recording.stretches("A1", 1, 4)
    assert (second.start, second.length, second.read(48, 99).tolist()) == (3.5, 50, [248, 249])


def test_a_segment_that_resumes_between_samples_keeps_its_time(make):
    recording = make(RAMP, onsets=[0, 1, 3.004, 4.004])
    assert recording.read_traces(["A1"], 3, 4)[0][0].start == 3.004
    assert_array_equal(recording.read("A1", 3, 9), np.arange(200, 400))


def test_every_gap_of_a_long_file_is_found(make):
    pauses = np.zeros(5000, int)
    pauses[[1, 777, 778, 4999]] = 2
    recording = make({"A1": np.zeros(50_000)}, records=5000, onsets=np.arange(5000) + np.cumsum(pauses))
    assert recording.gaps == ((1, 3), (779, 781), (782, 784), (5005, 5007))


def test_real_gaps(data):
    with open_recording(data / "formats/edf/edfPlusD.edf") as recording:
        assert recording.gaps == ((1, 2), (3, 4), (10, 12), (13, 15), (16, 19))


def test_threads_do_not_disturb_each_other(make):
    signals = noise(["A1", "A2", "A3", "A4"], 40_000)
    recording = make(signals)
    with ThreadPoolExecutor(4) as pool:
        assert all(
            pool.map(lambda n: np.array_equal(recording.read(n, 0, 4), signals[n]), list(signals) * 50)
        )


def test_opener_survives_pickling_and_refuses_another_recording(make):
    recording = make(RAMP)
    opener = pickle.loads(pickle.dumps(recording.opener()))
    with opener() as again:
        assert again.read("A1", 1, 1.01) == [100]
    write(recording.path, noise(["A1"]))
    with pytest.raises(HfoDeskError, match="has changed"):
        opener()


def test_fingerprint_follows_the_samples_only(make):
    original = make(RAMP, onsets=range(4), kind="EDF+C").fingerprint
    assert make(RAMP, date="02.03.85").fingerprint == original
    assert make(RAMP, records=8, seconds=0.5).fingerprint == original
    assert make(RAMP, seconds=2).fingerprint != original
    assert make({"A1": np.arange(400) + 1}).fingerprint != original
    # Stored layers carry it, so it must never change between versions.
    assert original == "71a1321599e310fa345ea656e88bb126"


def test_channel_names(make):
    recording = make({**noise(["POL G1", "EEG G2-Ref"]), "G3": np.zeros(200)})
    assert recording.channel("POL G1-EEG G2-Ref") == recording.channel("G1-G2")
    assert not recording.has_channel("G1-G1")
    with pytest.raises(HfoDeskError, match=r"100 Hz and G3 at 50 Hz"):
        recording.channel("G2-G3")
    with pytest.raises(HfoDeskError, match="Did you mean G1-G2"):
        recording.read("g1-g22", 0, 1)
    assert [len(trace.samples) for (trace,) in recording.read_traces(["G3", "G1-G2"], 0, 1)] == [50, 100]
