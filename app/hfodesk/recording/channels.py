"""Channel names, and the contacts that each stands for."""

import difflib
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from hfodesk.errors import HfoDeskError
from hfodesk.recording.contacts import Contact
from hfodesk.recording.labels import parse_label, parse_labels, plainly_spelt

AVERAGE = "avg"
_LONGEST_NAME = 200
_TYPED = re.compile(r"^(?:pol|eeg|seeg|ieeg|ecog) (?=\D)")
_ABBREVIATED = re.compile(r"(.*[^\d\s-] ?)(\d+)\s*[-–−]\s*(\d+)")


@dataclass(frozen=True)
class Channel:
    """A contact, less the mean of its `references`: none, one for a pair, or many for the average.

    `name` is the spelling that the montages use, whichever was asked for.
    """

    name: str
    rate: float
    contact: str
    references: tuple[str, ...] = ()

    @property
    def own_contacts(self) -> tuple[str, ...]:
        """Both contacts of a pair, or else the one: an average's references are not the channel's own."""
        return (self.contact, *self.references) if len(self.references) == 1 else (self.contact,)


class ChannelNames:
    """In a derived channel's name, a contact goes by its short name (G1 for POL G1) where that is unique."""

    def __init__(self, contacts: Sequence[Contact]) -> None:
        self._contacts = {contact.name: contact for contact in contacts}
        shorts = {name: label.short for name, label in parse_labels(self._contacts).items()}
        uses = Counter(shorts.values())
        self._short = {
            name: short if uses[short] == 1 and short not in self._contacts else name
            for name, short in shorts.items()
        }
        self._by_either = {self._short[contact.name]: contact for contact in contacts} | self._contacts
        self._brain: dict[float, tuple[str, ...]] = {
            rate: tuple(
                contact.name
                for contact in contacts
                if contact.brain and not contact.bad and contact.rate == rate
            )
            for rate in {contact.rate for contact in contacts}
        }
        self._found = {c.name: Channel(c.name, c.rate, c.name) for c in contacts}
        self._loosely: dict[str, set[str]] = defaultdict(set)
        for name, short in shorts.items():
            for spelling in (name, short, alone := parse_label(name).short, *_written_out(alone)):
                self._loosely[_loose(spelling)].add(name)

    def pair_name(self, first: str, second: str) -> str:
        return f"{self._short[first]}-{self._short[second]}"

    def average_name(self, contact: str) -> str:
        return f"{self._short[contact]}-{AVERAGE}"

    def find(self, name: str) -> Channel | None:
        if name not in self._found and (derived := self._derive(name) or self._respelt(name)):
            self._found[name] = derived
        return self._found.get(name)

    def unknown(self, name: str, file_name: str) -> HfoDeskError:
        for first, rest in self._splits(name):
            second = self._by_either.get(rest)
            if second and second.rate != first.rate:
                return HfoDeskError(
                    f"Cannot form '{name}': {first.name} is sampled at {first.rate:g} Hz and {second.name} "
                    f"at {second.rate:g} Hz. Pair contacts of the same rate."
                )
        names = list(self._contacts)
        known = [*names, *map(self.pair_name, names, names[1:])] if "-" in name else names
        spellings = {other.lower(): other for other in known} | {s.lower(): n for n, s in self._short.items()}
        near = dict.fromkeys(spellings[key] for key in difflib.get_close_matches(name.lower(), spellings))
        cure = (
            f"Did you mean {' or '.join(near)}?"
            if near
            else f"Name a contact, such as {names[0]}, or a pair."
        )
        return HfoDeskError(f"{file_name} has no channel '{name}'. {cure}")

    def _derive(self, name: str) -> Channel | None:
        for first, rest in self._splits(name):
            second = self._by_either.get(rest)
            if second and second is not first and second.rate == first.rate:
                return Channel(
                    self.pair_name(first.name, second.name), first.rate, first.name, (second.name,)
                )
            if rest == AVERAGE and self._brain[first.rate]:
                return Channel(self.average_name(first.name), first.rate, first.name, self._brain[first.rate])
        return None

    def _respelt(self, name: str) -> Channel | None:
        """The one channel that another tool may mean by a name; a signal of the file goes before a pair."""
        if len(name) > _LONGEST_NAME:
            return None
        if short := self._by_either.get(name):
            return self._found[short.name]
        spellings = [_loose(name), *map(_loose, _written_out(name))]
        meant = {self._found[each] for spelling in spellings for each in self._meant(spelling)}
        if not meant:
            pairs = (pair for spelling in spellings for pair in self._loose_pairs(spelling))
            meant = {channel for pair in pairs if (channel := self._derive(pair))}
        return meant.pop() if len(meant) == 1 else None

    def _meant(self, spelling: str) -> set[str]:
        return self._loosely.get(spelling) or self._loosely.get(_TYPED.sub("", spelling)) or set()

    def _loose_pairs(self, spelling: str) -> Iterator[str]:
        for hyphen in re.finditer("-", spelling):
            rest = spelling[hyphen.end() :]
            for first in self._meant(spelling[: hyphen.start()]):
                for second in [AVERAGE] if rest == AVERAGE else self._meant(rest):
                    yield f"{first}-{second}"

    def _splits(self, name: str) -> Iterator[tuple[Contact, str]]:
        # A contact's own name may hold hyphens, so each one is tried.
        for place, letter in enumerate(name):
            if letter == "-" and name[:place] in self._by_either:
                yield self._by_either[name[:place]], name[place + 1 :]


def _loose(name: str) -> str:
    return re.sub(" ?[-–−] ?", "-", plainly_spelt(" ".join(name.split())))


def _written_out(name: str) -> list[str]:
    """AHR3-AHR4 for AHR3-4."""
    parts = _ABBREVIATED.fullmatch(name.strip())
    return [f"{parts[1]}{parts[2]}-{parts[1]}{parts[3]}"] if parts else []
