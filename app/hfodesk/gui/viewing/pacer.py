"""Page turns: by a key, or by themselves at a chosen pace."""

from functools import partial

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtGui import QAction, QActionGroup
from PyQt6.QtWidgets import QApplication, QMenu, QToolButton

from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.viewing.canvas import TraceCanvas
from hfodesk.workflows.session.paging import PACES, USUAL_PACE, Paging


class Pacer(QToolButton):
    def __init__(self, context: WorkspaceContext, canvas: TraceCanvas) -> None:
        super().__init__()
        self._context, self._canvas = context, canvas
        session, commands = context.session, context.commands
        self._paging = Paging(session)
        self._was_busy = False
        self.timer = QTimer(self)
        self.timer.setTimerType(Qt.TimerType.PreciseTimer)
        self.timer.timeout.connect(self._tick)
        self._action = commands["auto_page"]
        # Elsewhere, Space presses the button that has the focus.
        self._action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        canvas.addAction(self._action)
        self.setCheckable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setText("Auto")
        self.setAccessibleName(self._action.text())
        self.clicked.connect(self._toggle)
        menu, group = QMenu(self), QActionGroup(self)
        self.paces = {pace: QAction(f"{pace:g} s a page", group) for pace in PACES}
        for pace, action in self.paces.items():
            action.setCheckable(True)
            action.triggered.connect(partial(self._choose, pace))
        menu.addActions(self.paces.values())
        self.setMenu(menu)
        self.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
        kept = context.preferences.get("pace", USUAL_PACE)
        self._set_pace(kept if kept in PACES else USUAL_PACE)
        commands.bind("next_page", self._forward)
        commands.bind("previous_page", self._back)
        commands.bind("auto_page", self._toggle)
        commands.bind("auto_faster", partial(self._step_pace, -1))
        commands.bind("auto_slower", partial(self._step_pace, 1))
        for event in (session.viewport.changed, session.edited, session.choice_changed):
            event.connect(self._wait_afresh)
        session.activity_changed.connect(partial(self._run, False))

    def _forward(self) -> None:
        session = self._context.session
        # A mark in the making stays on its channel.
        if self._canvas.is_dragging:
            session.turn(1)
        elif message := self._paging.forward():
            self._context.say(message)

    def _back(self) -> None:
        if self._canvas.is_dragging:
            self._context.session.turn(-1)
        else:
            self._paging.back()

    def _toggle(self) -> None:
        if self.timer.isActive():
            self._run(False, "Pages no longer turn by themselves.")
        elif not self._context.session.activity.is_marking:
            self._run(False, "Pages turn by themselves only while you mark.")
        else:
            self._canvas.setFocus()
            self._run(True, f"A page turns every {self._pace:g} s. Space stops.")

    def _run(self, running: bool, message: str = "") -> None:
        if running:
            self.timer.start()
        else:
            self.timer.stop()
        self.setChecked(running)
        self._action.setChecked(running)
        if message:
            self._context.say(message)

    def _set_pace(self, pace: float) -> None:
        self._pace = pace
        self.paces[pace].setChecked(True)
        self.timer.setInterval(round(pace * 1000))
        self.setToolTip(f"Turn a page every {pace:g} s (Space)")

    def _choose(self, pace: float, *_: object) -> None:
        self._set_pace(pace)
        self._context.preferences.set("pace", pace)
        self._context.say(f"Pace: {pace:g} s a page.")

    def _step_pace(self, steps: int) -> None:
        self._choose(PACES[min(max(PACES.index(self._pace) + steps, 0), len(PACES) - 1)])

    def _wait_afresh(self) -> None:
        if self.timer.isActive():
            self.timer.start()

    def _tick(self) -> None:
        canvas, viewport = self._canvas, self._context.session.viewport
        covered = QApplication.activeModalWidget() or QApplication.activePopupWidget()
        # Keys that go to a panel or to another program mean that nobody is looking here.
        busy = bool(covered) or canvas.is_dragging or not canvas.hasFocus()
        was_busy, self._was_busy = self._was_busy, busy
        if busy or was_busy or not canvas.has_stood:
            return
        before = viewport.view
        if self._paging.ended is None or self._paging.next_group():
            self._forward()
        if viewport.view == before:
            self._context.session.marking.turn_away()
            self._run(False, "That was the last page. C goes to anything that is left.")
