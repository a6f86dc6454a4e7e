"""The Results panel's pages on one layer: its rates, and their stability."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtWidgets import QVBoxLayout, QWidget

from hfodesk.caveats import Caveat
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import choose_file
from hfodesk.gui.common.layer_choice import LayerChoice
from hfodesk.gui.common.signals import Signal
from hfodesk.gui.common.widgets import button, column, form, row
from hfodesk.gui.plots.result_view import ResultView
from hfodesk.gui.study.sites_dialog import SitesDialog
from hfodesk.marks import Role
from hfodesk.reporting.items import Item, RateMap, Text
from hfodesk.reporting.maps.items import rate_figures
from hfodesk.reporting.rates import rates_items
from hfodesk.reporting.stability import stability_items
from hfodesk.workflows.blinding.gate import Revealed
from hfodesk.workflows.results.rates import Rates
from hfodesk.workflows.study.positions import keep_electrodes, positions_of
from hfodesk.workflows.tasks import Result, Task


class LayerPage(QWidget):
    # With the name of the layer whose results have come on screen.
    shown = Signal(str)

    def __init__(self, context: WorkspaceContext, action: str, empty: str, *more: QWidget) -> None:
        super().__init__()
        self._context = context
        self.layer = LayerChoice(context, Role.VISUAL, Role.VALIDATION, Role.DETECTOR, follows=True)
        self.run = button(action, self.ask)
        self.view = ResultView(context, empty, chart_height=200)
        column(self, form({"Layer": self.layer}), row(self.run, *more), self.view, None, margin=0)
        context.session.exclusions_changed.connect(lambda: self.view.say(empty))

    def ask(self) -> None:
        session, name = self._context.session, self.layer.currentData()
        request = session.blinding.request_layer(session.study.interval, f"the results of {name}", name)
        self._context.after_reveal(self, request, self._start)

    def _start(self, revealed: Revealed) -> None:
        raise NotImplementedError

    def _perform(
        self, task: Task[Result], render: Callable[[Result], tuple[list[Item], list[Caveat]]]
    ) -> None:
        name = self.layer.currentData()

        def show(result: Result) -> None:
            items, caveats = render(result)
            self.view.show_items(items, [name], caveats)
            self.shown.emit(name)

        self.view.say("Working…")
        self._context.perform(self, task, show, self.view.refuse)


class RatesPage(LayerPage):
    def __init__(self, context: WorkspaceContext) -> None:
        sites = button("Regions and Onset Zone…", lambda: SitesDialog(self, context.session.study).open())
        super().__init__(
            context, "Show Rates", "Events a minute of reviewed time, by channel, kind and time.", sites
        )
        self.positions = button("Electrode Positions…", self._choose_positions)
        layout = self.layout()
        assert isinstance(layout, QVBoxLayout)
        layout.insertWidget(layout.indexOf(self.view), row(self.positions))

    def _choose_positions(self) -> None:
        choose_file(self, "Electrode Positions", ["BIDS electrodes (*.tsv *.csv *.txt)"], self._keep)

    def _keep(self, path: Path) -> None:
        keep_electrodes(self._context.session.study, path)
        self._context.say(f"The study keeps a copy of {path.name}.")
        if any(isinstance(item, RateMap) for item in self.view.items):
            self.ask()

    def _items(self, found: Rates) -> tuple[list[Item], list[Caveat]]:
        figures, on_positions = rate_figures(found, positions_of(self._context.session.study))
        told = (Text(caveat.text, "hint") for caveat in on_positions)
        return [*figures.values(), *told, *rates_items(found)], found.caveats

    def _start(self, revealed: Revealed) -> None:
        task = self._context.session.protocol.counting_rates(revealed)
        self._perform(task, self._items)


class StabilityPage(LayerPage):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__(
            context,
            "Check Stability",
            "Tells whether a layer is long enough, once it has four minutes or more.",
        )

    def _start(self, revealed: Revealed) -> None:
        task = self._context.session.protocol.checking_stability(revealed)
        self._perform(task, lambda check: (stability_items(check), check.caveats))
