"""The groups in which channels are reviewed. They end where electrodes end."""

import re
from functools import lru_cache
from itertools import groupby

from hfodesk.recording.labels import parse_label

# The first contact of a pair, with or without a dash before the second.
_FIRST_OF_PAIR = (re.compile(r"(.*?)\d+\s*-"), re.compile(r"(\D*)\d"))


def electrode_of(channel: str) -> str:
    label = parse_label(channel)
    if label.number is not None:
        return label.electrode
    return next((found[1] for each in _FIRST_OF_PAIR if (found := each.match(label.short))), channel)


@lru_cache(maxsize=8)
def channel_groups(channels: tuple[str, ...], most: int) -> tuple[tuple[str, ...], ...]:
    """A long electrode is split evenly, and short ones share a group while they fit in it whole."""
    groups: list[tuple[str, ...]] = []
    room = 0
    for _, members in groupby(channels, electrode_of):
        names = tuple(members)
        if len(names) <= room:
            groups[-1] += names
            room -= len(names)
            continue
        parts = -(-len(names) // most)
        edges = [-(-len(names) * part // parts) for part in range(parts + 1)]
        groups += [names[edges[part] : edges[part + 1]] for part in range(parts)]
        room = max(most - len(names), 0)
    return tuple(groups)
