"""What a signal's label says: whether it is brain, and which contact of which electrode."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

_TYPE_PREFIX = re.compile(r"^(?:POL|EEG|SEEG|IEEG|ECOG)[ _:]+(?=\D)", re.I)
_REFERENCE = re.compile(r"\s*[-_ ]\s*(REF\d?|AVG?|AVE|AVR|CAR|LE|GND|ORG)$", re.I)
_COPY = re.compile(r" \(\d+\)$")
_NUMBERED = re.compile(r"(\D*?)[ _]?(\d+)")
# An electrode may have a digit inside its name (T1a3), but must not itself be a contact (a6 a1).
_NUMBERED_WITH_DIGIT = re.compile(r"([^\W\d]+\d+[^\W\d]*['’]?_|[^\W\d]+\d+(?:[^\W\d]+['’]?|['’]))(\d+)")
_HYPHENATED = re.compile(r"(\D+)-(\d+)")
_DERIVATION = re.compile(r"\d['’]?\s*[-–/: ]\s*\D*\d|\w\s*-\s*[^\W\d]")
_NOT_BRAIN = re.compile(
    r"""^\$ | ^\D+\+$ | ^n/?a$ | ^(?:e|ref|gnd)(?:$|\ \D)
    | ^(?:dc|mkr|exg|aux|bp|misc)[\ _-]?\d*[+-]?$
    | (?<![a-z])(?:[lrvhi]?(?:ecg|ekg|emg|eog)[lr]?|resp|spo2|sao2|etco2|co2|osat|pleth|pulse|photic|chin
        |thor|thorax|abdo|abdomen|airflow|snore|events?|mark|marker|status|d?trig|trigger|sti|stim|sync|ttl
        |ref_eeg|annotations?)(?![a-z])""",
    re.I | re.X,
)
_SELDOM_BRAIN = re.compile(r"^(?-i:el)\d{3}$|^(?:temp|pr|hr)(?:$| \D)", re.I)

_PRIMES = str.maketrans(dict.fromkeys("\u2018\u2019\u2032\u00b4`", "'"))
_TWO_PARTS = re.compile(r"([^-]+?)\s*-\s*([^-]+)")
# No contact is in more than two pairs of a bipolar montage.
_FEWEST_SHARING = 3

_TEN = frozenset(range(1, 11))
_SCALP_NUMBERS = {
    **dict.fromkeys(("af", "f", "t", "p", "po"), _TEN),
    **dict.fromkeys(("fc", "c", "cp"), frozenset(range(1, 7))),
    **dict.fromkeys(("ft", "tp"), frozenset(range(7, 11))),
    **dict.fromkeys(("fp", "o", "a", "m"), frozenset((1, 2))),
}
# Sets that no depth electrode or strip would leave: they begin at 3.
_CLASSIC_SCALP = {"c": {3, 4}, "f": {3, 4, 7, 8}, "p": {3, 4, 7, 8}, "t": {3, 4, 5, 6}}
_MIDLINE = frozenset(("fz", "cz", "pz", "oz", "fpz"))
_DENSE_MIDLINE = frozenset(("afz", "fcz", "cpz", "poz"))


@dataclass(frozen=True)
class Label:
    """`short` has no type prefix or reference. `number` is None unless it names one numbered contact."""

    short: str
    reference: str
    electrode: str = ""
    number: int | None = None
    bipolar: bool = False


def parse_label(name: str) -> Label:
    short = _TYPE_PREFIX.sub("", _COPY.sub("", name))
    reference = ""
    if (suffix := _REFERENCE.search(short)) and suffix.start():
        # Nihon Kohden writes "-Ref" on some contacts of an electrode and nothing on the others.
        short, reference = short[: suffix.start()], suffix[1].lower()
        reference = "" if reference == "ref" else reference
    if _DERIVATION.search(short):
        return Label(short, reference, bipolar=True)
    for pattern in (_HYPHENATED, _NUMBERED, _NUMBERED_WITH_DIGIT):
        if parts := pattern.fullmatch(short):
            # "A1A2" is a pair written without a separator.
            if re.fullmatch(r"(\D+)\d+_?\1", parts[1]):
                return Label(short, reference, bipolar=True)
            return Label(short, reference, parts[1], int(parts[2]))
    return Label(short, reference)


def parse_labels(names: Iterable[str]) -> dict[str, Label]:
    """As `parse_label`, but with the other labels in view, since a hyphen alone does not prove a pair."""
    labels = {name: parse_label(name) for name in names}
    split = {
        name: parts
        for name, label in labels.items()
        if label.bipolar and (parts := _TWO_PARTS.fullmatch(label.short))
    }
    firsts, seconds = (Counter(parts[side] for parts in split.values()) for side in (1, 2))
    for name, parts in split.items():
        first, second = parse_label(parts[1]), _NUMBERED.fullmatch(parts[2])
        is_scalp = parts[1].lower() in _MIDLINE
        if (
            second
            and firsts[parts[1]] >= _FEWEST_SHARING
            and not is_scalp
            and (first.number is None or not second[1])
        ):
            # RAF-A1 and RAF1-1 are contacts of the electrodes RAF-A and RAF1.
            electrode = f"{parts[1]}-{second[1]}".rstrip("-")
            labels[name] = Label(parts[0], labels[name].reference, electrode, int(second[2]))
        elif seconds[parts[2]] >= _FEWEST_SHARING and not parts[2].isdigit() and not first.bipolar:
            labels[name] = Label(parts[1], parts[2].lower(), first.electrode, first.number)
    return labels


@lru_cache(maxsize=16_384)
def contact_key(name: str) -> str:
    """The same for all spellings of a name: case, spaces, a type prefix and leading zeros do not matter.

    A prime does: it marks the other hemisphere.
    """
    short = plainly_spelt(parse_label(name.strip()).short)
    return re.sub(r"[\s_]+", "", short).replace("–", "-").replace("−", "-")


def plainly_spelt(name: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", name.casefold().translate(_PRIMES))


def matching(wanted: str, names: Iterable[str]) -> str | None:
    """Among a table's names, the one for a contact or channel; None where there is none, or two would do."""
    key = contact_key(wanted)
    alike = [name for name in names if contact_key(name) == key]
    return wanted if wanted in alike else alike[0] if len(alike) == 1 else None


