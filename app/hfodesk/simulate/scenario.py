"""What to simulate."""

import math
from dataclasses import dataclass

import numpy as np

from hfodesk.errors import HfoDeskError
from hfodesk.simulate.background import RHYTHMS, Rhythm

# One value for every channel, or one for each in turn, starting over where there are more channels.
PerChannel = float | tuple[float, ...]

_RATES = (200, 50_000)
MAINS_HZ = (50, 60)
# A run's bursts reach 200 Hz, whatever the rate.
_LEAST_RATE_FOR_RUNS = 500
_MOST_SAMPLES = 1_000_000_000


@dataclass(frozen=True)
class Scenario:
    """The defaults give a busy electrode, a quiet one, and a seventh channel whose events are faint."""

    channels: tuple[str, ...] = tuple(f"{stem}{n}-{stem}{n + 1}" for stem in "AB" for n in range(1, 6))
    duration: float = 120.0
    rate: float = 2000.0
    seed: int = 0
    ripples_per_minute: PerChannel = (30, 40, 24, 16, 10, 12, 16, 10, 8, 6)
    fast_ripples_per_minute: PerChannel = (14, 20, 10, 0, 0, 0, 8, 0, 0, 0)
    spikes_per_minute: PerChannel = (14, 18, 12, 8, 0, 0, 8, 0, 0, 0)
    baselines_per_minute: PerChannel = 10
    event_to_noise: PerChannel = (1.5, 1.6, 1.5, 1.4, 1.4, 1.4, 0.7, 1.4, 1.4, 1.4)
    # Each event's ratio is drawn within this fraction either side of its channel's.
    event_to_noise_spread: float = 0.25
    # The share of spikes that carry one of the channel's HFOs, while there are HFOs to carry.
    spikes_with_hfo: float = 0.4
    rhythms: tuple[Rhythm, ...] = RHYTHMS
    # Spikes of two or three sharp lobes. The same share of them carries a ripple, over and above the others.
    lobed_spikes_per_minute: PerChannel = 0
    # Runs of six large, uneven ripples.
    runs_per_minute: PerChannel = 0
    # The RMS of mains hum that waxes and wanes, over that of the background's ripple band.
    hum: PerChannel = 0
    mains_hz: float = 50

    def __post_init__(self) -> None:
        amounts = (
            self.ripples_per_minute,
            self.fast_ripples_per_minute,
            self.spikes_per_minute,
            self.baselines_per_minute,
            self.event_to_noise,
            self.lobed_spikes_per_minute,
            self.runs_per_minute,
        )
        rules = {
            "at least one channel, and no name twice": 0 < len(self.channels) == len(set(self.channels)),
            f"a rate from {_RATES[0]} to {_RATES[1]} Hz": _RATES[0] <= self.rate <= _RATES[1],
            "a duration of 1 s or more": self.duration >= 1,
            f"at most {_MOST_SAMPLES:,} samples in all": (
                self.duration * self.rate * len(self.channels) <= _MOST_SAMPLES
            ),
            "a seed of 0 or more": self.seed >= 0,
            "event rates and event-to-noise ratios of 0 or more": all(map(_is_amount, amounts)),
            "a hum of 0 or more": _is_amount(self.hum),
            "mains of 50 or 60 Hz": self.mains_hz in MAINS_HZ,
            f"a rate of {_LEAST_RATE_FOR_RUNS} Hz or more for runs of bursts": (
                self.rate >= _LEAST_RATE_FOR_RUNS or not np.any(self.runs_per_minute)
            ),
            "a spread and a share of spikes from 0 to 1": (
                0 <= self.event_to_noise_spread <= 1 and 0 <= self.spikes_with_hfo <= 1
            ),
            "at least one rhythm": bool(self.rhythms),
        }
        for rule, holds in rules.items():
            if not holds:
                raise HfoDeskError(f"A simulation needs {rule}. Change that setting and try again.")


def _is_amount(amount: PerChannel) -> bool:
    return np.size(amount) > 0 and all(0 <= value < math.inf for value in np.ravel(amount))


def for_channel(amount: PerChannel, index: int) -> float:
    values = np.ravel(amount)
    return float(values[index % len(values)])
