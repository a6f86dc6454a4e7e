"""The Results panel's page on what papers report."""

from PyQt6.QtWidgets import QVBoxLayout

from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.jobs import Job
from hfodesk.gui.common.queue import RunQueue
from hfodesk.gui.common.widgets import button
from hfodesk.gui.results.pages import LayerPage
from hfodesk.gui.study.sites_dialog import SitesDialog
from hfodesk.reporting.measures import measures_items
from hfodesk.workflows.blinding.gate import Revealed
from hfodesk.workflows.results.measure_summary import Measures

_EMPTY = "HFOs on and off spikes, ripples with fast ripples, the AUC for the onset zone, the share resected."


class MeasuresPage(LayerPage):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__(
            context, "Show Measures", _EMPTY, button("Regions and Onset Zone…", self._edit_sites)
        )
        self._job: Job | None = None
        self._is_working = False
        layout = self.layout()
        assert isinstance(layout, QVBoxLayout)
        layout.insertWidget(layout.indexOf(self.view), RunQueue(context.reading))
        context.session.exclusions_changed.connect(self._stop)
        context.reading.changed.connect(self._follow)

    def _edit_sites(self) -> None:
        dialog = SitesDialog(self, self._context.session.study)
        dialog.accepted.connect(self._renew)
        dialog.open()

    def _renew(self) -> None:
        if self.view.items or self._is_working:
            self.ask()

    def _start(self, revealed: Revealed) -> None:
        protocol, names = self._context.session.protocol, [self.layer.currentData()]

        def work(job: Job) -> Measures:
            return protocol.measures(revealed, job.report, job.cancel)

        def show(found: Measures) -> None:
            self._is_working = False
            self.view.show_items(measures_items(found), names, found.caveats)
            self.shown.emit(names[0])

        def refuse(message: str) -> None:
            self._is_working = False
            self.view.refuse(message)

        self._stop()
        self.view.say("Working…")
        self._job = self._context.reading.run(self, work, show, refuse, f"Measures of {names[0]}")
        self._is_working = True

    def _stop(self) -> None:
        self._is_working = False
        if self._job:
            self._job.cancel.set()

    def _follow(self) -> None:
        if self._is_working and self._job and self._job.cancel.is_set():
            self._is_working = False
            self.view.say(_EMPTY)
