"""How sure a kappa is: a 95% interval from a Bayesian bootstrap over blocks of time."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from hfodesk.analysis.kappa import Counts, fleiss_kappa
from hfodesk.dsp.blas import single_threaded_blas
from hfodesk.marks.spans import SECOND, Times

FEWEST_EVENTS = 5
# Long enough to hold most bursts whole, and still 30 to a minute.
BLOCK = 2 * SECOND
MOST_BLOCKS = 100
_DRAWS = 2000
_SEED = 0

# A row for each block of time, and in it how many units fell in each cell of the raters' table.
Blocks = NDArray[np.int64]
_Tables = NDArray[np.float64]


@dataclass(frozen=True)
class Estimate:
    # None where chance agreement is 1.
    kappa: float | None
    # How many events it rests on.
    events: int
    # None with few events, or no kappa.
    interval: tuple[float, float] | None = None

    @property
    def few_events(self) -> bool:
        return self.events < FEWEST_EVENTS


@dataclass(frozen=True, kw_only=True)
class PairEstimate(Estimate):
    counts: Counts


def cohen_estimate(blocks: Blocks, events: int, event_size: float = 1) -> PairEstimate:
    """The cells are those of `Counts`, in its order. `event_size` is the units in a typical event."""
    counts = Counts(*blocks.sum(axis=0).tolist())
    interval = _interval(counts.kappa, blocks, events, event_size, _cohen)
    return PairEstimate(counts.kappa, events, interval, counts=counts)


def fleiss_estimate(blocks: Blocks, events: int, event_size: float = 1) -> Estimate:
    """Cell n holds the units that got a yes from n raters."""
    kappa = fleiss_kappa(blocks.sum(axis=0).tolist())
    return Estimate(kappa, events, _interval(kappa, blocks, events, event_size, _fleiss))


def blocks_of_units(times: Times, first: NDArray[np.bool_], second: NDArray[np.bool_]) -> Blocks:
    """Two raters' verdicts on units at these times. Time that holds no unit is closed up."""
    held, place = np.unique(times // BLOCK, return_inverse=True)
    count = min(len(held), MOST_BLOCKS)
    block = place * count // max(len(held), 1)
    cell = 2 * ~first + ~second
    return np.bincount(4 * block + cell, minlength=4 * count).reshape(count, 4)


def _interval(
    kappa: float | None, blocks: Blocks, events: int, size: float, kappas: Callable[[_Tables], _Tables]
) -> tuple[float, float] | None:
    if kappa is None or events < FEWEST_EVENTS:
        return None
    # Blocks alone would make five agreed events certain: 1 to 1. So, as in Jeffreys's interval for a
    # share, half an event is added to each outcome: all say yes, all say no, and they differ.
    added = np.zeros((3, blocks.shape[1]))
    added[0, 0] = added[1, -1] = size
    added[2, 1:-1] = size / (blocks.shape[1] - 2)
    rows = np.vstack([added, blocks])
    with single_threaded_blas():
        tables = rows.T @ _weights()[: len(rows)]
    low, high = np.quantile(kappas(tables), [0.025, 0.975]).round(6).tolist()
    return min(low, kappa), max(high, kappa)


@cache
def _weights() -> _Tables:
    """The same for every kappa, so that none depends on what else is compared."""
    shapes = np.array([0.5] * 3 + [1.0] * MOST_BLOCKS)
    # Unlike a Generator, RandomState gives the same numbers in every release of NumPy.
    return np.random.RandomState(_SEED).standard_gamma(shapes[:, None], (len(shapes), _DRAWS))


def _cohen(tables: _Tables) -> _Tables:
    both, first, second, neither = tables
    apart = (both + first) * (first + neither) + (both + second) * (second + neither)
    return np.asarray(2 * (both * neither - first * second) / apart)


def _fleiss(tables: _Tables) -> _Tables:
    raters = len(tables) - 1
    yes = np.arange(raters + 1)
    shares = tables / tables.sum(axis=0)
    share = yes @ shares / raters
    disagreeing = (yes * (raters - yes)) @ shares / (raters * (raters - 1))
    return np.asarray(1 - disagreeing / (share * (1 - share)))
