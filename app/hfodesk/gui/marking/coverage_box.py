"""How much of what the protocol asks for is reviewed, group by group."""

from PyQt6.QtWidgets import QWidget

from hfodesk.gui.common import theme
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import ask
from hfodesk.gui.common.tables import Cell, Table
from hfodesk.gui.common.widgets import action_button, column, label, row
from hfodesk.gui.marking.take_back import TakeBackDialog, take_back_page
from hfodesk.marks import Kind
from hfodesk.workflows.viewing.viewport import group_name


class CoverageBox(QWidget):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self._context, self._session = context, context.session
        session, commands = context.session, context.commands
        self.title = label(role="heading")
        self.table = Table("Coverage")
        self.table.chosen.connect(self._show_group)
        self.finish = action_button(commands["finish_minute"], "First Minute Finished")
        column(
            self,
            self.title,
            self.table,
            row(action_button(commands["unreviewed"], "Go to What Is Left (C)"), self.finish, None),
            margin=0,
        )
        commands.bind("unreviewed", self._go_to_unreviewed)
        commands.bind("finish_minute", self._finish)
        for event in (session.activity_changed, session.mode_changed, session.check_changed):
            event.connect(self._offer_taking_back)
        self._offer_taking_back()
        session.marking.changed.connect(self._follow)
        session.protocol.changed.connect(self._follow)
        self._follow()

    def _follow(self) -> None:
        session = self._session
        span, groups, finished = (
            session.protocol.to_mark,
            session.viewport.groups,
            session.protocol.first_minute_finished,
        )

        def cells(place: int) -> list[Cell | str]:
            shares = (
                session.marking.share_reviewed(groups[place], span, kind) for kind in (Kind.HFO, Kind.SPIKE)
            )
            done = theme.faded(theme.good(), 60)
            return [
                group_name(groups[place]),
                *(Cell(f"{int(100 * s)}%", background=done if s == 1 else None) for s in shares),
            ]

        self.title.setText(f"Reviewed, of {span}")
        self.table.show_lazily(("Channels", "For HFOs", "For spikes"), len(groups), cells)
        self.table.fit_rows(3)
        self.finish.setVisible(not finished)
        self._context.commands["finish_minute"].setEnabled(not finished)

    def _offer_taking_back(self) -> None:
        """Only while marking, when Undo reaches the reviewer's own layer."""
        context = self._context
        if self._session.activity.is_marking:
            context.commands.bind("take_back_page", lambda: take_back_page(context))
            context.commands.bind("take_back", lambda: TakeBackDialog(self, context).open())
        else:
            context.commands.unbind("take_back_page", "take_back")

    def _show_group(self, place: int) -> None:
        viewport = self._session.viewport
        viewport.set(first_channel=viewport.all_channels.index(viewport.groups[place][0]))

    def _go_to_unreviewed(self) -> None:
        if not self._session.protocol.go_to_unreviewed(self._session.viewport):
            self._context.say(f"Nothing is left of {self._session.protocol.to_mark}.")

    def _finish(self) -> None:
        protocol = self._session.protocol
        if question := protocol.unfinished():
            ask(self, question, {"Finish Anyway": protocol.finish_first_minute})
        else:
            protocol.finish_first_minute()
