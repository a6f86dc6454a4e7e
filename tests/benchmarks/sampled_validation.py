"""How close 300 verdicts of a simulated reviewer come to judging all 10,000 candidates on 100 channels.

Takes the first seed and the number of seeds. The constants were chosen on seeds below 100.
"""

import sys
import time

import numpy as np

from hfodesk.analysis.ranking import ranking_distance
from hfodesk.analysis.sampling.choice import is_settled, next_channels
from hfodesk.analysis.sampling.estimate import Tally, estimate

CHANNELS, CANDIDATES, VERDICTS, GIVE_UP = 100, 10_000, 300, 1500


def sloped(rng, size, slope):
    mean = 1 / (1 + np.exp(-0.3 - slope * size))
    return rng.beta(6 * mean, 6 * (1 - mean))


# Each draws the channels' true shares, given their standardised log sizes.
SHARES = {
    "Beta(2,2)": lambda rng, size: rng.beta(2, 2, len(size)),
    "Beta(4,2)": lambda rng, size: rng.beta(4, 2, len(size)),
    "uniform": lambda rng, size: rng.random(len(size)),
    "bimodal": lambda rng, size: np.where(
        rng.random(len(size)) < 0.6, rng.beta(12, 2, len(size)), rng.beta(2, 12, len(size))
    ),
    "busy are truer": lambda rng, size: sloped(rng, size, 0.7),
    "busy are falser": lambda rng, size: sloped(rng, size, -0.7),
}
WORLDS = [(name, sigma, 1) for sigma in (1.0, 1.5) for name in SHARES]
WORLDS += [("Beta(2,2)", 1.0, 24), ("Beta(4,2)", 1.5, 24)]
# Added after tuning, to show how the distance depends on the skew of the counts.
WORLDS += [("Beta(2,2)", 2.0, 1), ("uniform", 2.0, 1)]


def score(tally, truth):
    found = estimate(tally)
    busy = np.argsort(-truth, kind="stable")[:10]
    shown = np.argsort(-found.count, kind="stable")[:10]
    held = (found.low <= truth) & (truth <= found.high)
    error = np.median(np.abs(found.count - truth)[busy] / truth[busy])
    return ranking_distance(truth, found.count), error, held.mean(), held[busy].mean(), held[shown].mean()


def review(name, sigma, page, seed, give_up=GIVE_UP, verdicts=VERDICTS):
    """The scores after `verdicts` and when first settled, the verdicts by then, and the raw distance."""
    rng = np.random.default_rng(seed)
    size = rng.standard_normal(CHANNELS)
    weights = np.exp(sigma * size)
    counts = rng.multinomial(CANDIDATES, weights / weights.sum())
    real = [rng.random(n) < share for n, share in zip(counts, SHARES[name](rng, size), strict=True)]
    truth, minutes = np.array([r.sum() for r in real]), np.full(CHANNELS, 10.0)
    yes, no, unsure = np.zeros((3, CHANNELS), int)
    fixed = settled = None
    judged = 0
    while fixed is None or settled is None:
        tally = Tally(yes, unsure, counts - yes - no, yes, no, unsure)
        if judged == verdicts:
            fixed = score(tally, truth)
        if settled is None and (judged >= give_up or is_settled(tally, minutes)):
            settled = (*score(tally, truth), judged)
        for channel in next_channels(tally, minutes, page if fixed else min(page, verdicts - judged)):
            (yes if real[channel][yes[channel] + no[channel]] else no)[channel] += 1
            judged += 1
    return *fixed, *settled, ranking_distance(truth, counts)


def speed(channels, candidates):
    rng = np.random.default_rng(0)
    weights = rng.lognormal(0, 1, channels)
    counts, minutes = rng.multinomial(candidates, weights / weights.sum()), np.full(channels, 10.0)
    yes, no, unsure = np.zeros((3, channels), int)
    times = []
    for _ in range(VERDICTS):
        tally = Tally(yes, unsure, counts - yes - no, yes, no, unsure)
        start = time.perf_counter()
        estimate(tally)
        is_settled(tally, minutes)
        (yes if rng.random() < 0.6 else no)[next_channels(tally, minutes, 1)] += 1
        times.append(time.perf_counter() - start)
    print(f"{channels} channels, {candidates:,} candidates: {1000 * np.median(times):.1f} ms a verdict")


def longer(seeds):
    for world in (("Beta(2,2)", 1.0, 1), ("Beta(2,2)", 1.5, 1)):
        for verdicts in (1000, 2000):
            distance, error = np.array([review(*world, seed, 0, verdicts)[:2] for seed in seeds]).T
            print(f"{world}, {verdicts} verdicts: {distance.mean():.3f}, {np.median(error):.1%}", flush=True)


def main(first=1000, seeds=30):
    print(
        "| True share | Sigma | Page | Raw distance | Distance | Error of ten busiest | Ranges hold "
        "| Verdicts to settle (most) | Distance then | Ranges hold then |\n" + "|---" * 10 + "|"
    )
    for name, sigma, page in WORLDS:
        runs = np.array([review(name, sigma, page, seed) for seed in range(first, first + seeds)])
        mean, median = runs.mean(axis=0), np.median(runs, axis=0)
        held, then = (" / ".join(f"{100 * x:.1f}" for x in part) for part in (mean[2:5], mean[7:10]))
        print(
            f"| {name} | {sigma} | {page} | {mean[11]:.3f} | {mean[0]:.3f} | {median[1]:.1%} | {held} "
            f"| {median[10]:.0f} ({runs[:, 10].max():.0f}) | {mean[5]:.3f} | {then} |",
            flush=True,
        )
    longer(range(first, first + 10))
    speed(CHANNELS, CANDIDATES)
    speed(300, 1_000_000)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
