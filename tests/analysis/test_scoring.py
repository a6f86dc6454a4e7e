import pytest

from hfodesk.analysis.gold import channel_gold
from hfodesk.analysis.kappa import Counts
from hfodesk.analysis.scores.anova import anova
from hfodesk.analysis.scores.roc import Goal, Point, area, fdr_points, roc_points
from hfodesk.analysis.scores.scoring import Score, Scores, false_detections, misses, score_channel
from hfodesk.marks import Spans
from tests.layers import layer, ms


def test_a_score_worked_by_hand():
    first = layer(
        "A", ("ripple", 100, 150), ("ripple", 300, 350), ("ripple", 400, 450), ("baseline", 500, 700)
    )
    second = layer("B", ("ripple", 100, 150), ("ripple", 300, 350), ("baseline", 800, 900))
    gold = channel_gold([first, second], "X", Spans.of([ms(0, 1000)]))
    # One hit, one on a single reviewer's mark, one on a baseline, one that only touches, one not reviewed.
    found = Spans.of([ms(120, 130), ms(410, 420), ms(600, 610), ms(350, 360), ms(2000, 2010)])
    assert score_channel(gold, found) == Score(Counts(1, 1, 1, 1), 4, 2, 3, covered=1_000_000)
    assert list(misses(gold, found)) == [ms(300, 350)]
    assert list(false_detections(gold, found)) == [ms(350, 360), ms(600, 610)]


def test_means_leave_out_channels_without_an_event_or_a_baseline():
    counts = {
        "a": Counts(1, 1, 0, 4),
        "b": Counts(8, 0, 1, 3),
        "c": Counts(0, 10, 0, 0),
        "d": Counts(0, 0, 2, 0),
    }
    scores = Scores({name: Score(own) for name, own in counts.items()})
    spread = scores.spread("sensitivity")
    assert (spread.mean, spread.sd, spread.channels) == pytest.approx((0.75, 0.125**0.5, 2))
    assert scores.pooled.sensitivity == 9 / 20


POINTS = [Point(1.0, 0.5, 0.8, 0.9), Point(0.8, 0.1, 0.5, 0.6), Point(0.7, 0.0, 0.1, 0.2)]


def test_areas_by_trapezoids():
    assert area(roc_points(POINTS)) == pytest.approx(0.1 * 0.75 + 0.4 * 0.9 + 0.5)
    assert area(fdr_points(POINTS)) == pytest.approx(0.4 * 0.75 + 0.3 * 0.9)
    assert area(roc_points([Point(0.5, None, 0.1, 0.1)])) is None


def test_the_fdr_curve_follows_the_threshold_and_a_step_back_subtracts():
    points = [Point(1.0, 0, 0, 0.8), Point(0.6, 0, 0, 0.2), Point(0.2, 0, 0, 0.4)]
    assert fdr_points(points) == [(0.4, 0.2), (0.2, 0.6), (0.8, 1.0)]
    assert area(fdr_points(points)) == pytest.approx(-0.2 * 0.4 + 0.6 * 0.8)


def test_channels_are_ranked_by_rate_and_brief_ones_not_at_all():
    # As rates, true (25, 5, 3) against (30, 2, 9), whose distance is 1/11.
    held = {"a": (25, 30, 10), "b": (10, 4, 20), "c": (9, 27, 30), "brief": (1, 50, 7)}
    scores = Scores(
        {name: Score(Counts(n, 0, 0, 0), found, covered=time) for name, (n, found, time) in held.items()}
    )
    assert scores.ranking_distance == pytest.approx(1 / 11)


def test_kappa_needs_events_and_baselines():
    assert Score(Counts(9, 1, 0, 0)).kappa is None
    assert Score(Counts(0, 0, 1, 9)).kappa is None
    assert Score(Counts(9, 1, 1, 9)).kappa == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("goal", "best"),
    [(Goal("roc"), 1), (Goal("f1"), 2), (Goal("fpr", 0.5), 0), (Goal("fdr", 0.5), 1), (Goal("fdr", 0), None)],
)
def test_the_best_point(goal, best):
    assert goal.best(POINTS) == best


def test_one_endless_detection_is_not_the_best():
    gold = channel_gold([layer("A", ("ripple", 100, 150))], "X", Spans.of([ms(0, 1000)]))
    found = [Spans.of([ms(0, 1000)]), Spans.of([ms(110, 140), ms(700, 720)])]
    assert (
        Goal("f1").best([Point.of(Scores({"X": score_channel(gold, own)}), pooled=True) for own in found])
        == 1
    )


def test_anova_worked_by_hand():
    # Between groups 21 a degree of freedom, within 1; for F(2, 6) the tail is (1 + F / 3) ** -3.
    result = anova({"a": [1, 2, 3], "b": [2, 3, 4], "c": [6, 7, 8]})
    assert (result.f, result.p) == pytest.approx((21, 1 / 512))
    # The studentised ranges are 1.73, 8.66 and 6.93; tables give 4.34 for p = 0.05 and 6.33 for 0.01.
    assert [(pair.difference, pair.p > 0.05, pair.p < 0.01) for pair in result.tukey] == [
        (-1, True, False), (-5, False, True), (-4, False, True),
    ]  # fmt: skip
    assert anova({"a": [1, 1], "b": [1, 1]}) is None
