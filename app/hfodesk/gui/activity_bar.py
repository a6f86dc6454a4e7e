"""The choice of what the reviewer is doing, which is always in view."""

from functools import partial

from PyQt6.QtWidgets import QToolBar, QWidget

from hfodesk.gui.common.commands import MENUS
from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.common.widgets import action_button
from hfodesk.marks import Role
from hfodesk.workflows.session.activity import Activity

_COMMANDS = dict(zip(Activity, ("browse", "mark_hfos", "spike_page", "discuss", "validate"), strict=True))


def _ids(*menus: str) -> set[str]:
    return {command.id for menu in menus for command in MENUS[menu] if command}


_EDITS = _ids("&Edit", "&Mark") - {"undo", "redo", "deselect", "exclude"}
_LOOKS = {name for name in _ids("&View") if name.startswith("look_")}
# The commands that have no meaning in an activity.
BLOCKED = {
    Activity.BROWSING: _ids("&Edit", "&Mark", "&Go", "&View") - _LOOKS - {"undo", "redo"},
    Activity.DISCUSSING: {name for name in _EDITS if not name.startswith("discuss")},
    Activity.VALIDATING: {"unsure", "note"},
    Activity.MARKING_SPIKES: {"to_ripple", "to_fast_ripple", "to_baseline", "tool_baseline"},
}


class ActivityBar(QToolBar):
    def __init__(self, context: WorkspaceContext, advice: QWidget) -> None:
        super().__init__("Activity")
        self.setObjectName("activity")
        self.setMovable(False)
        self._context = context
        session, commands = context.session, context.commands
        self.buttons = {each: action_button(commands[name], each.value) for each, name in _COMMANDS.items()}
        for button in self.buttons.values():
            button.setProperty("role", "activity")
            self.addWidget(button)
            # A click ticks it before anyone knows whether the change will be made.
            button.triggered.connect(self._follow)
        self.addSeparator()
        self.addWidget(advice)
        for each in (Activity.BROWSING, Activity.MARKING_HFOS):
            commands.bind(_COMMANDS[each], partial(session.choose_activity, each))
        commands.bind("spike_page", self._toggle_spikes)
        commands.bind("validate", self._validate)
        session.activity_changed.connect(self._follow)
        self._follow()

    def _toggle_spikes(self) -> None:
        session = self._context.session
        spikes = session.activity is Activity.MARKING_SPIKES
        session.choose_activity(Activity.MARKING_HFOS if spikes else Activity.MARKING_SPIKES)

    def _validate(self) -> None:
        self._context.show_panel("validate")
        if self._context.session.activity is not Activity.VALIDATING:
            has_runs = self._context.session.study.layers(Role.DETECTOR)
            self._context.say(
                "Choose a run, and press Validate in the panel."
                if has_runs
                else "First run a detector, in the Detect panel."
            )

    def _follow(self) -> None:
        for each, button in self.buttons.items():
            if (action := button.defaultAction()) is not None:
                action.setChecked(each is self._context.session.activity)
