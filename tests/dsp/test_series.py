import numpy as np
import pytest

from hfodesk.dsp.series import join_runs, moving_sum, read_reflected, run_peaks, runs


@pytest.mark.parametrize("width", [1, 2, 3, 6, 7, 15, 16, 41])
def test_moving_sum_adds_each_window(width):
    values = np.random.default_rng(width).integers(0, 99, 60).astype(np.float32)
    expected = [sum(values[at : at + width]) for at in range(61 - width)]
    assert moving_sum(values, width).tolist() == expected


@pytest.mark.parametrize(("first", "last"), [(2, 5), (-3, 2), (8, 14), (-25, 40), (-9, -4), (12, 15)])
def test_reflection_continues_a_straight_line(first, last):
    line = np.arange(10, dtype=np.float32)
    assert read_reflected(lambda a, b: line[a:b], 10, first, last).tolist() == list(range(first, last))


def test_runs_their_joins_and_their_peaks():
    values = np.array([3, 1, 0, 2, 0, 0, 5, 7], np.float32)
    starts, stops = runs(values > 0)
    assert (starts.tolist(), stops.tolist()) == ([0, 3, 6], [2, 4, 8])
    assert run_peaks(values, starts, stops).tolist() == [3, 2, 7]
    assert np.array(join_runs(starts, stops, 2)).tolist() == [[0, 6], [4, 8]]
    assert len(run_peaks(values, *join_runs(*runs(values > 9), 2))) == 0
