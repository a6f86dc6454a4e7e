"""A verdict in a sample against one in order of time, with a million candidates on 100 channels."""

import statistics
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np

from hfodesk import open_study
from hfodesk.marks import SECOND, Coverage, Kind, Layer, MarkTable, Origin, Role, Spans
from hfodesk.marks.verdicts import Verdict
from hfodesk.simulate import write_edf
from hfodesk.workflows.validation.candidates import Arrangement
from hfodesk.workflows.validation.editor import Validation

CHANNELS, SECONDS = [f"A{number}-A{number + 1}" for number in range(1, 101)], 600


def main():
    random, starts = np.random.default_rng(0), np.arange(10_000) * (SECONDS * SECOND // 10_000)
    tables = [
        MarkTable.build(name, starts, starts + 30_000, Kind.RIPPLE, Origin.DETECTED) for name in CHANNELS
    ]
    with tempfile.TemporaryDirectory() as folder:
        write_edf(Path(folder) / "long.edf", CHANNELS, 200, random.standard_normal((100, 200 * SECONDS)))
        with open_study(Path(folder) / "long.edf") as study:
            seen = Coverage.uniform(CHANNELS, Spans.of([study.whole]))
            run = Layer(
                "run",
                Role.DETECTOR,
                study.recording.fingerprint,
                MarkTable.concatenate(tables).renumbered(),
                seen,
            )
            times = {
                order: timed(Validation(study, run, order), order, random) for order in ("time", "sample")
            }
    ratio = times["sample"] / times["time"]
    print(
        f"A verdict in a sample takes {times['sample'] * 1000:.1f} ms, {ratio:.2f} of one in order of time."
    )


def timed(validation, order, random):
    times = []
    with closing(validation):
        validation.arrange(Arrangement(order))
        for accepted in random.random(300) < 0.6:
            began = time.perf_counter()
            validation.judge(Verdict.ACCEPT if accepted else Verdict.REJECT)
            times.append(time.perf_counter() - began)
    return statistics.median(times)


if __name__ == "__main__":
    main()
