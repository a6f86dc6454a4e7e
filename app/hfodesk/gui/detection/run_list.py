"""The finished runs, any number of which can be drawn on the traces."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QListWidgetItem, QWidget

from hfodesk.caveats import texts
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import ask, guarded
from hfodesk.gui.common.jobs import Job
from hfodesk.gui.common.widgets import CheckList, column, label, row, show_lines, small_button
from hfodesk.gui.plots.result_view import ResultView
from hfodesk.marks import Layer, Role
from hfodesk.plurals import counted
from hfodesk.reporting.explanation import explanation_items
from hfodesk.reporting.wording import describe_run
from hfodesk.workflows.blinding.gate import Revealed
from hfodesk.workflows.detection.runs import remove_run


class RunList(QWidget):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self._context = context
        self.runs = CheckList()
        self.runs.setAccessibleName("Runs")
        self.runs.itemChanged.connect(lambda item: guarded(self, lambda: self._toggle(item))())
        self.runs.currentRowChanged.connect(self._describe)
        self.detail = label(role="hint")
        self.why = ResultView(context, chart_height=170)
        self.remove = small_button("Remove", self._remove)
        column(self, row(label("Runs", "heading"), self.remove), self.runs, self.why, self.detail, margin=0)
        self._explaining: Job | None = None
        context.session.overlays.pick_changed.connect(self._explain)
        context.commands.bind("next_detection", lambda: self._step(True))
        context.commands.bind("previous_detection", lambda: self._step(False))
        context.layers_changed.connect(self._list)
        context.session.overlays.changed.connect(self._tick_shown)
        self._list()

    @property
    def current(self) -> str | None:
        item = self.runs.currentItem()
        return item.text() if item else None

    def _list(self) -> None:
        before = {item.text() for item in self.runs.entries()}
        names = [info.name for info in self._context.session.study.layers(Role.DETECTOR)]
        wanted = next((name for name in names if name not in before), self.current)
        self.runs.fill(names, self._context.session.overlays.shown)
        self.runs.fit_rows(5)
        self.runs.setVisible(bool(names))
        self.remove.setVisible(bool(names))
        self.runs.setCurrentRow(names.index(wanted) if wanted in names else 0)
        self._describe()

    def _remove(self) -> None:
        context, name = self._context, self.current or ""

        def remove() -> None:
            target = remove_run(context.session.study, name)
            context.session.overlays.hide(name)
            context.layers_changed.emit()
            self.why.say("")
            context.say(f"Moved to {target}; drop that file on the window to bring it back.")

        ask(self, f'Take the run "{name}" out of this study?', {"Remove": remove})

    def _step(self, forward: bool) -> None:
        session = self._context.session
        shown = self.runs.checked()
        if not shown:
            self._context.say("Tick a run in the Detect panel first.")
            return
        name = self.current if self.current in shown else shown[0]
        mark = session.overlays.step(name or "", session.viewport.view.start, forward)
        if mark is None:
            self._context.say("No more detections.")
        else:
            self._context.visit(mark.span, mark.channel)

    def _explain(self) -> None:
        context, session = self._context, self._context.session
        if self._explaining is not None:
            self._explaining.cancel.set()
        if session.overlays.picked is None or session.validation is not None:
            return
        name, mark = session.overlays.picked

        def start(revealed: Revealed) -> None:
            self._explaining = context.jobs.run(
                self,
                lambda _: explanation_items(session.study, revealed.layer(name), mark),
                lambda items: self.why.show_items(items, [name]),
                self.why.refuse,
            )

        if name in self.runs.checked():
            context.show_panel("detect")
            # A detection at the edge of revealed time reaches beyond it.
            seen = next(iter(session.marking.layer.seen_others.clip(mark.span)))
            context.after_reveal(self, session.blinding.request(seen, "this detection", [name]), start)

    def _tick_shown(self) -> None:
        self.runs.blockSignals(True)
        for item in self.runs.entries():
            shown = item.text() in self._context.session.overlays.shown
            item.setCheckState(Qt.CheckState.Checked if shown else Qt.CheckState.Unchecked)
        self.runs.blockSignals(False)

    def _describe(self) -> None:
        info = self._context.session.study.find(self.current or "")
        hint = (
            "Tick a run to draw it. Click a detection, or press Shift+N, to see why it was made."
            if info
            else "None yet. Press Run; you can go on marking meanwhile."
        )
        show_lines(
            self.detail, [*describe_run(info.as_run), *texts(info.stored_caveats), hint] if info else [hint]
        )

    def _toggle(self, item: QListWidgetItem) -> None:
        context, name = self._context, item.text()
        if item.checkState() != Qt.CheckState.Checked or context.session.study.find(name) is None:
            context.session.overlays.hide(name)
            return

        def draw(layer: Layer) -> None:
            context.session.overlays.show(name, layer.all_marks)
            context.say(f"{name}: {counted(len(layer.marks), 'detection')}.")

        # The tick returns once the run is really on screen.
        self._tick_shown()
        self.runs.setCurrentItem(item)
        context.after_reveal(
            self,
            context.session.blinding.request_run(f"the detections of {name}", name),
            lambda revealed: context.jobs.run(self, lambda _: revealed.layer(name), draw),
        )
