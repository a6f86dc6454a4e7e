"""Comparing one's verdicts with other reviewers', and going on to settle the disagreements."""

from PyQt6.QtWidgets import QWidget

from hfodesk.caveats import merged
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.widgets import button, column, combo, refill, row
from hfodesk.gui.plots.result_view import ResultView
from hfodesk.marks import Layer
from hfodesk.reporting.verdicts import verdict_concordance_items
from hfodesk.workflows.blinding.gate import Revealed
from hfodesk.workflows.validation.concordance import VerdictConcordance, check_verdicts
from hfodesk.workflows.validation.consensus import Consensus
from hfodesk.workflows.validation.editor import Validation


class Colleagues(QWidget):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self._context = context
        self._revealed: Revealed | None = None
        self.compare = button("Kappa with Other Reviewers", self._compare)
        self.view = ResultView(context)
        self.colleague = combo()
        self.colleague.setAccessibleName("Colleague")
        self.settle = button(
            "Settle Disagreements",
            self._settle,
            "Judge them again, into a consensus layer. Neither reviewer's verdicts change.",
        )
        self._settling = row(self.colleague, self.settle)
        column(self, self.compare, self.view, self._settling, margin=0)
        context.session.mode_changed.connect(self._follow_mode)

    @property
    def _validation(self) -> Validation:
        assert self._context.session.validation is not None
        return self._context.session.validation

    def _follow_mode(self) -> None:
        self._revealed = None
        self.setVisible(type(self._context.session.validation) is Validation)
        self._settling.hide()
        self.view.say("")

    def _compare(self) -> None:
        session, validation = self._context.session, self._validation
        names = validation.colleagues()

        def start(revealed: Revealed) -> None:
            def work(_: object) -> list[VerdictConcordance]:
                mine, *others = revealed.layers()
                return [check_verdicts(session.study, mine, other) for other in others]

            def show(pairs: list[VerdictConcordance]) -> None:
                if session.validation is validation:
                    self._revealed = revealed
                    items = [item for pair in pairs for item in verdict_concordance_items(pair)]
                    self.view.show_items(items, revealed.names, merged(*(pair.caveats for pair in pairs)))
                    refill(self.colleague, ((name, name) for name in names))
                    self.colleague.setVisible(len(names) > 1)
                    self._settling.show()

            self._context.jobs.run(self, work, show, self.view.refuse)

        request = session.blinding.request_comparison(
            session.study.whole, "the others' verdicts", [validation.layer.name, *names]
        )
        self._context.after_reveal(self, request, start)

    def _settle(self) -> None:
        session, validation, revealed = self._context.session, self._validation, self._revealed
        assert revealed is not None
        names = validation.layer.name, self.colleague.currentData()

        def begin(layers: list[Layer]) -> None:
            if session.validation is validation:
                session.begin_validation(Consensus(session.study, validation.run, *layers))

        self._context.jobs.run(self, lambda _: list(map(revealed.layer, names)), begin, self.view.refuse)
