import numpy as np
import pytest
from scipy import stats

from hfodesk.analysis.sensitivity import sensitivity_interval


def test_it_is_never_narrower_than_for_independent_events():
    exact = stats.binomtest(15, 20).proportion_ci()
    low, high = sensitivity_interval([3] * 4 + [2, 1], [4] * 4 + [3, 1])
    assert (low, high) == pytest.approx(tuple(exact))
    assert sensitivity_interval([4, 4, 4, 0, 3], [4] * 5)[0] < low - 0.2


@pytest.mark.parametrize("share", [0.5, 0.8, 0.95])
@pytest.mark.parametrize("likeness", [0.01, 0.3])
def test_it_holds_where_a_pages_events_are_missed_together(share, likeness):
    rng, held, weight = np.random.default_rng(0), [], 1 / likeness - 1
    while len(held) < 500:
        marked = rng.negative_binomial(1, 0.5, 20)
        if marked.sum() >= 10 and np.count_nonzero(marked) >= 5:
            found = rng.binomial(marked, rng.beta(share * weight, (1 - share) * weight, 20))
            low, high = sensitivity_interval(found, marked)
            held.append(low <= share <= high)
    print(share, likeness, np.mean(held))
    assert np.mean(held) >= 0.94
