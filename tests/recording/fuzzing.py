"""Corrupted EDF files. For a long run: python -m tests.recording.fuzzing RUNS SEED"""

import sys
import tempfile
import time
import tracemalloc
from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np

from hfodesk.recording import RecordingError, montage_channels, open_recording, read_edf_annotations
from tests.recording.edf_files import noise, write

WORDS = [
    b"0",
    b"-1",
    b"nan",
    b"1e308",
    b"1e-300",
    b"99999999",
    b"0.001",
    b"3",
    b"",
    b"\xff\x00",
    b"-",
    b"4096",
]
FIELDS = [184, 192, 236, 244, 252, 256, 272, 288, *range(544, 664, 8), 904, 912, 920, 1424, 1430]


def corrupted(sound, random):
    content = bytearray(sound)
    for way in random.integers(8, size=random.integers(1, 4)):
        place = random.choice(FIELDS) if way < 5 else random.integers(len(content) + 1)
        if way < 4:
            content[place : place + 8] = WORDS[random.integers(len(WORDS))].ljust(8)
        elif way < 6:
            content[place : place + 4] = random.bytes(4)
        else:
            del content[place : place + (1 if way == 6 else len(content))]
    return content


def exercise(path):
    with suppress(RecordingError):
        read_edf_annotations(path)
    try:
        recording = open_recording(path)
    except RecordingError as error:
        assert path.name in str(error)
        return "refused"
    with recording:
        traces = recording.read_traces(montage_channels(recording, "auto"), 0, np.inf)
        assert all(np.isfinite(piece.samples).all() for pieces in traces for piece in pieces)
        assert all(np.isfinite(note.start) and note.text for note in recording.annotations())
    return "opened"


def fuzz(path, runs, seed):
    notes = [b"\0+0.5\x151\x14Seizure\x14", b"\0+1\x14caf\xe9\x14N2\x14"]
    sounds = [
        write(path, noise(["A1", "A2"]), onsets=[0, 1, 3, 4], notes=notes, bdf=bdf).read_bytes()
        for bdf in (False, True)
    ]
    random, outcomes = np.random.default_rng(seed), Counter()
    tracemalloc.start()
    try:
        for run in range(runs):
            path.write_bytes(corrupted(sounds[run % 2], random))
            began = time.process_time()
            outcomes[exercise(path)] += 1
            outcomes["slowest CPU s"] = max(outcomes["slowest CPU s"], time.process_time() - began)
        outcomes["peak MB"] = tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
    assert outcomes["peak MB"] < 20
    return outcomes


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print(dict(fuzz(Path(folder) / "fuzz.edf", *map(int, sys.argv[1:]))))
