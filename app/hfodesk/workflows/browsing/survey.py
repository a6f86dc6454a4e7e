"""What a pass over the recording tells: where the slow waves are, and which channels look faulty."""

import threading
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from hfodesk.errors import Cancelled
from hfodesk.recording import Recording, Trace
from hfodesk.workflows.viewing.mains import probe_starts

_SECONDS = 4.0
_MOST_STRETCHES = 900
_MOST_CHANNELS = 16
_SLOW_BAND = (0.5, 4.0)
_FLAT_MICROVOLTS = 0.5
# As ratios of power.
_NOISY, _HUM_OVER_OTHERS = 25, 10


def slow_wave_power(
    recording: Recording, channels: Sequence[str], cancel: threading.Event
) -> NDArray[np.float64]:
    """µV² in equal stretches of the recording, as the median of some channels; NaN in gaps."""
    count = int(min(max(recording.duration // _SECONDS, 1), _MOST_STRETCHES))
    chosen = channels[:: -(-len(channels) // _MOST_CHANNELS) or 1]
    power = np.full(count, np.nan)
    for place in range(count):
        if cancel.is_set():
            raise Cancelled
        start = (place + 0.5) * recording.duration / count - _SECONDS / 2
        read = recording.read_traces(chosen, start, start + _SECONDS)
        if found := [_powers(each, [_SLOW_BAND])[0] for traces in read for each in traces if _enough(each)]:
            power[place] = np.median(found)
    return power


def suspect_channels(recording: Recording, channels: Sequence[str]) -> dict[str, str]:
    """Each faulty channel with its fault. A fault must show in most of the stretches that are read."""
    bands = [(0.5, np.inf), (70, 95), (49, 51), (59, 61)]
    seen: dict[str, list[list[float]]] = {}
    for start in probe_starts(recording):
        for name, traces in zip(channels, recording.read_traces(channels, start, start + 2), strict=True):
            for trace in filter(_enough, traces):
                seen.setdefault(name, []).append(_powers(trace, bands))
    if not seen:
        return {}
    powers = np.array([np.median(each, 0) for each in seen.values()])
    total, fast, hum = powers[:, 0], powers[:, 1], powers[:, 2:].max(1)
    flat = total < _FLAT_MICROVOLTS**2
    usual = np.median(powers[~flat] if not flat.all() else powers, 0)
    faults = {
        "flat": flat,
        "hum": (hum > total / 2) | ((hum > total / 10) & (hum > _HUM_OVER_OTHERS * usual[2:].max())),
        # Large slow waves or spikes alone are no fault: they may be what the study is about.
        "noisy": (fast > _NOISY * usual[1]) & (fast > total / 200) & (usual[1] > 0),
    }
    named = {name: [fault for fault, has in faults.items() if has[row]] for row, name in enumerate(seen)}
    return {name: found[0] for name, found in named.items() if found}


def _enough(trace: Trace) -> bool:
    return len(trace.samples) >= max(trace.rate, 4)


def _powers(trace: Trace, bands: Sequence[tuple[float, float]]) -> list[float]:
    window = np.hanning(len(trace.samples))
    spectrum = np.abs(np.fft.rfft((trace.samples - trace.samples.mean()) * window)) ** 2
    spectrum *= 2 / (len(window) * (window**2).sum())
    frequencies = np.fft.rfftfreq(len(window), 1 / trace.rate)
    return [float(spectrum[(frequencies >= low) & (frequencies <= high)].sum()) for low, high in bands]
