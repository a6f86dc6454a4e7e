"""Paging through a study while marking: to the end of one group of channels, then on to the next."""

from hfodesk.marks import Span
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.viewing.viewport import View, group_name

# Seconds a page, for pages that turn by themselves.
PACES = (0.5, 0.7, 1.0, 1.5, 2.0, 3.0, 5.0, 10.0)
USUAL_PACE = 1.5


class Paging:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._led: tuple[View, View] | None = None
        self._paused_at: View | None = None

    @property
    def ended(self) -> Span | None:
        """The minutes to mark, or else the interval, if this is the last page of them."""
        session = self._session
        page = session.viewport.view.span
        spans = (session.protocol.to_mark, session.study.interval)
        return next((span for span in spans if page.start < span.stop <= page.stop), None)

    def next_group(self) -> dict[str, int] | None:
        """Where the last page leads. Short of the interval's end, only to a group with something left."""
        session, viewport = self._session, self._session.viewport
        if not session.activity.is_marking or (span := self.ended) is None:
            return None
        recorded = session.study.recording.recorded.clip(span)
        later = list(zip(viewport.group_starts, viewport.groups, strict=True))[viewport.group + 1 :]
        for first, group in later:
            if left := recorded - session.marking.reviewed(group, viewport.view.searched_for):
                return {"first_channel": first, "start": int(left.starts[0])}
        if later and span.stop == session.study.interval.stop:
            return {"first_channel": later[0][0], "start": span.start}
        return None

    def forward(self) -> str:
        """Turn on, or go to the next group, or pause once at the end. Gives what there is to say of it."""
        session, viewport = self._session, self._session.viewport
        left, ended, place = viewport.view, self.ended, self.next_group()
        if place is None and (not ended or not session.activity.is_marking or self._paused_at == left):
            session.turn(1)
            return ""
        session.marking.turn_away()
        if place is None:
            self._paused_at = left
            what = "the first minute" if ended == session.study.first_minute else "the time to mark"
            return f"That is the end of {what}."
        viewport.set(**place)
        self._led = left, viewport.view
        return f"On to {group_name(viewport.channels)}, group {viewport.group + 1} of {len(viewport.groups)}."

    def back(self) -> None:
        """Straight after a change of group, this is the last page of the one before."""
        viewport = self._session.viewport
        led, self._led = self._led, None
        if led and led[1] == viewport.view and self._session.activity.is_marking:
            viewport.set(start=led[0].start, first_channel=led[0].first_channel)
        else:
            self._session.turn(-1)
