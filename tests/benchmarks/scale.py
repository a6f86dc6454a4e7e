"""Each task at a usual size and at ten times that, to find what grows faster than its work."""

import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np

from hfodesk import check_concordance, export_layer, gold_standards, import_marks, open_study
from hfodesk.marks import SECOND, Kind, MarkTable, Origin, Role
from hfodesk.marks.verdicts import Verdict
from hfodesk.simulate import write_edf
from hfodesk.workflows.marking.visual import VisualMarking
from hfodesk.workflows.results.counting import rates
from hfodesk.workflows.results.stability import check_stability
from hfodesk.workflows.scoring.score import score
from hfodesk.workflows.simulation.files import channel_names
from hfodesk.workflows.validation.editor import Validation
from hfodesk.workflows.viewing.pages import load_page
from hfodesk.workflows.viewing.viewport import View
from tests.layers import covering

RATE = 2000
# (channels, hours, marks in a layer)
SIZES = ((26, 2.4, 100_000), (256, 24, 1_000_000))


def sparse_recording(path, channels, hours):
    """One real second, then a hole in the file, which reads as zeros and takes no disk."""
    write_edf(path, channel_names(channels), RATE, np.random.default_rng(0).normal(0, 20, (channels, RATE)))
    header, records = 256 * (channels + 2), round(hours * 3600)
    record = path.stat().st_size - header
    with path.open("rb+") as file:
        file.seek(192)
        file.write(b" " * 44 + f"{records:<8}".encode())
        file.truncate(header + records * record)


def random_layer(study, name, count, seed, role=Role.VISUAL):
    rng = np.random.default_rng(seed)
    starts = rng.integers(0, study.whole.stop - SECOND, count)
    channels = np.array(study.channels)[rng.integers(0, len(study.channels), count)].tolist()
    kinds = rng.choice([Kind.RIPPLE.code, Kind.FAST_RIPPLE.code, Kind.BASELINE.code], count)
    return covering(
        study, name, MarkTable.build(channels, starts, starts + 60_000, kinds, Origin.SIMULATED), role=role
    )


def measure(folder, channels, hours, count):
    times = {}

    def timed(name, work, repeats=1):
        start = time.process_time()
        for _ in range(repeats):
            result = work()
        times[name] = (time.process_time() - start) / repeats
        return result

    sparse_recording(folder / "long.edf", channels, hours)
    with timed("Open the recording", lambda: open_study(folder / "long.edf")) as study:
        a, b = (random_layer(study, name, count, seed) for seed, name in enumerate("AB"))
        run = random_layer(study, "run", count, 2, Role.DETECTOR)
        timed("Save a layer", lambda: study.store.add(a))
        timed("Load a layer", lambda: study.layer("A"))
        view = View(start=study.whole.stop // 2)
        with closing(VisualMarking(study, "A")) as review:
            page = timed(
                "Read a page and its marks",
                lambda: (
                    review.visible(view.span),
                    load_page(study.recording, study.channels[:10], view.span, view.panes),
                )[1],
                50,
            )
            timed(
                "Make a mark",
                lambda: (review.add(study.channels[0], view.span, Kind.RIPPLE), review.visible(view.span)),
                5,
            )
            timed("Count a page as reviewed", lambda: review.count_page(page, view), 5)
            timed("Reveal everything", lambda: review.reveal(study.whole, "all"))
            revealed = review.layer
        with closing(timed("Begin validating", lambda: Validation(study, run, "A"))) as validation:
            timed("Give a verdict", lambda: validation.judge(Verdict.ACCEPT), 20)
        timed("Kappa on the first minute", lambda: check_concordance(study, revealed, b))
        timed("Kappa on everything", lambda: check_concordance(study, revealed, b, study.whole))
        timed("Gold standards and scores", lambda: score(run, gold_standards(study, [revealed, b])))
        timed("Rates", lambda: rates(study, run))
        timed("Stability", lambda: check_stability(study, run))
        timed(
            "Export, without measurements",
            lambda: export_layer(study, b, folder / "b.tsv", measurements=False),
        )
        timed("Import", lambda: import_marks(study, folder / "b.tsv", "copy"))
    return times


def main():
    import scipy.special  # noqa: F401 - so that loading it is not counted against the first size

    results = []
    for size in SIZES:
        with tempfile.TemporaryDirectory() as folder:
            results.append(measure(Path(folder), *size))
    for name, usual in results[0].items():
        print(f"| {name} | {usual:.3g} | {results[1][name]:.3g} | {results[1][name] / usual:.1f} |")


if __name__ == "__main__":
    main()
