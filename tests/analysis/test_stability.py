from dataclasses import astuple

import numpy as np
import pytest

from hfodesk.analysis.drift import verdict
from hfodesk.analysis.drift.distances import js_distance, ranking_distances
from hfodesk.analysis.drift.stability import stability, stability_drift
from hfodesk.analysis.drift.verdict import FEWEST, Standing
from hfodesk.analysis.kappa import fleiss_kappa
from hfodesk.analysis.ranking import ranking_distance
from hfodesk.analysis.rates import Rate, phi, rates_over_time
from hfodesk.marks import SECOND, Spans
from tests.layers import ms

USUAL = (2, 60)


def covered(minutes):
    return Spans.of([(0, minutes * 60 * SECOND)])


def events(seed, minutes, shape, channels=20, rates=USUAL):
    """Each channel's rate a minute is log-uniform within `rates`, and 3 in 10 events are of a second kind."""
    rng = np.random.default_rng(seed)

    def kind(rate):
        starts = rng.beta(shape, 1, rng.poisson(minutes * rate)) * minutes * 60 * SECOND
        return Spans(starts, starts + rng.uniform(30_000, 100_000, len(starts)))

    drawn = np.exp(rng.uniform(*np.log(rates), channels))
    return {str(channel): [kind(0.7 * rate), kind(0.3 * rate)] for channel, rate in enumerate(drawn)}


def passes(trials, minutes, *layout):
    found = (stability_drift(events(seed, minutes, *layout), covered(minutes)) for seed in range(trials))
    return sum(own.standing is Standing.STABLE for own in found) / trials


def at(seconds):
    starts = np.asarray(seconds) * SECOND
    return [Spans(starts, starts + 50_000)]


@pytest.mark.parametrize(
    ("minutes", "channels", "rates"),
    [(5, 1, (0.2, 2)), (4, 1, (4, 4)), (10, 3, (0.2, 2)), (5, 20, (0.2, 0.2)), (10, 3, USUAL)],
)
def test_the_papers_bad_case_seldom_passes(minutes, channels, rates):
    assert passes(10 if channels > 3 else 20, minutes, 3, channels, rates) <= 0.1


@pytest.mark.parametrize(("minutes", "channels"), [(10, 1), (5, 3), (4, 10)])
def test_uniform_events_pass(minutes, channels):
    assert passes(10 if channels > 3 else 20, minutes, 1, channels) >= 0.9


def test_too_few_events_are_not_judged():
    def standing(count, channels=1):
        evenly = at((np.arange(count) + 0.5) * 300 / count)
        return stability(dict.fromkeys(map(str, range(channels)), evenly), covered(5)).drift.standing

    assert standing(FEWEST) is Standing.STABLE
    assert {standing(0), standing(1), standing(FEWEST - 1), standing(3, channels=20)} == {Standing.TOO_LITTLE}


def test_channels_that_trade_places_are_unstable_though_their_sum_is_steady():
    found = stability_drift({"A": at(np.arange(0, 150, 2)), "B": at(np.arange(150, 300, 2))}, covered(5))
    assert found.trend.ratio < 0.1
    assert found.standing is Standing.UNSTABLE


def test_a_growing_drift_is_borderline_on_its_way_to_unstable_whatever_the_surrogates():
    order, seen = [Standing.STABLE, Standing.BORDERLINE, Standing.UNSTABLE], set()
    for shape in np.arange(1, 1.8, 0.04):
        marks = {"A": at(300 * np.linspace(0.001, 0.999, 200) ** (1 / shape))}
        places = [order.index(stability_drift(marks, covered(5), draw).standing) for draw in range(5)]
        assert np.ptp(places) <= 1
        seen.update(places)
    assert seen == {0, 1, 2}


@pytest.mark.parametrize("shape", [1, 1.4, 3])
def test_the_seed_draws_the_curves_and_leaves_the_verdict(shape):
    marks = events(0, 5, shape, 3)
    results = [stability(marks, covered(5), seed) for seed in range(20)]
    assert results[0].lengths[:3].tolist() == [6, 30, 60]
    assert len({result.divergence.threshold for result in results}) == 20
    assert len({result.drift for result in results}) == 1
    stable = results[0].drift.standing is Standing.STABLE
    assert all(result.stable_from <= 150 if stable else result.stable_from is None for result in results)


def test_many_ranking_distances_equal_one_at_a_time():
    rng = np.random.default_rng(0)
    true, tested = np.append(rng.integers(0, 6, 7), 9), rng.integers(0, 4, (50, 8))
    assert ranking_distances(true, tested) == pytest.approx([ranking_distance(true, row) for row in tested])


