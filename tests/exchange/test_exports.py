import random
from dataclasses import replace

import mne
import numpy as np
import pytest

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Kind, MarkTable, Origin, Role, Span
from hfodesk.workflows.transfer.marks import (
    EXPORT_FORMATS,
    ImportOptions,
    export_layer,
    import_marks,
    preview_import,
)
from tests.layers import covering, rows_of

STARTS = np.array([7, 1_234_567, 69_950_001])
EXTRAS = {"confidence": [1.234, np.nan, 0.5], "rejected": [0, 3, 0]}


@pytest.fixture
def run(study):
    kinds = [Kind.RIPPLE, Kind.FAST_RIPPLE, Kind.SPIKE]
    marks = MarkTable.build(
        ["A1-A2", "A2-A3", "A1-A2"], STARTS, STARTS + 49_999, kinds, Origin.DETECTED, EXTRAS
    )
    return covering(study, "run", marks, Span(5, 70_000_000), Role.DETECTOR)


@pytest.fixture
def exported(study, run, tmp_path):
    def write(name, layer=run):
        export_layer(study, layer, tmp_path / name, measurements=False, rejected=True)
        return tmp_path / name

    return write


@pytest.mark.parametrize("suffix", EXPORT_FORMATS)
def test_every_export_comes_back_unchanged(study, run, exported, suffix):
    path = exported(f"é marks{suffix}")
    for options in (ImportOptions(), preview_import(study, path).options):
        copy, warnings = import_marks(study, path, "copy", replace_layer=True, options=options)
        assert (rows_of(copy.all_marks), copy.role, warnings) == (rows_of(run.all_marks), Role.DETECTOR, [])
        assert copy.seen_hfo == run.seen_hfo
        np.testing.assert_equal(copy.all_marks.extras, run.all_marks.extras)


@pytest.mark.parametrize("suffix", EXPORT_FORMATS)
def test_the_file_alone_keeps_times_to_a_sample_and_rejections(study, run, exported, suffix):
    path = exported(f"marks{suffix}")
    next(path.parent.glob("marks*.json")).unlink()
    marks = preview_import(study, path).marks
    assert [(mark.channel, mark.kind) for mark in marks] == [
        (mark.channel, mark.kind) for mark in run.all_marks
    ]
    np.testing.assert_allclose([marks.starts, marks.stops], [STARTS, STARTS + 49_999], atol=250, rtol=0)
    assert len(marks.counted) == 2


@pytest.mark.parametrize("suffix", [".txt", ".edf", ".vmrk"])
def test_mne_reads_what_it_knows(exported, suffix):
    notes = mne.read_annotations(exported(f"marks{suffix}"), sfreq=2000)
    np.testing.assert_allclose(notes.onset, STARTS / 1e6, atol=2.5e-4)
    np.testing.assert_allclose(notes.duration, 0.05, atol=5e-4)
    assert "spike" in notes.description[2]


def test_an_edit_wins_over_the_sidecar(study, exported):
    path = exported("marks.mrk")
    path.write_text(path.read_text().replace("1.234567", "2.5"))
    layer, warnings = import_marks(study, path, "copy")
    assert (layer.all_marks[1].start, layer.role, len(layer.marks)) == (2_500_000, Role.DETECTOR, 2)
    assert "has changed" in warnings[0]


def test_another_files_sidecar_is_not_taken(study, exported, run):
    path = exported("marks.csv")
    exported("marks.tsv", replace(run, role=Role.VISUAL))
    assert preview_import(study, path).options.detected
    namesake = path.with_name("marks.csv.tsv")
    namesake.write_bytes(path.read_bytes())
    assert not preview_import(study, namesake).has_sidecar


@pytest.mark.parametrize(
    "name", ["simulated.edf", "night.vmrk", "other.vmrk", "sub-1_channels.tsv", "sub-1_ieeg.tsv"]
)
def test_no_export_replaces_part_of_a_recording(exported, tmp_path, name):
    for companion in ("night.vhdr", "night.vmrk", "other.vmrk", "sub-1_channels.tsv", "sub-1_ieeg.json"):
        (tmp_path / companion).write_text("MarkerFile=other.vmrk\n")
    before = {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}
    with pytest.raises(HfoDeskError, match="never written over"):
        exported(name)
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir() if path.is_file()}


HFOAPP = b"Created by HFOApp\nSampling rate: 2000 Hz\nEventLocation\n1, A1-A2, 20 90, ripple\n"
DATED = b"onset,duration,description,ch_names\n1970-01-01 00:00:01.5,0.1,hfo,A1-A2:A2-A3\n"
PIECES = [
    b"",
    b"\0",
    b'"',
    b"\n",
    b"\t",
    b",",
    b"-",
    b"1e308",
    b"9" * 400,
    b"nan",
    b"\xff",
    b"@@",
    b"[",
    b"1.000",
]


@pytest.mark.parametrize("source", [*EXPORT_FORMATS, "sidecar", HFOAPP, DATED], ids=lambda each: each[:7])
def test_damaged_files_give_marks_or_a_message(study, exported, tmp_path, source):
    path = target = exported(f"marks{source}" if source in EXPORT_FORMATS else "marks.txt")
    sidecar = next(tmp_path.glob("marks*.json"))
    if source == "sidecar":
        target = sidecar
    else:
        sidecar.unlink()
    clean = source if isinstance(source, bytes) else target.read_bytes()
    chance = random.Random(7)
    for _ in range(60):
        content = bytearray(clean)
        for _ in range(chance.randint(1, 3)):
            at = chance.randrange(len(content) or 1)
            content[at : at + chance.choice([0, 1, 1, 5, 50])] = chance.choice(PIECES)
        target.write_bytes(content)
        try:
            marks = preview_import(study, path).marks
        except HfoDeskError:
            continue
        assert all(0 <= mark.start < mark.stop <= study.whole.stop for mark in marks)
