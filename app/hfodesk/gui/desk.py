"""What the parts of a workspace share."""

from collections.abc import Callable
from dataclasses import dataclass, field

from PyQt6.QtWidgets import QWidget

from hfodesk.gui.commands import Commands
from hfodesk.gui.dialogs import ask
from hfodesk.gui.jobs import Jobs
from hfodesk.marks import Span
from hfodesk.workflows.events import Event
from hfodesk.workflows.session import Session


@dataclass(frozen=True)
class Desk:
    session: Session
    commands: Commands
    # Short work for this reviewer, and detector runs, which outlast a change of reviewer.
    jobs: Jobs
    runs: Jobs
    # A passing line in the status bar.
    say: Callable[[str], None]
    layers_changed: Event = field(default_factory=Event)

    def show_panel(self, name: str) -> None:
        self.commands[f"panel_{name}"].trigger()

    def after_reveal(self, parent: QWidget, span: Span, what: str, then: Callable[[], object]) -> None:
        """The one gate to other layers: confirm and record a reveal, unless the span has had one."""
        review = self.session.review
        if review.has_seen_others(span):
            then()
            return
        review.check_writable()

        def reveal() -> None:
            review.reveal(span, what)
            then()

        share = review.share_reviewed(self.session.study.channels, span)
        ask(
            parent,
            f"Reveal {what} for {span}?\n\n"
            f"You have reviewed {share:.0%} of that span. A reveal is recorded and cannot be undone. "
            "Your marks there are kept as they stand now, as your blind marks; what you mark there "
            "afterwards is labelled “after discussion, not independent”.",
            {"Reveal": reveal},
        )
