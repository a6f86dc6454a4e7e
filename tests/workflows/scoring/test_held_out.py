from dataclasses import replace
from pathlib import Path

import pytest

from hfodesk import HfoDeskError, detect, gold_standards
from hfodesk.analysis.gold import channel_gold
from hfodesk.analysis.scores.roc import Goal
from hfodesk.marks import Coverage, Role, Spans
from hfodesk.workflows.detection.hold_out import training_time
from hfodesk.workflows.detection.plan import RunPlan
from hfodesk.workflows.detection.training import TRAINING, TRAINING_TIME, load_model, train
from hfodesk.workflows.scoring.calibration import calibrate
from hfodesk.workflows.scoring.score import score
from tests.layers import covering, layer, ms, table

CHANNEL = "A1-A2"


def marked(count):
    """An HFO across each whole second, so some lie on a block's edge, and a baseline after it."""
    rows = [
        (kind, 1000 * second + start, 1000 * second + stop, CHANNEL)
        for second in range(1, count + 1)
        for kind, start, stop in (("ripple", -20, 30), ("baseline", 200, 400))
    ]
    return table(*rows)


def gold_of(study, count):
    return gold_standards(study, [covering(study, "A", marked(count))], channels=[CHANNEL])


def run_with(study, tracks):
    """It finds each of 60 HFOs, and makes a false detection after each: the true FDR is a half."""
    rows = [("hfo", 1000 * n + at, 1000 * n + at + 20, CHANNEL) for n in range(1, 61) for at in (-20, 600)]
    return replace(covering(study, "D", table(*rows), role=Role.DETECTOR), tracks=tracks)


def test_fdr_on_held_out_time_is_the_true_one(study):
    gold = gold_of(study, 60)
    time = training_time(gold.channels, 20)
    assert time[CHANNEL].total == pytest.approx(35_000_000, rel=0.05)
    pooled = score(run_with(study, {TRAINING_TIME: time}), gold).scores.pooled
    assert (pooled.sensitivity, pooled.fdr) == (1, pytest.approx(0.5, abs=0.02))
    assert 20 <= pooled.positives <= 40


def test_no_mark_is_cut_in_two():
    reviewer = replace(layer("A", seen=(0, 70_000), channels=[CHANNEL]), all_marks=marked(60))
    gold = channel_gold([reviewer], CHANNEL, reviewer.seen_hfo[CHANNEL])
    time = training_time({CHANNEL: gold}, 20)[CHANNEL]
    for marks in (gold.posand, gold.negbase):
        assert (time.overlaps(marks.starts, marks.stops) == time.contains(marks.starts, marks.stops)).all()


@pytest.mark.parametrize("count", [20, 22])
def test_the_fewest_marks_still_train_but_leave_nothing_to_score(study, count):
    gold = gold_of(study, count)
    run = detect(study, "tree", channels=[CHANNEL], trained=train(study, gold, "tree"))
    with pytest.raises(HfoDeskError, match="none is left to score"):
        score(run, gold)


def test_a_run_that_knows_only_its_examples_has_no_fdr_there(study):
    gold = gold_of(study, 60)
    examples = Coverage({CHANNEL: Spans.of(list(gold.channels[CHANNEL].posand)[:30])})
    run = run_with(study, {TRAINING: examples})
    result = score(run, gold)
    pooled = result.scores.pooled
    assert (pooled.sensitivity, pooled.positives, pooled.fdr, pooled.f1) == (1, 30, None, None)
    assert any("withheld" in note for note in result.notes)
    later = gold_standards(study, gold.reviewers, ms(30_900, 70_000), [CHANNEL])
    assert score(run, later).scores.pooled.fdr == 0.5


def test_such_a_model_is_not_calibrated_by_fdr(study):
    gold = gold_of(study, 60)
    plan = RunPlan("tree", trained=replace(train(study, gold, "tree"), time=Coverage()))
    with pytest.raises(HfoDeskError, match="Train it again"):
        calibrate(study, gold, plan)
    assert calibrate(study, gold, plan, Goal("roc")).fitted.fdr is None


def test_a_model_file_of_format_version_2_keeps_its_time():
    trained = load_model(Path(__file__).parent / "fixtures" / "model-v2.npz")
    assert trained.time
    assert not trained.examples - trained.time


def test_an_unfinished_validation_has_no_scores(study):
    result = score(replace(run_with(study, {}), settings={"unjudged": 3}), gold_of(study, 60))
    assert (result.scores.pooled.sensitivity, result.scores.pooled.f1) == (None, None)
    assert any("withheld" in note for note in result.notes)
