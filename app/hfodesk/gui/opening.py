"""The ways to a recording: the file dialog, recent files, a drop, the demo and a simulation."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtGui import QDropEvent
from PyQt6.QtWidgets import QMenu, QWidget

from hfodesk.errors import HfoDeskError
from hfodesk.files import home
from hfodesk.gui.common.commands import Commands
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import choose_file, guarded
from hfodesk.gui.common.preferences import Preferences
from hfodesk.gui.common.widgets import caption
from hfodesk.gui.study.simulate_dialog import SimulateDialog
from hfodesk.gui.transfer.commands import import_file
from hfodesk.gui.transfer.layer_files import add_layer_file
from hfodesk.gui.transfer.setup_file import use_setup_file
from hfodesk.recording import RECORDING_SUFFIXES
from hfodesk.simulate import Scenario
from hfodesk.workflows.simulation.demo import DEMO_REVIEWER, make_demo
from hfodesk.workflows.simulation.files import write_simulation
from hfodesk.workflows.study.study import Study, open_study
from hfodesk.workflows.transfer.layer_files import is_layer_file
from hfodesk.workflows.transfer.marks import IMPORT_SUFFIXES
from hfodesk.workflows.transfer.setup_file import is_setup_file

# Takes a name to show, the slow opening itself, and the reviewer if that is known.
Load = Callable[[str, Callable[[], Study], str | None], None]


class Opener:
    def __init__(self, window: QWidget, commands: Commands, preferences: Preferences, load: Load) -> None:
        self._window, self._commands, self._preferences, self._load = window, commands, preferences, load
        self._recent_menu = QMenu(window)
        commands["recent"].setMenu(self._recent_menu)
        commands.bind("open", self._choose, permanent=True)
        commands.bind("demo", self._open_demo, permanent=True)
        commands.bind("simulate", lambda: SimulateDialog(window, self._open_simulated).open(), permanent=True)

    def open(self, path: Path) -> None:
        self._load(path.name, partial(open_study, path, self._preferences.store_of(path)), None)

    def take_dropped(self, path: Path, context: WorkspaceContext | None) -> None:
        is_marks = path.suffix.lower() in set(IMPORT_SUFFIXES) - set(RECORDING_SUFFIXES)
        if is_setup_file(path):
            if context is None:
                raise HfoDeskError("That file is a set-up. Open its recording first, then drop it again.")
            use_setup_file(context, self._window, path)
        elif not (is_marks or is_layer_file(path)):
            self.open(path)
        elif context is None:
            raise HfoDeskError("That file holds marks. Open its recording first, then drop it again.")
        else:
            (add_layer_file if is_layer_file(path) else import_file)(context, self._window, path)

    def list_recent(self) -> list[Path]:
        recent = self._preferences.recent
        self._recent_menu.clear()
        for path in recent:
            self._recent_menu.addAction(caption(str(path)), guarded(self._window, partial(self.open, path)))
        self._commands["recent"].setEnabled(bool(recent))
        return recent

    def _choose(self) -> None:
        patterns = " ".join(f"*{suffix} *{suffix.upper()}" for suffix in RECORDING_SUFFIXES)
        choose_file(self._window, "Open Recording", [f"Recordings ({patterns})", "All files (*)"], self.open)

    def _open_demo(self) -> None:
        self._load("the demo", lambda: open_study(make_demo(home() / "demo")), DEMO_REVIEWER)

    def _open_simulated(self, path: Path, scenario: Scenario) -> None:
        def make() -> Study:
            write_simulation(path, scenario)
            return open_study(path)

        self._load(path.name, make, None)


def dropped_path(event: QDropEvent | None) -> Path | None:
    held = event.mimeData() if event else None
    files = [url.toLocalFile() for url in held.urls() if url.isLocalFile()] if held else []
    return Path(files[0]) if files else None
