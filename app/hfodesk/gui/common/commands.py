"""Every action with its menu and key. This one table makes the menus and the list of keys."""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import QMainWindow, QMenu

from hfodesk.gui.common.dialogs import guarded


class Command(NamedTuple):
    id: str
    text: str
    keys: tuple[str, ...] = ()
    checkable: bool = False


# None draws a line between groups.
MENUS: dict[str, list[Command | None]] = {
    "&File": [
        Command("open", "Open Recording…", ("Ctrl+O",)),
        Command("open_folder", "Open Folder…", ("Ctrl+Shift+O",)),
        Command("recent", "Open Recent"),
        Command("demo", "Open the Demo"),
        Command("simulate", "Simulate a Recording…"),
        Command("batch", "Run a Detector on a Folder…", ("Ctrl+B",)),
        None,
        Command("switch_reviewer", "Switch Reviewer…", ("Ctrl+Shift+R",)),
        Command("reviewers", "The Study's Reviewers…"),
        Command("study", "Study Interval and Channels…", ("Ctrl+Shift+S",)),
        Command("montage", "Montage and Units…", ("Ctrl+M",)),
        None,
        Command("import", "Import Marks…", ("Ctrl+I",)),
        Command("export", "Export Marks…", ("Ctrl+E",)),
        None,
        Command("send_layer", "Send My Layer…"),
        Command("add_layer", "Add a Colleague's Layer…"),
        Command("send_setup", "Send the Study's Set-up…"),
        Command("use_setup", "Use a Colleague's Set-up…"),
        None,
        Command("report", "Write Report…", ("Ctrl+R",)),
        Command("save_page", "Save This Page as a Picture…", ("Ctrl+P",)),
        Command("save_elsewhere", "Keep the Study in Another Folder…"),
        None,
        Command("next_recording", "Next Recording of the Folder", ("Ctrl+PgDown",)),
        Command("cohort", "Back to the Folder", ("Ctrl+L",)),
        Command("close", "Close Recording", ("Ctrl+W",)),
        Command("quit", "Quit", ("Ctrl+Q",)),
    ],
    "&Edit": [
        Command("undo", "Undo", ("Ctrl+Z",)),
        Command("redo", "Redo", ("Ctrl+Shift+Z", "Ctrl+Y")),
        None,
        Command("delete", "Delete Mark", ("Del", "Backspace")),
        Command("deselect", "Cancel or Deselect", ("Esc",)),
        None,
        Command("to_ripple", "Change to Ripple", ("1",)),
        Command("to_fast_ripple", "Change to Fast Ripple", ("2",)),
        Command("to_spike", "Change to Spike", ("3",)),
        Command("to_artifact", "Change to Artifact", ("4",)),
        Command("to_baseline", "Change to Baseline", ("5",)),
        None,
        Command("join", "Join With the Mark Beside It", ("Ctrl+J",)),
        Command("unsure", "Flag as Unsure", ("Shift+Q",)),
        Command("note", "Note on the Mark…", ("Shift+M",)),
        None,
        Command("start_earlier", "Move Start Earlier", ("Ctrl+Left",)),
        Command("start_later", "Move Start Later", ("Ctrl+Right",)),
        Command("stop_earlier", "Move End Earlier", ("Ctrl+Shift+Left",)),
        Command("stop_later", "Move End Later", ("Ctrl+Shift+Right",)),
    ],
    "&Mark": [
        Command("tool_hfo", "Drag Marks an HFO", ("H",), True),
        Command("tool_baseline", "Drag Marks a Baseline", ("B",), True),
        Command("tool_spike", "Drag Marks a Spike", ("S",), True),
        Command("tool_artifact", "Drag Marks an Artifact", ("A",), True),
        None,
        Command("cursor_up", "Cursor to Channel Above", ("I",)),
        Command("cursor_down", "Cursor to Channel Below", ("K",)),
        Command("cursor_left", "Cursor Left", ("J",)),
        Command("cursor_right", "Cursor Right", ("L",)),
        Command("cursor_far_left", "Cursor Far Left", ("Shift+J",)),
        Command("cursor_far_right", "Cursor Far Right", ("Shift+L",)),
        Command("cursor_pane", "Cursor to Next Pane", ("O",)),
        Command("cursor_mark", "Begin or End a Mark at the Cursor", ("M",)),
        None,
        Command("exclude", "Exclude a Channel or Span…", ("Ctrl+Shift+X",)),
        Command("take_back_page", "This Page Is Not Reviewed", ("Shift+C",)),
        Command("take_back", "Take Back Coverage…", ("Ctrl+Shift+C",)),
        Command("finish_minute", "First Minute Finished"),
    ],
    # These share keys with the drag tools, which are unbound while validating.
    "V&alidate": [
        Command("verdict_accept", "Accept", ("Y",)),
        Command("verdict_reject", "Reject", ("X",)),
        Command("verdict_ripple", "Accept as Ripple", ("R",)),
        Command("verdict_fast_ripple", "Accept as Fast Ripple", ("F",)),
        Command("verdict_spike", "Reject as Spike", ("S",)),
        Command("verdict_artifact", "Reject as Artifact", ("A",)),
        Command("verdict_unsure", "Unsure", ("Q",)),
        Command("verdict_back", "Back", ("B",)),
        None,
        Command("together", "Judge Neighbours Together", ("Shift+T",), True),
        Command("gallery", "Gallery", ("V",), True),
        Command("verdict_reject_rest", "Reject the Rest of the Gallery", ("Shift+X",)),
        None,
        Command("discuss_first", "Discuss: Take the First Reviewer's", ("1",)),
        Command("discuss_second", "Discuss: Take the Second Reviewer's", ("2",)),
        Command("discuss_both", "Discuss: Take Both", ("3",)),
        Command("discuss_neither", "Discuss: Take Neither", ("4",)),
        None,
        Command("show_rates", "Show Rates"),
    ],
    "&Go": [
        Command("next_page", "Next Page", ("Right",)),
        Command("previous_page", "Previous Page", ("Left",)),
        Command("next_half", "Half a Page On", ("Shift+Right",)),
        Command("previous_half", "Half a Page Back", ("Shift+Left",)),
        Command("first_page", "Start of the Interval", ("Home",)),
        Command("last_page", "End of the Interval", ("End",)),
        Command("go_to", "Go to Time…", ("G", "Ctrl+G")),
        None,
        Command("auto_page", "Turn Pages by Themselves", ("Space",), True),
        Command("auto_faster", "Turn Them Faster", ("Ctrl+Up",)),
        Command("auto_slower", "Turn Them Slower", ("Ctrl+Down",)),
        None,
        Command("unreviewed", "What Is Left to Review", ("C",)),
        Command("next_mark", "Next Mark", ("N",)),
        Command("previous_mark", "Previous Mark", ("P",)),
        Command("next_detection", "Next Detection", ("Shift+N",)),
        Command("previous_detection", "Previous Detection", ("Shift+P",)),
        Command("next_disagreement", "Next Disagreement", ("D",)),
        Command("previous_disagreement", "Previous Disagreement", ("Shift+D",)),
        None,
        Command("annotations", "The Recording's Annotations…", ("Ctrl+Shift+E",)),
        Command("next_annotation", "Next Annotation", ("E",)),
        Command("previous_annotation", "Previous Annotation", ("Shift+E",)),
        None,
        Command("next_group", "Next Channels", ("PgDown",)),
        Command("previous_group", "Previous Channels", ("PgUp",)),
    ],
    "&View": [
        Command("beside", "Unfiltered Beside", ("U",), True),
        Command("longer", "Longer Window", ("W",)),
        Command("shorter", "Shorter Window", ("Shift+W",)),
        Command("notch", "Remove Hum: Off, Automatic, 50, 60 Hz", ("Ctrl+N",)),
        None,
        Command("larger_ripple", "Larger at 80 Hz", ("+", "=")),
        Command("smaller_ripple", "Smaller at 80 Hz", ("-",)),
        Command("larger_fast_ripple", "Larger at 250 Hz", ("]", "F8")),
        Command("smaller_fast_ripple", "Smaller at 250 Hz", ("[", "F7")),
        Command("larger_unfiltered", "Larger Unfiltered", (".",)),
        Command("smaller_unfiltered", "Smaller Unfiltered", (",",)),
        Command("fit_gains", "Fit Gains to This Page", ("0",)),
        Command("agreed_gains", "Use the Agreed Gains", ("9",)),
        None,
        Command("look_system", "Light or Dark as the System", (), True),
        Command("look_light", "Light", (), True),
        Command("look_dark", "Dark", (), True),
    ],
    # These share keys with marking commands, which are off while browsing.
    "&Browse": [
        Command("browse_more", "More Channels", ("]", "F8")),
        Command("browse_fewer", "Fewer Channels", ("[", "F7")),
        Command("browse_larger", "This Channel Larger", ("+", "=")),
        Command("browse_smaller", "This Channel Smaller", ("-",)),
        None,
        Command("browse_high_down", "Lower the High-Pass", ("1",)),
        Command("browse_high_up", "Raise the High-Pass", ("2",)),
        Command("browse_low_down", "Lower the Low-Pass", ("3",)),
        Command("browse_low_up", "Raise the Low-Pass", ("4",)),
        None,
        Command("browse_interval", "Make the Selection the Interval…", ("Shift+I",)),
        Command("browse_suspects", "Exclude the Faulty Channels…", ("Shift+F",)),
        Command("browse_open", "Open This Place for Marking", ("O",)),
    ],
    "&Panels": [
        Command("browse", "Browse", ("Ctrl+Shift+B",), True),
        Command("mark_hfos", "Mark HFOs", ("Ctrl+Shift+H",), True),
        Command("spike_page", "Mark Spikes", ("T",), True),
        Command("discuss", "Discuss", ("Ctrl+Shift+D",), True),
        Command("validate", "Validate", ("Ctrl+Shift+V",), True),
        None,
        Command("panel_mark", "Mark", ("Ctrl+1",)),
        Command("panel_agreement", "Agreement", ("Ctrl+2",)),
        Command("panel_detect", "Detect", ("Ctrl+3",)),
        Command("panel_validate", "Validate", ("Ctrl+4",)),
        Command("panel_results", "Results", ("Ctrl+5",)),
        None,
        Command("next_step", "The Protocol's Next Step", ("F5",)),
        Command("focus_traces", "Back to the Traces", ("Ctrl+0",)),
        Command("toggle_panels", "Show or Hide Panels", ("F9",)),
    ],
    "&Help": [
        Command("manual", "Manual", ("Shift+F1",)),
        Command("keys", "Keys", ("F1",)),
        Command("criteria", "Marking Criteria", ("F2",)),
        Command("guide", "How to Make a Mark"),
        Command("about", "About HFO Desk"),
    ],
}


