"""Time, channel by channel."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from hfodesk.marks.spans import Span, Spans

_NOTHING = Spans()


class Coverage:
    """A set of spans for each channel; a channel that is not named has none."""

    __slots__ = ("_spans",)

    def __init__(self, spans: Mapping[str, Spans] | None = None) -> None:
        self._spans = {channel: held for channel, held in (spans or {}).items() if held}

    @classmethod
    def uniform(cls, channels: Iterable[str], spans: Spans) -> Coverage:
        return cls(dict.fromkeys(channels, spans))

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(self._spans)

    @property
    def total(self) -> int:
        """Summed over the channels."""
        return sum(spans.total for spans in self._spans.values())

    @property
    def extent(self) -> Span | None:
        """From the first covered instant to the last."""
        sets = self._spans.values()
        if not sets:
            return None
        return Span(min(int(own.starts[0]) for own in sets), max(int(own.stops[-1]) for own in sets))

    def items(self) -> Iterator[tuple[str, Spans]]:
        return iter(self._spans.items())

    def __getitem__(self, channel: str) -> Spans:
        return self._spans.get(channel, _NOTHING)

    def __bool__(self) -> bool:
        return bool(self._spans)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Coverage) and self._spans == other._spans

    def __repr__(self) -> str:
        return f"Coverage({self._spans})"

    def __or__(self, other: Coverage) -> Coverage:
        return Coverage(self._spans | {channel: self[channel] | spans for channel, spans in other.items()})

    def __and__(self, other: Coverage) -> Coverage:
        return Coverage({channel: spans & other[channel] for channel, spans in self.items()})

    def __sub__(self, other: Coverage) -> Coverage:
        return Coverage({channel: spans - other[channel] for channel, spans in self.items()})

    def clip(self, span: Span) -> Coverage:
        return Coverage({channel: spans.clip(span) for channel, spans in self.items()})

    def during(self, time: Spans) -> Coverage:
        return Coverage({channel: spans & time for channel, spans in self.items()})

    def only(self, channels: Iterable[str]) -> Coverage:
        return Coverage({channel: self[channel] for channel in channels})
