"""The Detect panel: choose a detector and run it in the background."""

from typing import Any

from PyQt6.QtWidgets import QCheckBox, QWidget

from hfodesk.detectors import DEFAULT_DETECTOR, DETECTOR_NAMES, Detector, get_detector
from hfodesk.gui.desk import Desk
from hfodesk.gui.jobs import Job
from hfodesk.gui.panels.parameter_form import ParameterForm
from hfodesk.gui.panels.queue import RunQueue
from hfodesk.gui.panels.run_list import RunList
from hfodesk.gui.widgets import CheckList, SpanPicker, button, column, combo, form, label, refill, row
from hfodesk.marks import Layer
from hfodesk.workflows.detect import detect


class DetectPanel(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        study = desk.session.study
        self.detector, self.preset = combo((name, name) for name in DETECTOR_NAMES), combo()
        self.detector.setCurrentIndex(self.detector.findData(DEFAULT_DETECTOR))
        self.summary = label(role="hint")
        self.scope = combo((text, text) for text in ("All of the study's", "Those in view", "Chosen ones"))
        self.channels = CheckList()
        self._chooser = self.channels.with_buttons()
        self._chooser.hide()
        self.span = SpanPicker(
            study,
            {"The study's interval": lambda: study.interval, "The first minute": lambda: study.first_minute},
        )
        self.show_parameters = QCheckBox("Show parameters")
        self.parameters = ParameterForm()
        self.parameters.hide()
        self.run = button("Run", self._run)
        self.queue, self.finished = RunQueue(desk.runs), RunList(desk)
        column(
            self,
            form({"Detector": self.detector}),
            self.summary,
            form({"Preset": self.preset, "Span": self.span, "Channels": self.scope}),
            self._chooser,
            self.show_parameters,
            self.parameters,
            row(self.run),
            self.queue,
            self.finished,
            None,
        )
        self.show_parameters.toggled.connect(self.parameters.setVisible)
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
        self.parameters.show_parameters(self._method.parameters)
        self._follow_preset()

    def _follow_preset(self) -> None:
        self.parameters.set_values(self._method.configure(self.preset.currentData()))

    def _follow_scope(self) -> None:
        session = self._desk.session
        self.channels.fill(session.study.channels, session.viewport.channels)
        self._chooser.setVisible(self.scope.currentIndex() == 2)

    def _run(self) -> None:
        session, say = self._desk.session, self._desk.say
        study, name, preset = session.study, self._method.name, self.preset.currentData()
        values, span = self._method.configure(preset, self.parameters.values()), self.span.span()
        choices = (None, session.viewport.channels, self.channels.checked())
        channels = study.checked_channels(choices[self.scope.currentIndex()])

        def work(job: Job) -> Layer:
            return detect(
                study,
                name,
                preset,
                values,
                span=span,
                channels=channels,
                progress=job.report,
                cancel=job.cancel,
            )

        self._desk.runs.run(
            self.window() or self, work, lambda layer: say(f'The run "{layer.name}" is finished.'), title=name
        )
