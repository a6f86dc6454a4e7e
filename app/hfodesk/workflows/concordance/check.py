"""Comparing reviewers: kappa, and the gold standards that follow from their marks."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from hfodesk.analysis.concordance import (
    COMPARED_KINDS,
    Disagreement,
    PairKappas,
    disagreements,
    fleiss,
    pair_kappas,
    shared_kinds,
)
from hfodesk.analysis.gold import Gold, Standard, channel_gold, common_coverage
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Coverage, Kind, Layer, MarkTable, Origin, Role, Span, to_seconds
from hfodesk.marks.settings import Provenance, RunSettings
from hfodesk.workflows.blinding.independence import as_references, standing
from hfodesk.workflows.marking.gains import gain_warnings
from hfodesk.workflows.study.study import Study


@dataclass(frozen=True)
class Concordance:
    span: Span
    # The headline: from the marks as they stood before any reveal.
    blind: PairKappas
    # "blind", unless one of the layers never was.
    standing: str
    # From the marks as they stand now, where those differ.
    after_discussion: PairKappas | None
    notes: tuple[str, ...]


@dataclass(frozen=True)
class GroupConcordance:
    pairs: list[Concordance]
    # Empty for two reviewers.
    fleiss: dict[str, dict[Kind, float | None]]

    @property
    def discuss(self) -> list[str]:
        return list(dict.fromkeys(name for pair in self.pairs for name in pair.blind.discuss))

    @property
    def notes(self) -> list[str]:
        return list(dict.fromkeys(note for pair in self.pairs for note in pair.notes))


@dataclass(frozen=True)
class ComparedLayers:
    layers: list[Layer]
    group: GroupConcordance
    # For each pair, as the marks stood blind.
    disagreements: list[list[Disagreement]]


@dataclass(frozen=True)
class GoldStandards:
    reviewers: tuple[Layer, ...]
    channels: dict[str, Gold]
    quorum: int | None
    notes: tuple[str, ...]

    @property
    def extent(self) -> Span:
        """From the first covered instant to the last."""
        covered = [gold.covered for gold in self.channels.values()]
        return Span(min(int(own.starts[0]) for own in covered), max(int(own.stops[-1]) for own in covered))

    @property
    def coverage(self) -> Coverage:
        return Coverage({name: gold.covered for name, gold in self.channels.items()})

    def as_layer(self, which: Standard) -> Layer:
        """For drawing and export only: gold standards are never stored."""
        kind = Kind.HFO if which in (Standard.POSAND, Standard.POSANY) else Kind.BASELINE
        parts = ((name, gold.standard(which)) for name, gold in self.channels.items())
        marks = (MarkTable.build(name, own.starts, own.stops, kind, Origin.DRAWN) for name, own in parts)
        visual = all(layer.role is Role.VISUAL for layer in self.reviewers)
        dependent = any(layer.reveals or layer.provenance.not_independent for layer in self.reviewers)
        names = tuple(layer.name for layer in self.reviewers)
        return Layer(
            which.label,
            Role.VISUAL if visual else Role.DETECTOR,
            self.reviewers[0].fingerprint,
            MarkTable.concatenate(marks).renumbered(),
            self.coverage,
            simulated=any(layer.simulated for layer in self.reviewers),
            settings=Provenance(dependent, which.value, names).to_json()
            | RunSettings(notes=self.notes).to_json(),
        )


def check_concordance(
    study: Study, first: Layer, second: Layer, span: Span | None = None, channels: Sequence[str] | None = None
) -> Concordance:
    """Agreement over a span, by default the first minute."""
    span = study.checked_span(span or study.first_minute)
    pair, notes = as_references([first, second], span, after_discussion=False)
    names = _channels_of(study, pair, channels)
    blind = pair_kappas(pair[0], pair[1], span, names)
    after = None
    if first.changed_since_reveal(span) or second.changed_since_reveal(span) or not blind.channels:
        after = pair_kappas(first, second, span, _channels_of(study, [first, second], channels))
    if after is not None and not blind.channels:
        if not after.channels:
            raise HfoDeskError(nothing_in_common([first, second], span))
        notes.append("None of this span was reviewed by both before a reveal, so it has no blind kappa.")
    notes += _coverage_notes(study, pair, span, blind, names)
    notes += gain_warnings(pair[0], pair[1], span, names)
    return Concordance(span, blind, standing(pair), after, tuple(notes))


def check_group(
    study: Study, layers: Sequence[Layer], span: Span | None = None, channels: Sequence[str] | None = None
) -> GroupConcordance:
    """Every pair of two or more layers, and for three or more Fleiss's kappa too."""
    if len(layers) < 2:
        raise HfoDeskError("Agreement needs two layers, such as two reviewers' marks of the first minute.")
    pairs = [
        check_concordance(study, first, second, span, channels) for first, second in combinations(layers, 2)
    ]
    blind = [layer.blind() for layer in layers]
    return GroupConcordance(
        pairs, fleiss(blind, pairs[0].span, _channels_of(study, blind, channels)) if layers[2:] else {}
    )


