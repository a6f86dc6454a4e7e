"""All detectors on one simulated recording. Writes the table in docs/detectors.md."""

import re
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

from hfodesk import Span, detect, gold_standards, open_study
from hfodesk.analysis.scores.roc import Point, area, roc_points
from hfodesk.detectors import DEFAULT_DETECTOR, DETECTOR_NAMES, get_detector, run_detector
from hfodesk.reporting.wording import number
from hfodesk.simulate import Scenario
from hfodesk.workflows.detection.plan import RunPlan
from hfodesk.workflows.scoring.calibration import calibrate
from hfodesk.workflows.scoring.score import score
from hfodesk.workflows.scoring.sweep import sweep
from hfodesk.workflows.simulation.files import channel_names, write_simulation
from tests.benchmarks.detector_speed import least

PAGE = Path(__file__).parents[2] / "docs" / "detectors.md"
SCENARIO = Scenario(channel_names(6), duration=240, seed=2718, event_to_noise=1.0, baselines_per_minute=30)
HEADER = [
    "| Detector | Sensitivity, FDR at defaults | Calibrated | AUC | Floors | When to choose it |",
    "|---|---|---|---|---|---|",
]


def row(study, truth, name, floor):
    detector = get_detector(name)
    later = gold_standards(study, [truth], Span(study.first_minute.stop, study.whole.stop))
    fit = calibrate(study, gold_standards(study, [truth], study.first_minute), RunPlan(name))
    swept = sweep(study, detector, detector.configure(), later, trained=fit.plan.trained)
    tuned = score(detect(study, name, overrides=fit.parameters, trained=fit.plan.trained), later).scores
    auc = area(roc_points([Point.of(scores, pooled=True) for scores in swept.swept]))
    run = partial(
        run_detector,
        study.recording,
        detector,
        {},
        study.channels,
        study.whole,
        jobs=1,
        model=fit.plan.trained and fit.plan.trained.model,
    )
    cost = least(time.process_time, run, 3 if detector.cost < 2 else 1) / (
        len(study.channels) * SCENARIO.duration / 3600
    )
    cells = [f"{number(own.pooled.sensitivity)}, {number(own.pooled.fdr)}" for own in (swept.as_set, tuned)]
    return f"| `{name}` | {' | '.join(cells)} | {number(auc)} | {cost / floor:.3g} | {detector.summary} |"


def main():
    from scipy.signal import oaconvolve

    hour = np.random.default_rng(0).standard_normal(3600 * 2000, np.float32)
    floor = least(time.process_time, lambda: oaconvolve(hour, np.ones(1201, np.float32)))
    lines = list(HEADER)
    with tempfile.TemporaryDirectory() as folder:
        truth = write_simulation(Path(folder) / "simulated.edf", SCENARIO)
        with open_study(Path(folder) / "simulated.edf") as study:
            for name in dict.fromkeys([DEFAULT_DETECTOR, *DETECTOR_NAMES]):
                lines.append(row(study, truth, name, floor))
                print(lines[-1], flush=True)
    table = re.compile(re.escape(HEADER[0]) + r"\n(\|.*\n)*")
    PAGE.write_text(table.sub(lambda _: "\n".join(lines) + "\n", PAGE.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    main()
