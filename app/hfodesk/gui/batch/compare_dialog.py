"""Comparing detectors over a folder of marked recordings."""

from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QCheckBox, QDialog, QLineEdit, QStackedWidget, QWidget

from hfodesk.batch.blinding import CohortReveal
from hfodesk.batch.cohort import Cohort, find_cohort
from hfodesk.batch.comparison import Reference, compare_cohort
from hfodesk.errors import HfoDeskError
from hfodesk.gui.common.dialogs import ask, choose_target
from hfodesk.gui.common.jobs import Job, Jobs
from hfodesk.gui.common.queue import RunQueue
from hfodesk.gui.common.tables import Table
from hfodesk.gui.common.widgets import button, column, combo, form, label, refill, row, show_lines
from hfodesk.reporting.cohort.comparison import cohort_items
from hfodesk.reporting.items import Chart, Item, ResultTable, Text
from hfodesk.reporting.saving import Source, formats_of, save_item
from hfodesk.workflows.scoring.comparison import PAPER_DETECTORS
from hfodesk.workflows.session.session import Session


class CohortDialog(QDialog):
    def __init__(
        self, parent: QWidget, folder: Path, store: Path | None, detector: str, session: Session | None
    ) -> None:
        """`detector` is set against the four of Zelmann et al. (2012)."""
        super().__init__(parent)
        self.setWindowTitle("Compare Detectors on a Folder")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.jobs = Jobs()
        self._folder, self._store, self._session = folder, store, session
        self.viewer = QLineEdit(session.reviewer if session else "")
        self.viewer.setEnabled(session is None)
        self.viewer.setPlaceholderText("Seeing these scores is a reveal, recorded under this name")
        self._detectors = list(dict.fromkeys([detector, *PAPER_DETECTORS]))
        self._source = Source("", (), ())
        self.reviewers = QLineEdit()
        self.reviewers.setPlaceholderText("Their layers' names, with commas between")
        self.common = QCheckBox("One filter for all detectors")
        self.compare, self.save = button("Compare", self._compare), button("Save…", self._save)
        self.compare.setDefault(True)
        self.status, self.choice, self.pages = label(), combo(), QStackedWidget()
        self.choice.setMaxVisibleItems(25)
        self._chooser = form({"Show": row(self.choice, self.save)})
        self._chooser.hide()
        self.save.setFixedWidth(self.save.sizeHint().width())
        layout = column(
            self,
            label(f"{', '.join(self._detectors)}, over all marked recordings in {folder}", "hint"),
            form({"Reviewers": self.reviewers, "Your name": self.viewer}),
            self.common,
            RunQueue(self.jobs),
            self.status,
            self._chooser,
            self.pages,
            row(None, self.compare, button("Close", self.reject)),
        )
        layout.setStretchFactor(self.pages, 1)
        self.choice.currentIndexChanged.connect(self.pages.setCurrentIndex)
        self.jobs.changed.connect(lambda: self.compare.setEnabled(not self.jobs.pending))
        self.resize(960, 700)

    def done(self, result: int) -> None:
        self.jobs.drain()
        super().done(result)

    def _compare(self) -> None:
        reviewers = [name.strip() for name in self.reviewers.text().split(",") if name.strip()]
        if not reviewers:
            raise HfoDeskError("Name the reviewers whose marks the detectors are scored against.")
        reveal, folder, store = CohortReveal(self.viewer.text(), reviewers), self._folder, self._store

        def found(cohort: Cohort) -> None:
            ask(self, reveal.question, {"Reveal": lambda: self._start(cohort, reviewers, reveal)})

        self._show([])
        self.jobs.run(self, lambda _: find_cohort(folder, store), found, self._refuse, "search")

    def _start(self, cohort: Cohort, reviewers: list[str], reveal: CohortReveal) -> None:
        reveals, detectors, common = (
            reveal.confirm(cohort, self._session),
            self._detectors,
            self.common.isChecked(),
        )

        def work(job: Job) -> list[Item]:
            result = compare_cohort(
                cohort,
                Reference(reviewers),
                reveals,
                detectors,
                common,
                progress=job.report,
                cancel=job.cancel,
            )
            self._source = Source("; ".join(result.fingerprints), reviewers, result.overall.caveats)
            notes = [[", ".join(each.recordings), each.text] for each in result.overall.caveats]
            return [
                *cohort_items(result),
                *([ResultTable("Warnings", ("Recordings", "Warning"), notes)] if notes else []),
            ]

        self.jobs.run(self, work, self._show, self._refuse, "comparison")

    def _refuse(self, message: str) -> None:
        show_lines(self.status, message.splitlines()[:5])

    def _show(self, items: list[Item]) -> None:
        show_lines(self.status, [item.text for item in items if isinstance(item, Text)])
        while (page := self.pages.widget(0)) is not None:
            self.pages.removeWidget(page)
            page.deleteLater()
        shown = [item for item in items if isinstance(item, ResultTable | Chart)]
        shown.sort(key=lambda item: not item.title.startswith("ROC"))
        for item in shown:
            self.pages.addWidget(_page(item))
        refill(self.choice, ((item.title, item) for item in shown))
        self._chooser.setVisible(bool(shown))
        if shown:
            self.choice.setFocus()

    def _save(self) -> None:
        item: ResultTable | Chart = self.choice.currentData()
        source = self._source

        def write(path: Path) -> None:
            self.jobs.run(self, lambda _: save_item(item, path, source), title=path.name)

        choose_target(self, "Save", item.title, formats_of(item), write)


def _page(item: ResultTable | Chart) -> QWidget:
    if isinstance(item, Chart):
        from hfodesk.gui.plots.charts import chart_widget

        return chart_widget(item)
    table = Table(item.title)
    table.show_lazily(item.headers, len(item.rows), item.texts)
    return table
