"""The shapes of HFOs and spikes, and the background amplitude that scales them (Tamayo 2018)."""

from dataclasses import dataclass

import numpy as np

from hfodesk.marks import Kind
from hfodesk.simulate.background import Floats

# Frequencies keep clear of the bands' edges, so that an event's kind is beyond doubt.
_HFO_HZ = {Kind.RIPPLE: (95.0, 220.0), Kind.FAST_RIPPLE: (280.0, 470.0)}
_HFO_CYCLES = {Kind.RIPPLE: (6.0, 12.0), Kind.FAST_RIPPLE: (8.0, 16.0)}
HIGHEST_SHARE_OF_RATE = 0.4
_SPIKE_RISE_SECONDS = (0.006, 0.010)
_SPIKE_DECAY_SECONDS = (0.012, 0.020)
_HIGH_PASS_HZ = 80.0
_FILTER_MARGIN_SECONDS = 0.05
# Every waveform has died away this far from its centre.
REACH_SECONDS = 0.2
RECENT_SECONDS = 0.5


@dataclass(frozen=True)
class Event:
    """A waveform centred on its middle sample; its mark runs from `before` to `after` s around that."""

    waveform: Floats
    before: float
    after: float
    frequency: float = np.nan


def can_carry(rate: float, kind: Kind) -> bool:
    return _HFO_HZ[kind][0] < HIGHEST_SHARE_OF_RATE * rate


def hfo(kind: Kind, rate: float, random: np.random.Generator) -> Event:
    """A Gaussian-modulated sinusoid of unit peak-to-peak size, marked to two deviations either side."""
    low, high = _HFO_HZ[kind]
    frequency = random.uniform(low, min(high, HIGHEST_SHARE_OF_RATE * rate))
    half = random.uniform(*_HFO_CYCLES[kind]) / frequency / 2
    times = times_about(rate)
    phase = 2 * np.pi * (frequency * times + random.random())
    waveform = np.exp(-2 * (times / half) ** 2) * np.sin(phase)
    return Event(waveform / np.ptp(waveform), half, half, frequency)


def spike(rate: float, random: np.random.Generator) -> Event:
    """Exponential rise and decay to a peak of 1 or -1, marked to 2.5 time constants either side."""
    rise, decay = random.uniform(*_SPIKE_RISE_SECONDS), random.uniform(*_SPIKE_DECAY_SECONDS)
    times = times_about(rate)
    waveform = np.exp(np.minimum(times / rise, -times / decay))
    return Event(waveform * random.choice([-1, 1]), 2.5 * rise, 2.5 * decay)


def amplitude(background: Floats, centre: int, kind: Kind, rate: float) -> float:
    """The peak-to-peak size of recent background: all of it for a spike, above 80 Hz for an HFO."""
    first = centre - int(RECENT_SECONDS * rate)
    if kind is Kind.SPIKE:
        return float(np.ptp(background[first:centre]))
    margin = int(_FILTER_MARGIN_SECONDS * rate)
    recent = background[first - margin : centre + margin]
    # Mirroring joins the ends without a step; the gain is a 4th-order Butterworth's, run both ways.
    mirrored = np.append(recent, recent[::-1])
    ratio = (np.fft.rfftfreq(len(mirrored), 1 / rate) / _HIGH_PASS_HZ) ** 8
    fast = np.fft.irfft(np.fft.rfft(mirrored) * ratio / (1 + ratio))
    return float(np.ptp(fast[margin : len(recent) - margin]))


def times_about(rate: float) -> Floats:
    reach = int(REACH_SECONDS * rate)
    return np.arange(-reach, reach + 1, dtype=np.float64) / rate
