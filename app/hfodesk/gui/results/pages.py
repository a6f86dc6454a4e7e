"""The Results panel's pages on one layer: its rates, their stability, and the report."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtWidgets import QWidget

from hfodesk.errors import HfoDeskError
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import choose_target
from hfodesk.gui.common.layer_choice import LayerChoice
from hfodesk.gui.common.result_view import ResultView
from hfodesk.gui.common.widgets import button, column, form, row
from hfodesk.gui.study.sites_dialog import SitesDialog
from hfodesk.marks import Layer, Role
from hfodesk.reporting.items import Item, warnings
from hfodesk.reporting.rates import rates_items, stability_items
from hfodesk.reporting.report import REPORT_FORMATS, write_report
from hfodesk.workflows.concordance.protocol import Step
from hfodesk.workflows.results.rates import rates
from hfodesk.workflows.results.stability import StabilityCheck, check_stability


class LayerPage(QWidget):
    def __init__(self, context: WorkspaceContext, action: str, empty: str, *more: QWidget) -> None:
        super().__init__()
        self._context = context
        self.layer = LayerChoice(context, Role.VISUAL, Role.VALIDATION, Role.DETECTOR)
        self.run = button(action, self._ask)
        self.view = ResultView(context, empty, chart_height=200)
        column(self, form({"Layer": self.layer}), row(self.run, *more), self.view, None, margin=0)

    def _ask(self) -> None:
        context, name = self._context, self.layer.currentData()

        def start() -> None:
            self.view.say("Working…")
            self._start(lambda: context.session.layer(name))

        if name == context.session.reviewer:
            start()
        else:
            context.after_reveal(
                self, context.session.study.interval, f"the results of {name}", start, [name]
            )

    def _start(self, layer: Callable[[], Layer]) -> None:
        raise NotImplementedError


class RatesPage(LayerPage):
    def __init__(self, context: WorkspaceContext) -> None:
        sites = button("Regions and Onset Zone…", lambda: SitesDialog(self, context.session.study).open())
        super().__init__(
            context, "Show Rates", "Events a minute of reviewed time, by channel, kind and time.", sites
        )

    def _start(self, layer: Callable[[], Layer]) -> None:
        session = self._context.session

        def work(_: object) -> list[Item]:
            found = rates(session.study, layer())
            return [*warnings(found.notes), *rates_items(found)]

        def show(items: list[Item]) -> None:
            self.view.show_items(items)
            session.protocol.note_reached(Step.RESULTS)

        self._context.jobs.run(self, work, show, self.view.refuse)


class StabilityPage(LayerPage):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__(
            context,
            "Check Stability",
            "Tells whether a layer is long enough, once it has four minutes or more.",
        )

    def _start(self, layer: Callable[[], Layer]) -> None:
        session = self._context.session

        def show(check: StabilityCheck) -> None:
            self.view.show_items([*warnings(check.notes), *stability_items(check)])
            session.protocol.note_stability(check)

        self._context.jobs.run(
            self, lambda _: check_stability(session.study, layer()), show, self.view.refuse
        )


class ReportPage(LayerPage):
    def __init__(self, context: WorkspaceContext) -> None:
        empty = (
            "One HTML or PDF file with agreement, gold standards, detector scores and methods, "
            "and the rates, "
            "stability and example events of this layer. It holds no patient field, nor the recording's name."
        )
        super().__init__(context, "Write Report…", empty)
        context.commands.bind("report", self._ask)

    def _ask(self) -> None:
        study = self._context.session.study
        names = [info.name for info in study.layers()]

        def choose() -> None:
            choose_target(self, "Write Report", "HFO report", REPORT_FORMATS, self._write)

        self._context.after_reveal(self, study.interval, "every layer, in a report,", choose, names)

    def _write(self, path: Path) -> None:
        session, name = self._context.session, self.layer.currentData()

        def work(_: object) -> None:
            if not session.flush():
                raise HfoDeskError(f"The report is made from the saved layers. {session.save_problem}")
            write_report(session.study, path, layer=name)

        def done(_: None) -> None:
            self.view.say(f"Wrote {path}.")
            self._context.say(f'Wrote {path.name}, with the rates of "{name}".')
            session.protocol.note_reached(Step.REPORT)

        self.view.say("Writing…")
        self._context.say(f"Writing {path.name}…")
        self._context.jobs.run(self, work, done, self.view.refuse)
