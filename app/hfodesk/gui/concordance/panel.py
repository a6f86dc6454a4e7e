"""The Agreement panel: kappa between layers, the discussion, and gold standards."""

from PyQt6.QtWidgets import QCheckBox, QWidget

from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.layer_choice import LayerChecks
from hfodesk.gui.common.result_view import ResultView
from hfodesk.gui.common.widgets import (
    SpanPicker,
    Tabs,
    button,
    column,
    combo,
    form,
    label,
    refill,
    row,
    show_lines,
)
from hfodesk.gui.concordance.discussion import DiscussionBox
from hfodesk.gui.concordance.gold_box import GoldBox
from hfodesk.gui.concordance.kappa_table import KappaTable
from hfodesk.reporting.concordance import fleiss_table
from hfodesk.workflows.blinding.gate import Revealed
from hfodesk.workflows.blinding.independence import AFTER_DISCUSSION
from hfodesk.workflows.concordance.check import ComparedLayers

_HINT = (
    "Tick two or more layers once the span is marked; a detector's run can stand in for a reviewer. "
    "Comparing reveals them for that span; your blind marks are kept."
)


class ConcordancePanel(QWidget):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self._context = context
        self._compared: ComparedLayers | None = None
        self._drawn: list[str] = []
        study = context.session.study
        self.layers = LayerChecks(context)
        self.span = SpanPicker(
            study,
            {"The first minute": lambda: study.first_minute, "The study's interval": lambda: study.interval},
        )
        self.compare = button("Compare", self._ask)
        self.hint, self.notes = label(_HINT, "hint"), label(role="warning")
        self.version = combo()
        self.version.setAccessibleName("Pair and version")
        self.version.currentIndexChanged.connect(self._show_version)
        self.draw_marks = QCheckBox("Draw the others' marks")
        self.draw_marks.toggled.connect(self._draw)
        self.kappas, self.gold, self.fleiss = KappaTable(context), GoldBox(context), ResultView(context)
        self.discussion = DiscussionBox(context, lambda: self.draw_marks.setChecked(True), self._ask)
        self.pages = Tabs({"Kappa": self.kappas, "Discussion": self.discussion, "Gold standards": self.gold})
        self.results = QWidget()
        column(
            self.results, self.version, self.draw_marks, self.pages, self.fleiss, self.notes, margin=0
        ).setStretchFactor(self.pages, 1)
        self.results.hide()
        choices = form({"Layers": self.layers, "Over": row(self.span, self.compare)})
        column(self, choices, self.hint, self.results, None).setStretchFactor(self.results, 100)

    def _ask(self) -> None:
        names, span = sorted(self.layers.chosen(at_least=2), key=str.casefold), self.span.span()
        what = f"the agreement of {' and '.join(names)}"
        self._context.after_reveal(
            self, self._context.session.blinding.request(span, what, names), self._start
        )

    def _start(self, revealed: Revealed) -> None:
        show_lines(self.hint, ["Comparing…"])
        self._context.perform(
            self, self._context.session.protocol.comparing(revealed), self._show, self._refuse
        )

    def _refuse(self, message: str) -> None:
        self._compared = None
        self.results.hide()
        self.gold.derive_from([], None)
        self._draw()
        show_lines(self.hint, [message])

    def _show(self, compared: ComparedLayers) -> None:
        self._compared, group = compared, compared.group
        versions = []
        for place, pair in enumerate(group.pairs):
            who = " and ".join(pair.blind.names)
            versions += [(f"{who}: {pair.standing}", (place, False))] if pair.blind.channels else []
            versions += [(f"{who}: {AFTER_DISCUSSION}", (place, True))] if pair.after_discussion else []
        refill(self.version, versions)
        show_lines(self.hint, [])
        show_lines(self.notes, group.notes)
        self.fleiss.show_items([fleiss_table(group.fleiss)] if group.fleiss else [])
        self.results.show()
        self._show_version()

    def _show_version(self) -> None:
        if self._compared is not None:
            place, after = self.version.currentData()
            pair = self._compared.group.pairs[place]
            shown = pair.after_discussion if after and pair.after_discussion else pair.blind
            self.kappas.show_kappas(shown, self.version.currentText().rpartition(": ")[2])
            self.discussion.show_discussion(pair, self._compared.disagreements[place])
            self.gold.derive_from(self._compared.layers, pair.span, after)
            self._draw()

    def _draw(self) -> None:
        session = self._context.session
        layers = self._compared.layers if self._compared and self.draw_marks.isChecked() else []
        others = [layer for layer in layers if layer.name != session.reviewer]
        session.overlays.hide(*self._drawn)
        self._drawn = [layer.name for layer in others]
        for layer in others:
            session.overlays.show(layer.name, layer.marks)
