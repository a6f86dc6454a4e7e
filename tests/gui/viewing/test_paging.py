import threading

import numpy as np
import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QImage, QPainter, QPen
from PyQt6.QtWidgets import QLabel

from hfodesk import open_study
from hfodesk.gui.viewing.lines import draw_lines, polyline
from hfodesk.marks import SECOND, Span
from hfodesk.simulate import write_edf
from hfodesk.workflows.session.activity import Activity
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.viewing.viewport import DEFAULT_GAINS, PAGE, Pane


@pytest.fixture
def quiet(tmp_path):
    """Two electrodes of seven pairs, for 3 s."""
    names = [f"{name}{n}" for name in "AB" for n in range(1, 9)]
    write_edf(tmp_path / "quiet.edf", names, 2000, np.random.default_rng(0).normal(0, 0.2, (16, 6000)))
    with open_study(tmp_path / "quiet.edf") as study:
        yield study


def said(user):
    return user.window.statusBar().currentMessage()


def stand(user):
    user.wait_until(lambda: user.workspace.traces.has_stood)


def tick(user):
    user.workspace.view_bar.pacer.timer.timeout.emit()


def test_first_gains_fit_the_background_for_all_and_yield_to_agreed_and_stored_ones(quiet):
    def opened(name):
        session = Session(quiet, name)
        gains = session.viewport.view.gains
        session.viewport.set(start=session.viewport.view.start + 1)
        session.close()
        return gains

    first = opened("A")
    assert all(first[pane] < DEFAULT_GAINS[pane] for pane in Pane)
    quiet.configure(channels=quiet.channels[:1])
    assert opened("B") == first
    quiet.configure(gains={"ripple": 7.0})
    assert opened("C") == {**first, Pane.RIPPLE: 7.0}
    assert opened("A") == first


def test_marking_away_from_the_agreed_gains_gets_a_reminder(user, quiet):
    quiet.configure(gains={"ripple": 2.0, "fast_ripple": 1.0, "unfiltered": 30.0})
    notice = user.begin(quiet).workspace.notices.gains
    user.press(".")
    assert not notice.isVisible()
    user.press("+")
    assert notice.message.text() == "You are marking away from the agreed gains: 80 Hz high-pass 2 µV/mm."
    user.click_text("Use the Agreed Gains")
    assert not notice.isVisible()


def test_the_last_page_leads_to_the_next_group_and_back(user, quiet):
    viewport = user.begin(quiet).session.viewport
    user.press("End", "Right")
    assert (viewport.view.start, said(user)) == (0, "On to B1-B2 … B7-B8, group 2 of 2.")
    user.press("Left")
    assert (viewport.view.span.stop, viewport.group) == (3 * SECOND, 0)


def test_pages_turn_by_themselves_and_every_one_counts(user, quiet):
    user.begin(quiet).press(*["Ctrl+Up"] * 4)
    assert said(user) == "Pace: 0.5 s a page."
    user.press("Space")
    assert said(user) == "A page turns every 0.5 s. Space stops."
    user.wait_until(lambda: not user.workspace.view_bar.pacer.isChecked())
    assert said(user) == "That was the last page. C goes to anything that is left."
    assert user.session.protocol.share_marked() == 1


def test_a_drag_or_a_dialog_holds_the_page(user, quiet):
    viewport = user.begin(quiet).session.viewport
    user.press(*["Ctrl+Down"] * 4, "Space")
    stand(user)
    user.drag(0, 0.1, 0.2, release=False)
    tick(user)
    user.press("Esc", "G")
    tick(user)
    user.press("Esc")
    tick(user)
    assert viewport.view.start == 0
    tick(user)
    tick(user)
    assert viewport.view.start == PAGE
    user.press("Space")
    assert said(user) == "Pages no longer turn by themselves."


def test_pages_do_not_turn_by_themselves_outside_marking(user, quiet):
    user.begin(quiet)
    user.session.choose_activity(Activity.DISCUSSING)
    user.click(user.workspace.view_bar.pacer)
    assert said(user) == "Pages turn by themselves only while you mark."


