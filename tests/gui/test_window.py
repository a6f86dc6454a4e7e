from types import SimpleNamespace

import pytest
from PyQt6.QtGui import QKeySequence
from PyQt6.QtWidgets import QLabel

from hfodesk import open_study
from hfodesk.gui.common.commands import MENUS
from hfodesk.gui.launch import FileOpenFilter
from hfodesk.gui.system_libraries import _debian_package
from hfodesk.marks import Kind, Role
from hfodesk.workflows.marking.visual import VisualMarking
from hfodesk.workflows.viewing.viewport import Pane
from tests.layers import ms


@pytest.mark.parametrize("unbound", [("tool_", "browse_", "discuss_"), ("verdict_", "browse_", "discuss_")])
def test_no_key_has_two_meanings_while_marking_or_validating(unbound):
    commands = [each for menu in MENUS.values() for each in menu if each and not each.id.startswith(unbound)]
    keys = [QKeySequence(key).toString() for each in commands for key in each.keys]
    assert "" not in keys
    assert len(keys) == len(set(keys))


def test_missing_libraries_are_named_as_debian_packages():
    libraries = ["libxcb-icccm.so.4", "libxkbcommon-x11.so.0", "libEGL.so.1", "libdbus-1.so.3"]
    assert list(map(_debian_package, libraries)) == [
        "libxcb-icccm4",
        "libxkbcommon-x11-0",
        "libegl1",
        "libdbus-1-3",
    ]


def test_opening_by_dialog_by_recent_and_by_drop_always_asks_who(launch, edf):
    user = launch()
    user.press("Ctrl+O")
    user.pick_file(edf)
    user.sign_in("<b>A</b>")
    assert user.window.reviewer_label.text() == "Reviewer: <b>A</b>"
    user = launch()
    user.click(user.window.start_screen.recent[0])
    assert (user.dialog.name.text(), user.dialog.earlier.item(0).text()) == ("", "<b>A</b>")
    user.press("Esc")
    user.drop(edf)
    user.sign_in("C")
    assert user.session.reviewer == "C"


def test_a_bad_file_is_refused_and_the_work_stays_open(user, study, tmp_path):
    user.begin(study)
    (tmp_path / "bad.edf").write_text("not a recording")
    user.drop(tmp_path / "bad.edf")
    assert "bad.edf" in user.dismiss()
    assert user.session.reviewer == "A"


def test_switching_reviewer_leaves_nothing_of_the_last(user, reviewed):
    user.begin(reviewed).press("Ctrl+2")
    user.click(user.workspace.concordance.compare)
    user.click_text("Reveal")
    user.click(user.workspace.concordance.draw_marks)
    user.press("Ctrl+Shift+R")
    assert user.workspace is None
    user.sign_in("C")
    user.press("Ctrl+Z")
    assert (user.marks, user.session.overlays.shown, user.session.marking.layer.reveals) == ([], {}, ())
    assert not [each for each in user.window.findChildren(QLabel) if "Mean kappa" in each.text()]


def test_declining_a_reveal_shows_nothing(user, reviewed):
    user.begin(reviewed).press("Ctrl+2")
    user.click(user.workspace.concordance.compare)
    user.press("Return")
    assert not user.workspace.concordance.results.isVisible()
    assert user.session.marking.layer.reveals == ()


def test_the_studys_interval_and_channels_are_shared(user, study):
    user.begin(study).press("Ctrl+Shift+S")
    dialog = user.dialog
    user.choose(dialog.interval.choice, "Another")
    user.type("5", into=dialog.interval.start)
    user.tick(dialog.channels, "A1-A2")
    user.click_text("Save")
    assert (user.session.viewport.view.start, user.session.viewport.channels[0]) == (5_000_000, "A2-A3")
    with open_study(study.recording.path) as again:
        assert (again.first_minute, len(again.channels)) == (ms(5000, 65_000), 11)


def test_a_second_window_says_why_it_is_read_only(user, study):
    first = VisualMarking(study, "A")
    user.begin(study).drag(0, 0.1, 0.2)
    assert "another window" in user.dismiss()
    assert "Read-only" in user.workspace.notices.saving.message.text()
    first.close()


