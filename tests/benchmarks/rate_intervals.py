"""How often the 95% intervals of rates hold the true rate, and how wide they are beside Poisson's.

The constants of the intervals are fitted on FITTED; FRESH has no part in that.
The last part needs HFODESK_TEST_DATA.
"""

import os
import tempfile
import time
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from scipy.signal import lfilter

import hfodesk
from hfodesk.analysis.rate_intervals import poisson_interval
from hfodesk.analysis.rates import Rate, mean_over_channels
from hfodesk.marks import SECOND, Kind, Span, Spans

LENGTHS = (30, 60, 300, 600)
REAL = ("ripplelab_01_300s", "ripplelab_03_300s", "hfoapp_180s", "epyhfo_a_120s")
KINDS = (Kind.HFO, Kind.RIPPLE, Kind.FAST_RIPPLE)
STEP = 0.5

# Each process gives event times in seconds, for a rate a second. Trials are cut from one long run.


def poisson(random, rate, seconds):
    return random.uniform(0, seconds, random.poisson(rate * seconds))


def clusters(size, within, random, rate, seconds):
    """Bursts of a fixed size, or of any size in a (least, most) range."""
    least, most = np.broadcast_to(size, 2)
    onsets = poisson(random, 2 * rate / (least + most), seconds)
    times = np.repeat(onsets, random.integers(least, most + 1, len(onsets)))
    return (times + random.uniform(0, within, len(times))) % seconds


def on_off(scale, duty, random, rate, seconds):
    """Silent when off. Both states last an exponential time, and the mean of their means is `scale`."""
    dwells = random.exponential(2 * scale * np.array([duty, 1 - duty]), (int(seconds / scale) + 50, 2))
    on = dwells[:, 0]
    counts = random.poisson(on * rate / duty)
    ends = np.cumsum(dwells.sum(axis=1))
    times = np.repeat(ends, counts) - np.repeat(on, counts) * random.random(counts.sum())
    return times[times < seconds]


def log_normal(scale, sigma, random, rate, seconds):
    """The log of the rate has deviation `sigma` and correlation time `scale`."""
    keep = np.exp(-STEP / scale)
    level = lfilter([np.sqrt(1 - keep**2)], [1, -keep], random.standard_normal(int(seconds / STEP)))
    counts = random.poisson(rate * STEP * np.exp(sigma * level - sigma**2 / 2))
    return (np.repeat(np.arange(len(counts)), counts) + random.random(counts.sum())) * STEP


def processes(*families):
    return {
        f"{process.__name__}{settings}": partial(process, *settings)
        for process, each in zip((clusters, on_off, log_normal), families, strict=True)
        for settings in each
    }


FITTED = (
    processes(
        [(2, 0.2), (4, 1), (8, 0.2), (8, 3), ((2, 8), 2)],
        product((2, 8, 20), (0.5, 0.25)),
        product((2, 8, 20), (0.5, 1)),
    ),
    (2, 5, 10, 20, 40, 60),
)
FRESH = (
    processes(
        [(3, 0.5), (5, 2.5), (7, 1.5), ((2, 5), 0.3), ((4, 8), 3)],
        [(3, 0.2), (5, 0.6), (12, 0.3), (15, 0.7), (18, 0.4)],
        [(3, 1.2), (5, 0.7), (12, 1.1), (15, 0.4), (18, 0.8)],
    ),
    (3, 7, 15, 30, 50),
)
CHANNEL_RATES = {
    "gamma, shape 2": lambda random, size: random.gamma(2, 1 / 2, size),
    "gamma, shape 0.5": lambda random, size: random.gamma(0.5, 2, size),
    "log-normal, sigma 0.5": lambda random, size: random.lognormal(-(0.5**2) / 2, 0.5, size),
    "log-normal, sigma 1": lambda random, size: random.lognormal(-1 / 2, 1, size),
    "log-normal, sigma 1.5": lambda random, size: random.lognormal(-(1.5**2) / 2, 1.5, size),
}


