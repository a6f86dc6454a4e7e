from dataclasses import replace

import numpy as np
import pytest

from hfodesk import check_concordance, gold_standards
from hfodesk.analysis.concordance import COMPARED_KINDS, pair_kappas
from hfodesk.analysis.gold import channel_gold
from hfodesk.analysis.kappa import Counts, landis_koch
from hfodesk.analysis.ranking import ranking_distance
from hfodesk.marks import Coverage, Kind, Spans
from tests.layers import layer, ms

ALL = Spans.of([ms(0, 5000)])


def test_kappa_of_a_table_worked_by_hand():
    # The raters say yes to 30% and 40%: observed 0.7, by chance 0.3 * 0.4 + 0.7 * 0.6 = 0.54.
    assert Counts(20, 10, 20, 50).kappa == pytest.approx(0.16 / 0.46)
    assert Counts(neither=9).kappa is None
    assert [landis_koch(k) for k in (-0.1, 0.2, 0.4, 0.5, 0.81)] == [
        "poor",
        "slight",
        "fair",
        "moderate",
        "almost perfect",
    ]


@pytest.mark.parametrize(("tested", "distance"), [((30, 2, 9), 1 / 11), ((1, 2, 3), 1), ((0, 0, 0), 2 / 3)])
def test_ranking_distance(tested, distance):
    assert ranking_distance((25, 5, 3), tested) == pytest.approx(distance)
    assert ranking_distance((4, 4, 4), tested) is None


def test_epochs_count_only_where_both_cover_them_whole():
    first = layer("A", ("ripple", 40, 100), ("ripple", 900, 950))
    second = layer("B", ("ripple", 60, 110), seen=(0, 520))
    second = replace(second, excluded=Coverage({"X": Spans.of([ms(310, 320)])}))
    channel = pair_kappas(first, second, ms(0, 1000), ["X", "Y"]).channels["X"]
    assert channel.bins[Kind.RIPPLE] == Counts(1, 1, 1, 6)
    assert channel.kappa(Kind.SPIKE) is None
    assert channel.event_kappa is None
    assert channel.needs_discussion


def test_gold_standards_worked_by_hand():
    first = layer("A", ("ripple", 100, 200), ("baseline", 180, 220), ("baseline", 1000, 1500))
    second = layer("B", ("ripple", 90, 120), ("fast_ripple", 150, 190), ("baseline", 2000, 2400))
    gold = channel_gold([first, second], "X", ALL)
    assert list(gold.posand) == [ms(100, 120), ms(150, 190)]
    assert list(gold.posany) == [ms(90, 200)]
    # 20 ms is dropped, 500 ms gives three parts since halves round up, and 400 ms stays whole.
    assert gold.negbase.starts.tolist() == [1_000_000, 1_166_666, 1_333_333, 2_000_000]
    assert (len(gold.negany), gold.negany.starts[0]) == (47, 225_000)


def test_posand_of_two_in_three():
    layers = [layer(str(n), ("ripple", start, start + 100)) for n, start in enumerate((0, 50, 120))]
    assert list(channel_gold(layers, "X", ALL, quorum=2).posand) == [ms(50, 100), ms(120, 150)]
    assert not channel_gold(layers, "X", ALL).posand


def test_planted_results_equal_the_expected_ones(planted, expected):
    layers = [planted.layer(name) for name in "AB"]
    result, gold = check_concordance(planted, *layers).blind, gold_standards(planted, layers)
    assert list(result.channels) == list(expected["channels"])
    for name, channel in result.channels.items():
        found = {kind.value: channel.kappa(kind) for kind in COMPARED_KINDS}
        found |= {key: len(getattr(gold.channels[name], key)) for key in ("posand", "posany", "negbase")}
        assert found | {"event_kappa": channel.event_kappa} == pytest.approx(
            expected["channels"][name], abs=1e-6
        )


def test_epoch_counts_equal_a_count_of_each_epoch():
    rng = np.random.default_rng(0)
    for _ in range(30):
        marks = [[("ripple", at, at + rng.integers(1, 120)) for at in rng.integers(0, 1000, 5)] for _ in "AB"]
        seen, origin = rng.integers(0, 400) + np.array([0, 600]), int(rng.integers(0, 80))
        layers = [layer(name, *rows, seen=seen) for name, rows in zip("AB", marks, strict=True)]
        starts = [at for at in range(origin, 1000, 50) if seen[0] <= at and at + 50 <= seen[1]]
        marked = [
            np.array([any(a < at + 50 and b > at for _, a, b in rows) for at in starts]) for rows in marks
        ]
        assert pair_kappas(*layers, ms(origin, 1100), ["X"]).channels["X"].bins[Kind.RIPPLE] == Counts.of(
            *marked
        )
