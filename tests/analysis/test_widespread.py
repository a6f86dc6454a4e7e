import numpy as np
import pytest

from hfodesk.analysis.widespread import WIDESPREAD, count_moments, electrode_of, flag_widespread
from hfodesk.marks import REJECTED, Coverage, Kind, MarkTable, Origin, Span, Spans
from hfodesk.recording import open_recording
from hfodesk.simulate import write_edf


def shafts(count, channels):
    return {f"{shaft}:{at}": str(shaft) for shaft in range(count) for at in range(channels)}


def scattered(channels, per_minute, seconds, seed=0, start=0):
    random, count = np.random.default_rng(seed), round(len(channels) * per_minute * seconds / 60)
    times = start + random.uniform(0, seconds - 0.1, count)
    return list(zip(random.choice(list(channels), count).tolist(), times.tolist(), strict=True))


def flagged(events, electrode, seconds=60, extras=None, seen=None):
    """Events are (channel, start), and 50 ms long."""
    starts = np.array([time for _, time in events]) * 1e6
    names = [name for name, _ in events]
    marks = MarkTable.build(names, starts, starts + 50_000, Kind.RIPPLE, Origin.DETECTED, extras)
    seen = Coverage.uniform(electrode, seen or Spans.of([Span.from_seconds(0, seconds)]))
    marks = flag_widespread(marks, seen, electrode)
    return marks.take(marks.extra(WIDESPREAD) > 0)


def test_each_moment_has_its_number_of_electrodes():
    events = [
        (f"{shaft}:0", time + shaft / 200) for time, count in ((5, 4), (9, 6)) for shaft in range(count)
    ]
    found = flagged([*events, ("0:1", 5.2), ("1:1", 30)], shafts(8, 5))
    assert found.extra(WIDESPREAD).tolist() == [4] * 4 + [6] * 6
    assert count_moments(found) == 2


@pytest.mark.parametrize(("electrodes", "reached"), [(8, 1), (8, 2), (2, 2), (20, 4)])
def test_spread_along_a_few_shafts_is_not_flagged(electrodes, reached):
    assert not flagged([(name, 5) for name in shafts(reached, 12)], shafts(electrodes, 12))


def test_rejected_candidates_are_no_evidence():
    events = [(name, 5) for name in shafts(6, 1)]
    assert not flagged(events, shafts(6, 1), extras={REJECTED: [0, 0, 1, 1, 1, 1]})
    assert len(flagged(events, shafts(6, 1), extras={REJECTED: [0, 0, 0, 0, 0, 1]})) == 5


@pytest.mark.parametrize("count", [4, 10, 100])
def test_busy_channels_are_not_flagged_but_an_artifact_among_them_is(count):
    electrode = shafts(count, 100 // count)
    found = flagged(scattered(electrode, 30, 600) + [(name, 77) for name in electrode], electrode, 600)
    assert np.count_nonzero(found.starts == 77e6) == 100
    assert np.count_nonzero(np.abs(found.starts - 77e6) > 0.2e6) < 30


def test_chance_allows_for_hfos_that_spread_along_their_shafts():
    events = [(f"{shaft}:{at}", time) for shaft, time in scattered(range(10), 30, 600) for at in range(8)]
    assert not flagged(events, shafts(10, 10), 600)


def test_chance_follows_a_busy_stretch_and_leaves_out_gaps():
    electrode = shafts(10, 10)
    assert not flagged(scattered(electrode, 30, 120, start=600), electrode, 3600)
    seen = Spans([0, 55e6], [5e6, 60e6])
    assert not flagged(scattered(electrode, 60, 5) + scattered(electrode, 60, 5, 1, 55), electrode, seen=seen)


def test_electrodes_of_contacts_pairs_and_signals_that_were_stored_as_pairs(tmp_path):
    stored = {
        "POL A'1": "A'",
        "POL A'2": "A'",
        "B1-B2": "B",
        "B3-4": "B",
        "c2 c1": "c",
        "D1D2": "D",
        "Cz": "Cz",
    }
    write_edf(tmp_path / "names.edf", list(stored), 200, np.zeros((len(stored), 200)))
    expected = stored | {"A'1-A'2": "A'", "A'2-avg": "A'"}
    with open_recording(tmp_path / "names.edf") as recording:
        assert electrode_of(recording, expected) == expected
