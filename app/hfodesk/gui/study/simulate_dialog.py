"""Making a simulated recording, for practice or to try a detector on known events."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtWidgets import QDoubleSpinBox, QWidget

from hfodesk.gui.common.dialogs import FormDialog, choose_target
from hfodesk.gui.common.widgets import form, label
from hfodesk.simulate import Scenario
from hfodesk.workflows.study.simulation import channel_names, simulation_paths

# label: (least, most, decimals, default)
_FIELDS = {
    "Channels": (1, 256, 0, 10),
    "Seconds": (5, 7200, 0, 300),
    "Rate (Hz)": (200, 10_000, 0, 2000),
    "Event-to-noise ratio": (0, 10, 2, 1.2),
    "Seed": (0, 1_000_000, 0, 0),
}


class SimulateDialog(FormDialog):
    def __init__(self, parent: QWidget, make: Callable[[Path, Scenario], object]) -> None:
        super().__init__(parent, "Simulate a Recording", "Choose File…")
        self._owner, self._make = parent, make
        self.fields = {name: QDoubleSpinBox() for name in _FIELDS}
        for name, (least, most, decimals, default) in _FIELDS.items():
            self.fields[name].setDecimals(decimals)
            self.fields[name].setRange(least, most)
            self.fields[name].setValue(default)
        self.body.addWidget(form(dict(self.fields)))
        self.body.addWidget(
            label("The true events are written beside it, in a table that you can import.", "hint")
        )

    def submit(self) -> None:
        channels, seconds, rate, ratio, seed = (field.value() for field in self.fields.values())
        scenario = Scenario(channel_names(int(channels)), seconds, rate, int(seed), event_to_noise=ratio)
        make = self._make
        self.hide()
        choose_target(
            self._owner,
            "Simulate",
            "simulated",
            {".edf": "EDF recording"},
            lambda path: make(path, scenario),
            simulation_paths,
        )
