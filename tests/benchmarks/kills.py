"""Kills a process 1,000 times as it saves marks, and checks that no saved mark is lost. Needs fork."""

import os
import random
import signal
import tempfile
import time
from pathlib import Path

from hfodesk.marks import Kind, Span
from hfodesk.simulate import Scenario
from hfodesk.workflows.marking.visual import VisualMarking
from hfodesk.workflows.simulation.files import channel_names, write_simulation
from hfodesk.workflows.study.study import open_study

KILLS = 1000


def mark_for_ever(study, pipe):
    marking = VisualMarking(study, "A")
    while True:
        made = marking.add("A1-A2", Span(1000, 50_000), Kind.RIPPLE)
        if marking.flush():
            os.write(pipe, b"%d\n" % made)


def killed(study, seconds):
    """The last mark that was called saved."""
    ours, theirs = os.pipe()
    if not (child := os.fork()):
        try:
            mark_for_ever(study, theirs)
        finally:
            os._exit(1)
    os.close(theirs)
    with os.fdopen(ours) as told:
        first = told.readline()
        time.sleep(seconds)
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        return int((first + told.read()).split()[-1])


def main():
    chance, lost, mid_write = random.Random(0), 0, 0
    with tempfile.TemporaryDirectory() as folder:
        write_simulation(Path(folder) / "r.edf", Scenario(channel_names(1), duration=5))
        with open_study(Path(folder) / "r.edf") as study:
            for _ in range(KILLS):
                last = killed(study, chance.uniform(0, 0.015))
                mid_write += any(study.folder.glob(".*.tmp"))
                lost += bool(study.problems or {*range(1, last + 1)} - {*study.layer("A").marks.ids.tolist()})
    print(f"{KILLS:,} kills, {mid_write} of them while a file was being written: {lost} lost a saved mark.")


if __name__ == "__main__":
    main()
