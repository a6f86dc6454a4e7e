"""The line that always says which step the study is at, and what comes next."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtWidgets import QHBoxLayout, QSizePolicy, QWidget

from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.widgets import label, small_button, tooltip
from hfodesk.workflows.session.protocol import Step


class ProtocolBar(QWidget):
    def __init__(self, context: WorkspaceContext, show_step: Callable[[Step], object]) -> None:
        super().__init__()
        self._protocol = protocol = context.session.protocol
        self.steps = {step: small_button(str(step.value), partial(show_step, step)) for step in Step}
        self.title, self.advice = label(role="heading", wrap=False), label(wrap=False)
        self.advice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(6, 1, 6, 1)
        layout.setSpacing(2)
        for button in self.steps.values():
            layout.addWidget(button)
        for part, stretch in ((self.title, 0), (self.advice, 1)):
            layout.addSpacing(8)
            layout.addWidget(part, stretch)
        context.commands.bind("next_step", lambda: show_step(protocol.step or Step.REPORT))
        for event in (protocol.changed, context.session.marking.changed, context.layers_changed):
            event.connect(self._follow)
        self.show_task(None)

    def show_task(self, task: tuple[str, str] | None) -> None:
        """A title and advice in the place of the protocol's, while the reviewer does something else."""
        self._task = task
        self._follow()

    def _follow(self) -> None:
        current = self._protocol.step
        for step, button in self.steps.items():
            button.setHidden(self._task is not None)
            state = "current" if step is current else "done" if current is None or step < current else "later"
            if button.property("role") != state:
                button.setProperty("role", state)
                button.setText("✓" if state == "done" else str(step.value))
                button.setToolTip(f"Step {step.value}: {step.label}")
                button.setAccessibleName(button.toolTip())
                if (style := button.style()) is not None:
                    style.polish(button)
        title, advice = self._task or (f"{current.label}:" if current else "", self._protocol.advice(current))
        self.title.setText(title)
        self.advice.setText(advice)
        self.advice.setToolTip(tooltip(self.advice.text()))
