"""The order and the filters of the candidates."""

from dataclasses import asdict

from PyQt6.QtWidgets import QWidget

from hfodesk.analysis.measurements import measured
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import guarded
from hfodesk.gui.common.widgets import column, combo, label, refill, row, show_lines
from hfodesk.marks import MarkTable
from hfodesk.workflows.validation.candidates import FILTERS, LIMITS, ORDERS, Arrangement


class Arranging(QWidget):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self._context = context
        self.boxes = {
            "order": combo((text, name) for name, text in ORDERS.items()),
            "filter": combo((text, name) for name, text in FILTERS.items()),
            "channel": combo(),
            **{
                name: combo((each[0], key) for key, each in choices.items())
                for name, choices in LIMITS.items()
            },
        }
        boxes = list(self.boxes.values())
        for box, name in zip(
            boxes, ("Order", "Filter", "Channel", "Cycles", "Size", "On a spike"), strict=True
        ):
            box.setAccessibleName(name)
            box.activated.connect(guarded(self, self._choose))
        self.caveat = label(role="hint")
        column(self, row(*boxes[:3]), row(*boxes[3:]), self.caveat, margin=0).setSpacing(3)

    def follow(self) -> None:
        session = self._context.session
        if (validation := session.validation) is None:
            return
        channels = session.study.ordered(validation.candidates.marked_channels)
        refill(self.boxes["channel"], [("All channels", None), *((name, name) for name in channels)])
        for name, value in asdict(validation.arrangement).items():
            self.boxes[name].setCurrentIndex(max(self.boxes[name].findData(value), 0))
        show_lines(self.caveat, [validation.arrangement.caveat])

    def _choose(self) -> None:
        context, validation = self._context, self._context.session.validation
        wanted = Arrangement(**{name: box.currentData() for name, box in self.boxes.items()})
        if validation is None:
            return

        def with_measurements(marks: MarkTable) -> None:
            validation.measured = marks
            self._choose()

        if wanted.needs_measurements and validation.measured is None:
            show_lines(self.caveat, [f"Measuring {len(validation.candidates):,} candidates…"])
            recording = context.session.study.recording
            context.reading.run(
                self,
                lambda job: measured(recording, validation.candidates, cancel=job.cancel),
                with_measurements,
            )
        else:
            validation.arrange(wanted)
            self.follow()
        context.commands["focus_traces"].trigger()
