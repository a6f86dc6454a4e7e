"""Simulated events on 1/f noise, one a second, for the tests and benchmark of rejection."""

import numpy as np

from hfodesk.marks import SECOND, Kind, MarkTable, Origin
from hfodesk.recording import open_recording
from hfodesk.simulate import write_edf

CHANNEL = "A1-A2"


def coloured(length, rate, slope, random, band=(0, np.inf)):
    """Its density at 100 Hz is that of white noise of 5 µV at 2 kHz."""
    hz = np.fft.rfftfreq(length, 1 / rate)
    gain = (np.maximum(hz, 3) / 100) ** (-slope / 2) * ((hz >= band[0]) & (hz <= band[1]))
    return np.fft.irfft(np.fft.rfft(random.normal(0, 5 * (rate / 2000) ** 0.5, length)) * gain, length)


def band_rms(samples, rate, low, high):
    hz = np.fft.rfftfreq(len(samples), 1 / rate)
    return np.fft.irfft(np.fft.rfft(samples) * ((hz >= low) & (hz <= high))).std()


def burst(time, hz, cycles, amplitude, phase=0.0):
    """Its cycles lie within two deviations either side."""
    return amplitude * np.exp(-8 * (time * hz / cycles) ** 2) * np.cos(2 * np.pi * hz * time + phase)


def spike(time, width, amplitude, cusp=False):
    sharp = np.exp(-np.abs(time) / width) if cusp else np.exp(-((time / width) ** 2) / 2)
    return amplitude * (sharp - 0.3 * np.exp(-(((time - 0.1) / 0.05) ** 2) / 2))


def pop(time, decay, amplitude):
    return amplitude * (time >= 0) * np.exp(-np.abs(time) / decay)


def recorded(path, samples, rate):
    write_edf(path, [CHANNEL], rate, samples[None])
    return open_recording(path)


def marks_at(centres, half=0.02, kind=Kind.HFO):
    starts, stops = (np.round((np.asarray(centres) + side * half) * SECOND) for side in (-1, 1))
    return MarkTable.build(CHANNEL, starts, stops, kind, Origin.DETECTED)
