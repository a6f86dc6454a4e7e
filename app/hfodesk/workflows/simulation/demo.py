"""A simulated recording with two simulated reviewers' marks, made-up positions, and a run to validate."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hfodesk.detectors import DEFAULT_DETECTOR, get_detector
from hfodesk.files import WriteError, write_bytes
from hfodesk.marks import Coverage, Kind, Layer, Role, Spans
from hfodesk.marks.settings import RunSettings, VisualSettings
from hfodesk.workflows.detection.runs import run_layer
from hfodesk.workflows.study.study import open_study
from hfodesk.workflows.viewing.viewport import PAGE, Pane, View

if TYPE_CHECKING:
    from hfodesk.simulate import Scenario

DEMO_REVIEWERS = ("Simulated A", "Simulated B")
DEMO_REVIEWER = DEMO_REVIEWERS[0]
_SECONDS = 300.0
_THIRD = ("C1-C2", "C2-C3", "C3-C4")
# In MNI millimetres: each electrode's deepest contact, and the step outward from it.
_TIPS, _PITCH = {"A": (-22, -6, -20), "B": (-28, -24, -12), "C": (28, -24, -12)}, 5
_GAINS = {Pane.RIPPLE: 3.0, Pane.FAST_RIPPLE: 2.0, Pane.UNFILTERED: 30.0}


def make_demo(folder: Path) -> Path:
    """The demo's recording. What is there already is kept, since the user may have marked it."""
    path = folder / "simulated-implantation.edf"
    if path.exists():
        with open_study(path) as study:
            if all(study.find(name) for name in (*DEMO_REVIEWERS, DEFAULT_DETECTOR)):
                return path
    from hfodesk.simulate import Scenario, simulate, simulated_reviewer, write_edf

    simulation = simulate(_scenario(Scenario(duration=_SECONDS)))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise WriteError(path, error) from error
    if not path.exists():
        write_edf(path, simulation.channels, simulation.rate, simulation.samples)
    with open_study(path) as study:
        # As in the published protocol, the second reviewer marks only the first minute.
        for seed, (name, span) in enumerate(
            zip(DEMO_REVIEWERS, (study.whole, study.first_minute), strict=True)
        ):
            marks = simulated_reviewer(simulation.truth, seed + 1)
            marks = marks.take(marks.stops <= span.stop)
            seen = Coverage.uniform(simulation.channels, Spans.of([span]))
            view = View(
                start=int(marks.starts[marks.is_kind([Kind.FAST_RIPPLE])][0]) // PAGE * PAGE, gains=_GAINS
            )
            layer = Layer(
                name,
                Role.VISUAL,
                study.recording.fingerprint,
                marks,
                seen,
                seen,
                author=name,
                simulated=True,
                settings=VisualSettings(view.to_json()).to_json(),
            )
            if study.find(name) is None:
                study.store.add(layer)
        _write_positions(folder, simulation.channels)
        if study.find(DEFAULT_DETECTOR) is None:
            method = get_detector(DEFAULT_DETECTOR)
            run = run_layer(
                study,
                method,
                method.configure(),
                study.whole,
                study.channels,
                RunSettings(preset=method.presets[0]),
                jobs=1,
            )
            study.store.add(replace(run, simulated=True))
    return path


def _scenario(usual: "Scenario") -> "Scenario":
    """The usual two electrodes, and a quiet third one with hum and spikes that only ring."""

    def longer(values: Any, more: float) -> tuple[float, ...]:
        return (*values, *[more] * len(_THIRD))

    none = [0] * len(usual.channels)
    return replace(
        usual,
        channels=(*usual.channels, *_THIRD),
        ripples_per_minute=longer(usual.ripples_per_minute, 5),
        fast_ripples_per_minute=longer(usual.fast_ripples_per_minute, 0),
        spikes_per_minute=longer(usual.spikes_per_minute, 0),
        event_to_noise=longer(usual.event_to_noise, 1.5),
        lobed_spikes_per_minute=longer(none, 6),
        hum=longer(none, 0.8),
    )


def _write_positions(folder: Path, channels: Sequence[str]) -> None:
    contacts = dict.fromkeys(contact for channel in channels for contact in channel.split("-"))
    rows = ["name\tx\ty\tz"]
    for name in contacts:
        x, y, z = _TIPS[name[0]]
        rows.append(f"{name}\t{x + math.copysign(_PITCH * (int(name[1:]) - 1), x)}\t{y}\t{z}")
    write_bytes(
        folder / "simulated-implantation_space-MNI152NLin2009aSym_electrodes.tsv", "\n".join(rows).encode()
    )
