"""All that one reviewer sees of one study. It is thrown away whole when the reviewer changes."""

from functools import partial
from typing import TYPE_CHECKING

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import (
    QAbstractSpinBox,
    QDockWidget,
    QFrame,
    QMainWindow,
    QScrollArea,
    QStackedWidget,
    QTabWidget,
    QWidget,
)

from hfodesk.gui.activity_bar import BLOCKED, ActivityBar
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.dialogs import guarded
from hfodesk.gui.common.widgets import button, column, leave_wheel_to_scroll
from hfodesk.gui.concordance.panel import ConcordancePanel
from hfodesk.gui.concordance.protocol_bar import ProtocolBar
from hfodesk.gui.detection.panel import DetectPanel
from hfodesk.gui.marking.commands import bind_mark_commands
from hfodesk.gui.marking.guide import GUIDE
from hfodesk.gui.marking.panel import MarkPanel
from hfodesk.gui.marking.trace_view import TraceView
from hfodesk.gui.notices import Notice, Notices
from hfodesk.gui.results.panel import ResultsPanel
from hfodesk.gui.safekeeping import save_elsewhere
from hfodesk.gui.study.montage_dialog import MontageDialog
from hfodesk.gui.study.study_dialog import StudyDialog
from hfodesk.gui.transfer.commands import bind_transfer_commands
from hfodesk.gui.transfer.layer_files import bind_layer_file_commands
from hfodesk.gui.validation.panel import ValidatePanel
from hfodesk.gui.viewing.annotations import bind_annotation_commands
from hfodesk.gui.viewing.legend import Legend
from hfodesk.gui.viewing.overview import Overview
from hfodesk.gui.viewing.view_bar import ViewBar
from hfodesk.marks import Role
from hfodesk.workflows.session.activity import Activity
from hfodesk.workflows.session.protocol import Step

if TYPE_CHECKING:
    from hfodesk.gui.browsing.view import BrowseView

_PANEL_WIDTH_IN_LINES = 28
_PANEL_SHARE = 0.27
_WATCH_MILLISECONDS = 2000
_ACTIVITY_PAGES = {
    Activity.BROWSING: "browsing.md",
    Activity.DISCUSSING: "concordance.md",
    Activity.VALIDATING: "validation.md",
}
_PANEL_PAGES = ("marking.md", "concordance.md", "detecting.md", "validation.md", "figures.md")
_ADVICE = {
    Activity.BROWSING: (
        "Browsing:",
        "Nothing counts as reviewed here. A double click opens that place for marking.",
    ),
    Activity.MARKING_SPIKES: (
        "Marking spikes:",
        "Click each spike. Every page that you look at counts as reviewed for spikes.",
    ),
    Activity.DISCUSSING: (
        "Discussing:",
        "Your choices go into a consensus layer. Neither reviewer's marks change.",
    ),
}


