"""A result's caveats on screen: its badges, the reasons for what is withheld, and the rest folded away."""

from collections.abc import Sequence

from PyQt6.QtWidgets import QWidget

from hfodesk.caveats import Caveat, Level, badges, texts
from hfodesk.gui.common.cures import with_places
from hfodesk.gui.common.widgets import column, label, row, show_lines, small_button
from hfodesk.plurals import counted


class CaveatsView(QWidget):
    def __init__(self, caveats: Sequence[Caveat] = ()) -> None:
        super().__init__()
        self.badges, self.reasons, self.sentences = (
            label(role="badge"),
            label(role="hint"),
            label(role="hint"),
        )
        self.fold = small_button("", self._unfold)
        self.fold.setCheckable(True)
        self._line = row(self.badges, self.fold)
        column(self, self._line, self.reasons, self.sentences, margin=0)
        self.show_caveats(caveats)

    def show_caveats(self, caveats: Sequence[Caveat]) -> None:
        self._folded = texts(caveat for caveat in caveats if caveat.level is not Level.WITHHELD)
        self.badges.setText("  ·  ".join(badges(caveats)))
        self.fold.setText(counted(len(self._folded), "note"))
        self._line.setVisible(bool(self._folded))
        show_lines(self.reasons, texts(caveat for caveat in caveats if caveat.level is Level.WITHHELD))
        self._unfold()

    def _unfold(self) -> None:
        show_lines(self.sentences, map(with_places, self._folded if self.fold.isChecked() else ()))
