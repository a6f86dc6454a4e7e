import csv
from collections import Counter

import numpy as np
import pytest
from PyQt6.QtCore import QPoint
from PyQt6.QtTest import QTest

from hfodesk import export_layer
from hfodesk.analysis.measurements import measure_mark
from hfodesk.gui.common.commands import MENUS
from hfodesk.marks import Kind, Span
from hfodesk.workflows.results.counting import rates
from hfodesk.workflows.session.activity import Activity
from hfodesk.workflows.viewing.viewport import Pane
from tests.gui.user import LEFT


@pytest.fixture
def marker(user, study):
    return user.begin(study)


def said(user):
    return user.window.statusBar().currentMessage()


def ticked(user):
    return [each for each, button in user.workspace.activity_bar.buttons.items() if button.isChecked()]


def test_browsing_earns_no_coverage_and_one_activity_is_always_shown(marker):
    buttons = marker.workspace.activity_bar.buttons
    assert ticked(marker) == [Activity.MARKING_HFOS]
    marker.click(buttons[Activity.MARKING_SPIKES])
    marker.look()
    before = marker.session.marking.layer
    marker.click(buttons[Activity.BROWSING])
    for _ in range(2):
        marker.press("Right")
        marker.pause(0.3)
    after = marker.session.marking.layer
    assert (after.seen_hfo, after.seen_spike) == (before.seen_hfo, before.seen_spike)
    assert (ticked(marker), marker.workspace.protocol_bar.title.text()) == ([Activity.BROWSING], "Browsing:")
    marker.click(buttons[Activity.BROWSING])
    assert ticked(marker) == [Activity.BROWSING]
    marker.click(buttons[Activity.MARKING_HFOS])
    marker.click(buttons[Activity.VALIDATING])
    assert (ticked(marker), said(marker)) == (
        [Activity.MARKING_HFOS],
        "First run a detector, in the Detect panel.",
    )


@pytest.mark.parametrize("activity", list(Activity)[:4])
def test_no_key_has_two_meanings_at_once(marker, activity):
    marker.session.choose_activity(activity)
    commands = marker.workspace.context.commands
    keys = Counter(
        key
        for menu in MENUS.values()
        for each in menu
        if each and commands[each.id].isEnabled()
        for key in each.keys
    )
    assert [key for key, count in keys.items() if count > 1] == []


def test_a_spike_is_one_click_with_the_hfo_marks_out_of_sight(marker, simulation):
    spike = next(
        mark
        for mark in simulation.truth
        if mark.kind is Kind.SPIKE
        and 1e6 < mark.start < 9e6
        and mark.channel in marker.session.viewport.channels
    )
    row, middle = marker.session.viewport.channels.index(spike.channel), sum(spike.span.seconds) / 2
    marker.go_to(middle)
    marker.drag(row, middle - 0.02, middle + 0.02)
    [ripple] = marker.marks
    marker.press("T")
    assert (marker.workspace.traces.own_marks(), marker.workspace.mark.count.text()) == (
        [],
        "Your spikes and artifacts: 0",
    )
    for miss in (0.02, -0.02):
        marker.drag(row, middle + miss, middle + miss, Pane.UNFILTERED)
    [marked] = [mark for mark in marker.marks if mark != ripple]
    assert (marked.kind, marked.span.length, len(marker.marks)) == (Kind.SPIKE, 70_000, 2)
    samples = marker.session.study.recording.read(spike.channel, middle - 0.06, middle + 0.06)
    peak = middle - 0.06 + np.abs(samples - np.median(samples)).argmax() / simulation.rate
    assert sum(marked.span.seconds) / 2 == pytest.approx(peak, abs=0.01)


def test_a_drag_goes_on_across_the_edge_of_the_page(marker):
    traces = marker.workspace.traces
    marker.drag(0, 0.57, 0.59, release=False)
    beyond = marker.point(0, 0.6) + QPoint(6, 0)
    QTest.mouseMove(traces, beyond)
    marker.wait_until(lambda: traces.drag.time > 630_000)
    QTest.mouseRelease(traces, LEFT, pos=beyond)
    [mark] = marker.marks
    assert mark.start == pytest.approx(570_000, abs=2000)
    assert (mark.stop > 630_000, marker.session.viewport.view.start) == (True, 0)


