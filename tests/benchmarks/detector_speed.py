"""Detector cost against the speed floor, growth with length, gain from two cores, and peak memory.

The floor is one float32 `scipy.signal.oaconvolve` of the same channel with 1,201 taps.
Takes detector names as arguments. Needs 700 MB of temporary disk, and two idle cores for the gain.
"""

import multiprocessing
import sys
import tempfile
import time
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import psutil

from hfodesk.detectors import get_detector, run_detector
from hfodesk.marks import Span
from hfodesk.recording import open_recording
from hfodesk.simulate import write_edf
from tests.benchmarks.files import repeat_edf

RATE, HOURS = 2000, 24
DEFAULT_NAMES = ("island", "rms", "line-length", "hilbert", "mni")
# The most CPU time allowed, in floors.
TARGETS = {
    "island": 20,
    "rms": 5,
    "line-length": 5,
    "hilbert": 5,
    "mni": 20,
    "staba": 6,
    "birot": 6,
    "cmor": 60,
    "glrt": 100,
    "glrt-card": 400,
    "hht": 400,
    "mp": 400,
    "bump": 400,
}
GROWTH_TARGET, CORES_TARGET, MEGABYTES_TARGET = 11, 1.7, 500
# Noise, and noise with a continuous oscillation: a detector may take another path on each.
NOISE, BUSY = "A1", "A2"
# The CPU seconds that each run aims at, by `Detector.cost`.
SHORT_RUN_S, CORES_RUN_S, MEMORY_RUN_S = 0.25, 9, 24
PEER_S = 120


def write_day(path):
    """An hour on two contacts, its records repeated to fill a day."""
    hour = np.random.default_rng(0).standard_normal((2, 3600 * RATE), np.float32) * 20
    hour[1] += 40 * np.sin(2 * np.pi * 160 * np.arange(3600 * RATE) / RATE)
    write_edf(path, [NOISE, BUSY], RATE, hour)
    repeat_edf(path, path, HOURS)
    return hour[0]


def least(clock, work, repeats=3):
    times = []
    for _ in range(repeats):
        start = clock()
        work()
        times.append(clock() - start)
    return min(times)


def run(path, name, hours, channels=(NOISE,), jobs=1):
    with open_recording(path) as recording:
        run_detector(
            recording, get_detector(name), {}, channels, Span.from_seconds(0, hours * 3600), jobs=jobs
        )


def peak_megabytes(work):
    """The largest of a fresh process that does the work, and its workers."""
    process, peak = multiprocessing.get_context("spawn").Process(target=work), 0
    process.start()
    while process.is_alive():
        with suppress(psutil.NoSuchProcess):
            peak = max([peak, *(p.memory_info().rss for p in psutil.Process().children(recursive=True))])
        time.sleep(0.02)
    if process.exitcode:
        raise SystemExit("The run for peak memory failed.")
    return peak / 1e6


def growth_with_length(work, hours):
    """Against the mean of ten short runs about the long one: the quickest would have had the most luck."""
    times = [least(time.process_time, partial(work, hours * n), 1) for n in [1] * 5 + [10] + [1] * 5]
    return times.pop(5) / np.mean(times)


def time_when_told(work, start, results):
    start.wait()
    results.put(least(time.perf_counter, work, 1))


def gain_from_two_cores(work):
    """Ours, and the most that the machine gives: two ready processes that each do all the work."""
    one, two = (least(time.perf_counter, partial(work, jobs), 1) for jobs in (1, 2))
    context = multiprocessing.get_context("spawn")
    start, results = context.Barrier(2), context.Queue()
    pair = [context.Process(target=time_when_told, args=(work, start, results)) for _ in range(2)]
    for process in pair:
        process.start()
    throughput = sum(1 / results.get() for _ in pair)
    for process in pair:
        process.join()
    return one / two, one * throughput


def show(text, value, target, at_least=False):
    if target is None:
        print(f"  {text} (no target)", flush=True)
        return
    status = "met" if (value >= target if at_least else value <= target) else "MISSED"
    print(f"  {text} (target: at {'least' if at_least else 'most'} {target}, {status})", flush=True)


def report(path, name, floor):
    def hours_for(cpu_seconds, most):
        """In whole minutes, and at least one."""
        return min(max(round(60 * cpu_seconds / get_detector(name).cost), 1) / 60, most)

    print(name)
    if get_detector(name).needs_training:
        print("  It needs a model, so detector_table times it.")
        return
    work, hours = partial(run, path, name), hours_for(SHORT_RUN_S, 1)
    short = {c: least(time.process_time, partial(work, hours, (c,))) for c in (NOISE, BUSY)}
    for channel, label in ((NOISE, "noise"), (BUSY, "continuous activity")):
        cost = short[channel] / hours
        text = f"{label}: {cost:.2f} CPU s a channel-hour, {cost / floor:.1f} times the floor"
        show(text, cost / floor, TARGETS.get(name))

    growth = growth_with_length(work, hours)
    show(f"ten times {60 * hours:.0f} min: {growth:.1f} times the time", growth, GROWTH_TARGET)

    channels = (NOISE, BUSY, f"{NOISE}-{BUSY}")
    hours = hours_for(CORES_RUN_S / len(channels), HOURS)
    rounds = [gain_from_two_cores(partial(work, hours, channels)) for _ in range(3)]
    gain, ceiling = np.median(rounds, axis=0)
    text = f"two cores on {len(channels) * hours:.3g} channel-hours: {gain:.2f} times one"
    show(f"{text}; two separate programs reach {ceiling:.2f}", gain, CORES_TARGET, at_least=True)

    hours = hours_for(MEMORY_RUN_S, HOURS)
    peak = peak_megabytes(partial(work, hours, jobs=2))
    show(f"largest process on {hours:.3g} h of the {HOURS} h file: {peak:.0f} MB", peak, MEGABYTES_TARGET)


def report_peer(samples, floor):
    try:
        from HFODetector import mni, ste
    except ImportError:
        print("HFODetector is not installed, so it is left out.")
        return
    piece = samples[: PEER_S * RATE].astype(float)
    peers = {"STE": ste.STEDetector(RATE, n_jobs=1), "MNI": mni.MNIDetector(RATE, n_jobs=1, seed=0)}
    for name, peer in peers.items():
        cost = least(time.process_time, partial(peer.detect, piece, NOISE), 1) * 3600 / PEER_S
        print(f"HFODetector {name}: {cost:.1f} CPU s a channel-hour, {cost / floor:.0f} times the floor")


def main():
    from scipy.signal import oaconvolve  # not at the top: workers import this module

    names = [get_detector(name).name for name in sys.argv[1:] or DEFAULT_NAMES]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "day.edf"
        samples = write_day(path)
        floor = least(time.process_time, lambda: oaconvolve(samples, np.ones(1201, np.float32)))
        print(f"floor: {floor:.3f} CPU s a channel-hour")
        report_peer(samples, floor)
        for name in names:
            report(path, name, floor)


if __name__ == "__main__":
    main()
