"""What papers report of a layer: HFOs on and off spikes, both bands together, the AUC, the share resected."""

import threading
from collections.abc import Sequence

import numpy as np

from hfodesk.analysis.measurements import measured
from hfodesk.analysis.rates import Rate
from hfodesk.analysis.subtypes import by_spike, together
from hfodesk.errors import HfoDeskError
from hfodesk.marks import Kind, Layer, MarkTable, Span
from hfodesk.workflows.progress import Progress
from hfodesk.workflows.results.measure_summary import ChannelMeasures, Measures, Subtype, summarised
from hfodesk.workflows.results.rates import Rates, rates
from hfodesk.workflows.study.study import Study

__all__ = ["ChannelMeasures", "Measures", "Subtype", "measures", "measures_of"]

_PLAIN = {Kind.HFO: Subtype.HFO, Kind.RIPPLE: Subtype.RIPPLE, Kind.FAST_RIPPLE: Subtype.FAST_RIPPLE}
_SPLIT = {
    Kind.RIPPLE: (Subtype.RIPPLE_ON_SPIKE, Subtype.RIPPLE_OFF_SPIKE),
    Kind.FAST_RIPPLE: (Subtype.FAST_RIPPLE_ON_SPIKE, Subtype.FAST_RIPPLE_OFF_SPIKE),
}
# Of a band's events.
_MOST_UNTOLD = 0.2
_SAMPLE_NOTES = (
    "No rates on and off spikes, or of ripples with fast ripples: the verdicts are a sample, and its "
    "accepted marks alone would give rates that are too low. Judge every candidate to get them.",
    "The other numbers rest on estimated rates. Where an AUC is given, its interval takes them as exact.",
)

_Counted = dict[str, dict[Subtype, Rate]]


def measures(
    study: Study,
    layer: Layer,
    span: Span | None = None,
    channels: Sequence[str] | None = None,
    *,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Measures:
    """Over the same time and channels as `rates`. It reads the signal under each mark."""
    return measures_of(study, layer, rates(study, layer, span, channels), progress=progress, cancel=cancel)


def measures_of(
    study: Study,
    layer: Layer,
    found: Rates,
    *,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> Measures:
    """For a caller that has the layer's rates already."""
    if found.main is not Kind.HFO:
        raise HfoDeskError(f'"{layer.name}" covers only spikes, and these measures are of HFOs.')
    counted: _Counted = {
        name: {subtype: own.kinds[kind] for kind, subtype in _PLAIN.items() if kind in own.kinds}
        for name, own in found.channels.items()
    }
    if found.is_estimate:
        notes = list(_SAMPLE_NOTES)
    else:
        layer = study.adopted(layer)
        marks = measured(study.recording, _counted_marks(layer, found), progress=progress, cancel=cancel)
        notes = [note for kind in _SPLIT for note in _split(marks, kind, found, counted)]
        for name, own in counted.items():
            if Subtype.RIPPLE in own and Subtype.FAST_RIPPLE in own:
                both = together(*(marks.spans(name, [kind]) for kind in _SPLIT))
                own[Subtype.TOGETHER] = Rate.of(both, found.coverage[name])
    if any(_PLAIN[kind] not in own for own in counted.values() for kind in _SPLIT):
        notes.append("A band that has no rate has none on or off spikes, or with the other band.")
    channels = {name: ChannelMeasures(own, found.channels[name].site) for name, own in counted.items()}
    return summarised(found.name, channels, notes, found.notes)


def _counted_marks(layer: Layer, found: Rates) -> MarkTable:
    """Only those of events that enter a rate, since measuring is slow."""
    marks = layer.marks
    wanted = np.zeros(len(marks), bool)
    for kind in _SPLIT:
        is_kind = marks.is_kind([kind])
        for name, covered in found.coverage.items():
            if kind in found.channels[name].kinds:
                events, rows = layer.events(name, kind), marks.rows_on(name)
                events, rows = (
                    events.where(covered.overlaps(events.starts, events.stops)),
                    rows[is_kind[rows]],
                )
                wanted[rows] = events.overlaps(marks.starts[rows], marks.stops[rows])
    return marks.take(wanted)


def _split(marks: MarkTable, kind: Kind, found: Rates, counted: _Counted) -> list[str]:
    """Adds a band's rates on and off spikes, and tells of the events that are neither."""
    marks = marks.take(marks.is_kind([kind]))
    on_spike, split, total = marks.extra("on_spike"), {}, 0
    for name, own in counted.items():
        if _PLAIN[kind] in own:
            rows, events = marks.rows_on(name), marks.spans(name, [kind])
            sides = by_spike(events, marks.starts[rows], on_spike[rows])
            split[name] = [Rate.of(side, found.coverage[name]) for side in sides]
            total += len(events)
    untold = total - round(sum(rate.count for own in split.values() for rate in own))
    what = f"{kind.label.lower()}s"
    why = f"{untold:,} of {total:,} {what} have too little oscillation or background to tell"
    if untold > _MOST_UNTOLD * total:
        return [f"No rates of {what} on and off spikes: {why}."]
    for name, pair in split.items():
        counted[name].update(zip(_SPLIT[kind], pair, strict=True))
    return [f"{why} whether they are on a spike, and count as neither."] if untold else []
