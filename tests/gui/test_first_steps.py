"""What a new user meets on the way through the manual's first steps."""

import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QToolButton

from hfodesk import open_study
from hfodesk.marks import Role
from hfodesk.plurals import counted
from hfodesk.workflows.session.protocol import Step
from hfodesk.workflows.simulation.demo import DEMO_REVIEWER, make_demo
from hfodesk.workflows.study.caveats import lacking_verdicts
from tests.gui.concordance.test_kappas import ripples
from tests.layers import covering, ms, table


def status(user):
    return user.window.statusBar().currentMessage()


def test_the_report_is_on_the_rates_that_are_on_screen(user, tmp_path):
    with open_study(make_demo(tmp_path)) as demo:
        user.begin(demo, DEMO_REVIEWER).press("Ctrl+4")
    user.click(user.workspace.validate.setup.start)
    user.click_text("Reveal")
    user.press(*"Y" * 5)
    user.click(user.workspace.validate.rates)
    user.press("Ctrl+R")
    user.click_text("Reveal")
    user.pick_file(tmp_path / "report.html")
    assert f'with the rates of "island validated by {DEMO_REVIEWER}"' in status(user)


def test_a_report_needs_no_visual_marks(user, study, tmp_path):
    study.store.add(covering(study, "run", table(*ripples("A1-A2", 3)), role=Role.DETECTOR))
    user.begin(study).press("Ctrl+R")
    user.click_text("Reveal")
    user.pick_file(tmp_path / "report.html")
    assert 'with the rates of "run"' in status(user)


def test_new_work_or_a_choice_of_ones_own_goes_before_the_rates_last_shown(user, reviewed):
    reviewed.store.add(covering(reviewed, "run", table(*ripples("A1-A2", 3)), role=Role.DETECTOR))
    user.begin(reviewed).press("Ctrl+5")
    results = user.workspace.results
    user.click(results.rates.run)
    assert results.report.layer.currentData() == "A"
    user.press("Ctrl+4")
    user.click(user.workspace.validate.setup.start)
    user.click_text("Reveal")
    user.press("Ctrl+5")
    user.choose(results.choice, "Report")
    user.choose(results.report.layer, "run validated")
    user.choose(results.choice, "Rates")
    user.choose(results.rates.layer, "A")
    user.click(results.rates.run)
    assert results.report.layer.currentData() == "run validated by A"


def test_the_status_bar_follows_undo_and_redo(user, study):
    user.begin(study).drag(0, 0.1, 0.16)
    step = user.session.editor.next_undo
    user.press("Ctrl+Z")
    assert status(user) == f"Undone: {step}."
    user.press("Ctrl+Shift+Z")
    assert status(user) == f"Redone: {step}."


@pytest.mark.parametrize(("seconds", "following"), [(20, Step.STABILITY), (65, Step.MARKING)])
def test_next_minutes_are_asked_for_only_where_there_are_any(user, study, seconds, following):
    study.configure(interval=ms(0, 1000 * seconds))
    study.configure(steps_done=("concordance", "discussion"))
    user.begin(study).click_text("First Minute Finished")
    user.click_text("Finish Anyway")
    assert user.workspace.protocol_bar.title.text() == f"{following.label}:"


def test_a_close_up_leaves_the_progress_in_view_on_a_small_laptop(launch, study):
    user = launch(size=(1366, 700)).begin(study)
    panel = user.workspace.mark
    user.drag(0, 0.1, 0.16)
    user.wait_until(panel.box.isVisible)
    user.pause(0.05)
    for part in (panel.coverage.finish, panel.box.closeup):
        assert part.visibleRegion().boundingRect() == part.rect()


@pytest.mark.parametrize("own_pane", [False, True])
def test_discussing_a_spike_borrows_the_unfiltered_pane(user, study, own_pane):
    study.store.add(covering(study, "A", table(("spike", 1000, 1070, "A1-A2"))))
    study.store.add(covering(study, "B", table(("ripple", 3000, 3060, "A1-A2"))))
    user.begin(study).press(*"U" * own_pane, "Ctrl+Shift+D")
    user.click_text("Reveal")
    shown = {}
    for _ in range(3):
        shown[user.session.discussing.current.kind] = user.session.viewport.view.unfiltered_beside
        user.press("D")
    assert shown == {"spike": True, "ripple": own_pane}
    while user.session.discussing.current.kind != "spike":
        user.press("D")
    user.click_text("Mark HFOs")
    assert user.session.viewport.view.unfiltered_beside == own_pane


def test_marks_that_the_montage_cannot_show_are_pointed_out(launch, study):
    study.store.add(covering(study, "A", table(*ripples("A1-A2", 2))))
    study.configure(montage="custom", custom=("A2-A3",))
    user = launch().begin(study)
    assert "does not show A1-A2, where you have 2 marks" in user.workspace.notices.opening.message.text()
    study.configure(montage="auto")
    assert launch().begin(study).workspace.notices.opening.message.text() == ""
    assert len(study.layer("A").marks) == 2


def test_the_file_dialogs_arrows_take_the_colour_of_text(user):
    user.press("Ctrl+O")
    assert user.dialog.findChild(QToolButton, "toParentButton").arrowType() == Qt.ArrowType.UpArrow


def test_counts_agree_with_their_nouns_and_verbs():
    assert [counted(n, "mark") for n in (0, 1, 1200)] == ["0 marks", "1 mark", "1,200 marks"]
    assert [lacking_verdicts(n) for n in (1, 2)] == [
        "1 candidate lacks a verdict",
        "2 candidates lack a verdict",
    ]


def test_the_kappas_fit_a_small_laptop_with_a_flagged_channel_in_view(launch, study):
    study.store.add(covering(study, "A", table(*ripples("A1-A2", 9), *ripples("B6-B7", 9))))
    study.store.add(covering(study, "B", table(*ripples("A1-A2", 9), *ripples("B6-B7", 1))))
    user = launch(size=(1366, 700)).begin(study)
    user.press("Ctrl+2")
    user.click_text("Compare")
    user.click_text("Reveal")
    user.pause(0.05)
    kappas = user.workspace.concordance.kappas.table
    last = kappas.model().index(len(study.channels) - 1, kappas.model().columnCount() - 1)
    assert kappas.viewport().rect().contains(kappas.visualRect(last).center())


def test_the_panels_keep_their_width_over_a_restart(launch, study):
    user = launch().begin(study)
    user.workspace.resizeDocks([user.workspace.dock], [700], Qt.Orientation.Horizontal)
    user.pause(0.05)
    assert launch().begin(study).workspace.dock.width() == 700


def test_the_window_says_what_a_deletion_a_stop_and_the_gallerys_key_do(user, study):
    study.store.add(covering(study, "run", table(*ripples("A1-A2", 3)), role=Role.DETECTOR))
    user.begin(study).drag(0, 0.1, 0.16)
    user.press("Del")
    assert (status(user), user.marks) == ("Deleted. Ctrl+Z brings it back.", [])
    user.press("Ctrl+Z", "Ctrl+4")
    assert len(user.marks) == 1
    user.click(user.workspace.validate.setup.start)
    user.click_text("Reveal")
    user.press("Y")
    user.click(user.workspace.validate.stop)
    assert status(user) == "Verdicts saved: 1 of 3 done. You can go on from there later."
    user.click(user.workspace.validate.setup.start)
    user.press("V")
    assert user.workspace.protocol_bar.advice.text().startswith("Click the bad ones; Y accepts the rest.")
    user.wait_until(lambda: user.workspace.validate.gallery.is_ready)
    user.press("Y")
    assert user.session.validation.done == 3
