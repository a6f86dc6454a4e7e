"""The Detect panel: choose a detector and run it in the background."""

from collections.abc import Callable
from typing import Any

from PyQt6.QtWidgets import QCheckBox, QComboBox, QWidget

from hfodesk.detectors import DEFAULT_DETECTOR, DETECTOR_NAMES, Detector, get_detector
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.jobs import Job
from hfodesk.gui.common.queue import RunQueue
from hfodesk.gui.common.widgets import CheckList, SpanPicker, button, column, combo, form, label, refill, row
from hfodesk.gui.detection.model_box import ModelBox
from hfodesk.gui.detection.parameter_form import ParameterForm
from hfodesk.gui.detection.run_list import RunList
from hfodesk.gui.plots.result_view import ResultView
from hfodesk.gui.scoring.goal_picker import GoalPicker
from hfodesk.gui.scoring.references import Derive, ReferencePicker
from hfodesk.reporting.scores import calibration_items
from hfodesk.workflows.detection.plan import RunPlan
from hfodesk.workflows.scoring.baseline_fit import BASELINE_DETECTOR
from hfodesk.workflows.scoring.calibration import BEST_F1, Calibration, calibrate
from hfodesk.workflows.scoring.comparison import PAPER_DETECTORS


def detector_choice() -> QComboBox:
    """The default first, then the four classic ones, then the rest."""
    rest = [name for name in DETECTOR_NAMES if name not in (DEFAULT_DETECTOR, *PAPER_DETECTORS)]
    box = combo(
        [
            (f"{DEFAULT_DETECTOR} (recommended)", DEFAULT_DETECTOR),
            *((n, n) for n in (*PAPER_DETECTORS, *rest)),
        ]
    )
    box.insertSeparator(1 + len(PAPER_DETECTORS))
    box.insertSeparator(1)
    box.setMaxVisibleItems(box.count())
    return box


class DetectPanel(QWidget):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self._context = context
        study = context.session.study
        self.detector, self.preset = detector_choice(), combo()
        self.summary = label(role="hint")
        self.scope = combo((text, text) for text in ("All of the study's", "Those in view", "Chosen ones"))
        self.channels = CheckList()
        self._chooser = self.channels.with_buttons()
        self._chooser.hide()
        self.span = SpanPicker(
            study,
            {"The study's interval": lambda: study.interval, "The first minute": lambda: study.first_minute},
        )
        self.show_parameters, self.show_fitting = QCheckBox("Parameters"), QCheckBox("Reviewers and goal")
        self.parameters = ParameterForm()
        self.references, self.goal = ReferencePicker(context), GoalPicker(BEST_F1)
        self.fit_baseline = QCheckBox("Fit the baseline parameters too")
        fitting = QWidget()
        column(fitting, self.references, form({"Aim for": self.goal}), self.fit_baseline, margin=0)
        for switch, part in ((self.show_parameters, self.parameters), (self.show_fitting, fitting)):
            part.hide()
            switch.toggled.connect(part.setVisible)
        self.calibrate = button(
            "Calibrate and Run",
            lambda: self.references.with_gold("how the detector scores", self._calibrate),
            "Fit the threshold to the reviewers' first minute, then run with it.",
        )
        self.calibration = ResultView(context)
        self.run = button("Run", self._run)
        self.queue, self.finished = RunQueue(context.runs), RunList(context)
        self._presets, self.model = (
            form({"Preset": self.preset}),
            ModelBox(context, lambda: self.finished.current),
        )
        column(
            self,
            form({"Detector": self.detector}),
            self.summary,
            self._presets,
            self.model,
            form({"Span": self.span, "Channels": self.scope}),
            self._chooser,
            row(self.show_parameters, self.show_fitting, None),
            self.parameters,
            fitting,
            row(self.run, self.calibrate),
            self.queue,
            self.calibration,
            self.finished,
            None,
        )
        self.detector.currentIndexChanged.connect(self._follow_detector)
        self.preset.currentIndexChanged.connect(self._follow_preset)
        self.scope.currentIndexChanged.connect(self._follow_scope)
        self._follow_detector()

    @property
    def _method(self) -> Detector[Any, Any]:
        return get_detector(self.detector.currentData())

    def _follow_detector(self) -> None:
        self.summary.setText(f"{self._method.title}. {self._method.summary}")
        refill(self.preset, ((name, name) for name in self._method.presets))
        self.calibration.say("")
        self._presets.setVisible(len(self._method.presets) > 1)
        self.model.setVisible(self._method.needs_training)
        self.fit_baseline.setVisible(self._method.name == BASELINE_DETECTOR)
        self.parameters.show_parameters(self._method.parameters)
        self._follow_preset()

    def _follow_preset(self) -> None:
        self.parameters.set_values(self._method.configure(self.preset.currentData()))

    def _follow_scope(self) -> None:
        session = self._context.session
        self.channels.fill(session.study.channels, session.viewport.channels)
        self._chooser.setVisible(self.scope.currentIndex() == 2)

    def _run(self) -> None:
        study, plan = self._context.session.study, self._plan()
        if plan.needs_training:
            self.references.with_gold(
                "the marks to train on", lambda derive: self._queue(lambda: plan.trained_on(study, derive()))
            )
        else:
            self._queue(lambda: plan)

    def _plan(self) -> RunPlan:
        session = self._context.session
        choices = (None, session.viewport.channels, self.channels.checked())
        return RunPlan(
            self._method.name,
            self.preset.currentData(),
            self.parameters.values(),
            self.span.span(),
            session.study.checked_channels(choices[self.scope.currentIndex()]),
            trained=self.model.loaded if self._method.needs_training else None,
        )

    def _queue(self, plan: Callable[[], RunPlan]) -> None:
        context, study = self._context, self._context.session.study

        def finished(name: str) -> None:
            context.made(name)
            context.say(f'The run "{name}" is finished.')

        context.runs.run(
            self.window() or self,
            lambda job: plan().run(study, progress=job.report, cancel=job.cancel),
            finished,
            title=self._method.name,
        )

    def _calibrate(self, derive: Derive) -> None:
        study, plan, goal = self._context.session.study, self._plan(), self.goal.goal()
        with_baseline = plan.detector == BASELINE_DETECTOR and self.fit_baseline.isChecked()

        def fit(job: Job) -> Calibration:
            return calibrate(
                study,
                derive(),
                plan,
                goal,
                with_baseline=with_baseline,
                progress=job.report,
                cancel=job.cancel,
            )

        def apply(result: Calibration) -> None:
            self.calibration.show_items(calibration_items(result), result.reviewers, result.caveats)
            if self._method.name == plan.detector:
                self.parameters.set_values(result.parameters)
            self._queue(lambda: result.plan)

        self._context.runs.run(self, fit, apply, self.calibration.refuse, f"calibration of {plan.detector}")
