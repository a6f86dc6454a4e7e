"""A simulated recording with two simulated reviewers' marks."""

from pathlib import Path

from hfodesk.files import WriteError
from hfodesk.marks import Coverage, Kind, Layer, Role, Spans
from hfodesk.marks.settings import VisualSettings
from hfodesk.workflows.study.study import open_study
from hfodesk.workflows.viewing.viewport import PAGE, Pane, View

DEMO_REVIEWERS = ("Simulated A", "Simulated B")
DEMO_REVIEWER = DEMO_REVIEWERS[0]
_SECONDS = 300.0
_GAINS = {Pane.RIPPLE: 3.0, Pane.FAST_RIPPLE: 2.0, Pane.UNFILTERED: 30.0}


def make_demo(folder: Path) -> Path:
    """The demo's recording. What is there already is kept, since the user may have marked it."""
    path = folder / "simulated-demo.edf"
    if path.exists():
        with open_study(path) as study:
            if all(study.find(name) for name in DEMO_REVIEWERS):
                return path
    from hfodesk.simulate import Scenario, simulate, simulated_reviewer, write_edf

    simulation = simulate(Scenario(duration=_SECONDS))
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
    return path
