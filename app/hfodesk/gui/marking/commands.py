"""The commands that edit marks and choose what a drag makes."""

from collections.abc import Callable
from functools import partial

from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.marking.mark_box import NoteDialog
from hfodesk.gui.marking.trace_view import TraceView
from hfodesk.gui.study.exclude_dialog import ExcludeDialog
from hfodesk.marks import Kind, Mark, Span
from hfodesk.workflows.session.activity import Activity

TOOLS = {"hfo": None, "baseline": Kind.BASELINE, "spike": Kind.SPIKE, "artifact": Kind.ARTIFACT}
_NUDGE = 2000
_NUDGES = {
    "start_earlier": (-_NUDGE, 0),
    "start_later": (_NUDGE, 0),
    "stop_earlier": (0, -_NUDGE),
    "stop_later": (0, _NUDGE),
}


def bind_mark_commands(context: WorkspaceContext, traces: TraceView) -> None:
    session, commands = context.session, context.commands

    def on_selected(action: Callable[[Mark], object]) -> None:
        mark = session.selected
        if mark is None or not session.is_on_page(mark):
            context.say("Click a mark on this page first.")
        else:
            action(mark)

    def nudge(start: int, stop: int, mark: Mark) -> None:
        if mark.start + start < mark.stop + stop:
            session.editor.move(mark, Span(mark.start + start, mark.stop + stop))

    def change_kind(kind: Kind, mark: Mark) -> None:
        session.editor.change_kind(mark, kind)

    def choose_tool(kind: Kind | None) -> None:
        if kind is None and session.activity is Activity.MARKING_SPIKES:
            session.choose_activity(Activity.MARKING_HFOS)
        session.choose_tool(kind)

    def delete(mark: Mark) -> None:
        session.editor.delete(mark)
        context.say("Deleted. Ctrl+Z brings it back.")

    def join(mark: Mark) -> None:
        if other := session.editor.too_close(mark):
            session.editor.join(mark, other)
            context.say("Joined. Ctrl+Z takes it back.")
        else:
            context.say("No mark of its kind lies within 25 ms of it.")

    def retrace(move: Callable[[], None], done: str, step: str | None) -> None:
        move()
        context.say(f"{done}: {step}." if step else "")

    def follow() -> None:
        usual = Kind.SPIKE if session.activity is Activity.MARKING_SPIKES else None
        for name, kind in TOOLS.items():
            if session.validation is None:
                commands.bind(f"tool_{name}", partial(choose_tool, kind))
                commands[f"tool_{name}"].setChecked((session.tool or usual) is kind)
            else:
                commands.unbind(f"tool_{name}")
        for name, step in (("undo", session.editor.next_undo), ("redo", session.editor.next_redo)):
            commands[name].setEnabled(step is not None)
            commands[name].setText(f"{name.capitalize()} {step or ''}".strip())

    commands.bind("undo", lambda: retrace(session.undo, "Undone", session.editor.next_undo))
    commands.bind("redo", lambda: retrace(session.redo, "Redone", session.editor.next_redo))
    commands.bind("delete", partial(on_selected, delete))
    commands.bind("join", partial(on_selected, join))
    commands.bind("unsure", partial(on_selected, lambda mark: session.marking.toggle_unsure(mark)))
    commands.bind("note", partial(on_selected, lambda mark: NoteDialog(traces, session, mark).open()))
    commands.bind("exclude", lambda: ExcludeDialog(traces, session, traces.channel_at_cursor).open())
    for kind in Kind:
        if kind is not Kind.HFO:
            commands.bind(f"to_{kind}", partial(on_selected, partial(change_kind, kind)))
    for name, (start, stop) in _NUDGES.items():
        commands.bind(name, partial(on_selected, partial(nudge, start, stop)))
    session.choice_changed.connect(follow)
    session.edited.connect(follow)
    follow()
