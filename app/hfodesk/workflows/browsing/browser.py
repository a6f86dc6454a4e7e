"""Where the reviewer is browsing, how it is shown, and what is selected."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any

from hfodesk.errors import HfoDeskError
from hfodesk.marks import SECOND, Span, to_seconds
from hfodesk.workflows.browsing.pages import Envelope, Wanted, load_envelope
from hfodesk.workflows.events import Event
from hfodesk.workflows.session.session import Session
from hfodesk.workflows.viewing.viewport import GAINS

ALL = 100_000
CHOICES: dict[str, Sequence[Any]] = {
    "rows": (1, 2, 4, 8, 12, 16, 24, 32, 48, 64, 96, 128, ALL),
    "length": tuple(seconds * SECOND for seconds in (1, 2, 5, 10, 15, 20, 30, 60)),
    "gain": GAINS,
    "high_pass": (None, 0.1, 0.16, 0.3, 0.5, 1, 1.6, 5, 10, 53, 80),
    "low_pass": (15, 30, 35, 70, 100, 120, 200, 300, 500, None),
}


@dataclass(frozen=True)
class Place:
    start: int = 0
    length: int = 10 * SECOND
    first: int = 0
    rows: int = 32
    gain: float = 70
    high_pass: float | None = 0.5
    low_pass: float | None = None
    # Channels with a gain of their own.
    gains: dict[str, float] = field(default_factory=dict)
    channel: str | None = None
    cursor: int | None = None
    # The selection runs from here to the cursor.
    anchor: int | None = None

    @property
    def span(self) -> Span:
        return Span(self.start, self.start + self.length)

    @property
    def selection(self) -> Span | None:
        if self.anchor is None or self.cursor is None or self.anchor == self.cursor:
            return None
        return Span(*sorted((self.anchor, self.cursor)))


def stepped(choices: Sequence[Any], value: object, steps: int) -> Any:
    return choices[min(max(choices.index(value) + steps, 0), len(choices) - 1)]


class Browser:
    def __init__(self, session: Session) -> None:
        self.session, self.study = session, session.study
        self.place, self.changed = Place(), Event()
        self.suspects: dict[str, str] = {}
        self._worker: ThreadPoolExecutor | None = None
        self._pages: dict[Wanted, Future[Envelope]] = {}
        self._direction = 1

    @property
    def channels(self) -> tuple[str, ...]:
        return self.study.channels[self.place.first :][: self.place.rows]

    def set(self, **changes: Any) -> None:
        place, names, end = replace(self.place, **changes), self.study.channels, self.study.whole.stop
        if place.high_pass and place.low_pass and place.high_pass >= place.low_pass:
            self.changed.emit()
            raise HfoDeskError("The high-pass must be below the low-pass.")
        first = max(min(place.first, len(names) - place.rows), 0)
        self.place = replace(
            place,
            start=max(min(place.start, end - place.length), 0),
            first=first,
            channel=place.channel if place.channel in names[first:][: place.rows] else None,
            cursor=None if place.cursor is None else min(max(place.cursor, 0), end),
        )
        self.changed.emit()

    def step(self, name: str, steps: int) -> None:
        self.set(**{name: stepped(CHOICES[name], getattr(self.place, name), steps)})

    def turn(self, pages: float) -> None:
        self._direction = 1 if pages > 0 else -1
        self.set(start=self.place.start + round(pages * self.place.length))

    def centre(self, time: int) -> None:
        self.set(start=time - self.place.length // 2)

    def gain(self, channel: str) -> float:
        return self.place.gains.get(channel, self.place.gain)

    def enlarge_channel(self, steps: int) -> None:
        if (channel := self.place.channel) is None:
            raise HfoDeskError("Choose a channel first: click it, or press I or K.")
        gains = {**self.place.gains, channel: stepped(GAINS, self.gain(channel), -steps)}
        self.set(gains={name: gain for name, gain in gains.items() if gain != self.place.gain})

    def step_channel(self, steps: int) -> None:
        names, place = self.study.channels, self.place
        channel = stepped(names, place.channel, steps) if place.channel else names[place.first]
        at = names.index(channel)
        self.set(channel=channel, first=min(max(place.first, at - place.rows + 1), at))

    @property
    def cursor(self) -> int:
        """Where the cursor is, or the page's middle if it is not on the page."""
        span, cursor = self.place.span, self.place.cursor
        return cursor if cursor is not None and span.start <= cursor <= span.stop else sum(span) // 2

    def move_cursor(self, pages: float) -> None:
        place = self.place
        cursor = self.cursor + round(pages * place.length)
        self.set(cursor=cursor, start=min(max(place.start, cursor - place.length), cursor))

    def ruler(self, page: Envelope | None) -> str:
        span, channel = self.place.selection, self.place.channel
        if span is None:
            return ""
        seconds = to_seconds(span.length)
        parts = [f"{seconds * 1000:.0f} ms" if seconds < 1 else f"{seconds:.2f} s"]
        parts += [f"{1 / seconds:.3g} Hz"] if seconds <= 10 else []
        if page and channel and (size := page.peak_to_peak(channel, span)) is not None:
            parts.append(f"{size:,.0f} µV peak to peak on {channel}")
        return " · ".join(parts)

    def page(self, columns: int) -> Envelope:
        """The page in view. Those that follow it are then read on another thread."""
        place, recording = self.place, self.study.recording
        wanted = Wanted(
            self.channels, place.span, columns, place.high_pass, place.low_pass, self.session.viewport.mains
        )
        ahead = self._pages.pop(wanted, None)
        latest = max(self.study.whole.stop - place.length, 0)
        starts = [min(max(place.start + n * self._direction * place.length, 0), latest) for n in (1, 2)]
        coming = [wanted._replace(span=Span(start, start + place.length)) for start in starts]
        for stale in self._pages.keys() - set(coming):
            self._pages.pop(stale).cancel()
        if ahead is None or ahead.cancel() or ahead.exception():
            ahead = Future()
            ahead.set_result(load_envelope(recording, wanted))
        self._pages[wanted] = ahead
        self._worker = self._worker or ThreadPoolExecutor(2, "browse")
        for each in coming:
            if each not in self._pages:
                self._pages[each] = self._worker.submit(load_envelope, recording, each)
        return ahead.result()

    def forget_pages(self) -> None:
        """Waits for a read that has begun, since the recording may be closed next."""
        if self._worker is not None:
            self._worker.shutdown(cancel_futures=True)
        self._worker, self._pages = None, {}
