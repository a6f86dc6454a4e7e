import threading

import numpy as np
import pytest

from hfodesk.analysis.measurements import measured
from hfodesk.analysis.refinement import STAGES, refine_marks, stage_counts
from hfodesk.errors import Cancelled
from hfodesk.marks import Kind, MarkTable, Origin
from hfodesk.recording import open_recording
from tests.transients import burst, coloured, marks_at, pop, recorded, spike

RATE = 2000
TIME = np.arange(2 * RATE) / RATE - 1
NOISE = coloured(len(TIME), RATE, 2, np.random.default_rng(1))
RIPPLE, FAST = burst(TIME, 130, 8, 15), burst(TIME, 360, 10, 8)


@pytest.fixture
def refine(tmp_path):
    def run(samples, marks=None, rate=RATE, **options):
        with recorded(tmp_path / "one.edf", samples, rate) as recording:
            return refine_marks(recording, marks_at([1]) if marks is None else marks, **options)

    return run


@pytest.mark.parametrize(
    ("event", "kind", "hz"),
    [
        (RIPPLE, Kind.RIPPLE, 130),
        (burst(TIME, 85, 8, 25), Kind.RIPPLE, 85),
        (FAST, Kind.FAST_RIPPLE, 360),
        (RIPPLE + spike(TIME, 0.008, 300), Kind.RIPPLE, 130),
        (FAST + spike(TIME, 0.004, 300), Kind.FAST_RIPPLE, 360),
    ],
)
def test_an_oscillation_is_kept_and_named(refine, event, kind, hz):
    (mark,) = refine(NOISE + event)
    assert (mark.id, mark.span, mark.kind, mark.extras["rejected"]) == (1, marks_at([1])[0].span, kind, 0)
    assert mark.extras["weighted_hz"] == pytest.approx(hz, rel=0.06)


@pytest.mark.parametrize(
    ("samples", "stage"),
    [
        (NOISE, "peak constraint"),
        (0 * NOISE, "peak constraint"),
        (NOISE + pop(TIME, 0.02, 200), "power threshold"),
        (NOISE + spike(TIME, 0.003, 400), "contour morphology"),
        (NOISE + burst(TIME - 0.045, 200, 6, 40), "centring"),
    ],
)
def test_a_false_detection_stays_with_its_stage(refine, samples, stage):
    marks = refine(samples)
    assert (len(marks), len(marks.counted), marks[0].kind) == (1, 0, Kind.HFO)
    assert stage_counts(marks) == {**dict.fromkeys(STAGES, 0), stage: 1, "kept": 0}


def test_both_bands_survive_and_refining_again_adds_nothing(refine):
    samples = NOISE + RIPPLE + FAST
    once = refine(samples)
    assert sorted(once.ids) == [1, 2]
    assert {mark.kind for mark in once.counted} == {Kind.RIPPLE, Kind.FAST_RIPPLE}
    assert list(refine(samples, once)) == list(once)


def test_an_event_on_the_border_of_the_bands_counts_once(refine):
    assert [len(refine(NOISE + burst(TIME, hz, 8, 15)).counted) for hz in range(225, 260, 5)] == [1] * 7


def test_other_kinds_and_empty_tables_pass_through(refine):
    spikes = marks_at([1], kind=Kind.SPIKE)
    assert list(refine(NOISE, spikes)) == list(spikes)
    assert stage_counts(spikes)["kept"] == len(refine(NOISE, MarkTable())) == 0


def test_ends_of_the_recording_and_beyond(refine):
    samples = NOISE + burst(TIME + 0.96, 130, 8, 20) + burst(TIME - 0.96, 130, 8, 20)
    marks = refine(samples, marks_at([0.04, 1.96, 5]))
    assert [mark.kind for mark in marks.counted] == [Kind.RIPPLE, Kind.RIPPLE, Kind.HFO]
    assert marks[2].extras == {"rejected": 0}


@pytest.mark.parametrize(
    ("step", "given", "kind"),
    [(4, Kind.HFO, Kind.RIPPLE), (4, Kind.FAST_RIPPLE, Kind.FAST_RIPPLE), (10, Kind.HFO, Kind.HFO)],
)
def test_a_band_that_the_rate_cannot_hold_is_not_judged(refine, step, given, kind):
    (mark,) = refine((NOISE + 2 * RIPPLE)[::step], marks_at([1], kind=given), RATE // step).counted
    assert mark.kind is kind


def test_a_mark_in_a_gap_is_kept_unmeasured(data):
    with open_recording(next((data / "formats" / "edf").rglob("edfPlusD.edf"))) as recording:
        start, stop = (round(time * 1e6) for time in recording.gaps[0])
        name = recording.contacts[0].name
        marks = MarkTable.build(name, [start - 20_000, start + 1], [stop, stop - 1], Kind.HFO, Origin.DRAWN)
        inside = measured(recording, refine_marks(recording, marks))[-1]
    assert set(inside.extras) == {"rejected", "duration_ms"}


def test_progress_and_cancelling(refine):
    shares, cancel = [], threading.Event()
    refine(NOISE, progress=shares.append, cancel=cancel)
    assert shares == [0, 1]
    cancel.set()
    with pytest.raises(Cancelled):
        refine(NOISE, cancel=cancel)
