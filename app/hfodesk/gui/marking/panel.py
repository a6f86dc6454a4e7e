"""The Mark panel: tools, progress, criteria and the list of marks."""

from PyQt6.QtWidgets import QWidget

from hfodesk.analysis.measurements import MEASUREMENTS
from hfodesk.gui.common import theme
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.tables import Cell, Table
from hfodesk.gui.common.widgets import action_button, column, label, row
from hfodesk.gui.marking.commands import TOOLS
from hfodesk.gui.marking.coverage_box import CoverageBox
from hfodesk.gui.marking.mark_box import MarkBox
from hfodesk.gui.marking.trace_view import TraceView
from hfodesk.marks import Kind, MarkTable, to_seconds
from hfodesk.marks.table import UNSURE
from hfodesk.reporting.wording import measurement_texts
from hfodesk.workflows.session.activity import Activity

HEADERS = ("Time (s)", "Channel", "Kind", *MEASUREMENTS.values(), "Note")


class MarkPanel(QWidget):
    def __init__(self, context: WorkspaceContext, traces: TraceView) -> None:
        super().__init__()
        self._session = session = context.session
        self._listed: object = None
        self._rows = MarkTable()
        commands = context.commands
        tools = [
            action_button(
                commands[f"tool_{name}"], f"{(kind or Kind.HFO).label} ({commands.key(f'tool_{name}')})"
            )
            for name, kind in TOOLS.items()
        ]
        self.box = MarkBox(context, traces)
        self.coverage = CoverageBox(context)
        self.count = label(role="heading")
        self.hint = label(
            "Drag along a trace to mark: a ripple in the left pane, a fast ripple in the right. "
            "The right arrow key turns the page.",
            "hint",
        )
        self.table = Table("Marks")
        self.table.setMinimumHeight(7 * self.fontMetrics().height())
        self.table.chosen.connect(lambda index: session.go_to(self._rows[index]))
        more = row(
            action_button(commands["criteria"], "Criteria (F2)"),
            action_button(commands["exclude"], "Exclude…"),
            None,
        )
        column(
            self,
            label("What to mark", "heading"),
            row(*tools, None),
            more,
            self.coverage,
            self.box,
            self.count,
            self.hint,
            self.table,
        ).setStretchFactor(self.table, 1)
        session.marking.edited.connect(self._follow_marks)
        session.choice_changed.connect(self._follow_marks)
        self._follow_marks()

    def _follow_marks(self) -> None:
        if self._session.validation is not None:
            return
        session, selected = self._session, self._session.selected_id
        layer, spikes = session.marking.layer, session.activity is Activity.MARKING_SPIKES
        if (key := (layer.all_marks, spikes, layer.as_visual.mark_notes)) != self._listed:
            self._listed = key
            self._rows = marks = session.activity.in_sight(layer.all_marks)
            self.count.setText(f"Your {'spikes and artifacts' if spikes else 'marks'}: {len(marks):,}")
            self.hint.setVisible(not len(marks) and not spikes)
            self.table.show_lazily(HEADERS, len(marks), lambda index: self._row(marks, index))
        self.table.select(None if selected is None else self._rows.row_of(selected))

    def _row(self, marks: MarkTable, index: int) -> list[Cell | str]:
        mark = marks[index]
        kind = Cell(
            mark.kind.label + "?" * bool(mark.extras.get(UNSURE)),
            background=theme.faded(theme.kind_colour(mark.kind), 45),
        )
        return [
            f"{to_seconds(mark.start):.3f}",
            mark.channel,
            kind,
            *measurement_texts(self._session.study.recording, mark).values(),
            self._session.marking.note_of(mark),
        ]
