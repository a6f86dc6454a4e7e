from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from hfodesk import open_study
from hfodesk.gui.manual import Manual
from hfodesk.workflows.simulation.demo import DEMO_REVIEWER, make_demo


def page_opened(user):
    user.window.commands["manual"].trigger()
    manual = user.window.findChildren(Manual)[-1]
    name = manual.page.name
    manual.close()
    user.window.activateWindow()
    user.settle()
    return name


def test_the_manual_opens_at_what_the_user_is_doing(user, study):
    assert page_opened(user) == "start.md"
    user.begin(study)
    for keys, page in (("Ctrl+1", "marking.md"), ("Ctrl+3", "detecting.md"), ("Ctrl+Shift+B", "browsing.md")):
        user.press(keys)
        assert page_opened(user) == page


def test_links_can_be_followed_by_keys_and_back(user):
    user.press("Shift+F1")
    [manual] = user.window.findChildren(Manual)
    for key in (Qt.Key.Key_Tab, Qt.Key.Key_Return):
        QTest.keyClick(manual.text, key)
    assert manual.page.name == "report.md"
    user.click(manual.back)
    assert manual.text.toPlainText().startswith("Your first ten minutes")
    manual.close()


def test_the_first_ten_minutes_go_as_written(user, tmp_path):
    demo = open_study(make_demo(tmp_path))
    assert [info.simulated for info in demo.layers()] == [True] * 3
    workspace = user.begin(demo, DEMO_REVIEWER).workspace
    user.click_text("First Minute Finished")
    user.press("Ctrl+2")
    user.click_text("Compare")
    user.click_text("Reveal")
    user.click(workspace.activity_bar.buttons[type(user.session.activity).DISCUSSING])
    user.wait_until(lambda: user.session.discussing)
    user.press("Ctrl+4")
    user.click(workspace.validate.setup.start)
    user.click_text("Reveal")
    user.press("Y", "X", "V", "V")
    assert (user.session.validation.done, workspace.validate.order.currentText()) == (2, "Sample")
    user.click(workspace.validate.rates)
    user.wait_until(lambda: workspace.results.rates.view.tables)
    titles = [getattr(item, "heading", "") for item in workspace.results.rates.view.items]
    assert any("estimate" in title and "brain" in title for title in titles)
