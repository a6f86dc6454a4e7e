"""Scrolling, typing and looking at results change nothing that the reviewer did not mean to change."""

import pytest
from PyQt6.QtCore import QPoint, QPointF, Qt
from PyQt6.QtGui import QWheelEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractSpinBox, QComboBox, QDialogButtonBox

from hfodesk.gui.plots.heat_map import HeatMapView
from hfodesk.marks import Kind, Role
from hfodesk.marks.exclusions import Exclusion
from hfodesk.workflows.marking.visual import LOOK_SECONDS, share_text
from tests.gui.test_first_steps import status
from tests.gui.user import LEFT
from tests.layers import covering, ms, table


def scroll(user, widget):
    """Gives whether the widget kept the turn of the wheel for itself."""
    at = QPointF(widget.rect().center())
    nothing = (Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False)
    event = QWheelEvent(at, widget.mapToGlobal(at), QPoint(), QPoint(0, -120), *nothing)
    user.app.sendEvent(widget, event)
    return event.isAccepted()


def test_the_wheel_changes_no_field_of_a_panel_or_of_the_onset_zone(user, reviewed):
    user.begin(reviewed).press("Ctrl+5")
    user.click_text("Regions and Onset Zone…")
    for owner in (user.dialog, user.workspace.tabs):
        choices, numbers = owner.findChildren(QComboBox), owner.findChildren(QAbstractSpinBox)
        before = [box.currentIndex() for box in choices], [box.text() for box in numbers]
        assert not any(scroll(user, field) for field in (*choices, *numbers))
        assert ([box.currentIndex() for box in choices], [box.text() for box in numbers]) == before
        assert len(choices) > 10
        assert Qt.FocusPolicy.WheelFocus not in {field.focusPolicy() for field in (*choices, *numbers)}


def test_agreed_criteria_are_typed_without_a_click_and_end_the_notice_on_gains(user, reviewed):
    reviewed.configure(gains={"ripple": 50.0})
    user.begin(reviewed).press("+", "Ctrl+2")
    assert user.workspace.notices.gains.isVisible()
    user.click_text("Compare")
    user.click_text("Reveal")
    user.pick_tab(user.workspace.concordance.pages, "Discussion")
    user.click_text("Agreed Criteria…")
    user.type("Four cycles at least")
    user.click_text("Save")
    assert user.session.study.settings.criteria == "Four cycles at least"
    assert not user.workspace.notices.gains.isVisible()


@pytest.mark.parametrize("command", ["study", "montage", "exclude", "take_back", "go_to", "reviewers"])
def test_a_form_opens_with_the_keys_in_a_field(user, reviewed, command):
    user.begin(reviewed).window.commands[command].trigger()
    user.settle()
    assert not isinstance(user.dialog.focusWidget().parent(), QDialogButtonBox)


def test_a_page_reached_from_a_result_shows_its_event_and_is_not_reviewed(user, study):
    study.store.add(covering(study, "run", table(("ripple", 30_000, 30_050, "A2-A3")), role=Role.DETECTOR))
    user.begin(study).press("Ctrl+5")
    page = user.workspace.results.rates
    user.choose(page.layer, "run")
    user.click(page.run)
    user.click_text("Reveal")
    heat = page.view.findChild(HeatMapView)
    QTest.mouseClick(heat, LEFT, pos=heat.cell(1, 15).center().toPoint())
    assert status(user) == "A2-A3 at 30.00 s."
    for key in ("W", "Shift+W"):
        user.pause(2 * LOOK_SECONDS)
        user.press(key)
    user.pause(2 * LOOK_SECONDS)
    assert user.session.marking.layer.as_visual.view is None
    assert not user.session.marking.layer.seen_hfo.clip(ms(10_000, 70_000))
    traces = user.workspace.traces
    flagged = traces.grab().toImage()
    user.press("Right", "Left")
    assert status(user) == ""
    user.look()
    traces.spot = None
    assert user.session.visited is None
    assert traces.grab().toImage() != flagged


def test_excluded_time_is_not_counted_as_reviewed(user, study):
    study.configure(interval=ms(0, 50_000))
    study.exclude([Exclusion(None, ms(40_000, 50_000))])
    study.store.add(covering(study, "A", table(), ms(0, 10_000)))
    marking = user.begin(study).session.marking
    assert marking.share_reviewed(study.channels[:3], study.interval) == 0.25
    assert marking.share_reviewed(study.channels[:3], ms(20_000, 50_000), Kind.SPIKE) == 0
    assert share_text(study, marking.layer, study.interval) == "25%"


def test_comparing_says_first_that_spikes_are_unreviewed(user, study):
    study.store.add(covering(study, "B", table(("ripple", 100, 160, "A1-A2"))))
    user.begin(study).drag(0, 0.1, 0.16)
    user.press("Ctrl+2")
    user.click_text("Compare")
    assert "first review this minute under Mark Spikes" in user.dismiss()


def test_the_page_for_spikes_begins_in_the_interval(user, study):
    study.configure(interval=ms(30_000, 70_000))
    user.begin(study).press("T")
    assert user.session.viewport.view.span == ms(30_000, 40_000)


def test_the_manual_can_be_searched(user):
    user.press("Shift+F1")
    manual = user.dialog
    user.type("SHARED drives", into=manual.search)
    user.press("Return")
    found = manual.text.toPlainText().splitlines()
    assert found[1] == "Troubleshooting: Saving and shared drives"
    user.type("<zebra>", into=manual.search)
    user.press("Return")
    assert manual.text.toPlainText().strip() == "0 sections with “<zebra>”"
    user.click(manual.back)
    assert manual.text.toPlainText().splitlines() == found
