"""The finished runs, any number of which can be drawn on the traces."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QListWidgetItem, QWidget

from hfodesk.gui.common.context import Desk
from hfodesk.gui.common.dialogs import ask, guarded
from hfodesk.gui.common.jobs import Job
from hfodesk.gui.common.result_view import ResultView
from hfodesk.gui.common.widgets import CheckList, column, label, row, show_lines, small_button
from hfodesk.marks import Layer, Role
from hfodesk.reporting.explanation import explanation_items
from hfodesk.workflows.detection.runs import describe_run, remove_run, run_span


class RunList(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self.runs = CheckList()
        self.runs.setAccessibleName("Runs")
        self.runs.itemChanged.connect(lambda item: guarded(self, lambda: self._toggle(item))())
        self.runs.currentRowChanged.connect(self._describe)
        self.detail = label(role="hint")
        self.why = ResultView(desk, chart_height=170)
        self.remove = small_button("Remove", self._remove)
        column(self, row(label("Runs", "heading"), self.remove), self.runs, self.why, self.detail, margin=0)
        self._explaining: Job | None = None
        desk.session.overlays.pick_changed.connect(self._explain)
        desk.commands.bind("next_detection", lambda: self._step(True))
        desk.commands.bind("previous_detection", lambda: self._step(False))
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
        self.remove.setVisible(bool(names))
        self.runs.setCurrentRow(names.index(wanted) if wanted in names else 0)
        self._describe()

    def _remove(self) -> None:
        desk, name = self._desk, self.current or ""

        def remove() -> None:
            target = remove_run(desk.session.study, name)
            desk.session.overlays.hide(name)
            desk.layers_changed.emit()
            self.why.say("")
            desk.say(f"Moved to {target}; drop that file on the window to bring it back.")

        ask(self, f'Take the run "{name}" out of this study?', {"Remove": remove})

    def _step(self, forward: bool) -> None:
        session = self._desk.session
        shown = self.runs.checked()
        if not shown:
            self._desk.say("Tick a run in the Detect panel first.")
            return
        name = self.current if self.current in shown else shown[0]
        mark = session.overlays.step(name or "", session.viewport.view.start, forward)
        self._desk.say("No more detections.") if mark is None else session.viewport.centre(
            mark.span, mark.channel
        )

    def _explain(self) -> None:
        study, picked = self._desk.session.study, self._desk.session.overlays.picked
        if self._explaining is not None:
            self._explaining.cancel.set()
        if picked is not None and picked[0] in self.runs.checked() and self._desk.session.validation is None:
            self._desk.show_panel("detect")
            self._explaining = self._desk.jobs.run(
                self, lambda _: explanation_items(study, *picked), self.why.show_items, self.why.refuse
            )

    def _tick_shown(self) -> None:
        self.runs.blockSignals(True)
        for item in self.runs.entries():
            shown = item.text() in self._desk.session.overlays.shown
            item.setCheckState(Qt.CheckState.Checked if shown else Qt.CheckState.Unchecked)
        self.runs.blockSignals(False)

    def _describe(self) -> None:
        info = self._desk.session.study.store.listing().find(self.current or "")
        hint = (
            "Tick a run to draw it. Click a detection, or press Shift+N, to see why it was made."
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
