"""Making a simulated recording, for practice or to try a detector on known events."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtWidgets import QDoubleSpinBox, QWidget

from hfodesk.gui.common.dialogs import FormDialog, choose_target
from hfodesk.gui.common.widgets import combo, form, label
from hfodesk.simulate import MAINS_HZ, Scenario
from hfodesk.workflows.simulation.files import channel_names, simulation_paths

# label: (least, most, decimals, default)
_FIELDS = {
    "Channels": (1, 256, 0, 10),
    "Seconds": (5, 7200, 0, 300),
    "Rate (Hz)": (200, 10_000, 0, 2000),
    "Event-to-noise ratio": (0, 10, 2, 1.2),
    "Seed": (0, 1_000_000, 0, 0),
    "Lobed spikes a minute": (0, 60, 0, 0),
    "Runs of bursts a minute": (0, 12, 0, 0),
    "Hum (times the ripple band's RMS)": (0, 100, 1, 0),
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
        self.mains = combo((f"{hertz} Hz", hertz) for hertz in MAINS_HZ)
        self.body.addWidget(form({**self.fields, "Mains": self.mains}))
        self.body.addWidget(
            label("The true events are written beside it, in a table that you can import.", "hint")
        )

    def submit(self) -> None:
        channels, seconds, rate, ratio, seed, lobed, runs, hum = (
            field.value() for field in self.fields.values()
        )
        scenario = Scenario(
            channel_names(int(channels)),
            seconds,
            rate,
            int(seed),
            event_to_noise=ratio,
            lobed_spikes_per_minute=lobed,
            runs_per_minute=runs,
            hum=hum,
            mains_hz=self.mains.currentData(),
        )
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
