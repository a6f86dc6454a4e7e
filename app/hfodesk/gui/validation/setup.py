"""Choosing a run, and refining, validating or auditing it."""

from collections.abc import Callable

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QSpinBox, QWidget

from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.jobs import Job
from hfodesk.gui.common.layer_choice import LayerChoice
from hfodesk.gui.common.queue import RunQueue
from hfodesk.gui.common.widgets import button, column, form, label
from hfodesk.gui.plots.result_view import ResultView
from hfodesk.gui.validation.miss_check import MissCheckBox
from hfodesk.marks import Layer, Role
from hfodesk.reporting.verdicts import stages_table
from hfodesk.workflows.detection.refine import refine
from hfodesk.workflows.validation.audit import Audit
from hfodesk.workflows.validation.editor import Validation


class ValidationSetup(QWidget):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self._context = context
        self.layer = LayerChoice(context, Role.DETECTOR, Role.VISUAL, follows=True)
        self.start = button(
            "Validate", lambda: self._with_run(self._validate), "Begin, or go on where you left off."
        )
        self.refine = button("Reject False Detections", lambda: self._with_run(self._refine))
        self.audit = button("Audit", lambda: self._with_run(self._audit))
        self.sample_size, self.seed = QSpinBox(), QSpinBox()
        self.sample_size.setRange(1, 1000)
        self.sample_size.setValue(50)
        self.seed.setRange(0, 1_000_000)
        self.view = ResultView(context)
        self.miss_check = MissCheckBox(context, self.layer.currentData)
        column(
            self,
            form({"Run": self.layer}),
            self.start,
            label(
                "One key for each candidate of a run from the Detect panel. Of a large run you need "
                "judge only a sample. Your visual marks do not change.",
                "hint",
            ),
            self.miss_check,
            label("Fewer candidates first", "heading"),
            self.refine,
            label(
                "The automatic tests of Zhou et al. (2022), into a new layer. Nothing is deleted. "
                "They drop some true HFOs too, and are seldom needed after the detector island.",
                "hint",
            ),
            RunQueue(context.runs),
            self.view,
            label("Check what was rejected", "heading"),
            form({"Candidates of each sort": self.sample_size, "Random seed": self.seed}),
            self.audit,
            label(
                "Rate a random sample of kept and of rejected candidates, without seeing which is which.",
                "hint",
            ),
            None,
            margin=0,
        )
        context.session.check_changed.connect(self._follow_check)

    def _follow_check(self) -> None:
        """A check has the panel to itself."""
        for part in self.findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly):
            if part is not self.miss_check and not isinstance(part, RunQueue):
                part.setVisible(self._context.session.miss_check is None)

    def _with_run(self, then: Callable[[Layer], object]) -> None:
        context, name = self._context, self.layer.currentData()
        context.after_reveal(
            self,
            context.session.blinding.request_run(f"the marks of {name}", name),
            lambda revealed: context.jobs.run(self, lambda _: revealed.layer(name), then),
        )

    def _validate(self, run: Layer) -> None:
        session = self._context.session
        session.begin_validation(Validation(session.study, run, session.reviewer))

    def _audit(self, run: Layer) -> None:
        session = self._context.session
        session.begin_validation(
            Audit(session.study, run, session.reviewer, self.sample_size.value(), self.seed.value())
        )

    def _refine(self, run: Layer) -> None:
        def work(job: Job) -> Layer:
            return refine(self._context.session.study, run, progress=job.report, cancel=job.cancel)

        def show(layer: Layer) -> None:
            self._context.layers_changed.emit()
            self._context.made(layer.name)
            self.view.show_items([stages_table(layer)], [layer.name])

        if run.as_run.refined_from:
            show(run)
        else:
            self._context.runs.run(self, work, show, self.view.refuse, f"refinement of {run.name}")
