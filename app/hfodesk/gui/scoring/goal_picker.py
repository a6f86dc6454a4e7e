"""Choosing what makes a threshold the best."""

from PyQt6.QtWidgets import QDoubleSpinBox, QWidget

from hfodesk.analysis.scores.roc import Goal
from hfodesk.gui.common.widgets import column, combo, row

_GOALS = {
    "f1": "Best balance of found and false",
    "roc": "Nearest the ROC's corner",
    "fpr": "FPR at most",
    "fdr": "FDR at most",
}


class GoalPicker(QWidget):
    def __init__(self, default: Goal) -> None:
        super().__init__()
        self.choice = combo((text, name) for name, text in _GOALS.items())
        self.choice.setCurrentIndex(self.choice.findData(default.name))
        self.cap = QDoubleSpinBox()
        self.cap.setRange(0, 1)
        self.cap.setSingleStep(0.05)
        self.cap.setValue(default.cap)
        column(self, row(self.choice, self.cap), margin=0)
        self.cap.hide()
        self.choice.currentIndexChanged.connect(
            lambda: self.cap.setVisible(self.goal().name in ("fpr", "fdr"))
        )

    def goal(self) -> Goal:
        return Goal(self.choice.currentData(), self.cap.value())
