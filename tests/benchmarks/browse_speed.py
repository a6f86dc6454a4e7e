"""A Browse page of 128 channels and 10 s at 2,000 Hz, beside mne-qt-browser. `viewer_speed` prints it too."""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.benchmarks import viewer_speed
from tests.benchmarks.files import repeat_edf

TURNS = 20


def ours(path):
    from hfodesk import open_study
    from hfodesk.gui.launch import application
    from hfodesk.gui.main_window import MainWindow

    app, window = application(), MainWindow(remembers=False)
    window.resize(*viewer_speed.SIZE)
    window.show()
    window.show_study(open_study(path), "A")
    window.commands["browse"].trigger()
    view = window.workspace.browse
    view.browser.set(rows=128, start=0)
    assert len(view.browser.channels) == 128
    painted = viewer_speed.watch_paints(app, view.traces)
    while view.strip.power is None:
        app.processEvents()
    turn = viewer_speed.turn_times(app, window, painted, window.commands["next_page"].trigger)
    window.close()
    return turn


def theirs(path):
    import mne
    from PyQt6.QtWidgets import QApplication

    mne.set_log_level("ERROR")
    mne.viz.set_browser_backend("qt")
    raw = mne.io.read_raw_edf(path)
    browser = raw.plot(duration=10, n_channels=128, highpass=0.5, splash=False, scalings={"eeg": 4e-4})
    browser.resize(*viewer_speed.SIZE)
    app = QApplication.instance()
    painted = viewer_speed.watch_paints(app, browser.mne.view.viewport())
    while browser.load_thread.isRunning():
        app.processEvents()
    return viewer_speed.turn_times(app, browser, painted, lambda: browser.hscroll("+full"))


def print_browse_speed(rounds=3):
    from hfodesk.simulate import Scenario, simulate, write_edf

    def measure(viewer):
        command = [sys.executable, "-m", __spec__.name, viewer, str(path)]
        return float(
            subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout.split()[-1]
        )

    with tempfile.TemporaryDirectory() as folder:
        names = tuple(f"{letter}{n}-{letter}{n + 1}" for letter in "ABDGHJKL" for n in range(1, 17))
        made, short = simulate(Scenario(channels=names, duration=10)), Path(folder) / "short.edf"
        assert made.rate == 2000
        write_edf(short, made.channels, made.rate, made.samples)
        path = repeat_edf(short, Path(folder) / "wide.edf", TURNS + 3)
        times = [(measure("ours"), measure("theirs")) for _ in range(rounds)]
    own, other = map(statistics.median, zip(*times, strict=True))
    print(
        f"Browse, 128 channels: {own * 1000:.1f} ms against {other * 1000:.1f} ms, "
        f"{own / other:.2f} of it (target 0.5)"
    )


if __name__ == "__main__":
    if len(sys.argv) > 1:
        viewer_speed.TURNS = TURNS
        print({"ours": ours, "theirs": theirs}[sys.argv[1]](sys.argv[2]), flush=True)
    else:
        print_browse_speed(1)
