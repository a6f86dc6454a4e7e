"""Layers' names: those that verdicts take, and whether a typed one may be a slip for a known one."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from hfodesk.store.folder import LONGEST_NAME, name_key

VALIDATED, AUDITED = "validated", "audited"


def verdicts_name(run: str, activity: str, reviewer: str) -> str:
    """The name of a reviewer's verdicts on a run, such as "island validated by A"."""
    part = (LONGEST_NAME - 20) // 2
    return f"{run[:part]} {activity} by {reviewer[:part]}"


def consensus_activity(colleague: str) -> str:
    return f"settled with {colleague}"


def consensus_name(pair: Sequence[str], run: str | None = None) -> str:
    """The name of a pair's consensus on their marks, or on their verdicts on a run."""
    if run:
        return verdicts_name(run, consensus_activity(pair[1]), pair[0])
    return f"Consensus of {pair[0]} and {pair[1]}"


def lookalikes(name: str, known: Iterable[str]) -> list[str]:
    """None if it is one of them, whatever its letter case."""
    known = list(known)
    if name_key(name) in map(name_key, known):
        return []
    return [other for other in known if are_alike(name, other)]


def are_alike(first: str, second: str) -> bool:
    shorter, longer = sorted((_words(first), _words(second)), key=lambda words: len("".join(words)))
    one, other = "".join(shorter), "".join(longer)
    if not one:
        return False
    # "Anna" for "Anna Berg", "Berg Anna" or the initials "AB".
    if set(shorter) <= set(longer) or sorted(one) == sorted(other):
        return True
    if len(longer) > 1 and one == "".join(word[0] for word in longer):
        return True
    # Initials of one or two letters differ by a letter for different people.
    allowed = 0 if len(one) == len(other) <= 2 else 1 if len(one) < 8 else 2
    return _edits(one, other) <= allowed


def _words(name: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", name_key(name))
    return re.findall(r"[^\W_]+", "".join(each for each in letters if not unicodedata.combining(each)))


def _edits(first: str, second: str) -> int:
    """The fewest letters to add, drop or change."""
    costs = list(range(len(second) + 1))
    for place, letter in enumerate(first, 1):
        before, costs = costs, [place]
        for at, other in enumerate(second):
            costs.append(min(before[at] + (letter != other), before[at + 1] + 1, costs[-1] + 1))
    return costs[-1]
