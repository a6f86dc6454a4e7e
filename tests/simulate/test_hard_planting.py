import csv
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import butter, sosfiltfilt

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Kind
from hfodesk.simulate import Scenario, simulate

PLAIN = Scenario(("A1-A2",), 60, seed=4)
TIMES = np.arange(120_000) / 2000


def added(**changes):
    """What a change adds to the samples, in units of the ripple band's RMS, and the marks that it adds."""
    empty = replace(PLAIN, ripples_per_minute=0, fast_ripples_per_minute=0, spikes_per_minute=0)
    band = butter(12, (80, 250), "bandpass", fs=2000, output="sos")
    rms = sosfiltfilt(band, simulate(empty).samples[0]).std()
    before, after = simulate(PLAIN), simulate(replace(PLAIN, **changes))
    old = {(mark.span, mark.kind) for mark in before.truth}
    new = [mark for mark in after.truth if (mark.span, mark.kind) not in old]
    assert len(after.truth) == len(old) + len(new)
    assert not any(len(before.truth.rows_in(mark.span)) for mark in new)
    return (after.samples[0] - before.samples[0]) / rms, new


def during(mark):
    return np.abs(TIMES - np.mean(mark.span.seconds)) <= mark.span.length / 2e6


def test_lobed_spikes_have_the_size_that_the_truth_gives():
    wave, marks = added(lobed_spikes_per_minute=30)
    ripples = np.any([during(mark) for mark in marks if mark.kind is Kind.RIPPLE], axis=0)
    spikes = [mark for mark in marks if not ripples[during(mark)].any()]
    peaks = [np.abs(wave[during(mark)]).max() for mark in spikes]
    assert peaks == pytest.approx([mark.extras["peak_to_rms"] for mark in spikes], rel=0.1)
    assert len(peaks) == 18
    assert 3.6 < min(peaks) < 8 < 25 < max(peaks) < 44
    assert {mark.extras["lobes"] for mark in spikes} == {2, 3}


def test_some_lobed_spikes_carry_a_ripple():
    _, marks = added(lobed_spikes_per_minute=10)
    spikes = np.any([during(mark) for mark in marks if mark.kind is Kind.SPIKE], axis=0)
    assert [spikes[during(mark)].any() for mark in marks if mark.kind is Kind.RIPPLE] == [True] * 4


def test_every_burst_of_a_run_is_marked():
    wave, bursts = added(runs_per_minute=3)
    middles = np.reshape([np.mean(mark.span.seconds) for mark in bursts], (3, 6))
    assert np.diff(middles) == pytest.approx(0.16, abs=1e-5)
    assert all(5 < np.abs(wave[during(mark)]).max() < 27 for mark in bursts)
    assert np.abs(wave[~np.any([during(mark) for mark in bursts], axis=0)]).max() < 0.01


@pytest.mark.parametrize("mains", [50, 60])
def test_hum_lies_on_the_harmonics_and_changes_in_size(mains):
    wave, _ = added(hum=3, mains_hz=mains)
    assert wave.std() == pytest.approx(3, rel=0.1)
    power, hertz = np.abs(np.fft.rfft(wave)) ** 2, np.fft.rfftfreq(len(wave), 1 / 2000)
    assert power[np.abs(hertz - mains * np.round(hertz / mains)) < 4].sum() > 0.98 * power.sum()
    sizes = wave.reshape(-1, 200).std(axis=1)
    assert sizes.max() > 4 * sizes.min()


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"runs_per_minute": 40}, "runs of bursts do not fit"),
        ({"lobed_spikes_per_minute": 140}, "lobed spikes do not fit"),
        ({"runs_per_minute": 1, "rate": 256}, "500 Hz or more"),
        ({"hum": -1}, "a hum of 0 or more"),
        ({"mains_hz": 0}, "50 or 60"),
    ],
)
def test_what_cannot_be_simulated_is_refused(changes, words):
    with pytest.raises(HfoDeskError, match=words):
        simulate(replace(PLAIN, **changes))


def test_the_command_writes_them_into_the_truth(cli, tmp_path):
    flags = ("--lobed-spikes", 5, "--burst-runs", 2, "--hum", 1.5, "--mains", 60)
    cli("simulate", tmp_path / "hard.edf", "--channels", 1, "--duration", 60, *flags)
    with (tmp_path / "hard_truth.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert sum(row["lobes"][0].isdigit() for row in rows) == 5
    assert sum(row["place_in_run"][0].isdigit() for row in rows) == 12
    assert {(float(row["hum"]), float(row["mains"])) for row in rows} == {(1.5, 60)}
