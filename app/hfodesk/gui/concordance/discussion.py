"""Going through disagreements together, and writing down what was agreed."""

from collections.abc import Callable, Sequence

from PyQt6.QtWidgets import QCheckBox, QPlainTextEdit, QWidget

from hfodesk.analysis.concordance import Disagreement
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import FormDialog
from hfodesk.gui.common.result_view import ResultView
from hfodesk.gui.common.tables import Table
from hfodesk.gui.common.widgets import button, column, label, row
from hfodesk.marks import Kind, to_seconds
from hfodesk.reporting.concordance import before_and_after_table
from hfodesk.reporting.items import warnings
from hfodesk.reporting.kappa_wording import counted
from hfodesk.workflows.concordance.check import Concordance
from hfodesk.workflows.marking.gains import gains_text
from hfodesk.workflows.session import Session


class DiscussionBox(QWidget):
    def __init__(
        self, context: WorkspaceContext, draw_marks: Callable[[], object], compare_again: Callable[[], object]
    ) -> None:
        super().__init__()
        self._context, self._draw_marks = context, draw_marks
        self._found: Sequence[Disagreement] = ()
        self._place = -1
        self.count = label()
        self.table = Table("Disagreements")
        self.table.chosen.connect(self._go)
        self.next = button("Next (D)", lambda: self._step(1))
        self.criteria = button("Agreed Criteria…", lambda: CriteriaDialog(self, context.session).open())
        self.again = button("Kappa After Re-marking", compare_again)
        self.finish = button("Discussion Finished", context.session.protocol.finish_discussion)
        self.view = ResultView(context)
        stepping = row(button("Previous", lambda: self._step(-1)), self.next, self.criteria)
        column(
            self, self.count, self.table, stepping, row(self.again, self.finish), self.view, None, margin=0
        )
        context.commands.bind("next_disagreement", lambda: self._step(1))
        context.commands.bind("previous_disagreement", lambda: self._step(-1))

    def show_discussion(self, result: Concordance, found: Sequence[Disagreement]) -> None:
        self._found, self._place = found, -1
        flagged = len(result.blind.discuss)
        if flagged:
            where = f"{counted(flagged, 'channel')} with a kappa under 0.5"
            self.count.setText(f"{counted(len(found), 'disagreement')} on {where}.")
        elif result.blind.channels:
            self.count.setText("No channel needs discussion.")
        else:
            self.count.setText("No epoch was compared before a reveal, so no channel could be flagged.")
        rows = [
            (each.channel, f"{to_seconds(each.span.start):.2f}", each.kind.label, each.only or "edges differ")
            for each in found
        ]
        self.table.show_rows(("Channel", "Time (s)", "Kind", "Only by"), rows)
        self.table.fit_rows(6)
        self.table.setVisible(bool(found))
        changed = flagged and result.after_discussion
        items = [before_and_after_table(result), *warnings(result.notes)] if changed else []
        self.view.show_items(items, result.blind.names)

    def _step(self, steps: int) -> None:
        if self._found:
            self._go((self._place + steps) % len(self._found))
        else:
            self._context.say("There is no disagreement to show. Compare in the Agreement panel first.")

    def _go(self, place: int) -> None:
        self._place, found, viewport = place, self._found[place], self._context.session.viewport
        self.table.select(place)
        self._draw_marks()
        viewport.set(unfiltered_beside=viewport.view.unfiltered_beside or found.kind is Kind.SPIKE)
        viewport.centre(found.span, found.channel)
        self._context.say(
            f"{found.kind.label} on {found.channel}: "
            + (f"only {found.only} marked it." if found.only else "the edges differ.")
        )


class CriteriaDialog(FormDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Agreed Criteria", "Save")
        self._session = session
        self.text = QPlainTextEdit(session.study.settings.criteria)
        self.text.setTabChangesFocus(True)
        self.text.setPlaceholderText("For example: a polyspike is one spike.")
        self.gains = QCheckBox("&Agree on the gains now on screen")
        self.gains.setChecked(True)
        hint = "All reviewers see these under Marking Criteria (F2), and the report quotes them."
        for part in (
            label(hint, "hint"),
            self.text,
            self.gains,
            label(gains_text(session.viewport.view.gains), "hint"),
        ):
            self.body.addWidget(part)
        self.resize(520, 320)

    def submit(self) -> None:
        gains = {"gains": self._session.viewport.view.to_json()["gains"]} if self.gains.isChecked() else {}
        self._session.study.configure(criteria=self.text.toPlainText().strip(), **gains)
