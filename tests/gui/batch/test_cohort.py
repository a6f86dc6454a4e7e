import threading
from contextlib import closing

import pytest
from openpyxl import load_workbook
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QLabel

from hfodesk import open_study
from hfodesk.gui.cohort import screen as screen_module
from hfodesk.workflows.session.session import Session
from tests.cohorts import layer_files, marked
from tests.gui.user import LEFT


def settled(user):
    screen = user.window.cohort_screen
    user.wait_until(lambda: not screen.reading.pending and not screen.jobs.pending)
    user.settle()
    assert screen.isVisible()
    return screen


def column(screen, place):
    return [screen.table.text(row, place) for row in range(screen.table.row_count)]


def double_click(user, table, row):
    user.click_cell(table, row)
    QTest.mouseDClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(row, 0)).center())
    user.settle()


def start_validating(user):
    user.press("Ctrl+4")
    user.click(user.workspace.validate.setup.start)
    if user.dialog:
        user.click_text("Reveal")
    return user.session.validation


def reveals(path, name):
    with open_study(path) as study:
        return study.layer(name).reveals if study.find(name) else ()


@pytest.fixture
def folder(tmp_path):
    marked(tmp_path / "cohort" / "b.edf", 2)
    return marked(tmp_path / "cohort" / "a.edf", 1).parent


def test_three_recordings_go_from_a_folder_through_detection_and_validation_to_one_table(user, tmp_path):
    names = [f"sub-0{seed}/ieeg/sub-0{seed}_ieeg.edf" for seed in (1, 2, 3)]
    for seed, name in enumerate(names):
        marked(tmp_path / "cohort" / name, seed, "")
    user.click(user.window.start_screen.open_folder)
    user.pick_file(tmp_path / "cohort")
    screen = settled(user)
    assert (column(screen, 0), column(screen, 1)) == (names, ["–"] * 3)
    assert not screen.save.isEnabled()
    assert any(each.text().startswith("Double-click a recording") for each in screen.findChildren(QLabel))

    user.click(screen.detect)
    batch = user.dialog
    user.choose(batch.detector, "rms")
    user.click(batch.run)
    user.wait_until(lambda: not batch.jobs.pending)
    user.click_text("Close")
    assert column(settled(user), 1) == ["rms"] * 3

    double_click(user, screen.table, 0)
    user.sign_in("A")
    accepted = dict.fromkeys(names, 0)
    for name in names:
        assert (user.window.study.recording.path, user.session.reviewer) == (tmp_path / "cohort" / name, "A")
        validation = start_validating(user)
        user.press("X")
        while validation.current:
            user.press("Y")
            accepted[name] += 1
        user.press("Ctrl+PgDown")
    assert user.window.statusBar().currentMessage() == "That was the last recording of the folder."
    assert column(settled(user), 2) == ["A on rms: finished"] * 3
    assert screen.summary.text().endswith(": 3 recordings, 3 detected, 3 with a validation.")
    assert screen.layer.currentText() == "rms validated by A (in 3 of 3)"

    user.click(screen.save)
    user.click_text("Reveal")
    user.pick_file(tmp_path / "rates")
    assert ") has rates in 3 of 3 recordings." in settled(user).status.text()
    assert screen.table.hasFocus()
    headers, *cells = load_workbook(tmp_path / "rates.xlsx").active.values
    rows = [dict(zip(headers, row, strict=True)) for row in cells]
    assert (len(rows), {row["Source"] for row in rows}) == (12, {"verdicts of A on rms"})
    assert {name: sum(row["HFOs"] for row in rows if row["Recording"] == name) for name in names} == accepted


