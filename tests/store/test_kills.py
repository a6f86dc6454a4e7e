import random
import subprocess
import sys
import time

from hfodesk.workflows.marking.visual import VisualMarking

MARKER = """
import sys, time
from hfodesk import Span, open_study
from hfodesk.marks import Kind
from hfodesk.store import autosave
from hfodesk.workflows.marking.visual import VisualMarking

if sys.argv[2] == "hurried":
    autosave.GATHER_SECONDS = 0
review = VisualMarking(open_study(sys.argv[1]), sys.argv[3])
while True:
    print(review.add("A1-A2", Span(1000, 50_000), Kind.RIPPLE), time.time(), flush=True)
    time.sleep(0.004)
"""


def test_kills_leave_every_layer_readable_with_all_edits_older_than_a_second(edf, study):
    rng, checked = random.Random(0), 0
    for attempt in range(10):
        # Saving without a pause makes most kills land in the middle of a write.
        pace, wait = ("usual", 1.2) if attempt % 4 == 1 else ("hurried", 0.1)
        command = [sys.executable, "-c", MARKER, edf, pace]
        markers = {
            name: subprocess.Popen([*command, name], stdout=subprocess.PIPE, text=True) for name in "AB"
        }
        firsts = {name: marker.stdout.readline() for name, marker in markers.items()}
        time.sleep(wait + rng.uniform(0, 0.2))
        for name, marker in markers.items():
            killed = time.time()
            marker.kill()
            edits = [line.split() for line in (firsts[name] + marker.communicate()[0]).split("\n")[:-1]]
            due = {int(mark_id) for mark_id, made in edits if float(made) < killed - 1}
            review = VisualMarking(study, name)
            assert review.read_only_reason is None
            assert due <= set(review.layer.all_marks.ids.tolist())
            review.close()
            checked += len(due)
        assert study.problems == []
    assert checked > 50
    assert not list(study.store.folder.glob(".*.tmp"))
