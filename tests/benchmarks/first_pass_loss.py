"""What the first pass of `hht`, `mp` and `bump` loses: simulated HFOs dropped, and the time kept.

An HFO is dropped if no examined time overlaps it. The second table gives each detector's sensitivity
with the pass and without it, since a dropped HFO may be one that the detector would miss anyway.
"""

import tempfile
from pathlib import Path

import numpy as np

from hfodesk.detectors import get_detector, run_detector
from hfodesk.detectors.timefreq.first_pass import EXAMINED, FIRST_PASS
from hfodesk.marks import Span, Spans
from hfodesk.recording import open_recording
from hfodesk.simulate import Scenario, simulate, write_edf

RATIOS = (0.1, 0.2, 0.3, 0.5, 0.7, 1.0, 1.5)
THRESHOLDS = (5, FIRST_PASS.default, 10)
SECONDS, COMPARED_SECONDS = 300, 75
SCENARIO = Scenario(
    channels=tuple(f"R{index}" for index in range(len(RATIOS))),
    duration=SECONDS,
    ripples_per_minute=12,
    fast_ripples_per_minute=8,
    spikes_per_minute=0,
    baselines_per_minute=0,
    event_to_noise=RATIOS,
    event_to_noise_spread=0,
)


def detect(recording, name, threshold, seconds, **overrides):
    detector = get_detector(name)
    settings = detector.configure(None, {FIRST_PASS.name: threshold, **overrides})
    return run_detector(
        recording, detector, settings, SCENARIO.channels, Span.from_seconds(0, seconds), jobs=1
    )


def spans_of(marks, channel):
    return Spans.of((mark.start, mark.stop) for mark in marks if mark.channel == channel)


def share_met(found, hfos):
    return found.overlaps(hfos.starts, hfos.stops).mean()


def show(label, shares):
    print(f"{label:34}" + "".join(f"{share:8.1%}" for share in shares))


def main():
    simulation = simulate(SCENARIO)
    truth = {channel: spans_of(simulation.truth, channel) for channel in SCENARIO.channels}
    early = {channel: hfos.where(hfos.stops < COMPARED_SECONDS * 1e6) for channel, hfos in truth.items()}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "simulated.edf"
        write_edf(path, simulation.channels, simulation.rate, simulation.samples)
        with open_recording(path) as recording:
            print(f"{'Event-to-noise ratio':34}" + "".join(f"{ratio:8g}" for ratio in RATIOS))
            print(f"{min(map(len, truth.values()))} HFOs at each ratio")
            for threshold in THRESHOLDS:
                # The pass is the same for all three; this is the quickest way to its track.
                kept = detect(recording, "mp", threshold, SECONDS, atoms=1).tracks[EXAMINED]
                show(f"pass {threshold:g}: HFOs dropped", (1 - share_met(kept[c], truth[c]) for c in truth))
                show(f"pass {threshold:g}: time kept", (kept[c].total / 1e6 / SECONDS for c in truth))
            print(f"\nSensitivity on about {np.mean([len(hfos) for hfos in early.values()]):.0f} HFOs each")
            for name in ("hht", "mp", "bump"):
                for label, threshold in (("with", FIRST_PASS.default), ("without", 0)):
                    marks = detect(recording, name, threshold, COMPARED_SECONDS).marks
                    show(f"{name} {label} the pass", (share_met(spans_of(marks, c), early[c]) for c in early))


if __name__ == "__main__":
    main()
