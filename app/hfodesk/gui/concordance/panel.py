"""The Agreement panel: kappa between layers, the discussion, and gold standards."""

from functools import partial

from PyQt6.QtWidgets import QCheckBox, QWidget

from hfodesk.gui.common.caveats import CaveatsView
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import guarded
from hfodesk.gui.common.layer_choice import LayerChecks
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
from hfodesk.gui.plots.result_view import ResultView
from hfodesk.marks import Span
from hfodesk.reporting.concordance import concordance_items, fleiss_table
from hfodesk.workflows.blinding.gate import Revealed
from hfodesk.workflows.concordance.check import ComparedLayers
from hfodesk.workflows.study.independence import AFTER_DISCUSSION

_HINT = (
    "Tick two or more layers once the span is marked; a detector's run can stand in for a reviewer. "
    "Comparing reveals them for that span; your blind marks are kept."
)


def _page(view: ResultView) -> QWidget:
    page = QWidget()
    column(page, view, None, margin=4)
    return page


class ConcordancePanel(QWidget):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self._context = context
        self._compared: ComparedLayers | None = None
        self._span: Span | None = None
        self._drawn: list[str] = []
        study = context.session.study
        self.layers = LayerChecks(context)
        self.span = SpanPicker(
            study,
            {"The first minute": lambda: study.first_minute, "The study's interval": lambda: study.interval},
        )
        self.compare = button("Compare", self._ask)
        context.commands.bind("discuss", self._discuss)
        self.hint, self.notes = label(_HINT, "hint"), CaveatsView()
        self.version = combo()
        self.version.setAccessibleName("Pair and version")
        self.version.currentIndexChanged.connect(self._show_version)
        self.draw_marks = QCheckBox("Draw the others' marks")
        self.draw_marks.toggled.connect(self._draw)
        self.kappas, self.gold, self.fleiss = KappaTable(context), GoldBox(context), ResultView(context)
        self.discussion = DiscussionBox(context, lambda: self.draw_marks.setChecked(True), self._ask)
        context.session.activity_changed.connect(self._make_room)
        self.verdicts = ResultView(context)
        self._verdicts_page, self._fleiss_page = _page(self.verdicts), _page(self.fleiss)
        first = QWidget()
        column(first, self.kappas, self._verdicts_page, margin=0)
        self.pages = Tabs(
            {
                "Kappa": first,
                "Discussion": self.discussion,
                "Fleiss": self._fleiss_page,
                "Gold standards": self.gold,
            }
        )
        self.pages.currentChanged.connect(self._show_notes)
        self.results = QWidget()
        column(
            self.results, self.version, self.notes, self.draw_marks, self.pages, margin=0
        ).setStretchFactor(self.pages, 1)
        self.results.hide()
        self._choices = choices = form({"Layers": self.layers, "Over": row(self.span, self.compare)})
        column(self, choices, self.hint, self.results, None).setStretchFactor(self.results, 100)

    def _discuss(self) -> None:
        """Compares afresh, since either layer may have changed."""
        self._context.show_panel("agreement")
        if not self._context.session.discussing:
            self._ask(discuss=True)

    def _make_room(self) -> None:
        for part in (self._choices, self.version, self.draw_marks):
            part.setHidden(self._context.session.discussing is not None)

    def _ask(self, discuss: bool = False) -> None:
        names, span = sorted(self.layers.chosen(at_least=2), key=str.casefold), self.span.span()
        what = f"the agreement of {' and '.join(names)}"
        self._context.after_reveal(
            self,
            self._context.session.protocol.before_comparing(
                self._context.session.blinding.request_comparison(span, what, names), span, names
            ),
            partial(self._start, span, discuss),
        )

    def _start(self, span: Span, discuss: bool, revealed: Revealed) -> None:
        show_lines(self.hint, ["Comparing…"])
        self._context.perform(
            self,
            self._context.session.protocol.comparing(revealed, span),
            partial(self._show, span, discuss),
            self._refuse,
        )

    def _refuse(self, message: str) -> None:
        self._compared = None
        self.results.hide()
        self.gold.derive_from([], None)
        self._draw()
        show_lines(self.hint, [message])

    def _show(self, span: Span, discuss: bool, compared: ComparedLayers) -> None:
        self._compared, self._span, group = compared, span, compared.group
        versions = []
        for place, pair in enumerate(group.pairs):
            who = " and ".join(pair.blind.names)
            versions += [(f"{who}: verdicts", (place, False))] if pair.verdicts else []
            versions += [(f"{who}: {pair.standing}", (place, False))] if pair.blind.channels else []
            versions += [(f"{who}: {AFTER_DISCUSSION}", (place, True))] if pair.after_discussion else []
        chosen = self.version.currentText()
        refill(self.version, versions)
        if discuss and (at := self.version.findText(chosen)) >= 0:
            self.version.setCurrentIndex(at)
        show_lines(self.hint, [])
        items = [fleiss_table(group.fleiss, group.pairs)] if group.fleiss else []
        self.fleiss.show_items(items, [layer.name for layer in compared.layers], group.caveats)
        self._offer(self._fleiss_page, bool(group.fleiss))
        self.results.show()
        self._show_version()
        if discuss and self.pages.isTabVisible(self.pages.indexOf(self.discussion)):
            self.pages.setCurrentWidget(self.discussion)
            guarded(self, self.discussion.begin)()
        elif discuss:
            self._context.say("Two validations are settled in the Validate panel.")

    def _show_version(self) -> None:
        if self._compared is not None:
            place, after = self.version.currentData()
            pair = self._compared.group.pairs[place]
            shown = pair.after_discussion if after and pair.after_discussion else pair.blind
            self.kappas.show_kappas(shown, AFTER_DISCUSSION if after else pair.standing, pair.caveats)
            self.verdicts.show_items(concordance_items(pair) if pair.verdicts else [], pair.blind.names)
            self.discussion.show_discussion(pair, self._compared.pairings[place])
            self.kappas.setVisible(not pair.verdicts)
            self._verdicts_page.setVisible(bool(pair.verdicts))
            self._offer(self.discussion, not pair.verdicts)
            self._show_notes()
            # Not the pair's span, which for verdicts is the whole run.
            self.gold.derive_from(self._compared.layers, self._span, after)
            self._draw()

    def _show_notes(self) -> None:
        """A table that can be saved has the notes with it, so they are not repeated under it."""
        front = self.pages.currentWidget()
        has_them = front is self._fleiss_page or (front is self.discussion and self.discussion.view.items)
        self.notes.show_caveats(self._compared.group.caveats if self._compared and not has_them else [])

    def _offer(self, page: QWidget, offered: bool) -> None:
        if not offered and self.pages.currentWidget() is page:
            self.pages.setCurrentIndex(0)
        self.pages.setTabVisible(self.pages.indexOf(page), offered)

    def _draw(self) -> None:
        session = self._context.session
        layers = self._compared.layers if self._compared and self.draw_marks.isChecked() else []
        others = [layer for layer in layers if layer.name != session.reviewer]
        session.overlays.hide(*self._drawn)
        self._drawn = [layer.name for layer in others]
        for layer in others:
            session.overlays.show(layer.name, layer.marks)
