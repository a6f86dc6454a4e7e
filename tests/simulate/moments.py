"""Simulated signals with the moments in them that a detector should take, or leave."""

from typing import NamedTuple

import numpy as np

from hfodesk.marks import Kind
from hfodesk.simulate.hard_cases import burst_run, lobed_spike, waxing_hum
from tests.simulate.varied import in_band, plain_burst, plain_spike, plant_varied, robust_sd

_REACH_S = 0.3


class Moment(NamedTuple):
    start: float
    stop: float
    group: str
    # What should be found there, if anything.
    kind: Kind | None = None


def varied(background, rate, random):
    samples, marks = plant_varied(background, rate, "A", random)
    moments = []
    for mark in marks:
        if mark.kind in (Kind.RIPPLE, Kind.FAST_RIPPLE):
            group = f"{'short' if mark.extras['cycles'] < 5 else 'long'} {mark.kind.label.lower()}"
            moments.append(
                Moment(*mark.span.seconds, group + " on spike" * bool(mark.extras["on_spike"]), mark.kind)
            )
        elif mark.kind in (Kind.SPIKE, Kind.ARTIFACT):
            moments.append(Moment(*mark.span.seconds, mark.kind.label.lower()))
    return samples, moments


def lobed_spikes(background, rate, random):
    """Of 4 to 40 times the ripple band's RMS. Two in five carry a ripple of 6 to 15 dB."""

    def shape(times):
        return lobed_spike(times, random.integers(2, 4), random) * 4 * 10 ** random.random()

    return _spikes(background, rate, random, shape, "lobed spike")


def sharp_spikes(background, rate, random):
    """Harder than the simulator's: other shapes, with corners, half of them scaled within the band."""

    def shape(times):
        away, lobes = times / random.uniform(0.0015, 0.006), random.integers(2, 4)
        width = random.uniform(0.003, 0.008)
        edges = np.cumsum(np.append(0, width * random.uniform(0.7, 1.4, lobes)))
        edges -= edges.mean()
        sizes = random.uniform(0.5, 1, lobes) * (-1.0) ** np.arange(lobes)
        spike = (
            away * np.exp(-(away**2) / 2),
            (1 - away**2) * np.exp(-(away**2) / 2),
            lobed_spike(times, lobes, random),
            np.interp(times, [edges[0], *(edges[1:] + edges[:-1]) / 2, edges[-1]], [0, *sizes, 0]),
            np.exp(-2.5 * np.abs(times[:, None] - edges[:-1]) / width) @ sizes,
        )[random.integers(5)]
        peak = np.abs(in_band(spike, rate, 80, 250) if random.random() < 0.5 else spike).max()
        return spike / peak * random.uniform(4, 40)

    return _spikes(background, rate, random, shape, "sharp spike")


def _spikes(background, rate, random, shape, group):
    samples, level, moments = background.copy(), _level(background, rate), []
    for middle, part, times in _places(samples, rate, 0.7, random):
        part += shape(times) * level
        if random.random() < 0.4:
            hertz, shift = random.uniform(100, 220), random.uniform(-0.01, 0.01)
            half = random.uniform(6, 12) / hertz / 2
            part += (
                plain_burst(times - shift, hertz, half, random) * level * 10 ** (random.uniform(6, 15) / 20)
            )
            moments.append(
                Moment(middle + shift - half, middle + shift + half, f"ripple on {group}", Kind.RIPPLE)
            )
        else:
            moments.append(Moment(middle - 0.05, middle + 0.05, group))
    return samples, moments


def fast_ripples_on_large_spikes(background, rate, random):
    """Of 4 to 6 cycles and 9 to 18 dB, on spikes of 5 to 20 times the whole signal's SD."""
    samples, moments = background.copy(), []
    level, wide = _level(background, rate, 250, 500), robust_sd(background)
    for middle, part, times in _places(samples, rate, 1.0, random):
        hertz, shift = random.uniform(270, min(470, 0.4 * rate)), random.uniform(-0.01, 0.01)
        half = random.uniform(4, 6) / hertz / 2
        part += plain_spike(times, random) * wide * random.uniform(5, 20)
        part += plain_burst(times - shift, hertz, half, random) * level * 10 ** (random.uniform(9, 18) / 20)
        moments.append(
            Moment(
                middle + shift - half,
                middle + shift + half,
                "short fast ripple on large spike",
                Kind.FAST_RIPPLE,
            )
        )
    return samples, moments


