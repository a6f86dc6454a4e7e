import numpy as np
import pytest
from PyQt6.QtCore import QPoint
from PyQt6.QtTest import QTest

from hfodesk import open_study
from hfodesk.gui.browsing.view import HINT
from hfodesk.gui.common.commands import MENUS
from hfodesk.marks import SECOND, Kind, Span
from hfodesk.simulate import write_edf
from hfodesk.workflows.browsing.pages import Wanted, load_envelope
from hfodesk.workflows.session.activity import Activity
from tests.gui.user import LEFT


@pytest.fixture
def view(user, tmp_path):
    """A 10 Hz wave of 200 µV on six channels, of which three are faulty, from just before midnight."""
    time, path = np.arange(80_000) / 2000, tmp_path / "faults.edf"
    samples = np.random.default_rng(0).normal(0, 0.5, (6, len(time))) + 100 * np.sin(20 * np.pi * time)
    samples[3] = 0
    samples[4] += 300 * np.sin(100 * np.pi * time)
    samples[5] += np.random.default_rng(1).normal(0, 200, len(time))
    write_edf(path, [f"A{n}-A{n + 1}" for n in range(1, 7)], 2000, samples)
    held = path.read_bytes()
    path.write_bytes(held[:176] + b"23.59.50" + held[184:])
    with open_study(path) as study:
        user.begin(study).press("Ctrl+Shift+B")
    user.wait_until(lambda: user.workspace.browse.strip.power is not None)
    return user.workspace.browse


def test_the_ruler_by_keys(user, view):
    assert view.ruler.text() == HINT
    user.press("K", "M", "L", "L", "+")
    assert view.ruler.text().startswith("100 ms · 10 Hz · 20")
    assert view.ruler.text().endswith("µV peak to peak on A1-A2")
    assert view.browser.place.gains == {"A1-A2": view.browser.gain("A1-A2")}
    assert view.browser.gain("A1-A2") < view.browser.gain("A2-A3")


def test_faulty_channels_are_excluded(user, view):
    assert view.faults.text() == "These channels look faulty: A4-A5 (flat), A5-A6 (hum), A6-A7 (noisy)."
    user.press("Shift+F", "Return")
    assert len(user.session.study.settings.excluded) == 3
    user.press("Shift+F")
    assert user.dismiss() == "No channel looks flat, noisy or full of hum."


def test_a_drag_on_the_strip_sets_the_interval(user, view):
    QTest.mousePress(view.strip, LEFT, pos=QPoint(view.strip.width() // 2, 30))
    QTest.mouseMove(view.strip, QPoint(view.strip.width() + 5, 30))
    QTest.mouseRelease(view.strip, LEFT)
    user.press("Shift+I")
    assert user.dialog.text() == "Make 20 to 40 s the interval for all reviewers? No mark is lost."
    user.click_text("Set as Interval")
    assert user.session.study.interval.seconds == (20, 40)


def test_clock_time_past_midnight_and_a_double_click(user, view):
    user.press("G")
    for text, problem in (("9", "is not a clock time"), ("12:00", "runs from 23:59:50 to 00:00:30.")):
        user.type(text, user.dialog.clock)
        user.press("Return")
        assert problem in user.dialog.problem.text()
    user.type("0:00:10", user.dialog.clock)
    user.press("Return")
    assert view.browser.place.span == Span(15 * SECOND, 25 * SECOND)
    QTest.mouseDClick(view.traces, LEFT, pos=QPoint(round(view.traces.x_of(22 * SECOND)), 40))
    assert user.session.activity is Activity.MARKING_HFOS
    assert user.session.viewport.view.span.seconds == pytest.approx((21.7, 22.3), abs=0.02)


def test_refusals(user, view):
    user.press("+")
    assert user.dismiss() == "Choose a channel first: click it, or press I or K."
    user.press("Shift+I")
    assert user.dismiss() == "Select a span first: drag over the traces or the strip."
    user.press(*"2" * 6, *"3" * 6)
    assert user.dismiss() == "The high-pass must be below the low-pass."


def test_paging_earns_no_coverage(user, view):
    before = user.session.marking.layer
    user.press("Right", "Right", "Shift+W", "[", "[", "[", "[", "[", "PgDown", "Ctrl+N", "E")
    user.pause(0.6)
    assert view.traces.page.wanted[:2] == (("A3-A4", "A4-A5", "A5-A6", "A6-A7"), Span.from_seconds(20, 25))
    assert all(
        user.session.marking.layer.coverage(kind) == before.coverage(kind) for kind in (Kind.HFO, Kind.SPIKE)
    )
    assert view.strip.title == "Slow-wave power, 0.5 to 4 Hz"


def test_a_selection_is_excluded_on_all_channels(user, view):
    user.press("M", "Shift+L", "Ctrl+Shift+X", "Return")
    assert list(user.session.study.settings.excluded) == [(None, Span.from_seconds(5, 6))]


@pytest.mark.parametrize("columns", [100, 5000])
@pytest.mark.parametrize(("high", "low", "size"), [(None, None, 200), (10, None, 100), (None, 10, 100)])
def test_a_filter_halves_a_wave_at_its_cut_off(view, columns, high, low, size):
    span = Span.from_seconds(10, 11)
    page = load_envelope(view.browser.study.recording, Wanted(("A1-A2",), span, columns, high, low, None))
    assert page.peak_to_peak("A1-A2", span) == pytest.approx(size, rel=0.04)


def test_no_key_has_two_meanings_while_browsing(user, view):
    actions = [user.window.commands[each.id] for menu in MENUS.values() for each in menu if each]
    keys = [key.toString() for action in actions if action.isEnabled() for key in action.shortcuts()]
    assert len(keys) == len(set(keys))
