"""Comparing reviewers by kappa."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from hfodesk.analysis.concordance import (
    COMPARED_KINDS,
    FleissKappas,
    PairKappas,
    fleiss,
    pair_kappas,
    shared_kinds,
)
from hfodesk.analysis.gold import common_coverage
from hfodesk.caveats import Caveat, HasCaveats, merged, note, withheld
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Kind, Layer, Span, to_seconds
from hfodesk.recording.source import listed
from hfodesk.workflows.concordance.common_time import channels_of, nothing_in_common
from hfodesk.workflows.concordance.disputes import Pairing, pair_up
from hfodesk.workflows.concordance.first_comparison import (
    compared_spans,
    first_minute_of,
    is_chosen_afterwards,
    span_to_compare,
)
from hfodesk.workflows.marking.gains import gain_caveats
from hfodesk.workflows.study.caveats import reference_caveats
from hfodesk.workflows.study.consensus import in_consensus_order
from hfodesk.workflows.study.independence import (
    BLIND,
    CHOSEN_AFTERWARDS,
    EXCLUSIONS_CHANGED,
    STANDINGS,
    check_distinct,
    standing,
)
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.validation.concordance import VerdictConcordance, are_on_one_run, check_verdicts


@dataclass(frozen=True)
class Concordance(HasCaveats):
    """How far two layers agree over a span."""

    span: Span
    # The headline: from the marks as they stood before any reveal.
    blind: PairKappas
    # "blind", unless one of the layers never was.
    standing: str
    # From the marks as they stand now, where those differ.
    after_discussion: PairKappas | None
    caveats: list[Caveat]
    # Two validations of one run have only this, since kappa on time would mostly measure the detector.
    verdicts: VerdictConcordance | None = None


@dataclass(frozen=True)
class GroupConcordance:
    """How far two or more layers agree."""

    pairs: list[Concordance]
    # Empty for two reviewers.
    fleiss: FleissKappas

    @property
    def discuss(self) -> list[str]:
        return list(dict.fromkeys(name for pair in self.pairs for name in pair.blind.discuss))

    @property
    def caveats(self) -> list[Caveat]:
        return merged(*(pair.caveats for pair in self.pairs))


@dataclass(frozen=True)
class ComparedLayers:
    layers: list[Layer]
    group: GroupConcordance
    # For each pair, as the marks stand now, with the flagged channels first.
    pairings: list[Pairing]


def check_concordance(
    study: Study, first: Layer, second: Layer, span: Span | None = None, channels: Sequence[str] | None = None
) -> Concordance:
    """Agreement over a span, by default the first minute."""
    check_distinct([first, second])
    first, second = study.adopted(first), study.adopted(second)
    if are_on_one_run(first, second):
        return _by_verdicts(study, first, second)
    whole, asked = [first, second], span or study.first_minute
    span = span_to_compare(study, whole, asked)
    first, second = first.within(span), second.within(span)
    pair, names = _blind([first, second], span), _compared_channels(study, [first, second], span, channels)
    caveats = reference_caveats([first, second], span, False)
    blind = pair_kappas(pair[0], pair[1], span, names)
    after = None
    if first.changed_since_reveal(span) or second.changed_since_reveal(span) or not blind.channels:
        after = pair_kappas(first, second, span, channels_of(study, [first, second], channels))
    if any(
        kept.also_excluded.clip(span) != now.also_excluded.clip(span)
        for kept, now in zip(pair, (first, second), strict=True)
    ):
        caveats.append(EXCLUSIONS_CHANGED)
    if after is not None and not blind.channels:
        if not after.channels:
            raise HfoDeskError(nothing_in_common([first, second], span))
        text = "None of this span was reviewed by both before a reveal, so it has no blind kappa."
        caveats.append(withheld("no_blind_kappa", text))
    expected = list(dict.fromkeys([*names, *(() if channels else study.channels)]))
    caveats += _coverage_caveats(study, pair, span, blind, expected)
    caveats += gain_caveats(pair[0], pair[1], span, names)
    caveats += _first_result(study, whole, span, asked)
    called = standing([first, second], span)
    if is_chosen_afterwards(whole, span):
        called = max(called, CHOSEN_AFTERWARDS, key=STANDINGS.index)
    return Concordance(span, blind, called, after, merged(caveats, study.caveats(names)))


def check_group(
    study: Study, layers: Sequence[Layer], span: Span | None = None, channels: Sequence[str] | None = None
) -> GroupConcordance:
    """Every pair of two or more layers, and for three or more Fleiss's kappa too."""
    if len(layers) < 2:
        raise HfoDeskError("Agreement needs two layers, such as two reviewers' marks of the first minute.")
    layers = [study.adopted(layer) for layer in layers]
    pairs = [check_concordance(study, *pair, span, channels) for pair in combinations(layers, 2)]
    if len(layers) == 2 or any(pair.verdicts for pair in pairs):
        return GroupConcordance(pairs, {})
    span = pairs[0].span
    return GroupConcordance(
        pairs, fleiss(_blind(layers, span), span, _compared_channels(study, layers, span, channels))
    )


