import pytest
from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from hfodesk.marks import Kind
from hfodesk.workflows.viewing.viewport import Pane
from tests.layers import ms


def near(start, stop):
    return pytest.approx(ms(start, stop), abs=1500)


@pytest.fixture
def marker(user, study):
    return user.begin(study)


def test_the_pane_or_a_key_gives_a_drag_its_kind(marker):
    marker.drag(0, 0.1, 0.15)
    marker.drag(0, 0.1, 0.13, Pane.FAST_RIPPLE)
    for row, key in enumerate("BSAH", 1):
        marker.press(key)
        marker.drag(row, 0.3 + row / 100, 0.2 + row / 100)
    assert [mark.kind for mark in sorted(marker.marks, key=lambda mark: mark.id)] == [
        "ripple", "fast_ripple", "baseline", "spike", "artifact", "ripple",
    ]  # fmt: skip
    assert (marker.marks[2].channel, marker.marks[2].span) == ("A2-A3", near(210, 310))


def test_select_move_change_delete_undo_and_redo(marker):
    marker.drag(1, 0.1, 0.2)
    marker.press("Esc")
    marker.drag(1, 0.15, 0.15)
    assert marker.session.selected is not None
    marker.drag(1, 0.2, 0.25)
    marker.drag(1, 0.1, 0.05)
    marker.press("2")
    assert [(mark.span, mark.kind) for mark in marker.marks] == [(near(50, 250), Kind.FAST_RIPPLE)]
    marker.press("Del")
    assert marker.marks == []
    marker.press("Right", *["Ctrl+Z"] * 4)
    assert [(mark.span, mark.kind) for mark in marker.marks] == [(near(100, 200), Kind.RIPPLE)]
    assert marker.session.is_on_page(marker.marks[0])
    marker.press("Ctrl+Shift+Z")
    assert marker.marks[0].span == near(100, 250)


def test_a_drag_warns_until_it_takes_in_four_cycles_that_stand_out(marker, simulation):
    traces, truth = marker.workspace.traces, simulation.truth
    ripples = [mark for mark in truth if mark.channel == "A1-A2" and mark.kind == "ripple"]
    start, stop = max(ripples, key=lambda mark: mark.span.length).span.seconds
    marker.go_to(round(start, 3))
    marker.drag(0, start - 0.2, start - 0.19, release=False)
    QTest.mouseMove(traces, marker.point(0, start - 0.08))
    text, warns = traces.readout()
    assert warns
    assert "ms" in text
    QTest.mouseMove(traces, marker.point(0, stop))
    assert not traces.readout()[1]
    marker.press("Esc")
    QTest.mouseRelease(traces, Qt.MouseButton.LeftButton, pos=marker.point(0, 0.2))
    assert marker.marks == []


def test_marking_by_keys_alone(marker):
    marker.press("K", "O", "M", "Shift+L", "M", "Ctrl+Shift+Right")
    assert [(mark.channel, mark.kind, mark.span) for mark in marker.marks] == [
        ("A2-A3", Kind.FAST_RIPPLE, ms(300, 338))
    ]


def test_moving_about(marker):
    viewport = marker.session.viewport
    marker.press("Right", "Shift+Right", "PgDown")
    assert (viewport.view.span, viewport.channels) == (ms(900, 1500), viewport.groups[1])
    marker.drag(1, 1.0, 1.1)
    marker.go_to("1:02.5")
    assert viewport.view.span == ms(62_200, 62_800)
    marker.press("PgUp", "P")
    assert marker.session.is_on_page(marker.marks[0])
    marker.press("End", "PgUp")
    assert viewport.view.span.stop == 70_000_000
    marker.click_cell(marker.workspace.mark.table, 0)
    assert marker.session.is_on_page(marker.marks[0])
    marker.click(marker.workspace.overview)
    assert viewport.view.start == pytest.approx(34_700_000, abs=200_000)


def test_a_page_counts_only_once_it_has_stood(marker):
    marker.look()
    for _ in range(3):
        QTest.keyClick(marker.workspace.traces, Qt.Key.Key_Right)
    marker.look()
    assert list(marker.session.marking.layer.seen_hfo["A1-A2"]) == [ms(0, 600), ms(1800, 2400)]
    marker.press("T")
    marker.look()
    marker.drag(0, 3, 3.1, Pane.UNFILTERED)
    assert marker.marks[0].kind is Kind.SPIKE
    marker.press("T")
    assert marker.session.viewport.view.span == ms(1800, 2400)


def test_excluding_a_channel(marker):
    marker.press("Ctrl+Shift+X")
    marker.tick(marker.dialog.channels, "A3-A4")
    marker.choose(marker.dialog.scope, "Only my own")
    marker.click_text("Apply")
    assert marker.session.marking.layer.excluded.channels == ("A3-A4",)


def test_reopening_resumes_at_the_same_place(launch, study):
    user = launch().begin(study)
    user.press("Right", "PgDown", "U", "]", "W", "Ctrl+N")
    view = user.session.viewport.view
    assert (len(view.panes), view.mains, view.span.length) == (3, "auto", 900_000)
    assert launch().begin(study).session.viewport.view == view
