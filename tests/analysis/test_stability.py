import numpy as np
import pytest

from hfodesk.analysis.kappa import fleiss_kappa
from hfodesk.analysis.ranking import ranking_distance
from hfodesk.analysis.rates import Rate, phi, rates_over_time
from hfodesk.analysis.stability import js_distance, stability
from hfodesk.marks import SECOND, Spans
from tests.layers import ms


def events(seed, minutes, shape, channels=20):
    rng = np.random.default_rng(seed)

    def kind():
        starts = rng.beta(shape, 1, rng.poisson(minutes * rng.uniform(0.5, 25))) * minutes * 60 * SECOND
        return Spans(starts, starts + 60_000)

    return {str(channel): [kind(), kind()] for channel in range(channels)}


@pytest.mark.parametrize("minutes", [5, 10])
@pytest.mark.parametrize(("shape", "stable"), [(1, True), (3, False)])
def test_uniform_events_are_stable_and_late_ones_are_not(minutes, shape, stable):
    covered = Spans.of([(0, minutes * 60 * SECOND)])
    results = [stability(events(seed, minutes, shape), covered, seed) for seed in range(10)]
    assert sum(result.stable is stable for result in results) >= 9
    assert results[0].lengths[:3].tolist() == [6, 30, 60]
    assert all(result.stable_from <= minutes * 30 for result in results if result.stable)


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
    assert rates_over_time(found, covered, np.arange(4) * SECOND) == pytest.approx(
        [60, 120, np.nan], nan_ok=True
    )
