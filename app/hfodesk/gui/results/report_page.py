"""Choosing what a report is on, and writing it."""

from functools import partial
from pathlib import Path

from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QLineEdit, QWidget

from hfodesk.errors import HfoDeskError
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import choose_target
from hfodesk.gui.common.layer_choice import LayerChecks, LayerChoice
from hfodesk.gui.common.widgets import button, column, form
from hfodesk.gui.plots.result_view import ResultView
from hfodesk.marks import Role
from hfodesk.reporting.report import REPORT_FORMATS, write_report
from hfodesk.reporting.report.document import Report
from hfodesk.workflows.blinding.gate import Revealed
from hfodesk.workflows.results.choice import usual_runs

_EMPTY = (
    "One HTML or PDF file on the layers chosen here. It holds no patient field, nor the recording's name."
)


class ReportPage(QWidget):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self._context = context
        study = context.session.study
        self.layer = LayerChoice(context, Role.VISUAL, Role.VALIDATION, Role.DETECTOR)
        self.reviewers = LayerChecks(context, Role.VISUAL)
        self.runs = LayerChecks(context, Role.DETECTOR, Role.VALIDATION, usual=partial(usual_runs, study))
        self.label = QLineEdit()
        self.label.setPlaceholderText("The report's title; not a patient's name")
        self.run = button("Write Report…", self._ask)
        self.view = ResultView(context, _EMPTY)
        choices = form(
            {"Label": self.label, "Rates of": self.layer, "Reviewers": self.reviewers, "Runs": self.runs}
        )
        column(self, choices, self.run, self.view, None, margin=0)
        context.commands.bind("report", self._ask)

    def showEvent(self, event: QShowEvent | None) -> None:
        self._suggest()

    def _suggest(self) -> None:
        if not self.layer.suggested and (name := self._context.session.blinding.best_founded()):
            self.layer.suggest(name)
            self.layer.suggested = []

    def _ask(self) -> None:
        self._suggest()
        # In the Agreement panel's order, so that "first" and "second" mean the same in both.
        reviewers, runs = (
            sorted(self.reviewers.chosen(at_least=0), key=str.casefold),
            self.runs.chosen(at_least=0),
        )

        def choose(revealed: Revealed) -> None:
            write = partial(self._write, revealed, reviewers, runs)
            choose_target(
                self, f'Write the Report on "{self.layer.currentData()}"', "HFO report", REPORT_FORMATS, write
            )

        self._context.after_reveal(
            self, self._context.session.blinding.request_report(reviewers, runs), choose
        )

    def _write(self, revealed: Revealed, reviewers: list[str], runs: list[str], path: Path) -> None:
        session, name = self._context.session, self.layer.currentData()
        label = self.label.text()

        def write() -> Report:
            if not session.flush():
                raise HfoDeskError(f"The report is made from the saved layers. {session.save_problem}")
            return write_report(
                session.study, path, reviewers, name, runs=runs, label=label, revealed=revealed
            )

        def done(report: Report) -> None:
            self.view.say("\n".join([f'Wrote {path}, with the rates of "{report.layer}".', *report.warnings]))
            self._context.say(f'Wrote {path.name}, with the rates of "{report.layer}".')

        self.view.say("Writing…")
        self._context.say(f"Writing {path.name}…")
        self._context.perform(self, session.protocol.reporting(write), done, self.view.refuse)