def test_one_drag_marks_neighbouring_channels_but_an_unsteady_hand_does_not(marker):
    traces = marker.workspace.traces
    drift = QPoint(0, round(0.7 * traces.layout_now().row_height))
    for start, end in ((0.1, marker.point(1, 0.15) + drift), (0.3, marker.point(3, 0.35))):
        QTest.mousePress(traces, LEFT, pos=marker.point(1, start))
        QTest.mouseMove(traces, end)
        QTest.mouseRelease(traces, LEFT, pos=end)
    channels = marker.session.viewport.channels
    assert [mark.channel for mark in marker.marks] == [channels[row] for row in (1, 1, 2, 3)]
    assert "Marked on 3 channels." in said(marker)
    marker.press("Ctrl+Z", "M", "Shift+L", "K", "M")
    assert len(marker.marks) == 3


def test_two_marks_under_25_ms_apart_can_be_joined(marker):
    marker.drag(0, 0.1, 0.15)
    marker.drag(0, 0.3, 0.18)
    assert "Ctrl+J" not in said(marker)
    marker.press("Ctrl+Z")
    marker.drag(0, 0.3, 0.17)
    assert "Ctrl+J joins them" in said(marker)
    marker.wait_until(marker.workspace.mark.box.join.isVisible)
    marker.press("Ctrl+J")
    assert [mark.span for mark in marker.marks] == [pytest.approx((100_000, 300_000), abs=2000)]
    marker.press("Ctrl+Z")
    assert len(marker.marks) == 2


def test_a_note_and_a_doubt_are_kept_shown_and_exported(marker, study, tmp_path):
    marker.drag(0, 0.1, 0.15)
    marker.press("Shift+Q", "Shift+M")
    marker.type("=<b>on a spike?")
    marker.press("Return")
    marker.look()
    marker.wait_until(lambda: "unsure.\n=<b>on a spike?" in marker.workspace.mark.box.about.text())
    assert marker.session.flush()
    assert '"A" counts 1 mark flagged as unsure.' in rates(study, study.layer("A")).notes
    export_layer(study, study.layer("A"), tmp_path / "marks.tsv")
    [row] = csv.DictReader((tmp_path / "marks.tsv").read_text("utf-8").splitlines(), delimiter="\t")
    assert (float(row["unsure"]), row["note"].lstrip("'")) == (1, "=<b>on a spike?")
    assert not row["note"].startswith("=")


def test_a_mark_that_will_not_count_says_so_at_once(marker):
    marker.drag(0, 0.1, 0.15)
    assert "does not count" not in said(marker)
    marker.press("S")
    marker.drag(1, 0.1, 0.15)
    assert "does not count: review this time under Mark Spikes" in said(marker)
    marker.press("H", "W", "W", "W")
    marker.drag(0, 1.7, 1.8)
    assert "does not count: review this time on a page of 1.2 s or less" in said(marker)
    marker.session.marking.exclude(["A1-A2"], Span(0, 2_000_000))
    marker.drag(0, 1.3, 1.4)
    assert "does not count: this time is excluded" in said(marker)
    marker.session.study.configure(interval=Span(5_000_000, 9_000_000))
    marker.drag(2, 1.3, 1.4)
    assert "outside the study's interval" in said(marker)


def test_the_closeup_follows_a_drag_and_ticks_each_counted_cycle(marker, simulation):
    fast = [
        mark
        for mark in simulation.truth
        if mark.kind is Kind.FAST_RIPPLE and mark.channel in marker.session.viewport.channels
    ]
    mark, view = max(fast, key=lambda mark: mark.span.length), marker.workspace.mark.box.closeup
    marker.go_to(mark.span.seconds[0])
    marker.drag(
        marker.session.viewport.channels.index(mark.channel), *mark.span.seconds, Pane.FAST_RIPPLE, False
    )
    marker.wait_until(lambda: view.view is not None)
    values = measure_mark(marker.session.study.recording, view.view.mark)
    assert len(view.view.cycles) == round(values["cycles"]) > 3
    assert 1 / np.median(np.diff(view.view.cycles)) == pytest.approx(values["peak_hz"], rel=0.05)
    assert view.width() / (view.view.span.length / 1e6) / values["peak_hz"] > 6
    marker.press("Esc")
