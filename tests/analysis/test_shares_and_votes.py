import numpy as np

from hfodesk.analysis.gold import Gold, Segments
from hfodesk.analysis.scores.baseline_vote import Overlap, vote
from hfodesk.analysis.scores.branches import branch_caveats, branches
from hfodesk.analysis.scores.scoring import Scores, Share, score_channel
from hfodesk.analysis.scores.shares import Shares
from hfodesk.marks import Coverage, Spans

EVENTS = Spans([100, 200, 300], [110, 210, 310])
GOLD = Gold(Spans([0], [1000]), EVENTS, EVENTS, Segments(np.array([500, 600]), np.array([600, 700])))


def finding(*starts):
    return score_channel(GOLD, Spans.of((start, start + 5) for start in starts))


def test_shares_count_events_by_who_found_them():
    one = Scores({"A": finding(100, 200, 300), "B": finding(100, 200)})
    other = Scores({"A": finding(100, 200, 300), "B": finding(100)})
    assert one.complete == Share(1, 2)
    assert Shares.of({"one": one, "other": other}) == Shares(
        Share(1, 2), Share(4, 6), Share(1, 6), {"one": Share(1, 6), "other": Share(0, 6)}
    )


def test_events_at_the_same_time_in_two_recordings_stay_apart():
    scores = {"one": finding(100) + finding(), "other": finding() + finding(100)}
    shares = Shares.of({name: Scores({"A": own}) for name, own in scores.items()})
    assert (shares.found_by_all, shares.found_by_none) == (Share(0, 6), Share(4, 6))


def test_most_votes_win_over_one_channels_large_gain():
    assert Overlap.of(GOLD, Spans([0, 550], [205, 900])) == (0.75, 0.5)
    mild = [Overlap(0.6, 0), Overlap(0.5, 0), Overlap(1, 1)]
    strong = [Overlap(0, 0), Overlap(1, 0), Overlap(1, 1)]
    assert vote([mild, mild, strong]) == (0, [2, 1, 0])
    assert vote([mild, strong]) == (1, [1, 1, 0])


def test_a_branch_is_named_for_the_time_in_question():
    early, late = Spans([0], [60]), Spans([60], [120])
    tracks = {
        "baseline": Coverage({"B": early}),
        "branch baseline": Coverage({"A": early}),
        "branch continuous": Coverage({"A": late, "B": early | late}),
    }
    assert branches(tracks, Coverage.uniform("ABC", early)) == {"A": "baseline", "B": "continuous"}
    taken = branches(tracks, Coverage.uniform("AB", early | late))
    assert taken == {"A": "both", "B": "continuous"}
    continuous, both = branch_caveats(taken)
    assert "found on B," in continuous.text
    assert ("changes with time on A," in both.text, both.channels) == (True, ("A",))
