"""A hard test for detectors: HFOs of many shapes, and decoys, planted on any background."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from hfodesk.marks import Kind, Mark, Origin, Span
from hfodesk.simulate.background import Floats

_BANDS = {Kind.RIPPLE: (80.0, 250.0), Kind.FAST_RIPPLE: (250.0, 500.0)}
_HFO_HZ = {Kind.RIPPLE: (90.0, 230.0), Kind.FAST_RIPPLE: (270.0, 480.0)}
_DECIBELS = (6.0, 15.0)
_SHORT_CYCLES, _LONG_CYCLES = (3.0, 5.0), (5.0, 16.0)
_SHORT_SHARE, _ON_SPIKE_SHARE = 0.25, 0.4
# Envelopes over an event that lasts from -1 to 1: Gaussian, Hann and flat-topped.
_ENVELOPES: tuple[Callable[[Floats], Floats], ...] = (
    lambda x: np.exp(-2 * x**2),
    lambda x: np.cos(np.pi / 2 * np.clip(x, -1, 1)) ** 2,
    lambda x: np.sin(np.pi / 2 * np.clip((1 - np.abs(x)) / 0.3, 0, 1)) ** 2,
)
_SLOT_SECONDS = 1.0


def coloured_noise(rate: float, seconds: float, random: Generator) -> Floats:
    """50 µV with a random slope and noise floor; at times with mains harmonics or a busy ripple band."""
    count = round(rate * seconds)
    hertz = np.fft.rfftfreq(count, 1 / rate)
    slope = random.uniform(1.5, 3.2)
    power = 1 / (1 + (hertz / 5) ** slope) + (5 / random.uniform(150, 900)) ** slope
    if random.random() < 0.25:
        power *= 1 + 5 * np.exp(-0.5 * ((hertz - random.uniform(100, 200)) / 15) ** 2)
    if random.random() < 0.5:
        power /= 1 + (hertz / (rate / 3)) ** 8
    samples = np.fft.irfft(np.fft.rfft(random.standard_normal(count)) * np.sqrt(power), count)
    samples = amplitude_modulated(samples * 50 / samples.std(), rate, random)
    if random.random() < 0.5:
        times = np.arange(count) / rate
        turns = random.choice([50, 60]) * times + 0.05 * np.sin(0.4 * times)
        size = 3 * in_band(samples, rate, *_BANDS[Kind.RIPPLE]).std()
        for harmonic in range(1, 8):
            samples += size * random.random() / harmonic * np.sin(2 * np.pi * harmonic * turns + harmonic)
    return samples


def amplitude_modulated(samples: Floats, rate: float, random: Generator) -> Floats:
    """Waxing and waning at up to 1.5 Hz, by up to 2.5 dB RMS."""
    drift = in_band(random.standard_normal(len(samples)), rate, 0, random.uniform(0.1, 1.5))
    return np.asarray(samples * np.exp(random.uniform(0, 0.29) * drift / np.sqrt(np.mean(drift**2))))


def plant_varied(
    background: Floats, rate: float, channel: str, random: Generator, hfo_share: float = 0.45
) -> tuple[Floats, list[Mark]]:
    """One event each second. An HFO's RMS is 6 to 15 dB over that of its band in the background."""
    samples, marks = background.copy(), []
    levels = {kind: robust_sd(in_band(background, rate, *band)) for kind, band in _BANDS.items()}
    reach = int(_SLOT_SECONDS * rate / 2)
    for centre in range(2 * reach, len(samples) - 2 * reach, 2 * reach):
        times = (np.arange(-reach, reach) + random.random()) / rate
        slot, extras, half = samples[centre - reach : centre + reach], {}, 0.05
        spike = plain_spike(times, random) * robust_sd(background[: 40 * reach]) * random.uniform(2, 10)
        if random.random() < hfo_share:
            kind = Kind.RIPPLE if random.random() < 0.55 else Kind.FAST_RIPPLE
            cycles = random.uniform(*(_SHORT_CYCLES if random.random() < _SHORT_SHARE else _LONG_CYCLES))
            low, high = _HFO_HZ[kind]
            frequency = random.uniform(low, min(high, 0.4 * rate))
            half, decibels = cycles / frequency / 2, random.uniform(*_DECIBELS)
            slot += plain_burst(times, frequency, half, random) * levels[kind] * 10 ** (decibels / 20)
            if on_spike := random.random() < _ON_SPIKE_SHARE:
                slot += np.roll(spike, round(random.uniform(-0.012, 0.012) * rate))
            extras = {
                "frequency": frequency,
                "cycles": cycles,
                "snr_db": decibels,
                "on_spike": float(on_spike),
            }
        elif random.random() < 0.65:
            kind = Kind.SPIKE
            slot += spike
        else:
            kind, half, decoy = Kind.ARTIFACT, 0.4, int(random.integers(len(_ARTIFACTS)))
            slot += _ARTIFACTS[decoy](times, rate, random) * levels[Kind.RIPPLE]
            extras = {"decoy": decoy}
        span = Span.from_seconds(centre / rate - half, centre / rate + half)
        marks.append(Mark(0, channel, *span, kind, Origin.SIMULATED, extras=extras))
    return samples, marks