def test_pages_passed_too_fast_are_shown_until_they_count(user, quiet):
    user.begin(quiet).look()
    user.session.turn(1)
    user.session.turn(1)
    viewport, word = user.session.viewport, user.workspace.notices.too_fast
    assert list(user.session.marking.too_fast(viewport.channels, viewport.view)) == [Span(PAGE, 2 * PAGE)]
    assert word.text() == "Some pages passed too fast to count. C goes back."
    user.look()
    user.press("C")
    user.look()
    user.press("Right")
    assert word.text() == ""


def test_coverage_taken_back_stays_away_until_the_page_is_seen_again(user, quiet):
    marking = user.begin(quiet).session.marking
    user.look()
    before = marking.layer
    user.press("Shift+C")
    assert said(user) == "That no longer counts as reviewed. Its marks are kept, and Ctrl+Z undoes this."
    user.press("Ctrl+Z")
    assert (marking.layer.seen_hfo, marking.layer.tracks) == (before.seen_hfo, before.tracks)
    user.press("Ctrl+Shift+Z", "+")
    stand(user)
    assert not marking.layer.seen_hfo
    assert not marking.layer.tracks
    user.press("Shift+C")
    assert user.dismiss() == "None of that counts as reviewed, so there is nothing to take back."
    user.press("Right", "Left")
    user.look()


def test_coverage_is_taken_back_for_chosen_channels(user, quiet):
    user.begin(quiet).look()
    user.press("Ctrl+Shift+C")
    hint = "This time counts in no rate until you look at it again."
    assert hint in [each.text() for each in user.dialog.findChildren(QLabel)]
    user.tick(user.dialog.channels, "A2-A3")
    user.click_text("Take Back")
    assert user.session.marking.layer.seen_hfo.channels == ("A2-A3",)


def test_comparing_an_unfinished_first_minute_asks_first(user, reviewed):
    user.begin(reviewed, "A").press("Shift+C", "Ctrl+2")
    user.click(user.workspace.concordance.compare)
    question = user.dismiss()
    assert question.startswith("Comparing declares your first minute finished. You have reviewed 9")
    assert "% of the first minute. The rest will count as not reviewed." in question
    assert not user.session.protocol.first_minute_finished


def test_steady_paging_reads_nothing_on_the_windows_thread(user, quiet, monkeypatch):
    user.begin(quiet).press("End")
    recording, reads = user.session.study.recording, []
    read = recording.read_traces

    def watched(channels, start, stop):
        reads.append((round(start + 0.12, 1), threading.current_thread() is threading.main_thread()))
        return read(channels, start, stop)

    monkeypatch.setattr(recording, "read_traces", watched)
    user.press("PgDown", "Home")
    stand(user)
    user.press("Right")
    for start in (1.2, 1.8, 2.4):
        user.wait_until(lambda start=start: (start, False) in reads)
        reads[:] = [each for each in reads if not each[1]]
        user.press("Right")
        assert not any(on_window for _, on_window in reads)


@pytest.mark.parametrize("ratio", [1.5, 2, 3])
def test_traces_are_as_dark_at_every_scale(qtbot, ratio):
    def darkness(ratio):
        image = QImage(round(400 * ratio), round(100 * ratio), QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(ratio)
        image.fill(Qt.GlobalColor.white)
        x = np.arange(0, 400, 0.5)
        with QPainter(image) as painter:
            painter.setPen(QPen(Qt.GlobalColor.black, 0))
            draw_lines(painter, [polyline(x, 50 + 8 * np.sin(x / 1.5) * np.sin(x / 30))], ratio)
        return 255 - np.frombuffer(image.constBits().asstring(image.sizeInBytes()), np.uint8)[::4].mean()

    assert darkness(ratio) == pytest.approx(darkness(1), rel=0.15)
