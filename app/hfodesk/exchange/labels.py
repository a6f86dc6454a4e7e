"""What a label says: a kind, perhaps a channel, and perhaps that the candidate was rejected."""

import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from hfodesk.exchange.numbers import is_missing
from hfodesk.exchange.options import BOTH
from hfodesk.marks import Kind, Mark
from hfodesk.marks.table import REJECTED
from hfodesk.text_tables import plain

CHANNEL_SIGN = "@@"
_REJECTED_PREFIX = "rejected_"
_LONGEST_LABEL = 120
_SPELLINGS = {
    Kind.RIPPLE.value: "ripple ripples r rip",
    Kind.FAST_RIPPLE.value: "fastripple fastripples fr",
    Kind.HFO.value: "hfo hfos",
    Kind.SPIKE.value: "spike spikes spk ied",
    Kind.BASELINE.value: "baseline baselines",
    Kind.ARTIFACT.value: "artifact artifacts artefact artefacts",
    BOTH: "frandr randfr ripplefastripple rippleandfastripple",
}
_KINDS = {word: kind for kind, words in _SPELLINGS.items() for word in words.split()}
_BAND = re.compile(r"(\d{2,3}) ?[-\u2013] ?(\d{2,4}) ?hz", re.IGNORECASE)


class Label(NamedTuple):
    word: str
    # One of KIND_CHOICES, or None if unknown.
    kind: str | None
    channel: str
    rejected: bool


def label_of(mark: Mark) -> str:
    """For formats without extra columns: a rejected candidate stays one even without its sidecar."""
    return (_REJECTED_PREFIX if mark.extras.get(REJECTED, 0) > 0 else "") + mark.kind.value


def guessed_kind(word: str) -> str | None:
    if band := _BAND.fullmatch(word):
        low, high = int(band[1]), int(band[2])
        if not 70 <= low < high:
            return None
        return (Kind.RIPPLE if high <= 250 else Kind.FAST_RIPPLE if low >= 200 else Kind.HFO).value
    # "ripple?" is a doubt, which the user must settle.
    return None if "?" in word else _KINDS.get(plain(word))


def read_label(cell: str, chosen: Mapping[str, str], has_channel: Callable[[str], bool]) -> Label:
    """`chosen` holds the user's kinds, by label."""
    folded = {word.casefold(): kind for word, kind in chosen.items()}

    def kind_of(word: str) -> str | None:
        return chosen.get(word) or folded.get(word.casefold()) or guessed_kind(word)

    rejected = cell.startswith(_REJECTED_PREFIX)
    text = "" if is_missing(cell) else cell.removeprefix(_REJECTED_PREFIX)
    word, _, channel = (part.strip() for part in text.partition(CHANNEL_SIGN))
    if not channel and guessed_kind(word) is None and len(text) <= _LONGEST_LABEL:
        cuts = [(text[: gap.start()], text[gap.end() :]) for gap in re.finditer(r"[_\s:,/]+", text)]
        likely = [cut for cut in cuts if has_channel(cut[1])]
        likely += [cut for cut in reversed(cuts) if kind_of(cut[0]) and re.search(r"\D\d|\d-", cut[1])]
        word, channel = likely[0] if likely else (word, "")
    return Label(word, chosen.get(cell) or kind_of(word), channel, rejected)
