"""What rejection keeps of simulated events and of a detector's candidates, and what it and measuring cost.

The second part needs HFODESK_TEST_DATA.
"""

import csv
import os
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

from hfodesk.analysis.measurements import measured
from hfodesk.analysis.refinement import refine_marks, stage_counts
from hfodesk.detectors import get_detector, run_detector
from hfodesk.marks import HFO_KINDS, Span
from hfodesk.recording import open_recording
from tests.transients import band_rms, burst, coloured, marks_at, pop, recorded, spike

EVENTS = ("ripple", "fast ripple", "both", "ripple on spike", "fast ripple on spike")
DECOYS = ("spike", "cusped spike", "pop", "muscle", "background")
BACKGROUNDS = ((2000, 1.0), (2048, 2.0), (5000, 3.0), (1024, 2.0))
EACH = 50


def waveform(name, rate, ripple_rms, fast_rms, random):
    time, draw = np.arange(rate) / rate - 0.5, random.uniform
    wave = np.zeros(rate)
    for words, band, rms in (
        ("ripple", (90, 220), ripple_rms),
        ("fast", (270, min(480, 0.4 * rate)), fast_rms),
    ):
        if name.startswith(words) or name == "both":
            # 6 to 15 dB over the band, as mean power within the burst's two deviations.
            wave += burst(time, draw(*band), draw(5, 12), 2.13 * rms * 10 ** (draw(6, 15) / 20), draw(0, 7))
    if name.endswith("spike"):
        cusp = name == "cusped spike" or ("on" in name and draw() < 0.5)
        wave += spike(time - draw(-0.01, 0.01), draw(0.003, 0.01), ripple_rms * draw(30, 120), cusp)
    if name == "pop":
        wave += pop(time, 10 ** draw(-3, -1.2), ripple_rms * draw(15, 100))
    if name == "muscle":
        noise = coloured(rate, rate, 0, random, (40, 700))
        wave += noise / noise.std() * ripple_rms * draw(3, 8) * np.exp(-((time / draw(0.03, 0.1)) ** 2))
    return wave


def simulated(folder, name):
    """For each background, a recording with one such event a second, and its marks."""
    for seed, (rate, slope) in enumerate(BACKGROUNDS):
        random = np.random.default_rng(seed)
        noise = coloured(EACH * rate, rate, slope, random)
        sizes = band_rms(noise, rate, 80, 250), band_rms(noise, rate, 250, 500)
        events = np.concatenate([waveform(name, rate, *sizes, random) for _ in range(EACH)])
        with recorded(Path(folder) / "events.edf", noise + events, rate) as recording:
            yield recording, marks_at(np.arange(EACH) + 0.5)


def report_simulated():
    with tempfile.TemporaryDirectory() as folder:
        for name in EVENTS + DECOYS:
            counts, kinds = Counter(), Counter()
            for recording, marks in simulated(folder, name):
                refined = refine_marks(recording, marks)
                counts.update(stage_counts(refined.take(np.isin(refined.ids, marks.ids))))
                kinds.update(mark.kind.value for mark in refined.counted)
            print(f"{name:21}{counts['kept'] / counts.total():4.0%} kept", dict(counts), dict(kinds))


def timed(work, recording, marks):
    start = time.process_time()
    return work(recording, marks), 1000 * (time.process_time() - start) / len(marks)


def report_planted(folder):
    with (folder / "truth.tsv").open() as file:
        truth = [row for row in csv.DictReader(file, delimiter="\t") if row["trial_type"] in HFO_KINDS]
    channels = np.array([row["channel"] for row in truth])
    starts, lengths = (np.array([float(row[key]) for row in truth]) * 1e6 for key in ("onset", "duration"))

    def is_true(mark):
        return ((channels == mark.channel) & (starts < mark.stop) & (starts + lengths > mark.start)).any()

    rms = get_detector("rms")
    with open_recording(folder / "planted.edf") as recording:
        span = Span.from_seconds(0, recording.duration)
        for threshold in (1.5, 2, 3, 5):
            settings = rms.configure("common", {rms.parameters[0].name: threshold})
            marks = run_detector(recording, rms, settings, sorted(set(channels)), span, jobs=1).marks
            refined, cost = timed(refine_marks, recording, marks)
            true = np.array([is_true(mark) for mark in marks])
            kept = np.isin(marks.ids, refined.counted.ids)
            print(
                f"rms at {threshold} SD: {len(marks)} candidates, FDR {1 - true.mean():.2f} to "
                f"{1 - true[kept].mean():.2f} (target: half), {kept[true].mean():.0%} of true kept (80%), "
                f"{cost:.1f} ms each (5); measuring {timed(measured, recording, marks)[1]:.2f} ms (1)\n ",
                stage_counts(refined),
            )


if __name__ == "__main__":
    report_simulated()
    if data := os.environ.get("HFODESK_TEST_DATA"):
        report_planted(Path(data) / "planted")
