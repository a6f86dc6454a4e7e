import numpy as np
import pytest

from hfodesk.marks import Spans
from hfodesk.marks.spans import covered_by


def instants(spans):
    return {time for start, stop in spans for time in range(start, stop)}


def random_pairs(rng):
    return [(start, start + rng.integers(0, 8)) for start in rng.integers(0, 50, rng.integers(0, 7))]


@pytest.mark.parametrize("seed", range(4))
def test_spans_behave_as_sets_of_instants(seed):
    rng = np.random.default_rng(seed)
    for _ in range(100):
        pairs = [random_pairs(rng) for _ in range(3)]
        (a, b, c), (x, y, z) = map(Spans.of, pairs), map(instants, pairs)
        assert (instants(a | b), instants(a & b), instants(a - b)) == (x | y, x & y, x - y)
        assert instants(covered_by([a, b, c], 2)) == (x & y) | (x & z) | (y & z)
        assert a.total == len(x)
        for start, stop in b:
            assert a.overlaps(start, stop) == bool(x & set(range(start, stop)))
            assert a.contains(start, stop) == (set(range(start, stop)) <= x)
            assert a.time_before(stop) == sum(time < stop for time in x)


def test_touching_spans_join_but_do_not_overlap():
    assert list(Spans.of([(5, 9), (0, 5)])) == [(0, 9)]
    assert not Spans.of([(0, 5)]) & Spans.of([(5, 9)])
