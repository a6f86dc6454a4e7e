"""No command destroys work or a recording, or gives a number that misleads."""

from dataclasses import replace

import numpy as np

from hfodesk import open_study
from hfodesk.marks import MarkTable
from hfodesk.simulate import write_edf
from hfodesk.store import read_layer
from hfodesk.workflows.validation.editor import Validation
from tests.layers import rows_of

HEADER = "onset\tduration\tchannel\ttrial_type\n"


def test_a_replaced_layer_is_kept(cli, reviewed, edf, tmp_path):
    before = rows_of(reviewed.layer("A").marks)
    (tmp_path / "empty.tsv").write_text(HEADER)
    cli("import", edf, tmp_path / "empty.tsv", "--layer", "A", "--replace")
    (copy,) = (reviewed.store.folder / "removed").iterdir()
    assert rows_of(read_layer(copy).marks) == before


def test_a_run_with_verdicts_is_not_replaced(cli, study, edf):
    run = ("detect", edf, "--detector", "rms", "--layer", "run")
    cli(*run)
    Validation(study, study.layer("run"), "A").close()
    assert "verdicts" in cli(*run, "--replace", fails=True)


def test_no_output_replaces_a_recording_or_its_description(cli, reviewed, edf, tmp_path):
    real, described = tmp_path / "real.edf", tmp_path / "sub-1_channels.tsv"
    content = edf.read_bytes().replace(b"simulated", b"amplifier")
    real.write_bytes(content)
    described.write_text("name")
    cli("simulate", real, "--duration", 5, "--overwrite", fails=True)
    cli(
        "detect", edf, "--detector", "tree", "--train", "A,B", "--save-model", real, "--overwrite", fails=True
    )
    cli("rates", edf, "A", "-o", described, "--overwrite", fails=True)
    assert (real.read_bytes(), described.read_text()) == (content, "name")
    for _ in range(2):
        cli("simulate", tmp_path / "own.edf", "--duration", 5, "--overwrite")


def test_any_spelling_of_a_channel_exports_its_marks(cli, reviewed, edf, tmp_path):
    result = cli("export", edf, "A", "--channels", "a1-a2", "-o", tmp_path / "a.tsv", "--json")
    assert result["marks"] == len(reviewed.layer("A").marks.rows_on("A1-A2"))


def test_marks_changed_after_a_reveal_are_never_called_blind(cli, reviewed, edf, tmp_path):
    seen = replace(reviewed.layer("B"), name="C", all_marks=MarkTable()).with_reveal(reviewed.whole, "A")
    reviewed.store.add(replace(seen, all_marks=reviewed.layer("A").marks))
    cli("export", edf, "C", "-o", tmp_path / "c.tsv", "--no-measurements")
    cli("import", edf, tmp_path / "c.tsv", "--layer", "D")
    assert cli("agreement", edf, "A", "D", "--json")["standing"] == "after discussion, not independent"
    for command in (("rates", edf, "D"), ("score", edf, "C", "--against", "A")):
        assert any("after seeing" in note for note in cli(*command, "--json")["warnings"])


def test_a_reversed_pair_is_the_same_channel_and_an_unseen_band_has_no_rate(cli, tmp_path):
    path = tmp_path / "slow.edf"
    write_edf(path, ["A1", "A2"], 512, np.random.default_rng(0).normal(0, 20, (2, 5120)))
    (tmp_path / "m.tsv").write_text(HEADER + "1\t0.05\tA2-A1\tripple\n")
    cli("import", path, tmp_path / "m.tsv", "--layer", "A")
    with open_study(path) as study:
        assert study.layer("A").seen_hfo.channels == ("A1-A2",)
    found = cli("rates", path, "A", "--json")["channels"]["A1-A2"]
    assert (found["ripple"], found["fast_ripple"]) == (6, None)


def test_impossible_paths_get_one_message(cli, reviewed, edf, tmp_path):
    assert ".edf" in cli("simulate", "", fails=True)
    assert "no folder" in cli("detect", edf, "-o", tmp_path / "absent" / "x.tsv", fails=True)
    assert "Check the path" in cli("rates", edf, "A", "-o", tmp_path / f"{'x' * 300}.tsv", fails=True)
