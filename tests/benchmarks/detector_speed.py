"""Detector cost against the speed floor, growth with length, gain from two cores, and peak memory.

The floor is one float32 `scipy.signal.oaconvolve` of the same channel with 1,201 taps.
Needs 700 MB of temporary disk, and two idle cores for the gain to mean anything.
"""

import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import psutil

from hfodesk.detectors import DETECTOR_NAMES, get_detector, run_detector
from hfodesk.marks import Span
from hfodesk.recording import open_recording
from hfodesk.simulate import write_edf
from tests.benchmarks.files import repeat_edf

RATE, HOURS = 2000, 24


def write_day(path):
    """An hour of noise on two contacts, its records repeated to fill a day."""
    hour = np.random.default_rng(0).standard_normal((2, 3600 * RATE), np.float32) * 20
    write_edf(path, ["A1", "A2"], RATE, hour)
    repeat_edf(path, path, HOURS)
    return hour[0]


def least(clock, work, repeats=3):
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def worker_peak_megabytes(work):
    thread, peak = threading.Thread(target=work), 0
    thread.start()
    while thread.is_alive():
        try:
            peak = max([peak, *(child.memory_info().rss for child in psutil.Process().children())])
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.01)
    return peak / 1e6


def report(recording, detector, floor):
    def run(hours, jobs=1, channels=("A1-A2",), **changes):
        span = Span.from_seconds(0, hours * 3600)
        return lambda: run_detector(recording, detector, changes, channels, span, jobs=jobs)

    hour, ten = (least(time.process_time, run(hours)) for hours in (1, 10))
    one, two = (least(time.perf_counter, run(HOURS, jobs, ("A1", "A2", "A1-A2")), 2) for jobs in (1, 2))
    print(f"{detector.name}: {hour:.3f} CPU s a channel-hour, {hour / floor:.1f} times the floor")
    print(f"  ten times the length: {ten / hour:.1f} times the time")
    print(f"  two cores on {3 * HOURS} channel-hours: {one / two:.2f} times one ({one:.1f} s, {two:.1f} s)")
    print(f"  a worker on {HOURS} h, 1 h epochs: {worker_peak_megabytes(run(HOURS, 2, epoch_s=3600)):.0f} MB")


def main():
    from scipy.signal import oaconvolve  # not at the top: workers import this module

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "day.edf"
        samples = write_day(path)
        floor = least(time.process_time, lambda: oaconvolve(samples, np.ones(1201, np.float32)))
        print(f"floor: {floor:.3f} CPU s a channel-hour")
        with open_recording(path) as recording:
            for name in DETECTOR_NAMES:
                report(recording, get_detector(name), floor)


if __name__ == "__main__":
    main()
