import csv
import json
import multiprocessing
import subprocess
import sys
import time
from pathlib import Path

import pytest

from hfodesk.batch import Recipe, Status, run_batch
from hfodesk.batch.cohort import find_cohort
from hfodesk.cli.main import main
from tests.cohorts import copies, layer_files, marked
from tests.layers import CHANNELS

RMS = ("--detector", "rms")
ALONE = (*RMS, "--jobs", 1, "--json")


def rows_of(path):
    with Path(path).open(encoding="utf-8") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def states(result):
    return [(each["status"], each["layer"]) for each in result["recordings"]]


@pytest.fixture
def folder(tmp_path):
    return marked(tmp_path / "cohort" / "a.edf", 1).parent


def test_a_bids_data_set_gives_each_raw_recording_once_with_its_patient(tmp_path):
    stem = "sub-01/ses-1/ieeg/sub-01_run-1_ieeg"
    wanted = {
        f"{stem}.vhdr": "sub-01",
        "sub-01/ses-2/ieeg/sub-01_ieeg.EDF": "sub-01",
        "sub-02/ieeg/sub-02_ieeg.fif.gz": "sub-02",
        "zurich/sub-01/ieeg/x.edf": "zurich/sub-01",
        "zurich/sub-total night.edf": "zurich/sub-total night.edf",
    }
    others = [f"{stem}.eeg", f"{stem}.vmrk", "derivatives/x.edf", "sourcedata/x.edf", "._x.edf", "x.tsv.gz"]
    for name in (*wanted, *others):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(b"12")
    members = find_cohort(tmp_path, tmp_path / "out").members
    assert {member.name: member.patient for member in members} == wanted
    assert members[0].size == 6
    assert members[0].store == tmp_path / "out" / f"{stem}.vhdr.hfodesk"


def test_bad_files_are_reported_and_the_rest_give_what_detect_and_rates_give(edf, tmp_path, cli, capsys):
    folder = copies(edf, tmp_path / "cohort", ["a/x.edf", "b/x.edf", "c.edf"])
    (folder / "bad.edf").write_text("no recording")
    before = set(folder.rglob("*"))
    assert main(["batch", str(folder), *RMS, "--store", str(tmp_path / "out"), "--jobs", "2", "--json"]) == 1
    printed = capsys.readouterr()
    result = json.loads(printed.out)
    assert [status for status, _ in states(result)] == ["done", "done", "failed", "done"]
    assert "bad.edf: failed: bad.edf" in printed.err
    assert set(folder.rglob("*")) == before
    cli("detect", edf, *RMS)
    alone = {name: own["hfo"] for name, own in cli("rates", edf, "rms", "--json")["channels"].items()}
    assert any(alone.values())
    for name in ("a/x.edf", "b/x.edf", "c.edf"):
        own = [row for row in rows_of(result["table"]) if row["Recording"] == name]
        assert {row["Channel"]: float(row["HFOs a minute"]) for row in own} == pytest.approx(alone)


def test_only_the_same_work_counts_as_finished(folder, cli):
    first = cli("batch", folder, *ALONE)
    assert states(first) == [("done", "rms")]
    cli("refine", folder / "a.edf", "rms", "--layer", "a refined copy")
    assert states(cli("batch", folder, *ALONE)) == [("done earlier", "rms")]
    changes = (["--set", "low_hz=120"], ["--refine"], ["--preset", "common"])
    for number, change in enumerate(changes, 2):
        other = cli("batch", folder, *ALONE, *change)
        assert states(other) == [("done", f"rms {number}")]
        assert other["table"] != first["table"]
    for number, change in enumerate((["--span", "0:20"], ["--bad", CHANNELS[0]], ["--unit", "mV"]), 5):
        cli("study", folder / "a.edf", *change)
        assert states(cli("batch", folder, *ALONE)) == [("done", f"rms {number}")]


def test_a_named_layer_is_replaced_only_when_asked_and_a_reviewers_never(folder, cli):
    named = ("batch", folder, *ALONE, "--layer")
    cli(*named, "night")
    assert "exists already" in cli(*named, "night", "--refine", fails=True)
    assert states(cli(*named, "night", "--refine", "--replace")) == [("done", "night")]
    assert states(cli(*named, "night", "--refine", "--replace")) == [("done earlier", "night")]
    assert "reviewer's work" in cli(*named, "A", "--replace", fails=True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--detector", "svm"], "learns from marks"),
        (["--set", "nothing=1"], "no parameter"),
        (["--jobs", "0"], "1 or more"),
        (["-o", "rates.doc"], "Cannot tell the format"),
    ],
)
def test_bad_options_are_refused_before_any_work(folder, cli, words, message):
    before = layer_files(folder)
    assert cli("batch", folder, *words, fails=True).count(message) == 1
    assert layer_files(folder) == before


def test_a_folder_without_recordings_or_room_for_results_is_refused(folder, tmp_path, cli):
    (tmp_path / "empty").mkdir()
    assert "holds no recording" in cli("batch", tmp_path / "empty", fails=True)
    assert "not a folder" in cli("batch", folder / "a.edf", fails=True)
    assert "Cannot write" in cli("batch", folder, "--store", folder / "a.edf" / "out", fails=True)


def test_a_killed_batch_goes_on_without_repeating_work(edf, tmp_path, cli):
    folder = copies(edf, tmp_path / "cohort", [f"{number}.edf" for number in range(10)])
    start = "from hfodesk.cli.main import main; main()"
    with subprocess.Popen([sys.executable, "-c", start, "batch", folder, *RMS, "--jobs", "2"]) as running:
        while not layer_files(folder) and running.poll() is None:
            time.sleep(0.005)
        running.kill()
    finished = layer_files(folder)
    assert 0 < len(finished) < 10
    result = cli("batch", folder, *ALONE)
    assert len(finished) <= states(result).count(("done earlier", "rms")) < 10
    assert finished.items() <= layer_files(folder).items()
    assert len(layer_files(folder)) == 10
    assert len({each["marks"] for each in result["recordings"]}) == 1
    assert len({row["Recording"] for row in rows_of(result["table"])}) == 10


def test_a_worker_that_dies_costs_one_recording(edf, tmp_path):
    cohort = find_cohort(copies(edf, tmp_path / "cohort", [f"{number}.edf" for number in range(4)]))
    others, killed = set(multiprocessing.active_children()), []

    def kill_one(_):
        if not killed:
            killed.append((set(multiprocessing.active_children()) - others).pop())
            killed[0].kill()

    batch = run_batch(cohort, Recipe("rms"), jobs=2, progress=kill_one)
    assert batch.count(Status.DONE) == 3
    assert sum("ended unexpectedly" in outcome.detail for outcome in batch.outcomes) == 1
