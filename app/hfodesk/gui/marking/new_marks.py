"""Marking a spike by a click, and telling the reviewer about a mark that was just made."""

from hfodesk.gui.common.context import WorkspaceContext
from hfodesk.gui.viewing.geometry import Spot
from hfodesk.marks import Kind
from hfodesk.workflows.marking.placing import spike_at, why_not_counted


def mark_spike(context: WorkspaceContext, spot: Spot) -> None:
    session, channel = context.session, context.session.viewport.channels[spot.row]
    span = spike_at(session.study.recording, channel, spot.time)
    # A click beside a spike that is marked already means that one.
    known = session.marking.visible(span)
    if marked := [mark.id for mark in known if (mark.channel, mark.kind) == (channel, Kind.SPIKE)]:
        session.select(marked[0])
    else:
        session.select(session.marking.add(channel, span, Kind.SPIKE))
        announce(context, f"Spike on {channel}. Ctrl+Z takes it back.")


def announce(context: WorkspaceContext, text: str) -> None:
    """With what the reviewer should know of the selected mark, the most pressing first."""
    session, mark = context.session, context.session.selected
    if mark is not None and session.editor.too_close(mark):
        text = f"It lies within 25 ms of another, so both are one event: Ctrl+J joins them. {text}"
    if (
        mark is not None
        and session.activity.is_marking
        and (why := why_not_counted(session.study, session.marking, session.viewport.view, mark))
    ):
        text = f"This mark is kept, but does not count: {why}. {text}"
    context.say(text)
