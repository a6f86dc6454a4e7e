from dataclasses import replace

import pytest
from PyQt6.QtTest import QTest

from hfodesk import HfoDeskError, detect
from hfodesk.marks import REJECTED, Kind, Origin, Role
from hfodesk.marks.verdicts import VERDICT, Verdict
from hfodesk.workflows.results.counting import rates
from hfodesk.workflows.validation.editor import Validation
from tests.gui.user import LEFT


@pytest.fixture
def run(study):
    return detect(study, "rms", "common", {"threshold_sd": 3})


def validating(user, study, reviewer="A", order="By time"):
    user.begin(study, reviewer).press("Ctrl+4")
    user.click(user.workspace.validate.setup.start)
    if user.dialog:
        user.click_text("Reveal")
    if order and user.workspace.validate.order.currentText() != order:
        user.choose(user.workspace.validate.order, order)
    return user.session.validation


def verdicts(layer):
    return [Verdict(int(mark.extras[VERDICT])).key for mark in layer.all_marks if VERDICT in mark.extras]


def test_one_key_a_verdict_in_a_layer_of_its_own(launch, study, run):
    file = study.store.listing().find("rms").path
    before = file.read_bytes()
    user = launch()
    validation = validating(user, study)
    user.press(*"YXRFSAQ")
    assert verdicts(validation.layer) == [
        "accept",
        "reject",
        "ripple",
        "fast_ripple",
        "spike",
        "artifact",
        "unsure",
    ]
    assert [mark.kind for mark in validation.layer.marks] == [Kind.HFO, Kind.RIPPLE, Kind.FAST_RIPPLE]
    assert user.session.is_on_page(run.marks[7])
    assert user.workspace.validate.closeup.view.mark.id == run.marks[7].id
    assert user.workspace.validate.progress.text().startswith(f"7 of {len(run.marks)} done")
    user.press("B", "Y", "Ctrl+Z", "Ctrl+Z")
    assert (len(validation.layer.all_marks), validation.current.id) == (6, run.marks[6].id)
    user.pause(0.3)

    resumed = validating(launch(), study)
    assert (resumed.current.id, resumed.done) == (run.marks[6].id, 6)
    assert resumed.layer.role is Role.VALIDATION
    assert file.read_bytes() == before
    assert (len(study.layer("A").marks), bool(study.layer("A").seen_hfo)) == (0, False)


def test_edges_move_and_missed_events_are_added(user, study, run):
    validation = validating(user, study)
    mark = validation.current
    row, (start, stop) = user.session.viewport.channels.index(mark.channel), mark.span.seconds
    user.drag(row, stop, stop + 0.02)
    assert (validation.done, len(validation.layer.marks)) == (0, 0)
    user.drag(row, stop + 0.1, stop + 0.15)
    user.press("Y")
    moved, added = validation.layer.marks
    assert moved.span.seconds == pytest.approx((start, stop + 0.02), abs=0.002)
    assert (moved.origin, added.origin) == (Origin.DETECTED, Origin.DRAWN)
    assert added.id > run.marks.ids.max()
    user.press("Ctrl+1", "S")
    assert (user.session.validation, user.session.tool, user.marks) == (None, Kind.SPIKE, [])


def test_only_a_candidate_on_screen_gets_a_verdict(user, study, run):
    validation = validating(user, study)
    user.press("Right", "Right", "Y")
    assert (validation.done, user.session.is_on_page(run.marks[0])) == (0, True)
    other = next(mark for mark in run.marks if mark.start > 5_000_000)
    user.session.viewport.centre(other.span, other.channel)
    middle = sum(other.span.seconds) / 2
    user.drag(user.session.viewport.channels.index(other.channel), middle, middle)
    user.press("Y")
    assert validation.layer.all_marks.ids.tolist() == [other.id]


