"""Which part of the recording is on screen, and how it is shown."""

from bisect import bisect_right
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from itertools import accumulate
from typing import Any, Final, Literal

from hfodesk.marks import SECOND, Kind, Span
from hfodesk.workflows.events import Event
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.viewing.groups import channel_groups
from hfodesk.workflows.viewing.mains import find_mains

CHANNELS_A_PAGE = 10
# A candidate's channel, and two on either side.
NEIGHBOURHOOD = 5
PAGE = 600_000
SPIKE_PAGE = 10 * SECOND
PAGE_LENGTHS = (300_000, PAGE, 900_000, 1_200_000, 2 * SECOND, 5 * SECOND, SPIKE_PAGE)
# Microvolts per millimetre, so that neither the window's size nor the channel count changes a gain.
GAINS = (0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 500, 1000)
# Hum removal is off, at the frequency found in the signal, or at one chosen by hand.
AUTO: Final = "auto"
MAINS = (None, AUTO, 50, 60)


class Pane(StrEnum):
    RIPPLE = "ripple"
    FAST_RIPPLE = "fast_ripple"
    UNFILTERED = "unfiltered"

    @property
    def cutoff(self) -> float | None:
        return {Pane.RIPPLE: 80.0, Pane.FAST_RIPPLE: 250.0}.get(self)

    @property
    def label(self) -> str:
        return f"{self.cutoff:g} Hz high-pass" if self.cutoff else "Unfiltered"

    @property
    def kind(self) -> Kind:
        """What a plain drag marks in this pane."""
        return Kind.SPIKE if self is Pane.UNFILTERED else Kind(self.value)


DEFAULT_GAINS = {Pane.RIPPLE: 2.0, Pane.FAST_RIPPLE: 1.0, Pane.UNFILTERED: 30.0}


def _offered(gain: float) -> float:
    return float(min(GAINS, key=lambda offered: abs(offered - gain)))


@dataclass(frozen=True)
class View:
    start: int = 0
    first_channel: int = 0
    rows: int = CHANNELS_A_PAGE
    split_length: int = PAGE
    spike_page: bool = False
    unfiltered_beside: bool = False
    mains: int | Literal["auto"] | None = None
    gains: Mapping[Pane, float] = field(default_factory=DEFAULT_GAINS.copy)

    @property
    def span(self) -> Span:
        return Span(self.start, self.start + (SPIKE_PAGE if self.spike_page else self.split_length))

    @property
    def panes(self) -> tuple[Pane, ...]:
        if self.spike_page:
            return (Pane.UNFILTERED,)
        return tuple(Pane) if self.unfiltered_beside else (Pane.RIPPLE, Pane.FAST_RIPPLE)

    @property
    def searched_for(self) -> Kind:
        return Kind.SPIKE if self.spike_page else Kind.HFO

    def to_json(self) -> dict[str, Any]:
        return {**vars(self), "gains": {pane.value: gain for pane, gain in self.gains.items()}}

    @classmethod
    def from_json(cls, held: Mapping[str, Any]) -> "View":
        known = {name: held[name] for name in vars(cls()) if name in held}
        gains = held.get("gains", {})
        known["gains"] = {pane: _offered(gains.get(pane, gain)) for pane, gain in DEFAULT_GAINS.items()}
        return cls(**known)


def group_name(channels: tuple[str, ...]) -> str:
    return " … ".join(dict.fromkeys([channels[0], channels[-1]]))


