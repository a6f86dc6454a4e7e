"""Signals in memory, with the part of a recording's interface that detectors use."""

import math
from types import SimpleNamespace

import numpy as np

from hfodesk.detectors import get_detector, run_detector
from hfodesk.marks import Span
from hfodesk.recording import Stretch

RATES = [1000, 2000, 2048, 5000, 999.412]
RMS = get_detector("rms")
EVERYTHING = Span.from_seconds(0, 1e6)


class Signals:
    """Each channel is (rate, samples) or (rate, {start in seconds: samples})."""

    def __init__(self, **channels):
        self.channels = {
            name: SimpleNamespace(rate=rate, parts=parts if isinstance(parts, dict) else {0: parts})
            for name, (rate, parts) in channels.items()
        }

    def rate(self, channel):
        return self.channels[channel].rate

    def opener(self):
        return self.reopened

    def reopened(self):
        return self

    def joins(self):
        return ()

    def stretches(self, channel, start, stop):
        rate, found = self.rate(channel), []
        for origin, samples in self.channels[channel].parts.items():
            first, last = (max(math.ceil((time - origin) * rate), 0) for time in (start, stop))
            if len(part := samples[first:last]):
                found.append(Stretch(origin + first / rate, rate, len(part), lambda a, b, x=part: x[a:b]))
        return found


def noise(rate, seconds, bursts=(), seed=0, amplitude=30):
    """White noise of 1 µV, with 50 ms of 200 Hz from each of the times in `bursts`."""
    times = np.arange(round(rate * seconds)) / rate
    samples = np.random.default_rng(seed).normal(size=len(times))
    for start in bursts:
        inside = (times >= start) & (times < start + 0.05)
        samples[inside] += amplitude * np.sin(2 * np.pi * 200 * (times[inside] - start))
    return samples.astype(np.float32)


def detect(signals, span=EVERYTHING, preset=None, detector=RMS, options=None, **overrides):
    settings = detector.configure(preset, overrides)
    return run_detector(signals, detector, settings, signals.channels, span, **(options or {}))


def seconds(run):
    return np.column_stack([run.marks.starts, run.marks.stops]) / 1e6
