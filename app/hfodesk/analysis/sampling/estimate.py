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
# A channel begins to differ clearly from the rest when its verdicts lie so many standard errors away.
_STANDARD_ERRORS = 1.0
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
    sample_unsure: Counts

    @property
    def sampled(self) -> Counts:
        return self.sample_accepted + self.sample_rejected + self.sample_unsure

    def hopeful(self) -> "Tally":
        """The tally if every unsure candidate were an HFO."""
        none = np.zeros_like(self.unsure)
        accepted = self.accepted + self.unsure, self.sample_accepted + self.sample_unsure
        return Tally(accepted[0], none, self.rest, accepted[1], self.sample_rejected, none)


@dataclass(frozen=True, eq=False)
class Estimate:
    """Each channel's expected count, the 95% range of what judging all would give, and the rest's share."""

    count: Floats
    low: Floats
    high: Floats
    share: Floats


def estimate(tally: Tally) -> Estimate:
    """The accepted candidates plus the expected share of the rest.

    Judging all would not count an unsure candidate, so it raises only the top of the range.
    """
    share, low, high = _share_and_range(tally)
    if tally.unsure.any():
        high = np.maximum(high, _share_and_range(tally.hopeful())[2])
    share = _calibrated(_towards_own(share, tally), tally)
    count = tally.accepted + share * tally.rest
    return Estimate(count, np.minimum(low, np.floor(count)), np.maximum(high, np.ceil(count)), share)


def _share_and_range(tally: Tally) -> tuple[Floats, Floats, Floats]:
    share, strength = share_belief(tally)
    low, high = (
        _quantile(share * strength, (1 - share) * strength, tally.rest, at) for at in (TAIL, 1 - TAIL)
    )
    return share, np.floor(low) + tally.accepted, np.ceil(high) + tally.accepted


def _towards_own(share: Floats, tally: Tally) -> Floats:
    """The shares, but a channel that clearly differs from the rest goes by its own verdicts.

    Otherwise it would be pulled towards the rest, on average.
    """
    judged, accepted = tally.sampled, tally.sample_accepted
    overall = (accepted.sum() + 1) / (judged.sum() + 2)
    errors = np.abs(accepted - overall * judged) / np.sqrt(overall * (1 - overall) * judged + 1)
    trust = np.clip(errors - _STANDARD_ERRORS, 0, 1)
    return np.asarray(share + trust * (accepted / np.maximum(judged, 1) - share))


def _calibrated(share: Floats, tally: Tally) -> Floats:
    """The shares, scaled so that they would predict as many accepted verdicts as the sample has.

    The prior pulls every share towards a half, which would inflate a small one.
    """
    predicted = share @ tally.sampled
    return np.minimum(share * tally.sample_accepted.sum() / predicted, 1) if predicted else share


def share_belief(tally: Tally) -> tuple[Floats, Floats]:
    """The mean and strength (a + b) of the beta distribution that matches each share's posterior."""
    sizes = tally.accepted + tally.unsure + tally.rest + tally.sample_rejected
    if not sizes.any():
        return np.full(len(sizes), 0.5), np.full(len(sizes), 2.0)
    relative = np.log(np.maximum(sizes, 1) / sizes[sizes > 0].mean())
    steps = np.rint(np.clip(relative, -SIZE_LIMIT, SIZE_LIMIT) / SIZE_STEP).astype(int)
    kinds: dict[tuple[int, int, int], int] = {}
    keys = zip(
        steps.tolist(),
        tally.sample_accepted.tolist(),
        (tally.sampled - tally.sample_accepted).tolist(),
        strict=True,
    )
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
