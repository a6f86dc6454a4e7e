"""Plants a scenario's hard cases on one channel, in time that its other events and baselines leave free."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from hfodesk.errors import HfoDeskError
from hfodesk.marks import Kind, Mark, Origin, Span
from hfodesk.simulate import events
from hfodesk.simulate.background import Floats
from hfodesk.simulate.channel import JITTER_SECONDS, SLOT_SECONDS, Channel
from hfodesk.simulate.hard_cases import RUN_BURSTS, RUN_SPACING_S, burst_run, lobed_spike, waxing_hum
from hfodesk.simulate.scenario import for_channel

_RIPPLE_HZ = (80.0, 250.0)
# Peaks, in multiples of the RMS of the background's ripple band.
_SPIKE_SIZES = (4.0, 40.0)
_RUN_SIZE = 24.0
# A spike is marked for as long as it is above this share of its peak.
_SPIKE_EDGE = 0.05
_RUN_SLOTS = 3
_HIGHEST_HARMONIC_HZ = 500.0
_MEASURED_SECONDS = 60


def with_hard_cases(channel: Channel, planted: Sequence[Mark], random: Generator) -> list[Mark]:
    """Add them to the samples, and give all of the channel's marks."""
    scenario, marks = channel.scenario, list(planted)
    spikes, runs = channel.count(scenario.lobed_spikes_per_minute), channel.count(scenario.runs_per_minute)
    hum = for_channel(scenario.hum, channel.index)
    if not (spikes or runs or hum):
        return marks
    rms = _ripple_rms(channel.plain, scenario.rate)
    free = np.ones(channel.slots, bool)
    free[[int((sum(mark.span.seconds) / 2 - events.RECENT_SECONDS) / SLOT_SECONDS) for mark in marks]] = False
    for time in _claim(channel, free, runs, _RUN_SLOTS, random):
        marks += _plant_run(channel, time, rms, random)
    carried = round(spikes * scenario.spikes_with_hfo) if events.can_carry(scenario.rate, Kind.RIPPLE) else 0
    for number, time in enumerate(_claim(channel, free, spikes, 1, random)):
        marks.append(_plant_spike(channel, time, rms, random))
        if number < carried:
            marks.append(channel.plant(time, Kind.RIPPLE, random))
    if not hum:
        return marks
    times = np.arange(len(channel.row), dtype=np.float64) / scenario.rate
    top = min(_HIGHEST_HARMONIC_HZ, events.HIGHEST_SHARE_OF_RATE * scenario.rate)
    channel.add(0, hum * rms * waxing_hum(times, scenario.mains_hz, top, random))
    # Hum never stops, and an artifact mark of that length would leave the truth no time for rates.
    return [replace(mark, extras={**mark.extras, "hum": hum, "mains": scenario.mains_hz}) for mark in marks]


def _claim(
    channel: Channel, free: NDArray[np.bool_], count: int, size: int, random: Generator
) -> list[float]:
    """A time near the middle of each of `count` stretches of `size` free slots, which are then taken."""
    times: list[float] = []
    for slot in random.permutation(max(len(free) - size + 1, 0)):
        if len(times) < count and free[slot : slot + size].all():
            free[slot : slot + size] = False
            middle = events.RECENT_SECONDS + (slot + size / 2) * SLOT_SECONDS
            times.append(middle + random.uniform(-JITTER_SECONDS, JITTER_SECONDS))
    if len(times) < count:
        raise HfoDeskError(
            f"{count} {'runs of bursts' if size > 1 else 'lobed spikes'} do not fit on {channel.name}: "
            f"its other events leave room for {len(times)}. Lower the event rates."
        )
    return times


def _plant_spike(channel: Channel, time: float, rms: float, random: Generator) -> Mark:
    rate, lobes = channel.scenario.rate, int(random.integers(2, 4))
    size, times = float(np.exp(random.uniform(*np.log(_SPIKE_SIZES)))), events.times_about(rate)
    waveform, centre = lobed_spike(times, lobes, random), round(time * rate)
    channel.add(centre - len(times) // 2, size * rms * waveform)
    marked = centre / rate + times[np.abs(waveform) >= _SPIKE_EDGE]
    span = Span.from_seconds(marked[0], marked[-1] + 1 / rate)
    extras = {"lobes": lobes, "peak_to_rms": size}
    return Mark(0, channel.name, *span, Kind.SPIKE, Origin.SIMULATED, extras=extras)


def _plant_run(channel: Channel, time: float, rms: float, random: Generator) -> Iterator[Mark]:
    rate, length = channel.scenario.rate, (RUN_BURSTS - 1) * RUN_SPACING_S
    origin, lead = round((time - length / 2) * rate), round(events.REACH_SECONDS * rate)
    times = np.arange(-lead, round(length * rate) + lead, dtype=np.float64) / rate
    waveform, spans = burst_run(times, random)
    channel.add(origin - lead, _RUN_SIZE * rms * waveform)
    for place, (start, stop) in enumerate(spans, 1):
        size = _RUN_SIZE * float(np.abs(waveform[(times >= start) & (times <= stop)]).max())
        span = Span.from_seconds(origin / rate + start, origin / rate + stop)
        extras = {"place_in_run": place, "peak_to_rms": size}
        yield Mark(0, channel.name, *span, Kind.RIPPLE, Origin.SIMULATED, extras=extras)


def _ripple_rms(background: Floats, rate: float) -> float:
    part = background[: round(_MEASURED_SECONDS * rate)]
    # Without a window, the far larger slow waves would leak into the band.
    window, frequencies = np.hanning(len(part)), np.fft.rfftfreq(len(part), 1 / rate)
    band = np.fft.rfft(part * window)[(frequencies >= _RIPPLE_HZ[0]) & (frequencies <= _RIPPLE_HZ[1])]
    return float(np.sqrt(2 * np.sum(np.abs(band) ** 2) / (len(part) * np.sum(window**2))))
