"""What an import covers when its file has no sidecar, and how much of that is only assumed."""

from collections.abc import Sequence
from dataclasses import replace

from hfodesk.analysis.marked_stretch import marked_stretch
from hfodesk.marks import HFO_KINDS, Coverage, Kind, Layer, MarkTable, Role, Span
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
    assumed = None if span else marked_stretch(marks, study.whole)
    recorded = study.recording.recorded.clip(study.checked_span(span or assumed))
    seen = Coverage.uniform(study.checked_channels(channels), recorded)
    spikes = bool(marks.is_kind([Kind.SPIKE]).any())
    hfos = bool(marks.is_kind([*HFO_KINDS, Kind.BASELINE]).any()) or not spikes
    return Layer(
        "",
        Role.VISUAL,
        study.recording.fingerprint,
        seen_hfo=seen if hfos else Coverage(),
        seen_spike=seen if spikes else Coverage(),
        settings=Provenance(assumed_span=assumed, assumed_channels=unmarked or None).to_json(),
    )


def restated(layer: Layer, marks: MarkTable, span: Span | None, channels: Sequence[str] | None) -> Layer:
    """An exported layer, of which what the user now states is no longer assumed."""
    was = layer.provenance
    assumed = None if span or not was.assumed_span else marked_stretch(marks, was.assumed_span)
    unmarked = was.assumed_channels if channels is None else None
    return layer.with_settings(replace(was, assumed_span=assumed, assumed_channels=unmarked))