def compare_layers(study: Study, layers: list[Layer], span: Span) -> ComparedLayers:
    group, blind = check_group(study, layers, span), {layer.name: layer.blind() for layer in layers}
    found = [
        disagreements(blind[pair.blind.names[0]], blind[pair.blind.names[1]], span, pair.blind)
        for pair in group.pairs
    ]
    return ComparedLayers(layers, group, found)


def gold_standards(
    study: Study,
    layers: Sequence[Layer],
    span: Span | None = None,
    channels: Sequence[str] | None = None,
    quorum: int | None = None,
    after_discussion: bool = False,
) -> GoldStandards:
    """Over the time that all the layers cover within a span, by default the study's interval."""
    span = study.checked_span(span)
    if quorum is not None and not 1 <= quorum <= len(layers):
        raise HfoDeskError(f"PosAnd can ask for 1 to {len(layers)} of these reviewers, not {quorum}.")
    reviewers, notes = as_references(layers, span, after_discussion)
    coverage = common_coverage(reviewers, span)
    names = [name for name in _channels_of(study, reviewers, channels) if coverage[name]]
    if not names:
        raise HfoDeskError(nothing_in_common(reviewers, span))
    golds = {name: channel_gold(reviewers, name, coverage[name], quorum) for name in names}
    return GoldStandards(tuple(reviewers), golds, quorum, tuple(notes))


def nothing_in_common(layers: Sequence[Layer], span: Span) -> str:
    """Why layers cannot be compared, and what to do about it."""
    covered = {layer.name: layer.coverage().clip(span).channels for layer in layers}
    for name, channels in covered.items():
        if not channels:
            return (
                f'"{name}" has not covered any of {span} for HFOs, so there is nothing to compare. '
                "Page through that span first, or choose another. Only pages seen before a reveal are blind."
            )
    if not set.intersection(*map(set, covered.values())):
        examples = "; ".join(f'"{name}" has {channels[0]}' for name, channels in covered.items())
        return (
            f"These layers share no channel ({examples}). They may have used different montages; "
            "mark the same channels in the same montage."
        )
    return f"These layers share no reviewed time in {span} on the chosen channels. Review the same pages."


def _channels_of(study: Study, layers: Sequence[Layer], channels: Sequence[str] | None) -> list[str]:
    if channels is not None:
        return list(study.checked_channels(channels))
    seen = (name for layer in layers for name in (layer.seen_hfo | layer.seen_spike).channels)
    return study.ordered(seen)


def _coverage_notes(
    study: Study, pair: Sequence[Layer], span: Span, result: PairKappas, channels: Sequence[str]
) -> list[str]:
    if not result.channels:
        return []
    notes = []
    kinds = shared_kinds(pair)
    for layer in pair:
        if not len(layer.marks.rows_in(span)):
            notes.append(f'"{layer.name}" has no marks in this span.')
        if Kind.HFO in kinds and Kind.RIPPLE not in layer.judged_kinds:
            notes.append(f'"{layer.name}" holds unclassified HFOs, so there is no kappa for each band.')
        if not layer.seen_spike and any(other.marks.is_kind([Kind.SPIKE]).any() for other in pair):
            notes.append(f'"{layer.name}" has not covered spikes, which count on the 10 s unfiltered page.')
    if left_out := [name for name in channels if name not in result.channels]:
        notes.append(f"Not covered by both, and left out: {', '.join(left_out)}.")
    recorded = study.recording.recorded.clip(span).total
    for kind in (kind for kind in COMPARED_KINDS[2:] if kind in kinds):
        coverage = common_coverage(pair, span, kind)
        least = min(coverage[name].total for name in result.channels)
        if least < 0.99 * recorded:
            notes.append(
                f"Partial coverage for {kind.label}s: on some channels both covered only "
                f"{to_seconds(least):.1f} of {to_seconds(recorded):.1f} s. Kappa uses that time alone."
            )
    return notes
