"""Estimates from a sample of verdicts, the choice of the next channel, and when the ranking is settled."""

import numpy as np
import pytest
from scipy import stats

from hfodesk.analysis.sampling.choice import is_settled, next_channels
from hfodesk.analysis.sampling.estimate import Tally, estimate


def tally(rest, yes=0, no=0, unsure=0, known=0):
    rest, yes, no, unsure, known = (a.astype(int) for a in np.broadcast_arrays(rest, yes, no, unsure, known))
    return Tally(yes + known, unsure, rest, yes, no, unsure)


def test_judging_everything_gives_the_exact_count():
    done = tally([0, 0, 0], yes=[3, 0, 0], no=[1, 5, 0], known=[4, 0, 0])
    found = estimate(done)
    assert found.count.tolist() == found.low.tolist() == found.high.tolist() == [7, 0, 0]
    assert is_settled(done, np.ones(3))
    assert next_channels(done, np.ones(3), 24) == []


def test_without_a_sample_the_range_is_nearly_everything():
    found = estimate(tally([1000], known=500))
    assert found.count[0] == pytest.approx(1000)
    assert found.low[0] < 520
    assert found.high[0] > 1480


def test_a_large_sample_gives_the_textbook_beta_binomial_range():
    found = estimate(tally([2000], yes=300, no=100))
    assert found.share[0] == pytest.approx(0.75, abs=0.003)
    expected = 300 + stats.betabinom(2000, 300.5, 100.5).ppf([0.02, 0.98])
    assert [found.low[0], found.high[0]] == pytest.approx(expected, abs=5)


def test_unjudged_channels_learn_from_those_of_their_size():
    sizes, yes = [500] * 10 + [30] * 10, [2] * 9 + [0] + [18] * 9 + [0]
    found = estimate(tally(sizes, yes=yes, no=[18] * 9 + [0] + [2] * 9 + [0]))
    assert found.share[9] < 0.25
    assert found.share[19] > 0.7


def test_an_unsure_verdict_is_no_hfo_and_raises_only_the_top_of_the_range():
    last = estimate(tally([0], yes=4, unsure=3))
    assert (last.low[0], last.count[0], last.high[0]) == (4, 4, 7)
    found = estimate(tally([1000], yes=5, no=5, unsure=40))
    assert found.count[0] == pytest.approx(105)
    assert estimate(tally([1000], unsure=60)).count[0] == 0
    # As few as 5 of 50 may be HFOs, or as many as 45.
    assert found.low[0] < 105
    assert found.high[0] > 945


@pytest.mark.parametrize("channels", [0, 1, 2, 3, 40])
def test_any_tally_gives_ordered_bounds_and_possible_choices(channels):
    rng = np.random.default_rng(channels)
    for _ in range(40):
        given = tally(*(rng.integers(0, rng.choice([1, 3, 30, 100_000]), channels) for _ in range(5)))
        minutes = rng.choice([0.0, 1.0, 10.0], channels)
        found = estimate(given)
        most = given.accepted + given.unsure + given.rest
        assert (np.diff([given.accepted, found.low, found.count, found.high, most], axis=0) >= 0).all()
        chosen = next_channels(given, minutes, 24)
        assert len(chosen) == min(24, given.rest.sum())
        assert (np.bincount(np.array(chosen, int), minlength=channels) <= given.rest).all()
        assert is_settled(given, minutes) in (True, False)


def test_verdicts_go_where_they_help():
    minutes = np.full(3, 10.0)
    assert next_channels(tally([5, 500, 20]), minutes, 1) == [1]
    assert next_channels(tally([500] * 3, yes=[30, 1, 30], no=[30, 1, 30]), minutes, 1) == [1]
    assert next_channels(tally([500] * 3, unsure=[20, 20, 0]), minutes, 1) == [2]
    assert np.bincount(next_channels(tally([500] * 3), minutes, 24)).tolist() == [8, 8, 8]


def test_a_briefly_covered_channel_does_not_take_the_verdicts():
    assert 0 not in next_channels(tally([20, 500, 500]), np.array([0.1, 10, 10]), 24)


def test_settled_needs_a_sample_and_no_likely_challenger():
    minutes = np.full(2, 10.0)
    assert not is_settled(tally([10_000, 10]), minutes)
    # 550 each, give or take 50: a tie, but neither is 1.5 times the other.
    assert is_settled(tally([1000, 1000], yes=50, no=50), minutes)
    # The unjudged channel could reach 1,000, which is over 1.5 times 550.
    assert not is_settled(tally([1000, 1000], yes=[50, 0], no=[50, 0]), minutes)
    # Over twice the time it cannot.
    assert is_settled(tally([1000, 1000], yes=[50, 0], no=[50, 0]), np.array([10.0, 20.0]))


@pytest.mark.parametrize("unsure_share", [0, 0.5, 0.75, 0.9])
def test_the_estimate_is_right_on_average_at_any_share_of_unsure_verdicts(unsure_share):
    rng, sizes, found, truth = np.random.default_rng(1), np.array([400, 200, 100, 50]), 0, 0
    for _ in range(400):
        accepted = rng.beta(2, 2, 4) * (1 - unsure_share)
        chances = np.transpose([accepted, 1 - unsure_share - accepted, np.full(4, unsure_share)])
        yes, no, unsure = rng.multinomial(20, chances).T
        found += estimate(tally(sizes - 20, yes, no, unsure)).count.sum()
        truth += (yes + accepted * (sizes - 20)).sum()
    assert found / truth == pytest.approx(1, abs=0.05)


def test_ranges_hold_in_a_simulation():
    rng = np.random.default_rng(0)
    held = []
    for _ in range(20):
        share, rest, judged = rng.beta(2, 2, 100), rng.integers(1, 400, 100), rng.integers(0, 12, 100)
        yes = rng.binomial(judged, share)
        found, truth = estimate(tally(rest, yes, judged - yes)), yes + rng.binomial(rest, share)
        held.append((found.low <= truth) & (truth <= found.high))
    assert 0.94 < np.mean(held) < 0.99