def simulated(process, per_minute, seconds, trials, random):
    times = np.sort(process(random, per_minute / 60, seconds * trials) * SECOND).astype(np.int64)
    edges = np.arange(trials + 1) * seconds * SECOND
    pieces = np.split(times, np.searchsorted(times, edges[1:-1]))
    return [
        Rate.of(Spans(own, own + 1), Spans([start], [stop]))
        for own, start, stop in zip(pieces, edges[:-1], edges[1:], strict=True)
    ]


def scores(rates, truth):
    """The shares of our intervals and of Poisson's that hold the truth, and the mean ratio of widths."""
    ours = np.array([rate.interval for rate in rates])
    exact = np.array([np.divide(poisson_interval(rate.count), rate.minutes) for rate in rates])
    held = [np.mean((each[:, 0] <= truth) & (truth <= each[:, 1])) for each in (ours, exact)]
    return *held, np.mean(np.diff(ours) / np.diff(exact))


def channel_coverage(draw, channels, trials, random):
    """Channels of 5 min, whose true rates have a mean of 10 a minute."""
    counts = random.poisson(50 * draw(random, (trials, channels))).tolist()
    intervals = [mean_over_channels([Rate(count, 5) for count in own])[1] for own in counts]
    return np.mean([low <= 10 <= high for low, high in intervals])


def bursty_table(name, settings, random, trials=1000):
    named, rates = settings
    for seconds in LENGTHS:
        cells = {
            (label, rate): scores(simulated(process, rate, seconds, trials, random), rate)
            for (label, process), rate in product(named.items(), rates)
        }
        ours, exact, _ = np.transpose(list(cells.values()))
        under = {cell: f"{own[0]:.1%}" for cell, own in cells.items() if own[0] < 0.92}
        print(
            f"{name}, {seconds} s, {len(cells)} settings: least {ours.min():.1%}, mean {ours.mean():.1%}; "
            f"Poisson's {exact.min():.1%}, {exact.mean():.1%}; under 92%: {under}"
        )


def real_table(folder):
    for name, detector in product(REAL, ("island", "rms")):
        with (
            tempfile.TemporaryDirectory() as store,
            hfodesk.open_study(folder / f"{name}.edf", store) as study,
        ):
            layer = hfodesk.detect(study, detector, jobs=1)
            rates, wholes = [], []
            for channel, kind in product(layer.coverage(Kind.HFO).channels, KINDS):
                events, covered = layer.events(channel, kind), layer.coverage(kind)[channel]
                for start in range(0, round(study.recording.duration) - 29, 30):
                    if events and (stretch := covered.clip(Span.from_seconds(start, start + 30))):
                        rates.append(Rate.of(events, stretch))
                        wholes.append(Rate.of(events, covered).per_minute)
        ours, exact, ratio = scores(rates, np.array(wholes))
        print(
            f"{name}, {detector}: {ours * len(rates):.0f} of {len(rates)}, "
            f"Poisson's {exact * len(rates):.0f}; width ratio {ratio:.1f}"
        )


def main():
    random = np.random.default_rng(2024)
    for seconds in (*LENGTHS, 3600):
        ratios = {
            rate: f"{scores(simulated(poisson, rate, seconds, 1000, random), rate)[2]:.2f}"
            for rate in FITTED[1]
        }
        print(f"Poisson events, {seconds} s, width ratio by rate: {ratios}")
    for name, draw in CHANNEL_RATES.items():
        held = {count: f"{channel_coverage(draw, count, 2000, random):.1%}" for count in (10, 20, 80)}
        print(f"{name}, coverage by channels: {held}")
    starts = np.arange(1_000_000) * 86_400
    events, day, began = Spans(starts, starts + 30_000), Spans([0], [86_400 * SECOND]), time.process_time()
    rate = Rate.of(events, day)
    counted = time.process_time()
    print(rate.interval, f"{time.process_time() - counted:.4f} s after {counted - began:.4f} s of counting")
    bursty_table("fresh", FRESH, random)
    bursty_table("fitted", FITTED, random)
    for rate in (5, 10, 20):
        held = scores(simulated(partial(log_normal, 20, 1), rate, 300, 20_000, random), rate)[0]
        print(f"hardest, log_normal(20, 1), 300 s, {rate} a minute, 20,000 trials: {held:.1%}")
    if folder := os.environ.get("HFODESK_TEST_DATA"):
        real_table(Path(folder) / "real")


if __name__ == "__main__":
    main()
