"""Background and events put together, with a mark for everything that was planted."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Kind, Mark, MarkTable
from hfodesk.simulate import events
from hfodesk.simulate.background import Background
from hfodesk.simulate.channel import JITTER_SECONDS, SLOT_SECONDS, Channel
from hfodesk.simulate.hard_planting import with_hard_cases
from hfodesk.simulate.scenario import Scenario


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
        noise, chance, hard = np.random.default_rng([scenario.seed, index]).spawn(3)
        row[:] = plain = background.generate(length, noise)
        channel = Channel(scenario, index, plain, row)
        planted = [channel.plant(time, kind, chance) for time, kind in _schedule(channel, chance)]
        marks += with_hard_cases(channel, planted, hard)
    return Simulation(tuple(scenario.channels), scenario.rate, samples, MarkTable.of(marks).renumbered())


def _schedule(channel: Channel, random: np.random.Generator) -> Iterator[tuple[float, Kind]]:
    scenario, count, slots = channel.scenario, channel.count, channel.slots
    wanted = {Kind.RIPPLE: scenario.ripples_per_minute, Kind.FAST_RIPPLE: scenario.fast_ripples_per_minute}
    counts = {kind: count(amount) for kind, amount in wanted.items() if events.can_carry(scenario.rate, kind)}
    hfos, spikes = sum(counts.values()), count(scenario.spikes_per_minute)
    carried = min(round(spikes * scenario.spikes_with_hfo), hfos)
    taken = hfos + spikes - carried
    if taken > slots:
        raise HfoDeskError(
            f"{taken} events do not fit on {channel.name}: {scenario.duration:g} s has room "
            f"for {slots}. Lower the event rates."
        )
    centres = events.RECENT_SECONDS + (random.permutation(slots) + 0.5) * SLOT_SECONDS
    times = centres[:taken] + random.uniform(-JITTER_SECONDS, JITTER_SECONDS, taken)
    kinds = [kind for kind, number in counts.items() for _ in range(number)]
    yield from zip(random.permutation(times[:hfos]), kinds, strict=True)
    yield from ((time, Kind.SPIKE) for time in times[hfos - carried :])
    yield from ((time, Kind.BASELINE) for time in centres[taken:][: count(scenario.baselines_per_minute)])
