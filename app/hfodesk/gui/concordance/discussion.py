"""Going through disagreements together, and writing down what was agreed."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtGui import QTextCursor
from PyQt6.QtWidgets import QCheckBox, QPlainTextEdit, QWidget

from hfodesk.caveats import texts
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import FormDialog
from hfodesk.gui.common.tables import Table
from hfodesk.gui.common.widgets import button, caption, column, label, row
from hfodesk.gui.plots.result_view import ResultView
from hfodesk.marks import Kind, Mark, to_seconds
from hfodesk.plurals import counted
from hfodesk.reporting.concordance import before_and_after_table
from hfodesk.workflows.concordance.check import Concordance
from hfodesk.workflows.concordance.disputes import Choice, Pairing
from hfodesk.workflows.marking.gains import gains_text
from hfodesk.workflows.session.activity import Activity
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.study.caveats import unfinished_caveats

_COMMANDS = {choice: f"discuss_{choice.name.lower()}" for choice in Choice if choice}


class DiscussionBox(QWidget):
    def __init__(
        self, context: WorkspaceContext, draw_marks: Callable[[], object], compare_again: Callable[[], object]
    ) -> None:
        super().__init__()
        self._context, self._draw_marks = context, draw_marks
        self._pairing: Pairing | None = None
        self._place = -1
        self._added_pane = False
        self.count, self.state, self.key = label(), label(), label(role="hint")
        self.table = Table("Disagreements")
        self.table.setMinimumHeight(8 * self.fontMetrics().height())
        self.table.chosen.connect(lambda place, _: self._go(place))
        self.start = button("Settle Them in a Consensus", context.commands["discuss"].trigger)
        self.choices = {choice: button("", partial(self._decide, choice)) for choice in _COMMANDS}
        self._deciding = QWidget()
        takes = list(self.choices.values())
        column(self._deciding, self.state, row(*takes[:2]), row(*takes[2:]), self.key, margin=0)
        self.next = button("Next (D)", lambda: self._step(1))
        self.criteria = button("Agreed Criteria…", lambda: CriteriaDialog(self, context.session).open())
        self.again = button("Kappa After Re-marking", compare_again)
        self.finish = button("Discussion Finished", self._finish)
        self.view = ResultView(context)
        stepping = row(button("Previous", lambda: self._step(-1)), self.next, self.criteria)
        parts = (self.count, self.start, self._deciding, stepping, row(self.again, self.finish), self.table)
        column(self, *parts, self.view, None, margin=0).setStretchFactor(self.table, 100)
        context.commands.bind("next_disagreement", lambda: self._step(1))
        context.commands.bind("previous_disagreement", lambda: self._step(-1))
        context.session.activity_changed.connect(self._follow_activity)
        self._deciding.hide()

    def show_discussion(self, result: Concordance, pairing: Pairing) -> None:
        flagged = result.blind.discuss
        there = sum(each.channel in flagged for each in pairing.disputes)
        if flagged:
            where = f"{counted(len(flagged), 'channel')} with a kappa under 0.5"
            text = f"{counted(there, 'disagreement')} on {where}."
        elif result.blind.channels:
            text = "No channel needs discussion."
        else:
            text = "No epoch was compared before a reveal, so no channel could be flagged."
        if others := len(pairing.disputes) - there:
            text += f" {counted(others, 'disagreement')} on unflagged channels."
        self.count.setText(text)
        changed = flagged and result.after_discussion
        items = [before_and_after_table(result)] if changed else []
        self.view.show_items(items, result.blind.names, result.caveats if changed else ())
        if not self._context.session.discussing:
            self._pairing, self._place = pairing, -1
            self._list()

    def begin(self) -> None:
        session = self._context.session
        assert self._pairing is not None
        session.begin_discussion(self._pairing)
        assert session.discussing is not None
        session.discussing.edited.connect(self._follow_choices)
        for choice, each in self.choices.items():
            each.setText(caption(f"{choice.value}: Take {choice.wording(self._pairing.names)}"))
        first, second = self._pairing.names
        self.key.setText(f"Solid: {first}. Dashed: {second}. Filled: in the consensus. Ringed: this one.")
        self._context.layers_changed.emit()
        self._follow_choices()
        self._context.commands["focus_traces"].trigger()

    def _follow_activity(self) -> None:
        commands, discussing = self._context.commands, self._context.session.discussing is not None
        self._deciding.setVisible(discussing)
        self.start.setHidden(discussing)
        if not discussing:
            self._offer_unfiltered(False)
        commands.unbind(*_COMMANDS.values())
        for choice, name in _COMMANDS.items() if discussing else ():
            commands.bind(name, partial(self._decide, choice))

    def _offer_unfiltered(self, needed: bool) -> None:
        """A spike is judged unfiltered. A pane that the reviewer opened themselves stays."""
        viewport = self._context.session.viewport
        if needed != viewport.view.unfiltered_beside and (needed or self._added_pane):
            self._added_pane = needed
            viewport.set(unfiltered_beside=needed)

    def _list(self) -> None:
        assert self._pairing is not None
        names, discussion = self._pairing.names, self._context.session.discussing
        rows = [
            (
                each.channel,
                f"{to_seconds(each.span.start):.2f}",
                each.kind.label,
                each.only(names) or "edges differ",
                *([each.outcome(discussion.choices[at], names)] if discussion else []),
            )
            for at, each in enumerate(self._pairing.disputes)
        ]
        self.table.show_rows(
            ("Channel", "Time (s)", "Kind", "Only by", "Outcome")[: 5 if discussion else 4], rows
        )
        self.table.setVisible(bool(rows))

    def _follow_choices(self) -> None:
        if (discussion := self._context.session.discussing) is None:
            return
        left, name = discussion.choices.count(Choice.UNDECIDED), discussion.layer.name
        self.state.setText(
            f"{left:,} of {len(discussion.choices):,} undecided."
            if left
            else f'Nothing is left to decide. Results has the rates of "{name}".'
        )
        self._list()
        if discussion.current:
            self._go(discussion.place)

    def _decide(self, choice: Choice) -> None:
        session = self._context.session
        if (discussion := session.discussing) is None or (dispute := discussion.current) is None:
            return
        # What is off screen gets no decision: it is brought back first.
        if session.is_on_page(Mark(0, dispute.channel, *dispute.span, dispute.kind)):
            discussion.decide(choice)
        self._go(discussion.place)

    def _finish(self) -> None:
        session = self._context.session
        session.protocol.finish_discussion()
        if discussion := session.discussing:
            session.choose_activity(Activity.MARKING_HFOS)
            self._context.say(" ".join(texts(unfinished_caveats(discussion.layer))))

    def _step(self, steps: int) -> None:
        if self._pairing and self._pairing.disputes:
            self._go((self._place + steps) % len(self._pairing.disputes))
        else:
            self._context.say("There is no disagreement to show. Compare in the Agreement panel first.")

    def _go(self, place: int) -> None:
        assert self._pairing is not None
        session, found = self._context.session, self._pairing.disputes[place]
        self._place, viewport, only = place, session.viewport, found.only(self._pairing.names)
        self.table.select(place)
        if session.discussing:
            session.discussing.place = place
            session.select(None)
        else:
            self._draw_marks()
        self._offer_unfiltered(found.kind is Kind.SPIKE)
        viewport.centre(found.span, found.channel)
        what = f"only {only} marked it." if only else "the edges differ."
        self._context.say(f"{found.kind.label} on {found.channel}: {what}")


class CriteriaDialog(FormDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Agreed Criteria", "Save")
        self._session = session
        self.text = QPlainTextEdit(session.study.settings.criteria)
        self.text.moveCursor(QTextCursor.MoveOperation.End)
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
        self._session.protocol.changed.emit()
