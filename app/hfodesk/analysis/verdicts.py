"""Statistics on verdicts: two reviewers' agreement, and the audit of a classifier (Zhou 2022)."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from hfodesk.analysis.kappa_interval import PairEstimate, blocks_of_units, cohen_estimate
from hfodesk.analysis.scores.scoring import f1_of, share
from hfodesk.marks import MarkTable
from hfodesk.marks.verdicts import VERDICT, Verdict

_HFO = [verdict for verdict in Verdict if verdict.is_hfo]
_DECIDED = [verdict for verdict in Verdict if verdict not in (Verdict.PENDING, Verdict.UNSURE)]


@dataclass(frozen=True)
class Confusion:
    classes: tuple[str, ...]
    # A row for each class as rated, and in it a column for each class as predicted.
    counts: Sequence[Sequence[int]]

    @classmethod
    def of(cls, classes: tuple[str, ...], rated_and_predicted: Iterable[tuple[str, str]]) -> "Confusion":
        pairs = Counter(rated_and_predicted)
        return cls(classes, [[pairs[rated, predicted] for predicted in classes] for rated in classes])

    @property
    def accuracy(self) -> float | None:
        return share(int(np.trace(self.counts)), int(np.sum(self.counts)))

    def precision(self, place: int) -> float | None:
        return share(self.counts[place][place], sum(row[place] for row in self.counts))

    def recall(self, place: int) -> float | None:
        return share(self.counts[place][place], sum(self.counts[place]))

    def f1(self, place: int) -> float | None:
        return f1_of(self.recall(place), self.precision(place))


@dataclass(frozen=True)
class VerdictKappa:
    estimate: PairEstimate
    # How many unsure verdicts each of the two gave.
    unsure: tuple[int, int]


def verdict_kappa(first: MarkTable, second: MarkTable) -> VerdictKappa:
    """HFO or not, on the candidates that both decided. Unsure ones and added events are left out."""
    one, other = (marks.take(np.isin(marks.extra(VERDICT), _DECIDED)) for marks in (first, second))
    _, rows, other_rows = np.intersect1d(one.ids, other.ids, return_indices=True)
    yes, other_yes = np.isin(one.extra(VERDICT)[rows], _HFO), np.isin(other.extra(VERDICT)[other_rows], _HFO)
    # Channels share their blocks, since one discharge gives candidates on several at once.
    blocks = blocks_of_units(np.minimum(one.starts[rows], other.starts[other_rows]), yes, other_yes)
    rarer = int(min(np.count_nonzero(yes | other_yes), np.count_nonzero(~yes | ~other_yes)))
    return VerdictKappa(cohen_estimate(blocks, rarer), (_unsure(first), _unsure(second)))


def _unsure(marks: MarkTable) -> int:
    return int(np.count_nonzero(marks.extra(VERDICT) == Verdict.UNSURE))
