"""Detectors at their defaults on the model-labelled moments of real recordings, as a Markdown table.

Needs HFODESK_TEST_DATA. Name detectors to score only those. The labels are a model's, not ground truth.
"""

import argparse
import csv
import os
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

from hfodesk import gold_standards, open_study
from hfodesk.analysis.refinement import refine_marks
from hfodesk.detectors import CONFIDENCE, DETECTOR_NAMES, get_detector, run_detector
from hfodesk.marks import HFO_KINDS, Span, to_us
from hfodesk.recording import open_recording
from hfodesk.simulate import Scenario
from hfodesk.workflows.detection.training import train
from hfodesk.workflows.simulation.files import channel_names, write_simulation

REACH = to_us(0.02)
SHARES = (("hfo",), ("transient",), ("nothing",), ("transient", "nothing"))
# The preset with which a detector is also scored before and after Zhou's tests.
REFINED = {"island": None, "rms": "common"}


def read_moments(folder):
    """By recording, each moment's channel, time and label."""
    moments = defaultdict(list)
    with (folder / "model_labels.tsv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if row["label"] != "unclear":
                moments[row["recording"]].append((row["channel"], to_us(float(row["time"])), row["label"]))
    return moments


def is_near(marks, channel, time):
    within = (marks.starts <= time + REACH) & (marks.stops >= time - REACH)
    return within & marks.is_on([channel]) & marks.is_kind(HFO_KINDS)


def outcome(marks, channel, time):
    """Whether a detection that counts takes the moment, and the confidence of its best candidate."""
    confidences = np.nan_to_num(marks.extra(CONFIDENCE)[is_near(marks, channel, time)])
    return is_near(marks.counted, channel, time).any(), confidences.max(initial=0)


def auc(positives, negatives):
    """The chance that a positive outranks a negative, a tie counting half."""
    return (1 + np.sign(np.subtract.outer(positives, negatives)).mean()) / 2


def trained_model(name, rate):
    """Trained on a simulated recording at the sampling rate of the one to be scored."""
    scenario = Scenario(channel_names(6), 120, rate, seed=2718, event_to_noise=1.0, baselines_per_minute=30)
    with tempfile.TemporaryDirectory() as folder:
        truth = write_simulation(Path(folder) / "simulated.edf", scenario)
        with open_study(Path(folder) / "simulated.edf") as study:
            return train(study, gold_standards(study, [truth], study.whole), name).model


def candidates(recording, name, preset, moments):
    """Those of a run over the whole of the labelled channels that come near a moment."""
    detector, channels = get_detector(name), [channel for channel, _, _ in moments]
    model = trained_model(name, recording.rate(channels[0])) if detector.needs_training else None
    whole = Span.from_seconds(0, recording.duration)
    run = run_detector(recording, detector, detector.configure(preset), channels, whole, jobs=1, model=model)
    if not len(marks := run.all_marks):
        return marks
    return marks.take(np.any([is_near(marks, channel, time) for channel, time, _ in moments], axis=0))


def variants(recording, name, moments):
    marks = candidates(recording, name, None, moments)
    title = f"`{name}`"
    yield title + (", trained on a simulation" if get_detector(name).needs_training else ""), marks
    if name in REFINED:
        if preset := REFINED[name]:
            title, marks = f"{title}, preset {preset}", candidates(recording, name, preset, moments)
            yield title, marks
        yield f"{title}, after Zhou's tests", refine_marks(recording, marks)


def rows(folder, name, moments, labels):
    outcomes, ranked = defaultdict(list), set()
    for file, own in moments.items():
        with open_recording(folder / file) as recording:
            for title, marks in variants(recording, name, own):
                outcomes[title] += [outcome(marks, channel, time) for channel, time, _ in own]
                if CONFIDENCE in marks.extras:
                    ranked.add(title)
    for title, held in outcomes.items():
        taken, confidence = np.array(held, float).T
        cells = [f"{taken[np.isin(labels, group)].mean():.2f}" for group in SHARES]
        area = auc(confidence[labels == "hfo"], confidence[labels != "hfo"])
        yield f"| {title} | {' | '.join(cells)} | {f'{area:.2f}' if title in ranked else '–'} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("detectors", nargs="*", metavar="DETECTOR", help="default: all")
    names = parser.parse_args().detectors or DETECTOR_NAMES
    if unknown := [name for name in names if name not in DETECTOR_NAMES]:
        parser.error(f"There is no detector '{unknown[0]}'. Choose from: {', '.join(DETECTOR_NAMES)}.")
    if not (data := os.environ.get("HFODESK_TEST_DATA")):
        parser.error("HFODESK_TEST_DATA does not name a folder of test recordings.")
    folder = Path(data) / "real"
    moments = read_moments(folder)
    labels = np.array([label for own in moments.values() for _, _, label in own])
    headings = (
        f"{' or '.join(f'`{x}`' for x in group)} ({np.isin(labels, group).sum()})" for group in SHARES
    )
    print("The share of model-labelled moments that each detector takes.\n")
    print(f"| Detector | {' | '.join(headings)} | AUC of confidence |\n|---|---|---|---|---|---|")
    for name in names:
        print(*rows(folder, name, moments, labels), sep="\n", flush=True)


if __name__ == "__main__":
    main()
