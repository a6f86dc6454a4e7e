from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import beta

from hfodesk.analysis.concordance import fleiss, pair_kappas
from hfodesk.analysis.kappa import Counts, fleiss_kappa
from hfodesk.analysis.kappa_interval import MOST_BLOCKS, blocks_of_units, cohen_estimate, fleiss_estimate
from hfodesk.analysis.verdicts import verdict_kappa
from hfodesk.marks import Coverage, Kind, Spans
from hfodesk.marks.verdicts import VERDICT, Verdict
from tests.layers import layer, ms, table

MINUTE = (0, 60_000)


def ripples(seconds, channel="X"):
    return [("ripple", 1000 * at + 100, 1000 * at + 200, channel) for at in seconds]


def ripple_estimate(*layers, span=MINUTE, channels=("X",)):
    return pair_kappas(*layers, ms(*span), channels).channels["X"].estimates[Kind.RIPPLE]


def simulated_reviewers(rng, seconds, per_minute, seen, reviewers=2, burst=1):
    """Each sees a share of the bursts, adds false events, and misplaces every edge by about 10 ms."""
    onsets = rng.uniform(0, 1000 * seconds, rng.poisson(per_minute * seconds / 60 / burst))
    starts = onsets[:, None] + 250 * np.arange(burst)
    stops = starts + rng.uniform(40, 120, starts.shape)
    layers = []
    for name in "ABC"[:reviewers]:
        kept = rng.random(len(onsets)) < seen
        false = rng.uniform(0, 1000 * seconds, rng.poisson(per_minute * seconds / 60 * (1 - seen) / 2))
        edges = np.array([np.append(starts[kept], false), np.append(stops[kept], false + 60)])
        edges += rng.normal(0, 10, edges.shape).clip(-19, 19)
        rows = [("ripple", *each) for each in edges.clip(0).T.tolist()]
        rows += [("baseline", at + 600, at + 800) for at in range(0, 1000 * seconds, 4000)]
        layers.append(layer(name, *rows, seen=(0, 1000 * seconds)))
    return layers


@pytest.mark.parametrize("count", [1, 4, 5])
def test_under_five_events_are_few_and_have_no_interval(count):
    layers = [layer(name, *ripples(range(count)), ("baseline", 9000, 9900), seen=MINUTE) for name in "ABC"]
    channel = pair_kappas(*layers[:2], ms(*MINUTE), ["X"]).channels["X"]
    three = fleiss(layers, ms(*MINUTE), ["X"])["X"][Kind.RIPPLE]
    for estimate in (channel.estimates[Kind.RIPPLE], channel.event_estimate, three):
        assert (estimate.kappa, estimate.events) == (1, count)
        assert estimate.few_events == (estimate.interval is None) == (count < 5)


def test_events_are_the_union_in_the_compared_time():
    first = layer("A", *ripples([0, 1, 2, 70]), ("ripple", 5000, 5500), seen=(0, 80_000))
    second = layer("B", *ripples([2, 3, 40]), seen=(0, 30_000))
    second = replace(second, excluded=Coverage({"X": Spans.of([ms(5200, 5300)])}))
    # Those at 0, 1, 2 and 3 s, and the one at 5 s that the exclusion cuts in two.
    assert ripple_estimate(first, second).events == 5


@pytest.mark.parametrize(("agreed", "disputed"), [(5, 0), (12, 6), (30, 30)])
def test_rare_events_give_jeffreys_interval_for_the_share_agreed(agreed, disputed):
    # Among endless negatives kappa is 2p / (1 + p), where p is the share of events that both marked.
    blocks = np.array([[1, 0, 0, 10**7]] * agreed + [[0, 1, 0, 10**7]] * disputed)
    shares = beta.ppf([0.025, 0.975], agreed + 0.5, disputed + 0.5)
    assert cohen_estimate(blocks, len(blocks)).interval == pytest.approx(2 * shares / (1 + shares), abs=0.02)
    # For two raters Fleiss's kappa is then the same.
    votes = np.array([[10**7, 0, 1]] * agreed + [[10**7, 1, 0]] * disputed)
    assert fleiss_estimate(votes, len(votes)).interval == pytest.approx(2 * shares / (1 + shares), abs=0.02)


def test_fleiss_kappa_on_a_limit_is_exact():
    # 4 of 20 votes are yes, so by chance 0.32 disagree; in fact 2 of 10 units do: 1 - 0.2 / 0.32.
    assert fleiss_kappa([7, 2, 1]) == 0.375
    assert fleiss_kappa([2, 1, 2]) == 0.6


def test_the_interval_depends_only_on_its_own_channel_and_span():
    own = [ripples(range(0, 40, 2)), ripples(range(0, 40, 3))]
    alone = [layer(name, *rows, seen=MINUTE) for name, rows in zip("AB", own, strict=True)]
    crowded = [
        layer(name, *ripples(range(9), "W"), *rows, *ripples([61, 75]), seen=(0, 90_000), channels="WX")
        for name, rows in zip("AB", own, strict=True)
    ]
    expected = ripple_estimate(*alone)
    assert ripple_estimate(*crowded, channels="WX") == ripple_estimate(*crowded, channels="XW") == expected
    assert ripple_estimate(*alone[::-1]).interval == pytest.approx(expected.interval)


def test_close_units_share_a_block_and_blocks_are_bounded():
    first, second = np.array([[1, 1, 0, 0], [1, 0, 1, 0]], bool)
    times = np.array([0, 900_000, 5_000_000, 90_000_000])
    assert blocks_of_units(times, first, second).tolist() == [[1, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1]]
    day = np.ones(86_400, bool)
    assert blocks_of_units(np.arange(86_400) * 10**6, day, day).tolist() == [[864, 0, 0, 0]] * MOST_BLOCKS


def verdicts(keys):
    codes = {"Y": Verdict.ACCEPT, "X": Verdict.REJECT, "Q": Verdict.UNSURE, ".": Verdict.PENDING}
    return table(*ripples(range(len(keys)))).with_extras({VERDICT: [codes[key] for key in keys]})


def test_verdicts_are_few_if_either_class_is():
    few = verdict_kappa(verdicts("Y" * 20 + "XXXYQQ."), verdicts("Y" * 20 + "XXYXQYX"))
    assert (few.estimate.counts, few.unsure) == (Counts(20, 1, 1, 2), (2, 1))
    assert (few.estimate.events, few.estimate.interval) == (4, None)
    assert verdict_kappa(verdicts("YYYYYXXXX"), verdicts("YYYYXXXXX")).estimate.interval
    assert verdict_kappa(verdicts("Y."), verdicts(".Y")).estimate.kappa is None


@pytest.mark.parametrize(("per_minute", "seen", "burst"), [(8, 0.9, 1), (40, 0.7, 3)])
def test_the_interval_covers_the_long_run_kappa(per_minute, seen, burst):
    rng = np.random.default_rng(1)
    long_run = simulated_reviewers(rng, 40_000, per_minute, seen, burst=burst)
    true = ripple_estimate(*long_run, span=(0, 40_000_000)).kappa
    found = [
        ripple_estimate(*simulated_reviewers(rng, 60, per_minute, seen, burst=burst)) for _ in range(200)
    ]
    # Bursts are covered about nine times in ten, and 200 trials add an error of 0.02.
    assert np.mean([each.interval[0] <= true <= each.interval[1] for each in found if each.interval]) > 0.86
