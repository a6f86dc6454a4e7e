import sys
import threading

from PyQt6.QtWidgets import QApplication, QTextBrowser

from hfodesk import detect
from hfodesk.files import home
from hfodesk.gui.common import theme
from hfodesk.gui.common.commands import MENUS
from hfodesk.gui.faults import FaultHandler


def test_the_guide_shows_until_the_first_drag_ever(launch, study):
    user = launch().begin(study)
    assert user.workspace.traces.guiding
    user.drag(0, 0.1, 0.2)
    assert not user.workspace.traces.guiding
    assert not launch().begin(study, "B").workspace.traces.guiding


def test_f1_lists_every_key(user):
    user.press("F1")
    text = user.dialog.findChild(QTextBrowser).toPlainText()
    assert all(each.text in text for menu in MENUS.values() for each in menu if each and each.keys)


def test_look_and_layout_persist(launch, study):
    user = launch(size=(790, 640)).begin(study)
    user.window.commands["look_dark"].trigger()
    user.press("F9")
    height = user.window.height()
    user = launch(size=None).begin(study)
    assert (theme.is_dark(), user.workspace.dock.isVisible(), user.window.height()) == (True, False, height)
    user.window.commands["look_system"].trigger()
    assert not theme.is_dark()


def test_an_unexpected_error_saves_tells_and_logs_no_patient_data(user, study, monkeypatch):
    def broken():
        raise KeyError("SECRET patient")

    user.begin(study).drag(0, 0.1, 0.2)
    for module in (sys, threading):
        monkeypatch.setattr(module, "excepthook", module.excepthook)
    handler = FaultHandler(user.window, user.window.save_marks)
    handler.install()
    user.window.commands.bind("next_page", broken)
    user.press("Right")
    user.settle()
    assert len(study.layer("A").marks) == 1
    assert "Your marks are saved" in user.dismiss()
    log = (home() / "errors.log").read_text()
    assert "KeyError" in log
    assert "hfodesk/gui/common/commands.py" in log
    assert not any(secret in log for secret in ("SECRET", "simulated.edf", str(study.store.folder.parent)))


def tab_to(user, widget):
    for _ in range(40):
        if QApplication.focusWidget() is widget:
            return
        user.press("Tab")
    raise AssertionError("Tab never reaches it")


def test_concordance_and_validation_by_keys_alone(user, reviewed):
    def reveal():
        tab_to(user, next(each for each in user.dialog.buttons() if each.text() == "Reveal"))
        user.press("Space")

    detect(reviewed, "rms")
    workspace = user.begin(reviewed).workspace
    user.press("Ctrl+2")
    tab_to(user, workspace.concordance.compare)
    user.press("Space")
    reveal()
    tab_to(user, workspace.concordance.pages.tabBar())
    user.press("Right", "Right")
    tab_to(user, workspace.concordance.gold.boxes["posand"])
    user.press("Space")
    assert "PosAnd" in user.session.overlays.shown
    user.press("Ctrl+4")
    tab_to(user, workspace.validate.setup.start)
    user.press("Space")
    reveal()
    user.press("Y", "X")
    assert user.session.validation.done == 2
