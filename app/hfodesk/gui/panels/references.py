"""Choosing the layers, and the span, that something is judged against."""

from collections.abc import Callable, Sequence

from PyQt6.QtWidgets import QCheckBox, QWidget

from hfodesk.errors import HfoDeskError
from hfodesk.gui.desk import Desk
from hfodesk.gui.widgets import CheckList, SpanPicker, column, form
from hfodesk.marks import Role
from hfodesk.workflows.concordance import GoldStandards, gold_standards


class ReferencePicker(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        study = desk.session.study
        self._touched = False
        self.layers = CheckList()
        self.layers.setAccessibleName("Reviewers")
        self.layers.itemChanged.connect(self._touch)
        self.span = SpanPicker(
            study,
            {"The first minute": lambda: study.first_minute, "The study's interval": lambda: study.interval},
        )
        self.after = QCheckBox("Take marks after discussion")
        column(self, form({"Against": self.layers, "Over": self.span, "": self.after}), margin=0)
        desk.layers_changed.connect(self._list)
        self._list()

    def with_gold(
        self, what: str, then: Callable[[Callable[[], GoldStandards]], object], also: Sequence[str] = ()
    ) -> None:
        """After a reveal, hand over a function that derives the gold standards, for a background job."""
        self._list()
        session, names, span, after = (
            self._desk.session,
            self.layers.checked(),
            self.span.span(),
            self.after.isChecked(),
        )
        if not names:
            raise HfoDeskError(
                "There are no marks to judge by. Mark the first minute, then tick its reviewers."
            )

        def derive() -> GoldStandards:
            return gold_standards(
                session.study, [session.layer(name) for name in names], span, after_discussion=after
            )

        self._desk.after_reveal(self, span, what, lambda: then(derive), [*names, *also])

    def showEvent(self, event: object) -> None:
        self._list()

    def _touch(self) -> None:
        self._touched = True

    def _list(self) -> None:
        session = self._desk.session
        usual = [info.name for info in session.study.layers(Role.VISUAL) if info.marks]
        names = dict.fromkeys([*usual, *(info.name for info in session.study.layers())])
        self.layers.fill(names, self.layers.checked() if self._touched else usual)
        self.layers.fit_rows(3)
