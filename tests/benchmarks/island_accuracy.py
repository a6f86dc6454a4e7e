"""The accuracy of `island` on simulations, and its agreement with other tools on real recordings.

The parts that need recordings run if HFODESK_TEST_DATA names their folder. Takes a first seed as argument.
"""

import csv
import os
import sys
import time
from collections import Counter, defaultdict
from pathlib import Path
from timeit import timeit

import numpy as np
from scipy.signal import oaconvolve

from hfodesk.detectors import get_detector, run_detector
from hfodesk.marks import Kind, Mark, MarkTable, Origin, Span, Spans
from hfodesk.recording import open_recording
from tests.detectors.signals import EVERYTHING, Signals, detect
from tests.simulate import moments
from tests.simulate.varied import amplitude_modulated, coloured_noise, plant_varied

ISLAND = get_detector("island")
KINDS = (Kind.RIPPLE, Kind.FAST_RIPPLE)
RATES = (1000, 1024, 2000, 2048, 2500, 4096, 5000, 2000)
CHANNELS, SECONDS, LONGEST_US = 32, 120, 500_000


def backgrounds(seed, count=CHANNELS, seconds=SECONDS):
    for index in range(count):
        rate = RATES[index % len(RATES)]
        yield rate, coloured_noise(rate, seconds, np.random.default_rng([seed, index]))


def planted_on(sources, seed):
    channels, truth = {}, []
    for index, (rate, background) in enumerate(sources):
        samples, marks = plant_varied(background, rate, f"S{index}", np.random.default_rng([seed, index, 1]))
        channels[f"S{index}"] = (rate, samples.astype(np.float32))
        truth += marks
    return Signals(**channels), MarkTable.of(truth)


def touched(marks, others, kinds=KINDS):
    """Whether each mark overlaps one of the others that is of these kinds and lasts at most 0.5 s."""
    others = others.take(others.stops - others.starts <= LONGEST_US)
    result = np.zeros(len(marks), bool)
    for channel in marks.marked_channels:
        rows = marks.rows_on(channel)
        result[rows] = others.spans(channel, kinds).overlaps(marks.starts[rows], marks.stops[rows])
    return result


def accuracy(found, truth):
    """Sensitivity, FDR and F1 with overlapping HFOs merged, and the share given their own kind alone."""
    counts = Counter()
    for channel in {*truth.marked_channels, *found.marked_channels}:
        true, marked = truth.spans(channel, KINDS), found.spans(channel, KINDS)
        short = marked.stops - marked.starts <= LONGEST_US
        counts["true"] += len(true.starts)
        counts["found"] += (
            Spans(marked.starts[short], marked.stops[short]).overlaps(true.starts, true.stops).sum()
        )
        counts["marked"] += len(short)
        counts["right"] += (short & true.overlaps(marked.starts, marked.stops)).sum()
    for kind, other in (KINDS, KINDS[::-1]):
        single = truth.take(truth.is_kind([kind]) & ~touched(truth, truth, [other]))
        counts["single"] += touched(single, found).sum()
        counts["kind"] += (touched(single, found, [kind]) & ~touched(single, found, [other])).sum()
    sensitivity, precision = counts["found"] / counts["true"], counts["right"] / counts["marked"]
    f1 = 2 * sensitivity * precision / (sensitivity + precision)
    return {
        "sensitivity": sensitivity,
        "FDR": 1 - precision,
        "F1": f1,
        "kind": counts["kind"] / counts["single"],
    }


def show(title, found, truth):
    print(f"{title}:", ", ".join(f"{name} {value:.3f}" for name, value in accuracy(found, truth).items()))
    hit, cycles, on_spike = touched(truth, found), truth.extra("cycles"), truth.extra("on_spike") == 1
    groups = {
        "5 to 16 cycles": (cycles >= 5) & ~on_spike,
        "on spikes": (cycles >= 5) & on_spike,
        "3 to 5 cycles": (cycles < 5) & ~on_spike,
        "short ripples on spikes": (cycles < 5) & on_spike & truth.is_kind([Kind.RIPPLE]),
        "short fast ripples on spikes": (cycles < 5) & on_spike & truth.is_kind([Kind.FAST_RIPPLE]),
        "spikes alone": truth.is_kind([Kind.SPIKE]) & ~touched(truth, truth),
        **{name: truth.extra("decoy") == n for n, name in enumerate(("pops", "muscle", "mains bursts"))},
    }
    print(
        "  taken:", ", ".join(f"{name} {hit[rows].mean():.0%}" for name, rows in groups.items() if rows.any())
    )


