"""The gold standards that follow from reviewers' marks."""

from collections.abc import Sequence
from dataclasses import dataclass

from hfodesk.analysis.gold import Gold, Standard, channel_gold, common_coverage
from hfodesk.caveats import Caveat, HasCaveats, merged
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Coverage, Kind, Layer, MarkTable, Origin, Role, Span
from hfodesk.marks.settings import Provenance, RunSettings
from hfodesk.workflows.concordance.common_time import channels_of, nothing_in_common
from hfodesk.workflows.study.caveats import reference_caveats
from hfodesk.workflows.study.independence import check_distinct, is_dependent
from hfodesk.workflows.study.study import Study


@dataclass(frozen=True)
class GoldStandards(HasCaveats):
    """PosAnd, PosAny, NegBase and NegAny by channel."""

    reviewers: tuple[Layer, ...]
    channels: dict[str, Gold]
    quorum: int | None
    caveats: list[Caveat]

    @property
    def extent(self) -> Span:
        """From the first covered instant to the last."""
        extent = self.coverage.extent
        assert extent is not None
        return extent

    @property
    def coverage(self) -> Coverage:
        return Coverage({name: gold.covered for name, gold in self.channels.items()})

    def as_layer(self, which: Standard) -> Layer:
        """For drawing and export only: gold standards are never stored."""
        kind = Kind.HFO if which in (Standard.POSAND, Standard.POSANY) else Kind.BASELINE
        parts = ((name, gold.standard(which)) for name, gold in self.channels.items())
        marks = (MarkTable.build(name, part.starts, part.stops, kind, Origin.DRAWN) for name, part in parts)
        visual = all(layer.role is Role.VISUAL for layer in self.reviewers)
        dependent = any(map(is_dependent, self.reviewers))
        names = tuple(layer.name for layer in self.reviewers)
        return Layer(
            which.label,
            Role.VISUAL if visual else Role.DETECTOR,
            self.reviewers[0].fingerprint,
            MarkTable.concatenate(marks).renumbered(),
            self.coverage,
            simulated=any(layer.simulated for layer in self.reviewers),
            settings=Provenance(dependent, which.value, names, caveats=tuple(self.caveats)).to_json()
            | RunSettings(notes=self.notes).to_json(),
        )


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
    check_distinct(layers)
    layers = [study.adopted(layer) for layer in layers]
    reviewers = [layer if after_discussion else layer.blind() for layer in layers]
    coverage = common_coverage(reviewers, span)
    names = [name for name in channels_of(study, reviewers, channels) if coverage[name]]
    if not names:
        raise HfoDeskError(nothing_in_common(reviewers, span))
    golds = {name: channel_gold(reviewers, name, coverage[name], quorum) for name in names}
    caveats = merged(reference_caveats(layers, span, after_discussion), study.caveats(names))
    return GoldStandards(tuple(reviewers), golds, quorum, caveats)
