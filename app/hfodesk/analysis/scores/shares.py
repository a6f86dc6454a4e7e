"""How much of the gold standard several detectors find together (Zelmann 2012, 3.1, 3.2 and 3.5)."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from hfodesk.analysis.scores.scoring import Score, Scores, Share


@dataclass(frozen=True)
class Shares:
    """Of the PosAnd events on which all the detectors were scored, and the channels that have any."""

    complete_for_all: Share
    found_by_all: Share
    found_by_none: Share
    found_only_by: dict[str, Share]

    @classmethod
    def of(cls, scores: Mapping[str, Scores]) -> "Shares":
        channels = set.intersection(*(set(own.channels) for own in scores.values()))
        finders: Counter[tuple[str, ...]] = Counter()
        complete, everyone = [], tuple(scores)
        for channel in channels:
            hits = {name: _hits(own.channels[channel]) for name, own in scores.items()}
            events = set.intersection(*map(set, hits.values()))
            here = Counter(tuple(name for name in hits if hits[name][event]) for event in events)
            finders += here
            if events:
                complete.append(here[everyone] == len(events))
        total = finders.total()
        return cls(
            Share(sum(complete), len(complete)),
            Share(finders[everyone], total),
            Share(finders[()], total),
            {name: Share(finders[name,], total) for name in scores},
        )


def _hits(score: Score) -> dict[tuple[int, int], bool]:
    """By start and by its turn: a patient's recordings may each have an event at the same time."""
    turns: Counter[int] = Counter()
    hits = {}
    for starts, found in score.events:
        for start, hit in zip(starts.tolist(), found.tolist(), strict=True):
            hits[start, turns[start]] = hit
            turns[start] += 1
    return hits
