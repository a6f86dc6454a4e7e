"""Whether a layer has been marked for long enough."""

from collections.abc import Sequence
from dataclasses import dataclass

from hfodesk.analysis.stability import SHORTEST, Stability, stability
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Kind, Layer, Span, Spans
from hfodesk.marks.spans import covered_by
from hfodesk.recording.source import listed
from hfodesk.workflows.results.caveats import provenance_notes
from hfodesk.workflows.study.study import MINUTE, Study


@dataclass(frozen=True)
class StabilityCheck:
    name: str
    # None where there is too little to judge.
    result: Stability | None
    verdict: str
    notes: tuple[str, ...]

    @property
    def stable(self) -> bool | None:
        return self.result.stable if self.result else None


def check_stability(
    study: Study, layer: Layer, span: Span | None = None, channels: Sequence[str] | None = None, seed: int = 0
) -> StabilityCheck:
    if seed < 0:
        raise HfoDeskError("The seed must be 0 or more.")
    layer = study.adopted(layer)
    span, judged, notes = study.checked_span(span), layer.judged_kinds, provenance_notes(layer)
    coverage = layer.rated_coverage(Kind.HFO if Kind.HFO in judged else Kind.SPIKE).clip(span)
    wanted = study.ordered(coverage.channels) if channels is None else study.checked_channels(channels)
    names = [name for name in wanted if coverage[name].total >= SHORTEST]
    common = covered_by([Spans(), *(coverage[name] for name in names)], max(len(names), 1))

    def too_little(reason: str) -> StabilityCheck:
        return StabilityCheck(layer.name, None, f"Too little to judge: {reason}", tuple(notes))

    if common.total < SHORTEST:
        most = common.total if names else max((coverage[name].total for name in wanted), default=0)
        return too_little(f"{most / MINUTE:.1f} min are reviewed, and it takes 4.")
    if left_out := [name for name in (study.channels if channels is None else wanted) if name not in names]:
        notes.append(f"Reviewed for under 4 min, and left out: {listed(left_out)}.")
    kinds = [kind for kind in judged if kind is not Kind.HFO or Kind.RIPPLE not in judged]
    spikes = layer.rated_coverage(Kind.SPIKE)
    if Kind.SPIKE in kinds and any((spikes[name] & common).total < 0.99 * common.total for name in names):
        kinds.remove(Kind.SPIKE)
        notes.append("Spikes were not reviewed for all of this time, so they are left out.")
    events = {name: [layer.events(name, kind) for kind in kinds] for name in names}
    if not any(own & common for held in events.values() for own in held):
        return too_little("there are no events in the reviewed time.")
    result = stability(events, common, seed)
    if result.ranking is None:
        notes.append("These channels cannot be ranked, so the verdict rests on rates alone.")
    half = f"Half of the {result.marked / 60:.1f} min"
    verdict = (
        f"Enough. {half} gives the rates and ranking of the whole."
        if result.stable
        else f"Not yet stable: mark five more minutes. {half} differs from the whole."
    )
    return StabilityCheck(layer.name, result, verdict, tuple(notes))