def compare_layers(study: Study, layers: list[Layer], span: Span) -> ComparedLayers:
    layers = [study.adopted(layer) for layer in layers]
    group, found = check_group(study, layers, span), []
    span = span_to_compare(study, layers, span)
    for pair, (first, second) in zip(group.pairs, combinations(layers, 2), strict=True):
        names = dict.fromkeys([*pair.blind.discuss, *channels_of(study, [first, second], None)])
        if in_consensus_order(study, (first.name, second.name))[0] != first.name:
            first, second = second, first
        found.append(
            pair_up(first.within(span), second.within(span), span, [] if pair.verdicts else [*names])
        )
    # The window draws these, so they hold no more than was compared.
    shown = group.pairs[0].span if group.pairs[0].verdicts else span
    return ComparedLayers([layer.within(shown) for layer in layers], group, found)


def _first_result(study: Study, layers: Sequence[Layer], span: Span, asked: Span) -> list[Caveat]:
    """Says how the time differs from that of the pair's first comparison, and what that one gave."""
    if span != study.checked_span(asked):
        text = f"The interval has moved since these marks were compared. The result stays that of {span}."
        return [note("first_comparison", text)]
    if not (compared := compared_spans(layers)):
        return []
    minute = first_minute_of(compared[0])
    if span in (compared[0], minute):
        return []
    one, other = _blind(layers, minute)
    kappa = pair_kappas(one, other, minute, _compared_channels(study, layers, minute, None)).mean_kappa(
        Kind.HFO
    )
    gave = "no kappa" if kappa is None else f"a mean kappa of {kappa:.2f}"
    return [
        note("first_comparison", f"These marks were first compared on {minute}, which gave {gave} for HFOs.")
    ]


def _blind(layers: Sequence[Layer], span: Span) -> list[Layer]:
    # Cut to the span, so that nothing done outside it decides which kinds are compared.
    return [layer.as_compared().within(span) for layer in layers]


def _compared_channels(
    study: Study, layers: Sequence[Layer], span: Span, channels: Sequence[str] | None
) -> list[str]:
    """Once compared, they stay the same, whatever channels the study chooses later."""
    blind = _blind(layers, span)
    names = channels_of(study, blind, channels)
    if channels is not None or not all(layer.compared.contains(*span) for layer in layers):
        return names
    kept = (name for layer in blind for name in (layer.coverage() | layer.coverage(Kind.SPIKE)).channels)
    return list(dict.fromkeys([*names, *kept]))


def _by_verdicts(study: Study, first: Layer, second: Layer) -> Concordance:
    verdicts, nothing = check_verdicts(study, first, second), PairKappas((first.name, second.name), {}, {})
    text = (
        f'"{first.name}" and "{second.name}" validate one run, so they are compared by their verdicts. '
        "Kappa on epochs would mostly measure the detector."
    )
    return Concordance(
        study.whole, nothing, BLIND, None, [*verdicts.caveats, note("by_verdicts", text)], verdicts
    )


def _coverage_caveats(
    study: Study, pair: Sequence[Layer], span: Span, result: PairKappas, channels: Sequence[str]
) -> list[Caveat]:
    if not result.channels:
        return []
    found, kinds = [], shared_kinds(pair)
    for layer in pair:
        if not len(layer.marks.rows_in(span)):
            found.append(note("no_marks", f'"{layer.name}" has no marks in this span.'))
        if Kind.HFO in kinds and Kind.RIPPLE not in layer.judged_kinds:
            text = f'"{layer.name}" holds unclassified HFOs, so there is no kappa for each band.'
            found.append(withheld("no_band_kappa", text))
        if not layer.seen_spike and any(other.marks.is_kind([Kind.SPIKE]).any() for other in pair):
            text = f'"{layer.name}" has not covered spikes, which reviewers do under Mark Spikes.'
            found.append(withheld("no_spike_kappa", text))
    if left_out := [name for name in channels if name not in result.channels]:
        text = f"Only {len(result.channels)} of {len(channels)} channels are compared."
        found.append(
            note("left_out", f"{text} Excluded, or not covered by both: {listed(left_out)}.", left_out)
        )
    recorded = study.recording.recorded.clip(span).total
    for kind in (kind for kind in COMPARED_KINDS[2:] if kind in kinds):
        coverage = common_coverage(pair, span, kind)
        least = min(coverage[name].total for name in result.channels)
        if least < 0.99 * recorded:
            text = (
                f"Partial coverage for {kind.label}s: on some channels both covered only "
                f"{to_seconds(least):.1f} of {to_seconds(recorded):.1f} s. Kappa uses that time alone."
            )
            found.append(note("partial_coverage", text))
    return found
