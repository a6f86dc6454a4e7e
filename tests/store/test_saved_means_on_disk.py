""" "Saved" describes the disk, whatever another program has done to it."""

import errno
import shutil
import subprocess
import sys
from contextlib import closing

import pytest

import hfodesk
from hfodesk import HfoDeskError, detect, export_layer, import_marks, open_study
from hfodesk.files import WriteError, home
from hfodesk.marks import Kind, Span
from hfodesk.store import folder
from hfodesk.workflows.marking.visual import VisualMarking
from tests.layers import ms


def mark(marking, seconds):
    for second in seconds:
        marking.add("A1-A2", Span.from_seconds(second, second + 0.05), Kind.RIPPLE)
    assert marking.flush()


def fill_disk(monkeypatch):
    def refuse(path, _):
        raise WriteError(path, OSError(errno.ENOSPC, ""))

    monkeypatch.setattr(folder, "write_bytes", refuse)


@pytest.mark.parametrize("harm", ["older copy", "copy from an earlier sitting", "deleted", "truncated"])
def test_marks_are_written_again_when_their_file_is_harmed(study, harm):
    with closing(VisualMarking(study, "A")) as marking:
        mark(marking, range(5))
        path = study.info("A").path
        earlier = path.read_bytes()
        mark(marking, range(5, 8))
    marking = VisualMarking(study, "A")
    mark(marking, range(8, 10))
    older = path.read_bytes()
    mark(marking, range(10, 20))
    if harm == "deleted":
        path.unlink()
    else:
        path.write_bytes({"older copy": older, "truncated": older[:900]}.get(harm, earlier))
    assert marking.close()
    assert len(study.layer("A").marks) == 20


def test_a_lost_file_is_noticed_without_an_edit(study, monkeypatch, qtbot):
    monkeypatch.setattr("hfodesk.store.autosave.ROUND_SECONDS", 0.01)
    with closing(VisualMarking(study, "A")) as marking:
        mark(marking, range(3))
        path = study.info("A").path
        path.unlink()
        qtbot.waitUntil(path.exists, timeout=60_000)


def test_marks_that_cannot_be_written_again_are_rescued(study, monkeypatch):
    marking = VisualMarking(study, "A")
    mark(marking, range(20))
    study.info("A").path.unlink()
    with monkeypatch.context() as patch:
        fill_disk(patch)
        assert (marking.flush(), marking.is_saved, marking.close()) == (False, False, False)
    [kept] = (home() / "unsaved").iterdir()
    assert str(kept) in marking.rescued
    assert len(import_marks(study, kept, "A")[0].marks) == 20


def test_a_script_gives_no_verdicts_that_cannot_be_saved(study, monkeypatch):
    detect(study, "rms", jobs=1)
    validation = hfodesk.validate(study, "rms", "A")
    fill_disk(monkeypatch)
    validation.judge("accept")
    assert not validation._editor.flush()
    with pytest.raises(HfoDeskError, match="cannot be saved, so none is taken"):
        validation.judge("accept")
    with pytest.raises(HfoDeskError, match="The work is kept as"):
        validation.close()
    with pytest.raises(HfoDeskError, match="Free some"):
        hfodesk.validate(study, "rms", "B")


def test_six_exclusions_at_once_are_all_kept(edf):
    command = [sys.executable, "-m", "hfodesk", "study", edf, "--exclude"]
    running = [
        subprocess.Popen([*command, f"@{at}:{at + 1}"], stdout=subprocess.DEVNULL) for at in range(0, 12, 2)
    ]
    assert [each.wait() for each in running] == [0] * 6
    with open_study(edf) as study:
        assert len(study.exclusions) == 6


def test_damaged_settings_withhold_results_until_the_last_good_copy_is_restored(reviewed, cli, edf):
    cli("study", edf, "--span", "10:40")
    (reviewed.folder / "study.json").write_text('{"format_version": 2, "finge')
    refusal = cli("rates", edf, "A", fails=True)
    assert "There are no results until this is mended" in refusal
    assert "--restore" in refusal
    assert cli("study", edf, "--restore", "--json")["interval"] == [10, 40]
    assert cli("rates", edf, "A", "--json")["channels"]
    assert (reviewed.folder / "study.json.damaged").read_text().endswith("finge")


def test_a_recording_that_is_written_over_while_open_is_not_analysed(study, edf):
    content = edf.read_bytes()
    with edf.open("r+b") as file:
        file.seek(4096)
        file.write(content[4096:][::-1])
    with pytest.raises(HfoDeskError, match="has changed since it was opened"):
        detect(study, "rms", jobs=1)
    assert not study.layers()


def test_a_recording_that_is_only_touched_still_reads(study, edf):
    edf.write_bytes(edf.read_bytes())
    assert len(detect(study, "rms", span=ms(0, 20_000), jobs=1).marks)


def test_an_export_that_is_killed_between_its_files_leaves_no_old_sidecar(reviewed, tmp_path, monkeypatch):
    class Killed(BaseException):
        pass

    out = tmp_path / "out"
    out.mkdir()
    export_layer(reviewed, reviewed.layer("A"), out / "m.tsv", measurements=False)
    table, replace = (out / "m.tsv").read_bytes(), hfodesk.files._replace

    def die_at_sidecar(source, target):
        if target.name == "m.json":
            shutil.copytree(out, tmp_path / "at death")
            raise Killed
        replace(source, target)

    monkeypatch.setattr(hfodesk.files, "_replace", die_at_sidecar)
    with pytest.raises(Killed):
        export_layer(reviewed, reviewed.layer("B"), out / "m.tsv", measurements=False)
    assert (tmp_path / "at death" / "m.tsv").read_bytes() != table
    assert not (tmp_path / "at death" / "m.json").exists()