class Viewport:
    def __init__(self, study: Study, view: View) -> None:
        self.changed = Event()
        self.all_channels = study.channels
        self._study = study
        self._toggled: tuple[int, int] | None = None
        self._found_mains: tuple[object, int | None] | None = None
        self.view = self._clamped(view)

    @property
    def mains(self) -> int | None:
        """The frequency whose hum is removed. The search reads the recording, once for a set of channels."""
        if self.view.mains != AUTO:
            return self.view.mains
        channels = self._study.channels
        if self._found_mains is None or self._found_mains[0] != channels:
            self._found_mains = channels, find_mains(self._study.recording, channels)
        return self._found_mains[1]

    @property
    def hum_label(self) -> str:
        """What a pane's title says of hum removal."""
        if self.view.mains is None:
            return ""
        if self.view.mains != AUTO:
            return f"{self.view.mains} Hz hum removal"
        return f"{self.mains} Hz hum removed" if self.mains else "no hum found"

    @property
    def channels(self) -> tuple[str, ...]:
        if self.view.rows == NEIGHBOURHOOD or not self.all_channels:
            return self.all_channels[self.view.first_channel :][: self.view.rows]
        return self.groups[self.group]

    @property
    def groups(self) -> list[tuple[str, ...]]:
        return list(channel_groups(self.all_channels, CHANNELS_A_PAGE))

    @property
    def group_starts(self) -> list[int]:
        return list(accumulate(map(len, self.groups[:-1]), initial=0))

    @property
    def group(self) -> int:
        """The place of the group that holds the first channel in view."""
        return bisect_right(self.group_starts, self.view.first_channel) - 1

    def set(self, **changes: Any) -> None:
        """Change fields of the view, keeping it within the recording."""
        view = self._clamped(replace(self.view, **changes))
        if view != self.view:
            self.view = view
            self.changed.emit()

    def turn(self, pages: float) -> None:
        self.set(start=self.turned(self.view.start, pages))

    def turned(self, start: int, pages: float) -> int:
        """The start after a step by pages, and past a gap that would fill the page."""
        length = self.view.span.length
        start += round(pages * length)
        recorded = self._study.recording.recorded
        if not recorded.overlaps(start, start + length):
            beyond = recorded.starts[recorded.starts > start][:1]
            before = recorded.stops[recorded.stops <= start][-1:] - length
            start = int(next(iter(beyond if pages > 0 else before), start))
        return max(min(start, self._study.whole.stop - length), 0)

    def step_group(self, groups: int) -> None:
        if self.view.rows == NEIGHBOURHOOD:
            self.set(first_channel=self.view.first_channel + groups * self.view.rows)
        else:
            starts = self.group_starts
            self.set(first_channel=starts[min(max(self.group + groups, 0), len(starts) - 1)])

    def set_gain(self, pane: Pane, gain: float) -> None:
        self.set(gains={**self.view.gains, pane: float(gain)})

    def enlarge(self, pane: Pane, steps: int) -> None:
        place = GAINS.index(_offered(self.view.gains[pane]))
        self.set_gain(pane, GAINS[min(max(place - steps, 0), len(GAINS) - 1)])

    def toggle_spike_page(self) -> None:
        other = replace(self.view, spike_page=not self.view.spike_page)
        middle = self.view.start + self.view.span.length // 2
        left, entered = self.view.start, self._toggled
        centred, first = middle - other.span.length // 2, self._study.interval.start
        # Straight back is to the very page that was left.
        start = entered[0] if entered and entered[1] == left else max(centred, min(first, left))
        self.set(spike_page=other.spike_page, start=start)
        self._toggled = left, self.view.start

    def centre(self, span: Span, channel: str | None = None) -> None:
        """Bring a span to the middle. A channel outside the study's set is shown after the others."""
        start = (span.start + span.stop - self.view.span.length) // 2
        view = replace(self.view, start=min(start, span.start))
        if channel is not None:
            if channel not in self.all_channels:
                self.all_channels += (channel,)
            above = view.rows // 2 if view.rows == NEIGHBOURHOOD else 0
            view = replace(view, first_channel=self.all_channels.index(channel) - above)
        self.view = self._clamped(view)
        self.changed.emit()

    def follow_study(self) -> None:
        """Begin again after the study's interval or channels changed."""
        self.all_channels = self._study.channels
        interval = self._study.interval
        start = self.view.start if interval.start <= self.view.start < interval.stop else interval.start
        self.view = self._clamped(replace(self.view, start=start, first_channel=0))
        self.changed.emit()

    def _clamped(self, view: View) -> View:
        start = max(min(view.start, self._study.whole.stop - view.span.length), 0)
        if view.rows == NEIGHBOURHOOD:
            first = max(min(view.first_channel, len(self.all_channels) - view.rows), 0)
            return replace(view, start=start, first_channel=first)
        starts = self.group_starts
        first = starts[bisect_right(starts, max(view.first_channel, 0)) - 1]
        return replace(view, start=start, first_channel=first)
