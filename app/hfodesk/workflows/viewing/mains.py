"""Whether a recording's hum is of 50 or 60 Hz."""

from collections.abc import Sequence

import numpy as np

from hfodesk.dsp.hum import TILE_SECONDS, hum_evidence
from hfodesk.marks import SECOND
from hfodesk.recording import Recording

_FREQUENCIES = (50, 60)
_PROBES = 6


def find_mains(recording: Recording, channels: Sequence[str]) -> int | None:
    """From a few stretches spread over the recorded time; None if they hold no hum."""
    evidence = dict.fromkeys(_FREQUENCIES, 0.0)
    for start in probe_starts(recording):
        for traces in recording.read_traces(channels, start, start + TILE_SECONDS):
            for trace in traces:
                for mains in _FREQUENCIES:
                    evidence[mains] += hum_evidence(trace.samples[None], trace.rate, mains)
    likeliest = max(_FREQUENCIES, key=evidence.__getitem__)
    return likeliest if evidence[likeliest] else None


def probe_starts(recording: Recording) -> list[float]:
    starts, stops = recording.recorded.starts / SECOND, recording.recorded.stops / SECOND
    if not len(starts):
        return []
    elapsed = np.cumsum(stops - starts)
    wanted = (np.arange(_PROBES) + 0.5) / _PROBES * elapsed[-1]
    piece = np.searchsorted(elapsed, wanted)
    latest = stops[piece] - np.maximum(elapsed[piece] - wanted, TILE_SECONDS)
    return sorted(set(np.maximum(latest, starts[piece]).tolist()))
