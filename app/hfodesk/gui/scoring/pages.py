"""The Results panel's pages on detectors: one run's scores, and the comparison."""

from PyQt6.QtWidgets import QCheckBox, QDialog, QScrollArea, QWidget

from hfodesk.analysis.gold import Standard
from hfodesk.caveats import Caveat
from hfodesk.detectors import DEFAULT_DETECTOR, DETECTOR_NAMES
from hfodesk.errors import HfoDeskError
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.jobs import Job
from hfodesk.gui.common.layer_choice import LayerChoice
from hfodesk.gui.common.queue import RunQueue
from hfodesk.gui.common.widgets import CheckList, button, column, form
from hfodesk.gui.plots.result_view import ResultView
from hfodesk.gui.scoring.goal_picker import GoalPicker
from hfodesk.gui.scoring.references import Derive, ReferencePicker
from hfodesk.marks import Role
from hfodesk.reporting.items import Item
from hfodesk.reporting.scores import comparison_items, errors_table, scoring_items
from hfodesk.workflows.blinding.gate import Revealed
from hfodesk.workflows.scoring.comparison import PAPER_DETECTORS, PAPER_OPTIMUM, compare
from hfodesk.workflows.scoring.score import Scoring, score


class ScorePage(QWidget):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self._context = context
        self.layer = LayerChoice(context, Role.DETECTOR, Role.VALIDATION, Role.VISUAL)
        self.references = ReferencePicker(context)
        self.run = button(
            "Score",
            lambda: self.references.with_gold_and(
                "the scores and gold standards", [self.layer.currentText()], self._start
            ),
        )
        self.view = ResultView(
            context, "Run a detector in the Detect panel, then score it against the reviewers here."
        )
        column(self, form({"Score": self.layer}), self.references, self.run, self.view, None, margin=0)

    def _start(self, derive: Derive, revealed: Revealed) -> None:
        session, name = self._context.session, self.layer.currentData()
        if name is None:
            raise HfoDeskError("There is no layer to score. Run a detector first.")

        def work(_: Job) -> tuple[Scoring, list[Item]]:
            result = score(revealed.layer(name), derive())
            return result, [*scoring_items(result, session.study), errors_table(result)]

        def show(outcome: tuple[Scoring, list[Item]]) -> None:
            self.view.show_items(outcome[1], revealed.names, outcome[0].caveats)
            session.overlays.show(name, outcome[0].layer.all_marks)
            session.overlays.show(Standard.POSAND.label, outcome[0].gold.as_layer(Standard.POSAND).marks)

        self._context.jobs.run(self, work, show, self.view.refuse)


class ComparePage(QWidget):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self._context = context
        self.detectors = CheckList()
        usual = (DEFAULT_DETECTOR, *PAPER_DETECTORS)
        self.detectors.fill(dict.fromkeys([*usual, *DETECTOR_NAMES]), usual)
        self.detectors.fit_rows(5)
        self.common = QCheckBox("Give all the common filter")
        self.goal = GoalPicker(PAPER_OPTIMUM)
        self.references = ReferencePicker(context)
        self.run = button(
            "Compare", lambda: self.references.with_gold_and("the detectors' scores", (), self._start)
        )
        self.status = ResultView(
            context, "Sweeps each detector's threshold over the marked time, as Zelmann et al. (2012) did."
        )
        self.view = ResultView(context, chart_height=440)
        self.dialog, area = QDialog(self), QScrollArea()
        self.dialog.setWindowTitle("Comparison of Detectors")
        area.setWidgetResizable(True)
        page = QWidget()
        column(page, self.view, None)
        area.setWidget(page)
        column(self.dialog, area, margin=0)
        self.dialog.resize(960, 700)
        self.reopen = button("Show the Comparison", self.dialog.show)
        choices = form({"Detectors": self.detectors, "": self.common, "Optimum": self.goal})
        queue = RunQueue(context.runs)
        column(self, choices, self.references, self.run, queue, self.reopen, self.status, None, margin=0)
        self.reopen.hide()

    def _start(self, derive: Derive, revealed: Revealed) -> None:
        study, names, common, goal = (
            self._context.session.study,
            self.detectors.checked(),
            self.common.isChecked(),
            self.goal.goal(),
        )

        def work(job: Job) -> tuple[list[Item], list[Caveat]]:
            result = compare(study, derive(), names, common, goal, progress=job.report, cancel=job.cancel)
            return comparison_items(result, study), result.caveats

        def show(outcome: tuple[list[Item], list[Caveat]]) -> None:
            self.view.show_items(outcome[0], revealed.names, outcome[1])
            self.status.say("")
            self.reopen.show()
            # A long comparison may end while its user is marking, whose keys it must not take.
            if self.isVisible():
                self.dialog.show()

        self._context.runs.run(self, work, show, self.status.refuse, "comparison")
