import multiprocessing

import pytest

from hfodesk import open_study
from hfodesk.gui.batch.run_dialog import BatchDialog
from tests.cohorts import copies, layer_files, marked


@pytest.fixture
def dialog(user):
    opened = BatchDialog(user.window)
    opened.open()
    user.settle()
    return opened


def test_a_folder_is_run_from_the_keyboard_with_no_recording_open(user, dialog, edf, tmp_path):
    folder = copies(edf, tmp_path / "cohort", ["a.edf"])
    (folder / "bad.edf").write_text("no recording")
    user.choose(dialog.detector, "rms")
    user.type(str(folder), dialog.folder)
    for status in ("Done", "Done earlier"):
        user.press("Return")
        user.wait_until(lambda: not dialog.jobs.pending)
        shown = {
            dialog.table.text(row, 0): dialog.table.text(row, 1) for row in range(dialog.table.row_count)
        }
        assert shown == {"a.edf": status, "bad.edf": "Failed"}
    (table,) = folder.glob("*.tsv")
    assert str(table) in dialog.status.text()
    assert dialog.detail.text().startswith("bad.edf: ")


def test_a_wrong_folder_is_explained(user, dialog, tmp_path):
    user.type(str(tmp_path / "nowhere"), dialog.folder)
    user.press("Return")
    user.wait_until(lambda: not dialog.jobs.pending)
    assert "not a folder" in dialog.problem.text()
    assert dialog.run.isEnabled()


def test_closing_stops_the_work(user, dialog, edf, tmp_path):
    folder = copies(edf, tmp_path / "cohort", [f"{number}.edf" for number in range(12)])
    user.type(str(folder), dialog.folder)
    user.press("Return")
    user.wait_until(lambda: layer_files(folder))
    user.press("Esc")
    user.click_text("Stop It")
    assert user.dialog is None
    assert not multiprocessing.active_children()
    assert len(layer_files(folder)) < 12


def ask_to_compare(user, comparison):
    user.click(comparison.compare)
    user.wait_until(lambda: user.dialog is not comparison)
    user.settle()


def test_the_folders_comparison_is_a_reveal_in_the_open_recording_too(user, tmp_path):
    with open_study(marked(tmp_path / "cohort" / "sub-1.edf", 1)) as study:
        user.begin(study, "A").press("Ctrl+B")
    user.type(str(tmp_path / "cohort"), user.dialog.folder)
    user.click(user.dialog.compare)
    comparison = user.dialog
    assert (comparison.viewer.text(), comparison.viewer.isEnabled()) == ("A", False)
    user.type("B", comparison.reviewers)
    ask_to_compare(user, comparison)
    user.click_text("Reveal")
    user.wait_until(lambda: not comparison.jobs.pending)
    assert comparison.pages.count()
    assert list(user.session.marking.layer.revealed) == [study.whole]


def test_detectors_are_compared_on_the_folders_marks(user, dialog, tmp_path):
    user.type(str(marked(tmp_path / "cohort" / "sub-1.edf", 1).parent), dialog.folder)
    user.click(dialog.compare)
    comparison = user.dialog
    user.type("A, B", comparison.reviewers)
    user.press("Return")
    assert "your own name" in user.dismiss()
    user.type("C", comparison.viewer)
    ask_to_compare(user, comparison)
    user.press("Return")
    with open_study(tmp_path / "cohort" / "sub-1.edf") as study:
        assert (study.find("C"), comparison.pages.count()) == (None, 0)
        ask_to_compare(user, comparison)
        user.click_text("Reveal")
        user.wait_until(lambda: not comparison.jobs.pending)
        assert list(study.layer("C").revealed) == [study.whole]
    user.choose(comparison.choice, "Ranking distance by patient")
    assert comparison.pages.currentWidget().text(0, 0) == "sub-1"
    user.click_text("Save…")
    user.pick_file(tmp_path / "ranking.tsv")
    user.wait_until(lambda: not comparison.jobs.pending)
    assert (tmp_path / "ranking.tsv").read_text().startswith("Patient\tisland\trms")
