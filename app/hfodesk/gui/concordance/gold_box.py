"""Drawing and exporting the gold standards of the compared reviewers."""

from collections.abc import Sequence
from functools import partial

from PyQt6.QtWidgets import QCheckBox, QGridLayout, QSpinBox, QWidget

from hfodesk.analysis.gold import Standard
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.jobs import Job
from hfodesk.gui.common.widgets import button, column, form, label, show_lines
from hfodesk.gui.transfer.commands import export_to_file
from hfodesk.marks import Layer, Span
from hfodesk.workflows.concordance.gold import gold_standards

_MEANINGS = {
    Standard.POSAND: "HFO time that the reviewers agree on",
    Standard.POSANY: "HFO time that any of them marked",
    Standard.NEGBASE: "Their baselines, less all HFOs",
    Standard.NEGANY: "100 ms segments 25 ms clear of any HFO",
}


class GoldBox(QWidget):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self._context = context
        self._source: tuple[Sequence[Layer], Span | None, bool] = ([], None, False)
        self._layers: dict[Standard, Layer] = {}
        self.boxes = {which: QCheckBox(which.label) for which in Standard}
        self.exports = {which: button("Export…", partial(self._export, which)) for which in Standard}
        self.quorum = QSpinBox()
        self.quorum.valueChanged.connect(self._derive)
        self._quorum_row = form({"PosAnd needs": self.quorum})
        self.problem = label(role="warning")
        self._choices = QWidget()
        grid = QGridLayout(self._choices)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setColumnStretch(0, 1)
        for place, (which, box) in enumerate(self.boxes.items()):
            box.toggled.connect(self._draw)
            grid.addWidget(box, 2 * place, 0)
            grid.addWidget(self.exports[which], 2 * place, 1, 2, 1)
            grid.addWidget(label(_MEANINGS[which], "hint"), 2 * place + 1, 0)
        column(
            self,
            label("Tick one to draw it under the traces."),
            self._quorum_row,
            self._choices,
            self.problem,
            None,
            margin=4,
        )

    def derive_from(self, layers: Sequence[Layer], span: Span | None, after_discussion: bool = False) -> None:
        if self.quorum.maximum() != len(layers):
            self.quorum.blockSignals(True)
            self.quorum.setRange(1, len(layers))
            self.quorum.setValue(len(layers))
            self.quorum.setSuffix(f" of {len(layers)} reviewers")
            self.quorum.blockSignals(False)
        self._quorum_row.setVisible(len(layers) > 2)
        self._source = layers, span, after_discussion
        self._derive()

    def _derive(self) -> None:
        (layers, span, after), quorum = self._source, self.quorum.value()

        def work(_: Job) -> dict[Standard, Layer]:
            gold = (
                gold_standards(self._context.session.study, layers, span, None, quorum, after)
                if layers
                else None
            )
            return {which: gold.as_layer(which) for which in Standard} if gold else {}

        self._context.jobs.run(self, work, self._show, partial(self._show, {}))

    def _show(self, layers: dict[Standard, Layer], problem: str = "") -> None:
        self._layers = layers
        self._choices.setEnabled(bool(layers))
        show_lines(self.problem, [problem])
        for which, box in self.boxes.items():
            box.setText(f"{which.label} ({len(layers[which].marks):,})" if layers else which.label)
        self._draw()

    def _draw(self) -> None:
        overlays = self._context.session.overlays
        for which, box in self.boxes.items():
            if box.isChecked() and self._layers:
                overlays.show(which.label, self._layers[which].marks)
            else:
                overlays.hide(which.label)

    def _export(self, which: Standard) -> None:
        export_to_file(self._context, self, which.label, lambda: self._layers[which])