def show_hard_cases(seed, **settings):
    hits, stray = defaultdict(list), 0
    for index, (rate, background) in enumerate(backgrounds(seed, 16, 60)):
        for plant in (
            moments.lobed_spikes,
            moments.sharp_spikes,
            moments.runs,
            moments.ragged_runs,
            moments.hum,
            moments.fast_ripples_on_large_spikes,
        ):
            samples, planted = plant(background, rate, np.random.default_rng([seed, index, 2]))
            found = detect(Signals(A=(rate, samples.astype(np.float32))), detector=ISLAND, **settings).marks
            stray += len(found) * (plant is moments.hum)
            for moment, hit in zip(planted, moments.taken(found.spans("A", KINDS), planted), strict=True):
                hits[moment.group].append(hit)
    print("hard cases taken:", ", ".join(f"{group} {np.mean(hits[group]):.1%}" for group in sorted(hits)))
    print(f"  in waxing hum: {stray / 16:.1f} false detections a minute")


def floors(path):
    """A whole run, reading included, against one convolution of each channel."""
    with open_recording(path) as recording:
        return _floors(recording, [contact.name for contact in recording.contacts])


def _floors(recording, channels):
    traces, taps = (
        [recording.read(name, 0, recording.duration).astype(np.float32) for name in channels],
        np.ones(1201, np.float32),
    )
    jobs = (
        lambda: run_detector(recording, ISLAND, {}, channels, EVERYTHING, jobs=1),
        lambda: [oaconvolve(trace, taps) for trace in traces],
    )
    run, floor = np.min(
        [[timeit(job, timer=time.process_time, number=1) for job in jobs] for _ in range(5)], axis=0
    )
    return run / floor


def read_marks(path):
    kinds = {kind.name.lower(): kind for kind in Kind}
    with path.open(encoding="utf-8") as file:
        return MarkTable.of(
            Mark(
                0,
                row["channel"],
                *Span.from_seconds(float(row["onset"]), float(row["onset"]) + float(row["duration"])),
                kinds[row.get("trial_type", "hfo")],
                Origin.SIMULATED,
            )
            for row in csv.DictReader(file, delimiter="\t")
        )


def signals_of(path):
    with open_recording(path) as recording:
        rates = {contact.name: recording.rate(contact.name) for contact in recording.contacts}
        stretches = {name: recording.stretches(name, 0, 1e6)[0] for name in rates}
        return Signals(**{name: (rates[name], s.read(0, s.length)) for name, s in stretches.items()})


def real_backgrounds(data):
    """Each channel with its phases shuffled, which keeps its spectrum and destroys its own events."""
    random = np.random.default_rng(0)
    for events in sorted((data / "real").glob("*_events.tsv")):
        for channel in signals_of(str(events).replace("_events.tsv", ".edf")).channels.values():
            samples = channel.parts[0][: round(SECONDS * channel.rate)].astype(float)
            spectrum = np.fft.rfft((samples - samples.mean()) * np.hanning(len(samples)))
            shuffled = np.fft.irfft(spectrum * np.exp(2j * np.pi * random.random(len(spectrum))))
            yield channel.rate, amplitude_modulated(shuffled, channel.rate, random)


def show_kappas(path):
    signals = signals_of(path)
    found = detect(signals, detector=ISLAND).marks
    minutes = sum(len(c.parts[0]) / c.rate / 60 for c in signals.channels.values())
    text = f"{path.name}: {len(found)} detections, {len(found) / minutes:.1f} a channel-minute"
    if (events := path.with_name(f"{path.stem}_events.tsv")).exists():
        theirs = read_marks(events)
        text += f"; overlaps {touched(theirs, found).sum()} of the other tool's {len(theirs)}"
    print(text)


def main():
    seed = int(sys.argv[1]) if sys.argv[1:] else 100
    if folder := os.environ.get("HFODESK_TEST_DATA"):
        print(f"planted.edf: {floors(Path(folder) / 'planted' / 'planted.edf'):.1f} floors")
    signals, truth = planted_on(backgrounds(seed), seed)
    show("varied simulation", detect(signals, detector=ISLAND).marks, truth)
    show("  without the criteria", detect(signals, detector=ISLAND, criteria=False).marks, truth)
    show_hard_cases(seed)
    print("Without the criteria,", end=" ")
    show_hard_cases(seed, criteria=False)
    quiet = {f"N{n}": (rate, x.astype(np.float32)) for n, (rate, x) in enumerate(backgrounds(seed + 1))}
    false = len(detect(Signals(**quiet), detector=ISLAND).marks)
    print(f"event-free noise: {false / (CHANNELS * SECONDS / 60):.2f} false detections a minute")
    if not folder:
        print("HFODESK_TEST_DATA is not set, so the recordings are left out.")
        return
    data = Path(folder)
    signals, truth = planted_on(real_backgrounds(data), seed)
    show("planted on real spectra", detect(signals, detector=ISLAND).marks, truth)
    show("  without the criteria", detect(signals, detector=ISLAND, criteria=False).marks, truth)
    truth = read_marks(data / "planted" / "truth.tsv")
    with open_recording(data / "planted" / "planted.edf") as recording:
        show(
            "planted.edf", run_detector(recording, ISLAND, {}, truth.marked_channels, EVERYTHING).marks, truth
        )
    for path in sorted((data / "real").glob("*.edf")):
        show_kappas(path)


if __name__ == "__main__":
    main()
