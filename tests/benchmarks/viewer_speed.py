"""Page turns, launch and memory, beside mne-qt-browser. Needs a 1920x1080 display, real or virtual."""

import json
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

TURNS = 120
SIZE = (1920, 1080)


def turn_times(app, widget, painted, turn):
    """Seconds from a step to the end of its painting."""
    times = []
    for _ in range(TURNS):
        before, start = len(painted), time.perf_counter()
        turn()
        while len(painted) == before:
            app.processEvents()
        app.processEvents()
        times.append(time.perf_counter() - start)
        time.sleep(0.01)
    assert widget.isVisible()
    return statistics.mean(times[5:])


def watch_paints(app, widget):
    from PyQt6.QtCore import QEvent, QObject

    painted = []

    class Watcher(QObject):
        def eventFilter(self, _, event):
            if event.type() == QEvent.Type.Paint:
                painted.append(1)
            return False

    widget.installEventFilter(Watcher(widget))
    widget.update()
    while not painted:
        app.processEvents()
    print("first page", flush=True)
    return painted


def ours(path, reviewer, task):
    from hfodesk import open_study
    from hfodesk.gui.launch import application
    from hfodesk.gui.main_window import MainWindow

    app, window = application(), MainWindow(remembers=False)
    window.resize(*SIZE)
    window.show()
    window.show_study(open_study(path), reviewer)
    workspace = window.workspace
    workspace.traces.show_guide(False)
    assert len(workspace.context.session.viewport.channels) == 10, "the two viewers show different pages"
    painted = watch_paints(app, workspace.traces)
    result = {}
    if task != "launch":
        import psutil

        workspace.context.session.viewport.set(start=0)
        for _ in range(100 if task == "detect" else 0):
            workspace.detect.run.click()
        result["turn"] = turn_times(app, window, painted, window.commands["next_page"].trigger)
        assert task != "detect" or window.runs.pending, "the detector ended before the page turns"
        for start in range(0, window.study.whole.stop, window.study.whole.stop // 200):
            workspace.context.session.viewport.set(start=start)
            app.processEvents()
        result["megabytes"] = psutil.Process().memory_info().rss / 1e6
    window.runs.drain()
    app.processEvents()
    window.close()
    return result


def theirs(path, _, task):
    import mne
    from PyQt6.QtWidgets import QApplication

    mne.set_log_level("ERROR")
    mne.viz.set_browser_backend("qt")
    raw = mne.io.read_raw_edf(path)
    browser = raw.plot(duration=0.6, n_channels=10, highpass=80, splash=False, scalings={"eeg": 4e-5})
    browser.resize(*SIZE)
    app = QApplication.instance()
    painted = watch_paints(app, browser.mne.view.viewport())
    if task == "launch":
        return {}
    # It filters the whole file in the background first; let that finish, in its favour.
    while browser.load_thread.isRunning():
        app.processEvents()
        time.sleep(0.01)
    return {"turn": turn_times(app, browser, painted, lambda: browser.hscroll("+full"))}


def measure(viewer, path, reviewer="empty", task="turn"):
    start = time.perf_counter()
    command = [sys.executable, "-m", __spec__.name, viewer, str(path), reviewer, task]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout.readline().strip() == "first page"
        launch = time.perf_counter() - start
        return {"launch": launch, **json.loads(child.stdout.readline())}


def prepare(folder):
    import numpy as np

    from hfodesk import open_study
    from hfodesk.marks import MarkTable, Origin
    from hfodesk.simulate import Scenario, simulate, write_edf
    from tests.benchmarks.files import repeat_edf
    from tests.layers import covering

    simulation, path = simulate(Scenario(duration=600)), folder / "short.edf"
    write_edf(path, simulation.channels, simulation.rate, simulation.samples)
    rng = np.random.default_rng(0)
    starts = rng.integers(0, 599_000_000, 100_000)
    channels = rng.choice(simulation.channels, len(starts)).tolist()
    marks = MarkTable.build(
        channels, starts, starts + 40_000, rng.integers(0, 2, len(starts)), Origin.SIMULATED
    )
    with open_study(path) as study:
        study.store.add(covering(study, "many", marks, study.first_minute))
    return path, repeat_edf(path, folder / "long.edf", 168)


def main():
    from tests.benchmarks.browse_speed import print_browse_speed

    print_browse_speed()
    with tempfile.TemporaryDirectory() as folder:
        path, long = prepare(Path(folder))
        # In rounds, so that a change in the machine's pace meets all alike.
        cases = [("theirs", path), ("ours", path), ("ours", path, "many"), ("ours", path, "empty", "detect")]
        rounds = [[measure(*case)["turn"] for case in cases] for _ in range(3)]
        other, idle, many, busy = map(statistics.median, zip(*rounds, strict=True))
        launches = [
            min(measure(who, path, task="launch")["launch"] for _ in range(3)) for who in ("ours", "theirs")
        ]
        print(f"Page turn, mne-qt-browser: {other * 1000:.1f} ms")
        print(f"Page turn, no marks: {idle * 1000:.1f} ms, {idle / other:.2f} of it (target 0.75)")
        print(f"Page turn, 100,000 marks: {many * 1000:.1f} ms, {many / other:.2f} of it (target 0.45)")
        print(f"Page turn while detecting: {busy * 1000:.1f} ms, {busy / idle:.2f} times idle (target 2)")
        print(
            "Launch: {:.2f} s against {:.2f} s, {:.2f} of it (target 1)".format(
                *launches, launches[0] / launches[1]
            )
        )
        memory = measure("ours", long)["megabytes"]
        print(f"Memory on {long.stat().st_size / 1e9:.1f} GB: {memory:.0f} MB (target 400)")


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps({"ours": ours, "theirs": theirs}[sys.argv[1]](*sys.argv[2:])), flush=True)
    else:
        main()
