import math
import threading

import numpy as np
import pytest

from hfodesk.analysis import measurements
from hfodesk.analysis.excerpt import Excerpt
from hfodesk.analysis.measurements import MEASUREMENTS, cycle_times, measure_mark, measured
from hfodesk.errors import Cancelled
from hfodesk.marks import Kind, MarkTable, Origin
from hfodesk.recording import open_recording
from tests.transients import band_rms, burst, coloured, marks_at, recorded, spike

RATE = 2000
TIME = np.arange(4 * RATE) / RATE - 2


def noise(slope):
    return coloured(len(TIME), RATE, slope, np.random.default_rng(2))


@pytest.fixture
def measure(tmp_path):
    def run(samples, kind=Kind.HFO, half=0.03, centre=2, rate=RATE):
        with recorded(tmp_path / "one.edf", samples, rate) as recording:
            return measure_mark(recording, marks_at([centre], half, kind)[0])

    return run


def test_a_plain_burst(measure):
    values = measure(
        noise(0) + 50 * np.sin(2 * np.pi * 125 * TIME) * (np.abs(TIME) < 0.04), Kind.RIPPLE, 0.04
    )
    assert list(values) == list(MEASUREMENTS)
    assert (values["duration_ms"], values["on_spike"]) == (80, 0)
    assert values["peak_hz"] == pytest.approx(125, rel=0.02)
    # So abrupt a burst rings in the filter for half a cycle at each end.
    assert 10 <= values["cycles"] <= 11.2
    assert values["amplitude_uv"] == pytest.approx(100, rel=0.12)
    # 25 square microvolts over 1,000 Hz, of which the filter passes about 200.
    assert values["snr_db"] == pytest.approx(10 * math.log10(50**2 / 2 / 5), abs=1.5)


@pytest.mark.parametrize(("hz", "amplitude"), [(90, 30), (150, 15), (330, 4), (470, 3)])
@pytest.mark.parametrize("height", [0, 600])
def test_peak_frequency_on_a_steep_background_and_on_a_spike(measure, hz, amplitude, height):
    values = measure(noise(3) + burst(TIME, hz, 8, amplitude) + spike(TIME, 0.007, height), half=4 / hz)
    assert values["peak_hz"] == pytest.approx(hz, rel=0.05)
    assert values["on_spike"] == bool(height)


def measured_each_second(tmp_path, shapes, halves, kind, seed=0):
    """Each shape is a function of time and of the RMS of the kind's band."""
    samples = coloured((len(shapes) + 1) * RATE, RATE, 2, np.random.default_rng(seed))
    level = band_rms(samples, RATE, *((250, 500) if kind is Kind.FAST_RIPPLE else (80, 250)))
    for second, shape in enumerate(shapes, 1):
        samples += shape(np.arange(len(samples)) / RATE - second, level)
    with recorded(tmp_path / "many.edf", samples, RATE) as recording:
        return measured(recording, marks_at(np.arange(len(shapes)) + 1, halves, kind))


@pytest.mark.parametrize(("kind", "hz"), [(Kind.RIPPLE, 100), (Kind.RIPPLE, 190), (Kind.FAST_RIPPLE, 350)])
def test_a_burst_at_12_db_reads_its_own_cycles_however_wide_the_mark(tmp_path, kind, hz):
    counts = np.repeat(np.arange(3, 13), 4)
    shapes = [
        lambda time, level, count=count: (
            5.63 * level * np.cos(2 * np.pi * hz * time) * (np.abs(time) < count / hz / 2)
        )
        for count in counts
    ]
    tight, wide = (measured_each_second(tmp_path, shapes, width * counts / hz / 2, kind) for width in (1, 2))
    # Noise beside a burst now and then continues it.
    assert np.mean(np.abs(tight.extra("cycles") - counts) <= 1) >= 0.85
    assert np.mean(np.abs(wide.extra("cycles") - counts) <= 1) >= 0.85
    assert np.median(np.abs(wide.extra("cycles") - tight.extra("cycles"))) < 0.2
    assert np.median(wide.extra("peak_hz")) == pytest.approx(hz, rel=0.05)


@pytest.mark.parametrize("kind", [Kind.RIPPLE, Kind.FAST_RIPPLE, Kind.HFO])
def test_background_and_lone_spikes_read_under_four_cycles(tmp_path, kind):
    spikes = [
        lambda time, _, width=width, height=height, cusp=cusp: spike(time, width, height, cusp)
        for width in (0.002, 0.005, 0.01)
        for height in (100, 500, 3000)
        for cusp in (False, True)
    ]
    found = measured_each_second(tmp_path, spikes + [lambda *_: 0] * 20, 0.04, kind)
    assert found.extra("cycles").max() < 4


@pytest.mark.parametrize("away", [0, 0.05, 0.065, 0.25])
def test_a_ripple_and_the_fast_ripple_inside_it_agree_about_a_spike(measure, away):
    samples = noise(2) + burst(TIME, 110, 10, 40) + burst(TIME, 400, 8, 8) + spike(TIME - away, 0.007, 500)
    ripple, fast = measure(samples, Kind.RIPPLE, 0.045), measure(samples, Kind.FAST_RIPPLE, 0.01)
    assert ripple["on_spike"] == fast["on_spike"] == (away < 0.1)


def test_a_fast_ripple_on_a_very_sharp_spike_is_on_a_spike(measure):
    samples = noise(2) + burst(TIME, 400, 8, 20) + 800 * np.exp(-((TIME / 0.0015) ** 2) / 2)
    assert measure(samples, Kind.FAST_RIPPLE, 0.01)["on_spike"] == 1


