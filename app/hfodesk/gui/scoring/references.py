"""Choosing the layers, and the span, that something is judged against."""

from collections.abc import Callable, Sequence

from PyQt6.QtWidgets import QCheckBox, QWidget

from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.layer_choice import LayerChecks
from hfodesk.gui.common.widgets import SpanPicker, column, form
from hfodesk.workflows.blinding.gate import Revealed
from hfodesk.workflows.concordance.gold import GoldStandards, gold_standards

Derive = Callable[[], GoldStandards]


class ReferencePicker(QWidget):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self._context = context
        study = context.session.study
        self.layers = LayerChecks(context)
        self.span = SpanPicker(
            study,
            {"The first minute": lambda: study.first_minute, "The study's interval": lambda: study.interval},
        )
        self.after = QCheckBox("Take marks after discussion")
        column(self, form({"Against": self.layers, "Over": self.span, "": self.after}), margin=0)

    def with_gold(self, what: str, then: Callable[[Derive], object]) -> None:
        """After a reveal, hand over a function that derives the gold standards, for a background job."""
        self.with_gold_and(what, (), lambda derive, _: then(derive))

    def with_gold_and(
        self, what: str, others: Sequence[str], then: Callable[[Derive, Revealed], object]
    ) -> None:
        session, after = self._context.session, self.after.isChecked()
        names = self.layers.chosen(at_least=1)

        def start(revealed: Revealed) -> None:
            def derive() -> GoldStandards:
                layers = [revealed.layer(name) for name in names]
                return gold_standards(session.study, layers, revealed.span, after_discussion=after)

            then(derive, revealed)

        request = session.blinding.request_reference(self.span.span(), what, names, others)
        self._context.after_reveal(self, request, start)
