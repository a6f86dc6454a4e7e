"""The methods as their papers word them: slow, in float64 and on the whole signal."""

from itertools import groupby

import numpy as np
from scipy import signal, stats

from hfodesk.dsp.fir import band_pass


def filtered(samples, rate, band, margin=0, difference=False):
    """Forward, then backward, with `margin` samples more at each end."""
    taps = band_pass(band.at_rate(rate), rate).taps
    spare = 2 * len(taps)
    longer = np.pad(samples.astype(float), spare + margin, "reflect", reflect_type="odd")
    if difference:
        longer = np.diff(longer, prepend=0)
    forward = signal.lfilter(taps, 1, longer)
    return signal.lfilter(taps, 1, forward[::-1])[::-1][spare:-spare]


def rms(samples, rate, band, window_s):
    width = round(window_s * rate)
    power = filtered(samples, rate, band, width) ** 2
    return np.sqrt(np.convolve(power, np.ones(width) / width, "same"))[width:-width]


def long_runs(mask, rate, longer_than_s):
    at = 0
    for over, group in groupby(mask):
        start, at = at, at + len(list(group))
        if over and (at - start) / rate > longer_than_s:
            yield start, at


def events(mask, rate, longer_than_s, join_s=0):
    found = []
    for start, stop in long_runs(mask, rate, longer_than_s):
        if found and (start - found[-1][1]) / rate < join_s:
            found[-1][1] = stop
        else:
            found.append([start, stop])
    return np.array(found) / rate


def gamma_percentile(values, percent):
    shape, _, scale = stats.gamma.fit(values, floc=0)
    return stats.gamma.ppf(percent / 100, shape, scale=scale)


def least_entropies(segments, rate):
    """Wavelets in the time domain, on each segment's autocorrelation."""
    length = segments.shape[1]
    correlations = np.array([np.correlate(segment, segment, "full") for segment in segments])
    scales = 6 * np.pi / (2 * np.pi * np.arange(80, 451, 5))[:, None]
    entropies = []
    for lag in np.arange(0, length / rate / 2, 0.004):
        times = (np.arange(1 - length, length) / rate - lag) / scales
        wavelets = np.exp(6j * np.pi * times - times**2 / 2) / np.sqrt(scales)
        entropies.append(stats.entropy(np.abs(correlations @ wavelets.T) ** 2, axis=1))
    return np.min(entropies, axis=0) / np.log(len(scales))
