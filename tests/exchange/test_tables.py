import pytest
from openpyxl import Workbook

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Role
from hfodesk.workflows.transfer.marks import ImportOptions, import_marks, preview_import
from tests.layers import rows_of

CLEAN = "onset\tduration\tchannel\ttrial_type\n1.234\t0.05\tA1-A2\tripple\n20.5\t0.02\tA2-A3\tfast_ripple\n"
MARKS = [("A1-A2", 1_234_000, 1_284_000, "ripple"), ("A2-A3", 20_500_000, 20_520_000, "fast_ripple")]


@pytest.fixture
def preview(study, tmp_path):
    def run(text, saved_as="utf-8", **options):
        path = tmp_path / "marks.csv"
        path.write_bytes(text.encode(saved_as))
        return preview_import(study, path, ImportOptions(**options))

    return run


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-16"),
        (CLEAN.replace("\n", "\r\n\r\n"), "utf-8-sig"),
        ("Révision, nuit 2\n\n" + CLEAN.replace("\t", " ; ").replace(".", ","), "cp1252"),
        (CLEAN.swapcase(), "utf-8"),
        ("Type,Chan,Start (ms),End (ms)\nR,A1-A2,1234,1284\nFast Ripple,A2-A3,20500,20520", "utf-8"),
        ("start_s,duration_ms,label\n1.234,50,ripple_A1-A2\n20.5,20,fr@@A2-A3", "utf-8"),
        ('StartSample,EndSample,label\n"2,468","2,568",r A1-A2\n"41,000","41,040",FR A2-A3', "utf-8"),
    ],
)
def test_a_table_as_people_save_it_gives_the_same_marks(preview, text, encoding):
    seen = preview(text, encoding)
    assert (seen.problems, rows_of(seen.marks)) == ([], MARKS)


def test_whole_numbers_need_a_unit(preview):
    text = "start,end,channel,kind\n2001,2101,A1-A2,hfo"
    assert "unit" in preview(text).problems[0].options
    assert preview(text).options.unit is None
    seen = preview(text, unit="samples", first_sample=1, offset=2)
    assert rows_of(seen.marks) == [("A1-A2", 3_000_000, 3_050_000, "hfo")]


def test_a_point_that_could_group_thousands_is_not_guessed(preview):
    text = "onset (ms);duration (ms);channel;kind\n1.234;50;A1-A2;hfo"
    assert "decimal" in preview(text).problems[0].options
    assert [preview(text, decimal=sign).marks[0].start for sign in ".,"] == [1_234, 1_234_000]


def test_bad_rows_are_listed_and_skipped_only_when_asked(study, tmp_path):
    path = tmp_path / "marks.tsv"
    bad = [
        "2\t0.1\tZ9\thfo",
        "3\t0.1\tA1-A2\tblip",
        "4\t0\tA1-A2\thfo",
        "70\t0.1\tA1-A2\thfo",
        "1\t0\t5\tA1-A2\thfo",
    ]
    path.write_text(CLEAN + "\n".join(bad))
    with pytest.raises(
        HfoDeskError, match=r"(?s)row 4.*Z9.*row 5.*blip.*row 6.*duration.*row 7.*outside.*row 8"
    ):
        import_marks(study, path, "A")
    assert study.layers() == []
    layer, warnings = import_marks(study, path, "A", options=ImportOptions(skip_bad_rows=True, detected=True))
    assert (rows_of(layer.marks), layer.role) == (MARKS, Role.DETECTOR)
    assert sum(line.startswith("Skipped row") for line in warnings) == 5


def test_the_user_corrects_columns_and_kinds(preview):
    text = "wann,was\n1.5,blip\n2.5,\n3.5,note\n4.5,frandr"
    assert "onset" in preview(text).problems[0].options
    options = {"onset": "Wann", "kind": "was", "default_channel": "A1-A2", "default_duration": 0.1}
    assert preview(text, **options).labels["blip"] is None
    seen = preview(text, **options, kinds={"blip": "spike", "": "hfo", "note": "skip"})
    assert [mark.kind for mark in seen.marks] == ["spike", "hfo", "ripple", "fast_ripple"]
    assert rows_of(preview(text, **vars(seen.options)).marks) == rows_of(seen.marks)


def test_a_pyhfo_workbook_and_its_pickles(study, tmp_path):
    book = Workbook()
    book.active.append(["channel_names", "Total Detection"])
    events = book.create_sheet("Events")
    events.append(["channel_names", "starts", "ends", "HFO", "HFO annotations"])
    for second, verdicts in enumerate([(0.7, 0), (0, 0), (1, 1)]):
        events.append(["A1-A2", 2000 * second, 2000 * second + 100, *verdicts])
    book.save(tmp_path / "run.xlsx")
    marks = preview_import(study, tmp_path / "run.xlsx").marks
    assert [(mark.start, mark.stop, mark.kind) for mark in marks] == [
        (0, 50_000, "hfo"),
        (1_000_000, 1_050_000, "artifact"),
        (2_000_000, 2_050_000, "artifact"),
    ]
    with pytest.raises(HfoDeskError, match="workbook"):
        preview_import(study, tmp_path / "run.npz")


def test_a_row_of_units_belongs_to_the_header(preview):
    seen = preview("onset,duration,channel,kind\n(s),[ms],,\n1.234,50,A1-A2,r\n20.5,20,A2-A3,fr")
    assert rows_of(seen.marks) == MARKS


def test_an_open_quotation_mark_hides_no_rows(preview):
    with pytest.raises(HfoDeskError, match="row 2"):
        preview('onset,duration,channel,kind,note\n1,0.1,A1-A2,r,"big\n2,0.1,A1-A2,r,small\n')


def test_seconds_are_not_taken_for_samples(preview):
    assert "unit" in preview("start_sample,duration,channel,kind\n2000,0.05,A1-A2,r").problems[0].options
    assert preview("starts,ends,channel_names,kind\n1.5,1.55,A1-A2,r").marks[0].start == 1_500_000


def test_a_workbook_with_headings_past_the_column_limit_is_refused(study, tmp_path):
    book = Workbook()
    book.active.append(["onset", "duration", "channel", *[None] * 300, "trial_type"])
    book.active.append([1.234, 0.05, "A1-A2", *[None] * 300, "fast_ripple"])
    book.save(tmp_path / "wide.xlsx")
    with pytest.raises(HfoDeskError, match="too many columns"):
        preview_import(study, tmp_path / "wide.xlsx")


@pytest.mark.parametrize(
    ("sources", "flags", "told"),
    [
        (("Detector", "detector"), (), "a detector's candidates"),
        (("detector", "by eye"), (), "a reviewer's marks"),
        (("detector", "detector"), ("--visual",), "a reviewer's marks"),
    ],
)
def test_an_import_says_whose_marks_they_are_taken_for(edf, cli, tmp_path, sources, flags, told):
    rows = "".join(f"{at}.5\t0.05\tA1-A2\tripple\t{source}\n" for at, source in enumerate(sources))
    (tmp_path / "m.tsv").write_text(f"onset\tduration\tchannel\tlabel\tsource\n{rows}")
    printed = cli("import", edf, tmp_path / "m.tsv", "--layer", "Tool", *flags)
    assert f"They count as {told}" in printed
    assert ("--detected" in printed, "Tool" in cli("reviewers", edf)) == ("reviewer" in told,) * 2
