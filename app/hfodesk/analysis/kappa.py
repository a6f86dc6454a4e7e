"""Chance-corrected agreement."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_LANDIS_KOCH = ((0.2, "slight"), (0.4, "fair"), (0.6, "moderate"), (0.8, "substantial"))


@dataclass(frozen=True)
class Counts:
    """A 2x2 table of two raters' yes-or-no verdicts."""

    both: int = 0
    first_only: int = 0
    second_only: int = 0
    neither: int = 0

    @classmethod
    def of(cls, first: NDArray[np.bool_], second: NDArray[np.bool_]) -> "Counts":
        cells = (first & second, first & ~second, ~first & second, ~first & ~second)
        return cls(*(int(np.count_nonzero(cell)) for cell in cells))

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            self.both + other.both,
            self.first_only + other.first_only,
            self.second_only + other.second_only,
            self.neither + other.neither,
        )

    @property
    def total(self) -> int:
        return self.both + self.first_only + self.second_only + self.neither

    @property
    def kappa(self) -> float | None:
        """Cohen's kappa, or None where chance agreement is 1."""
        first, second = self.both + self.first_only, self.both + self.second_only
        # Whole numbers, so that "chance agreement is 1" is an exact test.
        by_chance = first * second + (self.total - first) * (self.total - second)
        if by_chance == self.total**2:
            return None
        return (self.total * (self.both + self.neither) - by_chance) / (self.total**2 - by_chance)


def landis_koch(kappa: float) -> str:
    if kappa < 0:
        return "poor"
    return next((word for limit, word in _LANDIS_KOCH if kappa <= limit), "almost perfect")


def fleiss_kappa(units: Sequence[int]) -> float | None:
    """`units[n]` is how many units got a yes from n raters. None where all verdicts are the same."""
    raters, total = len(units) - 1, sum(units)
    yes = sum(n * count for n, count in enumerate(units))
    if yes in (0, raters * total):
        return None
    # Whole numbers, so that a kappa of exactly 0.5 or 0.6 falls on the right side of its limit.
    by_chance = (raters - 1) * yes * (raters * total - yes)
    disagreeing = raters * total * sum(n * (raters - n) * count for n, count in enumerate(units))
    return (by_chance - disagreeing) / by_chance
