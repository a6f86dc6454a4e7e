from dataclasses import replace

import numpy as np
import pytest
from PyQt6.QtCore import QEvent, Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtTest import QTest

from hfodesk import detect
from hfodesk.analysis.measurements import measure_mark
from hfodesk.marks import MarkTable
from tests.gui.user import LEFT
from tests.gui.validation.test_validating import validating, verdicts
from tests.workflows.validation.test_sample import is_true, made_run


def test_a_large_run_is_sampled_until_settled_and_leads_to_the_same_estimates(user, study):
    made_run(study, (300, 20, 5))
    validation, panel, banner = (
        validating(user, study, order=None),
        user.workspace.validate,
        user.workspace.protocol_bar,
    )
    assert (panel.order.currentText(), banner.title.text()) == ("Sample", "Validating:")
    assert "not settled yet" in banner.advice.text()
    widths = []
    while not panel.settled:
        for _ in range(20):
            user.press("Y" if is_true(validation.current) else "X")
        user.wait_until(lambda: not panel._estimating.isActive())
        user.settle()
        widths.append(panel.estimates.estimates[0].high - panel.estimates.estimates[0].low)
    assert widths[-1] <= widths[0]
    assert "is settled" in banner.advice.text()
    assert panel.progress.text() == f"{validation.done} of 325 done"
    live = panel.estimates.estimates[0]
    user.click(panel.rates)
    page = user.workspace.results.rates
    user.wait_until(lambda: page.view.tables)
    assert "estimate" in page.view.items[0].badges
    name, _, *shown = next(item for item in page.view.items if hasattr(item, "texts")).rows[0][:5]
    assert (name, shown) == (live.channel, pytest.approx(list(live[1:])))
    assert banner.advice.text().startswith("Your verdicts are saved.")
    user.press("Ctrl+1")
    assert banner.title.text() == "First minute:"


def test_an_order_that_gives_no_estimate_says_so_first(user, study):
    made_run(study)
    validating(user, study, order=None)
    panel = user.workspace.validate
    assert not panel.arranging.caveat.isVisible()
    user.choose(panel.order, "By confidence")
    assert "Rates need a sample, or every verdict" in panel.arranging.caveat.text()


def test_the_last_verdict_leads_to_the_rates_and_choices_follow_what_was_made(user, study):
    made_run(study, (3,))
    detect(study, "hilbert")
    user.begin(study).press("Ctrl+4")
    user.choose(user.workspace.validate.setup.layer, "run")
    user.click(user.workspace.validate.setup.start)
    user.click_text("Reveal")
    user.press(*"YYX", "Return")
    page = user.workspace.results.rates
    user.wait_until(lambda: page.view.tables)
    assert page.isVisible()
    assert page.view.tables.keys() >= {"run validated by A: ranking"}
    user.workspace.context.commands["export"].trigger()
    user.settle()
    assert user.dialog.layer.currentText() == "run validated by A"
    user.press("Esc")
    user.press("Ctrl+3")
    user.choose(user.workspace.detect.detector, "rms")
    user.click(user.workspace.detect.run)
    user.wait_until(lambda: user.workspace.validate.setup.layer.currentText() == "rms")


def test_the_gallery_takes_every_key_keeps_its_tiles_and_can_reject_the_rest(launch, study):
    made_run(study)
    user = launch()
    validating(user, study, order=None)
    user.press("V")
    gallery = user.workspace.validate.gallery
    page = [mark.id for mark in gallery.page]
    user.press("S", "Right", "A", "Right", "F", "Right", "Q", "Right", "X", "X")
    QTest.mouseClick(gallery, Qt.MouseButton.RightButton, pos=gallery.tile(9).center().toPoint())
    QTest.mouseClick(gallery, LEFT, pos=gallery.tile(10).center().toPoint())
    user.wait_until(lambda: user.session.is_saved)

    user = launch()
    validation = validating(user, study, order=None)
    user.press("V")
    gallery = user.workspace.validate.gallery
    assert ([mark.id for mark in gallery.page], validation.done) == (page, 0)
    user.wait_until(lambda: gallery.is_ready)
    for kind in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress):
        user.app.sendEvent(gallery, QKeyEvent(kind, Qt.Key.Key_Y, Qt.KeyboardModifier.NoModifier, "y", True))
    assert validation.done == 0
    user.press("Shift+X")
    given = dict(zip(validation.layer.all_marks.ids.tolist(), verdicts(validation.layer), strict=True))
    expected = ["spike", "artifact", "fast_ripple", "unsure", *["reject"] * 5, "accept", *["reject"] * 14]
    assert ([given[key] for key in page], validation.tiles) == (expected, {})


def test_one_event_on_neighbouring_channels_can_be_judged_at_once(user, study):
    run = made_run(study, (2,))
    names = [study.channels[place] for place in (0, 1, 2, 4)]
    copies = [MarkTable([name], {**run.marks.columns, "channel": np.zeros(2)}) for name in names]
    seen = type(run.seen_hfo).uniform(names, run.seen_hfo[names[0]])
    study.store.add(replace(run, all_marks=MarkTable.concatenate(copies).renumbered(), seen_hfo=seen), True)
    validation, panel = validating(user, study, order=None), user.workspace.validate
    assert panel.note.text() == f"Also on {names[1]}, {names[2]}: Shift+T judges them together."
    user.press("Shift+T")
    assert panel.note.text().endswith("your verdict goes to all.")
    user.press("Y")
    assert validation.layer.marks.marked_channels == tuple(names[:3])
    user.press("Ctrl+Z")
    assert validation.done == 0


@pytest.mark.parametrize(
    ("name", "choice", "fits"),
    [
        ("cycles", "Under 4", lambda value: round(value, 1) < 4),
        ("snr_db", "10 dB or more", lambda value: round(value) >= 10),
        ("on_spike", "On a spike", bool),
    ],
)
def test_candidates_are_filtered_by_their_measurements(user, study, name, choice, fits):
    run = detect(study, "rms", "common", {"threshold_sd": 3})
    validation, panel = validating(user, study), user.workspace.validate
    user.choose(panel.arranging.boxes[name], choice)
    user.wait_until(lambda: validation.arrangement.needs_measurements)
    expected = [mark.id for mark in run.marks if fits(measure_mark(study.recording, mark)[name])]
    assert validation.candidates.ids[validation.queue].tolist() == expected
    assert 0 < len(expected) < len(run.marks)
    assert "With this filter" in panel.arranging.caveat.text()
