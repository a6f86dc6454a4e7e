"""The finished runs, any number of which can be drawn on the traces."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QListWidgetItem, QWidget

from hfodesk.gui.desk import Desk
from hfodesk.gui.dialogs import guarded
from hfodesk.gui.widgets import CheckList, column, label, show_lines
from hfodesk.marks import Layer, Role
from hfodesk.workflows.detect import describe_run, run_span


class RunList(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.runs = CheckList()
        self.runs.setAccessibleName("Runs")
        self.runs.itemChanged.connect(lambda item: guarded(self, lambda: self._toggle(item))())
        self.runs.currentRowChanged.connect(self._describe)
        self.detail = label(role="hint")
        column(self, label("Runs", "heading"), self.runs, self.detail, margin=0)
        desk.layers_changed.connect(self._list)
        desk.session.overlays.changed.connect(self._tick_shown)
        self._list()

    @property
    def current(self) -> str | None:
        item = self.runs.currentItem()
        return item.text() if item else None

    def _list(self) -> None:
        before = {item.text() for item in self.runs.entries()}
        names = [info.name for info in self._desk.session.study.layers(Role.DETECTOR)]
        wanted = next((name for name in names if name not in before), self.current)
        self.runs.fill(names, self._desk.session.overlays.shown)
        self.runs.fit_rows(5)
        self.runs.setVisible(bool(names))
        self.runs.setCurrentRow(names.index(wanted) if wanted in names else 0)
        self._describe()

    def _tick_shown(self) -> None:
        self.runs.blockSignals(True)
        for item in self.runs.entries():
            shown = item.text() in self._desk.session.overlays.shown
            item.setCheckState(Qt.CheckState.Checked if shown else Qt.CheckState.Unchecked)
        self.runs.blockSignals(False)

    def _describe(self) -> None:
        info = self._desk.session.study.store.listing().find(self.current or "")
        hint = (
            "Tick a run to draw its detections."
            if info
            else "None yet. Press Run; you can go on marking meanwhile."
        )
        show_lines(self.detail, [*(describe_run(info.settings) if info else ()), hint])

    def _toggle(self, item: QListWidgetItem) -> None:
        desk, name = self._desk, item.text()
        study = desk.session.study
        info = study.store.listing().find(name)
        if item.checkState() != Qt.CheckState.Checked or info is None:
            desk.session.overlays.hide(name)
            return

        def draw(layer: Layer) -> None:
            desk.session.overlays.show(name, layer.marks)
            desk.say(f"{name}: {len(layer.marks.counted):,} detections.")

        # The tick returns once the run is really on screen.
        self._tick_shown()
        self.runs.setCurrentItem(item)
        span = run_span(study, info.settings)
        desk.after_reveal(
            self,
            span,
            f"the detections of {name}",
            lambda: desk.jobs.run(self, lambda _: study.layer(name), draw),
        )
