"""Running a detector over a folder of recordings."""

from pathlib import Path
from queue import SimpleQueue

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QCheckBox, QDialog, QFrame, QLineEdit, QScrollArea, QWidget

from hfodesk.batch import Batch, Outcome, Recipe, run_batch
from hfodesk.batch.cohort import find_cohort
from hfodesk.caveats import texts
from hfodesk.detectors import get_detector
from hfodesk.errors import HfoDeskError
from hfodesk.gui.batch.compare_dialog import CohortDialog
from hfodesk.gui.common.cures import with_places
from hfodesk.gui.common.dialogs import ask, choose_file, choose_folder
from hfodesk.gui.common.jobs import Job, Jobs
from hfodesk.gui.common.queue import RunQueue
from hfodesk.gui.common.tables import Cell, Table
from hfodesk.gui.common.widgets import button, column, combo, form, label, refill, row, show_lines
from hfodesk.gui.detection.panel import detector_choice
from hfodesk.gui.detection.parameter_form import ParameterForm
from hfodesk.plurals import counted
from hfodesk.recording import MONTAGES
from hfodesk.workflows.detection.training import load_model
from hfodesk.workflows.session.session import Session

_REFRESH_MILLISECONDS = 200
_HEADERS = ("Recording", "Outcome", "Layer", "Detections", "Warnings")
_STOPPED = "Stopped. Finished recordings are kept; press Run to go on with the rest."


class BatchDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session | None = None) -> None:
        super().__init__(parent)
        self._session = session
        self.setWindowTitle("Run a Detector on a Folder")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.jobs = Jobs()
        self._arrived: SimpleQueue[Outcome] = SimpleQueue()
        self._outcomes: list[Outcome] = []
        self.folder = _path_field("A folder of recordings, or a BIDS data set")
        self.results_folder = _path_field("Beside each recording")
        self.model = _path_field("A model saved from the Detect panel")
        self.detector, self.preset = detector_choice(), combo()
        self.montage = combo([("Each study's own", None), *((name, name) for name in MONTAGES)])
        self.refine, self.show_parameters = QCheckBox("Reject false detections"), QCheckBox("Parameters")
        self.summary, self.parameters = label(role="hint"), ParameterForm()
        self.table, self.detail = Table("Recordings"), label(role="hint")
        self.status, self.problem = label(), label(role="warning")
        self.status.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.run = button("Run", self._run)
        self.run.setDefault(True)
        self._choices = self._lay_out_choices()
        self.queue = RunQueue(self.jobs)
        self.compare = button("Compare Detectors…", self._compare, "Score detectors on the folder's marks.")
        buttons = row(self.compare, None, self.run, button("Close", self.reject))
        layout = column(
            self, self._choices, self.table, self.detail, self.queue, self.status, self.problem, buttons
        )
        layout.setStretchFactor(self.table, 1)
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._take_outcomes)
        self.jobs.changed.connect(self._follow_jobs)
        self.detector.currentIndexChanged.connect(self._follow_detector)
        self.preset.currentIndexChanged.connect(self._follow_preset)
        self.table.chosen.connect(lambda at, _: self._explain(self._outcomes[at]))
        self._follow_detector()
        self._clear("Each recording gets a layer, and all rates go into one table.")
        self.resize(760, 600)
        self.folder.setFocus()

    def start_from(self, folder: Path, store: Path | None) -> None:
        self.folder.setText(str(folder))
        self.results_folder.setText(str(store or ""))

    def reject(self) -> None:
        if self.jobs.pending:
            question = (
                "The batch is still running. Finished recordings are kept, "
                "and a later run goes on from there."
            )
            ask(self, question, {"Stop It": lambda: self.done(0)})
        else:
            super().reject()

    def done(self, result: int) -> None:
        for comparison in self.findChildren(CohortDialog):
            comparison.reject()
        self.jobs.drain()
        super().done(result)

    def _lay_out_choices(self) -> QWidget:
        def with_chooser(field: QLineEdit, title: str) -> QWidget:
            def choose() -> None:
                choose_folder(self, title, lambda path: field.setText(str(path)))

            field.setAccessibleName(title)
            return row(field, button("Choose…", choose))

        def choose_model() -> None:
            choose_file(self, "Model", ["Trained models (*.npz)"], lambda path: self.model.setText(str(path)))

        fields = {
            "Recordings": with_chooser(self.folder, "Folder of Recordings"),
            "Keep results in": with_chooser(self.results_folder, "Folder for the Results"),
            "Montage": self.montage,
            "Detector": self.detector,
            "Preset": self.preset,
        }
        self._model_row = form({"Model": row(self.model, button("Choose…", choose_model))})
        scroll = QScrollArea()
        scroll.setWidget(self.parameters)
        scroll.setWidgetResizable(True)
        scroll.setFrameShape(QFrame.Shape.NoFrame)
        scroll.setFixedHeight(150)
        scroll.hide()
        self.show_parameters.toggled.connect(scroll.setVisible)
        choices, switches = QWidget(), row(self.refine, self.show_parameters, None)
        column(choices, form(fields), self.summary, self._model_row, switches, scroll, margin=0)
        return choices

    def _follow_detector(self) -> None:
        method = get_detector(self.detector.currentData())
        self.summary.setText(f"{method.title}. {method.summary}")
        refill(self.preset, ((name, name) for name in method.presets))
        self.preset.setEnabled(len(method.presets) > 1)
        self._model_row.setVisible(method.needs_training)
        self.parameters.show_parameters(method.parameters)
        self._follow_preset()

    def _follow_preset(self) -> None:
        method = get_detector(self.detector.currentData())
        self.parameters.set_values(method.configure(self.preset.currentData()))

    def _recipe(self) -> Recipe:
        name = self.detector.currentData()
        model = _path(self.model) if get_detector(name).needs_training else None
        return Recipe(
            name,
            self.preset.currentData(),
            self.parameters.values(),
            self.refine.isChecked(),
            load_model(model) if model else None,
            self.montage.currentData(),
        )

    def _folders(self) -> tuple[Path, Path | None]:
        if (folder := _path(self.folder)) is None:
            raise HfoDeskError("Choose the folder that holds the recordings.")
        return folder, _path(self.results_folder)

    def _compare(self) -> None:
        CohortDialog(self, *self._folders(), self.detector.currentData(), self._session).open()

    def _run(self) -> None:
        folder, store = self._folders()
        recipe, report = self._recipe(), self._arrived.put

        def work(job: Job) -> tuple[Batch, tuple[str, ...]]:
            cohort = find_cohort(folder, store)
            job.title = f"{recipe.detector} on {counted(len(cohort.members), 'recording')}"
            batch = run_batch(cohort, recipe, progress=job.report, report=report, cancel=job.cancel)
            return batch, cohort.problems

        self._clear("")
        self.jobs.run(self, work, lambda result: self._finish(*result), self._refuse, recipe.detector)

    def _clear(self, status: str) -> None:
        self._outcomes = []
        self.table.show_rows(_HEADERS, [])
        for target, text in ((self.status, status), (self.problem, ""), (self.detail, "")):
            show_lines(target, [text])

    def _follow_jobs(self) -> None:
        running = bool(self.jobs.pending)
        self._choices.setEnabled(not running)
        self.run.setEnabled(not running)
        self.compare.setEnabled(not running)
        if running:
            self._timer.start(_REFRESH_MILLISECONDS)
            self.queue.cancel.setFocus()
            return
        self._timer.stop()
        self._take_outcomes()
        self.run.setFocus()
        # A result or a refusal follows at once, unless the job was cancelled.
        show_lines(self.status, [_STOPPED])

    def _take_outcomes(self) -> None:
        if self._arrived.empty():
            return
        while not self._arrived.empty():
            self._outcomes.append(self._arrived.get())
        self.table.show_rows(_HEADERS, list(map(_cells, self._outcomes)))

    def _explain(self, outcome: Outcome) -> None:
        show_lines(
            self.detail,
            [f"{outcome.member.name}: {outcome.detail}", *map(with_places, texts(outcome.caveats)[:4])],
        )

    def _finish(self, batch: Batch, problems: tuple[str, ...]) -> None:
        show_lines(self.status, [batch.summary])
        show_lines(self.problem, problems[:4])
        if failed := [at for at, outcome in enumerate(self._outcomes) if outcome.error]:
            self.table.select(failed[0])
            self._explain(self._outcomes[failed[0]])

    def _refuse(self, message: str) -> None:
        show_lines(self.status, [])
        show_lines(self.problem, [message])


def _path_field(placeholder: str) -> QLineEdit:
    field = QLineEdit()
    field.setPlaceholderText(placeholder)
    return field


def _path(field: QLineEdit) -> Path | None:
    return Path(field.text()) if field.text().strip() else None


def _cells(outcome: Outcome) -> list[Cell | str]:
    return [
        Cell(outcome.member.path.name, outcome.member.name),
        Cell(outcome.status.capitalize(), outcome.detail),
        outcome.layer or "",
        "" if outcome.marks is None else str(outcome.marks),
        Cell(str(len(texts(outcome.caveats)) or ""), "\n".join(texts(outcome.caveats))),
    ]
