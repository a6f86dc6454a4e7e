"""The Detect panel: choose a detector and run it in the background."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PyQt6.QtWidgets import QCheckBox, QComboBox, QWidget

from hfodesk.detectors import DEFAULT_DETECTOR, DETECTOR_NAMES, Detector, get_detector
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.jobs import Job
from hfodesk.gui.common.queue import RunQueue
from hfodesk.gui.common.result_view import ResultView
from hfodesk.gui.common.widgets import CheckList, SpanPicker, button, column, combo, form, label, refill, row
from hfodesk.gui.detection.model_box import ModelBox
from hfodesk.gui.detection.parameter_form import ParameterForm
from hfodesk.gui.detection.run_list import RunList
from hfodesk.gui.scoring.goal_picker import GoalPicker
from hfodesk.gui.scoring.references import Derive, ReferencePicker
from hfodesk.marks import Layer
from hfodesk.reporting.items import warnings
from hfodesk.reporting.scores import calibration_items
from hfodesk.workflows.detection.runs import detect
from hfodesk.workflows.detection.training import Trained, train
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
        fitting = QWidget()
        column(fitting, self.references, form({"Aim for": self.goal}), margin=0)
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
        self.parameters.show_parameters(self._method.parameters)
        self._follow_preset()

    def _follow_preset(self) -> None:
        self.parameters.set_values(self._method.configure(self.preset.currentData()))

    def _follow_scope(self) -> None:
        session = self._context.session
        self.channels.fill(session.study.channels, session.viewport.channels)
        self._chooser.setVisible(self.scope.currentIndex() == 2)

    def _run(self) -> None:
        run, trained = self._chosen_run(), self._loaded_model
        if trained or not self._method.needs_training:
            self._queue(partial(run, trained=trained))
            return
        study = self._context.session.study
        learn = partial(train, study, detector=self._method.name, overrides=self.parameters.values())

        def queue(derive: Derive) -> None:
            self._queue(lambda **control: run(trained=learn(derive()), **control))

        self.references.with_gold("the marks to train on", queue)

    @property
    def _loaded_model(self) -> Trained | None:
        return self.model.loaded if self._method.needs_training else None

    def _chosen_run(self) -> Callable[..., Layer]:
        """`detect` with all that the form says."""
        session, preset = self._context.session, self.preset.currentData()
        choices = (None, session.viewport.channels, self.channels.checked())
        return partial(
            detect,
            session.study,
            self._method.name,
            preset,
            overrides=self._method.configure(preset, self.parameters.values()),
            span=self.span.span(),
            channels=session.study.checked_channels(choices[self.scope.currentIndex()]),
        )

    def _queue(self, run: Callable[..., Layer]) -> None:
        say = self._context.say
        self._context.runs.run(
            self.window() or self,
            lambda job: run(progress=job.report, cancel=job.cancel),
            lambda layer: say(f'The run "{layer.name}" is finished.'),
            title=self._method.name,
        )

    def _calibrate(self, derive: Derive) -> None:
        study, name, preset = self._context.session.study, self._method.name, self.preset.currentData()
        run, values, goal = self._chosen_run(), self.parameters.values(), self.goal.goal()

        trained = self._loaded_model

        def fit(job: Job) -> Calibration:
            return calibrate(
                study,
                derive(),
                name,
                preset,
                values,
                goal,
                trained=trained,
                progress=job.report,
                cancel=job.cancel,
            )

        def apply(result: Calibration) -> None:
            self.calibration.show_items([*calibration_items(result), *warnings(result.notes)])
            if self._method.name == name:
                self.parameters.set_values(result.parameters)
            self._queue(
                partial(
                    run, overrides=result.parameters, trained=result.trained, provenance=result.provenance
                )
            )

        self._context.runs.run(self, fit, apply, self.calibration.refuse, f"calibration of {name}")
