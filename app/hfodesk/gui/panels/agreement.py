"""The Agreement panel: kappa between two layers, and their gold standards."""

import contextlib

from PyQt6.QtWidgets import QCheckBox, QWidget

from hfodesk.analysis.gold import Standard
from hfodesk.errors import HfoDeskError
from hfodesk.gui.desk import Desk
from hfodesk.gui.jobs import Job
from hfodesk.gui.panels.gold_box import GoldBox
from hfodesk.gui.panels.kappa_table import KappaTable
from hfodesk.gui.widgets import SpanPicker, button, column, combo, form, label, refill, show_lines
from hfodesk.marks import Layer, Role, Span
from hfodesk.workflows.concordance import Concordance, check_concordance, gold_standards
from hfodesk.workflows.independence import AFTER_DISCUSSION

Outcome = tuple[Concordance, list[Layer], dict[bool, dict[Standard, Layer]]]


class AgreementPanel(QWidget):
    def __init__(self, desk: Desk) -> None:
        super().__init__()
        self._desk = desk
        self._outcome: Outcome | None = None
        self._drawn: list[str] = []
        study = desk.session.study
        self.first, self.second = combo(), combo()
        self.span = SpanPicker(
            study,
            {"The first minute": lambda: study.first_minute, "The study's interval": lambda: study.interval},
        )
        self.compare = button("Compare", self._ask)
        self.hint = label(role="hint")
        self.version = combo()
        self.version.currentIndexChanged.connect(self._show_version)
        self.kappas = KappaTable()
        self.notes = label(role="warning")
        self.draw_marks = QCheckBox("Draw the other layer's marks")
        self.draw_marks.toggled.connect(self._draw)
        self.gold = GoldBox(desk)
        self.results = QWidget()
        parts = (
            self.version,
            self.kappas,
            self.notes,
            self.draw_marks,
            label("Gold standards", "heading"),
            self.gold,
        )
        column(self.results, *parts, margin=0).setStretchFactor(self.kappas, 1)
        self.results.hide()
        choices = form({"Compare": self.first, "with": self.second, "over": self.span})
        column(self, choices, self.compare, self.hint, self.results, None).setStretchFactor(self.results, 100)
        desk.layers_changed.connect(self._list_layers)
        self._list_layers()

    def _list_layers(self) -> None:
        session = self._desk.session
        others = [info for info in session.study.layers() if info.name != session.reviewer]
        others.sort(key=lambda info: info.role is not Role.VISUAL)
        choices = [
            (info.name + ("" if info.role is Role.VISUAL else f" ({info.role})"), info.name)
            for info in others
        ]
        own = (session.reviewer, session.reviewer)
        refill(self.first, [own, *choices])
        refill(self.second, choices)
        self.compare.setEnabled(bool(others))
        if self._outcome is None:
            self.hint.setText(
                "Compare once both have marked the span. Until then you stay blind to all other layers."
                if others
                else "There is no second layer yet. Let another reviewer mark the first minute "
                "(File > Switch Reviewer), or import their marks."
            )

    def _ask(self) -> None:
        names, span = [self.first.currentData(), self.second.currentData()], self.span.span()
        what = f"the agreement of {names[0]} and {names[1]}"
        self._desk.after_reveal(self, span, what, lambda: self._start(names, span), names)

    def _start(self, names: list[str], span: Span) -> None:
        session = self._desk.session

        def work(_: Job) -> Outcome:
            layers = [session.layer(name) for name in names]
            result = check_concordance(session.study, layers[0], layers[1], span)
            golds: dict[bool, dict[Standard, Layer]] = {False: {}, True: {}}
            for after in (False, True) if result.after_discussion else (False,):
                # Layers that share only spikes have kappas, but no gold standard.
                with contextlib.suppress(HfoDeskError):
                    golds[after] = GoldBox.prepare(
                        gold_standards(session.study, layers, span, after_discussion=after)
                    )
            return result, layers, golds

        show_lines(self.hint, ["Comparing…"])
        self._desk.jobs.run(self, work, self._show, self._refuse)

    def _refuse(self, message: str) -> None:
        self._outcome = None
        self.results.hide()
        self.gold.show_standards({})
        self._draw()
        show_lines(self.hint, [message])

    def _show(self, outcome: Outcome) -> None:
        self._outcome = outcome
        result = outcome[0]
        versions = [(f"Blind, {result.span}", False)] if result.blind.channels else []
        if result.after_discussion:
            versions.append((AFTER_DISCUSSION.capitalize(), True))
        refill(self.version, versions)
        show_lines(self.hint, [])
        show_lines(self.notes, result.notes)
        self.results.show()
        self._show_version()

    def _show_version(self) -> None:
        if self._outcome is not None:
            result, _, golds = self._outcome
            after = bool(self.version.currentData())
            self.kappas.show_agreement(
                result.after_discussion if after and result.after_discussion else result.blind
            )
            self.gold.show_standards(golds[after])
            self._draw()

    def _draw(self) -> None:
        session = self._desk.session
        layers = self._outcome[1] if self._outcome and self.draw_marks.isChecked() else []
        others = [layer for layer in layers if layer.name != session.reviewer]
        session.overlays.hide(*self._drawn)
        self._drawn = [layer.name for layer in others]
        for layer in others:
            session.overlays.show(layer.name, layer.marks.counted)
