"""What an import covers when its file has no sidecar, and how much of that is only assumed."""

from collections.abc import Sequence
from dataclasses import replace

from hfodesk.analysis.marked_stretch import EVIDENCE, marked_stretch
from hfodesk.marks import Coverage, Kind, Layer, MarkTable, Role, Span
from hfodesk.marks.settings import Provenance
from hfodesk.workflows.study.study import Study


def assumed_layer(study: Study, marks: MarkTable, span: Span | None, channels: Sequence[str] | None) -> Layer:
    """A layer without its marks or name. `span` and `channels` are what was stated, if anything."""
    unmarked: tuple[str, ...] = ()
    if channels is None:
        # Marks in another montage say nothing of this one's channels.
        marked = marks.marked_channels
        ours = not marked or not set(marked).isdisjoint(study.montage_channels)
        unmarked = tuple(name for name in study.montage_channels if ours and name not in marked)
        channels = [*(study.montage_channels if ours else ()), *marked]
    own = {kind: marks.take(marks.is_kind(kinds)) for kind, kinds in EVIDENCE.items()}
    spans = {kind: span or marked_stretch(own[kind], study.whole) for kind in own if len(own[kind])}
    spans = spans or {Kind.HFO: span or study.whole}
    recorded, names = study.recording.recorded, study.checked_channels(channels)
    seen = {
        kind: Coverage.uniform(names, recorded.clip(study.checked_span(each))) for kind, each in spans.items()
    }
    assumed = None if span else next(iter(spans.values()))
    return Layer(
        "",
        Role.VISUAL,
        study.recording.fingerprint,
        seen_hfo=seen.get(Kind.HFO, Coverage()),
        seen_spike=seen.get(Kind.SPIKE, Coverage()),
        settings=Provenance(assumed_span=assumed, assumed_channels=unmarked or None).to_json(),
    )


def restated(layer: Layer, span: Span | None, channels: Sequence[str] | None) -> Layer:
    """An exported layer, of which what the user now states is no longer assumed."""
    was = layer.provenance
    assumed = None if span else was.assumed_span
    unmarked = was.assumed_channels if channels is None else None
    return layer.with_settings(replace(was, assumed_span=assumed, assumed_channels=unmarked))
