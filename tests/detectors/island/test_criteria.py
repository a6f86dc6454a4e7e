"""The marking criteria, on simulated signals whose seeds are not those of the fit."""

import numpy as np
import pytest

from hfodesk.detectors import explain_detection
from hfodesk.marks import HFO_KINDS, REJECTED, Kind, Span
from hfodesk.marks.rejections import Rejection, rejection_text
from tests.benchmarks import model_labels
from tests.benchmarks.island_accuracy import backgrounds
from tests.detectors.island.test_island import ISLAND, burst, clock, find, spike
from tests.detectors.signals import EVERYTHING, Signals, detect, noise, seconds
from tests.simulate import moments


def shares_taken(plant):
    groups, hits = [], []
    for index, (rate, background) in enumerate(backgrounds(31, 5, 40)):
        samples, planted = plant(background, rate, np.random.default_rng(index))
        found = detect(Signals(A=(rate, samples.astype(np.float32))), detector=ISLAND).marks
        groups += [each.group for each in planted]
        hits += moments.taken(found.spans("A", HFO_KINDS), planted).tolist()
    return {group: np.mean(hits, where=np.array(groups) == group) for group in groups}


def test_lobed_spikes_are_left_and_ripples_on_them_are_taken():
    taken = shares_taken(moments.lobed_spikes)
    assert taken["lobed spike"] <= 0.05
    assert taken["ripple on lobed spike"] >= 0.85


def test_bursts_in_a_run_are_not_each_others_background():
    assert shares_taken(moments.runs)["burst in a run"] >= 0.95


def test_short_fast_ripples_on_large_spikes_are_kept():
    assert shares_taken(moments.fast_ripples_on_large_spikes)["short fast ripple on large spike"] >= 0.9


def test_what_fails_the_criteria_is_kept_apart_with_its_reason_and_less_confidence():
    times = clock(2000)
    hum = sum(30 / n * np.sin(2 * np.pi * n * 50 * times + n) for n in range(1, 9))
    run = find(2000, hum + burst(times, 7, 130, 10, 1.8) + burst(times, 12, 130, 10, 30))
    faint, clear = (
        run.all_marks[run.all_marks.rows_in(Span.from_seconds(at, at + 0.001))[0]] for at in (7, 12)
    )
    assert (faint.extras[REJECTED], clear.extras[REJECTED]) == (Rejection.FAINT, 0)
    assert faint.extras["confidence"] < 0.5 < clear.extras["confidence"]
    assert list(run.marks) == [clear]


def test_bursts_that_repeat_like_clockwork_are_no_hum():
    times, starts = clock(2000), np.arange(1, 19.5, 0.5)
    assert len(find(2000, sum(burst(times, at, 150, 8, 6) for at in starts)).marks) == len(starts)


def test_nothing_is_detected_at_the_edge_of_the_signal_or_at_a_join():
    times = clock(2000, 10)
    part = (noise(2000, 10) + sum(burst(times, at, 150, 8, 9) for at in (0.02, 5, 9.98))).astype(np.float32)
    found = detect(Signals(A=(2000, {0: part, 10: part + 400})), detector=ISLAND)
    assert len(found.all_marks) == 2
    assert seconds(found).mean(axis=1) == pytest.approx([5, 15], abs=0.01)


def test_the_explanation_gives_back_the_spike_and_the_ripple_that_were_put_in():
    times = clock(2000)
    samples = noise(2000, 20) / 10 + spike(times, 5, 60) + burst(times, 5.01, 160, 10, 3)
    signals = Signals(A=(2000, samples.astype(np.float32)))
    [parts] = explain_detection(signals, ISLAND, {}, "A", EVERYTHING, Span.from_seconds(4.86, 5.16))
    ripple = burst(parts.times, 5.01, 160, 10, 3)
    assert parts.kind is Kind.RIPPLE
    assert np.corrcoef(parts.oscillation, ripple)[0, 1] > 0.9 > np.corrcoef(parts.filtered, ripple)[0, 1]
    assert np.ptp(parts.oscillation) == pytest.approx(6, rel=0.2)
    assert parts.times[parts.transient.argmax()] == pytest.approx(5, abs=0.001)
    assert parts.transient.max() == pytest.approx(parts.trace.max(), rel=0.25)
    assert np.ptp(parts.times[parts.counted]) * 160 == pytest.approx(parts.cycles, abs=1.5)


@pytest.mark.parametrize(
    ("code", "text"),
    [
        (1, "rejected by the peak constraint"),
        (6, "rejected because it is too brief, or too like a transient"),
        (9.5, "rejected"),
    ],
)
def test_a_rejection_is_worded_whatever_its_code(code, text):
    assert rejection_text(code) == text


def test_most_model_labelled_hfos_are_taken_and_few_other_moments(data):
    held = model_labels.read_moments(data / "real")
    labels = np.array([label for own in held.values() for _, _, label in own])
    row = next(model_labels.rows(data / "real", "island", held, labels))
    hfos, _, _, others, area = map(float, row.strip("| ").split(" | ")[1:])
    assert hfos >= 0.9
    assert others <= 0.12
    assert area >= 0.9
