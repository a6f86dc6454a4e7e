"""A detector's events against gold standards (Zelmann 2012)."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from hfodesk.analysis.gold import Gold
from hfodesk.analysis.kappa import Counts
from hfodesk.analysis.ranking import long_enough, ranking_distance
from hfodesk.marks import Spans
from hfodesk.marks.spans import Times

METRICS = ("sensitivity", "fpr", "fdr", "kappa")
LONGEST_EVENT = 500_000


def share(part: float, whole: float) -> float | None:
    return part / whole if whole else None


def f1_of(recall: float | None, precision: float | None) -> float | None:
    if recall is None:
        return None
    return share(2 * recall * (precision or 0), recall + (precision or 0)) or 0.0


@dataclass(frozen=True)
class Share:
    count: int
    total: int

    @property
    def share(self) -> float | None:
        return share(self.count, self.total)


@dataclass(frozen=True)
class Score:
    # The gold standard is the first rater: both = TP, first_only = FN, second_only = FP, neither = TN.
    strict: Counts = field(default_factory=Counts)
    detections: int = 0
    outside_posany: int = 0
    outside_posand: int = 0
    overlong: int = 0
    # Microseconds scored.
    covered: int = 0
    # Those of METRICS that these counts would give wrongly, and that are therefore undefined.
    withheld: frozenset[str] = frozenset()
    # For each part that was added: the PosAnd events' starts, and which of them were found.
    events: tuple[tuple[Times, NDArray[np.bool_]], ...] = field(default=(), compare=False, repr=False)

    def __add__(self, other: "Score") -> "Score":
        return Score(
            self.strict + other.strict,
            self.detections + other.detections,
            self.outside_posany + other.outside_posany,
            self.outside_posand + other.outside_posand,
            self.overlong + other.overlong,
            self.covered + other.covered,
            self.withheld | other.withheld,
            self.events + other.events,
        )

    @property
    def positives(self) -> int:
        return self.strict.both + self.strict.first_only

    @property
    def negatives(self) -> int:
        return self.strict.second_only + self.strict.neither

    @property
    def is_averaged(self) -> bool:
        """Whether a channel with this score enters means: it needs a PosAnd event and a baseline."""
        return bool(self.positives and self.negatives)

    @property
    def sensitivity(self) -> float | None:
        return self._given("sensitivity", share(self.strict.both, self.positives))

    @property
    def fpr(self) -> float | None:
        return self._given("fpr", share(self.strict.second_only, self.negatives))

    @property
    def fdr(self) -> float | None:
        return self._given("fdr", share(self.outside_posany, self.detections))

    @property
    def strict_fdr(self) -> float | None:
        """Chaibi's, which forgives only detections on PosAnd events."""
        return self._given("fdr", share(self.outside_posand, self.detections))

    @property
    def kappa(self) -> float | None:
        """Without both events and baselines it would be 0 for any detector that errs at all."""
        return self._given("kappa", self.strict.kappa if self.positives and self.negatives else None)

    @property
    def f1(self) -> float | None:
        return self._given("fdr", f1_of(self.sensitivity, None if self.fdr is None else 1 - self.fdr))

    def _given(self, metric: str, value: float | None) -> float | None:
        return None if metric in self.withheld else value


@dataclass(frozen=True)
class Spread:
    mean: float | None
    sd: float | None
    median: float | None
    channels: int

    @classmethod
    def of(cls, values: list[float]) -> "Spread":
        if not values:
            return cls(None, None, None, 0)
        sd = float(np.std(values, ddof=1)) if len(values) > 1 else None
        return cls(float(np.mean(values)), sd, float(np.median(values)), len(values))


@dataclass(frozen=True)
class Scores:
    channels: Mapping[str, Score]

    @property
    def pooled(self) -> Score:
        return sum(self.channels.values(), Score())

    @property
    def complete(self) -> Share:
        """Of the channels with a PosAnd event, those on which all were found."""
        known = [own.sensitivity for own in self.channels.values() if own.sensitivity is not None]
        return Share(known.count(1), len(known))

    @property
    def ranked(self) -> dict[str, Score]:
        enough = long_enough([score.covered for score in self.channels.values()])
        return dict(compress(self.channels.items(), enough))

    @property
    def ranking_distance(self) -> float | None:
        """Between rates, since channels may be covered for different times."""
        scores = self.ranked.values()
        if not scores or self.pooled.withheld:
            return None
        return ranking_distance(
            [s.positives / s.covered for s in scores], [s.detections / s.covered for s in scores]
        )

    def withholding(self, metrics: Iterable[str]) -> "Scores":
        more = frozenset(metrics)
        return Scores({name: replace(s, withheld=s.withheld | more) for name, s in self.channels.items()})

    def only(self, channels: Iterable[str]) -> "Scores":
        return Scores({name: self.channels[name] for name in channels if name in self.channels})

    def values(self, metric: str) -> list[float]:
        """A metric on each channel that enters means and has it defined."""
        held = (getattr(score, metric) for score in self.channels.values() if score.is_averaged)
        return [value for value in held if value is not None]

    def spread(self, metric: str) -> Spread:
        return Spread.of(self.values(metric))


def score_channel(gold: Gold, detections: Spans) -> Score:
    found = detections & gold.covered
    hits = found.overlaps(gold.posand.starts, gold.posand.stops)
    hit = int(hits.sum())
    disturbed = int(found.overlaps(gold.negbase.starts, gold.negbase.stops).sum())
    strict = Counts(hit, len(gold.posand) - hit, disturbed, len(gold.negbase) - disturbed)
    counted = _counted(gold, detections)
    outside = len(_outside(counted, gold.posany)), len(_outside(counted, gold.posand))
    overlong = int((counted.stops - counted.starts > LONGEST_EVENT).sum())
    return Score(
        strict, len(counted), *outside, overlong, gold.covered.total, events=((gold.posand.starts, hits),)
    )


def misses(gold: Gold, detections: Spans) -> Spans:
    return _outside(gold.posand, detections)


def false_detections(gold: Gold, detections: Spans) -> Spans:
    return _outside(_counted(gold, detections), gold.posany)


def _counted(gold: Gold, detections: Spans) -> Spans:
    return _outside(
        detections.where(gold.covered.overlaps(detections.starts, detections.stops)), gold.left_out
    )


def _outside(events: Spans, others: Spans) -> Spans:
    return events.where(~others.overlaps(events.starts, events.stops))
