"""What must be said beside a number, as data that every output renders."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Any


class Level(StrEnum):
    """How much a caveat matters, and so how it is shown."""

    # The number would mislead, so the reason stands in its place.
    WITHHELD = "withheld"
    # It changes what the number means, so a few words stand beside the number wherever it goes.
    BADGE = "badge"
    NOTE = "note"


# The words of each badge, by its code.
BADGES = {
    "simulated": "simulated",
    "scripted": "a script's verdicts",
    "not_validated": "not validated",
    "estimate": "estimate",
    "unfinished": "unfinished",
    "after_discussion": "after discussion",
    "assumed": "reviewed time assumed",
    "low_pass": "low-passed",
    "clipped": "clipped in places",
    "short": "too short",
    "unlike_settings": "settings differ",
}


@dataclass(frozen=True)
class Caveat:
    """One thing that a reader must know. Without channels or recordings, it concerns them all."""

    code: str
    level: Level
    text: str
    channels: tuple[str, ...] = ()
    recordings: tuple[str, ...] = ()

    @classmethod
    def from_json(cls, held: Mapping[str, Any]) -> Caveat:
        return cls(held["code"], Level(held["level"]), held["text"], tuple(held["channels"]))

    def to_json(self) -> dict[str, Any]:
        lists = {"channels": list(self.channels), "recordings": list(self.recordings)}
        return {"code": self.code, "level": self.level.value, "text": self.text, **lists}


class HasCaveats:
    """A result, which carries its own caveats and those of all that it rests on."""

    caveats: list[Caveat]

    @property
    def notes(self) -> tuple[str, ...]:
        """Every caveat's text."""
        return texts(self.caveats)


def withheld(code: str, text: str, channels: Iterable[str] = ()) -> Caveat:
    return Caveat(code, Level.WITHHELD, text, tuple(channels))


def badge(code: str, text: str, channels: Iterable[str] = ()) -> Caveat:
    assert code in BADGES
    return Caveat(code, Level.BADGE, text, tuple(channels))


def note(code: str, text: str, channels: Iterable[str] = ()) -> Caveat:
    return Caveat(code, Level.NOTE, text, tuple(channels))


def merged(*groups: Iterable[Caveat]) -> list[Caveat]:
    """Each caveat once, with all the channels and recordings that it concerns."""
    alike: dict[tuple[str, str], list[Caveat]] = {}
    for group in groups:
        for caveat in group:
            alike.setdefault((caveat.code, caveat.text), []).append(caveat)
    return [
        replace(
            same[0],
            channels=tuple(dict.fromkeys(name for each in same for name in each.channels)),
            recordings=tuple(dict.fromkeys(name for each in same for name in each.recordings)),
        )
        for same in alike.values()
    ]


def of_recording(name: str, caveats: Iterable[Caveat]) -> list[Caveat]:
    """One recording's caveats, for a result that rests on several."""
    return [replace(caveat, recordings=(name,)) for caveat in caveats]


def concerning(channels: Iterable[str], caveats: Iterable[Caveat]) -> list[Caveat]:
    """Without the caveats that concern only other channels."""
    wanted = set(channels)
    return [caveat for caveat in caveats if not caveat.channels or not wanted.isdisjoint(caveat.channels)]


def texts(caveats: Iterable[Caveat]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(caveat.text for caveat in caveats))


def badges(caveats: Iterable[Caveat]) -> tuple[str, ...]:
    """The words of the badges among these caveats, always in the same order."""
    codes = {caveat.code for caveat in caveats if caveat.level is Level.BADGE}
    return tuple(words for code, words in BADGES.items() if code in codes)


def with_badges(text: str, words: Iterable[str]) -> str:
    """A title or a phrase, with badges in brackets after it."""
    joined = ", ".join(words)
    return f"{text} ({joined})" if joined else text


def in_one_cell(caveats: Iterable[Caveat]) -> str:
    """The texts for a table's column of caveats, cut to what a workbook's cell holds."""
    return " ".join(" ".join(texts(caveats)).split())[:32_000] or "none"
