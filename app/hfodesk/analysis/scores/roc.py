"""Scores along a sweep of the threshold, and the best point on it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hfodesk.analysis.scores.scoring import Scores, f1_of
from hfodesk.errors import HfoDeskError

GOALS = ("f1", "roc", "fpr", "fdr")
_MOST_OVERLONG = 0.03


@dataclass(frozen=True)
class Point:
    sensitivity: float | None
    fpr: float | None
    fdr: float | None
    strict_fdr: float | None
    # At a very low threshold detections run together, and their FDR falls for no merit.
    merged: bool = False

    @classmethod
    def of(cls, scores: Scores, pooled: bool) -> "Point":
        names = ("sensitivity", "fpr", "fdr", "strict_fdr")
        total = scores.pooled
        sensitivity, fpr, fdr, strict = (
            getattr(total, n) if pooled else scores.spread(n).mean for n in names
        )
        return cls(sensitivity, fpr, fdr, strict, total.overlong > _MOST_OVERLONG * total.detections)


@dataclass(frozen=True)
class Goal:
    """The best F1; the point nearest the ROC's corner; or the most sensitive with FPR or FDR under `cap`."""

    name: str = "f1"
    cap: float = 0.05

    def __post_init__(self) -> None:
        if self.name not in GOALS or not 0 <= self.cap <= 1:
            raise HfoDeskError(f"The goal must be one of {', '.join(GOALS)}, and its cap from 0 to 1.")

    def __str__(self) -> str:
        named = {"f1": "the best F1", "roc": "the point nearest the ROC's corner"}
        return named.get(self.name, f"the best sensitivity with {self.name.upper()} at most {self.cap:g}")

    def merit(self, point: Point) -> float | None:
        """Higher is better; None where the point cannot be judged or breaks the cap."""
        unfit = point.fpr is None if self.name in ("roc", "fpr") else point.merged
        if point.sensitivity is None or unfit:
            return None
        if self.name == "f1":
            return f1_of(point.sensitivity, 1 - (point.fdr or 0))
        if self.name == "roc":
            return -math.hypot(point.fpr or 0, 1 - point.sensitivity)
        return point.sensitivity if (getattr(point, self.name) or 0) <= self.cap else None

    def best(self, points: Sequence[Point]) -> int | None:
        """Of equally good points, the one with the fewest false detections, then the middle one."""
        ranks = {
            at: (merit, -(p.fdr or 0)) for at, p in enumerate(points) if (merit := self.merit(p)) is not None
        }
        tied = [at for at, rank in ranks.items() if rank == max(ranks.values())]
        return tied[len(tied) // 2] if tied else None


def roc_points(points: Sequence[Point]) -> list[tuple[float, float]]:
    """(FPR, sensitivity) in order, with both corners added; empty if there is no ROC."""
    known = [(p.fpr, p.sensitivity) for p in points if p.fpr is not None and p.sensitivity is not None]
    return sorted([(0.0, 0.0), *known, (1.0, 1.0)]) if known else []


def fdr_points(points: Sequence[Point]) -> list[tuple[float, float]]:
    """Chaibi's curve: (FDR on PosAnd, sensitivity), from the strictest threshold to the most sensitive.

    `points` are in a sweep's order, the most sensitive first. FDR need not rise along the curve.
    """
    return [
        (p.strict_fdr, p.sensitivity)
        for p in reversed(points)
        if p.strict_fdr is not None and p.sensitivity is not None and not p.merged
    ]


def area(curve: Sequence[tuple[float, float]]) -> float | None:
    """By trapezoids along the curve, as in Chaibi's equation 10: a step to the left subtracts."""
    return float(np.trapezoid([y for _, y in curve], [x for x, _ in curve])) if len(curve) > 1 else None
