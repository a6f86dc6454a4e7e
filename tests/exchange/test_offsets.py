from datetime import timedelta

import mne
import pytest

from hfodesk import import_marks
from tests.layers import rows_of


@pytest.mark.parametrize(("column", "value"), [("duration", 0.05), ("end", 1.3)])
def test_an_offset_moves_a_mark_and_keeps_its_length(study, tmp_path, cli, column, value):
    path = tmp_path / "marks.tsv"
    path.write_text(f"onset\t{column}\tchannel\ttrial_type\n1.25\t{value}\tA1-A2\tripple\n")
    cli("import", study.recording.path, path, "--layer", "A", "--unit", "s", "--offset", 10)
    assert rows_of(study.layer("A").marks) == [("A1-A2", 11_250_000, 11_300_000, "ripple")]


# MNE reads an orig_time back only if it has a fraction of a second.
@pytest.mark.parametrize("shift", [7.5, -7.5])
def test_annotations_with_another_orig_time_land_where_mne_puts_them(study, tmp_path, shift):
    path = tmp_path / "notes.txt"
    raw = mne.io.read_raw(study.recording.path, verbose="error")
    origin = raw.info["meas_date"] + timedelta(seconds=shift)
    mne.Annotations([20.25], [0.05], ["ripple"], origin, [["A1-A2"]]).save(path)
    (onset,) = raw.set_annotations(mne.read_annotations(path)).annotations.onset
    assert onset == 20.25 + shift
    layer, _ = import_marks(study, path, "A")
    start = round(onset * 1e6)
    assert rows_of(layer.marks) == [("A1-A2", start, start + 50_000, "ripple")]