def test_an_unwritable_folder_keeps_the_marks_and_offers_another(launch, edf, tmp_path):
    # A file in the folder's place stops even an administrator.
    edf.with_name(edf.name + ".hfodesk").write_text("")
    user = launch()
    user.window.show_study(open_study(edf), "A")
    user.drag(0, 0.1, 0.2)
    user.wait_until(user.workspace.notices.saving.isVisible)
    user.press("Ctrl+Q")
    assert "not saved" in user.dismiss()
    user.click(user.workspace.notices.elsewhere)
    (tmp_path / "elsewhere").mkdir()
    user.pick_file(tmp_path / "elsewhere")
    assert not user.workspace.notices.saving.isVisible()
    user = launch()
    user.click(user.window.start_screen.recent[0])
    user.sign_in("A")
    assert len(user.marks) == 1


def test_two_reviewers_from_marking_to_kappa_on_a_real_recording(launch, data, tmp_path):
    def start(name):
        user = launch()
        user.window.show_study(open_study(data / "real" / "hfoapp_180s.edf", tmp_path / "store"))
        user.settle()
        user.sign_in(name)
        return user

    def mark(user, second_ripple):
        user.look()
        user.drag(0, 0.11, 0.19)
        user.drag(0, *second_ripple)
        user.press("Right", "B")
        user.look()
        user.drag(0, 0.7, 1.0)

    user = start("A")
    mark(user, (0.31, 0.34))
    user.press("Ctrl+Shift+R")
    user.sign_in("B")
    assert user.marks == []
    mark(user, (0.41, 0.44))

    user = start("A")
    user.press("Ctrl+2")
    panel = user.workspace.concordance
    user.click(panel.compare)
    user.click_text("Reveal")
    # Of 24 epochs both marked 2, and each 1 more: (22/24 - 450/576) / (1 - 450/576).
    assert [panel.kappas.table.text(0, place) for place in range(5)] == [
        "a6 a1",
        "0.62\nfew events",
        "no\nevents",
        "–",
        "0.62\nfew events",
    ]
    assert [box.text() for box in panel.gold.boxes.values()][:3] == [
        "PosAnd (1)",
        "PosAny (3)",
        "NegBase (1)",
    ]
    user.pick_tab(panel.pages, "Gold standards")
    user.click(panel.gold.boxes["posand"])
    assert user.session.overlays.shown["PosAnd"].marks[0].span == pytest.approx(ms(110, 190), abs=1500)
    user.click(panel.gold.exports["posany"])
    user.pick_file(tmp_path / "posany.tsv")
    assert len((tmp_path / "posany.tsv").read_text().splitlines()) == 4

    user.press("Ctrl+3")
    user.choose(user.workspace.detect.detector, "rms")
    user.click(user.workspace.detect.run)
    user.drag(1, 0.7, 0.75, Pane.FAST_RIPPLE)
    user.wait_until(lambda: not user.window.runs.pending)
    assert [mark.kind for mark in user.marks].count(Kind.FAST_RIPPLE) == 1
    assert [info.name for info in user.session.study.layers(Role.DETECTOR)] == ["rms"]
    assert "rms" not in user.session.overlays.shown
    user.tick(user.workspace.detect.finished.runs, "rms")
    user.click_text("Reveal")
    assert len(user.session.overlays.shown["rms"].marks) > 10


def test_every_real_recording_shows_traces_in_both_panes(user, data, tmp_path):
    for path in sorted((data / "real").glob("*.edf")):
        user.window.show_study(open_study(path, tmp_path / path.stem), "A")
        user.look()
        assert all(curves for rows in user.workspace.traces.page.curves.values() for curves in rows)


def test_a_file_that_macos_hands_over_is_opened(user, edf, monkeypatch):
    # PyQt cannot make a QFileOpenEvent.
    monkeypatch.setattr("hfodesk.gui.launch.QFileOpenEvent", SimpleNamespace)
    assert FileOpenFilter(user.window).eventFilter(None, SimpleNamespace(file=lambda: str(edf)))
    user.wait_until(lambda: user.dialog)
    user.sign_in("A")
    assert user.session.study.recording.path == edf
