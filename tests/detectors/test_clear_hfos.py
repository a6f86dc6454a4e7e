"""With its defaults, every detector of the later papers finds plain HFOs."""

import numpy as np
import pytest

from hfodesk.detectors import get_detector, run_detector
from hfodesk.marks import Coverage, Span, Spans
from hfodesk.recording import open_recording
from hfodesk.simulate import write_edf

NAMES = ("staba", "birot", "glrt", "glrt-card", "svm", "tree", "cmor", "hht", "mp", "bump", "island")
RATE, SECONDS, NOISE = 2000, 120, 10.0


def clear_hfos(path, seed, gain):
    """20 a minute, of 5 to 12 cycles under a Hann window, whose peak is `gain` times the RMS of 80-500 Hz."""
    rng = np.random.default_rng(seed)
    samples, spans = rng.normal(0, NOISE, RATE * SECONDS), []
    for first in ((np.arange(1, SECONDS, 3) + rng.uniform(0, 1, SECONDS // 3)) * RATE).astype(int):
        hertz = rng.uniform(90, 450)
        count = round(rng.uniform(5, 12) / hertz * RATE)
        burst = np.hanning(count) * np.sin(2 * np.pi * hertz * np.arange(count) / RATE + rng.uniform(0, 7))
        samples[first : first + count] += gain * NOISE * np.sqrt(420 / (RATE / 2)) * burst
        spans.append(Span.from_seconds(first / RATE, (first + count) / RATE))
    write_edf(path, ["X"], RATE, [samples])
    return Spans.of(spans)


# 20 dB can be read as the burst's peak over the noise, or as its RMS, which is 2.3 times less.
@pytest.mark.parametrize("gain", [10, 23])
@pytest.mark.parametrize("name", NAMES)
def test_most_hfos_20_db_over_white_noise_are_found(tmp_path, name, gain):
    detector, model = get_detector(name), None
    settings = detector.configure()
    if detector.needs_training:
        hfos = clear_hfos(tmp_path / "training.edf", 1, gain)
        baselines = Spans(hfos.stops + 500_000, hfos.stops + 700_000)
        with open_recording(tmp_path / "training.edf") as recording:
            model = detector.train(recording, settings, Coverage({"X": hfos}), Coverage({"X": baselines}))
    truth = clear_hfos(tmp_path / "test.edf", 2, gain)
    with open_recording(tmp_path / "test.edf") as recording:
        run = run_detector(
            recording, detector, settings, ["X"], Span.from_seconds(0, SECONDS), jobs=1, model=model
        )
    found = Spans(run.marks.starts, run.marks.stops)
    assert found.overlaps(truth.starts, truth.stops).mean() >= 0.8
    assert 1 - truth.overlaps(found.starts, found.stops).mean() < 0.7
    assert (found.stops - found.starts).max() < 500_000
