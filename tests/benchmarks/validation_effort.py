"""Keys and clicks to confirm 90% of planted.edf's HFOs in the real panel.

The reviewer is simulated, and knows the truth.
Needs HFODESK_TEST_DATA, and a 1920x1080 display, real or virtual.
"""

import csv
import os
import statistics
import tempfile
import time
from collections import defaultdict
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtTest import QTest

from hfodesk import Span, detect, open_study
from hfodesk.marks import Kind, Spans
from tests.gui.user import LEFT, User

SHARE = 0.9


def true_hfos(path):
    spans = defaultdict(list)
    with path.open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if row["trial_type"] in ("ripple", "fast_ripple"):
                onset = float(row["onset"])
                spans[row["channel"]].append(Span.from_seconds(onset, onset + float(row["duration"])))
    return defaultdict(Spans, {channel: Spans.of(own) for channel, own in spans.items()})


def confirmed(layer, truth):
    return sum(
        int(layer.events(name, Kind.HFO).overlaps(own.starts, own.stops).sum()) for name, own in truth.items()
    )


def painted(user, key):
    """Seconds from a key until nothing is left to paint."""
    start = time.perf_counter()
    QTest.keyClick(user.workspace.traces, key)
    user.app.processEvents()
    user.app.processEvents()
    return time.perf_counter() - start


def begin(user, study, reviewer):
    user.begin(study, reviewer).press("Ctrl+4")
    panel = user.workspace.validate
    user.click(panel.setup.start)
    user.click_text("Reveal")
    user.choose(panel.order, "By confidence")
    return user.session.validation


def report(what, actions, found, total, target):
    print(
        f"{what}: {actions} for {found} of {total} HFOs ({found / total:.0%}), "
        f"{actions / found:.2f} each (target {target})"
    )


def main():
    planted = Path(os.environ["HFODESK_TEST_DATA"]) / "planted"
    truth = true_hfos(planted / "truth.tsv")
    total = sum(map(len, truth.values()))
    with tempfile.TemporaryDirectory() as folder, open_study(planted / "planted.edf", folder) as study:
        os.environ["HFODESK_HOME"] = folder
        detect(study)
        user = User((1920, 1080)).begin(study, "Pager")
        user.press("Esc")
        turn = statistics.mean(painted(user, Qt.Key.Key_Right) for _ in range(200))

        validation, times = begin(user, study, "First"), []
        while (mark := validation.current) and confirmed(validation.layer, truth) < SHARE * total:
            times.append(
                painted(user, Qt.Key.Key_Y if truth[mark.channel].overlaps(*mark.span) else Qt.Key.Key_X)
            )
        report("Key presses", len(times), confirmed(validation.layer, truth), total, 1.3)
        per_key = statistics.mean(times)
        print(f"Key to next candidate: {per_key * 1000:.0f} ms, {per_key / turn:.1f} page turns (target 3)")

        validation, gallery, actions = begin(user, study, "Second"), user.workspace.validate.gallery, 1
        user.press("V")
        while gallery.page and confirmed(validation.layer, truth) < SHARE * total:
            bad = [
                place
                for place, mark in enumerate(gallery.page)
                if not truth[mark.channel].overlaps(*mark.span)
            ]
            for place in bad:
                QTest.mouseClick(gallery, LEFT, pos=gallery.tile(place).center().toPoint())
            user.wait_until(lambda: gallery.is_ready)
            user.press("Y")
            actions += len(bad) + 1
        report("Gallery actions", actions, confirmed(validation.layer, truth), total, 0.3)
        user.leave()


if __name__ == "__main__":
    main()