def runs(background, rate, random):
    """The simulator's runs of six bursts, whose greatest crest is 26 to 38 dB over the background."""
    samples, level, moments = background.copy(), _level(background, rate), []
    times = np.arange(int(1.2 * rate)) / rate - 0.1
    for start in np.arange(1, len(samples) / rate - 2, 3.0):
        run, spans = burst_run(times, random)
        samples[int((start - 0.1) * rate) :][: len(run)] += run * level * 10 ** (random.uniform(26, 38) / 20)
        moments += [
            Moment(start + first, start + last, "burst in a run", Kind.RIPPLE) for first, last in spans
        ]
    return samples, moments


def ragged_runs(background, rate, random):
    """Runs of bursts of narrow-band noise, half of them on spikes."""
    samples, level, moments = background.copy(), _level(background, rate), []
    for place, (middle, part, times) in enumerate(_places(samples, rate, 0.16, random)):
        if place % 14 < 6:
            half, hertz = random.uniform(0.03, 0.06), random.uniform(100, 190)
            burst = in_band(random.standard_normal(len(times)), rate, hertz - 25, hertz + 25)
            burst /= np.sqrt(burst**2 + 2 * burst.var())
            burst = (burst + random.uniform(0, 0.4) * burst**2) * np.cos(
                np.pi / 2 * np.clip(times / half, -1, 1)
            ) ** 2
            spike = (random.random() < 0.5) * plain_spike(times, random) * random.uniform(1, 4)
            part += (burst / np.abs(burst).max() + spike) * level * 10 ** (random.uniform(24, 36) / 20)
            moments.append(Moment(middle - half, middle + half, "burst in a ragged run", Kind.RIPPLE))
    return samples, moments


def faint_bursts(background, rate, random):
    """With crests of 4 to 6 times their band's RMS, a third of them on spikes."""
    samples, moments, wide = background.copy(), [], robust_sd(background)
    levels = {Kind.RIPPLE: _level(background, rate), Kind.FAST_RIPPLE: _level(background, rate, 250, 500)}
    for middle, part, times in _places(samples, rate, 1.0, random):
        kind = Kind.FAST_RIPPLE if random.random() < 0.35 else Kind.RIPPLE
        hertz = random.uniform(90, 230) if kind is Kind.RIPPLE else random.uniform(270, min(470, 0.4 * rate))
        half = random.uniform(5, 11) / hertz / 2
        envelope = np.exp(-random.choice([2, 4]) * (times / half) ** 2) * levels[kind] * random.uniform(4, 6)
        part += envelope * np.sin(2 * np.pi * (hertz * times + random.random()))
        part += (random.random() < 0.33) * plain_spike(times, random) * wide * random.uniform(2, 6)
        moments.append(Moment(middle - half, middle + half, f"faint {kind.label.lower()}", kind))
    return samples, moments


def hum(background, rate, random, steps_s=(0.15, 0.6)):
    """Waxing and waning, at 0.7 to 4 times the ripple band's RMS."""
    mains = waxing_hum(
        np.arange(len(background)) / rate, random.choice([50, 60]), min(0.45 * rate, 600), random, steps_s
    )
    return background + mains * _level(background, rate) * random.uniform(0.7, 4), []


def surging_hum(background, rate, random):
    """It changes so quickly that a surge is as short as a ripple."""
    return hum(background, rate, random, (0.03, 0.1))


def taken(spans, moments):
    """Whether each moment overlaps one of these spans."""
    return spans.overlaps(
        *(np.rint(np.array([each[:2] for each in moments]).reshape(-1, 2).T * 1e6).astype(np.int64))
    )


def _level(background, rate, low=80, high=250):
    return robust_sd(in_band(background, rate, low, high))


def _places(samples, rate, apart, random):
    reach = int(_REACH_S * rate)
    for middle in np.arange(1, len(samples) / rate - 1, apart):
        at = int(middle * rate)
        yield middle, samples[at - reach : at + reach], (np.arange(-reach, reach) + random.random()) / rate
