"""What the parts of a workspace share."""

from collections.abc import Callable
from dataclasses import dataclass, field

from PyQt6.QtWidgets import QWidget

from hfodesk.gui.common.commands import Commands
from hfodesk.gui.common.dialogs import ask
from hfodesk.gui.common.jobs import Jobs
from hfodesk.gui.common.preferences import Preferences
from hfodesk.marks import Span
from hfodesk.workflows.blinding.gate import Revealed, RevealRequest
from hfodesk.workflows.events import Event
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.tasks import Result, Task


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
    # The runs and validations that the reviewer made or worked on, the latest last. Choices default to them.
    recent: list[str] = field(default_factory=list)
    recent_changed: Event = field(default_factory=Event)

    def made(self, name: str) -> None:
        self.recent.append(name)
        self.recent_changed.emit()

    def visit(self, span: Span, channel: str) -> None:
        self.session.visit(span, channel)
        if self.session.activity.is_marking:
            self.say(f"{channel} at {span.seconds[0]:.2f} s.")

    def show_panel(self, name: str) -> None:
        self.commands[f"panel_{name}"].trigger()

    def after_reveal(
        self, parent: QWidget, request: RevealRequest, then: Callable[[Revealed], object]
    ) -> None:
        if request.question is None:
            then(request.confirm())
        else:
            ask(parent, request.question, {"Reveal": lambda: then(request.confirm())})

    def perform(
        self,
        owner: QWidget,
        task: Task[Result],
        show: Callable[[Result], object],
        refuse: Callable[[str], object],
    ) -> None:
        def done(result: Result) -> None:
            # A study that cannot note its progress must not cost the user the result.
            try:
                task.conclude(result)
            finally:
                show(result)

        self.jobs.run(owner, lambda _: task.work(), done, refuse)