def test_rates_of_others_need_a_name_and_consent_and_are_recorded(user, folder, tmp_path):
    before = layer_files(folder)
    user.drop(folder)
    screen = settled(user)
    assert column(screen, 3) == ["A: 100%; B: 100%"] * 2
    user.click(screen.save)
    assert user.dismiss() == "Give your own name, so that the reveal can be recorded."
    user.type("B", screen.viewer)
    user.choose(screen.layer, "B")
    user.click(screen.save)
    user.pick_file(tmp_path / "own.xlsx")
    user.choose(settled(user).layer, "A")
    user.click(screen.save)
    assert user.dismiss().startswith('Reveal the rates of "A" to B?')
    assert layer_files(folder) == before
    user.click(screen.save)
    user.click_text("Reveal")
    user.pick_file(tmp_path / "rates.tsv")
    assert settled(user).status.text().endswith("is in rates_notes.tsv.")
    assert [len(reveals(folder / name, "B")) for name in ("a.edf", "b.edf")] == [1, 1]


def test_concordance_is_shown_on_consent_and_begins_no_comparison(user, folder):
    with open_study(folder / "a.edf") as study, closing(Session(study, "A")) as session:
        session.blinding.request_comparison(study.first_minute, "agreement", ["A", "B"]).confirm()
    user.drop(folder)
    screen = settled(user)
    assert column(screen, 4) == ["Compared", "–"]
    user.type("C", screen.viewer)
    user.click(screen.agreement)
    assert user.dialog.text().startswith("Reveal to C whether the reviewers were concordant?")
    user.click_text("Reveal")
    assert column(settled(user), 4)[0].startswith(("Concordant", "Channels to discuss: "))
    assert [len(reveals(folder / name, "C")) for name in ("a.edf", "b.edf")] == [1, 0]
    assert not (folder / "b.edf.hfodesk" / "compared").exists()
    user.type("D", screen.viewer)
    assert column(screen, 4) == ["Compared", "–"]


def test_keys_lead_in_past_a_bad_file_and_back(user, folder):
    (folder / "ab.edf").write_text("no recording")
    user.press("Ctrl+Shift+O")
    user.pick_file(folder)
    screen = settled(user)
    user.press("Down")
    assert (column(screen, 5)[1], "ab.edf" in screen.detail.text()) == ("Cannot be read", True)
    user.press("Up", "Return")
    user.sign_in("A")
    user.press("Ctrl+PgDown")
    assert "ab.edf" in user.dismiss()
    user.press("Ctrl+PgDown")
    assert user.window.study.recording.path.name == "b.edf"
    user.press("Ctrl+L")
    assert (settled(user).table.currentIndex().row(), screen.viewer.text()) == (2, "A")


def test_the_window_answers_while_states_are_read(user, folder, monkeypatch):
    go_on, state_of = threading.Event(), screen_module.state_of
    monkeypatch.setattr(screen_module, "state_of", lambda member: go_on.wait(20) and state_of(member))
    user.drop(folder)
    screen = user.window.cohort_screen
    user.wait_until(lambda: screen.summary.text().endswith("2 recordings, 2 still to read."))
    user.press("Return")
    user.sign_in("A")
    go_on.set()
    assert user.window.study.recording.path.name == "a.edf"


def test_studies_kept_elsewhere_are_found_and_an_empty_folder_is_explained(user, folder, tmp_path, cli):
    (tmp_path / "empty").mkdir()
    user.drop(tmp_path / "empty")
    assert "holds no recording" in settled(user).problem.text()
    cli("batch", folder, "--detector", "rms", "--store", tmp_path / "out", "--jobs", 1)
    user.drop(folder)
    user.click(settled(user).elsewhere)
    user.pick_file(tmp_path / "out")
    assert column(settled(user), 1) == ["rms"] * 2


def test_a_cohorts_report_needs_the_same_consent_as_its_table(user, folder, tmp_path):
    before = layer_files(folder)
    user.drop(folder)
    screen = settled(user)
    user.type("B", screen.viewer)
    user.choose(screen.layer, "A")
    user.click(screen.report)
    assert user.dismiss().startswith('Reveal the rates of "A" to B?')
    assert layer_files(folder) == before
    user.click(screen.report)
    user.click_text("Reveal")
    user.pick_file(tmp_path / "cohort.html")
    assert settled(user).status.text().endswith("cohort.html.")
    assert "a.edf" not in (tmp_path / "cohort.html").read_text("utf-8")
    assert [len(reveals(folder / name, "B")) for name in ("a.edf", "b.edf")] == [1, 1]
