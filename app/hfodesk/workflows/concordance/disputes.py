"""Two reviewers' marks, sorted into what they agree on and what they do not."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

from hfodesk.analysis.concordance import shared_kinds
from hfodesk.analysis.gold import common_coverage
from hfodesk.marks import Kind, Layer, Span, Spans


class Choice(IntEnum):
    """Consensus layers hold these numbers."""

    UNDECIDED = 0
    FIRST = 1
    SECOND = 2
    BOTH = 3
    NEITHER = 4

    def wording(self, names: Sequence[str]) -> str:
        return ("undecided", f"{names[0]}'s", f"{names[1]}'s", "both", "neither")[self]


@dataclass(frozen=True)
class Dispute:
    channel: str
    span: Span
    kind: Kind
    first: Spans
    second: Spans

    def only(self, names: Sequence[str]) -> str | None:
        """Who alone marked it; None where both did, with very different edges."""
        return None if self.first and self.second else names[0 if self.first else 1]

    def outcome(self, choice: Choice, names: Sequence[str]) -> str:
        """To take the mark of someone who has none drops the event."""
        if choice is Choice.UNDECIDED:
            return choice.wording(names)
        if not self.taken(choice):
            return "dropped"
        return "kept" if self.only(names) else f"kept, {choice.wording(names)}"

    def taken(self, choice: Choice) -> Spans:
        options = {Choice.FIRST: self.first, Choice.SECOND: self.second, Choice.BOTH: Spans.of([self.span])}
        return options.get(choice, Spans())


@dataclass(frozen=True)
class Pairing:
    layers: tuple[Layer, Layer]
    span: Span
    agreed: list[tuple[str, Span, Kind]]
    disputes: list[Dispute]

    @property
    def names(self) -> tuple[str, str]:
        return self.layers[0].name, self.layers[1].name


def pair_up(first: Layer, second: Layer, span: Span, channels: Sequence[str]) -> Pairing:
    """In time that both covered. An event is disputed if they share less than half of it."""
    pair, agreed, disputes = (first, second), [], []
    # With the bands listed, HFOs as a whole would repeat them.
    shared = shared_kinds(pair)
    kinds = [kind for kind in shared if kind is not Kind.HFO or Kind.RIPPLE not in shared]
    covered = {kind: common_coverage(pair, span, kind) for kind in (*kinds, Kind.HFO)}
    for channel in channels:
        here = []
        for kind in kinds:
            one, other = (layer.events(channel, kind) for layer in pair)
            either, both = one | other, one & other
            for event in either.where(covered[kind][channel].overlaps(either.starts, either.stops)):
                if 2 * (common := both.clip(event)).total < event.length:
                    here.append(Dispute(channel, event, kind, one.clip(event), other.clip(event)))
                else:
                    agreed += [(channel, part, kind) for part in common]
        disputes += sorted(here, key=lambda each: each.span)
        # Neither is an event to agree on, so one reviewer's word is enough.
        for kind in (Kind.ARTIFACT, Kind.BASELINE):
            either = first.events(channel, kind) | second.events(channel, kind)
            agreed += [(channel, part, kind) for part in either.clip(span)]
    return Pairing(pair, span, agreed, disputes)