def plain_burst(times: Floats, frequency: float, half: float, random: Generator) -> Floats:
    """Of unit RMS from -half to half. One in three glides in frequency."""
    glide = random.uniform(-0.15, 0.15) * (random.random() < 1 / 3)
    turns = frequency * times * (1 + glide * times / half / 2) + random.random()
    burst = _ENVELOPES[random.integers(len(_ENVELOPES))](times / half) * np.sin(2 * np.pi * turns)
    return np.asarray(burst / np.sqrt(np.mean(burst[np.abs(times) <= half] ** 2)))


def plain_spike(times: Floats, random: Generator) -> Floats:
    """Pointed, triangular, lopsided or biphasic, with a slow wave after it."""
    rise, fall = random.uniform(0.003, 0.012), random.uniform(0.006, 0.022)
    away = np.maximum(-times / rise, times / fall)
    rounded = np.exp(-0.5 * (times / rise) ** 2)
    forms = (
        np.exp(-away),
        np.maximum(1 - away / 2.5, 0),
        np.exp(-0.5 * away**2),
        rounded,
        rounded - 0.6 * np.exp(-0.5 * ((times - 2 * rise) / fall) ** 2),
    )
    wave = 0.35 * np.exp(-0.5 * ((times - 0.13) / 0.05) ** 2)
    return np.asarray((forms[random.integers(len(forms))] - wave) * random.choice([-1, 1]))


def _pop(times: Floats, rate: float, random: Generator) -> Floats:
    decay = np.exp(random.uniform(np.log(0.0005), np.log(0.05)))
    return np.asarray((times >= 0) * np.exp(-np.abs(times) / decay) * random.uniform(20, 200))


def _muscle(times: Floats, rate: float, random: Generator) -> Floats:
    noise = in_band(
        random.standard_normal(len(times)), rate, random.uniform(20, 100), random.uniform(300, 900)
    )
    envelope = _ENVELOPES[random.integers(1, 3)](times / random.uniform(0.05, 0.35))
    return np.asarray(noise / noise.std() * envelope * random.uniform(2, 8))


def _mains_burst(times: Floats, rate: float, random: Generator) -> Floats:
    mains = random.choice([50, 60])
    hum = sum(np.sin(2 * np.pi * (n * mains * times + random.random())) / n for n in range(1, 8, 2))
    return np.asarray(hum * _ENVELOPES[2](times / random.uniform(0.25, 0.4)) * random.uniform(3, 12))


_ARTIFACTS = (_pop, _muscle, _mains_burst)


def in_band(samples: Floats, rate: float, low: float, high: float) -> Floats:
    hertz = np.fft.rfftfreq(len(samples), 1 / rate)
    return np.fft.irfft(np.fft.rfft(samples) * ((hertz >= low) & (hertz < high)), len(samples))


def robust_sd(samples: Floats) -> float:
    return float(np.median(np.abs(samples - np.median(samples))) / 0.6745)
