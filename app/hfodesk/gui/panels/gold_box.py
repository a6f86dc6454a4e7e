"""Drawing and exporting the gold standards of the compared reviewers."""

from PyQt6.QtWidgets import QCheckBox, QGridLayout, QWidget

from hfodesk.analysis.gold import Standard
from hfodesk.gui.desk import Desk
from hfodesk.gui.transfer_dialogs import export_to_file
from hfodesk.gui.widgets import button, combo, tooltip
from hfodesk.marks import Layer
from hfodesk.workflows.concordance import GoldStandards

_MEANINGS = {
    Standard.POSAND: "HFO time that the reviewers both marked",
    Standard.POSANY: "HFO time that any reviewer marked",
    Standard.NEGBASE: "Baselines that any reviewer marked, less all HFOs",
    Standard.NEGANY: "100 ms segments at least 25 ms from any HFO",
}


class GoldBox(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self._layers: dict[Standard, Layer] = {}
        self.boxes = {which: QCheckBox(which.label) for which in Standard}
        self.exported = combo((which.label, which) for which in Standard)
        self.export = button("Export…", lambda: self._export(Standard(self.exported.currentData())))
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for place, (which, box) in enumerate(self.boxes.items()):
            box.setToolTip(tooltip(f"{_MEANINGS[which]}. Tick to draw it under the traces."))
            box.toggled.connect(self._draw)
            grid.addWidget(box, place % 2, place // 2)
        grid.addWidget(self.exported, 0, 2)
        grid.addWidget(self.export, 1, 2)

    @staticmethod
    def prepare(gold: GoldStandards | None) -> dict[Standard, Layer]:
        """The slow part, for a background job."""
        return {which: gold.as_layer(which) for which in Standard} if gold else {}

    def show_standards(self, layers: dict[Standard, Layer]) -> None:
        self._layers = layers
        self.setEnabled(bool(layers))
        for which, box in self.boxes.items():
            box.setText(f"{which.label} ({len(layers[which].marks):,})" if layers else which.label)
        self._draw()

    def _draw(self) -> None:
        overlays = self._desk.session.overlays
        for which, box in self.boxes.items():
            if box.isChecked() and self._layers:
                overlays.show(which.label, self._layers[which].marks)
            else:
                overlays.hide(which.label)

    def _export(self, which: Standard) -> None:
        export_to_file(self._desk, self, which.label, lambda: self._layers[which])
