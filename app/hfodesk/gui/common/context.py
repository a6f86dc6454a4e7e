"""What the parts of a workspace share."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from PyQt6.QtWidgets import QWidget

from hfodesk.gui.common.commands import Commands
from hfodesk.gui.common.dialogs import ask
from hfodesk.gui.common.jobs import Jobs
from hfodesk.gui.common.preferences import Preferences
from hfodesk.marks import Span
from hfodesk.workflows.events import Event
from hfodesk.workflows.session import Session


@dataclass(frozen=True)
class WorkspaceContext:
    session: Session
    commands: Commands
    preferences: Preferences
    # Short work for this reviewer, and detector runs, which outlast a change of reviewer.
    jobs: Jobs
    runs: Jobs
    # A pass over the file that nothing should wait behind.
    reading: Jobs
    # A passing line in the status bar.
    say: Callable[[str], None]
    layers_changed: Event = field(default_factory=Event)

    def show_panel(self, name: str) -> None:
        self.commands[f"panel_{name}"].trigger()

    def after_reveal(
        self, parent: QWidget, span: Span, what: str, then: Callable[[], object], layers: Iterable[str] = ()
    ) -> None:
        """The one gate to other layers: confirm and record a reveal, unless there has been one.

        Name the `layers` if any may hold verdicts, since those have a blinding of their own.
        """
        session = self.session
        runs = session.unseen_verdicts(layers)
        if session.marking.has_seen_others(span) and not runs:
            then()
            return
        session.marking.check_writable()

        def reveal() -> None:
            session.marking.reveal(span, what)
            for run in runs:
                session.reveal_verdicts(run)
            then()

        shown = session.study.whole if runs else span
        share = session.marking.share_reviewed(session.study.channels, shown)
        ask(
            parent,
            f"Reveal {what} for {shown}?\n\n"
            f"You have reviewed {share:.0%} of that span. A reveal is recorded and cannot be undone. "
            f"Your marks {'and verdicts ' if runs else ''}there are kept as they stand now, "
            "as your blind ones; "
            "later changes there are labelled “after discussion, not independent”.",
            {"Reveal": reveal},
        )
