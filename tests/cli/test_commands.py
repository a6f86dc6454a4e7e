import json
import os
import subprocess
import sys

import pytest

from hfodesk.cli.main import COMMANDS, main
from hfodesk.files import home
from hfodesk.marks import Role
from tests.layers import CHANNELS, ms, rows_of

HEADER = "onset\tduration\tchannel\ttrial_type\n"


@pytest.mark.parametrize("command", [[], *([name] for name in COMMANDS)])
def test_every_command_has_help(command, capsys):
    with pytest.raises(SystemExit) as stop:
        main([*command, "--help"])
    assert stop.value.code == 0
    assert "usage: hfodesk" in capsys.readouterr().out


def test_info_describes_and_writes_nothing(cli, edf):
    info = cli("info", edf, "--json")
    assert (info["duration"], info["channels"], info["gaps"]) == (70, list(CHANNELS), [])
    assert info["contacts"][0] == {"name": "A1-A2", "rate": 2000, "unit": "uV"}
    assert "A1-A2" in cli("info", edf)
    assert list(edf.parent.iterdir()) == [edf]


def test_export_and_import_keep_marks_and_coverage(cli, reviewed, edf, tmp_path):
    out = tmp_path / "a.tsv"
    cli("export", edf, "A", "-o", out, "--span", "0:30")
    assert "--overwrite" in cli("export", edf, "B", "-o", out, fails=True)
    cli("import", edf, out, "--layer", "copy")
    original, copy = reviewed.layer("A"), reviewed.layer("copy")
    assert rows_of(copy.marks) == rows_of(original.marks.take(original.marks.rows_in(ms(0, 30_000))))
    assert copy.seen_hfo == original.seen_hfo.clip(ms(0, 30_000))
    assert [each["name"] for each in cli("layers", edf, "--json")["layers"]] == ["A", "B", "copy"]


def test_a_failed_import_lists_its_rows_and_changes_nothing(cli, edf, study, tmp_path):
    marks = tmp_path / "marks.tsv"
    rows = ["1\t0.1\tA1-A2\tripple", "2\t0.1\tZ9\tripple", "3\t0.1\tA1-A2\tblip", "99\t0.1\tA1-A2\tripple"]
    marks.write_text(HEADER + "\n".join(rows))
    message = cli("import", edf, marks, "--layer", "A", fails=True)
    assert [f"row {number}" in message for number in (2, 3, 4, 5)] == [False, True, True, True]
    assert study.layers() == []


def test_an_import_without_coverage_warns(cli, edf, study, tmp_path):
    marks = tmp_path / "marks.tsv"
    marks.write_text(HEADER + "1\t0.1\tA1-A2\tspike\n")
    assert "only assumed" in cli("import", edf, marks, "--layer", "A", "--json")["warnings"][0]
    assert (study.layer("A").seen_spike.channels, study.layer("A").seen_hfo.channels) == (CHANNELS, ())


def test_agreement_and_gold_equal_the_expected_values(cli, planted, expected, tmp_path):
    where = (planted.recording.path, "--store", planted.store.folder)
    result = cli("agreement", *where, "A", "B", "--json")
    assert result["discuss"] == ["LA3-LA4", "LA5-LA6", "LH1-LH2", "LH4-LH5"]
    assert result["channels"]["LA2-LA3"]["hfo"] is None
    assert "no events" in cli("agreement", *where, "A", "B")
    for kind in ("posand", "posany", "negbase"):
        cli("gold", *where, "A", "B", "--kind", kind, "-o", tmp_path / f"{kind}.tsv")
        rows = (tmp_path / f"{kind}.tsv").read_text().splitlines()[1:]
        assert len(rows) == sum(channel[kind] for channel in expected["channels"].values())


def test_detections_never_pass_for_visual_marks(cli, reviewed, edf, tmp_path):
    out = tmp_path / "found.tsv"
    result = cli("detect", edf, "--detector", "rms", "--set", "threshold_sd=3", "-o", out, "--json")
    assert result["marks"] == len(out.read_text().splitlines()) - 1 > 20
    cli("import", edf, out, "--layer", "copy")
    assert reviewed.layer("copy").role is Role.DETECTOR
    assert "from a detector" in cli("agreement", edf, "A", "copy", "--json")["warnings"][0]
    assert "reviewer's work" in cli("detect", edf, "--layer", "A", "--replace", fails=True)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["agreement", "REC", "A", "nobody"], '"A", "B"'),
        (["agreement", "REC", "A", "A"], "twice"),
        (["agreement", "REC", "A", "B", "--span", "500:600"], "0 to 70 s"),
        (["agreement", "REC", "A", "B", "--channels", "Q1"], "Q1"),
        (["detect", "REC", "--set", "nonsense=1"], "nonsense"),
        (["export", "REC", "A", "-o", "marks.xyz"], ".tsv"),
        (["info", "absent.edf"], "cannot be found"),
        (["agrement"], "neither a command"),
    ],
)
def test_bad_input_gets_one_message(cli, reviewed, edf, words, cause):
    assert cause in cli(*(edf if word == "REC" else word for word in words), fails=True)


def test_the_demo_without_a_display_prints_kappa_and_saves_a_screenshot(tmp_path):
    command = [sys.executable, "-m", "hfodesk", "demo", "--json"]
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen"}
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
    pairs = {"A": 5, "B": 5, "C": 3}
    assert set(json.loads(done.stdout)["channels"]) == {
        f"{name}{at}-{name}{at + 1}" for name, count in pairs.items() for at in range(1, count + 1)
    }
    assert "simulated" in done.stderr
    assert (tmp_path / "hfodesk-demo.png").stat().st_size > 50_000


def test_refining_deletes_nothing_and_exports_carry_measurements(cli, edf, tmp_path):
    options = ("--detector", "rms", "--set", "threshold_sd=2", "--span", "0:20", "--json")
    plain, refined = cli("detect", edf, *options), cli("detect", edf, *options, "--refine")
    assert sum(refined["stages"].values()) >= plain["marks"] > refined["marks"] == refined["stages"]["kept"]
    assert cli("refine", edf, "rms", "--json")["stages"] == refined["stages"]
    for flags, count in (([], refined["marks"]), (["--rejected"], sum(refined["stages"].values()))):
        cli("export", edf, refined["layer"], "-o", tmp_path / "out.tsv", "--overwrite", *flags)
        header, *rows = (tmp_path / "out.tsv").read_text().splitlines()
        assert len(rows) == count
        assert {"peak_hz", "cycles", "snr_db", "on_spike", "rejected"} <= set(header.split("\t"))


def test_an_unexpected_error_is_logged_without_a_traceback(edf, capsys, monkeypatch):
    monkeypatch.setattr("hfodesk.cli.describe.table", lambda *_: 1 / 0)
    assert main(["info", str(edf)]) == 70
    assert "Traceback" not in capsys.readouterr().err
    assert "hfodesk/cli/describe.py" in (home() / "errors.log").read_text()


def test_an_unwritable_store_is_named_before_a_run_begins(cli, edf):
    message = cli("detect", edf, "--store", edf / "under a file", fails=True)
    assert "--store" in message
    assert "%" not in message