class Commands:
    """The window's actions. One is enabled while a handler is bound to it."""

    def __init__(self, window: QMainWindow) -> None:
        self._actions: dict[str, QAction] = {}
        self._handlers: dict[str, Callable[[], object]] = {}
        self._permanent: set[str] = set()
        self._blocked: Collection[str] = ()
        self._instead: Mapping[str, Callable[[], object]] = {}
        bar = window.menuBar()
        assert bar is not None
        for title, commands in MENUS.items():
            menu = QMenu(title, bar)
            bar.addMenu(menu)
            for command in commands:
                if command is None:
                    menu.addSeparator()
                else:
                    menu.addAction(self._make(window, command))

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def bind(self, name: str, handler: Callable[[], object], permanent: bool = False) -> None:
        self._handlers[name] = handler
        self._actions[name].setEnabled(name not in self._blocked or name in self._instead)
        if permanent:
            self._permanent.add(name)

    def override(self, blocked: Collection[str], instead: Mapping[str, Callable[[], object]]) -> None:
        """Until the next call, the `blocked` commands are off, and others do something else."""
        touched = {*self._blocked, *self._instead, *blocked, *instead}
        self._blocked, self._instead = blocked, instead
        for name in touched:
            self._actions[name].setEnabled(
                name in instead or (name in self._handlers and name not in blocked)
            )

    def release(self) -> None:
        """Unbind all that belongs to a reviewer's session."""
        self.override((), {})
        self.unbind(*(set(self._handlers) - self._permanent))

    def unbind(self, *names: str) -> None:
        for name in names:
            self._handlers.pop(name, None)
            self._actions[name].setEnabled(False)
            self._actions[name].setChecked(False)
            self._actions[name].setText(self._actions[name].data())

    def key(self, name: str) -> str:
        return self._actions[name].shortcut().toString(QKeySequence.SequenceFormat.NativeText)

    def _make(self, window: QMainWindow, command: Command) -> QAction:
        action = self._actions[command.id] = QAction(command.text, window)
        action.setData(command.text)
        action.setShortcuts([QKeySequence(key) for key in command.keys])
        action.setCheckable(command.checkable)
        action.setEnabled(False)
        # A key that is held down must not judge what nobody saw.
        action.setAutoRepeat(not command.id.startswith(("verdict_", "discuss_")) and not command.checkable)
        if command.keys:
            action.setToolTip(f"{command.text} ({self.key(command.id)})")
        action.triggered.connect(
            guarded(window, lambda: (self._instead.get(command.id) or self._handlers[command.id])())
        )
        return action
