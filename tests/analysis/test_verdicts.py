import pytest

from hfodesk.analysis.verdicts import Confusion


def test_table_1_of_zhou_2022():
    first = Confusion(("HFO", "other"), [[869, 13], [131, 987]])
    assert (first.accuracy, first.precision(0), first.recall(0)) == pytest.approx(
        (0.928, 0.869, 0.985), abs=5e-4
    )
    assert first.f1(0) == pytest.approx(0.92, abs=5e-3)


def test_table_2_of_zhou_2022():
    fourth = Confusion(("ripple", "fast ripple", "other"), [[481, 6, 5], [5, 447, 6], [14, 47, 489]])
    found = (fourth.accuracy, fourth.precision(0), fourth.recall(0), fourth.precision(1), fourth.recall(1))
    assert found == pytest.approx((0.945, 0.962, 0.978, 0.894, 0.976), abs=5e-4)
    assert (fourth.f1(0), fourth.f1(1)) == pytest.approx((0.97, 0.93), abs=5e-3)
