"""Going to a time that is typed, as elapsed time or by the clock."""

from collections.abc import Callable

from PyQt6.QtWidgets import QLineEdit, QWidget

from hfodesk.gui.common.dialogs import FormDialog
from hfodesk.gui.common.widgets import form, label
from hfodesk.marks import Span, to_seconds
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.study.times import clock_time, parse_clock, parse_time


class GoToDialog(FormDialog):
    """Goes to whichever of its two times was typed last; in the split screen, unless `go` is given."""

    def __init__(
        self,
        parent: QWidget,
        session: Session,
        now: int | None = None,
        go: Callable[[int], object] | None = None,
    ) -> None:
        super().__init__(parent, "Go to Time", "Go")
        self._study = study = session.study
        self._now = sum(session.viewport.view.span) // 2 if now is None else now
        self._go = go or (lambda time: session.viewport.centre(Span(time, time)))
        self.time = QLineEdit(f"{to_seconds(self._now):.10g}")
        self.clock = QLineEdit(clock_time(study.recording.clock_start, self._now))
        self.time.textEdited.connect(self.clock.clear)
        self.clock.textEdited.connect(self.time.clear)
        self.time.selectAll()
        fields: dict[str, QWidget] = {"&Time": self.time}
        self.body.addWidget(form(fields | ({"or &clock time": self.clock} if self.clock.text() else {})))
        self.body.addWidget(label(f"Seconds, or minutes:seconds, from {study.whole}.", "hint"))
        self.time.setFocus()

    def submit(self) -> None:
        start = self._study.recording.clock_start
        if start is not None and self.clock.text() and not self.time.text():
            self._go(parse_clock(self.clock.text(), start, self._now, self._study.whole.stop))
        else:
            self._go(self._study.checked_time(parse_time(self.time.text())))
