"""Background and events put together, with a mark for everything that was planted."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Kind, Mark, MarkTable, Origin, Span
from hfodesk.simulate import events
from hfodesk.simulate.background import Background, Floats
from hfodesk.simulate.scenario import Scenario, for_channel

EVENT_TO_NOISE = "event_to_noise"
# Time is cut into slots that each hold one event, one spike with its HFO, or one baseline.
_SLOT_SECONDS = 0.4
_JITTER_SECONDS = 0.08
_BASELINE_SECONDS = 0.25


@dataclass(frozen=True, eq=False)
class Simulation:
    """`samples` holds microvolts, a row for each channel."""

    channels: tuple[str, ...]
    rate: float
    samples: NDArray[np.float32]
    truth: MarkTable


def simulate(scenario: Scenario) -> Simulation:
    length = round(scenario.duration * scenario.rate)
    background = Background(scenario.rhythms, scenario.rate)
    samples = np.empty((len(scenario.channels), length), np.float32)
    marks: list[Mark] = []
    for index, row in enumerate(samples):
        # Separate streams: a change to the events leaves the background as it was.
        noise, chance = np.random.default_rng([scenario.seed, index]).spawn(2)
        row[:] = plain = background.generate(length, noise)
        marks += _plant(scenario, index, plain, row, chance)
    return Simulation(tuple(scenario.channels), scenario.rate, samples, MarkTable.of(marks).renumbered())


def _plant(
    scenario: Scenario, index: int, plain: Floats, row: NDArray[np.float32], random: np.random.Generator
) -> Iterator[Mark]:
    rate, channel = scenario.rate, scenario.channels[index]
    for time, kind in _schedule(scenario, index, random):
        if kind is Kind.BASELINE:
            span = Span.from_seconds(time - _BASELINE_SECONDS / 2, time + _BASELINE_SECONDS / 2)
            yield Mark(0, channel, *span, kind, Origin.SIMULATED)
            continue
        event = events.spike(rate, random) if kind is Kind.SPIKE else events.hfo(kind, rate, random)
        spread = scenario.event_to_noise_spread * random.uniform(-1, 1)
        ratio = for_channel(scenario.event_to_noise, index) * (1 + spread)
        centre = round(time * rate)
        first = centre - len(event.waveform) // 2
        target = row[first : first + len(event.waveform)]
        target += (ratio * events.amplitude(plain, centre, kind, rate) * event.waveform)[: len(target)]
        span = Span.from_seconds(centre / rate - event.before, centre / rate + event.after)
        extras = {"frequency": event.frequency, EVENT_TO_NOISE: ratio}
        yield Mark(0, channel, *span, kind, Origin.SIMULATED, extras=extras)


def _schedule(scenario: Scenario, index: int, random: np.random.Generator) -> Iterator[tuple[float, Kind]]:
    def count(per_minute: float | tuple[float, ...]) -> int:
        return round(for_channel(per_minute, index) * scenario.duration / 60)

    wanted = {Kind.RIPPLE: scenario.ripples_per_minute, Kind.FAST_RIPPLE: scenario.fast_ripples_per_minute}
    counts = {kind: count(amount) for kind, amount in wanted.items() if events.can_carry(scenario.rate, kind)}
    hfos, spikes = sum(counts.values()), count(scenario.spikes_per_minute)
    carried = min(round(spikes * scenario.spikes_with_hfo), hfos)
    taken = hfos + spikes - carried
    slots = int((scenario.duration - events.RECENT_SECONDS) / _SLOT_SECONDS)
    if taken > slots:
        raise HfoDeskError(
            f"{taken} events do not fit on {scenario.channels[index]}: {scenario.duration:g} s has room "
            f"for {slots}. Lower the event rates."
        )
    centres = events.RECENT_SECONDS + (random.permutation(slots) + 0.5) * _SLOT_SECONDS
    times = centres[:taken] + random.uniform(-_JITTER_SECONDS, _JITTER_SECONDS, taken)
    kinds = [kind for kind, number in counts.items() for _ in range(number)]
    yield from zip(random.permutation(times[:hfos]), kinds, strict=True)
    yield from ((time, Kind.SPIKE) for time in times[hfos - carried :])
    yield from ((time, Kind.BASELINE) for time in centres[taken:][: count(scenario.baselines_per_minute)])
