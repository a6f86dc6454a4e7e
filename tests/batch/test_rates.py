import csv
import json
from contextlib import closing

import numpy as np
import pytest
from openpyxl import load_workbook

from hfodesk import detect, open_study
from hfodesk.batch.cohort import find_cohort
from hfodesk.batch.state import state_of
from hfodesk.cli.main import main
from hfodesk.marks.verdicts import Verdict
from hfodesk.simulate import write_edf
from hfodesk.workflows.validation.candidates import Arrangement
from hfodesk.workflows.validation.editor import Validation
from tests.cohorts import copies, marked


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def everything_in(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


@pytest.fixture
def folder(tmp_path):
    marked(tmp_path / "cohort" / "b.edf", 2, "B")
    return marked(tmp_path / "cohort" / "=a.edf", 1).parent


def test_the_table_holds_each_recordings_own_rates_and_nothing_is_stored(folder, tmp_path, cli):
    before = everything_in(folder)
    result = cli("rates", folder, "b", "-o", tmp_path / "t.tsv", "--json")
    assert everything_in(folder) == before
    alone = cli("rates", folder / "b.edf", "B", "--json")["channels"]
    assert result["recordings"][1]["channels"] == alone
    rows = rows_of(tmp_path / "t.tsv")
    assert {row["Recording"] for row in rows} == {"'=a.edf", "b.edf"}
    assert {(row["Source"], row["Basis"], row["Judged"]) for row in rows} == {("marks of B", "count", "n/a")}
    own = {row["Channel"]: float(row["HFOs a minute"]) for row in rows if row["Recording"] == "b.edf"}
    assert own == pytest.approx({name: channel["hfo"] for name, channel in alone.items()})
    assert result["files"] == [str(tmp_path / "t.tsv"), str(tmp_path / "t_notes.tsv")]


def test_a_sheet_tells_what_was_missing_failed_or_warned_of(folder, tmp_path, capsys):
    (folder / "bad.edf").write_text("no recording")
    assert main(["rates", str(folder), "A", "-o", str(tmp_path / "t.xlsx")]) == 1
    printed = capsys.readouterr().out
    assert printed.startswith(
        '"A" (simulated, too short) has rates in 1 of 3 recordings. Missing: 1. Failed: 1.'
    )
    assert "is in its sheet Notes." in printed
    book = load_workbook(tmp_path / "t.xlsx")
    notes = {row[:2]: row[2] for row in book["Notes"].values}
    assert notes["b.edf", "missing"] == 'It has no layer "A". Its layers are "B".'
    assert {("bad.edf", "failed"), ("=a.edf", "warning")} < set(notes)
    lasts = (sheet.cell(sheet.max_row, 1) for sheet in book)
    assert {(cell.value, cell.data_type) for cell in lasts} == {("=a.edf", "s")}


def test_a_damaged_layer_has_failed_and_is_not_missing(folder, capsys):
    with open_study(folder / "b.edf") as study:
        study.info("B").path.write_bytes(b"damaged")
    assert main(["rates", str(folder), "B", "--json"]) == 1
    result = json.loads(capsys.readouterr().out)
    assert ([each["recording"] for each in result["failed"]], result["missing"]) == (["b.edf"], [])


def test_an_estimate_is_labelled_with_the_number_judged_and_its_range(edf, tmp_path, cli):
    folder = copies(edf, tmp_path / "cohort", ["a.edf"])
    with open_study(folder / "a.edf") as study:
        run = detect(study, "rms", "common", {"threshold_sd": 3})
        with closing(Validation(study, run, "A")) as validation:
            validation.arrange(Arrangement(order="sample"))
            for count in range(40):
                validation.judge(Verdict.ACCEPT if count % 3 else Verdict.REJECT)
    assert "estimate) has rates" in cli("rates", folder, "rms validated by A", "-o", folder / "t.tsv")
    rows = [row for row in rows_of(folder / "t.tsv") if row["Basis"] == "estimate"]
    assert rows
    for row in rows:
        assert float(row["Estimate from"]) <= float(row["HFOs a minute"]) <= float(row["Estimate to"])
        assert int(row["Judged"]) <= int(row["Candidates"])
    assert state_of(find_cohort(folder).members[0]).validated == ("A on rms: sample of 40",)


def test_what_cannot_be_done_is_refused_and_writes_nothing(folder, tmp_path, cli):
    table = tmp_path / "t.csv"
    assert 'No recording has rates of "C"' in cli("rates", folder, "C", "-o", table, fails=True)
    assert "-o rates.xlsx" in cli("rates", folder, "A", fails=True)
    assert "is for one recording" in cli("rates", folder, "A", "--regions", "x.tsv", fails=True)
    assert "Cannot tell the format" in cli("rates", folder, "A", "-o", tmp_path / "t.doc", fails=True)
    (tmp_path / "t_notes.csv").write_text("mine")
    assert "--overwrite" in cli("rates", folder, "A", "-o", table, fails=True)
    assert not table.exists()


@pytest.mark.parametrize("name", ["island validated by A", "rms 2 Audited  BY Anna Berg"])
def test_no_run_takes_a_name_of_verdicts(folder, cli, name):
    before = everything_in(folder)
    for words in (("batch", folder), ("detect", folder / "b.edf")):
        assert f'hfodesk rates FOLDER "{name}"' in cli(*words, "--layer", name, fails=True)
    assert everything_in(folder) == before


def test_runs_of_one_name_with_other_settings_are_not_mixed_in_silence(folder, tmp_path, cli):
    for name, threshold in (("=a.edf", 3), ("b.edf", 4)):
        with open_study(folder / name) as study:
            detect(study, "rms", overrides={"threshold_sd": threshold}, name="mixed", jobs=1)
            detect(study, "rms", name="alike", jobs=1)
    assert "same settings" not in str(cli("rates", folder, "alike", "--json"))
    cli("rates", folder, "mixed", "-o", tmp_path / "t.tsv")
    caveats = {row["Recording"]: row["Caveats"] for row in rows_of(tmp_path / "t.tsv")}
    assert "not comparable. Here it has threshold_sd 3." in caveats["'=a.edf"]
    assert "not comparable. Here it has threshold_sd 4." in caveats["b.edf"]
    cli("report", folder, "--layer", "mixed", "-o", tmp_path / "c.html")
    assert "Here it has threshold_sd 4." in (tmp_path / "c.html").read_text("utf-8")


def test_runs_on_other_montages_are_not_mixed_in_silence(tmp_path, cli):
    samples = np.random.default_rng(0).normal(0, 20, (3, 20_000))
    files = {"a": (["A1", "A2", "A3"], "referential"), "b": (["A1-A2", "A2-A3", "A3-A4"], "auto")}
    for name, (labels, montage) in files.items():
        write_edf(tmp_path / f"{name}.edf", labels, 2000, samples)
        cli("detect", tmp_path / f"{name}.edf", "--detector", "rms", "--montage", montage, "--layer", "x")
        cli("detect", tmp_path / f"{name}.edf", "--detector", "rms", "--layer", "pairs")
    assert "Here it has montage referential." in str(cli("rates", tmp_path, "x", "--json"))
    assert "same settings" not in str(cli("rates", tmp_path, "pairs", "--json"))
