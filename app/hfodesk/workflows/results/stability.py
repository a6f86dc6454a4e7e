"""Whether a layer has been marked for long enough."""

from collections.abc import Sequence
from dataclasses import dataclass

from hfodesk.analysis.drift.stability import SHORTEST, Stability, stability
from hfodesk.analysis.drift.verdict import FEWEST, Standing
from hfodesk.caveats import Caveat, HasCaveats, concerning, merged, note
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Kind, Layer, Span, Spans
from hfodesk.marks.spans import covered_by
from hfodesk.recording.source import listed
from hfodesk.workflows.results.estimates import is_sample
from hfodesk.workflows.study.caveats import layer_caveats, unvalidated_caveats
from hfodesk.workflows.study.study import MINUTE, Study


@dataclass(frozen=True)
class StabilityCheck(HasCaveats):
    """Whether a layer's rates and ranking drift within the time that it covers."""

    name: str
    # None where there is too little to judge.
    result: Stability | None
    verdict: str
    caveats: list[Caveat]

    @property
    def standing(self) -> Standing:
        return self.result.drift.standing if self.result else Standing.TOO_LITTLE

    @property
    def stable(self) -> bool | None:
        """None where it is borderline, or there is too little to judge."""
        return {Standing.STABLE: True, Standing.UNSTABLE: False}.get(self.standing)

    @property
    def wants_more(self) -> bool:
        return self.standing in (Standing.UNSTABLE, Standing.BORDERLINE)


def check_stability(
    study: Study, layer: Layer, span: Span | None = None, channels: Sequence[str] | None = None, seed: int = 0
) -> StabilityCheck:
    if seed < 0:
        raise HfoDeskError("The seed must be 0 or more.")
    layer = study.adopted(layer)
    span, judged = study.checked_span(span), layer.judged_kinds
    coverage = layer.rated_coverage(Kind.HFO if Kind.HFO in judged else Kind.SPIKE).clip(span)
    wanted = study.ordered(coverage.channels) if channels is None else study.checked_channels(channels)
    names = [name for name in wanted if coverage[name].total >= SHORTEST]
    common = covered_by([Spans(), *(coverage[name] for name in names)], max(len(names), 1))

    caveats = merged(
        study.caveats(wanted), unvalidated_caveats(layer), concerning(wanted, layer_caveats(layer))
    )

    def too_little(reason: str) -> StabilityCheck:
        return StabilityCheck(layer.name, None, f"Too little to judge: {reason}", caveats)

    if is_sample(layer):
        return too_little("it is a sample of verdicts. Check the run's stability, or judge every candidate.")
    if common.total < SHORTEST:
        most = common.total if names else max((coverage[name].total for name in wanted), default=0)
        return too_little(f"{most / MINUTE:.1f} min are reviewed, and it takes 4.")
    if left_out := [name for name in (study.channels if channels is None else wanted) if name not in names]:
        caveats.append(
            note("left_out", f"Reviewed for under 4 min, and left out: {listed(left_out)}.", left_out)
        )
    kinds = [kind for kind in judged if kind is not Kind.HFO or Kind.RIPPLE not in judged]
    spikes = layer.rated_coverage(Kind.SPIKE)
    if Kind.SPIKE in kinds and any((spikes[name] & common).total < 0.99 * common.total for name in names):
        kinds.remove(Kind.SPIKE)
        caveats.append(
            note("left_out", "Spikes were not reviewed for all of this time, so they are left out.")
        )
    events = {name: [layer.events(name, kind) for kind in kinds] for name in names}
    if not any(spans & common for held in events.values() for spans in held):
        return too_little("there are no events in the reviewed time.")
    result = stability(events, common, seed)
    if (found := result.drift).standing is Standing.TOO_LITTLE:
        held = "there is 1 event" if found.events == 1 else f"there are {found.events} events"
        if found.independent < found.events:
            held += f", or {found.independent} if those in the same second count once"
        return too_little(f"{held}, and it takes {FEWEST} to see even a strong drift.")
    if result.ranking is None:
        caveats.append(
            note("no_ranking", "These channels cannot be ranked, so the verdict rests on rates alone.")
        )
    return StabilityCheck(layer.name, result, _verdict(result), caveats)


def _verdict(result: Stability) -> str:
    found, marked = result.drift, f"{result.marked / 60:.1f} min"
    if found.standing is Standing.STABLE:
        return f"No drift found among the {found.events:,} events of these {marked}."
    # A rate that drifts disturbs the ranking too, and is then the cause.
    steady = all(measure.value <= measure.limit for measure in (found.rates, found.trend))
    what = "ranking of channels" if steady and found.worst is found.ranking else "rate of events"
    if found.standing is Standing.BORDERLINE:
        return f"Borderline: mark five more minutes. The {what} may drift within these {marked}."
    return f"Not yet stable: mark five more minutes. The {what} drifts within these {marked}."
