import os

import numpy as np
import pytest

from hfodesk.recording import RecordingError, montage_channels, open_recording
from tests.recording.edf_files import header, noise, write

SIGNALS = noise(["A1", "A2"])


@pytest.mark.parametrize(
    ("options", "scale", "warning"),
    [
        ({"claimed": -1}, 1, "no record count"),
        ({"claimed": 2}, 1, "counts 2 records"),
        ({"claimed": 99999999}, 1, "counts 99999999 records"),
        ({"date": "00.00.00"}, 1, "date or time is impossible"),
        ({"unit": ""}, 1, "No unit"),
        ({"unit": "a.u."}, 1, "not known"),
        ({"unit": b"\xb5V"}, 1, "not plain ASCII"),
        ({"unit": "μV"}, 1, "not plain ASCII"),
        ({"unit": b"\x83\xcaV"}, 1, "not plain ASCII"),
        ({"unit": "V"}, 1e6, "implausible"),
        ({"low": "1,0", "high": -1, "digital_low": -1, "digital_high": 1}, -1, "inverted"),
        ({"labels": ["A1", "A1"]}, 1, "A1 (2)"),
        ({"high": [32767, -32768]}, 1, "No usable range is given for A2"),
        ({"kind": "EDF+D"}, 1, "no record times"),
        ({"onsets": [0, 1, 1.5, 2.5]}, 1, "overlap"),
        ({"onsets": [0, 1, 5, 6], "kind": "EDF+C"}, 1, "record times disagree"),
    ],
)
def test_tolerated_with_one_warning(make, options, scale, warning):
    recording = make(SIGNALS, **options)
    (given,) = recording.warnings
    assert warning in given
    assert recording.read("A1", 0, 99) == pytest.approx(SIGNALS["A1"] * scale)


def test_a_sound_file_has_no_warning(make):
    assert make(SIGNALS, onsets=range(4)).warnings == ()


def test_cut_off_record(tmp_path):
    path = write(tmp_path / "cut.EDF", SIGNALS)
    os.truncate(path, path.stat().st_size - 10)
    with open_recording(path) as recording:
        assert recording.duration == 3
        assert "cut off" in recording.warnings[0]


def test_shrunk_and_closed_files_give_messages(make):
    recording = make(SIGNALS)
    os.truncate(recording.path, 1500)
    with pytest.raises(RecordingError, match="shorter"):
        recording.read_traces(["A1"], 3, 4)
    recording.close()
    with pytest.raises(RecordingError, match="closed"):
        recording.read("A1", 0, 1)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "does not begin"),
        (b"onset,duration\n" * 50, "does not begin"),
        (header(["A1"], 10, 1)[:300], "inside its header"),
        (header(["A1"], 10, 1)[:252] + b"9999", "limit of 4096"),
        (header(["A1"], 10, 1), "one whole record"),
        (header(["A1"], 99999999, 1), "sampling rate"),
        (header(["A1"], -3, 1), "whole number"),
        (header(["A1"], 1, 1, seconds=0) + bytes(2), "said to last"),
        (header(["A1"], 1, 9, seconds=9999999) + bytes(18), "366 days"),
        (header(["EDF Annotations"], 1, 1) + bytes(2), "no signals"),
        (header(["A1", "EDF Annotations"], 1, 2, kind="EDF+D") + bytes(8), "no start time"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused(tmp_path, content, message):
    (tmp_path / "bad.edf").write_bytes(content)
    with pytest.raises(RecordingError, match=message):
        open_recording(tmp_path / "bad.edf")


def test_wrong_paths(tmp_path):
    (tmp_path / "notes.txt").touch()
    for name, message in {
        "gone.edf": "cannot be found",
        ".": "folder",
        "notes.txt": "Export it as EDF",
    }.items():
        with pytest.raises(RecordingError, match=message):
            open_recording(tmp_path / name)


def test_a_corrupted_file_is_read_or_refused(tmp_path):
    path = write(tmp_path / "fuzz.edf", SIGNALS, onsets=[0, 1, 3, 4])
    sound, random = path.read_bytes(), np.random.default_rng(0)
    words = [b"0", b"-1", b"nan", b"1e308", b"1e-300", b"99999999", b"0.001", b"3", b"", b"\xff\x00", b"-"]
    places = [184, 236, 244, 252, 256, 272, *range(544, 664, 8), 904, 912, 920, 1424, 1848]
    opened = 0
    for _ in range(500):
        content = bytearray(sound)
        for place in random.choice(places, 2):
            content[place : place + 8] = words[random.integers(len(words))].ljust(8)
        path.write_bytes(content)
        try:
            recording = open_recording(path)
        except RecordingError:
            continue
        with recording:
            traces = recording.read_traces(montage_channels(recording, "auto"), 0, np.inf)
            assert all(np.isfinite(piece.samples).all() for pieces in traces for piece in pieces)
        opened += 1
    assert 100 < opened < 500
