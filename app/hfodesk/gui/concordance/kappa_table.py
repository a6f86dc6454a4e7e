"""Kappas by channel and kind, coloured, with the counts behind each."""

from collections.abc import Sequence

from PyQt6.QtCore import QTimer
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QCheckBox, QWidget

from hfodesk.analysis.concordance import COMPARED_KINDS, DISCUSS_BELOW, PairKappas
from hfodesk.analysis.kappa_interval import Estimate, PairEstimate
from hfodesk.caveats import Caveat, note
from hfodesk.gui.common import theme
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.tables import Cell, Table
from hfodesk.gui.common.widgets import column, label, row, small_button
from hfodesk.gui.plots.result_view import save_to_file
from hfodesk.reporting.concordance import kappa_table
from hfodesk.reporting.kappa_wording import concordance_summary, describe_kappa, interval_text, kappa_text
from hfodesk.workflows.study.independence import BLIND

HEADERS = ("Channel", "Ripple", "Fast r.", "Spike", "HFO", "Event")
_MOST_NAMES = 6
_HINT = "Kappa and its 95% interval, on 50 ms epochs; Event is on whole events. Click a cell for its counts."


class KappaTable(QWidget):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self._context = context
        self._shown: tuple[PairKappas, str] | None = None
        self._caveats: Sequence[Caveat] = ()
        self._rows: list[list[Cell]] = []
        self.summary, self.detail = label(), label(role="hint")
        self.table = Table("Kappa")
        # Six columns of intervals must fit the panel of a small laptop.
        font = self.table.font()
        font.setPointSizeF(font.pointSizeF() * 0.9)
        self.table.setFont(font)
        self.table.setMinimumHeight(160)
        self.table.chosen.connect(lambda at, place: self.detail.setText(self._rows[at][place].tip))
        self._laid_out = QTimer(self)
        self._laid_out.setSingleShot(True)
        self._laid_out.timeout.connect(self._show_flagged)
        self.counts = QCheckBox("Counts: both, only first, only second")
        self.counts.toggled.connect(self._show_again)
        save = small_button("Save…", self._save)
        column(
            self, self.summary, self.table, self.detail, row(self.counts, None, save), margin=4
        ).setStretchFactor(self.table, 1)

    def show_kappas(self, result: PairKappas, version: str, caveats: Sequence[Caveat]) -> None:
        self._shown, self._caveats, self._rows = (result, version), caveats, []
        for name, channel in result.channels.items():
            first = Cell(f"⚑ {name}", "Up for discussion.") if channel.needs_discussion else Cell(name, _HINT)
            bins = [
                self._cell(channel.estimates.get(kind), f"{name}, {kind.label}", True)
                for kind in COMPARED_KINDS
            ]
            self._rows.append([first, *bins, self._cell(channel.event_estimate, name, False)])
        side = self.table.verticalHeader()
        assert side is not None
        lines = 3 if self.counts.isChecked() else 2
        side.setDefaultSectionSize(lines * self.table.fontMetrics().height() + 4)
        self.table.show_rows(HEADERS, self._rows)
        # Once the table has its size.
        self._laid_out.start(0)
        self.summary.setText("\n".join(concordance_summary(result, _MOST_NAMES)))
        self.detail.setText(_HINT)

    def _show_flagged(self) -> None:
        if self._shown and (flagged := self._shown[0].discuss) and (model := self.table.model()):
            self.table.scrollTo(model.index(list(self._shown[0].channels).index(flagged[0]), 0))

    def _show_again(self) -> None:
        if self._shown:
            self.show_kappas(*self._shown, self._caveats)

    def _save(self) -> None:
        if self._shown:
            result, version = self._shown
            # The file has no title to say that these are not blind.
            caveats = [
                *([] if version == BLIND else [note("not_blind", f"{version.capitalize()}.")]),
                *self._caveats,
            ]
            save_to_file(self._context, self, kappa_table(result, version), result.names, caveats)

    def _cell(self, estimate: PairEstimate | None, subject: str, on_bins: bool) -> Cell:
        assert self._shown is not None
        # "no events" takes two lines, or its column would be the widest.
        lines = kappa_text(estimate).split()
        if estimate and (interval := interval_text(estimate, " to " if _is_negative(estimate) else "–")):
            lines.append(interval.replace("0.", "."))
            if self.counts.isChecked():
                counts = estimate.counts
                lines.append(f"{counts.both}, {counts.first_only}, {counts.second_only}")
        unit = "50 ms epochs" if on_bins else "events and baselines"
        return Cell(
            "\n".join(lines),
            f"{subject}: {describe_kappa(estimate, unit, self._shown[0].names)}",
            _colour(estimate) if on_bins else None,
        )


def _colour(estimate: PairEstimate | None) -> QColor | None:
    """Few events earn no green, but a low kappa on them still flags its channel."""
    if estimate is None or estimate.kappa is None:
        return None
    if estimate.kappa < DISCUSS_BELOW:
        return theme.faded(theme.warning(), 30 if estimate.few_events else 80)
    return None if estimate.few_events else theme.faded(theme.good(), round(90 * estimate.kappa - 25))


def _is_negative(estimate: Estimate) -> bool:
    """A dash between limits would read as a minus sign beside a real one."""
    return estimate.interval is not None and estimate.interval[0] < 0
