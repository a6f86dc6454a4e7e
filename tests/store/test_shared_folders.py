"""The faults of shared and synced folders, some of them mocked."""

import errno
import os
import shutil
import stat
import sys

import numpy as np
import pytest
from filelock import BaseFileLock

from hfodesk import HfoDeskError, detect, import_marks, open_study
from hfodesk.files import WriteError, home
from hfodesk.marks import Kind, Span
from hfodesk.store import LayerStore
from hfodesk.workflows.marking.visual import VisualMarking
from hfodesk.workflows.study.montage import MontageDraft

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs modes, and renaming an open file's folder")


def mark(marking, second):
    marking.add("A1-A2", Span.from_seconds(second, second + 0.05), Kind.RIPPLE)
    return marking.flush()


def failing(code):
    def fail(*_, **__):
        raise OSError(code, os.strerror(code))

    return fail


@pytest.fixture
def patient(edf, tmp_path):
    (tmp_path / "patient").mkdir()
    return edf.rename(tmp_path / "patient" / "night.edf")


@posix
def test_a_folder_that_has_gone_is_not_made_again(patient):
    with open_study(patient) as study:
        marking = VisualMarking(study, "A")
        assert mark(marking, 1)
        moved = patient.parent.rename(patient.parent.with_name("renamed"))
        assert (mark(marking, 2), marking.is_saved) == (False, False)
        assert "has gone" in marking.save_problem
        with pytest.raises(HfoDeskError, match="has gone"):
            study.configure(criteria="x")
        assert not patient.parent.exists()
        moved.rename(patient.parent)
        assert marking.close()
        assert len(study.layer("A").marks) == 2


def test_a_renamed_recording_finds_its_study_but_a_copy_does_not(patient):
    with open_study(patient) as study:
        marking = VisualMarking(study, "A")
        mark(marking, 1)
        marking.close()
    with open_study(shutil.copy(patient, patient.with_name("copy.edf"))) as study:
        assert not study.layers()
    with open_study(patient.rename(patient.with_name("new.edf"))) as study:
        assert len(study.layer("A").marks) == 1


def test_a_new_study_in_a_bids_data_set_is_a_derivative_and_an_old_one_stays(edf, tmp_path, cli):
    (folder := tmp_path / "set" / "sub-1" / "ieeg").mkdir(parents=True)
    (tmp_path / "set" / "dataset_description.json").write_text("{}")
    path = edf.rename(folder / "sub-1_ieeg.edf")
    with open_study(path) as study:
        assert study.folder == tmp_path / "set/derivatives/hfodesk/sub-1/ieeg/sub-1_ieeg.edf.hfodesk"
    cli("batch", tmp_path / "set", "--detector", "rms", "--jobs", 1)
    assert {each.name for each in (tmp_path / "set").iterdir()} == {
        "dataset_description.json",
        "derivatives",
        "sub-1",
    }
    assert list(folder.iterdir()) == [path]
    (folder / "sub-1_ieeg.edf.hfodesk").mkdir()
    with open_study(path) as study:
        assert study.folder.parent == folder


@pytest.mark.parametrize("code", [errno.ENOTSUP, errno.ENOLCK])
def test_a_share_without_locks_saves_but_never_over_another_window(study, monkeypatch, code):
    monkeypatch.setattr(BaseFileLock, "acquire", failing(code))
    first = VisualMarking(study, "A")
    assert mark(first, 1)
    second = VisualMarking(study, "A")
    assert (mark(first, 2), mark(second, 3)) == (True, False)
    first.close()
    second.close()
    assert len(study.layer("A").marks) == 2


@posix
def test_a_study_is_open_to_the_group_of_its_folder(patient):
    patient.parent.chmod(0o2775)
    with open_study(patient) as study:
        study.configure(criteria="x")
        assert study.folder.stat().st_mode & stat.S_IWGRP


def test_settings_outlast_a_missing_file_and_a_colleagues_dialog(study, edf):
    names = [contact.name for contact in study.recording.contacts]
    study.configure(interval=Span(0, 9_000_000))
    draft = MontageDraft.of(study)
    with open_study(edf) as colleague:
        colleague.configure(bad=(names[0],))
    draft.bad.add(names[1])
    draft.save()
    (study.folder / "study.json").rename(study.folder / "study (conflicted copy).json")
    study.refresh()
    study.configure(criteria="x")
    with open_study(edf) as again:
        assert (again.settings.bad, again.interval) == (tuple(names[:2]), Span(0, 9_000_000))
        assert "conflicted copy of study.json" in again.problems[0]


@pytest.mark.parametrize(
    ("code", "cure"),
    [
        (errno.ENOSPC, "Free some"),
        (errno.EACCES, "Close the file"),
        (errno.ENAMETOOLONG, "shorter name"),
        (errno.EIO, "connected"),
    ],
)
def test_each_failure_to_write_has_its_own_cure(tmp_path, code, cure):
    text = str(WriteError(tmp_path, OSError(code, "")))
    assert cure in text
    assert ("Free some" in text) == (code == errno.ENOSPC)


def test_a_run_that_cannot_be_stored_is_kept(study, monkeypatch):
    def refuse(*_):
        raise WriteError(study.folder, OSError(errno.ENOSPC, ""))

    with monkeypatch.context() as patch:
        patch.setattr(LayerStore, "add", refuse)
        with pytest.raises(HfoDeskError, match="The work is kept as"):
            detect(study, "rms", jobs=1)
    [kept] = (home() / "unsaved").iterdir()
    assert len(import_marks(study, kept, "back")[0].marks) == len(detect(study, "rms", jobs=1).marks)


@posix
@pytest.mark.parametrize("seed", range(3))
def test_no_acknowledged_mark_is_lost_whatever_the_folder_does(patient, monkeypatch, seed):
    random, away = np.random.default_rng(seed), patient.parent.with_name("away")
    with open_study(patient) as study:
        marking = VisualMarking(study, "A")
        assert mark(marking, 0)
        path = study.info("A").path
        for count in range(2, 40):
            fault = random.choice(["none", "touch", "stat", "replace", "fsync", "moved", "deleted"])
            with monkeypatch.context() as patch:
                if fault == "touch":
                    os.utime(path, ns=(count, count))
                elif fault == "stat":
                    patch.setattr("hfodesk.store.folder._stamp", lambda _: None)
                elif fault in ("replace", "fsync"):
                    patch.setattr(os, fault, failing(errno.EIO))
                elif fault == "moved":
                    patient.parent.rename(away)
                elif fault == "deleted":
                    path.unlink()
                saved = mark(marking, count)
                assert saved == marking.is_saved == (fault not in ("replace", "fsync", "moved"))
            if fault == "moved":
                away.rename(patient.parent)
            assert marking.flush()
            assert len(study.layer("A").marks) == count
        assert marking.close()
