"""What real recordings hold that misleads detectors: spikes that ring, unsteady hum, and crowded bursts."""

import numpy as np
from numpy.random import Generator

from hfodesk.simulate.background import Floats

RUN_BURSTS, RUN_SPACING_S = 6, 0.16


def lobed_spike(times: Floats, lobes: int, random: Generator) -> Floats:
    """Two or three sharp lobes of alternating sign about time 0, with a peak of 1. It is no oscillation."""
    widths = random.uniform(0.0015, 0.005) * random.uniform(0.7, 1.4, lobes)
    centres = np.cumsum(np.append(0, random.uniform(0.9, 1.3) * (widths[1:] + widths[:-1])))
    sizes = random.uniform(0.4, 1, lobes) * (-1.0) ** np.arange(lobes) * random.choice([-1, 1])
    away = (times[:, None] - centres + centres.mean()) / widths
    spike = np.exp(-0.5 * away**2) @ sizes
    return np.asarray(spike / np.abs(spike).max())


def waxing_hum(
    times: Floats, mains: float, top_hz: float, random: Generator, steps_s: tuple[float, float] = (0.15, 0.6)
) -> Floats:
    """Mains and its harmonics up to `top_hz`, of unit RMS, whose size changes at steps in this range."""
    knots = np.arange(times[0], times[-1] + 1, random.uniform(*steps_s))
    size = np.interp(times, knots, np.exp(random.normal(0, 0.6, len(knots))))
    turns = mains * times + 0.05 * np.sin(0.4 * times)
    hum = np.zeros(len(times))
    for harmonic in range(1, int(top_hz / mains) + 1):
        hum += (
            random.uniform(0.2, 1) / harmonic**0.5 * np.sin(2 * np.pi * (harmonic * turns + random.random()))
        )
    hum *= size
    return np.asarray(hum / np.sqrt(np.mean(hum**2)))


def burst_run(times: Floats, random: Generator) -> tuple[Floats, list[tuple[float, float]]]:
    """Six uneven ripples 160 ms apart from time 0, with crests of 0.25 to 1, and their spans."""
    run, spans = np.zeros(len(times)), []
    for place in range(RUN_BURSTS):
        middle, half = place * RUN_SPACING_S, random.uniform(0.025, 0.05)
        away, frequency = (times - middle) / half, random.uniform(100, 200)
        # Real bursts swell unevenly and wander in frequency.
        envelope = np.cos(np.pi / 2 * np.clip(away, -1, 1)) ** 2
        envelope *= 1 + random.uniform(0.2, 0.5) * np.sin(random.uniform(4, 9) * away + random.uniform(0, 7))
        wander = random.uniform(0.1, 0.3) * np.sin(random.uniform(2, 5) * away + random.uniform(0, 7))
        burst = envelope * np.sin(2 * np.pi * (frequency * (times - middle) + wander))
        run += burst / np.abs(burst).max() * 4 ** -random.random()
        spans.append((middle - half, middle + half))
    return run, spans