def test_two_peaks_on_a_real_channel_read_as_two(data):
    with open_recording(data / "real" / "sample_seeg.edf") as recording:
        values = measure_mark(
            recording, MarkTable.build("L'2-L'3", [92_000], [120_000], Kind.RIPPLE, Origin.DRAWN)[0]
        )
    assert values["cycles"] == pytest.approx(2, abs=0.5)
    assert values["peak_hz"] == pytest.approx(96, abs=5)


def test_each_kind_is_measured_in_its_own_band(measure):
    samples = noise(2) / 10 + burst(TIME, 120, 8, 40) + burst(TIME, 400, 12, 10)
    for kind, expected in ((Kind.RIPPLE, (120, 80)), (Kind.FAST_RIPPLE, (400, 20))):
        values = measure(samples, kind)
        assert (values["peak_hz"], values["amplitude_uv"]) == pytest.approx(expected, rel=0.08)


def test_a_large_short_ripple_is_not_its_own_spike(measure):
    assert measure(noise(0) + burst(TIME, 85, 4, 500))["on_spike"] == 0


def test_a_spike_has_a_height_and_no_frequency(measure):
    values = measure(noise(0) / 10 + 300 * np.exp(-((TIME / 0.01) ** 2)), Kind.SPIKE)
    assert values["amplitude_uv"] == pytest.approx(300, rel=0.01)
    assert np.isnan([values["peak_hz"], values["cycles"], values["on_spike"]]).all()


def test_what_is_undefined_is_nan(measure):
    assert np.isnan([measure(0 * TIME)[name] for name in ("peak_hz", "snr_db", "on_spike")]).all()
    for values in (measure(noise(2), centre=9), measure(noise(2)[::4], Kind.FAST_RIPPLE, rate=500)):
        assert [name for name, value in values.items() if not math.isnan(value)] == ["duration_ms"]


@pytest.mark.parametrize("kind", list(Kind))
@pytest.mark.parametrize(("centre", "half"), [(1e-5, 1e-5), (3.99, 0.02), (2, 2), (1, 1e-6)])
def test_marks_of_any_length_and_place(measure, kind, centre, half):
    values = measure(noise(2), kind, half, centre)
    assert values["duration_ms"] == pytest.approx(2000 * half)
    assert 0 <= values["amplitude_uv"] < 2000


def test_a_table_gains_the_measurements(tmp_path):
    marks = marks_at([1, 2]).with_extras({"confidence": [0.1, 0.9]})
    with recorded(tmp_path / "one.edf", noise(2) + burst(TIME, 150, 8, 30), RATE) as recording:
        assert measured(recording, marks)[1].extras == {
            "confidence": 0.9,
            **measure_mark(recording, marks[1]),
        }


@pytest.fixture
def mixed(tmp_path, monkeypatch):
    """Marks of every kind and length, some at the ends or beyond them, which are read 40 at a time."""
    monkeypatch.setattr(measurements, "_SAMPLES_AT_ONCE", 40 * RATE)
    rng = np.random.default_rng(0)
    marks = marks_at(rng.uniform(0.1, 4.2, 150), np.exp(rng.uniform(-8, -2.4, 150)))
    marks = marks.with_columns(kind=rng.choice([kind.code for kind in Kind], 150))
    samples = noise(2) + burst(TIME, 110, 60, 40) + burst(TIME - 1, 400, 8, 9) + spike(TIME - 1, 0.007, 500)
    with recorded(tmp_path / "one.edf", samples, RATE) as recording:
        yield recording, marks


def test_a_mark_measures_the_same_alone_and_among_others(mixed):
    recording, marks = mixed
    together, alone = measured(recording, marks), [measure_mark(recording, mark) for mark in marks]
    for name in MEASUREMENTS:
        assert together.extra(name) == pytest.approx([each[name] for each in alone], rel=1e-9, nan_ok=True)
    assert [len(cycle_times(recording, mark)) for mark in marks] == [
        round(cycles) for cycles in np.nan_to_num(together.extra("cycles"))
    ]


@pytest.mark.parametrize("name", MEASUREMENTS)
def test_one_measurement_can_be_asked_for_alone(mixed, name):
    found = measured(*mixed, only=(name,))
    assert list(found.extras) == [name]
    np.testing.assert_array_equal(found.extra(name), measured(*mixed).extra(name))


def test_measuring_tells_its_progress_and_can_be_cancelled(mixed):
    shares, cancel = [], threading.Event()
    measured(*mixed, progress=shares.append, cancel=cancel)
    assert shares == [40 / 150, 80 / 150, 120 / 150, 1]
    cancel.set()
    with pytest.raises(Cancelled):
        measured(*mixed, cancel=cancel)


def test_a_run_that_goes_on_far_beyond_its_mark_is_counted_whole(measure):
    samples = noise(0) + 50 * np.sin(2 * np.pi * 125 * TIME) * (np.abs(TIME) < 0.16)
    assert measure(samples, Kind.RIPPLE, 0.01)["cycles"] == pytest.approx(0.32 * 125, abs=1.2)


@pytest.mark.parametrize("length", [3, 161, 200, 1700])
def test_an_excerpt_is_padded_by_odd_reflection_and_levelled(length):
    samples = noise(2)[:length]
    excerpt = Excerpt(samples, RATE, 0, 1)
    ends = excerpt.real.start, len(excerpt.padded) - excerpt.real.stop
    padded = np.pad(samples, ends, "reflect", reflect_type="odd")
    assert excerpt.padded == pytest.approx(padded - np.linspace(padded[0], padded[-1], len(padded)))
