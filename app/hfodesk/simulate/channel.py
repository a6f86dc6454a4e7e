"""One simulated channel, while events are added to its background."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hfodesk.marks import Kind, Mark, Origin, Span
from hfodesk.simulate import events
from hfodesk.simulate.background import Floats
from hfodesk.simulate.scenario import PerChannel, Scenario, for_channel

EVENT_TO_NOISE = "event_to_noise"
# Time is cut into slots that each hold one event, one spike with its HFO, or one baseline.
SLOT_SECONDS = 0.4
JITTER_SECONDS = 0.08
_BASELINE_SECONDS = 0.25


@dataclass(frozen=True, eq=False)
class Channel:
    """`plain` stays the background alone, by which events are scaled; `row` receives them."""

    scenario: Scenario
    index: int
    plain: Floats
    row: NDArray[np.float32]

    @property
    def name(self) -> str:
        return self.scenario.channels[self.index]

    @property
    def slots(self) -> int:
        return int((self.scenario.duration - events.RECENT_SECONDS) / SLOT_SECONDS)

    def count(self, per_minute: PerChannel) -> int:
        return round(for_channel(per_minute, self.index) * self.scenario.duration / 60)

    def add(self, first: int, microvolts: Floats) -> None:
        target = self.row[first : first + len(microvolts)]
        target += microvolts[: len(target)]

    def plant(self, time: float, kind: Kind, random: np.random.Generator) -> Mark:
        scenario, rate = self.scenario, self.scenario.rate
        if kind is Kind.BASELINE:
            span = Span.from_seconds(time - _BASELINE_SECONDS / 2, time + _BASELINE_SECONDS / 2)
            return Mark(0, self.name, *span, kind, Origin.SIMULATED)
        event = events.spike(rate, random) if kind is Kind.SPIKE else events.hfo(kind, rate, random)
        spread = scenario.event_to_noise_spread * random.uniform(-1, 1)
        ratio = for_channel(scenario.event_to_noise, self.index) * (1 + spread)
        centre = round(time * rate)
        size = ratio * events.amplitude(self.plain, centre, kind, rate)
        self.add(centre - len(event.waveform) // 2, size * event.waveform)
        span = Span.from_seconds(centre / rate - event.before, centre / rate + event.after)
        extras = {"frequency": event.frequency, EVENT_TO_NOISE: ratio}
        return Mark(0, self.name, *span, kind, Origin.SIMULATED, extras=extras)
