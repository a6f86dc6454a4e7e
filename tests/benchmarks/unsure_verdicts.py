"""How far estimates from a sample lie from what judging all would count, at each share of unsure verdicts."""

from itertools import product

import numpy as np

from hfodesk.analysis.sampling.choice import next_channels
from hfodesk.analysis.sampling.estimate import Tally, estimate

# Channels, candidates and verdicts.
SIZES = ((1, 200, 80), (3, 300, 60), (10, 1000, 80), (40, 4000, 200))
UNSURE = (0, 0.25, 0.5, 0.75, 0.9)
ACCEPT, REJECT, DOUBT = range(3)


def review(channels, candidates, verdicts, unsure, alike, rng):
    """Each channel's estimate after a sample, and its count if all were judged."""
    weights = rng.lognormal(0, 1, channels)
    counts = np.sort(rng.multinomial(candidates, weights / weights.sum()))
    shares = np.full(channels, 0.8) if alike else rng.beta(4, 2, channels)
    fates = [
        np.where(rng.random(count) < unsure, DOUBT, np.where(rng.random(count) < share, ACCEPT, REJECT))
        for count, share in zip(counts, shares, strict=True)
    ]
    given = np.zeros((3, channels), int)
    while True:
        tally = Tally(given[ACCEPT], given[DOUBT], counts - given.sum(axis=0), *given)
        if given.sum() == verdicts:
            return estimate(tally), np.array([(each == ACCEPT).sum() for each in fates])
        (channel,) = next_channels(tally, np.full(channels, 5.0), 1)
        given[fates[channel][given[:, channel].sum()], channel] += 1


def errors(size, unsure, alike, trials, seed=0):
    """The mean error of the total and of the channel with most candidates, and how often the ranges hold."""
    rng = np.random.default_rng(seed)
    runs = [review(*size, unsure, alike, rng) for _ in range(trials)]
    found, truth = np.array([each.count for each, _ in runs]), np.array([each for _, each in runs])
    held = np.mean([(each.low <= true) & (true <= each.high) for each, true in runs])
    return found.sum() / truth.sum() - 1, found[:, -1].sum() / truth[:, -1].sum() - 1, held


def main(trials=300):
    print(f"| Channels | Shares | {' | '.join(f'{share:.0%} unsure' for share in UNSURE)} |")
    for size, alike in product(SIZES, (True, False)):
        cells = ("{:+.1%}, {:+.1%}, {:.0%}".format(*errors(size, share, alike, trials)) for share in UNSURE)
        print(f"| {size[0]} | {'alike' if alike else 'differ'} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
