"""Marking random pages without seeing detections, for a run's sensitivity."""

from collections.abc import Callable

from PyQt6.QtWidgets import QProgressBar, QWidget

from hfodesk.errors import HfoDeskError
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.widgets import button, column, label, row
from hfodesk.gui.plots.result_view import ResultView
from hfodesk.reporting.verdicts import sensitivity_items
from hfodesk.workflows.blinding.gate import Revealed
from hfodesk.workflows.validation.miss_check import ROUND, MissCheck, sensitivity


class MissCheckBox(QWidget):
    def __init__(self, context: WorkspaceContext, run_name: Callable[[], str]) -> None:
        super().__init__()
        self._context, self._run_name = context, run_name
        session = context.session
        self.start = button("Mark Random Pages", self._begin, "Begin, or go on where you left off.")
        self.about = label(role="hint")
        self.progress = QProgressBar()
        self.back = button("Back (←)", lambda: session.turn(-1))
        self.next = button("Page Done (→)", lambda: session.turn(1))
        self.more = button(f"{ROUND} More Pages", lambda: self._check.go_on())
        self.result = button("Show Sensitivity", self._show_result)
        self.stop = button("Stop", session.end_miss_check, "Your marks are saved; return to marking.")
        self.view = ResultView(context)
        self._work = QWidget()
        rows = row(self.back, self.next, self.more), row(self.result, self.stop)
        column(self._work, self.progress, *rows, margin=0)
        heading = label("What the detector missed", "heading")
        column(self, heading, self.start, self.about, self._work, self.view, margin=0)
        session.check_changed.connect(self._follow)
        self._follow()

    @property
    def _check(self) -> MissCheck:
        assert self._context.session.miss_check is not None
        return self._context.session.miss_check

    def _begin(self) -> None:
        session, name = self._context.session, self._run_name()
        if not name or session.is_reviewer(name):
            raise HfoDeskError("Run a detector in the Detect panel first, and choose its run here.")
        session.begin_miss_check(session.blinding.miss_check(name))

    def _follow(self) -> None:
        check = self._context.session.miss_check
        self.start.setVisible(check is None)
        self._work.setVisible(check is not None)
        self.view.say("")
        if check is None:
            self.about.setText(
                f"Mark {ROUND} random pages without seeing detections, for the run's sensitivity."
            )
            return
        state, is_open = check.state, check.page is not None
        goal = state.goal if check.has_more else state.finished
        self.progress.setRange(0, max(goal, 1))
        self.progress.setValue(state.finished)
        self.progress.setFormat(f"Page {check.position + 1} of {goal}" if is_open else f"{goal} pages done")
        self.about.setText(
            f"Checking {check.run_name}. Drag over every HFO on this page, then press →, also where there is "
            "none. Your visual marks do not change."
            if is_open
            else f"Checking {check.run_name}. These pages are done."
        )
        self.back.setEnabled(check.position > 0)
        self.next.setVisible(is_open)
        self.more.setVisible(not is_open and check.has_more)
        self.result.setEnabled(state.finished > 0)
        self._context.commands["focus_traces"].trigger()

    def _show_result(self) -> None:
        context, check = self._context, self._check

        def start(revealed: Revealed) -> None:
            layer, study = check.layer, context.session.study
            check.note_result_shown()
            context.jobs.run(
                self,
                lambda _: sensitivity(study, revealed.layer(check.run_name), layer),
                lambda found: self.view.show_items(sensitivity_items(found), [check.run_name], found.caveats),
                self.view.refuse,
            )

        request = context.session.blinding.request_run(f"what {check.run_name} found", check.run_name)
        context.after_reveal(self, request, start)
