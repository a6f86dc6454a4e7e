from itertools import combinations

import numpy as np
import pytest
from scipy.stats import mannwhitneyu, rankdata

from hfodesk.analysis import rank_test as module
from hfodesk.analysis.rank_test import rank_test


def test_one_event_in_a_zone_of_3_among_60_channels():
    assert rank_test([1, 0, 0], [0] * 57) == pytest.approx(3 / 60)


@pytest.mark.parametrize("seed", range(5))
def test_it_equals_trying_every_choice_of_channels(seed):
    rates = np.random.default_rng(seed).poisson(0.8, 11)
    ranks = rankdata(rates) - 6
    distances = np.abs([sum(chosen) for chosen in combinations(ranks, 4)])
    assert rank_test(rates[:4], rates[4:]) == pytest.approx(np.mean(distances >= abs(ranks[:4].sum())))


def test_without_ties_it_is_the_exact_test_of_mann_and_whitney():
    rates = np.random.default_rng(0).random(40)
    exact = mannwhitneyu(rates[:12] + 0.2, rates[12:], method="exact").pvalue
    assert rank_test(rates[:12] + 0.2, rates[12:]) == pytest.approx(exact)


def test_drawing_agrees_with_counting(monkeypatch):
    rates = np.random.default_rng(1).poisson(1, 60)
    counted = rank_test(rates[:15], rates[15:])
    monkeypatch.setattr(module, "_MOST_STEPS", 0)
    assert rank_test(rates[:15], rates[15:]) == pytest.approx(counted, abs=0.01)


@pytest.mark.parametrize("mean", [0.03, 0.3, 5])
def test_chance_gives_p_under_five_in_a_hundred_no_more_often_than_that(mean):
    rates = np.random.default_rng(2).poisson(mean, (600, 40))
    assert np.mean([(rank_test(each[:4], each[4:]) or 1) < 0.05 for each in rates]) < 0.065
