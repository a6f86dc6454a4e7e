"""Kappas by channel and kind, coloured, with the counts behind each."""

from PyQt6.QtWidgets import QWidget

from hfodesk.analysis.agreement import COMPARED_KINDS, DISCUSS_BELOW, Agreement
from hfodesk.analysis.kappa import Counts
from hfodesk.gui import theme
from hfodesk.gui.tables import Cell, Table
from hfodesk.gui.widgets import column, label
from hfodesk.workflows.wording import agreement_summary, describe_kappa, kappa_text

HEADERS = ("Channel", "Ripple", "Fast r.", "Spike", "HFO", "Event")
_HINT = "Kappa on 50 ms epochs; the last column is on whole events. Click a cell for its counts."


class KappaTable(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.summary = label()
        self.table = Table("Kappa")
        self.table.setMinimumHeight(200)
        self.detail = label(role="hint")
        self._rows: list[list[Cell]] = []
        self.table.chosen.connect(lambda row, place: self.detail.setText(self._rows[row][place].tip))
        column(self, self.summary, self.table, self.detail, margin=0)

    def show_agreement(self, result: Agreement) -> None:
        self._rows = []
        for name, channel in result.channels.items():
            flagged = channel.needs_discussion
            cells = [
                Cell(
                    f"⚑ {name}" if flagged else name,
                    "Up for discussion: a kappa is under 0.5." if flagged else _HINT,
                )
            ]
            for kind in COMPARED_KINDS:
                counts = channel.epochs.get(kind)
                cells.append(_cell(counts, f"{name}, {kind.label}", "50 ms epochs", result.names, True))
            cells.append(_cell(channel.events, name, "events and baselines", result.names, False))
            self._rows.append(cells)
        self.table.show_rows(HEADERS, self._rows)
        self.summary.setText("\n".join(agreement_summary(result)))
        self.detail.setText(_HINT)


def _cell(counts: Counts | None, subject: str, unit: str, names: tuple[str, str], flags: bool) -> Cell:
    kappa = counts.kappa if counts else None
    colour = None
    if kappa is not None and flags:
        low = kappa < DISCUSS_BELOW
        colour = theme.faded(theme.warning() if low else theme.good(), 80 if low else round(90 * kappa - 25))
    return Cell(kappa_text(counts), f"{subject}: {describe_kappa(counts, unit, names)}", colour)
