"""The Results panel, which holds one page for each kind of result."""

from functools import partial

from PyQt6.QtWidgets import QWidget

from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.widgets import column, combo
from hfodesk.gui.results.measures_page import MeasuresPage
from hfodesk.gui.results.pages import LayerPage, RatesPage, StabilityPage
from hfodesk.gui.results.report_page import ReportPage
from hfodesk.gui.scoring.pages import ComparePage, ScorePage


class ResultsPanel(QWidget):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self.score, self.compare = ScorePage(context), ComparePage(context)
        self.rates, self.stability, self.report = (
            RatesPage(context),
            StabilityPage(context),
            ReportPage(context),
        )
        self.measures = MeasuresPage(context)
        self._pages: dict[str, QWidget] = {
            "Rates": self.rates,
            "What papers report": self.measures,
            "Stability": self.stability,
            "Report": self.report,
            "Score a run": self.score,
            "Compare detectors": self.compare,
        }
        for page in (self.rates, self.measures, self.stability):
            page.layer.activated.connect(partial(self._share_layer, page))
            # The report is on the layer whose results the user was looking at.
            page.shown.connect(self.report.layer.suggest)
        self.choice = combo((title, title) for title in self._pages)
        self.choice.setAccessibleName("Kind of result")
        column(self, self.choice, *self._pages.values())
        self.choice.currentIndexChanged.connect(self._follow)
        self._follow()

    def show_page(self, page: QWidget) -> None:
        self.choice.setCurrentIndex(list(self._pages.values()).index(page))

    def _share_layer(self, source: LayerPage) -> None:
        for page in (self.rates, self.measures, self.stability):
            page.layer.choose(source.layer.currentData())
        self.report.layer.suggest(source.layer.currentData())

    def _follow(self) -> None:
        for title, page in self._pages.items():
            page.setVisible(title == self.choice.currentData())