class Workspace(QMainWindow):
    def __init__(self, context: WorkspaceContext) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self.context = context
        self._has_width = False
        # Whether the panels were shown before browsing took their room.
        self._had_dock = False
        session, commands = context.session, context.commands
        self.traces = TraceView(context)
        self.view_bar = ViewBar(context, self.traces)
        self.view_bar.setObjectName("view")
        self.view_bar.setMovable(False)
        self.addToolBar(self.view_bar)
        self.notices = Notices(context)
        self.protocol_bar = ProtocolBar(context, self._show_step)
        self.activity_bar = ActivityBar(context, self.protocol_bar)
        self.insertToolBar(self.view_bar, self.activity_bar)
        self.browse: BrowseView | None = None
        self.overview = Overview(session)
        self._legend = Legend(session.overlays)
        self._under_traces = QWidget()
        column(self._under_traces, self._legend, self.overview, margin=0).setSpacing(0)
        self._stage = QStackedWidget()
        self._stage.addWidget(self.traces)
        centre = QWidget()
        layout = column(
            centre,
            self.notices,
            self._guide_notice(),
            self._stage,
            self._under_traces,
            margin=0,
        )
        layout.setSpacing(0)
        layout.setStretchFactor(self._stage, 1)
        self.setCentralWidget(centre)
        self.mark, self.concordance, self.detect = (
            MarkPanel(context, self.traces),
            ConcordancePanel(context),
            DetectPanel(context),
        )
        self.validate = ValidatePanel(context, self._stage)
        self.results = ResultsPanel(context)
        self._dock_panels(
            {
                "Mark": self.mark,
                "Agreement": self.concordance,
                "Detect": self.detect,
                "Validate": self.validate,
                "Results": self.results,
            }
        )
        bind_mark_commands(context, self.traces)
        bind_transfer_commands(context, self)
        bind_layer_file_commands(context, self.traces)
        bind_annotation_commands(context, self)
        commands.bind("show_rates", self._show_rates)
        self.validate.advice_changed.connect(self._follow_advice)
        session.mode_changed.connect(self._follow_advice)
        session.check_changed.connect(self._follow_advice)
        session.marking.edited.connect(self._follow_marking)
        session.visit_ended.connect(lambda: context.say(""))
        commands.bind("save_elsewhere", lambda: save_elsewhere(context, self))
        commands.bind("montage", lambda: MontageDialog(self, session).open())
        commands.bind("study", lambda: StudyDialog(self, session).open())
        commands.bind("focus_traces", lambda: (self._stage.currentWidget() or self).setFocus())
        commands.bind("toggle_panels", lambda: self.dock.setVisible(not self.dock.isVisible()))
        # Another reviewer, a command or a finished run may add a layer at any time.
        self._layers = self._layer_names()
        self._watch = QTimer(self)
        self._watch.timeout.connect(self._look_for_layers)
        self._watch.start(_WATCH_MILLISECONDS)
        context.runs.changed.connect(self._look_for_layers)
        self.tabs.currentChanged.connect(self._look_for_layers)
        self.tabs.currentChanged.connect(guarded(self, session.end_validation))
        self.tabs.currentChanged.connect(self._follow_advice)
        # After the layout is restored, which may come from a window that had one bar.
        self.insertToolBar(self.view_bar, self.activity_bar)
        self.insertToolBarBreak(self.view_bar)
        session.activity_changed.connect(self._follow_activity)
        self._follow_activity()

    @property
    def manual_page(self) -> str:
        """That on what the reviewer is doing, or else on the panel in view."""
        return _ACTIVITY_PAGES.get(self.context.session.activity) or _PANEL_PAGES[self.tabs.currentIndex()]

    def showEvent(self, event: QShowEvent | None) -> None:
        # The layout was restored before there was room for it, which squeezed the panels.
        if not self._has_width:
            self._has_width = True
            width = self.context.preferences.get("panel_width", 0) or self.width() * _PANEL_SHARE
            self.resizeDocks([self.dock], [round(width)], Qt.Orientation.Horizontal)

    def retire(self) -> None:
        if self.context.session.activity is Activity.BROWSING and self._had_dock:
            self.dock.show()
        self.context.preferences.keep_layout("panels", self.saveState())
        if self._has_width:
            self.context.preferences.set("panel_width", self.dock.width())
        self._watch.stop()
        self.context.runs.changed.disconnect(self._look_for_layers)
        if self.browse is not None:
            self.browse.leave()
        self.view_bar.pacer.timer.stop()
        self.traces.reader.close()
        self.context.jobs.drain()
        self.context.commands.release()
        self.context.layers_changed.clear()
        self.context.recent_changed.clear()
        self.dock.hide()
        self.hide()
        self.notices.status_line.deleteLater()
        self.deleteLater()

    def _guide_notice(self) -> Notice:
        notice = Notice(button("Got It", lambda: self.traces.show_guide(False)))

        def follow() -> None:
            marking = self.context.session.activity is Activity.MARKING_HFOS
            notice.show_text(GUIDE if self.traces.guiding and marking else "")

        self.traces.guide_changed.connect(follow)
        QTimer.singleShot(0, self.traces.guide_changed)
        return notice

    def _dock_panels(self, panels: dict[str, QWidget]) -> None:
        self._places = {title: place for place, title in enumerate(panels)}
        self.tabs = QTabWidget()
        self.tabs.setDocumentMode(True)
        self.tabs.setMinimumWidth(self.fontMetrics().height() * _PANEL_WIDTH_IN_LINES)
        for place, (title, panel) in enumerate(panels.items()):
            scroller = QScrollArea()
            scroller.setWidgetResizable(True)
            scroller.setFrameShape(QFrame.Shape.NoFrame)
            scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            scroller.setWidget(panel)
            for field in panel.findChildren(QAbstractSpinBox):
                leave_wheel_to_scroll(field)
            self.tabs.addTab(scroller, title)
            self.context.commands.bind(f"panel_{title.lower()}", partial(self._show_panel, place))
        self.dock = QDockWidget("Panels")
        self.dock.setObjectName("panels")
        self.dock.setAllowedAreas(
            Qt.DockWidgetArea.LeftDockWidgetArea | Qt.DockWidgetArea.RightDockWidgetArea
        )
        # Floating, it would be a window of its own, in which no key works.
        self.dock.setFeatures(self.dock.features() & ~QDockWidget.DockWidgetFeature.DockWidgetFloatable)
        self.dock.setWidget(self.tabs)
        self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.restoreState(self.context.preferences.layout("panels"))

    def _show_panel(self, place: int) -> None:
        self.dock.show()
        self.tabs.setCurrentIndex(place)
        self.tabs.setFocus()

    def _follow_activity(self) -> None:
        activity, commands = self.context.session.activity, self.context.commands
        browsing = activity is Activity.BROWSING
        self.context.say("")
        if browsing and self.browse is None:
            from hfodesk.gui.browsing.view import BrowseView

            self.browse = BrowseView(self.context)
            self._stage.addWidget(self.browse)
        if self.browse is not None and browsing:
            self._had_dock = self.dock.isVisible()
            self.dock.hide()
            self._stage.setCurrentWidget(self.browse)
            self.browse.enter()
            self.browse.setFocus()
        elif self.browse is not None and not self.browse.isHidden():
            self.browse.leave()
            self.dock.setVisible(self._had_dock or self.dock.isVisible())
            self._stage.setCurrentWidget(self.traces)
            self.traces.setFocus()
        self.view_bar.setHidden(browsing)
        self._under_traces.setHidden(browsing)
        commands.override(
            BLOCKED.get(activity, ()), self.browse.handlers() if self.browse and browsing else {}
        )
        self._follow_advice()
        self.traces.guide_changed.emit()

    def _show_rates(self) -> None:
        self._show_step(Step.RESULTS)
        self.results.rates.ask()

    def _follow_marking(self) -> None:
        if self.context.recent[-1:] not in ([], [self.context.session.reviewer]):
            self.context.made(self.context.session.reviewer)

    def _follow_advice(self) -> None:
        if self.context.session.miss_check is not None:
            self.protocol_bar.show_task(("Checking for misses:", "Mark every HFO on the page, then press →."))
            return
        session, task = self.context.session, None
        latest = session.study.find(self.context.recent[-1]) if self.context.recent else None
        if session.validation is not None:
            task = ("Validating:", self.validate.advice)
        elif session.activity in _ADVICE:
            task = _ADVICE[session.activity]
        elif self.tabs.currentIndex() == self._places["Validate"]:
            task = ("Validation:", "Choose a run, and press Validate.")
        elif (
            self.tabs.currentIndex() == self._places["Results"] and latest and latest.role is Role.VALIDATION
        ):
            task = ("Validation:", "Your verdicts are saved. The Validate panel goes on where you stopped.")
        self.protocol_bar.show_task(task)

    def _show_step(self, step: Step) -> None:
        results = {
            Step.STABILITY: self.results.stability,
            Step.RESULTS: self.results.rates,
            Step.REPORT: self.results.report,
        }
        if step in results:
            self.context.show_panel("results")
            self.results.show_page(results[step])
        elif step in (Step.CONCORDANCE, Step.DISCUSSION):
            self.context.show_panel("agreement")
            self.concordance.pages.setCurrentIndex(int(step is Step.DISCUSSION))
        else:
            self.context.show_panel("mark")
            if not self.context.session.activity.is_marking:
                self.context.session.choose_activity(Activity.MARKING_HFOS)
            self.traces.setFocus()
            self.context.commands["unreviewed"].trigger()

    def _layer_names(self) -> object:
        study = self.context.session.study
        return [(info.name, bool(info.marks)) for info in study.layers()], study.problems

    def _look_for_layers(self) -> None:
        self.context.session.follow_others()
        if (layers := self._layer_names()) != self._layers:
            self._layers = layers
            self.context.layers_changed.emit()
