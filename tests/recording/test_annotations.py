import pytest

from hfodesk.recording import RecordingError, read_edf_annotations
from tests.recording.edf_files import header, noise

ONSETS = [0.25, 1.25, 5.25, 6.25]


@pytest.mark.parametrize("bdf", [False, True])
def test_either_encoding_sorted_and_timed_from_the_first_sample(make, bdf):
    notes = ["\0+5.75\x151.5\x14Crise é\x14N2\x14".encode(), b"\0+0.5\x14\xe9veil\x14", b"+6.25\x14Eyes\x14"]
    recording = make(noise(["A1"]), onsets=ONSETS, notes=notes, bdf=bdf)
    expected = [(0.25, 0, "éveil"), (5.5, 1.5, "Crise é"), (5.5, 1.5, "N2"), (6, 0, "Eyes")]
    assert list(recording.annotations()) == read_edf_annotations(recording.path) == expected
    assert recording.annotations() is recording.annotations()


@pytest.mark.parametrize(
    "bad", [b"\0soon\x14x\x14", b"\0+1\x15-2\x14x\x14", b"\0+" + b"9" * 400 + b"\x14x\x14"]
)
def test_a_malformed_one_is_passed_over_but_not_imported(make, bad):
    recording = make(noise(["A1"]), onsets=ONSETS, notes=[b"", bad, b"\0+2.25\x14N3\x14"])
    assert recording.annotations() == ((2, 0, "N3"),)
    with pytest.raises(RecordingError, match="record 2"):
        read_edf_annotations(recording.path)


def test_a_file_of_annotations_alone(tmp_path):
    path = tmp_path / "notes.edf"
    record = b"+0\x14\x14\0+3\x150.05\x14ripple@@A1-A2\x14".ljust(40, b"\0")
    path.write_bytes(header(["EDF Annotations"], 20, 2, seconds=0, kind="EDF+C") + record * 2)
    assert read_edf_annotations(path) == [(3, 0.05, "ripple@@A1-A2")] * 2
    for cut in (5, 40):
        path.write_bytes(header(["EDF Annotations"], 20, 2, seconds=0) + (record * 2)[:-cut])
        with pytest.raises(RecordingError, match="cut off"):
            read_edf_annotations(path)


def test_their_number_and_length_are_bounded(make):
    recording = make(
        noise(["A1"]), onsets=ONSETS, notes=[b"\0+1\x14" + b"a" * 9000 + b"\x14x" * 110_000 + b"\x14"]
    )
    assert (len(recording.annotations()), len(recording.annotations()[0].text)) == (100_000, 500)


def test_a_few_notes_are_found_among_many_records_that_hold_only_their_time(make):
    notes = [b""] * 700
    notes[255], notes[256], notes[699] = b"\0+1.5\x14a\x14", b"b\x14", b"\0+3.5\x14unended"
    onsets = [record + 0.5 for record in range(700)]
    recording = make(noise(["A1"], 7000), records=700, onsets=onsets, notes=notes)
    assert recording.annotations() == ((1, 0, "a"), (3, 0, "unended"), (256, 0, "b"))
