import mne
import numpy as np
import pytest
from scipy.io import savemat

from hfodesk import open_study
from hfodesk.errors import HfoDeskError
from hfodesk.workflows.transfer.marks import ImportOptions, preview_import
from tests.layers import rows_of

ZURICH = "real/zurich_bids/sub-01/ieeg/sub-01_task-interictalsleep_run-01"


@pytest.mark.parametrize("name", ["notes.txt", "notes.csv"])
@pytest.mark.parametrize("dated", [False, True])
def test_what_mne_writes(study, tmp_path, name, dated):
    origin = mne.io.read_raw(study.recording.path, verbose="error").info["meas_date"] if dated else None
    mne.Annotations([1.25], [0.05], ["ripple"], origin, [["A1-A2", "A2-A3"]]).save(tmp_path / name)
    seen = preview_import(study, tmp_path / name)
    assert rows_of(seen.marks) == [
        (channel, 1_250_000, 1_300_000, "ripple") for channel in ("A1-A2", "A2-A3")
    ]
    assert seen.warnings == []


def test_anywave_has_colour_and_channels_in_either_order(study, tmp_path):
    path = tmp_path / "a.mrk"
    path.write_text("HFO\t0\t1\t0.5\t#ff0000\tA1-A2\nSpike\t-1\t2\t0\tA2-A3\t#00ff00\n")
    assert "default_duration" in preview_import(study, path).problems[0].options
    seen = preview_import(study, path, ImportOptions(default_duration=0.1))
    assert rows_of(seen.marks) == [
        ("A1-A2", 1_000_000, 1_500_000, "hfo"),
        ("A2-A3", 2_000_000, 2_100_000, "spike"),
    ]


def test_brainvision_counts_from_one_and_escapes_commas(study, tmp_path):
    path = tmp_path / "a.vmrk"
    lines = ["[Marker Infos]", "Mk1=New Segment,,1,1,0", r"Mk2=Comment,pointe\1 aiguë,2001,100,2"]
    path.write_bytes("\r\n".join(lines).encode("cp1252"))
    seen = preview_import(study, path, ImportOptions(kinds={"pointe, aiguë": "spike"}))
    assert rows_of(seen.marks) == [(study.recording.contacts[1].name, 1_000_000, 1_050_000, "spike")]


def test_ripplelab_version_7_counts_from_the_loaded_span(study, tmp_path):
    info = {"m_EvtLims": [[1001, 1051]], "v_EvType": [4], "s_Sampling": 1000, "str_ChLabel": "A1-A2"}
    savemat(tmp_path / "a.rhfe", {"A1_A2": {"st_HFOInfo": info}}, appendmat=False)
    assert "offset" in preview_import(study, tmp_path / "a.rhfe").warnings[0].options
    seen = preview_import(study, tmp_path / "a.rhfe", ImportOptions(offset=10))
    assert rows_of(seen.marks) == [("A1-A2", 11_000_000, 11_050_000, "fast_ripple")]


@pytest.mark.parametrize(
    ("stem", "file"),
    [("hfoapp_180s", "HFOEvents_example_data_st.txt"), ("ripplelab_01_300s", "TestFile_01_SLL.rhfe")],
)
def test_native_files_equal_their_converted_tables(data, tmp_path, stem, file):
    with open_study(data / "real" / f"{stem}.edf", tmp_path / "store") as study:
        native = rows_of(preview_import(study, data / "marks" / file).marks)
        table = rows_of(preview_import(study, data / "real" / f"{stem}_events.tsv").marks)
    assert [(row[0], row[3]) for row in native] == [(row[0], row[3]) for row in table] != []
    np.testing.assert_allclose([row[1:3] for row in native], [row[1:3] for row in table], atol=1, rtol=0)


@pytest.mark.parametrize(
    ("recording", "file", "first"),
    [
        (
            "real/epyhfo_a_120s.edf",
            "real/epyhfo_a_120s_events.tsv",
            ("LA5", 1_190_430, 1_203_125, "fast_ripple"),
        ),
        ("real/zurich_depth_50s.edf", "real/zurich_depth_50s_events.tsv", ("AHR3-4", 1500, 53_000, "ripple")),
        (f"{ZURICH}_ieeg.vhdr", f"{ZURICH}_events.tsv", ("AHR3-AHR4", 1500, 53_000, "ripple")),
        (f"{ZURICH}_ieeg.vhdr", "marks/mne_hfo_annotations.tsv", ("AHR4", 0, 62_500, "hfo")),
    ],
)
def test_real_tables_need_no_options(data, tmp_path, recording, file, first):
    with open_study(data / recording, tmp_path / "store") as study:
        seen = preview_import(study, data / file)
    text = (data / file).read_text("utf-8")
    assert seen.problems == []
    assert len(seen.marks) == len(text.splitlines()) - 1 + text.count("frandr")
    assert first in rows_of(seen.marks)


def test_a_spreadsheet_error_in_an_mne_file_is_no_comment(study, tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("# MNE-Annotations\n# onset; duration; description; ch_names\n#REF!;0,1;hfo;A1-A2\n")
    assert preview_import(study, path).problems == ['row 3: "#REF!" is not a number']


def test_a_mat_file_that_crashes_scipy_gives_a_message(study, tmp_path):
    path = tmp_path / "a.rhfe"
    savemat(path, {"A": {"st_HFOInfo": {"s_Sampling": 1000.0}}}, appendmat=False)
    one_double = np.array([9, 8], "<u4").tobytes()
    path.write_bytes(path.read_bytes().replace(one_double, np.array([0, 8], "<u4").tobytes()))
    with pytest.raises(HfoDeskError, match="damaged"):
        preview_import(study, path)
