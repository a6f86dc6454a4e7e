import os

import numpy as np
import pytest

from hfodesk.recording import RecordingError, montage_channels, open_recording
from tests.recording.edf_files import header, noise, write
from tests.recording.fuzzing import fuzz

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


def test_a_vanished_file_gives_a_message_and_a_renamed_one_reads_on(make):
    if os.name == "nt":
        pytest.skip("Windows does not let an open file go")
    recording = make(SIGNALS)
    moved = recording.path.rename(recording.path.with_name("moved.edf"))
    assert recording.read("A1", 0, 4) == pytest.approx(SIGNALS["A1"])
    moved.unlink()
    with pytest.raises(RecordingError, match=r"vanished.*Marks"):
        recording.read("A1", 0, 4)
    assert recording.annotations() == ()


@pytest.mark.parametrize(("unit", "scale"), [("µV", 1), ("uv", 1), ("mV", 1e3), ("V", 1e6), ("nV", 1e-3)])
def test_units(make, unit, scale):
    assert make(SIGNALS, unit=unit).read("A1", 0, 4) == pytest.approx(SIGNALS["A1"] * scale)


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_accented_labels(make, encoding):
    recording = make(SIGNALS, labels=[f"Hipé{n}".encode(encoding) for n in (1, 2)])
    assert montage_channels(recording, "auto") == ("Hipé1-Hipé2",)


def test_mixed_and_fractional_rates(make):
    signals = noise(["A1"], 4 * 1699) | noise(["B1"], 4 * 17)
    recording = make(signals, seconds=1.7)
    assert [contact.rate for contact in recording.contacts] == pytest.approx([999.4117647, 10])
    for name, values in signals.items():
        assert recording.read(name, 1.7, 5.1) == pytest.approx(values.reshape(4, -1)[1:3].ravel())


def test_700_channels(make):
    signals = noise([f"{a}{b}{n}" for a in "LR" for b in "ABCDEFGHIJ" for n in range(1, 36)])
    recording = make(signals)
    assert (len(recording.contacts), len(montage_channels(recording, "auto"))) == (700, 680)
    assert recording.read("RJ34-RJ35", 0, 4) == pytest.approx(signals["RJ34"] - signals["RJ35"])


@pytest.mark.skipif(os.name == "nt", reason="the file would not be sparse")
def test_over_four_gigabytes(tmp_path):
    path, records = tmp_path / "long night é.edf", 700_000
    with path.open("wb") as file:
        file.write(header(["A1", "A2"], 2000, records))
        file.seek((records - 1) * 8000, os.SEEK_CUR)
        file.write(np.arange(4000, dtype="<i2").tobytes())
    with open_recording(path) as recording:
        assert path.stat().st_size > 2**32
        assert recording.duration == records
        assert recording.read("A2", records - 1, records).tolist() == list(range(2000, 4000))
    path.unlink()


def test_a_corrupted_file_is_read_or_refused(tmp_path):
    outcomes = fuzz(tmp_path / "fuzz.edf", runs=300, seed=0)
    assert outcomes["opened"] > 60
    assert outcomes["refused"] > 20