def test_time_that_was_not_reviewed_is_closed_up():
    whole, shift = events(0, 5, 1), 1000 * SECOND

    def parted(spans):
        later = spans.clip(ms(100_000, 300_000))
        return spans.clip(ms(0, 100_000)) | Spans(later.starts + shift, later.stops + shift)

    covered = Spans.of([(0, 100 * SECOND), (100 * SECOND + shift, 300 * SECOND + shift)])
    found = stability({name: list(map(parted, kinds)) for name, kinds in whole.items()}, covered)
    assert found.marked == 300
    assert found.divergence.real == pytest.approx(
        stability(whole, Spans.of([(0, 300 * SECOND)])).divergence.real, abs=1e-9
    )


def test_jensen_shannon_worked_by_hand():
    # For (1, 0) against (1/2, 1/2): H(3/4) - 1/2 bits.
    found = js_distance(
        np.array([[1.0, 0], [1, 0], [0.3, 0.7]]), np.array([[0.0, 1], [0.5, 0.5], [0.3, 0.7]])
    )
    assert found == pytest.approx([1, (0.811278 - 0.5) ** 0.5, 0], abs=1e-6)


def test_ranking_distance_equals_its_definition():
    rng = np.random.default_rng(0)
    for _ in range(100):
        true, tested = np.append(rng.integers(0, 6, 7), 9), rng.integers(0, 4, 8)
        ranked, places = np.sort(true)[::-1], np.sort(tested)[::-1]
        cost = sum(np.abs(r - ranked[places == t]).mean() for r, t in zip(true, tested, strict=True))
        assert ranking_distance(true, tested) == pytest.approx(cost / np.abs(ranked - ranked[::-1]).sum())


def test_fleiss_worked_by_hand():
    # With 0, 1, 2 and 3 yeses, agreement is 1, 1/3, 1/3 and 1; by chance 1/2.
    assert fleiss_kappa([1, 1, 1, 1]) == pytest.approx(1 / 3)
    assert fleiss_kappa([4, 0, 0, 0]) is None


def test_poisson_intervals_equal_the_tables():
    assert Rate(10, 2).interval == pytest.approx((4.795 / 2, 18.390 / 2), abs=1e-3)
    assert Rate(0, 1).interval == pytest.approx((0, 3.689), abs=1e-3)


def test_phi():
    assert phi([6, 2, 0]) == pytest.approx([5 / 7, -1 / 5, -1])
    assert phi([0, 0]) + phi([4]) == [None] * 3


def test_rates_divide_by_reviewed_time():
    found, covered = Spans.of([ms(100, 150), ms(1100, 1150), ms(2500, 2550)]), Spans.of([ms(0, 1500)])
    assert Rate.of(found, covered).per_minute == 80
    assert rates_over_time(Rate.of(found, covered), np.arange(4) * SECOND) == pytest.approx(
        [60, 120, np.nan], nan_ok=True
    )


def test_ranking_distances_of_more_windows_than_are_ranked_at_once():
    rng = np.random.default_rng(0)
    true, tested = rng.integers(0, 900, 300), rng.integers(0, 256, (2, 200, 300), np.uint8)
    expected = [[ranking_distance(true, row.astype(int)) for row in rows[::40]] for rows in tested]
    assert ranking_distances(true, tested)[:, ::40] == pytest.approx(np.array(expected))


@pytest.mark.parametrize("shape", [1, 3])
def test_surrogates_from_counts_give_the_verdict_of_those_placed_one_by_one(monkeypatch, shape):
    # Durations that differ a hundredfold, so that it matters which event falls where.
    rng = np.random.default_rng(0)
    marks = {}
    for channel in range(6):
        starts = rng.beta(shape, 1, 700 + 20 * channel) * 3600 * SECOND
        marks[str(channel)] = [Spans(starts, starts + rng.choice([10, 10, 10, 1000], len(starts)) * 1000)]

    def mean_measures(most_placed):
        """Over several draws, since one ranking distance varies by 4% either way."""
        monkeypatch.setattr(verdict, "_MOST_PLACED", most_placed)
        found = [stability_drift(marks, covered(60), draw) for draw in range(10)]
        assert found[0] == stability_drift(marks, covered(60))
        return np.mean([[astuple(each.rates), astuple(each.ranking)] for each in found], axis=0)

    assert mean_measures(0) == pytest.approx(mean_measures(10_000), rel=0.05)
