"""Which channel a verdict helps most, and when the ranking of the busiest channels is settled."""

import numpy as np
from numpy.typing import NDArray

from hfodesk.analysis.ranking import long_enough
from hfodesk.analysis.sampling.estimate import Floats, Tally, share_belief

BUSIEST = 10
# Settled: no channel has a 5% chance of being this many times as busy as one of the busiest above it.
MARGIN, ONE_SIDED_95 = 1.5, 1.645
# With fewer verdicts, the prior alone could settle a few channels of very different sizes.
FEWEST_VERDICTS = 100
# How much the busiest channels' relative errors count beside the ranking distance.
BUSIEST_WEIGHT = 1.0
# What the other channels tell of a channel's share is worth about so many of its own verdicts.
_PRIOR_VERDICTS = 3.0


def next_channels(tally: Tally, minutes: NDArray[np.float64], count: int) -> list[int]:
    """The channels of the next `count` candidates, with repeats; fewer if fewer remain."""
    rest = tally.rest.astype(float)
    if not rest.any():
        return []
    share, strength = _planning_share(tally), tally.sampled.astype(float) + _PRIOR_VERDICTS
    ranked, time = _ranked(minutes)
    rate = share * (tally.sampled + rest) / time
    # The mean of p(1 - p), in units of rate squared.
    noise = share * (1 - share) * strength / (strength + 1) / time**2
    worth = _worth(rate, np.sqrt(_variance(noise, strength, rest)), ranked)
    chosen: list[int] = []
    for _ in range(min(count, int(rest.sum()))):
        now, after = _variance(noise, strength, rest), _variance(noise, strength + 1, np.maximum(rest - 1, 0))
        channel = int(np.argmax(np.where(rest > 0, worth * (np.sqrt(now) - np.sqrt(after)), -1)))
        chosen.append(channel)
        rest[channel] -= 1
        strength[channel] += 1
    return chosen


def is_settled(tally: Tally, minutes: NDArray[np.float64]) -> bool:
    """Whether no channel is likely to prove over 1.5 times as busy as one of the ten busiest above it."""
    if not tally.rest.any():
        return True
    if tally.sampled.sum() < FEWEST_VERDICTS:
        return False
    share, strength = share_belief(tally)
    ranked, time = _ranked(minutes)
    rest = tally.rest.astype(float)
    rate = (tally.accepted + share * rest) / time
    variance = _variance(share * (1 - share) * strength / (strength + 1), strength, rest) / time**2
    order = np.flatnonzero(ranked)[np.argsort(-rate[ranked], kind="stable")]
    top = order[:BUSIEST, None]
    # One event of slack, or nearly empty channels would settle only when all is judged.
    lead = MARGIN * rate[top] - rate[order] + 1 / time[order]
    doubt = ONE_SIDED_95 * np.sqrt(MARGIN**2 * variance[top] + variance[order])
    return not np.triu(lead < doubt, 1).any()


def _planning_share(tally: Tally) -> Floats:
    """Each channel's share as the choice takes it: that of all channels, unless its own clearly differs.

    To follow every verdict would leave a channel after a lucky start, and so make its estimate too high.
    """
    share, strength = share_belief(tally)
    doubt = np.sqrt(share * (1 - share) / (strength + 1))
    overall = (tally.sample_accepted.sum() + 1) / (tally.sampled.sum() + 2)
    return np.asarray(np.clip(overall, share - doubt, share + doubt))


def _ranked(minutes: Floats) -> tuple[NDArray[np.bool_], Floats]:
    """Which channels are ranked, and the time to divide by: a briefly covered one must not look busy."""
    ranked = long_enough(minutes)
    return ranked, np.where(ranked, minutes, minutes.max() or 1.0)


def _variance(noise: Floats, strength: Floats, rest: Floats) -> Floats:
    """The beta-binomial variance of the rest; with more `strength`, what it is expected to become."""
    return noise * rest * (1 + rest / strength)


def _worth(rate: Floats, spread: Floats, ranked: NDArray[np.bool_]) -> Floats:
    """What a unit of each channel's error costs, in the ranking and among the busiest."""
    # An error moves a channel in the ranking only as far as there are others within its reach.
    gap = np.subtract.outer(rate, rate) ** 2 / (np.add.outer(spread**2, spread**2) + 1e-12)
    crowd = (1 / (1 + gap / 2) ** 2).sum(axis=1) - 1
    ordered = np.sort(rate)
    worst = max(np.abs(ordered - ordered[::-1]).sum(), ordered[-1])
    ranking = (crowd + 0.05) / (crowd + 1) / worst
    places = min(BUSIEST, len(rate))
    cut = np.sort(rate * ranked)[-places - 1 :][:2].mean() if len(rate) > places else 0.0
    # A logistic curve stands in for the normal chance of being above the cut.
    busy = ranked * (1 + np.tanh(0.85 * (rate - cut) / (spread + 1e-12))) / 2
    # A quiet channel's error is measured against a rate that would matter, and not against its own.
    scale = np.maximum(rate, max(cut, (rate * ranked).max() / 10)) + spread + 1e-12
    return np.asarray(ranking + BUSIEST_WEIGHT * busy / places / scale)
