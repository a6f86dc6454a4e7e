from functools import partial

import numpy as np
import pytest
from scipy.stats import chi2

from hfodesk.analysis.rate_intervals import dispersions, mean_interval, poisson_interval
from hfodesk.analysis.rates import Rate, Sample, mean_over_channels
from hfodesk.marks import SECOND, Span, Spans
from tests.benchmarks.rate_intervals import (
    CHANNEL_RATES,
    channel_coverage,
    clusters,
    log_normal,
    on_off,
    poisson,
    scores,
    simulated,
)

FIVE_MINUTES = Spans([0], [300 * SECOND])


def events_at(seconds):
    starts = np.round(np.multiply(seconds, SECOND))
    return Spans(starts, starts + 1000)


def test_dispersion_of_one_burst_worked_by_hand():
    # Of the 125 blocks of 4 s, four hold all 8 events, where a quarter of one is expected.
    variance = (4 * 7.75**2 + 121 * 0.25**2) / 125
    short, _ = dispersions(events_at(64.1 + np.arange(8) / 10).starts, Spans([0], [128 * SECOND]))
    assert short == pytest.approx(variance / (0.25 * 31 / 32))


def test_even_events_over_an_hour_get_the_poisson_tables_interval():
    rate = Rate.of(events_at(np.arange(100) * 36 + 18), Spans([0], [3600 * SECOND]))
    assert np.multiply(rate.interval, 60) == pytest.approx((81.36, 121.63), abs=0.15)


def test_bursts_are_no_surer_than_their_number():
    onsets = np.random.default_rng(0).uniform(0, 299, 10)
    rate = Rate.of(events_at(np.add.outer(onsets, np.arange(6) / 20).ravel()), FIVE_MINUTES)
    low, high = rate.interval
    assert rate.per_minute == 12
    assert low < 4.795 * 6 / 5 and high > 18.39 * 6 / 5


def test_no_events_leave_room_for_a_few_missed_bursts():
    low, high = Rate.of(Spans(), FIVE_MINUTES).interval
    assert low == 0 and high * 5 == pytest.approx(2.5 * 3.689, abs=0.01)


def test_uncovered_time_is_closed_up():
    times = np.sort(clusters(4, 1, np.random.default_rng(1), 0.3, 300))
    pieces = Spans(np.array([0, 1100, 2200]) * SECOND, np.array([100, 1200, 2300]) * SECOND)
    apart = events_at([*(times + times // 100 * 1000), 500, 500.1, 3000])
    assert Rate.of(apart, pieces).interval == pytest.approx(Rate.of(events_at(times), FIVE_MINUTES).interval)


@pytest.mark.parametrize("seconds", [1, 30, 3600])
@pytest.mark.parametrize("per_minute", [1, 100])
def test_never_narrower_than_poisson(seconds, per_minute):
    for rate in simulated(poisson, per_minute, seconds, 50, np.random.default_rng(2)):
        low, high = np.divide(poisson_interval(rate.count), rate.minutes)
        assert 0 <= rate.interval[0] <= low and high <= rate.interval[1] < np.inf


@pytest.mark.parametrize("seconds", [30, 300])
@pytest.mark.parametrize(
    "process", [partial(clusters, 8, 1), partial(on_off, 10, 0.5), partial(log_normal, 10, 1)]
)
def test_bursty_events_are_covered_where_poisson_fails(process, seconds):
    ours, exact, _ = scores(simulated(process, 30, seconds, 400, np.random.default_rng(3)), 30)
    # Half a minute can lie whole in a lull, which nothing in it shows.
    assert ours >= (0.92 if seconds > 60 else 0.8) and exact < 0.75


def test_poisson_events_cost_little_width():
    assert scores(simulated(poisson, 10, 300, 1000, np.random.default_rng(4)), 10)[2] < 1.35


def test_a_million_events_in_a_day():
    starts = np.arange(1_000_000) * 86_400
    rate = Rate.of(Spans(starts, starts + 30_000), Spans([0], [86_400 * SECOND]))
    assert np.multiply(rate.interval, 1440) == pytest.approx((1e6 - 1960, 1e6 + 1960), abs=5)


def test_channels_of_40_and_0_say_little():
    # The spreads are (8 + 2) / 5 and (8 + 4) / 5; a gamma mean is chi-squared on 2n / spread degrees.
    expected = 20 * 2 / chi2.ppf(0.975, 2), 20 * (5 / 3) / chi2.ppf(0.025, 5 / 3)
    assert mean_interval([40, 0]) == pytest.approx(expected)


def test_channels_weigh_the_same_however_long_they_were_covered():
    assert mean_over_channels([Rate(100, 10), Rate(30, 1)])[0] == 20


def test_under_ten_channels_have_no_interval():
    assert mean_over_channels([Rate(10, 2)] * 9) == (5, None)


def test_channels_are_no_surer_than_their_pooled_count():
    assert mean_over_channels([Rate(0, 1)] * 10) == (0, pytest.approx((0, 0.3689), abs=1e-4))
    assert mean_over_channels([Rate(1, 1)] * 100) == (1, pytest.approx((0.8136, 1.2163), abs=1e-4))


@pytest.mark.parametrize("channels", [10, 20])
def test_skewed_channel_rates_are_covered(channels):
    draw = CHANNEL_RATES["log-normal, sigma 1"]
    assert channel_coverage(draw, channels, 500, np.random.default_rng(5)) >= 0.92


def test_every_event_raises_the_upper_limit():
    covered = Spans([0], [20 * SECOND])
    tops = [
        Rate.of(Spans(starts, starts + 1), covered).interval[1]
        for starts in (np.arange(n) * SECOND * 20 // max(n, 1) for n in range(12))
    ]
    # Each further event raises the limit by at least half of its own 3 a minute.
    assert np.diff(tops).min() > 1.5


def test_an_estimate_of_no_events_is_no_surer_than_a_count_of_none():
    covered = Spans.of([Span.from_seconds(0, 180)])
    counted = Rate.of(Spans.of([]), covered)
    estimated = Rate(0, 3, counted.timing, Sample(0, 0, 0, 0, 0))
    # The 97.5% point of an exponential distribution with a mean of 2.5 events.
    assert estimated.interval == pytest.approx((0, -2.5 * np.log(0.025) / 3))
    assert estimated.interval == pytest.approx(counted.interval)