def is_brain_label(name: str, typed_as_brain: bool = False) -> bool:
    """A stated type settles a doubtful name, such as el001; it does not make EKG1 a brain contact."""
    short = parse_label(name).short
    return not (_NOT_BRAIN.search(short) or (not typed_as_brain and _SELDOM_BRAIN.search(short)))


def scalp_rows(numbers: Mapping[str, set[int]], shorts: set[str]) -> set[str]:
    """The "electrodes" that are rows of the 10-20 system, where C3 and C4 lie on opposite sides."""
    present = {short.lower() for short in shorts}
    classic = {
        row
        for row, held in numbers.items()
        if len(held) > 1 and held <= _CLASSIC_SCALP.get(row.lower(), set())
    }
    if not (classic or present & _MIDLINE or ({"fp1", "fp2"} <= present and "fp3" not in present)):
        return set()
    dense = bool(present & _DENSE_MIDLINE)
    # Beside a few scalp contacts, an unbroken run from 1 is an implanted electrode that shares the letter.
    return {
        row
        for row, held in numbers.items()
        if held <= _SCALP_NUMBERS.get(row.lower(), frozenset())
        and (
            dense
            or len(held) < 3
            or held != set(range(1, len(held) + 1))
            or _is_temporal_row(row, held, classic)
        )
    }


def _is_temporal_row(row: str, held: set[int], classic: set[str]) -> bool:
    """T1 and T2 often join T3 to T6 in a full scalp set."""
    return row.lower() == "t" and len(held) == 6 and len(classic) > 1
