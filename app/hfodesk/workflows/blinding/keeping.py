"""Which layers a comparison keeps as they stand, and over what span."""

from collections.abc import Callable, Mapping, Sequence
from itertools import combinations

import numpy as np

from hfodesk.analysis.gold import common_coverage
from hfodesk.marks import Kind, Layer, Role, Span
from hfodesk.marks.layer import JUDGED_BY
from hfodesk.workflows.concordance.first_comparison import span_to_compare
from hfodesk.workflows.marking.visual import share_text
from hfodesk.workflows.study.caveats import lacking_verdicts
from hfodesk.workflows.study.independence import standing_of
from hfodesk.workflows.study.study import Study
from hfodesk.workflows.validation.concordance import are_on_one_run


def _can_be_blind(layer: Layer) -> bool:
    """Whether this layer can count as blind. A consensus never does, and a copy would hide its choices."""
    return layer.role is Role.VISUAL and not layer.provenance.consensus


class Keeping:
    def __init__(self, study: Study, read: Callable[[str], Layer]) -> None:
        self._study, self._read = study, read

    def in_time(self, names: Sequence[str], span: Span) -> dict[str, Span]:
        """A reviewer who shares no time with the others gives no result, and so can still mark blind."""
        layers = [self._read(name) for name in names]
        seen = {each.name: (each.coverage() | each.coverage(Kind.SPIKE)).clip(span) for each in layers}
        return {
            each.name: span
            for each in layers
            if _can_be_blind(each)
            and any(seen[each.name] & other for name, other in seen.items() if name != each.name)
        }

    def by_verdicts(self, names: Sequence[str]) -> dict[str, Span]:
        runs = {info.name for info in self._study.layers(Role.DETECTOR)}
        layers = [self._read(name) for name in names if name not in runs]
        pairs = (pair for pair in combinations(layers, 2) if are_on_one_run(*pair))
        begun = (pair for pair in pairs if np.isin(pair[0].all_marks.ids, pair[1].all_marks.ids).any())
        return {layer.name: self._study.whole for pair in begun for layer in pair}

    def as_references(self, names: Sequence[str], span: Span) -> dict[str, Span]:
        layers = [self._read(name) for name in names]
        extent = common_coverage(layers, span).extent
        return {layer.name: extent for layer in layers if extent and _can_be_blind(layer)}

    def not_yet_kept(self, spans: Mapping[str, Span], for_comparison: bool) -> dict[str, Span]:
        def is_kept(name: str) -> bool:
            copy = self._study.compared.kept(name)
            return bool(copy and (copy.compared if for_comparison else copy.revealed).contains(*spans[name]))

        return {name: span for name, span in spans.items() if not is_kept(name)}

    def span_to_compare(self, names: Sequence[str], asked: Span) -> Span:
        return span_to_compare(self._study, list(map(self._read, names)), asked)

    def consequences(self, to_keep: Mapping[str, Span], reviewer: str) -> list[str]:
        lines = []
        for layer in map(self._read, to_keep):
            span = to_keep[layer.name]
            if reviewer in (layer.name, layer.author):
                continue
            if layer.role is Role.VALIDATION:
                state = lacking_verdicts(left) if (left := layer.as_validation.unjudged) else "finished"
            else:
                state = f"{span}, {share_text(self._study, layer, span)} reviewed"
            lines.append(f"{layer.name}: {state}")
        heading = "A copy of these layers is kept too, and later changes in them will not count as blind:"
        return ["\n".join([heading, *lines])] if lines else []

    def keep(self, to_keep: Mapping[str, Span], for_comparison: bool) -> None:
        for name, span in to_keep.items():
            layer = self._read(name)
            if for_comparison:
                self._study.compared.keep_compared(layer, span, standing_of(layer))
            else:
                self._study.compared.keep(layer, span, JUDGED_BY)
