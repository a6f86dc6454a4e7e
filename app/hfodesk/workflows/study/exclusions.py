"""From a study's exclusions to the time that they take from each channel."""

from collections.abc import Iterable, Sequence

from hfodesk.marks import Coverage, Span, Spans
from hfodesk.marks.exclusions import Exclusion
from hfodesk.recording import Recording


def excluded_time(
    recording: Recording, exclusions: Sequence[Exclusion], channels: Iterable[str], whole: Span
) -> Coverage:
    """An excluded contact takes every pair that it is in with it, and a pair is itself in either order."""
    if not exclusions:
        return Coverage()
    parts = [(_contacts(recording, each.channel), each.span or whole) for each in exclusions]
    used = {name: _contacts(recording, name) for name in channels}
    return Coverage({name: Spans.of(span for own, span in parts if own <= used[name]) for name in used})


def _contacts(recording: Recording, name: str | None) -> set[str]:
    if name is None:
        return set()
    if not recording.has_channel(name):
        return {name}
    return set(recording.channel(name).own_contacts)