def test_order_filter_and_coverage(user, study, run):
    validation, panel = validating(user, study), user.workspace.validate
    user.choose(panel.order, "By confidence")
    assert validation.current.extras["confidence"] == run.marks.extra("confidence").max()
    user.choose(panel.channel, "A5-A6")
    count = len(run.marks.rows_on("A5-A6"))
    user.press("Q", *"Y" * (count - 1))
    assert validation.current is None
    assert validation.layer.seen_hfo["A5-A6"] == run.seen_hfo["A5-A6"]
    assert not validation.layer.seen_hfo["A1-A2"]
    assert "unfinished" in rates(study, validation.layer).notes[0]
    user.choose(panel.order, "By time")
    user.choose(panel.channel, "A1-A2")
    user.press("Y")
    assert validation.layer.seen_hfo["A1-A2"].total == run.marks.starts[run.marks.rows_on("A1-A2")[1]]
    user.choose(panel.channel, "All")
    user.choose(panel.filter, "My unsure")
    assert len(validation.queue) == 1


def test_the_gallery_rejects_the_clicked_and_accepts_the_rest(user, study, run):
    validation, gallery = validating(user, study), user.workspace.validate.gallery
    user.press("V")
    QTest.mouseClick(gallery, LEFT, pos=gallery.tile(7).center().toPoint())
    user.press("Right", "X", "V", "V")
    user.wait_until(lambda: gallery.is_ready)
    user.press("Y")
    gallery._shown_at += 60  # however slow the machine, this is a double tap
    user.press("Y")
    assert verdicts(validation.layer) == ["accept"] * 7 + ["reject"] * 2 + ["accept"] * 15
    assert gallery.page[0].id == run.marks[24].id
    user.press("Ctrl+Z")
    assert (validation.done, gallery.page[0].id) == (0, run.marks[0].id)


def test_two_reviewers_get_a_blind_kappa_on_their_verdicts(user, study, run, cli, edf):
    validating(user, study, "A")
    user.press(*"YYYXXXQ")
    validating(user, study, "B")
    user.press(*"YYXYXXY")
    panel = user.workspace.validate
    user.click(panel.colleagues.compare)
    user.click_text("Reveal")
    assert "0.33" in panel.colleagues.view.items[0].text
    user.press("B", "B", "B", "B", "X", "Ctrl+1")
    result = cli("verdicts", edf, "rms validated by A", "rms validated by B", "--json")
    assert (result["kappa"], result["after_discussion"]) == pytest.approx((1 / 3, 2 / 3))


def test_refining_then_a_blind_audit(user, study, run, cli, edf):
    user.begin(study).press("Ctrl+4")
    panel = user.workspace.validate
    user.click(panel.setup.refine)
    user.click_text("Reveal")
    user.wait_until(lambda: panel.setup.view.tables)
    refined = study.layer("rms refined")
    assert set(run.marks.ids) <= set(refined.all_marks.ids)
    user.type("4", into=panel.setup.sample_size)
    user.click(panel.setup.audit)
    for step in range(8):
        shown = user.session.validation.current
        assert (shown.kind, shown.extras, panel.view.items) == (Kind.HFO, {}, [])
        truth = refined.all_marks[refined.all_marks.row_of(shown.id)]
        agrees = "X" if truth.extras[REJECTED] else {Kind.RIPPLE: "R", Kind.FAST_RIPPLE: "F"}[truth.kind]
        user.press(agrees if step else {"X": "R"}.get(agrees, "X"))
    assert "HFO or not: accuracy 0.88" in panel.view.tables
    user.click(panel.stop)
    assert cli("verdicts", edf, "rms refined audited by A", "--json")["classes"]["accuracy"] == 7 / 8


def test_verdicts_are_never_laid_on_a_run_that_replaced_theirs(study, run):
    Validation(study, run, "A").close()
    with pytest.raises(HfoDeskError, match="replaced"):
        Validation(study, replace(run, all_marks=run.marks.take(run.marks.ids > 1)), "A")
