"""Kappas by channel and kind, coloured, with the counts behind each."""

from PyQt6.QtWidgets import QCheckBox, QWidget

from hfodesk.analysis.concordance import COMPARED_KINDS, DISCUSS_BELOW, PairKappas
from hfodesk.analysis.kappa import Counts
from hfodesk.gui.common import theme
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.result_view import save_to_file
from hfodesk.gui.common.tables import Cell, Table
from hfodesk.gui.common.widgets import column, label, row, small_button
from hfodesk.reporting.concordance import kappa_table
from hfodesk.reporting.kappa_wording import concordance_summary, describe_kappa, kappa_text

HEADERS = ("Channel", "Ripple", "Fast r.", "Spike", "HFO", "Event")
_HINT = "Kappa on 50 ms epochs; the last column is on whole events. Click a cell for its counts."


class KappaTable(QWidget):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self._context = context
        self._shown: tuple[PairKappas, str] | None = None
        self._rows: list[list[Cell]] = []
        self.summary, self.detail = label(), label(role="hint")
        self.table = Table("Kappa")
        self.table.setMinimumHeight(160)
        self.table.chosen.connect(lambda at, place: self.detail.setText(self._rows[at][place].tip))
        self.counts = QCheckBox("Counts: both, only first, only second")
        self.counts.toggled.connect(self._show_again)
        save = small_button("Save…", self._save)
        column(
            self, self.summary, self.table, self.detail, row(self.counts, None, save), margin=4
        ).setStretchFactor(self.table, 1)

    def show_kappas(self, result: PairKappas, version: str) -> None:
        self._shown, self._rows = (result, version), []
        for name, channel in result.channels.items():
            first = Cell(f"⚑ {name}", "Up for discussion.") if channel.needs_discussion else Cell(name, _HINT)
            bins = [
                self._cell(channel.bins.get(kind), f"{name}, {kind.label}", True) for kind in COMPARED_KINDS
            ]
            self._rows.append([first, *bins, self._cell(channel.events, name, False)])
        self.table.show_rows(HEADERS, self._rows)
        self.summary.setText("\n".join(concordance_summary(result)))
        self.detail.setText(_HINT)

    def _show_again(self) -> None:
        if self._shown:
            self.show_kappas(*self._shown)

    def _save(self) -> None:
        if self._shown:
            save_to_file(self._context, self, kappa_table(*self._shown))

    def _cell(self, counts: Counts | None, subject: str, on_bins: bool) -> Cell:
        assert self._shown is not None
        text, colour = kappa_text(counts), None
        if counts is not None and counts.kappa is not None:
            text += (
                f" ({counts.both}, {counts.first_only}, {counts.second_only})"
                if self.counts.isChecked()
                else ""
            )
            low = counts.kappa < DISCUSS_BELOW
            colour = (
                theme.faded(theme.warning(), 80)
                if low
                else theme.faded(theme.good(), round(90 * counts.kappa - 25))
            )
        unit = "50 ms epochs" if on_bins else "events and baselines"
        return Cell(
            text,
            f"{subject}: {describe_kappa(counts, unit, self._shown[0].names)}",
            colour if on_bins else None,
        )
