"""Each channel's count of HFOs, with a 95% range, from verdicts on a random sample of its candidates.

A channel's true share is drawn from a beta distribution whose mean may rise or fall with the channel's
number of candidates. The mean, that slope and the spread are unknown, and are summed over on a grid.
"""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Counts = NDArray[np.integer]

# A little under 2.5%: true shares need not follow a beta, and the busiest channels are a selection.
TAIL = 0.02
# Log size is rounded to steps, so that channels share cached terms and a verdict recomputes only one.
SIZE_STEP, SIZE_LIMIT = 0.25, 2.5


@dataclass(frozen=True, eq=False)
class Tally:
    """Numbers of candidates, one value for each channel."""

    accepted: Counts  # Judged in any order; includes `sample_accepted`.
    unsure: Counts
    rest: Counts  # Without a verdict.
    sample_accepted: Counts  # The random sample is the only evidence about `rest`.
    sample_rejected: Counts


@dataclass(frozen=True, eq=False)
class Estimate:
    """Each channel's expected count, the 95% range of what judging all would give, and the rest's share."""

    count: Floats
    low: Floats
    high: Floats
    share: Floats


def estimate(tally: Tally) -> Estimate:
    """The accepted candidates plus the expected share of the rest."""
    share, strength = share_belief(tally)
    count = tally.accepted + share * tally.rest
    yes, no = share * strength, (1 - share) * strength
    # The rest may hold as many unsure ones: they count against the bottom and towards the top.
    low = tally.accepted + np.floor(_quantile(yes, no + tally.unsure, tally.rest, TAIL))
    high = tally.accepted + tally.unsure + np.ceil(_quantile(yes + tally.unsure, no, tally.rest, 1 - TAIL))
    return Estimate(count, np.minimum(low, np.floor(count)), np.maximum(high, np.ceil(count)), share)


def share_belief(tally: Tally) -> tuple[Floats, Floats]:
    """The mean and strength (a + b) of the beta distribution that matches each share's posterior."""
    sizes = tally.accepted + tally.unsure + tally.rest + tally.sample_rejected
    if not sizes.any():
        return np.full(len(sizes), 0.5), np.full(len(sizes), 2.0)
    relative = np.log(np.maximum(sizes, 1) / sizes[sizes > 0].mean())
    steps = np.rint(np.clip(relative, -SIZE_LIMIT, SIZE_LIMIT) / SIZE_STEP).astype(int)
    kinds: dict[tuple[int, int, int], int] = {}
    keys = zip(steps.tolist(), tally.sample_accepted.tolist(), tally.sample_rejected.tolist(), strict=True)
    kind = np.array([kinds.setdefault(key, len(kinds)) for key in keys])
    terms = [_terms(*key) for key in kinds]
    log_weight = _grid()[3].copy()
    for channels, (likelihood, _) in zip(np.bincount(kind).tolist(), terms, strict=True):
        log_weight += channels * likelihood
    weight = np.exp(log_weight - log_weight.max())
    weight /= weight.sum()
    mean, square = np.array([moments @ weight for _, moments in terms])[kind].T
    return mean, (mean - square) / (square - mean**2)


def _quantile(yes: Floats, no: Floats, rest: Counts, level: float) -> Floats:
    """A beta-binomial quantile, from the beta distribution on 0 to `rest` with its mean and variance."""
    from scipy.special import betaincinv

    total = yes + no
    # One candidate left is a coin toss, which is the limit of no strength.
    scale = np.maximum(rest - 1, 0.01) / (total + rest)
    return np.asarray(rest * betaincinv(yes * scale, no * scale, level), float)


@cache
def _grid() -> tuple[Floats, Floats, Floats, Floats]:
    """Log odds on a channel of mean size, their slope on log size, the strength, and the log prior."""
    odds = np.concatenate([[-5, -4, -3, -2.5], np.linspace(-2, 2, 13), [2.5, 3, 4, 5]])
    slopes, strengths = np.linspace(-1.2, 1.2, 9), 0.6 * 2.0 ** np.arange(6)
    index, tilt, spread = np.indices((len(odds), len(slopes), len(strengths))).reshape(3, -1)
    centre, slope, strength = odds[index], slopes[tilt], strengths[spread]
    # Logistic in the odds, which is uniform in the mean share. Alike channels have to be shown to be so.
    prior = np.log(np.gradient(odds))[index] - 2 * np.log(np.cosh(centre / 2))
    prior -= (slope / 0.5) ** 2 / 2 + np.log(strength / 2.4) ** 2 / 2
    return centre, slope, strength, prior


@lru_cache(maxsize=512)
def _terms(step: int, accepted: int, rejected: int) -> tuple[Floats, Floats]:
    """At each point of the grid, a channel's log likelihood and the first two moments of its share."""
    from scipy.special import betaln

    centre, slope, strength, _ = _grid()
    mean = 1 / (1 + np.exp(-centre - slope * step * SIZE_STEP))
    before = mean * strength, (1 - mean) * strength
    yes, no = before[0] + accepted, before[1] + rejected
    first = yes / (yes + no)
    return betaln(yes, no) - betaln(*before), np.array([first, first * (yes + 1) / (yes + no + 1)])
