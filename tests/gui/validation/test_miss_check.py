from dataclasses import replace

import numpy as np
import pytest

from hfodesk.gui.viewing import canvas
from hfodesk.marks import REJECTED, Kind, MarkTable, Role, Span
from hfodesk.marks import Mark as Event
from hfodesk.workflows.study.reviewers import rename_reviewer
from tests.layers import covering


@pytest.fixture(autouse=True)
def run(study, monkeypatch):
    """Every page has a detection 0.1 s in on the first channel, and a rejected candidate 0.5 s in."""
    monkeypatch.setattr(canvas, "LOOK_SECONDS", 0.001)
    starts = [
        page + at for page in range(0, study.whole.stop - 700_000, 1_200_000) for at in (100_000, 500_000)
    ]
    study.configure(channels=study.channels[:10])
    marks = MarkTable.of(
        Event(key + 1, study.channels[0], at, at + 80_000, Kind.HFO) for key, at in enumerate(starts)
    )
    marks = marks.with_extras({REJECTED: np.arange(len(marks)) % 2})
    study.store.add(replace(covering(study, "D", marks), role=Role.DETECTOR))


def checking(user, study, reviewer="A"):
    user.begin(study, reviewer).press("Ctrl+4")
    box = user.workspace.validate.setup.miss_check
    user.click(box.start)
    assert user.dialog is None
    return box, user.session.miss_check


def mark_page(user, *offsets):
    check = user.session.miss_check
    start = check.page.span.seconds[0]
    for offset in offsets:
        user.drag(0, start + offset, start + offset + 0.06)
    user.wait_until(lambda: check._was_seen, 5)
    user.press("Right")


def test_pages_give_a_sensitivity_and_resume(launch, study, cli, edf):
    user = launch()
    box, check = checking(user, study)
    assert not len(user.session.editor.visible(study.whole))
    for _ in range(3):
        mark_page(user, 0.1, 0.5)
    page = check.page
    user.drag(0, page.span.seconds[0] + 0.9, page.span.seconds[0] + 0.96)

    user = launch()
    box, check = checking(user, study)
    assert (check.page, len(check.layer.marks), box.progress.text()) == (page, 7, "Page 4 of 20")
    assert "marked 6 HFOs, on 3 of 3 random pages" in cli("verdicts", edf, "D")
    for _ in range(3):
        mark_page(user, 0.1)
    user.click(box.result)
    user.click_text("Reveal")
    assert box.view.items[0].text.startswith('Sensitivity of "D" (simulated): 60% (95% interval')
    assert "rejected 3" in box.view.items[1].text
    mark_page(user)
    user.press("Left", "Left")
    mark_page(user, 0.9)
    user.press("Ctrl+1")
    assert (user.session.miss_check, user.session.viewport.all_channels) == (None, study.channels)
    assert ([info.name for info in study.layers()], user.marks) == (["A", "D"], [])
    (result,) = cli("verdicts", edf, "D checked by A", "--json")["checks"]
    assert (result["found"], result["marked"], result["pages"]) == (6, 11, 7)
    assert (result["pages_after_reveal"], result["changed_after_result"]) == (1, True)

    user = launch()
    rename_reviewer(study, "A", "Ann")
    assert checking(user, study, "Ann")[1].state.finished == 7


def test_a_page_that_was_not_seen_is_not_finished(user, study, monkeypatch):
    _, check = checking(user, study)
    mark_page(user)
    assert not user.session.marking.layer.seen_hfo.clip(Span(600_000, study.whole.stop))
    check._was_seen = False
    monkeypatch.setattr(check, "looked_at", lambda _: None)
    user.press("Shift+Right", "Right")
    assert (check.state.finished, user.session.viewport.view.span) == (1, check.page.span)


def test_a_round_ends_and_another_follows(user, study):
    box, check = checking(user, study)
    for _ in range(20):
        mark_page(user)
    assert (check.page, box.progress.text()) == (None, "20 pages done")
    user.click(box.more)
    assert (box.progress.text(), len(set(check.state.pages))) == ("Page 21 of 40", 21)
